-- count(*) is answered in the index.  The differential tests try every operator and variant.
\set ECHO none
\i sql/include/count.sql
\set ECHO all

-- A grid, in no order.  Temporary, so that no other session's snapshot can hold VACUUM back.
CREATE TEMP TABLE spots AS
SELECT id, point(id % 150, id / 150) AS p, id % 10 AS kind
FROM generate_series(0, 22499) id ORDER BY hashint4(id);
CREATE INDEX spots_p ON spots USING rfamily (p);
ANALYZE spots;
\set area 'p <@ box ''(10,10),(29,59)'''
\set counting 'SELECT count(*) FROM spots WHERE ' :area

-- The table is asked about each row until it has been vacuumed.
EXPLAIN (COSTS off) :counting;
SELECT * FROM pg_temp.try(:'counting');
VACUUM (INDEX_CLEANUP on) spots;
SELECT * FROM pg_temp.try(:'counting');

-- Rows counted in the index are entries read, and those looked up are rows fetched.
BEGIN;
UPDATE spots SET kind = kind WHERE id = 1510;
SELECT pg_stat_get_xact_numscans(i) AS scans, pg_stat_get_xact_tuples_returned(i) AS entries,
       pg_stat_get_xact_tuples_fetched(i) AS fetched
FROM CAST('spots_p' AS regclass) i \gset
:counting;
SELECT pg_stat_get_xact_numscans(i) - :scans AS scans,
       pg_stat_get_xact_tuples_returned(i) - :entries AS entries,
       pg_stat_get_xact_tuples_fetched(i) - :fetched BETWEEN 1 AND 50 AS fetched_a_few
FROM CAST('spots_p' AS regclass) i;
ROLLBACK;
VACUUM (INDEX_CLEANUP on) spots;

SET enable_seqscan = off;

-- What is served.
SELECT t.*, query FROM unnest(ARRAY[
    'count(1), count(*) + 1, count(''a''::text) FROM spots WHERE $area',
    'count(*) FROM spots WHERE $area HAVING count(*) > 999',
    'count(*) FROM spots WHERE $area HAVING count(*) > 1000',
    '7 FROM spots WHERE $area HAVING count(*) > (SELECT 9)',
    'DISTINCT count(*), rank() OVER () FROM spots WHERE $area ORDER BY 1',
    'generate_series(999, count(*)) FROM spots WHERE $area',
    '(SELECT c FROM generate_series(1, 1)) FROM (SELECT count(*) FROM spots WHERE $area) s (c)',
    'count(*) FROM spots WHERE box ''(10,10),(29,59)'' @> p',
    'count(*) FROM spots WHERE $area AND p << ''(20,0)'' AND p IS NOT NULL',
    'count(*) FROM spots WHERE p IS NULL',
    'count(*) FROM spots WHERE p <@ circle ''(70,70),30''',
    'count(*) FROM spots WHERE p <@ polygon ''(0,0),(100,0),(0,100)''',
    'count(*) FROM spots WHERE p <@ (SELECT box ''(0,0),(9,9)'')',
    'count(*) FROM spots WHERE p <@ (SELECT NULL::box)',
    'count(*) FROM spots WHERE $area AND now() > ''2000-01-01''',
    'count(*) FROM spots WHERE p <@ box(point(1 / (SELECT 0), 0)) AND now() < ''2000-01-01''',
    'count(*) FROM (SELECT * FROM spots WHERE $area) s',
    '(SELECT count(*) FROM spots WHERE p <@ box(point(0, 0), point(n, n))) FROM generate_series(1, 4) n',
    '(SELECT count(*) + n FROM spots WHERE $area HAVING n <> 2) FROM generate_series(1, 3) n',
    '(SELECT count(*) FROM spots WHERE $area AND n <> 2) FROM generate_series(1, 3) n',
    '(SELECT count(*) FROM spots WHERE p << (SELECT point(n, 0))) FROM generate_series(1, 3) n',
    'c FROM generate_series(1, 3) n, LATERAL (SELECT count(*) FROM spots WHERE p << point(n, 0)) s (c)'
]) query, pg_temp.try('SELECT ' || replace(query, '$area', :'area')) t;

