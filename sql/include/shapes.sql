-- Seeded geometries on which shapes could go wrong, for any test that has PostGIS.
--
--   figures (id, kind, geom)     lines, areas and the rest, all about the square from 0 to 10
--   spots (id, figure, geom)     points on and just off the vertices and edges of each figure
--   sticks (id, figure, geom)    short lines and small areas that start at such points
--   predicates                   each PostGIS call, with the condition that stands for it
--   opinions(call, r, g, d)      what PostGIS says of a pair, by each of its ways
--   seed()                       RFAMILY_SEED, which shifts what is tried on them
SELECT setseed(0.13) \gset

\set seed 1
\getenv seed RFAMILY_SEED
CREATE FUNCTION seed() RETURNS bigint LANGUAGE sql IMMUTABLE RETURN :'seed'::bigint;

-- The next double up or down.
CREATE FUNCTION nudged(x float8, ulps int) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN CASE WHEN x = 0 THEN ulps * 1e-300::float8
            ELSE x + ulps * 2::float8 ^ (floor(ln(abs(x)) / ln(2::float8)) - 52) END;

CREATE FUNCTION distance_or_1(a geometry, b geometry) RETURNS float8 LANGUAGE plpgsql AS $$
BEGIN
    RETURN coalesce(nullif(nullif(ST_Distance(a, b), 'NaN'), 'Infinity'), 1);
EXCEPTION WHEN internal_error THEN
    RETURN 1;
END $$;

-- A ring with a ragged edge.  With two turns it crosses itself, and winds twice round its middle.
CREATE FUNCTION ragged(x float8, y float8, radius float8, vertices int, turns int = 1)
RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_AddPoint(line, ST_StartPoint(line))
        FROM (SELECT ST_MakeLine(ST_MakePoint(x + r * cos(a), y + r * sin(a)) ORDER BY a)
              FROM (SELECT 2 * pi() * turns * n / vertices, radius * (0.8 + 0.2 * random())
                    FROM generate_series(1, vertices) n) v (a, r)) l (line));

-- The text form refuses some geometries that the stored form can hold.
CREATE FUNCTION stored(geometry) RETURNS bytea LANGUAGE internal STRICT AS 'byteasend';
CREATE FUNCTION from_stored(bytea) RETURNS geometry LANGUAGE internal STRICT AS 'byteasend';
CREATE FUNCTION as_ring(line geometry) RETURNS geometry LANGUAGE sql
RETURN from_stored(overlay(stored(postgis_addbbox(line))
    PLACING substr(stored('POLYGON((0 0, 1 0, 1 1, 0 0))'), 21, 8)
            || substr(stored(postgis_addbbox(line)), 25, 4) || '\x00000000'::bytea FROM 21 FOR 8));

