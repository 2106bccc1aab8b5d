-- The planner hook that lets ST_Intersects and its like use the index.
SET client_min_messages = warning;

-- PostGIS is outside search_path, and the target schema has decoys of what the script names.
CREATE SCHEMA "Post GIS";
CREATE EXTENSION postgis SCHEMA "Post GIS";
CREATE SCHEMA hostile;
CREATE DOMAIN hostile.geometry AS int;
CREATE FUNCTION hostile.format(text, name) RETURNS text LANGUAGE sql RETURN 'SELECT 1/0';
CREATE FUNCTION hostile.never("Post GIS".geometry, "Post GIS".geometry) RETURNS bool
    LANGUAGE sql RETURN false;
CREATE OPERATOR hostile.&& (LEFTARG = "Post GIS".geometry, RIGHTARG = "Post GIS".geometry,
                            FUNCTION = hostile.never);
CREATE EXTENSION rfamily_postgis SCHEMA hostile;
CREATE SCHEMA gis_planner;
ALTER EXTENSION rfamily_postgis SET SCHEMA gis_planner;
DROP SCHEMA hostile CASCADE;
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'geometry_ops';

CREATE TABLE gis_planner.dots AS
SELECT x * 100 + y AS id, "Post GIS".ST_MakePoint(x, y) AS geom
FROM generate_series(0, 99) x, generate_series(0, 99) y;
CREATE INDEX dots_geom ON gis_planner.dots USING rfamily (geom);
CREATE INDEX dots_id ON gis_planner.dots (id);
ANALYZE gis_planner.dots;

-- The library is loaded while the first query of a connection is being planned.
\connect
EXPLAIN (COSTS off)
SELECT id FROM gis_planner.dots WHERE "Post GIS".ST_Equals('POINT(3 4)', geom);

SET client_min_messages = warning;
SET search_path = gis_planner, "Post GIS", public;
SET max_parallel_workers_per_gather = 0;
SET jit = off;

CREATE TABLE zones (name text, geom geometry);
INSERT INTO zones VALUES ('four', ST_MakeEnvelope(0.5, 0.5, 2.5, 2.5)),
    ('one', ST_MakeEnvelope(9.5, 9.5, 10.5, 10.5)), ('outside', ST_MakeEnvelope(-9, -9, -8, -8)),
    ('empty', 'POLYGON EMPTY'), ('unknown', NULL);
ANALYZE zones;

CREATE FUNCTION plan_nodes(query text) RETURNS SETOF jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN QUERY SELECT jsonb_path_query(plan, 'strict $.** ? (exists (@."Node Type"))');
END $$;

