-- Ways in which the executor drives a scan, and what the statistics views see of them.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE TABLE parcels WITH (autovacuum_enabled = off) AS
SELECT i AS id, pg_temp.scatter_box(i) AS b FROM generate_series(1, 3000) i;
INSERT INTO parcels VALUES (0, NULL), (-1, '(NaN,1),(-0,-0)'), (-2, '(1e39,1e-50),(-0,-Infinity)');
VACUUM ANALYZE parcels;
\set definition 'parcels USING rfamily (b) %s'

-- An index-only scan gives back the very keys, signs of zero and all.
SELECT * FROM pg_temp.compare_variants(:'definition', 'SELECT b FROM parcels');
SELECT * FROM pg_temp.compare_variants(:'definition', 'SELECT count(*) FROM parcels');

-- Arrays with overlapping windows and NULLs, and alternatives
SELECT * FROM pg_temp.compare_variants(:'definition',
    $$SELECT id FROM parcels
      WHERE b && ANY ('{(0,0),(200,200);NULL;(100,100),(300,300);(0,0),(200,200)}'::box[])$$, 'bitmap');
SELECT * FROM pg_temp.compare_variants(:'definition',
    $$SELECT id FROM parcels WHERE b && ANY ('{}'::box[])$$, 'bitmap');
SELECT * FROM pg_temp.compare_variants(:'definition',
    $$SELECT id FROM parcels WHERE b <@ '(0,0),(200,200)' OR b @> point '(500,500)' OR b IS NULL$$,
    'bitmap');

-- Conditions that cannot hold together
SELECT * FROM pg_temp.compare_variants(:'definition',
    $$SELECT id FROM parcels WHERE b IS NULL AND b && '(0,0),(900,900)'$$);
SELECT * FROM pg_temp.compare_variants(:'definition',
    $$SELECT id FROM parcels WHERE b << '(100,0),(100,0)' AND b >> '(200,0),(200,0)'$$);

-- Joins: inner, outer, and one that abandons each scan after its first row
CREATE TEMP TABLE windows AS
SELECT i AS id, CASE WHEN i % 10 > 0 THEN box(p, p + '(20,20)') END AS b
FROM generate_series(5001, 5100) i, pg_temp.scatter(i) p;
ANALYZE windows;
SELECT * FROM pg_temp.compare_variants(:'definition',
    'SELECT w.id, p.id FROM windows w JOIN parcels p ON p.b && w.b');
SELECT * FROM pg_temp.compare_variants(:'definition',
    'SELECT w.id, p.id FROM windows w LEFT JOIN parcels p ON w.b @> p.b');
SELECT * FROM pg_temp.compare_variants(:'definition',
    'SELECT w.id FROM windows w WHERE NOT EXISTS (SELECT FROM parcels p WHERE p.b && w.b)');

CREATE INDEX parcels_b ON parcels USING rfamily (b);
SET enable_seqscan = off;
SET enable_bitmapscan = off;

-- A generic plan meets NULL arguments only when it runs.
SET plan_cache_mode = force_generic_plan;
PREPARE search (box, point) AS
    SELECT count(*), count(d) AS distances
    FROM (SELECT b <-> $2 AS d FROM parcels WHERE b && $1 ORDER BY 1) nearest;
SELECT pg_temp.plan('EXECUTE search (NULL, NULL)');
EXECUTE search ('(100,100),(200,200)', '(0,0)');
EXECUTE search ('(100,100),(200,200)', NULL);
EXECUTE search (NULL, '(0,0)');
RESET plan_cache_mode;

-- A cursor is not disturbed by its own transaction's inserts, and can be rewound.
BEGIN;
DECLARE nearest SCROLL CURSOR FOR SELECT id FROM parcels ORDER BY b <-> point '(500.3,500.7)';
FETCH 3 FROM nearest;
INSERT INTO parcels SELECT 9000 + i, '(500,500),(501,501)' FROM generate_series(1, 1000) i;
FETCH 2 FROM nearest;
MOVE FORWARD ALL IN nearest;
\echo :ROW_COUNT
FETCH ABSOLUTE 1 FROM nearest;
ROLLBACK;
SELECT id FROM parcels ORDER BY (b <-> point '(500.3,500.7)') + 0 LIMIT 5;

-- An UPDATE that moves rows ahead of its own scan changes each once.
BEGIN;
SELECT count(*) FROM parcels WHERE center(b) <@ box '(-9,-9),(1100,1100)';
UPDATE parcels SET b = b + point '(3,3)' WHERE b <@ '(-9,-9),(1100,1100)';
\echo :ROW_COUNT
ROLLBACK;

-- Statistics
CREATE TABLE grid WITH (autovacuum_enabled = off) AS
SELECT point(i / 50, i % 50) AS p, i FROM generate_series(0, 2499) i;
CREATE INDEX grid_p ON grid USING rfamily (p);
SELECT reltuples, relpages = pg_relation_size(oid) / current_setting('block_size')::int AS relpages
FROM pg_class WHERE oid = 'grid_p'::regclass;
SELECT count(i) FROM grid WHERE p <@ box '(0,0),(9,9)';
SELECT i FROM grid ORDER BY p <-> '(3,4)' LIMIT 1;
SET enable_indexscan = off;
SET enable_bitmapscan = on;
SELECT count(i) FROM grid WHERE p <@ box '(0,0),(4,4)';
SELECT pg_stat_force_next_flush();
SELECT idx_scan, idx_tup_read, idx_tup_fetch, idx_blks_hit + idx_blks_read > 0 AS blocks
FROM pg_stat_user_indexes JOIN pg_statio_user_indexes USING (indexrelid)
WHERE indexrelid = 'grid_p'::regclass;

DROP TABLE parcels, grid;
