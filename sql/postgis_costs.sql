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

-- A stable argument is evaluated once for all partitions, and not again by PostGIS's estimator.
CREATE SEQUENCE calls;
CREATE FUNCTION viewport() RETURNS geometry STABLE LANGUAGE plpgsql AS
$$ BEGIN PERFORM nextval('calls'); RETURN ST_MakeEnvelope(9.5, 9.5, 29.5, 29.5); END $$;
SELECT plan('SELECT FROM pings WHERE geom && viewport()') #> '{Plan, Plan Rows}' AS rows, currval('calls') AS calls;
ALTER SEQUENCE calls RESTART;
SELECT plan('SELECT FROM pings WHERE ST_Within(geom, viewport())') #> '{Plan, Plan Rows}' AS rows,
       currval('calls') AS calls;

-- Of partitions that answer alike only some are read, and the count is still right.
CREATE FUNCTION pages_to_plan(query text) RETURNS int LANGUAGE sql BEGIN ATOMIC
    SELECT plan(query);
    SELECT (plan(query, 'BUFFERS,') #> '{Planning, Shared Hit Blocks}')::int;
END;
\set small 'WHERE geom && ST_MakeEnvelope(0.5, 0.5, 3.5, 3.5)'
SELECT plan('SELECT FROM pings ' || :'small') #> '{Plan, Plan Rows}' AS rows,
       pages_to_plan('SELECT FROM pings ' || :'small') / pages_to_plan('SELECT FROM pings_1 ' || :'small') AS read;

-- With rfamily.enable_estimates off, no page is read and the count is the operator's own.
SET rfamily.enable_estimates = off;
SELECT pages_to_plan('SELECT FROM pings_1 ' || :'small') AS pages;
\set radius 'SELECT FROM pings_1 WHERE ST_DWithin(geom, ST_Point(25, 25), 10)'
SELECT plan(:'radius') #> '{Plan, Plan Rows}' AS own_rows, plan(:'radius')::text ~ 'pings_1_geom_idx' AS index_used;
RESET rfamily.enable_estimates;
SELECT (plan(:'radius') #> '{Plan, Plan Rows}')::int BETWEEN 300 AND 500 AS about_the_441_in_its_box;

-- The tree is asked once, though a function's row count and its scan go by different operators.
\set all 'ST_MakeEnvelope(-1, -1, 60, 60)'
SELECT pages_to_plan(format('SELECT FROM pings_1 WHERE ST_Intersects(geom, %s)', :'all')) <
       1.5 * pages_to_plan('SELECT FROM pings_1 WHERE geom && ' || :'all') AS asked_once;

-- Each branch of a UNION ALL is planned as it would be alone, and none is left with the marker.
CREATE TABLE unindexed AS TABLE pings_1;
SELECT scan ->> 'Relation Name' AS scanned, scan ->> 'Index Name' AS index,
       regexp_replace(scan ->> 'Filter', '''[0-9A-F]+''::geometry', 'g') AS filter
FROM jsonb_path_query(plan($$
    SELECT FROM (TABLE pings_2 UNION ALL TABLE unindexed UNION ALL SELECT 1, geom FROM pings_3
                 UNION ALL SELECT * FROM pings_4 WHERE day > 0) u
    WHERE ST_Intersects(geom, ST_Point(3, 3))$$), 'strict $.** ? (exists (@."Relation Name"))') scan;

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

-- So does a window that is all there is to a query, where GiST's is planned for ever.
CREATE TABLE plots AS SELECT n AS id, ST_Expand(ST_Point(n % 200, n / 200), 0.2) AS geom FROM generate_series(1, 60000) n;
CREATE INDEX ON plots USING rfamily (geom);
ANALYZE plots;
PREPARE holder AS SELECT id FROM plots WHERE ST_Contains(geom, $1::geometry);
SELECT count(plan(format('EXECUTE holder(ST_Point(%s, 1))', n))) FROM generate_series(1, 8) n;
SELECT generic_plans FROM pg_prepared_statements WHERE name = 'holder';

-- Where a unique key decides, no tree is searched.
SELECT id, pages_to_plan(format('SELECT FROM parcels WHERE id %s AND ST_DWithin(geom, ST_Point(9, 9), 5)', id)) > 0
           AS reads_index
FROM unnest('{= 7, <> 7}'::text[]) id;

-- PostGIS takes any radius for a few rows.  The true count is told only where it cannot mislead.
SELECT output, radius, tail, (scan -> 'Plan Rows')::int > 1 AS is_told
FROM (VALUES ('id', 2, ''), ('ST_Transform(geom, 3857)', 2, ''), ('sum(ST_Distance(geom, geom))', 2, ''),
             ('id', 2, 'ORDER BY id LIMIT 1'), ('id', 6, 'ORDER BY id LIMIT 1'),
             ('id', 2, 'ORDER BY geom <-> ST_Point(0, 0) LIMIT 1')) v (output, radius, tail),
    jsonb_path_query(plan(format('SELECT %s FROM parcels WHERE ST_DWithin(geom, ST_Point(10, 10), %s) %s',
                                 output, radius, tail)), 'strict $.** ? (exists (@."Relation Name"))') scan;

-- Filters keep the order that they have with PostGIS's declared cost.
CREATE FUNCTION usable(geometry) RETURNS bool LANGUAGE plpgsql STABLE COST 5000 AS 'BEGIN RETURN true; END';
CREATE FUNCTION filters(condition text) RETURNS text LANGUAGE sql RETURN (
    SELECT string_agg(name[1], ' ')
    FROM jsonb_path_query(plan('SELECT FROM parcels WHERE ' || replace(condition, '?', 'geom, ST_Point(1, 1)')),
                          'strict $.**.Filter') filter,
        regexp_matches(filter #>> '{}', '(?:rfamily_)?(\w+)\(', 'g') name);
CREATE TABLE orders AS
SELECT condition, filters(condition) AS with_index FROM unnest(ARRAY[
    'ST_Intersects(?) AND usable(geom)',
    'ST_IsValid(geom) AND ST_Intersects(?)',
    'ST_Intersects(?) AND NOT ST_Relate(?, ''T********'')',
    'ST_Relate(?, ''T********'') AND ST_Intersects(?) AND NOT ST_Touches(?)',
    'ST_Touches(?) AND ST_Intersects(?) AND ST_Contains(?) AND usable(geom)',
    '(ST_Intersects(?) OR ST_Contains(?)) AND usable(geom)',
    '(ST_Intersects(?) OR ST_Contains(?)) AND ST_Relate(?, ''T********'')']) condition;
BEGIN;
DROP INDEX parcels_geom_idx;
SELECT condition, filters(condition) = with_index AS same, with_index ~ ' ' AS several FROM orders;
ROLLBACK;

-- Nor is a call under OR rechecked ahead of its guard.
INSERT INTO parcels VALUES (-1, -1, 'SRID=4326;POLYGON((0 0, 3 0, 3 3, 0 0))'), (-2, -1, ST_Point('NaN', 1));
SET enable_seqscan = off;
\set either 'SELECT id FROM parcels WHERE kind >= 0 AND (ST_Touches(geom, ST_Point(1.2, 1)) OR ST_Covers(geom, ST_Point(2, 2)))'
SELECT plan(:'either')::text ~ 'BitmapOr' AS by_index;
:either ORDER BY id + 0;
RESET enable_seqscan;
DELETE FROM parcels WHERE id < 0;

-- A kept estimate of a join goes when the statistics change.
CREATE TABLE visitors AS SELECT geom FROM parcels;
ANALYZE visitors;
\set join 'SELECT FROM visitors v JOIN parcels p ON ST_Intersects(p.geom, v.geom)'
SELECT plan(:'join') #> '{Plan, Plan Rows}' AS before \gset
TRUNCATE visitors;
INSERT INTO visitors SELECT ST_Translate(geom, 100, 100) FROM parcels;
ANALYZE visitors;
SELECT :before > 1 AS more_before, plan(:'join') #> '{Plan, Plan Rows}' AS after;

-- A twin is no way round a REVOKE on PostGIS's function, in a kept plan or called by its name.
CREATE ROLE regress_rfamily_clerk;
GRANT USAGE ON SCHEMA gis_costs TO regress_rfamily_clerk;
GRANT SELECT ON parcels TO regress_rfamily_clerk;
SET ROLE regress_rfamily_clerk;
PREPARE covered AS SELECT id FROM parcels WHERE ST_Covers(geom, ST_Point(1, 1));
EXECUTE covered;
RESET ROLE;
REVOKE EXECUTE ON FUNCTION ST_Covers(geometry, geometry) FROM PUBLIC;
SET ROLE regress_rfamily_clerk;
EXECUTE covered;
SELECT rfamily_st_covers(geom, geom) FROM parcels;
RESET ROLE;

DROP SCHEMA gis_costs CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
DROP ROLE regress_rfamily_clerk;
