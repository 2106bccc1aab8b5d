-- Every indexed operator and function on geography, against a scan without the index.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_geography;
SET search_path = gis_geography, public;
SET jit = off;
\set ECHO none
\i sql/include/postgis_compare.sql
\set ECHO all

-- At, beside or well away from the poles, the date line and the other ends of the axes.
CREATE FUNCTION spot(n int) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN ST_MakePoint(
    pick('{-180, -179.9999999, -179.7, -90, -33.3, 0, 1e-9, 0.3, 0.300005, 90, 146.7, 179.99, 180}', n, 1),
    pick('{-90, -89.9999, -47.1, -0.2, 0, 0, 1e-7, 0.2, 47.1, 47.10001, 89.6, 90}', n, 2));

CREATE FUNCTION shape(n int) RETURNS geography LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    size constant float8 := pick('{1e-7, 1e-4, 0.5, 0.5, 7, 41}', n, 3);
    a constant geometry := spot(n);
    b constant geometry := ST_Translate(a, size, size * CASE WHEN ST_Y(a) > 0 THEN -0.7 ELSE 0.7 END);
    c constant geometry := ST_Translate(b, -2.1 * size, 0);
BEGIN
    RETURN CASE n % 11
        WHEN 0 THEN a
        WHEN 1 THEN ST_MakeLine(a, b)
        WHEN 2 THEN ST_MakeLine(b, c)
        WHEN 3 THEN ST_MakeLine(ARRAY[a, c, b])
        WHEN 4 THEN ST_MakePolygon(ST_MakeLine(ARRAY[a, b, c, a]))
        WHEN 5 THEN ST_Multi(a)
        WHEN 6 THEN ST_Multi(ST_MakeLine(c, a))
        WHEN 7 THEN ST_Collect(a, b)
        WHEN 8 THEN ST_Force4D(a)
        WHEN 9 THEN ST_Force3DZ(ST_MakeLine(ARRAY[b, a, c]))
        ELSE ST_Force3DM(ST_MakeLine(a, b))
    END;
END $$;

-- grade 1: every function takes it.  2: only && and <-> do.
CREATE TABLE unusual (grade int, geog geography);
INSERT INTO unusual VALUES
    (1, NULL), (1, 'POINT EMPTY'), (1, 'POLYGON EMPTY'), (1, 'GEOMETRYCOLLECTION(POINT EMPTY)'),
    (1, 'POINT(0 90)'), (1, 'POINT(180 0)'), (1, 'POINT(0 0)'), (1, 'POINT(-179.7 -0.2)'),
    (1, 'LINESTRING(-85.1 3, 85.2 -1)'), (1, 'LINESTRING(10 1, -170.5 2)'), (1, 'LINESTRING(3 3, 3 3)'),
    (1, 'POLYGON((1 61, 121 62, -119 63, 1 61))'),
    (1, 'POLYGON((170 -11, -171 -12, -172 13, 173 14, 170 -11), (179 -1, -179 -1, -179 1, 179 -1))'),
    (1, 'POLYGON((-101 -71, 1 -72, 102 -73, 103 74, 2 75, -104 76, -101 -71))'),
    (1, 'GEOMETRYCOLLECTION(POINT(0.3 47.1), LINESTRING(146 -47, 147 -48))'),
    (1, ST_Segmentize('LINESTRING(-34 47, -33 47.2)'::geography, 400)),
    (1, _ST_Expand('POINT(0.3 0.2)'::geography, 50000)),
    (1, ST_MakePoint('NaN', 47.1)), (1, ST_MakePoint(0, 'NaN')),
    (2, 'MULTIPOINT(EMPTY, 0 0)'),
    -- The box of this one holds only its first vertex.
    (2, ST_MakeLine(ARRAY[ST_MakePoint(50, 50), ST_MakePoint('NaN', 'NaN'), ST_MakePoint(0.3, 0.2)]));

CREATE TABLE plain (id serial, grade int, geog geography);
INSERT INTO plain (grade, geog) SELECT 1, shape(n) FROM generate_series(1, 110) n;
INSERT INTO plain (grade, geog) SELECT * FROM unusual WHERE grade = 1;

-- PostGIS measures by another method once it has seen an argument twice.  That one has some
-- antipodes touch, turns some huge polygons inside out, and gives anything at all for a NaN.
CREATE TABLE queries AS
SELECT *, ARRAY(SELECT id FROM plain t
                WHERE ST_AsText(t.geog) || ST_AsText(q.geog) ~ 'NaN'
                   OR abs(_ST_DistanceTree(t.geog, q.geog, 0, false) - (t.geog <-> q.geog)) > 1) AS disputed