CREATE TABLE figures (id int GENERATED ALWAYS AS IDENTITY, kind text, geom geometry);
INSERT INTO figures (kind, geom) VALUES
    ('valid', 'POLYGON((1 1, 9 1, 9 9, 1 9, 1 1))'),
    ('valid', 'POLYGON((0.1 0.3, 9.7 1.1, 4.3 9.9, 0.1 0.3))'),
    ('valid', 'POLYGON((0 0, 10 0, 10 10, 7 10, 7 3, 7 3, 3 3, 3 10, 0 10, 0 0))'),
    ('valid', 'POLYGON((0 0, 10 0, 10 10, 0 10, 0 0), (2 2, 2 8, 8 8, 8 2, 2 2))'),
    ('valid', 'POLYGON((0 0, 10 0, 10 10, 0 10, 0 0), (0 5, 5 8, 5 2, 0 5))'),
    ('valid', 'MULTIPOLYGON(((0 0, 10 0, 10 10, 0 10, 0 0), (2 2, 2 8, 8 8, 8 2, 2 2)),
                            ((4 4, 6 4, 6 6, 4 6, 4 4)))'),
    ('valid', ST_MakePolygon(ragged(5, 5, 5, 40))),
    ('valid', ST_MakePolygon(ragged(5, 5, 5, 300), ARRAY[ragged(3, 5, 1, 20), ragged(7, 5, 1, 50)])),
    ('valid', (SELECT ST_Collect(ST_MakePolygon(ragged(n % 5 * 2 + 1, n / 5 * 2 + 1, 0.9, 7)))
               FROM generate_series(0, 24) n)),
    ('compressed', ST_Segmentize('POLYGON((0 0, 8 0, 8 8, 4 4, 0 8, 0 0))'::geometry, 1 / 16.0)),
    ('external', ST_MakePolygon(ragged(5, 5, 5, 700), ARRAY[ragged(5, 5, 2, 30)])),
    ('bow tie', 'POLYGON((0 0, 10 10, 10 0, 0 10, 0 0))'),
    ('wound twice', ST_MakePolygon(ragged(5, 5, 5, 41, 2))),
    ('wound twice', 'POLYGON((1 1, 9 1, 9 9, 1 9, 1 1, 9 1, 9 9, 1 9, 1 1))'),
    ('spike', 'POLYGON((1 1, 6 1, 6 4, 10 4, 6 4, 6 9, 1 9, 1 1))'),
    ('self-touching', 'POLYGON((0 0, 10 0, 10 10, 5 10, 8 4, 2 4, 5 10, 0 10, 0 0))'),
    ('collapsed', 'POLYGON((1 1, 9 9, 9 9, 1 1))'),
    ('collapsed', 'POLYGON((1 1, 5 5, 9 9, 1 1))'),
    ('collapsed', 'MULTIPOLYGON(((0 0, 6 0, 6 6, 0 6, 0 0), (2 2, 2 2, 2 2, 2 2)),
                                ((7 7, 9 9, 7 7, 7 7)))'),
    ('hole outside', 'POLYGON((0 0, 4 0, 4 4, 0 4, 0 0), (6 6, 9 6, 9 9, 6 9, 6 6))'),
    ('hole outside', 'POLYGON((0 0, 10 0, 0 10, 0 0), (6 6, 9 6, 9 9, 6 9, 6 6))'),
    ('hole crossing', 'POLYGON((0 0, 10 0, 0 10, 0 0), (3 3, 8 3, 8 8, 3 8, 3 3))'),
    ('hole around', 'POLYGON((3 3, 7 3, 7 7, 3 7, 3 3), (0 0, 10 0, 10 10, 0 10, 0 0))'),
    ('holes overlap', 'POLYGON((0 0, 10 0, 10 10, 0 10, 0 0), (1 1, 6 1, 6 6, 1 6, 1 1),
                               (4 4, 9 4, 9 9, 4 9, 4 4))'),
    ('holes nested', 'POLYGON((0 0, 10 0, 10 10, 0 10, 0 0), (1 1, 9 1, 9 9, 1 9, 1 1),
                              (3 3, 7 3, 7 7, 3 7, 3 3))'),
    ('parts overlap', 'MULTIPOLYGON(((0 0, 7 0, 7 7, 0 7, 0 0)), ((3 3, 10 3, 10 10, 3 10, 3 3)))'),
    ('parts nested', 'MULTIPOLYGON(((0 0, 10 0, 10 10, 0 10, 0 0)), ((3 3, 7 3, 7 7, 3 7, 3 3)))'),
    ('parts adjacent', 'MULTIPOLYGON(((0 0, 5 0, 5 9, 0 9, 0 0)), ((5 0, 9 0, 9 9, 5 9, 5 0)))'),
    ('short edge', 'POLYGON((2 0, 10 0, 10 5, 10 5.0000000000001, 10 10, 6 10, 2 0))'),
    ('unclosed', as_ring('LINESTRING(0 0, 10 0, 10 10, 0 10, 0 5)')),
    ('too few vertices', as_ring('LINESTRING(0 0, 10 10, 0 0)')),
    ('line', 'LINESTRING(0.1 0.3, 9.7 8.9)'),
    ('line', 'LINESTRING(0 5, 5 5, 5 5, 5 10)'),
    ('line', ragged(5, 5, 4, 100)),
    ('line', ST_Multi(ragged(5, 5, 5, 700, 3))),
    ('line', 'MULTILINESTRING((0 0, 10 10), (0 10, 10 0), (5 5, 5 0))'),
    ('no length', 'LINESTRING(5 5, 5 5)'),
    ('no length', 'MULTILINESTRING((2 2, 2 2), (4 4, 8 4))'),
    ('point', 'POINT(5 5)'),
    ('point', postgis_addbbox('POINT(0.1 0.3)')),
    ('point', 'MULTIPOINT(2 2, 5 5, 9 1)'),
    ('point', ST_Points(ragged(5, 5, 3, 30))),
    ('Z and M', 'POLYGON Z ((1 1 5, 9 2 6, 5 9 7, 1 1 8))'),
    ('Z and M', ST_Force4D(ST_MakePolygon(ragged(5, 5, 5, 60)), 3, 4)),
    ('Z and M', 'LINESTRING M (0 0 1, 5 5 2, 10 0 3)'),
    ('Z and M', 'POINT ZM (5 5 1 2)'),
    ('no box', postgis_dropbbox('POLYGON((1 1, 9 2, 5 9, 1 1))')),
    ('collection', 'GEOMETRYCOLLECTION(POLYGON((0 0, 6 0, 6 6, 0 0)), LINESTRING(1 9, 9 9), POINT(8 2))'),
    ('collection', 'TIN(((0 0, 9 0, 0 9, 0 0)), ((9 0, 9 9, 0 9, 9 0)))'),
    ('collection', 'TRIANGLE((0 0, 9 0, 0 9, 0 0))'),
    ('curve', 'CIRCULARSTRING(0 5, 5 10, 10 5)'),
    ('curve', 'CURVEPOLYGON(CIRCULARSTRING(1 5, 9 5, 1 5))'),
    ('empty', 'POINT EMPTY'), ('empty', 'LINESTRING EMPTY'), ('empty', 'POLYGON EMPTY'),
    ('empty', 'MULTIPOLYGON EMPTY'), ('empty', 'GEOMETRYCOLLECTION EMPTY'),
    -- With the empty line first, GEOS crashes on whether a rectangle contains this.
    ('empty member', 'MULTILINESTRING((0 0, 10 10), EMPTY)'),
    ('other SRID', 'SRID=4326;POLYGON((1 1, 9 2, 5 9, 1 1))'),
    ('other SRID', 'SRID=4326;POINT(50 50)'),
    ('other SRID', 'SRID=4326;POINT EMPTY'),
    ('not finite', ST_MakePoint('NaN', 5)),
    ('not finite', ST_MakePoint('Infinity', 5)),
    ('not finite', ST_MakeLine(ARRAY[ST_MakePoint(0, 0), ST_MakePoint(5, 'NaN'), ST_MakePoint(9, 9)])),
    ('huge', 'POLYGON((-1e30 -1e30, 1e30 -1e30, 5 1e30, -1e30 -1e30))'),
    ('huge', 'POLYGON((-1e15 -1e15, 1e15 1e15, -1e15 1e15, -1e15 -1e15))'),
    ('false rectangle', 'POLYGON((0 0, 10 0, 0 0, 0 10, 0 0))'),
    ('false rectangle', 'POLYGON((1 1, 1 9, 9 9, 1 9, 1 1))');

