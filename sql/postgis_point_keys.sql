-- A column of type geometry(Point) has exact keys, where PostGIS's operators compare boxes of floats.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_point_keys;
SET search_path = gis_point_keys, public;
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

-- Floats, the doubles next to them and between them, and what no float can hold.
CREATE TABLE coordinates AS
SELECT row_number() OVER () AS n, x FROM unnest('{0, -0, 5e-324, -1e-50, 1e-45, 1.401298464324817e-45,
    1.1754943508222875e-38, 0.1, 0.100000001, 0.10000000149011612, 0.10000000149011613,
    0.9999999999999999, 1, 1.0000000000000002, 1.0000001192092896, 1.00000012, -1, -1.0000000000000002,
    -0.9999999999999999, 5000000.1, 5000000.2, 5000000.5, 16777217, 1e19, 1.7014117331926443e38,
    1.7014117e38, -1.7014117e38, 3.4028234663852886e38, 1e39, -1e300, Infinity, -Infinity, NaN}'::float8[]) x;

CREATE TABLE plain (id int GENERATED ALWAYS AS IDENTITY, geom geometry(Point));
INSERT INTO plain (geom)
SELECT ST_MakePoint(a.x, b.x) FROM coordinates a, coordinates b WHERE (a.n + b.n) % 3 = 0 OR a.n = b.n
UNION ALL VALUES (NULL), ('POINT EMPTY'::geometry), (postgis_addbbox('POINT(0.1 1)'));
CREATE TABLE indexed (id int, geom geometry(Point));
INSERT INTO indexed TABLE plain;

CREATE TABLE queries AS
SELECT id, geom::geometry FROM plain WHERE id % 7 = 0 OR id > (SELECT max(id) - 3 FROM plain)
UNION ALL
SELECT 1000 + 40 * a.n + b.n, ST_MakeLine(ST_MakePoint(a.x, b.x), ST_MakePoint(b.x, 1))
FROM coordinates a, coordinates b WHERE (a.n * 5 + b.n) % 31 = 0
UNION ALL VALUES (5000, 'POLYGON((0.1 0.1, 1 0.1, 1 1, 0.1 0.1))'::geometry), (5001, 'POLYGON EMPTY');
VACUUM ANALYZE plain, indexed, queries;

-- Each subquery is run for every query q.
CREATE TABLE cases (name, subquery, expected) AS
SELECT op, format('SELECT id FROM $table t WHERE t.geom %s q.geom ORDER BY id', op), NULL::text[]
FROM unnest(string_to_array('&& ~ @ ~= << &< &> >> <<| &<| |&> |>>', ' ')) op
UNION ALL
SELECT 'within ' || d, format('SELECT id FROM $table t WHERE ST_DWithin(t.geom, q.geom, %s) ORDER BY id', d), NULL
FROM unnest('{0, 1e-9, 1}'::text[]) d
UNION ALL
SELECT 'two conditions', 'SELECT id FROM $table t WHERE t.geom &< q.geom AND t.geom |&> q.geom ORDER BY id', NULL
UNION ALL
SELECT 'order by ' || op, format('SELECT t.geom %s q.geom FROM $table t ORDER BY 1', op), NULL
FROM unnest('{<->, <#>}'::text[]) op;

CREATE FUNCTION statement(test cases, tab text) RETURNS text LANGUAGE sql
RETURN format('SELECT array_agg(ARRAY(%s)::text ORDER BY q.id) FROM queries q',
              replace(test.subquery, '$table', tab));