CREATE FUNCTION result(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    EXECUTE format('SELECT string_agg(r::text, '' '' ORDER BY r) FROM (%s) r', query) INTO result;
    RETURN result;
END $$;

CREATE FUNCTION result_without_index(query text) RETURNS text LANGUAGE sql
SET enable_indexscan = off SET enable_bitmapscan = off SET enable_seqscan = on
SET rfamily.enable_shapes = off RETURN result(query);

-- The indexes that a query searches, its rows, and whether a sequential scan agrees.
CREATE FUNCTION try(query text, OUT searches text, OUT result text, OUT agrees bool) LANGUAGE sql
BEGIN ATOMIC
    SELECT (SELECT string_agg(node ->> 'Index Name', ' ' ORDER BY node ->> 'Index Name')
            FROM plan_nodes(query) node WHERE node ? 'Index Cond'),
           result(query), result(query) IS NOT DISTINCT FROM result_without_index(query);
END;

-- An operator that is made of a twin is only a filter.
CREATE OPERATOR ### (LEFTARG = geometry, RIGHTARG = geometry, FUNCTION = rfamily_st_intersects);
SELECT id FROM dots WHERE geom ### 'POINT(3 4)';
DROP OPERATOR ### (geometry, geometry);

-- Restrictions.
SELECT condition, t.* FROM (VALUES
    ($$ST_DWithin(geom, 'POINT(5 5)', 1)$$),
    ($$ST_DWithin('POINT(5 5)', geom, (SELECT 0.5))$$),
    ($$ST_DWithin(geom, 'POINT EMPTY', 1)$$),
    ($$ST_Within(geom, (SELECT geom FROM zones WHERE name = 'four'))$$),
    ($$ST_Equals(geom, 'POINT(1 1)') OR ST_Equals(geom, 'POINT(2 2)')$$),
    ($$ST_Equals(geom, 'POINT(1 1)') OR id = 7$$),
    ($$(ST_DWithin(geom, 'POINT(1 1)', 1) AND id % 2 = 0) OR id = 7$$),
    ($$ST_Equals(geom, 'POINT(1 1)') OR id % 9000 = 7$$),
    ($$NOT ST_DWithin(geom, 'POINT(0 0)', 139.5)$$),
    ($$ST_DWithin(geom, 'POINT(0 0)', id % 2)$$),
    ($$ST_Equals(geom, ST_MakePoint(1, 1 + 0 * random()))$$),
    ($$ST_Equals(geom, ST_MakePoint(0, id * 50 - 49))$$)) v (condition),
    try('SELECT id FROM dots WHERE ' || condition) t;

-- Joins.  A condition in ON must not remove rows of the preserved side.
SELECT source, t.* FROM (VALUES
    ('zones z JOIN dots d ON ST_Contains(z.geom, d.geom)'),
    ('zones z JOIN dots d ON ST_DWithin(z.geom, d.geom, length(z.name) / 10.0)'),
    ('zones z JOIN dots d ON ST_Contains(z.geom, d.geom) OR d.id = length(z.name)'),
    ('zones z LEFT JOIN dots d ON ST_Within(d.geom, z.geom)'),
    ('zones z LEFT JOIN dots d ON ST_Equals(d.geom, ''POINT(1 1)'')'),
    ('zones z LEFT JOIN dots d ON ST_Within(d.geom, z.geom) WHERE d.id IS NULL'),
    ('dots d LEFT JOIN zones z ON ST_Within(d.geom, z.geom) WHERE d.id / 2 = 50'),
    ('dots d LEFT JOIN zones z ON ST_Equals(d.geom, ''POINT(1 1)'') WHERE d.id / 2 = 50'),
    ('zones z FULL JOIN dots d ON d.id = length(z.name) AND ST_Within(d.geom, z.geom)'
     ' WHERE coalesce(d.id, 0) < 2')) v (source),
    try('SELECT z.name, d.id FROM ' || source) t;
SELECT * FROM try($$SELECT name FROM zones z
                    WHERE EXISTS (SELECT FROM dots d WHERE ST_Covers(z.geom, d.geom))$$);
SELECT * FROM try($$SELECT name FROM zones z
                    WHERE NOT EXISTS (SELECT FROM dots d WHERE ST_Covers(z.geom, d.geom))$$);

-- The function leaves no filter behind.  Beside another clause it stays last.
SET enable_bitmapscan = off;
EXPLAIN (COSTS off) SELECT id FROM zones z JOIN dots d ON ST_Contains(z.geom, d.geom) AND id % 2 = 0;
EXPLAIN (COSTS off) SELECT id FROM zones z JOIN dots d ON ST_Touches(z.geom, d.geom);
SET rfamily.enable_shapes = off;
EXPLAIN (COSTS off) SELECT id FROM zones z JOIN dots d ON ST_DWithin(z.geom, d.geom, 1);
RESET rfamily.enable_shapes;
RESET enable_bitmapscan;
SET enable_indexscan = off;
EXPLAIN (COSTS off) SELECT id FROM zones z JOIN dots d ON ST_Contains(z.geom, d.geom);
RESET enable_indexscan;
SET enable_bitmapscan = off;
EXPLAIN (COSTS off) SELECT id FROM zones z JOIN dots d ON ST_Contains(z.geom, d.geom);
EXPLAIN (COSTS off) SELECT id FROM zones z JOIN dots d ON ST_DWithin(z.geom, d.geom, 1);

-- Parameters, in a generic plan.
SET plan_cache_mode = force_generic_plan;
PREPARE near (geometry, float8) AS SELECT count(*) FROM dots WHERE ST_DWithin(geom, $1, $2);
EXPLAIN (COSTS off) EXECUTE near('POINT(5 5)', 1);
EXECUTE near('POINT(5 5)', 1);
EXECUTE near(NULL, 1);
EXECUTE near('POINT(5 5)', NULL);
\set VERBOSITY sqlstate
EXECUTE near('POINT(500 500)', -1);
\set VERBOSITY default
RESET plan_cache_mode;
RESET enable_bitmapscan;

-- A window that has no shape is priced as PostGIS's work, which is what gets workers.
SELECT wkt, bool_or((node ->> 'Total Cost')::float8 > 10000) AS is_dear
FROM unnest(ARRAY['POLYGON((0 0, 80 0, 0 80, 0 0))', 'CURVEPOLYGON((0 0, 80 0, 0 80, 0 0))',
                  'GEOMETRYCOLLECTION(POLYGON((0 0, 80 0, 0 80, 0 0)))']) wkt,
    plan_nodes(format('SELECT id FROM dots WHERE ST_Intersects(geom, %L::geometry)', wkt)) node
GROUP BY 1 ORDER BY 1;

-- With an unknown window, row estimates are those that a GiST index gets.
CREATE TABLE dots_gist AS TABLE dots;
CREATE INDEX ON dots_gist USING gist (geom);
CREATE INDEX ON dots_gist (id);
ANALYZE dots_gist;
CREATE FUNCTION estimate(query text, tab text) RETURNS jsonb LANGUAGE sql SET enable_seqscan = off
RETURN (SELECT node -> 'Plan Rows' FROM plan_nodes(format(query, tab)) node
        WHERE node ->> 'Relation Name' = tab);
SELECT estimate(query, 'dots') = estimate(query, 'dots_gist') AS same_estimate FROM (VALUES
    ('SELECT id FROM %s WHERE ST_Intersects(geom, (SELECT ST_MakeEnvelope(0, 0, 30, 30)))'),
    ('SELECT id FROM zones z JOIN %s d ON ST_Intersects(z.geom, d.geom)'),
    ('SELECT id FROM zones z LEFT JOIN %s d ON ST_Intersects(z.geom, d.geom)'
     ' OR d.id BETWEEN length(z.name) AND ascii(z.name)')) v (query);

-- With a known one they are the tree's.
SELECT estimate($$SELECT id FROM %s WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 29, 29))$$, 'dots')::float8
           BETWEEN 700 AND 1100 AS about_900,
       estimate($$SELECT id FROM %s WHERE ST_DWithin(geom, 'POINT(50 50)', 10)$$, 'dots')::float8
           BETWEEN 250 AND 500 AS about_317;

