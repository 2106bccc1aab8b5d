# An index-only scan has copied a leaf's entries when VACUUM removes the dead ones among them and
# marks their heap pages all-visible.  The executor would now take those rows on trust.

setup
{
	CREATE FUNCTION spot(i int) RETURNS box LANGUAGE sql
	RETURN box(point(0, 0), point(i % 5, i % 7))
		+ point(hashint4(i) & 1023, hashint4(-i) & 1023);

	CREATE TABLE trees AS SELECT unnest(ARRAY['rtree', 'rstar', 'hilbert', 'rplus']) AS tree;
	CREATE TABLE shapes (tree text, id int, b box) PARTITION BY LIST (tree);
	DO $$
	DECLARE
		tree text;
	BEGIN
		FOR tree IN TABLE trees LOOP
			EXECUTE format('CREATE TABLE %1$s PARTITION OF shapes FOR VALUES IN (%1$L);
				CREATE INDEX %1$s_b ON %1$s USING rfamily (b)
				WITH (variant = %1$s, max_entries = 8)', tree);
		END LOOP;
	END $$;

	CREATE PROCEDURE add_rows(first int, last int) LANGUAGE sql AS $$
		INSERT INTO shapes SELECT tree, i, spot(i) FROM trees, generate_series(first, last) i
	$$;
	CALL add_rows(1, 600);
	DELETE FROM shapes WHERE id > 200;

	CREATE TABLE cursors (name text, planned bool, live int DEFAULT 0, dead int DEFAULT 0);

	CREATE PROCEDURE advance(which text, steps int) LANGUAGE plpgsql AS $$
	DECLARE
		portal refcursor := which;
		keys text[] := ARRAY(SELECT spot(i)::text FROM generate_series(1, 200) i);
		is_live bool[] := ARRAY[]::bool[];
		b box;
	BEGIN
		FOR i IN 1 .. steps LOOP
			FETCH portal INTO b;
			EXIT WHEN NOT found;
			is_live := is_live || (b::text = ANY (keys));
		END LOOP;
		UPDATE cursors SET live = live + cardinality(array_positions(is_live, true)),
			dead = dead + cardinality(array_positions(is_live, false))
		WHERE name = which;
	END $$;

	CREATE PROCEDURE open_cursors() LANGUAGE plpgsql AS $$
	DECLARE
		c record;
		plan text;
	BEGIN
		FOR c IN SELECT concat_ws(' ', tree, kind, stop) AS name, stop,
				format('SELECT b FROM %s %s', tree, clause) AS query
			FROM trees, generate_series(1, 41, 10) stop,
				(VALUES ('window', 'WHERE b && box ''(0,0),(2000,2000)'''),
						('nearest', 'ORDER BY b <-> point ''(0,0)''')) k (kind, clause)
		LOOP
			EXECUTE 'EXPLAIN ' || c.query INTO plan;
			INSERT INTO cursors VALUES (c.name, starts_with(plan, 'Index Only Scan'));
			EXECUTE format('DECLARE %I NO SCROLL CURSOR FOR %s', c.name, c.query);
			CALL advance(c.name, c.stop);
		END LOOP;
	END $$;

	CREATE PROCEDURE finish_cursors() LANGUAGE plpgsql AS $$
	DECLARE
		which text;
	BEGIN
		FOR which IN SELECT name FROM cursors LOOP
			CALL advance(which, 1000);
		END LOOP;
	END $$;
}

# The cursors will pin heap pages, which VACUUM could then not prune.
setup { VACUUM (INDEX_CLEANUP off, TRUNCATE off) shapes; }

teardown
{
	DROP TABLE shapes, trees, cursors;
	DROP ROUTINE spot, add_rows, advance, open_cursors, finish_cursors;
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
step no_guard	{ SET rfamily.test_break = index_only_guard; }
step open		{ BEGIN; CALL open_cursors(); }
step finish		{ CALL finish_cursors(); COMMIT; }
step verdict
{
	SELECT rtrim(name, ' 0123456789') AS scan, bool_and(planned) AS planned,
		bool_and(live = 200) AS all_live_rows, sum(dead) > 0 AS dead_rows
	FROM cursors GROUP BY 1 ORDER BY 1;
}

session writer
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) shapes; }
step all_visible
{
	SELECT bool_and(relallvisible > relpages / 2) AS all_visible
	FROM pg_class JOIN trees ON relname = tree;
}
step reuse_tids	{ CALL add_rows(601, 1000); }

permutation open vacuum all_visible finish verdict
permutation open vacuum reuse_tids finish verdict

# The test notices when the guard is missing.
permutation no_guard open vacuum all_visible finish verdict