-- What is not.
SELECT t.*, query FROM unnest(ARRAY[
    'count(*) FROM spots',
    'count(kind) FROM spots WHERE $area',
    'count(NULL::int) FROM spots WHERE $area',
    'count(DISTINCT 1) FROM spots WHERE $area',
    'count(*) FILTER (WHERE false) FROM spots WHERE $area',
    'count(*), sum(1) FROM spots WHERE $area',
    'count(*) FROM spots WHERE $area HAVING sum(1) > 0',
    'count(*) FROM spots WHERE p << ''(-1,0)'' GROUP BY now()',
    'count(*) FROM spots WHERE $area GROUP BY GROUPING SETS ((), ())',
    'count(*) FROM spots WHERE $area AND kind = 1',
    'count(*) FROM spots WHERE $area OR p << ''(1,0)''',
    'count(*) FROM spots WHERE p <@ ANY (''{(0,0),(9,9);(5,5),(14,14)}''::box[])',
    'count(*) FROM spots WHERE p <@ box(point(0, 0), point(9, 9 + random() / 2))',
    'count(*) FROM spots WHERE p <@ box(point(0, 0), point(kind, kind))',
    'count(*) FROM spots TABLESAMPLE system (100) WHERE $area',
    'count(*) FROM (SELECT FROM spots WHERE $area LIMIT 5) s',
    'count(*) FROM spots, generate_series(1, 2) WHERE $area'
]) query, pg_temp.try('SELECT ' || replace(query, '$area', :'area')) t;

-- Any of three settings gives the plain plan.
BEGIN;
SET LOCAL rfamily.enable_count = off;
EXPLAIN (COSTS off) :counting;
ROLLBACK;
BEGIN;
SET LOCAL enable_indexonlyscan = off;
SELECT * FROM pg_temp.try(:'counting');
ROLLBACK;
BEGIN;
SET LOCAL enable_indexscan = off;
SELECT * FROM pg_temp.try(:'counting');
ROLLBACK;

-- A cursor keeps its snapshot, and can go back.
BEGIN;
DECLARE early SCROLL CURSOR FOR :counting;
DELETE FROM spots WHERE kind = 0;
INSERT INTO spots VALUES (-1, '(11,11)', 1);
FETCH ALL early;
FETCH BACKWARD ALL early;
:counting;
ROLLBACK;

-- The plan cache turns to the generic plan, and does without an index that has been dropped.
PREPARE inside (box) AS SELECT count(*) FROM spots WHERE p <@ $1;
DO $$ BEGIN FOR i IN 1 .. 6 LOOP EXECUTE 'EXECUTE inside (''(0,0),(1,1)'')'; END LOOP; END $$;
EXPLAIN (COSTS off) EXECUTE inside ('(0,0),(1,1)');
EXECUTE inside ('(0,0),(2,2)');
EXECUTE inside (NULL);
BEGIN;
DROP INDEX spots_p;
EXECUTE inside ('(0,0),(3,3)');
ROLLBACK;
DEALLOCATE inside;

-- Dead rows are looked up once: then their entries are marked.  Updated rows count once.
VACUUM (INDEX_CLEANUP on) spots;
DELETE FROM spots WHERE id % 2 = 0;
UPDATE spots SET kind = kind + 10 WHERE kind = 1;
SELECT answer, same, fetches > 1000 AS met_dead_rows FROM pg_temp.try(:'counting');
SELECT * FROM pg_temp.try(:'counting');

-- More rows than one batch holds.
SET work_mem = '64kB';
SET enable_bitmapscan = off;
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM spots WHERE p >> ''(0,0)''');
RESET work_mem;

-- A partial index serves where its predicate is implied, and two columns serve two conditions.
CREATE INDEX ON spots USING rfamily (p) WHERE kind = 3;
VACUUM (INDEX_CLEANUP on) spots;
SELECT * FROM pg_temp.try(:'counting' || ' AND kind = 3');
SELECT * FROM pg_temp.try(:'counting' || ' AND kind = 5');
CREATE INDEX ON spots USING rfamily (p, kind);
SELECT * FROM pg_temp.try(:'counting' || ' AND 5 <= kind');

-- Rows in doubt go to the executor, which rechecks them.
CREATE TEMP TABLE discs AS SELECT circle(p, 0.4) AS c FROM spots;
CREATE INDEX ON discs USING rfamily (c);
VACUUM ANALYZE discs;
SELECT answer, same, counted > 0 AS counted, returned
FROM pg_temp.try('SELECT count(*) FROM discs WHERE c <@ circle ''(70,70),30''');
RESET enable_seqscan;
RESET enable_bitmapscan;

-- Better plans stay: a B-tree, and a sequential scan for most of a table that is not all-visible.
CREATE INDEX ON spots (id);
EXPLAIN (COSTS off) :counting AND id = 1511;
CREATE TEMP TABLE fresh AS SELECT p FROM spots;
CREATE INDEX ON fresh USING rfamily (p);
ANALYZE fresh;
EXPLAIN (COSTS off) SELECT count(*) FROM fresh WHERE p >> '(5,0)';

