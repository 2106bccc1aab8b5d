# Cursors stand still at several places while the tree is rebuilt around them, and must still
# return each row once.  Nodes of 40 entries have several bundles, for which an ordered scan comes
# back.  The last two permutations show that the test notices a missing safeguard.

setup
{
	CREATE FUNCTION spot(i int) RETURNS box LANGUAGE sql
	RETURN box(point(0, 0), point(i % 5, i % 7))
		+ point(hashint4(i) & 1023, hashint4(-i) & 1023);

	CREATE TABLE trees AS
	SELECT variant || '_' || m AS tree, variant, m
	FROM unnest(ARRAY['rtree', 'rstar', 'hilbert', 'rplus']) variant, unnest(ARRAY[8, 40]) m;
	CREATE TABLE shapes (tree text, id int, b box) PARTITION BY LIST (tree);
	DO $$
	DECLARE
		t trees;
	BEGIN
		FOR t IN TABLE trees LOOP
			EXECUTE format('CREATE TABLE %1$s PARTITION OF shapes FOR VALUES IN (%1$L);
				CREATE INDEX %1$s_b ON %1$s USING rfamily (b)
				WITH (variant = %2$s, max_entries = %3$s)', t.tree, t.variant, t.m);
		END LOOP;
	END $$;

	CREATE PROCEDURE add_rows(first int, last int) LANGUAGE sql AS $$
		INSERT INTO shapes SELECT tree, i, spot(i) FROM trees, generate_series(first, last) i
	$$;
	CALL add_rows(1, 2000);

	CREATE VIEW shape_now AS
	SELECT tree, i.*,
		ARRAY(SELECT block FROM rfamily_nodes((tree || '_b')::regclass) WHERE level > 0) AS inner_nodes
	FROM trees, rfamily_info((tree || '_b')::regclass) i;
	CREATE TABLE shape_before AS TABLE shape_now;

	CREATE TABLE scans (kind text, node text, query text);
	INSERT INTO scans VALUES
		('window', 'Index Scan', 'SELECT b, id FROM %s WHERE b && box ''(9,9),(999,999)'''),
		('index-only', 'Index Only Scan', 'SELECT b, 0 FROM %s WHERE b && box ''(9,9),(999,999)'''),
		('nearest', 'Index Scan', 'SELECT b, id FROM %s ORDER BY b <-> point ''(100,100)'''),
		('nearest index-only', 'Index Only Scan',
		 'SELECT b, 0 FROM %s ORDER BY b <-> point ''(100,100)''');
	CREATE TABLE cursors (name text, tree text, kind text, planned bool, due text[],
		got text[] DEFAULT ARRAY[]::text[], distances float8[] DEFAULT ARRAY[]::float8[],
		rereads bigint DEFAULT 0);

	CREATE FUNCTION rows_of(query text) RETURNS text[] LANGUAGE plpgsql
	SET enable_seqscan = on SET enable_indexscan = off AS $$
	DECLARE
		result text[];
	BEGIN
		EXECUTE format('SELECT array_agg(b::text || id) FROM (%s) q (b, id)', query) INTO result;
		RETURN result;
	END $$;

	CREATE PROCEDURE advance(which text, steps int) LANGUAGE plpgsql AS $$
	DECLARE
		portal refcursor := which;
		before bigint := (rfamily_counters()).rereads;
		new_rows text[];
		new_distances float8[];
		b box;
		id int;
	BEGIN
		FOR i IN 1 .. steps LOOP
			FETCH portal INTO b, id;
			EXIT WHEN NOT found;
			new_rows := new_rows || (b::text || id);
			new_distances := new_distances || (b <-> point '(100,100)');
		END LOOP;
		UPDATE cursors SET got = got || new_rows, distances = distances || new_distances,
			rereads = rereads + (rfamily_counters()).rereads - before
		WHERE name = which;
	END $$;

	CREATE PROCEDURE open_cursors() LANGUAGE plpgsql AS $$
	DECLARE
		c record;
		plan text;
		due text[];
	BEGIN
		FOR c IN SELECT concat_ws(' ', tree, kind, stop) AS name, tree, kind, node, stop,
				format(query, tree) AS query
			FROM trees, scans, unnest(ARRAY[0.01, 0.2, 0.5]) stop
		LOOP
			EXECUTE 'EXPLAIN ' || c.query INTO plan;
			due := rows_of(c.query);
			INSERT INTO cursors VALUES (c.name, c.tree, c.kind, starts_with(plan, c.node), due);
			EXECUTE format('DECLARE %I NO SCROLL CURSOR FOR %s', c.name, c.query);
			CALL advance(c.name, ceil(c.stop * cardinality(due))::int);
		END LOOP;
	END $$;

	CREATE PROCEDURE advance_all(share float8) LANGUAGE plpgsql AS $$
	DECLARE
		c record;
	BEGIN
		FOR c IN SELECT name, ceil(share * cardinality(due))::int AS steps FROM cursors LOOP
			CALL advance(c.name, c.steps);
		END LOOP;
	END $$;

	CREATE FUNCTION sorted(items anyarray) RETURNS anyarray LANGUAGE sql
	AS 'SELECT array_agg(item ORDER BY item) FROM unnest(items) item';
	CREATE VIEW verdicts AS
	SELECT variant, kind, bool_and(planned) AS planned,
		bool_and(sorted(got) = sorted(due)) AS each_once,
		bool_and(kind !~ 'nearest' OR distances = sorted(distances)) AS in_order,
		sum(rereads) > 0 AS reread
	FROM cursors JOIN trees USING (tree) GROUP BY 1, 2;
}

teardown
{
	DROP VIEW verdicts, shape_now;
	DROP TABLE shapes, trees, shape_before, scans, cursors;
	DROP ROUTINE spot, add_rows, rows_of, advance, open_cursors, advance_all, sorted;
}

session reader
setup
{
	LOAD 'rfamily';
	RESET rfamily.test_break;
	SET enable_seqscan = off;
	SET enable_bitmapscan = off;
	SET enable_sort = off;
	SET jit = off;
}
step no_epoch_check		{ SET rfamily.test_break = epoch_check; }
step no_returned_rows	{ SET rfamily.test_break = returned_rows; }
step open		{ BEGIN; CALL open_cursors(); }
step go_on		{ CALL advance_all(0.1); }
step finish		{ CALL advance_all(2); COMMIT; }
step verdict	{ SELECT * FROM verdicts ORDER BY 1, 2; }
step caught		{ SELECT kind, bool_or(NOT each_once) AS caught FROM verdicts GROUP BY 1 ORDER BY 1; }

session writer
step thin_out	{ DELETE FROM shapes WHERE id % 2 = 0 OR (center(b))[0] BETWEEN 400 AND 700; }
step keep_corner	{ DELETE FROM shapes WHERE NOT b <@ box '(0,0),(150,150)'; }

# The cursors will pin heap pages, which VACUUM could then not prune.
step prune		{ VACUUM (INDEX_CLEANUP off, TRUNCATE off) shapes; }
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) shapes; }
step grow		{ CALL add_rows(2001, 4500); }
step remember	{ DELETE FROM shape_before; INSERT INTO shape_before TABLE shape_now; }
step shrank
{
	SELECT tree, a.leaf_pages < b.leaf_pages AND a.free_pages > b.free_pages AS leaves_freed
	FROM shape_now a JOIN shape_before b USING (tree) ORDER BY 1;
}
step grew
{
	SELECT tree, a.leaf_pages > b.leaf_pages AS leaves_split,
		a.free_pages < b.free_pages AS leaves_reused,
		NOT a.inner_nodes @> b.inner_nodes AS inner_nodes_split
	FROM shape_now a JOIN shape_before b USING (tree) ORDER BY 1;
}
step root_moved
{
	SELECT tree, sign(a.height - b.height) AS root_moved
	FROM shape_now a JOIN shape_before b USING (tree) ORDER BY 1;
}
step check		{ SELECT count(rfamily_check((tree || '_b')::regclass, true)) AS sound FROM trees; }

permutation thin_out prune open vacuum shrank remember go_on grow grew finish verdict check
permutation keep_corner prune open vacuum root_moved remember go_on grow root_moved finish verdict check
permutation no_epoch_check thin_out open grow finish caught
permutation no_returned_rows thin_out open grow finish caught