FROM plain q WHERE id <= 11 OR id > 110;
CREATE TABLE indexed (LIKE plain) WITH (toast_tuple_target = 128);
ALTER TABLE indexed ALTER geog SET STORAGE extended;

CREATE FUNCTION choose_cases(conditions text[]) RETURNS SETOF text LANGUAGE sql AS $$
    TRUNCATE indexed, cases;
    INSERT INTO indexed TABLE plain;
    INSERT INTO cases
    SELECT condition, 2, format('SELECT id FROM (SELECT id FROM $table t WHERE %s OFFSET 0) s WHERE %s ORDER BY id',
                                condition, CASE WHEN condition ~ '^ST_[DI]' THEN 'id <> ALL (q.disputed)' ELSE 'true' END)
    FROM unnest(conditions) condition;
    INSERT INTO cases
    SELECT format('<-> under %s', condition), 2, format(
        'SELECT t.geog <-> q.geog FROM $table t WHERE %s ORDER BY t.geog <-> q.geog LIMIT %s', condition, count)
    FROM (VALUES ('true', 'ALL'), ('t.geog && _ST_Expand(q.geog, 1e6)', '5')) v (condition, count);
    SELECT learn_answers();
$$;

SELECT choose_cases(ARRAY[
    't.geog && q.geog', 'ST_Intersects(t.geog, q.geog)', 'ST_Covers(t.geog, q.geog)',
    'ST_Covers(q.geog, t.geog)', 'ST_CoveredBy(t.geog, q.geog)', 'ST_DWithin(t.geog, q.geog, 0)',
    'ST_DWithin(q.geog, t.geog, 1.2)', 'ST_DWithin(t.geog, q.geog, 40000, q.id % 2 = 0) AND t.id <> 7',
    'ST_DWithin(t.geog, q.geog, q.id % 11 * 2e6)']);
SELECT options, c.* FROM builds, check_index('geog', options, 'Index Scan') c;
SELECT * FROM check_index('geog', 'variant = rstar', 'Bitmap Index Scan');

-- && skips the third axis of a stored box that has an M and no Z.
INSERT INTO plain (grade, geog) SELECT * FROM unusual WHERE grade = 2;
INSERT INTO plain (grade, geog) VALUES (2, 'LINESTRING M(0.2 -47.2 1, 0.4 -47.2 2, 0.3 -47 3)');
INSERT INTO queries SELECT *, '{}' FROM plain WHERE grade = 2;
SELECT choose_cases('{t.geog && q.geog}');
SELECT * FROM check_index('geog', 'max_entries = 8', 'Index Scan');

-- Points, on WGS 84 and on a small, flat spheroid, at distances that sphere and spheroid dispute.
INSERT INTO spatial_ref_sys (srid, srtext) VALUES (990001,
    'GEOGCS["small",DATUM["small",SPHEROID["small",3400000,11.333333333333334]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]');
CREATE FUNCTION choose_points(srid int) RETURNS SETOF text LANGUAGE sql AS $$
    TRUNCATE plain, queries;
    INSERT INTO plain SELECT n, 1, ST_SetSRID(spot(n), srid) FROM generate_series(1, 150) n;
    INSERT INTO plain VALUES (151, 1, NULL), (152, 1, ST_SetSRID('POINT EMPTY'::geometry, srid)),
        (153, 1, ST_Point('NaN', 0, srid)), (154, 1, ST_Point(1e-300, 0, srid)),
        (155, 1, _ST_Expand(ST_Point(0.3, 0.2, srid)::geography, 50000));
    INSERT INTO queries SELECT *, '{}' FROM plain WHERE id > 140;
    SELECT choose_cases(ARRAY(
        SELECT format('ST_DWithin(t.geog, q.geog, (SELECT ST_Distance(geog, q.geog, %s) * %s FROM plain '
                      'WHERE id = q.id - 140), %1$s)', spheroid, factor)
        FROM unnest('{true, false}'::text[]) spheroid, unnest('{0.9999999, 1, 1.0000001}'::float8[]) factor)
        || '{"ST_DWithin(t.geog, q.geog, 0)", "ST_DWithin(t.geog, q.geog, 20003931)",
             "ST_DWithin(t.geog, q.geog, (''{-1, NaN, Infinity, NULL}''::float8[])[q.id % 4 + 1])",
             "ST_DWithin(t.geog, q.geog, 6e6) AND ST_DWithin(t.geog, ST_Point(50, 30, ST_SRID(q.geog)), 7e6)",
             "ST_DWithin(t.geog, q.geog, 5e6) AND t.id % 3 > 0", "t.geog && q.geog"}');
