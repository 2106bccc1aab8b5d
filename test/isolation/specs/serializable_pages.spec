# Predicate locks follow the changes of a tree.  A SERIALIZABLE reader searches a window and commits,
# a READ COMMITTED session or VACUUM reshapes the trees, and a SERIALIZABLE writer then tries many
# rows in the window.  The writer has read what the reader wrote, so each row must be refused.
# "missed" lists the variants that accepted one: none, unless an inheritance has been turned off.

setup
{
	CREATE FUNCTION spot(area box, i int) RETURNS box LANGUAGE sql
	RETURN box(point(0, 0), point(i % 2, i % 3)) + area[1]
		+ point((hashint4(i) & 1023) * width(area) / 1100, (hashint4(-i) & 1023) * height(area) / 1100);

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

	CREATE PROCEDURE add_rows(area box, count int) LANGUAGE sql AS $$
		INSERT INTO shapes SELECT tree, i, spot(area, i) FROM trees, generate_series(1, count) i
	$$;
	CALL add_rows('(0,0),(1000,1000)', 400);

	CREATE TABLE flag (raised bool);
	CREATE TABLE search AS
	SELECT box '(400,400),(600,600)' AS area, 'Index Scan' AS node, 'id' AS list, 'WHERE b && %L' AS clause;

	CREATE FUNCTION query(tree text) RETURNS text LANGUAGE sql
	RETURN (SELECT format('SELECT %s FROM %s ' || clause, list, tree, area) FROM search);

	CREATE PROCEDURE plan(tree text) LANGUAGE plpgsql AS $$
	DECLARE
		node text := (SELECT s.node FROM search s);
		plan text;
	BEGIN
		SET LOCAL enable_seqscan = off;
		PERFORM set_config('enable_indexscan', (node !~ 'Bitmap')::text, true),
			set_config('enable_bitmapscan', (node ~ 'Bitmap')::text, true);
		IF node ~ 'Parallel' THEN
			SET LOCAL cpu_tuple_cost = 100;
			SET LOCAL parallel_setup_cost = 0;
			SET LOCAL parallel_tuple_cost = 0;
			SET LOCAL min_parallel_table_scan_size = 0;
			SET LOCAL min_parallel_index_scan_size = 0;
			SET LOCAL parallel_leader_participation = off;
		END IF;
		EXECUTE 'EXPLAIN (FORMAT yaml) ' || query(tree) INTO plan;
		ASSERT plan ~ node, plan;
	END $$;

	CREATE PROCEDURE scan() LANGUAGE plpgsql AS $$
	DECLARE
		tree text;
		own_scans bigint;
	BEGIN
		FOR tree IN TABLE trees LOOP
			CALL plan(tree);
			own_scans := pg_stat_get_xact_numscans((tree || '_b')::regclass);
			EXECUTE query(tree);

			-- A leader that gets no worker scans by itself, whatever the setting says.
			ASSERT (pg_stat_get_xact_numscans((tree || '_b')::regclass) = own_scans) = (node ~ 'Parallel')
			FROM search;
		END LOOP;
	END $$;

	CREATE PROCEDURE open_cursors() LANGUAGE plpgsql AS $$
	DECLARE
		tree text;
	BEGIN
		FOR tree IN TABLE trees LOOP
			CALL plan(tree);
			EXECUTE format('DECLARE %s NO SCROLL CURSOR FOR %s', tree, query(tree));
			EXECUTE 'MOVE 1 IN ' || tree;
		END LOOP;
	END $$;

	CREATE FUNCTION accepts(tree text, b box) RETURNS bool LANGUAGE plpgsql AS $$
	BEGIN
		INSERT INTO shapes VALUES (tree, 0, b);
		RETURN true;
	EXCEPTION WHEN serialization_failure THEN
		RETURN false;
	END $$;

	-- The places of the first rows come first, since a downlink that grows gets locks anew.
	CREATE VIEW tries AS
	SELECT b FROM search, generate_series(1, 400) i, spot('(0,0),(1000,1000)', i) b WHERE b && area
	UNION ALL
	SELECT spot(area, i) FROM search, generate_series(1, 300) i;

	-- A lock on a whole table or index would refuse everything, and prove nothing.
	CREATE VIEW coarse AS
	SELECT count(*) > 0 AS coarse FROM pg_locks, trees
	WHERE mode = 'SIReadLock' AND locktype = 'relation' AND relation::regclass::text IN (tree, tree || '_b');
}

teardown
{
	DROP VIEW coarse, tries;
	DROP ROUTINE spot, add_rows, query, plan, scan, open_cursors, accepts;
	DROP TABLE shapes, trees, flag, search;
}

session reader
setup { SET jit = off; }
step read	{ BEGIN ISOLATION LEVEL SERIALIZABLE; CALL scan(); INSERT INTO flag VALUES (true); COMMIT; }
step open	{ BEGIN ISOLATION LEVEL SERIALIZABLE; CALL open_cursors(); }
step finish
{
	MOVE ALL IN rtree; MOVE ALL IN rstar; MOVE ALL IN hilbert; MOVE ALL IN rplus;
	INSERT INTO flag VALUES (true); COMMIT;
}

