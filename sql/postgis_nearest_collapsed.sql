-- A line or an area of no size has the key of a point, but PostGIS measures to it in other ways.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_collapsed;
SET search_path = gis_collapsed, public;
SET jit = off;
\set ECHO none
\i sql/include/postgis_compare.sql
\set ECHO all

CREATE FUNCTION corner(n int, salt int) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN ST_MakePoint(pick('{-9, -7, -4, -1, 0, 2, 3, 8}', n, salt), pick('{-8, -6, -2, 1, 5, 6, 9}', n, -salt),
                    pick('{-5, 0, 3}', n, salt + 10));

CREATE TABLE queries AS
SELECT n AS id, 1 AS grade, CASE n % 8
    WHEN 0 THEN a
    WHEN 1 THEN ST_Collect(a, b)
    WHEN 2 THEN ST_MakeLine(a, a)
    WHEN 3 THEN ST_MakePolygon(ST_MakeLine(ARRAY[a, a, a, a]))
    WHEN 4 THEN ST_MakeLine(a, b)
    WHEN 5 THEN ST_MakeLine(ARRAY[a, b, c])
    ELSE ST_MakePolygon(ST_MakeLine(ARRAY[a, b, c, a])) END AS geom
FROM generate_series(1, 64) n, corner(n, 1) a, corner(n, 2) b, corner(n, 3) c;

-- One form to a table, so that each meets the traits that it alone gives an index.
CREATE FUNCTION check_form(form geometry, type text, opclass text, operator text)
RETURNS TABLE (verdict text, count bigint) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE plain (geom %s); CREATE TABLE indexed (LIKE plain)', type);
    INSERT INTO plain SELECT ST_Translate(form, n % 4 * 3 - 5, n / 4 * 3 - 3, n % 3) FROM generate_series(0, 11) n;
    INSERT INTO indexed TABLE plain;
    INSERT INTO cases VALUES ('order under nothing', 1, format(
        'SELECT t.geom %s q.geom::%s FROM $table t ORDER BY 1', operator, type));
    RETURN QUERY SELECT 'nothing found', 1::bigint FROM learn_answers();
    RETURN QUERY SELECT * FROM check_index('geom ' || opclass, 'max_entries = 8', 'Index Scan');
    DROP TABLE plain, indexed;
    TRUNCATE cases;
END $$;

CREATE TABLE forms (name, form) AS VALUES
    ('point', 'POINT(0.5 0 0)'::geometry),
    ('two points', 'MULTIPOINT(0.5 0 0, 0.5 0 0)'),
    ('line', 'LINESTRING(0.5 0 0, 0.5 0 0)'),
    ('upright line', 'LINESTRING(0.5 0 0, 0.5 0 1)'),
    ('polygon', 'POLYGON((0.5 0 0, 0.5 0 0, 0.5 0 0, 0.5 0 0))'),
    ('collection', 'GEOMETRYCOLLECTION(POINT(0.5 0), LINESTRING(0.5 0, 0.5 0))');

SELECT name, c.* FROM forms, check_form(form, 'geometry', 'geometry_ops', '<->') c;
SELECT * FROM check_form('TRIANGLE((0.5 0, 0.5 0, 0.5 0, 0.5 0))', 'geometry', 'geometry_ops', '<->');
SELECT name, c.* FROM forms, check_form(form, 'geometry', 'geometry_ops_nd', '<<->>') c;
SELECT name, c.* FROM forms, check_form(form, 'geography', 'geography_ops', '<->') c;

DROP SCHEMA gis_collapsed CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
