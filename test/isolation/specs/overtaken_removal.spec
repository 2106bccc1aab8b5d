# An insert into a full leaf has let go of it, and learnt from the table that some rows are dead,
# when VACUUM removes their entries and new rows take their slots.

setup
{
	CREATE TABLE spots (id int, p point);
	CREATE INDEX spots_p ON spots USING rfamily (p) WITH (max_entries = 8);
	INSERT INTO spots SELECT i, point(i, i) FROM generate_series(1, 8) i;
	DELETE FROM spots WHERE id <= 3;
}

teardown { DROP TABLE spots; }

session inserter
setup { LOAD 'rfamily'; RESET ALL; SET rfamily.test_pause_at = removal_asked_table; }
step unguarded { SET rfamily.test_break = unchanged_leaf; }
step insert { INSERT INTO spots VALUES (9, '(9,9)'); }

session other
setup { SET enable_seqscan = off; SET enable_bitmapscan = off; DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step plan { EXPLAIN (COSTS off) SELECT count(id) FROM spots WHERE p <@ box '(0,0),(99,99)'; }
step count { SELECT count(id) FROM spots WHERE p <@ box '(0,0),(99,99)'; }
step vacuum { VACUUM (INDEX_CLEANUP on, TRUNCATE off) spots; }
step refill { INSERT INTO spots SELECT i, point(i, i) FROM generate_series(1, 3) i; }
step resume { DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step pages { SELECT leaf_pages FROM rfamily_info('spots_p'); }

# The first count marks the entries.  Left alone, the insert removes them and needs no split.
permutation plan count insert resume count pages
permutation count insert vacuum refill resume count pages

# Without the guard, rows are lost.
permutation unguarded count insert vacuum refill resume count
