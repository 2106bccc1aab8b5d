-- Parallel scans.  build.sql has the parallel builds.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE TABLE parcels WITH (autovacuum_enabled = off, parallel_workers = 2) AS
SELECT i AS id,
       CASE i % 500 WHEN 0 THEN NULL WHEN 1 THEN '(NaN,1),(0,0)' WHEN 2 THEN '(0,0),(999,999)'
                    ELSE pg_temp.scatter_box(i) END AS b
FROM generate_series(1, 30000) i;
VACUUM ANALYZE parcels;
\set window 'b && ''(100,100),(700,700)'''

CREATE FUNCTION pg_temp.rebuild(options text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL client_min_messages = warning;
    DROP INDEX IF EXISTS parcels_b;
    EXECUTE format('CREATE INDEX parcels_b ON parcels USING rfamily (b) WITH (%s)', options);
END $$;

-- Once a worker is launched, which compare() asserts, the leader leaves all the scanning to workers.
SET max_parallel_workers_per_gather = 2;
SET parallel_leader_participation = off;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_index_scan_size = 0;
SET min_parallel_table_scan_size = 0;

SELECT * FROM pg_temp.compare_variants('parcels USING rfamily (b) %s',
    'SELECT count(*), sum(hashint4(id)) FROM parcels WHERE ' || :'window');

CREATE FUNCTION pg_temp.compare_with(options text, query text, scan text DEFAULT 'index',
                                     OUT plan text, OUT rows int, OUT same bool) LANGUAGE sql AS $$
    SELECT pg_temp.rebuild(options);
    SELECT rfamily_check('parcels_b'::text::regclass, true);
    SELECT * FROM pg_temp.compare(query, scan);
$$;

-- Index-only, in a deep tree and over the side trees too
SELECT * FROM variants, pg_temp.compare_with('max_entries = 16, variant = ' || variant,
    'SELECT count(*), count(b), sum(hashtext(b::text)) FROM parcels');

SET parallel_leader_participation = on;
SET cpu_tuple_cost = 1;
SELECT * FROM pg_temp.compare('SELECT count(*), sum(id) FROM parcels WHERE ' || :'window', 'bitmap');

-- However the planner shares out an ordered scan, the order holds.
SELECT rows, same FROM pg_temp.compare(
    $$SELECT b <-> point '(500,500)' FROM parcels WHERE id % 7 = 0 ORDER BY 1 LIMIT 3000$$);

-- A parallel scan is started again for each outer row.
SET enable_material = off;
SELECT * FROM pg_temp.compare(
    'SELECT * FROM (SELECT count(*), sum(id) FROM parcels WHERE ' || :'window' || ') s
     RIGHT JOIN (VALUES (1), (2), (3)) v (x) ON true');
RESET enable_material;

DROP TABLE parcels;