-- A table with no rfamily index is left alone.
SET enable_seqscan = off;
SELECT node ->> 'Index Cond' AS condition
FROM plan_nodes('SELECT id FROM zones z JOIN dots_gist d ON ST_Intersects(d.geom, z.geom)') node
WHERE node ? 'Index Cond';
RESET enable_seqscan;

-- So is a function that only has a familiar name.
CREATE FUNCTION gis_planner.st_touches(geometry, geometry) RETURNS bool LANGUAGE plpgsql IMMUTABLE
AS 'BEGIN RETURN ST_X($1) + ST_Y($1) = 0; END';
SELECT * FROM try($$SELECT id FROM dots WHERE id + 0 < 9 AND gis_planner.st_touches(geom, 'POINT(5 5)')$$);

-- Partitions, a domain, and partial and expression indexes.
CREATE DOMAIN place AS geometry;
CREATE TABLE parts (id int, geom place) PARTITION BY RANGE (id);
CREATE TABLE west PARTITION OF parts FOR VALUES FROM (0) TO (200);
CREATE TABLE east (geom place, id int);
ALTER TABLE parts ATTACH PARTITION east DEFAULT;
INSERT INTO parts TABLE dots;
CREATE INDEX ON parts USING rfamily (geom);
CREATE INDEX flipped ON dots USING rfamily (ST_FlipCoordinates(geom)) WHERE id > 100;
ANALYZE parts, dots;
SELECT * FROM try('SELECT id FROM zones z JOIN parts p ON ST_Contains(z.geom, p.geom)');
SELECT * FROM try($$SELECT id FROM dots
                    WHERE ST_Equals(ST_FlipCoordinates(geom), 'POINT(1 2)') AND id > 100$$);
SELECT * FROM try($$SELECT id FROM dots WHERE ST_Equals(ST_FlipCoordinates(geom), 'POINT(1 0)')$$);

-- Row-level security.  The user's function is not leakproof, so it must wait for the policy and
-- cannot drive the index; a policy's own can.
CREATE ROLE regress_rfamily_reader;
GRANT USAGE ON SCHEMA gis_planner, "Post GIS" TO regress_rfamily_reader;
GRANT SELECT ON dots TO regress_rfamily_reader;
ALTER TABLE dots ENABLE ROW LEVEL SECURITY;
CREATE POLICY reader ON dots USING (id % 2 = 0);
SET ROLE regress_rfamily_reader;
SELECT * FROM try($$SELECT id FROM dots WHERE ST_DWithin(geom, 'POINT(5 5)', 1)$$);
RESET ROLE;
ALTER POLICY reader ON dots USING (ST_DWithin(geom, 'POINT(5 6)', 1));
SET ROLE regress_rfamily_reader;
SELECT * FROM try($$SELECT id FROM dots WHERE ST_DWithin(geom, 'POINT(5 5)', 1)$$);
RESET ROLE;

-- A query does not fail on a function that only the planner has put into it.
ALTER TABLE dots DISABLE ROW LEVEL SECURITY;
PREPARE nearby AS SELECT count(*) FROM dots WHERE ST_DWithin(geom, (SELECT ST_Point(5, 5)), 1);
REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA gis_planner FROM PUBLIC;
EXECUTE nearby;
SET ROLE regress_rfamily_reader;
EXECUTE nearby;
RESET ROLE;

-- Nor do default privileges keep it from the index.
DROP EXTENSION rfamily_postgis CASCADE;
ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
CREATE EXTENSION rfamily_postgis;
ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO PUBLIC;
CREATE INDEX dots_geom ON dots USING rfamily (geom);
GRANT EXECUTE ON FUNCTION try, plan_nodes, result, result_without_index TO PUBLIC;
SET ROLE regress_rfamily_reader;
SELECT * FROM try($$SELECT id FROM dots WHERE ST_DWithin(geom, (SELECT ST_Point(5, 5)), 1)$$);
SELECT * FROM try($$SELECT id FROM dots WHERE ST_Equals(geom, 'POINT(5 5)')$$);
RESET ROLE;

DROP SCHEMA gis_planner, "Post GIS" CASCADE;
DROP ROLE regress_rfamily_reader;
