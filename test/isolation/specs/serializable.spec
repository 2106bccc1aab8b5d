# Write skew: each of two transactions finds a place empty, and fills the other's.  One must fail.

setup
{
	CREATE TABLE shapes (id int, b box);
	INSERT INTO shapes SELECT i, box(point(i, i)) FROM generate_series(1, 5) i;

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
	DROP TABLE shapes;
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

session two
step begin2		{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step read2
{
	SELECT * FROM look('SELECT b FROM shapes WHERE b && box ''(30,30),(40,40)'' ORDER BY b <-> point ''(0,0)''');
}
step write2		{ INSERT INTO shapes VALUES (7, '(15,15),(16,16)'); }
step commit2	{ COMMIT; }

session gate
step hold		{ DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }

permutation rtree begin1 begin2 read1 read2 write1 write2 commit1 commit2
permutation rstar begin1 begin2 read1 read2 write1 write2 commit1 commit2
permutation hilbert begin1 begin2 read1 read2 write1 write2 commit1 commit2
permutation rplus begin1 begin2 read1 read2 write1 write2 commit1 commit2

# The reader comes after the server has looked for conflicts, but before the entry is in.
permutation rstar hold begin1 begin2 read1 slow1 write1 read2 resume write2 commit1 commit2