session writer
setup { SET jit = off; }
step begin	{ BEGIN ISOLATION LEVEL SERIALIZABLE; DO $$ BEGIN PERFORM FROM flag; END $$; }
step try
{
	SELECT string_agg(DISTINCT tree, ' ') AS missed, (TABLE coarse)
	FROM trees, tries WHERE accepts(tree, b);
}
step try_far
{
	SELECT count(*) AS accepted, (TABLE coarse) FROM trees WHERE accepts(tree, '(1,1),(2,2)');
}
step try_huge
{
	SELECT count(*) AS accepted, (TABLE coarse) FROM trees WHERE accepts(tree, '(0,0),(1000,1000)');
}
teardown { ROLLBACK; }

session other
setup { LOAD 'rfamily'; SET jit = off; RESET rfamily.test_break; }

# What the reader searches, and how.
step outside	{ UPDATE search SET area = '(2000,2000),(2200,2200)'; }
step strip		{ UPDATE search SET area = '(0,480),(1000,520)'; }
step of_nulls	{ UPDATE search SET area = NULL, clause = 'WHERE b IS NULL'; }
step bitmap		{ UPDATE search SET node = 'Bitmap Index Scan'; }
step index_only	{ UPDATE search SET node = 'Index Only Scan', list = 'b'; }
step counting	{ UPDATE search SET node = 'rfamily count', list = 'count(*)'; }
step parallel	{ UPDATE search SET node = '"Index Scan"\s+Parent[^\n]+\s+Parallel Aware: true'; }
step nearest	{ UPDATE search SET clause = 'ORDER BY b <-> center(%L::box) LIMIT 5'; }

# What the trees are like before.
step no_rows	{ TRUNCATE shapes; }
step no_hits	{ DELETE FROM shapes USING search WHERE b && area; }
step thin_out	{ DELETE FROM shapes WHERE id % 3 > 0; }
step stripes
{
	INSERT INTO shapes SELECT tree, i, box(point(50 * i, 0), point(50 * i, 1000)) FROM trees, generate_series(1, 40) i;
}
step one_spot	{ INSERT INTO shapes SELECT tree, i, '(0,0),(0,0)' FROM trees, generate_series(1, 8) i; }

# How they change.
step add_one	{ INSERT INTO shapes SELECT tree, 0, spot(area, 1) FROM trees, search; }
step add_some	{ DO $$ DECLARE a box := area FROM search; BEGIN CALL add_rows(a, 30); END $$; }
step crowd		{ DO $$ DECLARE a box := area FROM search; BEGIN CALL add_rows(a, 150); END $$; }
step add_huge	{ INSERT INTO shapes SELECT tree, 0, '(0,0),(1000,1000)' FROM trees; }
step flood		{ DO $$ DECLARE a box := area FROM search; BEGIN CALL add_rows(a, 2500); END $$; }
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) shapes; }
step checkpoint	{ CHECKPOINT; }
step pages
{
	SELECT bool_and(free_pages > 0) AS freed, bool_and(free_pages = 0) AS reused, sum(shelf_rows) > 0 AS shelf
	FROM trees, rfamily_info((tree || '_b')::regclass);
}

step no_growth		{ SET rfamily.test_break = locks_growth; }
step no_new_child	{ SET rfamily.test_break = locks_new_child; }
step no_leaf_split	{ SET rfamily.test_break = locks_leaf_split; }
step no_regroup		{ SET rfamily.test_break = locks_regroup; }
step no_inner_split	{ SET rfamily.test_break = locks_inner_split; }
step no_raised_root	{ SET rfamily.test_break = locks_raised_root; }
step no_merge		{ SET rfamily.test_break = locks_merge; }
step no_side_tree	{ SET rfamily.test_break = locks_side_tree; }

# Rows far from the window are no conflict.  Those in it are, also if it is empty.
permutation begin read try_far try
permutation no_hits vacuum begin read try

# The window lies outside every node, and downlinks grow into it.
permutation outside begin read try
permutation outside begin read add_one try
permutation outside begin read no_growth add_one try

# Splits, reinsertion, sharing and cuts.
permutation begin read crowd try
permutation outside begin read crowd try
permutation outside begin read no_leaf_split crowd try
permutation outside begin read no_inner_split crowd try
permutation outside begin read no_regroup crowd try

# The root rises, and a cut leaves a vacant cell that is then filled.
permutation no_rows begin read crowd try
permutation of_nulls begin read no_raised_root crowd try
permutation outside no_rows one_spot begin read add_one try
permutation outside no_rows one_spot begin read no_new_child add_one try

# VACUUM merges leaves and frees pages, which are then reused.
permutation thin_out begin read vacuum try
permutation thin_out begin read no_regroup vacuum try
permutation no_rows stripes thin_out begin read vacuum try
permutation no_rows stripes thin_out begin read no_merge vacuum try
permutation no_hits begin read vacuum pages crowd pages try

# After a checkpoint it moves thinned leaves to free pages.
permutation strip thin_out begin read checkpoint vacuum try
permutation strip thin_out begin read no_leaf_split checkpoint vacuum try

# Side trees appear, and grow.
permutation of_nulls begin read try
permutation of_nulls begin read crowd try
permutation of_nulls begin read no_side_tree crowd try
permutation begin read add_huge pages try_huge

# Other kinds of scan, and scans that the changes overtake.
permutation bitmap begin read crowd try
permutation index_only vacuum begin read crowd try
permutation counting vacuum begin read crowd try
permutation parallel begin read crowd try
permutation nearest outside begin read crowd try
permutation nearest outside begin read no_growth add_one try
permutation begin open add_some finish try
permutation nearest outside begin open add_some finish try

# Locks that would fill the lock table give way to one on the table.
permutation outside begin read flood try