CREATE FUNCTION answers(statement text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    result text[];
BEGIN
    EXECUTE statement INTO result;
    RETURN result;
END $$;
UPDATE cases c SET expected = answers(statement(c, 'plain'));
SELECT name AS matches_nothing FROM cases WHERE '{}' = ALL (expected);

-- A scan of the whole index, with a filter or a sort above it, would not test its keys.
CREATE FUNCTION searches_by(scan text, statement text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || statement INTO plan;
    RETURN EXISTS (SELECT FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Index Name"))') node
                   WHERE node ? 'Order By' OR (node ? 'Index Cond' AND node ->> 'Node Type' = scan));
END $$;

CREATE FUNCTION check_index(definition text, scan text) RETURNS TABLE (verdict text, count bigint)
LANGUAGE plpgsql SET enable_seqscan = on SET enable_indexscan = on SET enable_bitmapscan = on AS $$
BEGIN
    PERFORM pg_temp.allow_only(CASE WHEN scan ~ 'Bitmap' THEN 'bitmap' ELSE 'index' END);
    EXECUTE 'CREATE INDEX by_geom ON indexed USING rfamily (geom) ' || definition;
    PERFORM rfamily_check('by_geom'::text::regclass, true);
    RETURN QUERY
    SELECT CASE WHEN NOT searches_by(scan, statement(c, 'indexed')) THEN 'index not used for ' || name
                WHEN answers(statement(c, 'indexed')) IS DISTINCT FROM expected THEN 'wrong answer for ' || name
                ELSE 'agrees' END, count(*)
    FROM cases c WHERE scan !~ 'Bitmap' OR name !~ 'order' GROUP BY 1 ORDER BY 1;
    DROP INDEX by_geom;
END $$;

SELECT definition, scan, c.* FROM (VALUES
    ('WITH (variant = rstar)', 'Index Scan'),
    ('INCLUDE (id) WITH (variant = rstar, max_entries = 8)', 'Index Only Scan'),
    ('WITH (variant = rtree, build = insert, max_entries = 8)', 'Bitmap Index Scan'),
    ('WITH (variant = hilbert, build = insert, max_entries = 8)', 'Index Scan'),
    ('INCLUDE (id) WITH (variant = rplus, build = insert, max_entries = 8)', 'Index Only Scan')
    ) v (definition, scan), check_index(definition, scan) c;

-- An index-only scan gives back every bit of a point, and its SRID.
CREATE FUNCTION heap_pages(query text) RETURNS bigint LANGUAGE plpgsql
SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
    before bigint;
BEGIN
    EXECUTE 'PREPARE counted AS ' || query;
    EXECUTE 'EXPLAIN EXECUTE counted';
    before := pg_stat_get_xact_blocks_fetched('indexed'::text::regclass);
    EXECUTE 'EXECUTE counted';
    DEALLOCATE counted;
    RETURN pg_stat_get_xact_blocks_fetched('indexed'::text::regclass) - before;
END $$;
CREATE VIEW bits AS SELECT ST_AsEWKB(geom), ST_SRID(geom), geom IS NULL FROM indexed;
CREATE VIEW near AS SELECT ST_AsEWKB(geom) FROM indexed WHERE geom && ST_MakeEnvelope(-2, -2, 2, 2);
CREATE VIEW nearest AS SELECT geom <#> ST_Point(1, 1) FROM indexed ORDER BY 1;
CREATE VIEW comparisons AS
SELECT query, c.* FROM unnest('{TABLE bits, TABLE near, SELECT * FROM nearest ORDER BY 1}'::text[]) query,
                       pg_temp.compare(query) c;

CREATE INDEX by_geom ON indexed USING rfamily (geom);
TABLE comparisons;

-- One SRID that the type does not give, then several.
UPDATE indexed SET geom = ST_SetSRID(geom, 999999);
VACUUM indexed;
REINDEX INDEX by_geom;
TABLE comparisons;
UPDATE indexed SET geom = ST_SetSRID(geom, id % 3 * 2000);
VACUUM indexed;
TABLE comparisons;

-- Only the keys of one SRID spare the visits to the table.  Two are for the visibility map.
DELETE FROM indexed WHERE NOT (abs(ST_X(geom)) < 1e30 AND abs(ST_Y(geom)) < 1e30);
VACUUM indexed;
SELECT heap_pages('TABLE near') > 2 AS visits_the_table;
UPDATE indexed SET geom = ST_SetSRID(geom, 4326);
VACUUM indexed;
REINDEX INDEX by_geom;
SELECT heap_pages('TABLE near') > 2 AS visits_the_table;
DROP VIEW comparisons, bits, near, nearest;

-- A point with Z or M, or an expression, has no exact key.  A domain's has.
CREATE DOMAIN place AS geometry(Point, 4326);
CREATE TABLE kinds (z geometry(PointZ), m geometry(PointM), d place, g geometry);
INSERT INTO kinds VALUES ('POINT Z (1 2 3)', 'POINT M (1 2 3)', 'SRID=4326;POINT(1 2)', 'POINT(1 2)');
SELECT format('CREATE INDEX ON kinds USING rfamily (%s)', key)
FROM unnest('{z, m, d, g, (g::geometry(Point))}'::text[]) key \gexec
SELECT pg_get_indexdef(indexrelid, 1, true) AS key,
       pg_index_column_has_property(indexrelid, 1, 'returnable') AS returnable
FROM pg_index WHERE indrelid = 'kinds'::regclass ORDER BY indexrelid;
VACUUM kinds;
SELECT * FROM pg_temp.compare($$SELECT ST_AsEWKB(d) FROM kinds WHERE d && ST_MakeEnvelope(0, 0, 3, 3)$$);

DROP SCHEMA gis_point_keys CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
