-- How queries on geography and N-D geometry are planned, and what they leave to PostGIS.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_plans;
SET search_path = gis_plans, public;
SET max_parallel_workers_per_gather = 0;
SET jit = off;

SELECT opcname, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
WHERE amname = 'rfamily' AND opcname IN ('geography_ops', 'geometry_ops_nd') ORDER BY 1;

-- A grid round the point where the date line crosses latitude 60, in steps of about 1.1 km.
CREATE TABLE spots AS
SELECT n AS id, ST_Point(CASE WHEN x > 180 THEN x - 360 ELSE x END, 59.5 + n / 100 * 0.01, 4326)::geography(Point) AS geog
FROM generate_series(0, 9999) n, LATERAL (SELECT 179 + n % 100 * 0.02 AS x) s;
CREATE TABLE untyped AS TABLE spots;
ALTER TABLE untyped ALTER geog TYPE geography;
CREATE INDEX ON spots USING rfamily (geog);
CREATE INDEX ON untyped USING rfamily (geog);
CREATE TABLE visits AS SELECT * FROM spots WHERE id % 1000 = 555;
VACUUM ANALYZE spots, untyped, visits;

CREATE FUNCTION plan(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    line text;
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
        RETURN NEXT regexp_replace(line, '''0[0-9A-F]+''::geo[a-z]+', 'g', 'g');
    END LOOP;
END $$;

\set here '''POINT(180 60)''::geography'
SELECT plan(query) FROM unnest(ARRAY[
    'SELECT count(*) FROM spots WHERE ST_DWithin(geog, ''POINT(180 60)'', 9000)',
    'SELECT id FROM untyped WHERE ST_DWithin(''POINT(180 60)'', geog, 9000, false) AND id > 5',
    'SELECT id FROM untyped WHERE ST_Covers(''POLYGON((180 60, 180 60.1, 179.9 60, 180 60))'', geog)',
    'SELECT count(*) FROM visits v JOIN spots s ON ST_DWithin(s.geog, v.geog, 2000)',
    'SELECT * FROM visits v, LATERAL (SELECT id FROM spots s ORDER BY s.geog <-> v.geog LIMIT 5) n']) query;

-- The planner knows the rows to within a half, and PostGIS is asked only about those in the band
-- between the least and the greatest radius of curvature.  On the sphere there is no such band.
CREATE FUNCTION work(query text, OUT rows int, OUT well_estimated bool, OUT by_postgis int, OUT leaves int)
LANGUAGE plpgsql AS $$
DECLARE
    before record;
    plan json;
BEGIN
    SELECT * INTO before FROM rfamily_counters();
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT json) ' || query INTO plan;
    SELECT rows_by_postgis - before.rows_by_postgis, leaf_pages - before.leaf_pages INTO by_postgis, leaves
    FROM rfamily_counters();
    rows := (plan #>> '{0, Plan, Actual Rows}')::numeric;
    well_estimated := (plan #>> '{0, Plan, Plan Rows}')::float8 / rows BETWEEN 0.5 AND 1.5;
END $$;
SELECT tab, arguments, rows, well_estimated, by_postgis
FROM unnest('{spots, untyped}'::text[]) tab,
     unnest('{"20000)", "20000, false)", "20000) AND id >= 0"}'::text[]) arguments,
     work(format('SELECT id FROM %s WHERE ST_DWithin(geog, ''POINT(180 60)'', %s', tab, arguments))
ORDER BY 1, 2;
SELECT count(*) AS in_the_band FROM spots
WHERE (geog <-> :here) / 6371008.77 BETWEEN 20000 / 6399593.63 AND 20000 / 6335439.33;

-- Lines and polygons are mostly left to PostGIS, so they have its price where they are known or declared.
CREATE TABLE zones AS SELECT ST_Buffer(geog, 3000)::geography(Polygon) AS geog FROM visits;
ANALYZE zones;
CREATE FUNCTION cost_of(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN plan #>> '{0, Plan, Total Cost}';
END $$;
CREATE FUNCTION is_cheap(query text) RETURNS bool LANGUAGE sql AS $$
    SELECT set_config('rfamily.enable_shapes', 'off', true);
    SELECT declared > 1.2 * cost_of(query) FROM (
        SELECT cost_of(query) AS declared, set_config('rfamily.enable_shapes', 'on', true) OFFSET 0) s;
$$;
CREATE INDEX spots_id ON spots (id);
SELECT query, is_cheap('SELECT id FROM spots s ' || query) FROM unnest(ARRAY[
    $$WHERE ST_DWithin(geog, 'POINT(180 60)', 20000)$$,
    $$WHERE ST_DWithin(geog, 'POINT(180 60)', 20000) AND id > 5000$$,
    $$WHERE ST_DWithin(geog, 'LINESTRING(179.5 59.8, 180 60.2)', 200)$$,
    $$JOIN (SELECT geog FROM visits) v ON ST_DWithin(s.geog, v.geog, 200)$$,
    $$JOIN zones z ON ST_DWithin(s.geog, z.geog, 200)$$]) query;

-- Where nothing shows that they are lines, a join of many still gets workers.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL min_parallel_table_scan_size = 0;
CREATE TABLE starts AS SELECT 179.5 + n / 10000.0::float8 AS x FROM generate_series(1, 5000) n;
ANALYZE starts;
CREATE FUNCTION has_workers(query text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN plan::text ~ 'Gather' AND plan::text ~ 'spots_geog_idx';
END $$;
SELECT has_workers('SELECT count(*) FROM starts JOIN spots '
                   'ON ST_DWithin(geog, ST_MakeLine(ST_Point(x, 60), ST_Point(x, 60.1))::geography, 200)');
ROLLBACK;
DROP INDEX spots_id;

-- From the far side of the globe, a chord would not tell the leaves apart.
SELECT tab, rows, leaves <= 4 AS few_leaves FROM unnest('{spots, untyped}'::text[]) tab,
    work(format('SELECT id FROM %s ORDER BY geog <-> ''POINT(30 -10)'' LIMIT 5', tab));

-- A prepared statement comes to its generic plan, and takes each of its arguments anew.
PREPARE near(geography, float8, bool) AS SELECT count(*) FROM spots WHERE ST_DWithin(geog, $1, $2, $3);
DO $$ BEGIN
    FOR i IN 1..6 LOOP
        EXECUTE 'EXECUTE near(''POINT(180 60)'', 3000, true)';
    END LOOP;
END $$;
EXECUTE near(:here, 20030, true);
EXECUTE near(:here, 20030, false);
EXECUTE near(:here, 20030, NULL);
SELECT generic_plans > 0 AS generic FROM pg_prepared_statements WHERE name = 'near';

-- Another SRID is refused for the rows in reach, as with GiST, and the table's other conditions come first.
\set VERBOSITY sqlstate
SELECT count(*) FROM spots WHERE ST_DWithin(geog, 'SRID=4269;POINT(180 60)', 9000);
SELECT count(*) FROM spots WHERE ST_DWithin(geog, 'SRID=4269;POINT(0 0)', 9000);
SELECT id FROM spots ORDER BY geog <-> 'SRID=4269;POINT(0 0)' LIMIT 1;
INSERT INTO untyped VALUES (-1, 'SRID=4269;POINT(180 60)');
SELECT count(*) FROM untyped WHERE ST_DWithin(geog, :here, 9000);
SELECT count(*) FROM untyped WHERE ST_DWithin(geog, :here, 9000) AND ST_SRID(geog) = 4326;
\set VERBOSITY terse

-- The token of one type is no good for the other.
SELECT :here @@ rfamily_dwithin('POINT(0 0)'::geometry, 1);
SELECT '1'::rfamily_vicinity;

-- With both classes on a column, the 3-D functions take the one that has a Z, and the others the plane.
CREATE TABLE voxels AS SELECT n AS id, ST_MakePoint(n % 10, n / 10 % 10, n / 100) AS geom FROM generate_series(0, 9999) n;
CREATE INDEX in_plane ON voxels USING rfamily (geom);
CREATE INDEX in_space ON voxels USING rfamily (geom geometry_ops_nd);
VACUUM ANALYZE voxels;
SELECT plan(format('SELECT id FROM voxels WHERE %s', condition)) FROM unnest(ARRAY[
    'ST_3DDWithin(geom, ''POINT(5 5 50)'', 1)', 'ST_3DDFullyWithin(''POINT(5 5 50)'', geom, 1)',
    'ST_3DIntersects(geom, ''POINT(5 5 50)'')', 'ST_Intersects(geom, ''POINT(5 5 50)'')']) condition;
SELECT count(*) AS candidates FROM voxels WHERE geom &&&? rfamily_dwithin('POINT(5 5 50)', 1);

-- As the second or third key column, beside a condition on the first or without one.
\set ECHO none
\i sql/include/postgis_compare.sql
\set ECHO all
CREATE TABLE plain AS
SELECT id, nullif(id % 5, 4) AS tenant, CASE WHEN id % 13 > 0 THEN geog END::geography(Point) AS geog_point,
       CASE WHEN id % 11 > 0 THEN ST_MakeLine(geog::geometry, ST_Point(179.9, 60.1, 4326)) END::geography AS geog,
       CASE id % 7 WHEN 0 THEN NULL WHEN 1 THEN ST_MakePoint('NaN', 1, 1) WHEN 2 THEN 'POINT EMPTY'
                   WHEN 3 THEN ST_MakePoint(id % 10, id % 9) ELSE ST_MakePoint(id % 10, id % 9, id % 8) END AS geom
FROM spots WHERE id % 53 = 0;
CREATE TABLE indexed AS TABLE plain;
CREATE TABLE queries AS SELECT *, 1 AS grade FROM plain WHERE id % 17 = 0;
CREATE FUNCTION check_key(key text, conditions text[], distance text) RETURNS TABLE (verdict text, count bigint)
LANGUAGE sql AS $$
    TRUNCATE cases;
    INSERT INTO cases
    SELECT condition, 1, format('SELECT id FROM $table t WHERE %s ORDER BY id', condition)
    FROM unnest(conditions) own, unnest(ARRAY[own, own || ' AND t.tenant = q.tenant']) condition
    UNION ALL
    SELECT distance || ' under a tenant', 1,
           format('SELECT %s FROM $table t WHERE t.tenant = q.tenant ORDER BY 1 LIMIT 40', distance);
    SELECT matches_nothing, 0 FROM learn_answers()
    UNION ALL
    SELECT verdict, sum(count) FROM builds, check_index(key, options, 'Index Scan') GROUP BY 1;
$$;
SELECT * FROM check_key('tenant, geog_point', '{"ST_DWithin(t.geog_point, q.geog_point, 30000)"}',
                        't.geog_point <-> q.geog_point');
SELECT * FROM check_key('tenant, geom, geog',
                        '{"ST_DWithin(t.geog, q.geog_point, 5000)", "t.geog && q.geog_point",
                          "ST_DWithin(t.geom, q.geom, 2) AND ST_DWithin(q.geog_point, t.geog, 20000)"}',
                        't.geog <-> q.geog_point');
SELECT * FROM check_key('id, tenant, geom geometry_ops_nd', '{"t.geom &&& q.geom", "ST_3DDWithin(t.geom, q.geom, 2)"}',
                        't.geom <<->> q.geom');
SELECT * FROM check_key('tenant, geom', '{"ST_DWithin(t.geom, q.geom, 2)", "ST_Intersects(q.geom, t.geom)"}',
                        't.geom <-> q.geom');

-- The row estimates do not depend on the column's place.
DROP INDEX spots_geog_idx;
CREATE INDEX ON spots USING rfamily (id, geog);
SELECT condition, rows, well_estimated, by_postgis < rows / 10 AS mostly_by_keys
FROM unnest('{"", "AND id >= 5000"}'::text[]) condition,
     work('SELECT id FROM spots WHERE ST_DWithin(geog, ''POINT(180 60)'', 20000) ' || condition);

DROP SCHEMA gis_plans CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
