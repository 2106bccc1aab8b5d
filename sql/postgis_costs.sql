-- What the planner is told about PostGIS's functions, and what must not follow from it.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_costs;
SET search_path = gis_costs, public;
SET max_parallel_workers_per_gather = 0;
SET jit = off;

CREATE FUNCTION plan(query text, options text = '') RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    result jsonb;
BEGIN
    EXECUTE format('EXPLAIN (%s FORMAT json) %s', options, query) INTO result;
    RETURN result -> 0;
END $$;

CREATE TABLE pings (day int, geom geometry) PARTITION BY LIST (day);
CREATE TABLE zones (LIKE pings) PARTITION BY LIST (day);
DO $$ BEGIN
    FOR day IN 0..9 LOOP
        EXECUTE format('CREATE TABLE pings_%s PARTITION OF pings FOR VALUES IN (%1$s)', day);
        EXECUTE format('CREATE TABLE zones_%s PARTITION OF zones FOR VALUES IN (%1$s)', day);
    END LOOP;
END $$;
INSERT INTO pings SELECT n % 10, ST_Point(n / 10 % 50, n / 500) FROM generate_series(0, 24999) n;
INSERT INTO zones SELECT n, ST_MakeEnvelope(9.5, 9.5, 11.5, 11.5) FROM generate_series(0, 9) n;
CREATE INDEX ON pings USING rfamily (geom);
VACUUM ANALYZE pings, zones;

-- Beyond what PostGIS's estimator does, a stable function is called once for all partitions.
CREATE SEQUENCE calls;
CREATE FUNCTION viewport() RETURNS geometry STABLE LANGUAGE plpgsql AS
$$ BEGIN PERFORM nextval('calls'); RETURN ST_MakeEnvelope(9.5, 9.5, 29.5, 29.5); END $$;
BEGIN;
SET LOCAL enable_indexscan = off;
SET LOCAL enable_bitmapscan = off;
SELECT plan('SELECT FROM pings WHERE geom @ viewport()') IS NULL AS ignored, nextval('calls') - 1 AS by_postgis \gset
COMMIT;
ALTER SEQUENCE calls RESTART;
SELECT plan('SELECT FROM pings WHERE geom @ viewport()') #> '{Plan, Plan Rows}' AS rows,
       currval('calls') - :by_postgis AS calls;

-- Ten partitions in which nothing is found count for one row, not ten.
SELECT plan('SELECT FROM pings WHERE geom && ST_Point(-5, -5)') #> '{Plan, Plan Rows}' AS rows;

-- Planning reads no partition that the executor may prune.
CREATE FUNCTION today() RETURNS int STABLE LANGUAGE plpgsql AS 'BEGIN RETURN 9; END';
CREATE FUNCTION pages_to_plan(condition text) RETURNS int LANGUAGE sql RETURN
    (plan('SELECT FROM pings WHERE geom && ST_MakeEnvelope(1, 1, 2, 2) AND ' || condition, 'BUFFERS,')
    #> '{Planning, Shared Hit Blocks}')::int;
SELECT count(pages_to_plan(c)) AS warmed FROM unnest('{day >= today(), day >= 0}'::text[]) c;
SELECT pages_to_plan('day >= today()') AS pruned_later, pages_to_plan('day >= 0') >= 10 AS all_read;

-- The tree is asked once, though a function's row count and its scan go by different operators.
CREATE FUNCTION pages_for(condition text) RETURNS int LANGUAGE sql RETURN
    (plan('SELECT FROM pings_1 WHERE ' || format(condition, 'ST_MakeEnvelope(-1, -1, 60, 60)'), 'BUFFERS,')
    #> '{Planning, Shared Hit Blocks}')::int;
SELECT count(pages_for(c)) AS warmed FROM unnest(ARRAY['geom && %s', 'ST_Intersects(geom, %s)']) c;
SELECT pages_for('ST_Intersects(geom, %s)') < 1.5 * pages_for('geom && %s') AS asked_once;

-- A guard stays ahead of the predicate in a partitionwise join.
INSERT INTO pings SELECT n, ST_Point(10, 10, 4326) FROM generate_series(0, 9) n;
SET enable_partitionwise_join = on;
\set guarded 'SELECT count(*) FROM zones z JOIN pings p ON z.day = p.day AND ST_SRID(z.geom) = ST_SRID(p.geom) AND ST_Intersects(z.geom, p.geom)'
SELECT plan #>> '{Plan, Plans, 0, Node Type}' AS above_the_joins, plan::text ~ 'pings_0_geom_idx' AS index_used
FROM plan(:'guarded');
:guarded;
RESET enable_partitionwise_join;

-- A prepared statement settles on its generic plan, as with GiST.
CREATE TABLE parcels AS
SELECT n AS id, n % 10 AS kind, ST_Expand(ST_Point(n % 20, n / 20), 0.2) AS geom FROM generate_series(1, 400) n;
ALTER TABLE parcels ADD PRIMARY KEY (id);
CREATE INDEX ON parcels USING rfamily (geom);
ANALYZE parcels;
PREPARE by_key AS SELECT FROM parcels WHERE id = $1 AND ST_Intersects(geom, $2::geometry);
PREPARE by_kind AS SELECT FROM parcels WHERE kind = $1 AND ST_Intersects(geom, $2::geometry);
SELECT count(plan(format('EXECUTE %s(%s, ST_Point(%2$s, 0))', name, n)))
FROM pg_prepared_statements, generate_series(1, 8) n;
SELECT name, generic_plans FROM pg_prepared_statements ORDER BY name;

-- PostGIS takes this radius for a few rows.  The true count does not set off JIT compilation.
\set near 'SELECT FROM parcels a JOIN parcels b ON ST_Intersects(a.geom, b.geom) WHERE ST_DWithin(a.geom, ST_Point(10, 10), 6)'
SET jit = on;
SELECT set_config('jit_above_cost', ((plan(:'near') #> '{Plan, Total Cost}')::float8 * 0.9)::text, false) \gset
SELECT plan(:'near') ? 'JIT' AS compiled;
SET jit_above_cost = 1;
SELECT plan(:'near') ? 'JIT' = pg_jit_available() AS compiled_if_asked;

DROP SCHEMA gis_costs CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
