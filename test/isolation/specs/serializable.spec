# Write skew: each of two transactions finds a place empty, and fills the other's.  One must fail.

setup
{
	CREATE TABLE shapes (id int, b box);
	INSERT INTO shapes SELECT i, box(point(i, i)) FROM generate_series(1, 5) i;
	CREATE TABLE stays (id int, floor int, nights int4range);
	CREATE INDEX ON stays USING rfamily (floor, nights);

	-- Runs a query, and gives the kind of scan that it used and the number of rows that it found.
	CREATE FUNCTION look(query text, OUT scan text, OUT rows int) LANGUAGE plpgsql
	SET enable_seqscan = off SET enable_bitmapscan = off AS $$
	BEGIN
		EXECUTE 'EXPLAIN (COSTS off) ' || query INTO scan;
		EXECUTE query;
		GET DIAGNOSTICS rows = ROW_COUNT;
	END $$;
}

teardown
{
	DROP TABLE shapes, stays;
	DROP FUNCTION look;
}

session one
setup { LOAD 'rfamily'; }
step rtree	{ CREATE INDEX ON shapes USING rfamily (b) WITH (variant = rtree, max_entries = 8); }
step rstar	{ CREATE INDEX ON shapes USING rfamily (b) WITH (variant = rstar, max_entries = 8); }
step hilbert	{ CREATE INDEX ON shapes USING rfamily (b) WITH (variant = hilbert, max_entries = 8); }
step rplus	{ CREATE INDEX ON shapes USING rfamily (b) WITH (variant = rplus, max_entries = 8); }
step begin1		{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step read1		{ SELECT * FROM look('SELECT id FROM shapes WHERE b && box ''(10,10),(20,20)'''); }
step slow1		{ SET LOCAL rfamily.test_pause_at = 'insert_upgrades_root'; }
step write1		{ INSERT INTO shapes VALUES (6, '(35,35),(36,36)'); }
step commit1	{ COMMIT; }
step spread		{ INSERT INTO shapes SELECT i, box(point(10 + i / 10.0, 10)) FROM generate_series(1, 80) i; }
step vacuum		{ VACUUM shapes; }
step indexed1	{ SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off; }
step window1	{ DECLARE c NO SCROLL CURSOR FOR SELECT id FROM shapes WHERE b && box '(10,10),(20,20)'; }
step keys1		{ DECLARE c NO SCROLL CURSOR FOR SELECT b FROM shapes WHERE b && box '(10,10),(20,20)'; }
step nearest1	{ DECLARE c NO SCROLL CURSOR FOR SELECT id FROM shapes ORDER BY b <-> point '(9,9)' LIMIT 75; }
step first1		{ MOVE 1 IN c; }
step locks1
{
	SELECT DISTINCT locktype FROM pg_locks
	WHERE pid = pg_backend_pid() AND mode = 'SIReadLock' AND relation = 'shapes_b_idx'::regclass;
}
step rest1		{ MOVE ALL IN c; }
step told1		{ SET LOCAL rfamily.test_pause_at = 'scan_knows_traits'; }
step within1	{ SELECT * FROM look('SELECT id FROM stays WHERE nights <@ ''[10,20)'''); }

session two
step begin2		{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step read2
{
	SELECT * FROM look('SELECT b FROM shapes WHERE b && box ''(30,30),(40,40)'' ORDER BY b <-> point ''(0,0)''');
}
step write2		{ INSERT INTO shapes VALUES (7, '(15,15),(16,16)'); }
step commit2	{ COMMIT; }
step empty2		{ INSERT INTO stays VALUES (1, 1, 'empty'); }
step ahead2		{ INSERT INTO shapes SELECT 8, box(point(15.05, 10)) FROM generate_series(1, 9); }

session gate
step hold		{ DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }

permutation rtree begin1 begin2 read1 read2 write1 write2 commit1 commit2
permutation rstar begin1 begin2 read1 read2 write1 write2 commit1 commit2
permutation hilbert begin1 begin2 read1 read2 write1 write2 commit1 commit2
permutation rplus begin1 begin2 read1 read2 write1 write2 commit1 commit2

# The reader comes when the insert has begun, but before the entry is in.
permutation rstar hold begin1 begin2 read1 slow1 write1 read2 resume write2 commit1 commit2

# The first empty range comes when the scan has just learnt that it need not look for any.
permutation rstar hold begin1 begin2 told1 within1 read2 empty2 commit2 resume write1 commit1

# Rows go into a leaf that a scan has listed but not yet locked, and split it.  The scan meets them.
permutation spread rtree vacuum begin1 begin2 indexed1 window1 first1 locks1 read2 ahead2 commit2 rest1 write1 commit1
permutation spread rstar vacuum begin1 begin2 indexed1 keys1 first1 locks1 read2 ahead2 commit2 rest1 write1 commit1
permutation spread hilbert vacuum begin1 begin2 indexed1 nearest1 first1 locks1 read2 ahead2 commit2 rest1 write1 commit1
permutation spread rplus vacuum begin1 begin2 indexed1 window1 first1 locks1 read2 ahead2 commit2 rest1 write1 commit1
