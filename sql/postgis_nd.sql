-- Every indexed operator and function of geometry_ops_nd, against a scan without the index.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_nd;
SET search_path = gis_nd, public;
SET jit = off;
\set ECHO none
\i sql/include/postgis_compare.sql
\set ECHO all

-- Coordinates often coincide, or are closer than floats can tell.
CREATE FUNCTION corner(n int, shift float8) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN ST_MakePoint(pick('{0, 0.1, 0.100000001, 1, 2}', n, 1) + shift, pick('{0, 1e-50, 1}', n, 2) + shift,
                    pick('{-1, 0, 1, 5000000.1, 5000000.2}', n, 3) + shift * pick('{0, 1, 3}', n, 5),
                    pick('{0, 1, 2, 1700000000, 1700000001}', n, 4) + shift * pick('{1, 2}', n, 6));

CREATE FUNCTION flatten(geom geometry, n int) RETURNS geometry LANGUAGE sql IMMUTABLE
RETURN CASE n % 4 WHEN 0 THEN ST_Force2D(geom) WHEN 1 THEN ST_Force3DZ(geom) WHEN 2 THEN ST_Force3DM(geom)
                  ELSE geom END;

CREATE FUNCTION shape(n int) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    a constant geometry := corner(n, 0);
    b constant geometry := corner(n, pick('{0.1, 1, 2}', n, 7));
    c constant geometry := ST_Translate(b, -0.5, 1);
BEGIN
    RETURN CASE n % 7
        WHEN 0 THEN a
        WHEN 1 THEN ST_MakeLine(b, a)
        WHEN 2 THEN ST_MakeLine(ARRAY[a, c, b])
        WHEN 3 THEN ST_MakePolygon(ST_MakeLine(ARRAY[a, b, c, a]))
        WHEN 4 THEN ST_Multi(a)
        WHEN 5 THEN ST_Collect(a, b)
        ELSE ST_Multi(ST_MakeLine(a, c))
    END;
END $$;

-- grade 1: every function takes it.  2: it is odd, but has distances.  3: only the box operators do.
CREATE TABLE unusual (grade int, geom geometry);
INSERT INTO unusual VALUES
    (1, NULL), (1, 'POINT EMPTY'), (1, 'POLYGON Z EMPTY'), (1, 'GEOMETRYCOLLECTION Z(POINT Z EMPTY)'),
    (1, 'POINT(-1 0 0)'), (1, 'POINT(1e-20 0 0)'), (1, postgis_addbbox('POINT M(1 1 1)')),
    (1, postgis_dropbbox('LINESTRING M(0 0 1, 1 1 2, 2 0 3)')),
    (1, ST_Segmentize('LINESTRING(0 0 0 0, 2 2 2 2)'::geometry, 0.03)),
    (1, 'GEOMETRYCOLLECTION Z(POINT Z EMPTY, POINT Z(2 1 1))'), (1, 'TIN(((1 1 0, 1 2 0, 2 1 1, 1 1 0)))'),
    (2, ST_MakePoint('NaN', 1, 1)), (2, ST_MakePoint(1, 1, 'NaN')), (2, ST_MakePoint(1, 1, 1, 'NaN')),
    (2, ST_MakePointM(1, 0, -1e39)), (2, ST_MakePointM(1, 0, 1e39)), (2, ST_MakePoint(1, 0, 'Infinity')),
    (2, 'POINT(3e38 0 0)'), (2, 'POINT(-3e38 0)'), (2, 'LINESTRING(0 0 -1e39, 3 3 1e39)'),
    -- The boxes of these leave out the first vertex's Z, or its M.
    (2, ST_MakeLine(ARRAY[ST_MakePoint(0, 0, 0), ST_MakePoint(1, 1, 'NaN'), ST_MakePoint(2, 2, 9), ST_MakePoint(3, 2, 9)])),
    (2, ST_MakeLine(ARRAY[ST_MakePointM(0, 0, 0), ST_MakePointM(1, 1, 'NaN'), ST_MakePointM(2, 2, 9)])),
    (3, 'POINT M EMPTY'), (3, 'CIRCULARSTRING(0 0 0 0, 1 1 5 5, 2 0 1 1)'),
    (3, ST_MakeLine(ST_MakePoint(0, 0, 'NaN', 1), ST_MakePoint(1, 1, 1, 'NaN')));

CREATE TABLE plain (id serial, grade int, geom geometry);
INSERT INTO plain (grade, geom) SELECT 1, flatten(shape(n), n) FROM generate_series(1, 168) n;
INSERT INTO plain (grade, geom) TABLE unusual;
CREATE TABLE queries AS SELECT * FROM plain WHERE id <= 28 OR id > 168;
CREATE TABLE indexed (LIKE plain) WITH (toast_tuple_target = 128);
ALTER TABLE indexed ALTER geom SET STORAGE extended;
INSERT INTO indexed TABLE plain;