$$;
SELECT choose_points(990001);
SELECT * FROM check_index('geog', 'max_entries = 8', 'Index Scan');
SELECT choose_points(4326);
SELECT * FROM check_index('geog', 'max_entries = 8', 'Index Scan');
ALTER TABLE indexed ALTER geog TYPE geography(Point, 4326);
SELECT options, c.* FROM builds, check_index('geog', options, 'Index Scan') c;
SET rfamily.enable_shapes = off;
SELECT * FROM check_index('geog', 'max_entries = 8', 'Bitmap Index Scan');
RESET rfamily.enable_shapes;

-- The key of a point gives it back to the bit.
SELECT setseed(0.15);
INSERT INTO indexed
SELECT 0, 0, ST_Point(pick('{-180, -90, -1e-9, 0, 45, 180}', n, 1) * (1 - random() * 0.1 ^ (n % 18)),
                      pick('{-90, -0, 1e-150, 32, 90}', n, 2) * (1 - random() * 0.1 ^ (n % 19)), 4326)
FROM generate_series(1, 10000) n;
CREATE INDEX ON indexed USING rfamily (geog);
VACUUM indexed;
CREATE TEMP TABLE stored AS SELECT geog::text FROM indexed WHERE geog IS NOT NULL;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT geog::text FROM indexed WHERE geog IS NOT NULL;
SELECT geog::text FROM indexed WHERE geog IS NOT NULL EXCEPT ALL TABLE stored;
SELECT count(geog) FROM indexed WHERE geog IS NOT NULL;

-- The key of an edge must hold PostGIS's own box, and pass && for certain only where that does.  So
-- take edges of all lengths, most of them near an extreme, and grow a point's box until it touches.
CREATE TABLE edges AS
SELECT n AS id, ST_MakeLine(ST_MakePoint(x, y),
                            ST_MakePoint(x + size * cos(turn), y + size * sin(turn) / 3))::geography AS geog
FROM (SELECT n, pick('{-180, -90, 0, 0, 33, 90}', n, 1) + (random() - 0.5) * 10 ^ (-9 * random()) AS x,
             pick('{-89, 0, 0, 1e-5, 25}', n, 2) + (random() - 0.5) * 10 ^ (-9 * random()) AS y,
             179 * 10 ^ (-14 * random() ^ 2) AS size,
             pick('{0, 0, 1e-6, 0.5, 1.5707963, 3}', n, 3) AS turn
      FROM generate_series(1, 600) n) s;
CREATE INDEX ON edges USING rfamily (geog);

CREATE FUNCTION brink(edge geography, centre geography, OUT apart geography, OUT touching geography)
LANGUAGE plpgsql AS $$
DECLARE
    radius float8 := -2 ^ 23;
BEGIN
    FOR power IN REVERSE 24..-6 LOOP
        IF NOT edge && _ST_Expand(centre, radius + 2 ^ power) THEN
            radius := radius + 2 ^ power;
        END IF;
    END LOOP;
    apart := _ST_Expand(centre, radius);
    touching := _ST_Expand(centre, radius + 2 ^ -6);
END $$;
CREATE TABLE brinks AS
SELECT id, b.*
FROM (SELECT *, ST_Project(ST_PointN(geog::geometry, n)::geography, 10 ^ (2 + 4.5 * random()), 7 * random()) AS centre
      FROM edges, generate_series(1, 2) n) s, brink(geog, centre) b;
BEGIN;
SELECT count(*), sum((SELECT count(*) FROM edges e WHERE e.geog && b.touching AND e.id = b.id)) AS touching,
       sum((SELECT count(*) FROM edges e WHERE e.geog && b.apart AND e.id = b.id)) AS apart
FROM brinks b;
SELECT pg_stat_get_xact_numscans('edges_geog_idx'::regclass) AS index_scans;
COMMIT;

DELETE FROM spatial_ref_sys WHERE srid = 990001;
DROP SCHEMA gis_geography CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