-- Up to six edges of each figure, taken evenly.
CREATE TABLE spots AS
WITH vertices AS (
    SELECT id, v.geom AS a, lead(v.geom, 1, v.geom) OVER w AS b, row_number() OVER w AS n,
           ST_NPoints(f.geom) AS total
    FROM figures f, ST_DumpPoints(f.geom) v
    WHERE kind NOT IN ('not finite', 'other SRID', 'empty member') WINDOW w AS (PARTITION BY id ORDER BY v.path)
), places (figure, x, y) AS (
    SELECT id, ST_X(a) + t * (ST_X(b) - ST_X(a)), ST_Y(a) + t * (ST_Y(b) - ST_Y(a))
    FROM vertices, unnest('{0, 0.5, 0.3}'::float8[]) t
    WHERE n % ((total + 5) / 6) = 0
), points (figure, geom) AS (
    SELECT figure, ST_MakePoint(nudged(x, dx), nudged(y, dy))
    FROM places, (VALUES (0, 0), (1, 0), (0, -1)) ulps (dx, dy)
    UNION ALL -- level with a vertex, so that a ray goes through it
    SELECT figure, ST_MakePoint(x - 3 * random(), y) FROM places
    UNION ALL
    SELECT id, ST_MakePoint(11 * random() - 0.5, 11 * random() - 0.5) FROM figures, generate_series(1, 24)
    UNION ALL
    SELECT id, ST_MakePoint(x, 5) FROM figures, generate_series(1, 9, 2) x
)
SELECT (row_number() OVER ())::int AS id, * FROM points;

