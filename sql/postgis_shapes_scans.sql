-- ST_Intersects and its like through an index, against a sequential scan and with shapes off.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_scans;
SET search_path = gis_scans, public;
SET jit = off;
SET max_parallel_workers_per_gather = 0;
\set ECHO none
\i sql/include/shapes.sql
\i sql/include/shapes_scans.sql

-- A few cases go through every index.  A soak has all the cases, and spreads them over the indexes.
\set soak ''
\getenv soak RFAMILY_SOAK
SELECT CASE WHEN :'soak' = '' THEN 24 ELSE 1 END AS one_in, :'soak' <> '' AS spread \gset
CALL choose_cases(:one_in);
SELECT format('CALL lay_out(%L)', layout), 'VACUUM ANALYZE indexed',
       format('CALL try_layout(%L, %L)', layout, :'spread')
FROM layouts \gexec
\set ECHO all

SELECT * FROM faults LIMIT 20;
SELECT count(*) AS never_tried FROM (SELECT id FROM cases EXCEPT SELECT case_id FROM outcomes WHERE way <> 'shapes off') c;

-- Few cases end in an error, and many find rows.
SELECT layout, avg((nrows IS NOT NULL)::int) > 0.6 AS answered, avg((nrows > 0)::int) > 0.25 AS found
FROM outcomes GROUP BY layout ORDER BY layout COLLATE "C";
SELECT way, bool_or(nrows > 0) AS found FROM outcomes GROUP BY way ORDER BY way COLLATE "C";
SELECT count(DISTINCT call) AS calls FROM outcomes JOIN cases ON id = case_id WHERE nrows > 0;

-- One scan serves many arguments in turn, alone and with other conditions on the column.
CALL lay_out('points');
CREATE INDEX by_geom ON indexed USING rfamily (geom) INCLUDE (id) WITH (max_entries = 8);
VACUUM ANALYZE indexed;
CREATE TABLE zones AS
SELECT id, geom AS a, ST_Translate(geom, 1, 2) AS b FROM figures WHERE id IN (2, 3, 6, 10, 11)
UNION ALL VALUES (0, NULL::geometry, 'POLYGON EMPTY'::geometry);
ANALYZE zones;
CREATE FUNCTION joined(tab text, clause text) RETURNS text LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    before constant bigint := (SELECT leaf_pages FROM rfamily_counters());
    result text;
BEGIN
    EXECUTE format('SELECT array_agg(r ORDER BY r)
                    FROM (SELECT z.id, count(t.id), sum(t.id) FROM zones z LEFT JOIN %s t ON %s GROUP BY 1) r',
                   tab, clause) INTO result;
    ASSERT (SELECT leaf_pages > before FROM rfamily_counters()) = (tab = 'indexed');
    RETURN result;
END $$;
SELECT clause, joined('indexed', clause) = joined('plain_points', clause) AS same FROM unnest(ARRAY[
    'ST_Contains(a, geom)',
    'ST_DWithin(geom, a, z.id / 100.0)',
    'ST_Intersects(geom, a) AND ST_Within(geom, b)',
    'ST_Intersects(geom, a) AND NOT ST_Within(geom, b)',
    'ST_Intersects(geom, a) OR ST_Within(geom, b)',
    'ST_Intersects(geom, a) AND geom && b',
    'geom &< ST_Point(5, 5) AND ST_Intersects(geom, a)',
    'geom @@ rfamily_within(a) AND geom @@ rfamily_intersects(b)',
    'geom @ b AND geom @@ rfamily_within(a) AND geom |>> ST_Point(4, 4)']) clause;

-- Only a test build can take the margin away.  That must be noticed.
SELECT count(*) = 1 AS test_build FROM pg_settings WHERE name = 'rfamily.test_break' \gset
\set ECHO none
\if :test_build
SET rfamily.test_break = shape_margin;
SELECT 'Nothing is wrong without the margin' AS fault
WHERE NOT EXISTS (SELECT FROM cases c, ways w
                  WHERE class = 'points' AND way = 'index-only' AND fault(c, scan(c, w, 0)) IS NOT NULL)
\g (tuples_only=on format=unaligned)
RESET rfamily.test_break;
\endif
\set ECHO all

DROP SCHEMA gis_scans CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
