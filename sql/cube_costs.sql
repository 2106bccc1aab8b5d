-- A search that the keys cannot narrow is priced as one of every row, so the table is scanned instead.
SET client_min_messages = warning;
CREATE EXTENSION rfamily_cube CASCADE;
SET max_parallel_workers_per_gather = 0;

-- The index is made on the empty table, and so has three axes.
CREATE TABLE signals (id int, v cube);
CREATE INDEX ON signals USING rfamily (v);
INSERT INTO signals
SELECT n, cube(ARRAY(SELECT (n * prime % 1009)::float8 FROM unnest('{3, 17, 101, 211, 307, 503}'::int[]) prime))
FROM generate_series(1, 5000) n;
VACUUM ANALYZE signals;

EXPLAIN (COSTS off) SELECT id FROM signals ORDER BY v ~> 5 LIMIT 10;
EXPLAIN (COSTS off) SELECT id FROM signals ORDER BY v ~> 9 LIMIT 10;

DROP TABLE signals;
DROP EXTENSION rfamily_cube, cube;