CREATE TABLE sticks AS
SELECT id, figure, CASE id / 2 % 6
    WHEN 0 THEN ST_MakeLine(geom, other)
    WHEN 1 THEN ST_MakeLine(ST_Translate(geom, dx, dy), geom)
    WHEN 2 THEN ST_MakeLine(ARRAY[ST_Translate(geom, dx, dy), other, ST_Translate(geom, dy, dx)])
    WHEN 3 THEN ST_MakeEnvelope(ST_X(geom), ST_Y(geom), ST_X(geom) + abs(dx), ST_Y(geom) + abs(dy))
    WHEN 4 THEN ST_MakePolygon(ST_MakeLine(ARRAY[geom, ST_Translate(geom, dx, dy),
                                                 ST_Translate(geom, -dy, dx), geom]))
    ELSE ST_Collect(geom, ST_Translate(geom, dx, dy)) END AS geom
FROM (SELECT *, lag(geom, 1, geom) OVER (PARTITION BY figure ORDER BY id) AS other,
             3 * random() - 1.5 AS dx, 3 * random() - 1.5 AS dy
      FROM spots WHERE id % 2 = 0) s;

-- In terms of a row r, an argument g and a distance d.
CREATE TABLE predicates (call, condition) AS VALUES
    ('ST_Intersects(r, g)', 'r @@ rfamily_intersects(g)'),
    ('ST_Intersects(g, r)', 'r @@@ rfamily_intersects(g)'),
    ('ST_Contains(r, g)', 'r @@ rfamily_contains(g)'),
    ('ST_Within(g, r)', 'r @@@ rfamily_contains(g)'),
    ('ST_Within(r, g)', 'r @@ rfamily_within(g)'),
    ('ST_Contains(g, r)', 'r @@@ rfamily_within(g)'),
    ('ST_Covers(r, g)', 'r @@ rfamily_covers(g)'),
    ('ST_CoveredBy(g, r)', 'r @@@ rfamily_covers(g)'),
    ('ST_CoveredBy(r, g)', 'r @@ rfamily_coveredby(g)'),
    ('ST_Covers(g, r)', 'r @@@ rfamily_coveredby(g)'),
    ('ST_ContainsProperly(r, g)', 'r @@ rfamily_containsproperly(g)'),
    ('ST_ContainsProperly(g, r)', 'r @@@ rfamily_withinproperly(g)'),
    ('ST_DWithin(r, g, d)', 'r @@ rfamily_dwithin(g, d)'),
    ('ST_DWithin(g, r, d)', 'r @@@ rfamily_dwithin(g, d)');

CREATE FUNCTION with_operands(call text, r text, g text, d text) RETURNS text LANGUAGE sql
RETURN format(regexp_replace(regexp_replace(regexp_replace(call,
    '\mr\M', '%1$s'), '\mg\M', '%2$s'), '\md\M', '%3$s'), r, g, d);

-- What PostGIS says of one pair: at first, and once it has prepared either side.  NULL is an error.
CREATE FUNCTION opinions(call text, r geometry, g geometry, d float8) RETURNS bool[]
LANGUAGE plpgsql AS $$
DECLARE
    operands constant geometry[] := ARRAY[r, ST_Translate(r, 1e-3, 0), g, ST_Translate(g, 1e-3, 0)];
    opinions bool[];
    turns int[];
    opinion bool;
BEGIN
    -- Three calls in a row, the last of them on the pair.  The operand that comes again is prepared.
    -- PostGIS 3.4 has yet another way for the second of two calls on the same pair.
    FOREACH turns SLICE 1 IN ARRAY '{{0,0,0,0,1,3}, {1,3,1,4,1,3}, {1,3,2,3,1,3}, {0,0,1,3,1,3}}'::int[] LOOP
        BEGIN
            EXECUTE format('SELECT (array_agg(%s))[3] FROM generate_series(1, 5, 2) n',
                           with_operands(call, '$1[$2[n]]', '$1[$2[n + 1]]', '$3'))
            INTO opinion USING operands, turns, d;
        EXCEPTION WHEN internal_error THEN
            opinion := NULL;
        END;
        opinions := opinions || opinion;
    END LOOP;
    RETURN opinions;
END $$;