--
-- Partitions are counted each in its own way, and pruned at run time.
--
CREATE TEMP TABLE zones (zone int, p point) PARTITION BY LIST (zone);
CREATE TEMP TABLE zone_0 PARTITION OF zones FOR VALUES IN (0);
CREATE TEMP TABLE zone_1_2 PARTITION OF zones FOR VALUES IN (1, 2) PARTITION BY LIST (zone);
CREATE TEMP TABLE zone_1 PARTITION OF zone_1_2 FOR VALUES IN (1);
CREATE TEMP TABLE zone_2 PARTITION OF zone_1_2 FOR VALUES IN (2);
INSERT INTO zones SELECT id % 3, p FROM spots;
CREATE INDEX ON zone_1_2 USING rfamily (p, zone);
VACUUM ANALYZE zones;
EXPLAIN (COSTS off) SELECT count(*) FROM zones WHERE :area;
SELECT t.*, query FROM unnest(ARRAY[
    'count(*) FROM zones WHERE $area',
    'count(*) FROM zones WHERE $area AND zone = 0',
    'count(*) FROM zones WHERE $area AND zone = 1',
    'count(*) FROM zones WHERE $area AND zone = 3',
    'count(*) FROM zones WHERE $area AND zone = 1 + (now() > ''2000-01-01'')::int',
    '(SELECT count(*) FROM zones WHERE $area AND zone = n) FROM generate_series(0, 3) n',
    'count(*) FROM ONLY zones WHERE $area'
]) query, pg_temp.try('SELECT ' || replace(query, '$area', :'area')) t;

CREATE TEMP TABLE heirs () INHERITS (spots);
INSERT INTO heirs VALUES (-1, '(11,11)', 1);
SELECT * FROM pg_temp.try(:'counting');

--
-- Privileges and policies
--
CREATE TABLE guarded WITH (autovacuum_enabled = off) AS SELECT id, p, kind FROM ONLY spots;
CREATE INDEX ON guarded USING rfamily (p, kind);
CREATE VIEW screened WITH (security_barrier) AS SELECT * FROM guarded WHERE id % 3 = 0;
VACUUM ANALYZE guarded;
CREATE ROLE regress_counter;
GRANT SELECT (kind) ON guarded TO regress_counter;
GRANT SELECT ON screened TO regress_counter;
\set counting 'SELECT count(*) FROM guarded WHERE ' :area
SET enable_seqscan = off;
SET enable_bitmapscan = off;

SET ROLE regress_counter;
:counting;
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM guarded WHERE kind = 3');
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM screened WHERE ' || :'area');
RESET ROLE;

BEGIN;
REVOKE EXECUTE ON FUNCTION count() FROM PUBLIC;
SET ROLE regress_counter;
SELECT count(*) FROM guarded WHERE kind = 3;
ROLLBACK;

-- A policy that the index decides is one more condition.  Only leakproof ones may go beside it.
GRANT SELECT ON guarded TO regress_counter;
ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
CREATE POLICY inside ON guarded USING (:area);
SET ROLE regress_counter;
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM guarded');
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM guarded WHERE kind = 3');
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM guarded WHERE p << ''(20,0)''');
RESET ROLE;
ALTER POLICY inside ON guarded USING (id % 3 = 0);
SET ROLE regress_counter;
SELECT answer, same, counted FROM pg_temp.try('SELECT count(*) FROM guarded WHERE kind = 3');
RESET ROLE;

-- A value that no key holds comes from the table, and the owner runs the expression for it.
CREATE FUNCTION guarded_level(kind int) RETURNS float8 IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    ASSERT current_user <> 'regress_counter';
    RETURN CASE kind WHEN 3 THEN 'NaN'::float8 ELSE kind END;
END $$;
REVOKE EXECUTE ON FUNCTION guarded_level FROM PUBLIC;
CREATE TABLE levels AS SELECT generate_series(1, 9) AS kind;
CREATE INDEX ON levels USING rfamily (kind, guarded_level(kind));
GRANT SELECT ON levels TO regress_counter;
SET ROLE regress_counter;
EXPLAIN (COSTS off) SELECT kind, current_user FROM levels WHERE kind = 3;
SELECT kind, current_user FROM levels WHERE kind = 3;
RESET ROLE;
DROP TABLE levels;
DROP FUNCTION guarded_level;

--
-- In parallel workers, and compiled
--
SET max_parallel_workers_per_gather = 1;
SELECT set_config(name, 'on', false) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
EXPLAIN (COSTS off) :counting;
SELECT answer, same, counted FROM pg_temp.try(:'counting');
SET max_parallel_workers_per_gather = 0;
SET jit = on;
SET jit_above_cost = 0;
SELECT count(*) + 1 FROM guarded WHERE :area HAVING count(*) > 0;
RESET ALL;

DROP VIEW screened;
DROP TABLE guarded;
DROP ROLE regress_counter;
