-- The geometries of the generated queries, which follow from the psql variable "seed".
--
-- A world is a schema with three functions of a number: spot() is a point, area() is a polygon, and
-- sample() is anything that the world has.  Each world states what it leaves out.  Those are the
-- inputs on which PostGIS raises an error or is at odds with itself, so that there is no one answer.

CREATE FUNCTION draw(n int, salt int, choices int) RETURNS int IMMUTABLE PARALLEL SAFE
RETURN (hashint4extended(n, :seed * 1000::bigint + salt) & 1073741823) % choices;

CREATE FUNCTION one_of(n int, salt int, VARIADIC choices float8[]) RETURNS float8 IMMUTABLE PARALLEL SAFE
RETURN choices[1 + draw(n, salt, cardinality(choices))];

-- Guards that the planner cannot see into.  No world has this SRID.
CREATE FUNCTION usable(srid int) RETURNS bool IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql
AS 'BEGIN RETURN srid <> 4269; END';

CREATE FUNCTION alike(one int, other int) RETURNS bool IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql
AS 'BEGIN RETURN one = other; END';

-- Valid geometries that often touch, or miss by less than a float4 can tell.  Nothing touches within
-- rounding: coordinates have at most 26 bits, so the side of an edge that a vertex is on is exact.
CREATE SCHEMA valid;

