-- What a scan may skip and accept depends on the types and SRIDs of the rows, and those can change.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_traits;
SET search_path = gis_traits, public;
\set ECHO none
\i sql/include/compare.sql
\set ECHO all
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SET rfamily.enable_count = off;

-- A thin L, whose box holds all the rows and which itself holds a fifth of them.
CREATE FUNCTION ell(srid int = 4326) RETURNS geometry IMMUTABLE
RETURN ST_SetSRID('POLYGON((-1 -1, 61 -1, 61 5.5, 5.5 5.5, 5.5 61, -1 61, -1 -1))'::geometry, srid);
CREATE VIEW grid AS
SELECT n AS id, ST_SetSRID(ST_Point(n % 60, n / 60), 4326) AS point,
       ST_SetSRID(ST_MakeLine(ST_Point(n % 60, n / 60), ST_Point(n % 60 + 0.2, n / 60 + 0.1)), 4326) AS line
FROM generate_series(0, 3599) n;

CREATE PROCEDURE fill(type text, value text, options text = '') LANGUAGE plpgsql AS $$
BEGIN
    DROP TABLE IF EXISTS things;
    EXECUTE format('CREATE TABLE things (id int, geom %s)', type);
    EXECUTE format('INSERT INTO things SELECT id, %s FROM grid', value);
    EXECUTE format('CREATE INDEX by_geom ON things USING rfamily (geom) WITH (max_entries = 8 %s)', options);
END $$;

-- What a count costs.
CREATE FUNCTION work(condition text, OUT count bigint, OUT leaves bigint, OUT by_shape bigint,
                     OUT by_postgis bigint, OUT plan jsonb) LANGUAGE plpgsql AS $$
DECLARE
    query constant text := 'SELECT count(*) FROM things WHERE ' || condition;
    before record;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    plan := plan -> 0 -> 'Plan' -> 'Plans' -> 0;
    EXECUTE 'PREPARE counted AS ' || query;
    EXECUTE 'EXPLAIN EXECUTE counted';
    SELECT * INTO before FROM rfamily_counters();
    EXECUTE 'EXECUTE counted' INTO count;
    SELECT leaf_pages - before.leaf_pages, rows_by_shape - before.rows_by_shape,
           rows_by_postgis - before.rows_by_postgis
    INTO leaves, by_shape, by_postgis FROM rfamily_counters();
    DEALLOCATE counted;
END $$;

CREATE FUNCTION effort(condition text = 'ST_Intersects(geom, ell())')
RETURNS TABLE (scan text, count bigint, same bool, skips bool, by_shape bool, by_postgis bigint,
               heap_fetches text) LANGUAGE sql AS $$
SELECT plan ->> 'Node Type', count, (pg_temp.compare('SELECT id FROM things WHERE ' || condition)).same,
       leaves < (SELECT leaf_pages / 2 FROM rfamily_info('by_geom'::text::regclass)),
       by_shape >= count, by_postgis, plan ->> 'Heap Fetches'
FROM work(condition)
$$;

-- Points are skipped and accepted, in any column and by every variant.
CALL fill('geometry(Point, 4326)', 'point');
VACUUM ANALYZE things;
SELECT condition, e.* FROM unnest(ARRAY[
    'ST_Intersects(geom, ell())', 'ST_Within(geom, ell())', 'ST_CoveredBy(geom, ell())',
    'ST_Contains(ell(), geom)', 'ST_Covers(ell(), geom)', 'ST_ContainsProperly(ell(), geom)',
    'ST_DWithin(geom, ell(), 1)', 'ST_DWithin(ST_Boundary(ell()), geom, 1.2)',
    'ST_Intersects(geom, ell()) AND id % 2 = 0']) condition, effort(condition) e;
SET enable_indexscan = off;
SET enable_bitmapscan = on;
SELECT * FROM effort();
RESET enable_indexscan;
SET enable_bitmapscan = off;
SET rfamily.enable_shapes = off;
SELECT * FROM effort();
RESET rfamily.enable_shapes;

-- On an edge PostGIS decides.
SELECT * FROM effort('ST_Contains(ST_Translate(ell(), 0.5, 0.5), geom)');

CALL fill('geometry(Point)', 'point', ', variant = rtree, build = insert');
VACUUM ANALYZE things;
SELECT * FROM effort();
CALL fill('geometry', 'point', ', variant = hilbert');
VACUUM ANALYZE things;
SELECT * FROM effort();
CALL fill('geometry', 'line', ', variant = rplus');
VACUUM ANALYZE things;
SELECT * FROM effort();

