-- The server rebuilds the indexes of a table that it empties in place, and wants no workers for it.

-- At commit there is no snapshot, which the planner would need to fold this expression.
CREATE FUNCTION emptied_max(n int) RETURNS int IMMUTABLE LANGUAGE sql AS
'SELECT max(i) FROM generate_series(1, n) i';
CREATE TEMP TABLE scratch (a int, p point) ON COMMIT DELETE ROWS;
CREATE INDEX scratch_p ON scratch USING rfamily (p);
CREATE INDEX scratch_sum ON scratch USING rfamily (p, (a + emptied_max(3))) WHERE a < emptied_max(4);
CREATE STATISTICS pg_temp.scratch_a ON (a + public.emptied_max(3)) FROM scratch;
INSERT INTO scratch VALUES (1, '(1,1)');
SELECT count(*), rfamily_check('scratch_p', true), rfamily_check('scratch_sum', true) FROM scratch;
DROP TABLE scratch;
DROP FUNCTION emptied_max;

-- A build with workers would add a message of its own.
BEGIN;
CREATE TABLE emptied WITH (parallel_workers = 1) AS SELECT point(i, i) AS p FROM generate_series(1, 100) i;
SET LOCAL max_parallel_maintenance_workers = 1;
CREATE INDEX emptied_p ON emptied USING rfamily (p);
SET LOCAL client_min_messages = debug1;
TRUNCATE emptied;
RESET client_min_messages;
SELECT rfamily_check('emptied_p', true);
ROLLBACK;
