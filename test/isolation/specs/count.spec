# A count is stopped between two leaves, or before it visits the table, and overtaken.  The table
# has 200 rows, mostly on all-visible pages, and the index has entries for 400 dead ones as well.

setup
{
	CREATE FUNCTION spot(i int) RETURNS box LANGUAGE sql
	RETURN box(point(0, 0), point(i % 5, i % 7))
		+ point(hashint4(i) & 1023, hashint4(-i) & 1023);

	CREATE TABLE shapes (id int, b box) WITH (autovacuum_enabled = off);
	CREATE PROCEDURE add_rows(first int, last int) LANGUAGE sql AS $$
		INSERT INTO shapes SELECT i, spot(i) FROM generate_series(first, last) i
	$$;
	CALL add_rows(1, 600);

	CREATE PROCEDURE prepare(variant text) LANGUAGE plpgsql AS $$
	BEGIN
		EXECUTE format('CREATE INDEX ON shapes USING rfamily (b)
			WITH (variant = %s, max_entries = 8)', variant);
		DELETE FROM shapes WHERE id > 200;
	END $$;

	-- NULL if the rows were not counted by the scan.
	CREATE FUNCTION tally(OUT rows int, OUT reread bool) LANGUAGE plpgsql AS $$
	DECLARE
		before bigint := (rfamily_counters()).rereads;
		plan json;
	BEGIN
		EXECUTE 'EXPLAIN (ANALYZE, FORMAT json)
			SELECT count(*) FROM shapes WHERE b && ''(0,0),(2000,2000)''' INTO plan;
		rows := plan -> 0 -> 'Plan' ->> 'Rows Counted';
		reread := (rfamily_counters()).rereads > before;
	END $$;

	CREATE TABLE totals AS SELECT 0 AS reach, 0::bigint AS total;
}

teardown
{
	DROP TABLE shapes, totals;
	DROP ROUTINE spot, add_rows, prepare, tally;
}

session reader
setup
{
	LOAD 'rfamily';
	RESET ALL;
	SET enable_seqscan = off;
	SET enable_bitmapscan = off;
	SET jit = off;
}
step in_walk	{ SET rfamily.test_pause_at = walk_between_leaves; }
step at_table	{ SET rfamily.test_pause_at = scan_before_row; }
step no_guard	{ SET rfamily.test_break = index_only_guard; }
step no_recount	{ SET rfamily.test_break = returned_rows; }
step count		{ SELECT rows = 200 AS is_right, reread FROM tally(); }
step repeatable	{ BEGIN ISOLATION LEVEL REPEATABLE READ; }
step serial1	{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step insert1	{ CALL add_rows(601, 601); }
step delete1	{ DELETE FROM shapes WHERE ctid = '(0,1)'; }
step commit1	{ COMMIT; }
step record
{
	UPDATE totals SET total = (SELECT count(*) FROM shapes WHERE b && box(point(0, 0), point(reach, reach)))
	RETURNING total;
}

session writer
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off; }
step rtree		{ CALL prepare('rtree'); }
step rstar		{ CALL prepare('rstar'); }
step hilbert	{ CALL prepare('hilbert'); }
step rplus		{ CALL prepare('rplus'); }
step prune		{ VACUUM (INDEX_CLEANUP off, TRUNCATE off) shapes; }
step hold		{ DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step crowd		{ CALL add_rows(601, 3000); }
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) shapes; }
step thin		{ DELETE FROM shapes WHERE ctid < '(0,50)'; }
step serial2	{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step count2		{ SELECT rows FROM tally(); }
step insert2	{ CALL add_rows(602, 602); }
step delete2	{ DELETE FROM shapes WHERE ctid = '(0,2)'; }
step widen		{ BEGIN; UPDATE totals SET reach = 2000; }
step commit2	{ COMMIT; }

# Rows that were counted in their leaves move to others.
permutation rtree prune hold in_walk count crowd resume
permutation rstar prune hold in_walk count crowd resume
permutation hilbert prune hold in_walk count crowd resume
permutation rplus prune hold in_walk count crowd resume
permutation rstar prune hold in_walk count vacuum resume

# VACUUM marks the pages of the dead rows all-visible, and new rows take their TIDs.
permutation rstar prune hold at_table count vacuum resume
permutation rstar prune hold at_table count vacuum crowd resume

# The test notices when a safeguard is missing.
permutation rstar prune hold no_recount in_walk count crowd resume
permutation rstar prune hold no_guard at_table count vacuum resume

# An old snapshot.
permutation rstar vacuum repeatable count thin crowd vacuum count commit1

# Write skew.  An insert meets the locks on the index, and a deletion those on the table's pages.
permutation rstar vacuum serial1 serial2 count count2 insert1 insert2 commit1 commit2
permutation rstar vacuum serial1 serial2 count count2 delete1 delete2 commit1 commit2

# The count is run again for the new version of a row.
permutation rstar vacuum widen record commit2