-- A row of another SRID gets PostGIS's error, if its box meets the argument's, as with GiST.
\set VERBOSITY terse
CREATE FUNCTION outcome(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text;
BEGIN
    ASSERT pg_temp.plan(query) ~ 'Index';
    EXECUTE query INTO result;
    RETURN result;
EXCEPTION WHEN internal_error THEN
    RETURN coalesce(substring(SQLERRM FROM 'mixed SRID'), SQLERRM);
END $$;
CREATE VIEW outcomes AS
SELECT condition, outcome('SELECT count(*) FROM things WHERE ' || condition) FROM unnest(ARRAY[
    'ST_Intersects(geom, ell())', 'ST_Contains(ell(), geom)', 'ST_DWithin(geom, ell(), 0.1)',
    'ST_Intersects(geom, ell(3857))', 'ST_Intersects(geom, ell()) AND id IS NOT NULL',
    'ST_SRID(geom) = 4326 AND ST_Intersects(geom, ell())',
    'ST_DWithin(geom, ell(3857), 0.1) AND ST_SRID(geom) = 3857']) condition;
CREATE FUNCTION beside_gist() RETURNS TABLE (condition text, rfamily text, gist text) LANGUAGE plpgsql AS $$
BEGIN
    CREATE TEMP TABLE ours AS SELECT row_number() OVER () AS n, * FROM outcomes;
    DROP INDEX by_geom;
    CREATE INDEX ON things USING gist (geom);
    RETURN QUERY SELECT o.condition, o.outcome, g.outcome FROM ours o JOIN outcomes g USING (condition)
                 ORDER BY n;
END $$;

-- Where the scan would skip it, where it would accept it, and beyond the box.
CALL fill('geometry(Point)', 'point');
BEGIN;
INSERT INTO things VALUES (-1, 'SRID=3857;POINT(40 40)');
SELECT * FROM beside_gist();
ROLLBACK;
CALL fill('geometry', 'point');
BEGIN;
INSERT INTO things VALUES (-1, 'SRID=3857;POINT(2 2)');
SELECT * FROM beside_gist();
ROLLBACK;
BEGIN;
INSERT INTO things VALUES (-1, 'SRID=3857;POINT(90 90)');
SELECT * FROM beside_gist();
ROLLBACK;

-- Rows that come while a cursor is open raise no error, though they are the table's first.
CALL fill('geometry(Point)', 'point');
CREATE TABLE probes AS SELECT n, ST_Translate(ell(), 0.5, 0.5) AS area FROM generate_series(1, 3) n;
TRUNCATE things;
BEGIN;
DECLARE joined CURSOR FOR
SELECT n, (SELECT count(*) FROM things WHERE ST_Intersects(geom, area)),
       (SELECT id FROM things ORDER BY geom <-> area LIMIT 1) FROM probes;
FETCH joined;
INSERT INTO things SELECT id, point FROM grid;
FETCH ALL joined;
COMMIT;

-- A cursor goes on with the rows that it saw, and the next statement sees the others.
CREATE PROCEDURE meanwhile(addition geometry, INOUT fetched int = 0, INOUT srids int[] = '{}',
                           INOUT afterwards text = NULL) LANGUAGE plpgsql AS $$
DECLARE
    found_geom geometry;
BEGIN
    FOR found_geom IN SELECT geom FROM things WHERE ST_Within(geom, ell()) LOOP
        fetched := fetched + 1;
        srids := array_remove(srids, ST_SRID(found_geom)) || ST_SRID(found_geom);
        INSERT INTO things SELECT -1, ST_Translate(addition, n % 5, n % 55)
        FROM generate_series(1, 100) n WHERE fetched = 1;
    END LOOP;
    afterwards := outcome('SELECT count(*) FROM things WHERE ST_Within(geom, ell())');
END $$;
VACUUM things;
CALL meanwhile('SRID=3857;POINT(0.5 0.5)');

-- Unlike a point, a line that is no line is not within the area that holds its box.
CALL fill('geometry', 'point');
CALL meanwhile('SRID=4326;LINESTRING(0.1 0.1, 0.2 0.2)');
INSERT INTO things VALUES (-2, 'SRID=4326;POLYGON((1 1, 1 1, 1 1, 1 1))'), (-3, 'SRID=4326;LINESTRING(2 2, 2 2)');
SELECT by_postgis FROM work('ST_Within(geom, ell())');

-- Some versions of ST_CoveredBy pass such a line anywhere in the area's box.
INSERT INTO things VALUES (-4, 'SRID=4326;LINESTRING(40 40, 40 40)');
SELECT condition, same, skips FROM unnest(ARRAY[
    'ST_CoveredBy(geom, ell())', 'ST_CoveredBy(geom, ell()) AND id <> 0']) condition, effort(condition);
SELECT skips FROM effort('ST_Covers(ell(), geom)');

-- An index that is emptied in place learns the SRID again.
BEGIN;
CALL fill('geometry(Point)', 'point');
INSERT INTO things VALUES (-1, 'SRID=4326;POINT(1 1)');
TRUNCATE things;
INSERT INTO things SELECT id, point FROM grid;
SELECT count, same, skips, by_postgis FROM effort();
COMMIT;

-- ALTER TABLE keeps the index when the type only gets wider.
CALL fill('geometry(Point, 4326)', 'point');
SELECT pg_relation_filenode('by_geom') AS file \gset
ALTER TABLE things ALTER geom TYPE geometry;
SELECT pg_relation_filenode('by_geom') = :file AS kept;
VACUUM ANALYZE things;
SELECT * FROM effort();
INSERT INTO things VALUES (-1, 'SRID=4326;LINESTRING(2 2, 40 40)'), (-2, 'SRID=4326;POINT Z (1 1 7)'),
    (-3, ST_Segmentize(ell(), 0.01)), (-4, 'SRID=4326;LINESTRING(30 30, 40 40)'), (-5, 'SRID=4326;POLYGON EMPTY');
VACUUM things;
SELECT * FROM effort();
SELECT query, c.* FROM unnest(ARRAY[
    'SELECT md5(ST_AsEWKB(geom)) FROM things WHERE geom && ST_MakeEnvelope(0, 0, 3, 3)',
    'SELECT geom <-> ST_Point(35.5, 35.5, 4326) FROM things ORDER BY 1']) query, pg_temp.compare(query) c;
SELECT rfamily_check('by_geom', true);
INSERT INTO things VALUES (-6, 'SRID=3857;POINT(40 40)');
SELECT outcome('SELECT count(*) FROM things WHERE ST_Intersects(geom, ell())');

-- A narrower type, or another SRID, builds it anew.
DELETE FROM things WHERE id < 0;
ALTER TABLE things ALTER geom TYPE geometry(Point, 3857) USING ST_SetSRID(geom, 3857);
VACUUM ANALYZE things;
SELECT * FROM effort('ST_Intersects(geom, ell(3857))');
SELECT outcome('SELECT count(*) FROM things WHERE ST_Intersects(geom, ell())');
ALTER TABLE things ALTER geom TYPE geometry(PointZ, 4326) USING ST_Force3D(ST_SetSRID(geom, 4326), 7);
VACUUM ANALYZE things;
SELECT * FROM effort();

-- A stored polygon changes between scans, as an argument and as a row.  Its box and size stay.
CALL fill('geometry(Point, 4326)', 'point');
CREATE TABLE zones (area geometry);
ALTER TABLE zones ALTER area SET STORAGE external;
CREATE INDEX ON zones USING rfamily (area);
CREATE FUNCTION half(corner float8) RETURNS geometry
RETURN ST_Segmentize(format('SRID=4326;POLYGON((-0.5 20, %s %1$s, 20 -0.5, -0.5 20))', corner)::geometry, 0.1);
PREPARE seen AS
SELECT (SELECT sum(id) FROM zones JOIN things ON ST_Intersects(area, geom)) AS as_argument,
       (SELECT count(*) FROM zones WHERE ST_Contains(area, ST_Point(1, 1, 4326))) AS as_row;
INSERT INTO zones VALUES (half(-0.5));
ANALYZE things, zones;
SELECT pg_temp.plan('EXECUTE seen');
EXECUTE seen;
BEGIN;
UPDATE zones SET area = half(20);
EXECUTE seen;
ROLLBACK;
EXECUTE seen;
DELETE FROM zones;
VACUUM zones;
EXECUTE seen;
INSERT INTO zones VALUES (half(20));
EXECUTE seen;
SELECT sum(id) FILTER (WHERE ST_Intersects(half(-0.5), point)) AS lower,
       sum(id) FILTER (WHERE ST_Intersects(half(20), point)) AS upper FROM grid;

-- The first query of a connection.
VACUUM things;
\c
SET search_path = gis_traits, public;
SET enable_seqscan = off;
SELECT count(*) FROM things WHERE ST_Intersects(geom, ell());
SELECT leaf_pages > 0 AS by_index, rows_by_shape >= 684 AS by_shape, rows_by_postgis FROM rfamily_counters();

SET client_min_messages = warning;
DROP SCHEMA gis_traits CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
