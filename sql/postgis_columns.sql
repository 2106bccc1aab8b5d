-- PostGIS's functions, the shapes and the row estimates work whichever place the geometry has.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

-- Some values of each column are NULL, and some geometries empty.
CREATE TABLE sightings AS
SELECT id, nullif(id % 5, 4) AS tenant, date '2024-01-01' + nullif(id % 97, 0) AS day,
       (CASE WHEN id % 41 = 0 THEN 'POINT EMPTY' WHEN id % 43 > 0 THEN p::geometry END)::geometry(Point) AS spot,
       CASE WHEN id % 47 = 0 THEN 'POLYGON EMPTY' WHEN id % 53 > 0 THEN ST_Buffer(p::geometry, 9, 2) END AS area
FROM generate_series(1, 3000) id, pg_temp.scatter(id) p;
VACUUM ANALYZE sightings;

CREATE TEMP TABLE conditions AS
SELECT n, replace(condition, 'ZONE', $$'POLYGON((0 0,900 100,300 300,100 900,0 0))'::geometry$$) AS condition
FROM unnest(ARRAY[
    'ST_Intersects(KEY, ZONE)',
    'tenant = 2 AND ST_Within(KEY, ZONE)',
    'tenant IS NULL AND day < ''2024-03-01'' AND ST_Contains(ZONE, KEY)',
    'tenant <> 1 AND ST_DWithin(KEY, ST_Point(500, 500), 200)',
    'day > ''2024-02-01'' AND KEY && ZONE',
    'tenant = 3 AND KEY ~= ''POINT EMPTY''',
    'tenant = 3 AND KEY IS NULL'
]) WITH ORDINALITY c (condition, n);

CREATE FUNCTION pg_temp.try(key text, OUT scans bigint, OUT rows bigint, OUT same bool,
                            OUT nearest bool, OUT by_shape bool, OUT estimated bool)
LANGUAGE plpgsql AS $$
DECLARE
    name text := substring(key FROM 'spot|area');
    decided int8 := rows_by_shape FROM rfamily_counters();
    query text := format($q$SELECT id FROM sightings WHERE tenant = 2
                            AND ST_Intersects(%I, ST_MakeEnvelope(0, 0, 500, 800))$q$, name);
    plan jsonb;
BEGIN
    EXECUTE format('CREATE INDEX sighted ON sightings USING rfamily (%s) WITH (max_entries = 40)', key);
    SELECT count(*) FILTER (WHERE c.plan ~ 'Index'), sum(c.rows), bool_and(c.same) INTO scans, rows, same
    FROM conditions, unnest('{index,bitmap}'::text[]) scan,
         pg_temp.compare('SELECT id, tenant FROM sightings WHERE ' || replace(condition, 'KEY', name), scan) c;
    by_shape := rows_by_shape > decided + 1000 FROM rfamily_counters();

    SELECT c.same AND c.plan = 'Index Scan' INTO nearest FROM pg_temp.compare(format(
        $q$SELECT id, %1$I <-> 'POINT(1 2)' FROM sightings WHERE tenant = 1 AND day > '2024-02-01'
           ORDER BY %1$I <-> 'POINT(1 2)' LIMIT 20$q$, name)) c;

    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    estimated := (plan #> '{0,Plan,Plan Rows}')::float8 / (plan #> '{0,Plan,Actual Rows}')::float8
                 BETWEEN 0.5 AND 2;
    PERFORM rfamily_check('sighted'::text::regclass, true);
    DROP INDEX sighted;
END $$;

-- Without statistics, only the tree can tell how many rows the window holds.
DELETE FROM pg_statistic WHERE starelid = 'sightings'::regclass AND staattnum > 3;

SELECT key, t.* FROM unnest(ARRAY['spot, tenant, day', 'tenant, spot, day', 'tenant, day, spot',
                                  'area, tenant, day', 'day, tenant, area, spot']) key, pg_temp.try(key) t;

-- A distance of NaN comes before one of NULL.
CREATE TABLE fixes AS
SELECT id, (CASE id % 4 WHEN 0 THEN ST_Point('NaN', 1) WHEN 1 THEN 'POINT EMPTY'
                        WHEN 2 THEN ST_Point(id, 1) END)::geography(Point) AS geog
FROM generate_series(1, 80) id;
SELECT * FROM pg_temp.compare_variants('fixes USING rfamily (id, geog) %s',
    $$SELECT geog <-> 'POINT(0 0)' FROM fixes ORDER BY 1$$);

-- One column gives the points back, and the other has the lossy keys to order by.
CREATE INDEX ON sightings USING rfamily (spot, (ST_Scale(spot, 0.1, 0.05)::geography));
SELECT * FROM pg_temp.compare(
    $$SELECT ST_Scale(spot, 0.1, 0.05)::geography <-> 'POINT(9 9)' FROM sightings ORDER BY 1$$);

DROP TABLE sightings, fixes;
DROP EXTENSION rfamily_postgis, postgis;
