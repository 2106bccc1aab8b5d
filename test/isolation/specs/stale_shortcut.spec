# A long INSERT routes its rows by copies of inner nodes.  In the middle of one, VACUUM shrinks the
# downlinks that those copies still show as covering the rows to come.

setup
{
	CREATE TABLE t (n int, p point) WITH (autovacuum_enabled = off);
	INSERT INTO t SELECT n, point(n % 40, n / 40) FROM generate_series(0, 1599) n;
	CREATE INDEX t_p ON t USING rfamily (p) WITH (fillfactor = 20);
	DELETE FROM t WHERE p[0] > 30 OR n % 2 = 1;

	CREATE FUNCTION waiting_at(n int, stop int) RETURNS int LANGUAGE plpgsql AS $$
	BEGIN
		IF n = stop THEN PERFORM pg_advisory_xact_lock_shared(2); END IF;
		RETURN n;
	END $$;
}

teardown
{
	DROP TABLE t;
	DROP FUNCTION waiting_at;
}

session writer
step insert
{
	INSERT INTO t SELECT waiting_at(n, 200), point(n * 7 % 10 + CASE WHEN n < 200 THEN 0 ELSE 30 END, n * 11 % 40)
	FROM generate_series(1, 400) n;
}

session other
step hold { SELECT pg_advisory_lock(2); }
step vacuum { VACUUM t; }
step shrunk { SELECT rfamily_extent('t_p'); }
step release { SELECT pg_advisory_unlock(2); }
step check
{
	SELECT rfamily_check('t_p', true);
	SET enable_seqscan = off;
	SELECT count(n), pg_stat_get_xact_numscans('t_p'::regclass) > 0 AS by_index FROM t WHERE p <@ box '(31,0),(40,40)';
}

permutation hold insert vacuum shrunk release check
