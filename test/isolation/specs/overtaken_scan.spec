# Scans that no cursor can stop are stopped inside their one call: a bitmap scan between two leaves,
# and a parallel scan when it has handed out its parts.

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
	INSERT INTO shapes SELECT tree, -i, NULL FROM trees, generate_series(1, 300) i;
	ANALYZE shapes;

	CREATE TABLE race (pause_at text, node text, clause text);
	CREATE TABLE results (tree text, planned bool, each_once bool, reread bool);

	CREATE PROCEDURE scan(tree text) LANGUAGE plpgsql AS $$
	DECLARE
		r race := (SELECT race FROM race);
		query text := format('SELECT array_agg(id ORDER BY id) FROM %s WHERE %s', tree, r.clause);
		before bigint := (rfamily_counters()).rereads;
		index regclass := tree || '_b';
		own_entries bigint;
		plan text;
		due int[];
		got int[];
	BEGIN
		SET LOCAL enable_indexscan = off;
		SET LOCAL enable_bitmapscan = off;
		EXECUTE query INTO due;

		SET LOCAL enable_seqscan = off;
		IF r.node ~ 'Bitmap' THEN
			SET LOCAL enable_bitmapscan = on;
		ELSE
			SET LOCAL enable_indexscan = on;
			SET LOCAL cpu_tuple_cost = 100;
			SET LOCAL parallel_setup_cost = 0;
			SET LOCAL parallel_tuple_cost = 0;
			SET LOCAL min_parallel_table_scan_size = 0;
			SET LOCAL min_parallel_index_scan_size = 0;
			SET LOCAL parallel_leader_participation = off;
		END IF;
		PERFORM set_config('rfamily.test_pause_at', r.pause_at, true);
		EXECUTE 'EXPLAIN (FORMAT yaml) ' || query INTO plan;
		own_entries := pg_stat_get_xact_tuples_returned(index);
		EXECUTE query INTO got;

		-- A leader that gets no worker scans by itself, whatever the setting says.
		ASSERT r.node ~ 'Bitmap' OR pg_stat_get_xact_tuples_returned(index) = own_entries, 'no worker';
		INSERT INTO results
		VALUES (tree, plan ~ r.node, got = due, (rfamily_counters()).rereads > before);
	END $$;

	CREATE VIEW shape_now AS SELECT tree, i.* FROM trees, rfamily_info((tree || '_b')::regclass) i;
	CREATE TABLE shape_before AS TABLE shape_now;
}

teardown
{
	DROP VIEW shape_now;
	DROP TABLE shapes, trees, race, results, shape_before;
	DROP ROUTINE spot, add_rows, scan;
}

session rtree
setup { LOAD 'rfamily'; SET jit = off; }
step rtree { CALL scan('rtree'); }

session rstar
setup { LOAD 'rfamily'; SET jit = off; }
step rstar { CALL scan('rstar'); }

session hilbert
setup { LOAD 'rfamily'; SET jit = off; }
step hilbert { CALL scan('hilbert'); }

session rplus
setup { LOAD 'rfamily'; SET jit = off; }
step rplus { CALL scan('rplus'); }

session other
setup { DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step bitmap
{
	INSERT INTO race VALUES ('walk_between_leaves', 'Bitmap Index Scan', 'b && ''(9,9),(999,999)''::box');
}
step parallel
{
	INSERT INTO race VALUES ('walk_before_inner', '"Index Scan"\s+Parent[^\n]+\s+Parallel Aware: true',
		'b && ''(9,9),(999,999)''::box');
}
step of_nulls	{ UPDATE race SET clause = 'b IS NULL'; }
step keep_few	{ DELETE FROM shapes WHERE NOT coalesce(b <@ box '(0,0),(99,99)', id = -100); }
step crowd		{ CALL add_rows(601, 2000); }
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) shapes; }
step changes
{
	SELECT tree, a.retired_pages > b.retired_pages AS retired, a.side_pages = 1 AS nulls_in_root
	FROM shape_now a JOIN shape_before b USING (tree) ORDER BY 1;
}
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step settle		{ }
step reread		{ SELECT count(*) AS trees FROM results WHERE reread; }
step verdict	{ SELECT tree, planned, each_once FROM results ORDER BY 1; }

# The four may briefly wait for each other's ordinary locks; the markers fix the order of output.
permutation bitmap rtree rstar(rtree) hilbert(rstar) rplus(hilbert)
	crowd changes resume(rplus) settle reread verdict
permutation bitmap keep_few rtree rstar(rtree) hilbert(rstar) rplus(hilbert)
	vacuum changes resume(rplus) settle reread verdict
permutation parallel rtree rstar(rtree) hilbert(rstar) rplus(hilbert)
	crowd changes resume(rplus) settle verdict
permutation parallel keep_few rtree rstar(rtree) hilbert(rstar) rplus(hilbert)
	vacuum changes resume(rplus) settle verdict

# A worker that has never seen a side tree's root must still know a forwarder to it.
permutation parallel of_nulls keep_few rtree rstar(rtree) hilbert(rstar) rplus(hilbert)
	vacuum changes resume(rplus) settle verdict
