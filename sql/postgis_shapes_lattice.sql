-- Shapes against PostGIS, on geometries that nobody chose.  With all vertices on a few points, rings
-- retrace, touch and cross themselves in every way, and meet the shortcuts that GEOS has for some.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_lattice;
SET search_path = gis_lattice, public;
SET jit = off;
\set ECHO none
\i sql/include/shapes.sql
\i sql/include/shapes_compare.sql
\set ECHO all
TRUNCATE figures, spots, sticks RESTART IDENTITY;

-- A line on a square lattice of so many points a side.
CREATE FUNCTION walk(vertices int, side int, pitch float8, origin float8) RETURNS geometry LANGUAGE sql
RETURN ST_MakeLine(ARRAY(SELECT ST_Point(origin + pitch * floor(random() * side),
                                         origin + pitch * floor(random() * side))
                         FROM generate_series(1, vertices)));
CREATE FUNCTION closed(line geometry) RETURNS geometry LANGUAGE sql
RETURN ST_AddPoint(line, ST_StartPoint(line));

CREATE FUNCTION any_figure(n int, side int, pitch float8, origin float8) RETURNS geometry LANGUAGE sql
RETURN (SELECT CASE n % 8
            WHEN 0 THEN ST_Points(a)
            WHEN 1 THEN a
            WHEN 2 THEN ST_Collect(a, b)
            WHEN 3 THEN ST_MakePolygon(closed(a), ARRAY[closed(b)])
            WHEN 4 THEN ST_Collect(ST_MakePolygon(closed(a)), ST_MakePolygon(closed(b)))
            WHEN 5 THEN ST_MakeEnvelope(ST_XMin(a), ST_YMin(a), ST_XMax(a), ST_YMax(a))
            ELSE ST_MakePolygon(closed(a)) END
        FROM walk(3 + n / 8 % 3, side, pitch, origin) a, walk(3, side, pitch, origin) b);

\set soak ''
\getenv soak RFAMILY_SOAK
SELECT CASE WHEN :'soak' = '' THEN 32 ELSE 200 END AS count,
       CASE WHEN :'soak' = '' THEN 8 ELSE 3 END AS one_in \gset

-- Every ring of four edges along the sides of a square, from one of its corners.
INSERT INTO figures (kind, geom)
SELECT 'square', ST_MakePolygon(closed(ST_MakeLine(ARRAY[corners[1], corners[b], corners[c], corners[d]])))
FROM (SELECT '{POINT(0 0):POINT(8 0):POINT(8 8):POINT(0 8)}'::geometry[]) s (corners),
     unnest('{2, 4}'::int[]) b, unnest('{1, 3}'::int[]) c, unnest('{2, 4}'::int[]) d
ORDER BY b, c, d;
INSERT INTO figures (kind, geom) SELECT 'any', any_figure(n, 3, 4, 0) FROM generate_series(1, :count) n;

-- Against each figure come the others, and smaller ones that mostly lie between its vertices.
INSERT INTO spots
SELECT n, id, ST_StartPoint(walk(2, 9, 1, 0)) FROM figures, generate_series(1, 8) n ORDER BY id, n;
INSERT INTO sticks
SELECT n, id, ST_Translate(any_figure(n, 3, 0.5, 0), floor(random() * 16) / 2, floor(random() * 16) / 2 + 0.25 * (n % 3))
FROM figures, generate_series(1, 24) n ORDER BY id, n;

CALL choose_cases(:one_in);
CALL ask_postgis();
CALL ask_shapes();
CALL ask_operators();
SELECT * FROM wrongly_decided LIMIT 20;
SELECT * FROM wrongly_passed_on LIMIT 20;
SELECT kind, class, bool_or(by_shape) AS some_pass, bool_or(NOT by_shape) AS some_fail,
       bool_or(by_shape IS NULL) AS some_in_doubt
FROM outcomes WHERE class <> 'figure' GROUP BY kind, class ORDER BY kind, class;

DROP SCHEMA gis_lattice CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