CREATE FUNCTION valid.spot(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN ST_Point(draw(n, 1, 25) / 2.0 - 2 + one_of(n, 2, 0, 0, 0, 0, 1, -1) / 2 ^ 21,
                draw(n, 3, 25) / 2.0 - 2 + one_of(n, 4, 0, 0, 0, 0, 1, -1) / 2 ^ 21, 3857);

-- A figure that was drawn in the unit square, moved to a spot and enlarged.
CREATE FUNCTION placed(figure geometry, n int) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN ST_Affine(ST_SetSRID(figure, 3857), one_of(n, 5, 1, 2, 4, 8), 0, 0, one_of(n, 6, 1, 2, 4, 8),
                 ST_X(valid.spot(n)), ST_Y(valid.spot(n)));

CREATE FUNCTION ragged_ring(n int, vertices int) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN (SELECT ST_SnapToGrid(ST_MakeLine(ST_Point(0.5 + r * cos(a), 0.5 + r * sin(a)) ORDER BY i), 1 / 2 ^ 12)
        FROM generate_series(0, vertices) i,
             LATERAL (SELECT 2 * pi() * (i % vertices) / vertices,
                             0.4 + draw(n, 100 + i % vertices, 100) / 1000.0) v (a, r));

CREATE FUNCTION valid.area(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN placed(CASE draw(n, 7, 12)
        WHEN 0 THEN ST_MakePolygon(ragged_ring(n, 140))
        WHEN 1 THEN ST_MakePolygon(ragged_ring(n, 24))
        WHEN 2 THEN 'POLYGON((0 0, 1 0, 0 1, 0 0))'
        WHEN 3 THEN 'POLYGON((0.5 0, 1 0.5, 0.5 1, 0 0.5, 0.5 0))'
        WHEN 4 THEN 'POLYGON((0 0, 1 0, 1 0.25, 0.25 0.25, 0.25 0.25, 0.25 1, 0 1, 0 0))'
        WHEN 5 THEN 'POLYGON((0 0, 1 0, 1 1, 0 1, 0 0), (0.25 0.25, 0.75 0.25, 0.75 0.75, 0.25 0.75, 0.25 0.25))'
        WHEN 6 THEN 'POLYGON((0 0, 1 0, 1 1, 0 1, 0 0), (0 0.5, 0.5 0.75, 0.5 0.25, 0 0.5))'
        WHEN 7 THEN 'MULTIPOLYGON(((0 0, 0.5 0, 0.5 0.5, 0 0.5, 0 0)), ((0.5 0.5, 1 0.5, 1 1, 0.5 0.5)))'
        WHEN 8 THEN ST_Segmentize('POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))'::geometry, 1 / 8.0)
        ELSE 'POLYGON((0 0, 1 0, 1 1, 0 1, 0 0))' END, n);
END $$;

CREATE FUNCTION valid.sample(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE draw(n, 8, 20)
        WHEN 0 THEN (ARRAY[NULL, 'SRID=3857;POINT EMPTY', 'SRID=3857;LINESTRING EMPTY',
                           'SRID=3857;POLYGON EMPTY']::geometry[])[1 + draw(n, 9, 4)]
        WHEN 1 THEN valid.spot(n)
        WHEN 2 THEN valid.spot(n)
        WHEN 3 THEN postgis_addbbox(valid.spot(n))
        WHEN 4 THEN ST_Force4D(valid.spot(n))
        WHEN 5 THEN placed('MULTIPOINT(0 0, 1 1, 0.5 0)', n)
        WHEN 6 THEN placed('LINESTRING(0 0, 1 0)', n)
        WHEN 7 THEN placed('LINESTRING(0 1, 1 0)', n)
        WHEN 8 THEN placed('LINESTRING(0 0, 0 1, 0 1, 1 1)', n)
        WHEN 9 THEN placed('MULTILINESTRING((0 0, 1 1), (0 1, 1 0))', n)
        WHEN 10 THEN placed(ragged_ring(n, 40), n)
        WHEN 11 THEN ST_Force3DM(valid.area(n))
        WHEN 12 THEN postgis_dropbbox(valid.area(n))
        ELSE valid.area(n) END;
END $$;

-- Collections, which most of GEOS's predicates refuse.  Members are apart, or GEOS would fail.
CREATE SCHEMA compound;
CREATE FUNCTION compound.spot(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN valid.spot(n);
CREATE FUNCTION compound.area(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN valid.area(n);

CREATE FUNCTION compound.sample(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE draw(n, 10, 10)
        WHEN 0 THEN 'SRID=3857;GEOMETRYCOLLECTION EMPTY'
        WHEN 1 THEN placed('GEOMETRYCOLLECTION(POLYGON((0 0, 0.5 0, 0 0.5, 0 0)), LINESTRING(0 1, 1 1), POINT(1 0))', n)
        WHEN 2 THEN placed('GEOMETRYCOLLECTION(POINT(0 1), GEOMETRYCOLLECTION(LINESTRING(0 0, 1 1)))', n)
        WHEN 3 THEN ST_ForceCollection(valid.area(n))
        ELSE valid.sample(n) END;
END $$;

-- Curves.  No distance is asked of them, since PostGIS gives some arcs one of 0 to what they do not touch.
CREATE SCHEMA curved;
CREATE FUNCTION curved.spot(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN valid.spot(n);
CREATE FUNCTION curved.area(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN valid.area(n);

CREATE FUNCTION curved.sample(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE draw(n, 19, 8)
        WHEN 0 THEN placed('CIRCULARSTRING(0 0, 0.375 0.625, 1 0)', n)
        WHEN 1 THEN placed('COMPOUNDCURVE(CIRCULARSTRING(0 0, 0.375 0.625, 1 0), (1 0, 1 1))', n)
        WHEN 2 THEN placed('CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(0 0, 0.375 0.625, 1 0), (1 0, 0 0)))', n)
        ELSE valid.sample(n) END;
END $$;

-- Invalid geometries, and those that are not finite.  Only boxes and distances are asked of them,
-- since GEOS answers in two ways.  No large geometry has a NaN, which its box would not show.
CREATE SCHEMA invalid;
CREATE FUNCTION invalid.area(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE RETURN valid.area(n);

CREATE FUNCTION invalid.spot(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN CASE draw(n, 11, 30)
    WHEN 0 THEN ST_Point(one_of(n, 12, 'NaN', 'Infinity', '-Infinity', 1e39), ST_Y(valid.spot(n)), 3857)
    WHEN 1 THEN ST_Point(ST_X(valid.spot(n)), one_of(n, 12, 'NaN', 1e30, 1e-50, '-0'), 3857)
    ELSE valid.spot(n) END;

CREATE FUNCTION invalid.sample(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE draw(n, 13, 20)
        WHEN 0 THEN placed('POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))', n)
        WHEN 1 THEN placed('POLYGON((0 0, 1 0, 0 0, 0 1, 0 0))', n)
        WHEN 2 THEN placed('POLYGON((0 0, 0 0, 0 0, 0 0))', n)
        WHEN 3 THEN placed('LINESTRING(0 0, 0 0)', n)
        WHEN 4 THEN placed('POLYGON((0 0, 1 0, 1 1, 0 1, 0 0, 1 0, 1 1, 0 1, 0 0))', n)
        WHEN 5 THEN placed('MULTIPOLYGON(((0 0, 1 0, 1 1, 0 1, 0 0)), ((0.25 0.25, 0.75 0.25, 0.5 0.75, 0.25 0.25)))', n)
        WHEN 6 THEN ST_Point(one_of(n, 14, 'NaN', 'Infinity', 1e39), one_of(n, 15, 'NaN', 1, '-Infinity'), 3857)
        WHEN 7 THEN ST_MakeLine(valid.spot(n), ST_Point(one_of(n, 14, 'NaN', 'Infinity', 1e39), 1, 3857))
        ELSE valid.sample(n) END;
END $$;

-- XY, XYZ, XYM and XYZM together.  Polygons are level, since PostGIS measures to a plane through them.
-- No line has both a Z and an M, and nothing empty has an M: <<->> can crash PostGIS 3.3 on those.
CREATE SCHEMA volume;

CREATE FUNCTION volume.spot(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN ST_Force3DZ(valid.spot(n), draw(n, 16, 4));

CREATE FUNCTION volume.area(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN ST_Force3DZ(valid.area(n), draw(n, 16, 4));

CREATE FUNCTION volume.sample(n int) RETURNS geometry IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE draw(n, 17, 8)
        WHEN 0 THEN ST_Force2D(valid.sample(n))
        WHEN 1 THEN ST_Force3DM(CASE WHEN NOT ST_IsEmpty(valid.sample(n)) THEN valid.sample(n) END, draw(n, 18, 4))
        WHEN 2 THEN ST_Force4D(CASE n % 2 WHEN 0 THEN valid.spot(n) ELSE valid.area(n) END,
                               draw(n, 16, 4), draw(n, 18, 4))
        WHEN 3 THEN ST_MakeLine(volume.spot(n), ST_Translate(volume.spot(n), 3, 2, 2))
        WHEN 4 THEN placed('LINESTRING Z (0 0 0, 1 0 3, 1 1 1)', n)
        ELSE ST_Force3DZ(valid.sample(n), draw(n, 16, 4)) END;
END $$;

-- Geography across the date line, round the north pole and where the axes meet.  No two places are
-- antipodes, no polygon is wide, and only equal points touch: PostGIS has two answers for the others.
CREATE SCHEMA globe;

CREATE FUNCTION globe.spot(n int) RETURNS geography IMMUTABLE PARALLEL SAFE
RETURN CASE draw(n, 20, 3)
    WHEN 0 THEN ST_Point(177 + draw(n, 21, 999983) / 166667.0, -20 + draw(n, 22, 999983) / 166667.0, 4326)
    WHEN 1 THEN ST_Point(-180 + draw(n, 21, 999983) / 2777.8, 90 - draw(n, 22, 999983) / 333333.0, 4326)
    ELSE ST_Point(-3 + draw(n, 21, 999983) / 166667.0, -3 + draw(n, 22, 999983) / 166667.0, 4326) END::geography;

-- A line that goes this share of the way round a spot.
CREATE FUNCTION globe.arc(n int, edges int, share float8) RETURNS geometry IMMUTABLE PARALLEL SAFE
RETURN (SELECT ST_MakeLine(ST_Project(globe.spot(n), one_of(n, 23, 3e4, 1.1e5, 2.3e5, 3.7e5),
                                      2 * pi() * (share * i / edges - floor(share * i / edges)) * 0.999 + 0.001)::geometry
                           ORDER BY i)
        FROM generate_series(0, edges) i);

CREATE FUNCTION globe.area(n int) RETURNS geography IMMUTABLE PARALLEL SAFE
RETURN ST_MakePolygon(globe.arc(n, one_of(n, 24, 3, 4, 5, 9)::int, 1))::geography;

CREATE FUNCTION globe.sample(n int) RETURNS geography IMMUTABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
BEGIN
    RETURN CASE draw(n, 25, 12)
        WHEN 0 THEN (ARRAY[NULL, 'POINT EMPTY', 'POLYGON EMPTY', 'POINT(0 90)', 'POINT(180 -17)',
                           'POINT(0 0)']::geography[])[1 + draw(n, 26, 6)]
        WHEN 1 THEN globe.arc(n, 1, 0.4)::geography
        WHEN 2 THEN globe.arc(n, 3, 0.7)::geography
        WHEN 3 THEN ST_Points(globe.arc(n, 2, 0.5))::geography
        WHEN 4 THEN globe.spot(n)
        WHEN 5 THEN globe.spot(n)
        WHEN 6 THEN ST_Force3DZ(globe.spot(n)::geometry)::geography
        ELSE globe.area(n) END;
END $$;