INSERT INTO cases
SELECT condition, grade, format('SELECT id FROM $table t WHERE t.grade <= %s AND %s ORDER BY id', grade, condition)
FROM (VALUES
    ('t.geom &&& q.geom', 3), ('t.geom ~~ q.geom', 3), ('t.geom @@ q.geom', 3), ('q.geom ~~= t.geom', 3),
    ('t.geom &&& q.geom AND t.geom @@ ST_Expand(q.geom, 1, 1, 1, 1)', 1),
    ('ST_3DIntersects(t.geom, q.geom)', 2), ('ST_3DDWithin(t.geom, q.geom, 1)', 2),
    ('ST_3DDWithin(q.geom, t.geom, (''{0, 0.1, NaN, Infinity}''::float8[])[q.id % 4 + 1])', 1),
    ('ST_3DDFullyWithin(t.geom, q.geom, 2)', 1)) conditions (condition, grade);
SELECT * FROM learn_answers();
SELECT * FROM check_index('geom geometry_ops_nd', 'max_entries = 8', 'Bitmap Index Scan');

DELETE FROM plain WHERE grade = 3;
DELETE FROM indexed WHERE grade = 3;
-- PostGIS 3.3 crashes on <<->> for two edges that start at the same place and have a Z and an M.
INSERT INTO cases
SELECT format('<<->> under %s', condition), 2, format(
    'SELECT t.geom <<->> ST_Translate(q.geom, 0.03, 0) FROM $table t WHERE %s ORDER BY 1 LIMIT %s', condition, count)
FROM (VALUES ('true', 'ALL'), ('t.geom &&& q.geom', '5')) v (condition, count);
SELECT * FROM learn_answers();
SELECT options, c.* FROM builds, check_index('geom geometry_ops_nd', options, 'Index Scan') c;
SELECT dimensions, c.* FROM unnest('{1, 2, 3, 8}'::int[]) dimensions,
    check_index(format('geom geometry_ops_nd (dimensions = %s)', dimensions), 'max_entries = 8', 'Index Scan') c;

-- Where all rows have the same axes, the index has those alone, and is sure of more.
CREATE FUNCTION check_alike(kind int) RETURNS TABLE (dimensions int[], verdict text, count bigint)
LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE plain, indexed;
    INSERT INTO plain (grade, geom) SELECT 1, flatten(shape(n), kind) FROM generate_series(1, 56) n;
    INSERT INTO indexed TABLE plain;
    RETURN QUERY SELECT dimensions, 'nothing matches ' || name, 1::bigint FROM learn_answers() name;
    CREATE INDEX counted ON indexed USING rfamily (geom geometry_ops_nd);
    dimensions := rfamily_dimensions('counted');
    DROP INDEX counted;
    RETURN QUERY SELECT dimensions, * FROM check_index('geom geometry_ops_nd', 'max_entries = 8', 'Index Scan');
END $$;
SELECT kind, c.* FROM generate_series(0, 3) kind, check_alike(kind) c;

-- An empty table has the axes of its type, or else three.  Rows with more are still found.
CREATE TABLE typed (xy geometry(Point), xyz geometry(PointZ), xym geometry(LineStringM), open geometry);
CREATE INDEX ON typed USING rfamily (xy geometry_ops_nd);
CREATE INDEX ON typed USING rfamily (xyz geometry_ops_nd);
CREATE INDEX ON typed USING rfamily (xym geometry_ops_nd);
CREATE INDEX ON typed USING rfamily (open geometry_ops_nd);
SELECT indexrelid::regclass, rfamily_dimensions(indexrelid) FROM pg_index WHERE indrelid = 'typed'::regclass ORDER BY 1;
INSERT INTO typed (open) VALUES ('POINT(1 1 1 1)'), ('POINT(1 1 1 2)'), ('POINT(1 1)');
SET enable_seqscan = off;
SET enable_bitmapscan = off;
PREPARE measured AS SELECT ST_AsText(open) FROM typed WHERE open &&& ST_MakePointM(1, 1, 2) ORDER BY 1;
EXPLAIN (COSTS OFF) EXECUTE measured;
EXECUTE measured;
RESET enable_seqscan;
RESET enable_bitmapscan;

-- Trajectories, some with a Z.  Those that share no time, or meet before time 0, are at NULL.
TRUNCATE plain, indexed, queries, cases;
INSERT INTO plain (id, grade, geom)
SELECT n, 1, flatten(ST_MakeLine(ARRAY(SELECT corner(n, step) FROM generate_series(0, 1 + n % 3) step)), 2 + n % 2)
FROM generate_series(1, 100) n;
INSERT INTO plain (id, grade, geom) VALUES
    (101, 1, NULL), (102, 1, 'LINESTRING M(0 0 -5, 1 1 1)'), (103, 1, 'LINESTRING M(1e25 0 0, 2e25 1 9)'),
    (104, 1, ST_MakeLine(ST_MakePointM(9, 9, 0), ST_MakePointM(5, 5, 1e39)));
INSERT INTO indexed TABLE plain;
INSERT INTO queries SELECT * FROM plain WHERE id > 90;
INSERT INTO cases
SELECT format('|=| under %s', condition), 1, format(
    'SELECT t.geom |=| q.geom FROM $table t WHERE %s ORDER BY t.geom |=| q.geom', condition)
FROM unnest('{true, t.geom &&& q.geom}'::text[]) condition;
SELECT * FROM learn_answers();
SELECT options, c.* FROM builds, check_index('geom geometry_ops_nd', options, 'Index Scan') c;
SELECT dimensions, c.* FROM generate_series(1, 3) dimensions,
    check_index(format('geom geometry_ops_nd (dimensions = %s)', dimensions), 'max_entries = 8', 'Index Scan') c;

DROP SCHEMA gis_nd CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
