-- Every indexed PostGIS operator and function, against a scan without the index.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_differential;
SET search_path = gis_differential, public;
SET jit = off;
\set ECHO none
\i sql/include/postgis_compare.sql
\set ECHO all

-- Geometries of all kinds, whose corners often coincide or are closer than floats can tell.
CREATE FUNCTION shape(n int) RETURNS geometry LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
    places constant float8[] := '{-1, 0, 1e-50, 0.1, 0.100000001, 1, 2, 3, 5000000.1, 5000000.2}';
    sizes constant float8[] := '{0.1, 1, 1, 2, 3}';
    x constant float8 := pick(places, n, 1);
    y constant float8 := pick(places[1:8], n, 2);
    x2 constant float8 := x + pick(sizes, n, 3);
    y2 constant float8 := y + pick(sizes, n, 4);
    a constant geometry := ST_MakePoint(x, y);
    b constant geometry := ST_MakePoint(x2, y2);
    c constant geometry := ST_MakePoint(x, y2);
BEGIN
    RETURN CASE n % 14
        WHEN 0 THEN a
        WHEN 1 THEN ST_MakeLine(b, a)
        WHEN 2 THEN ST_MakeLine(ARRAY[a, c, b])
        WHEN 3 THEN ST_MakeEnvelope(x, y, x2, y2)
        WHEN 4 THEN ST_MakePolygon(ST_MakeLine(ARRAY[a, b, c, a]))
        WHEN 5 THEN ST_Multi(a)
        WHEN 6 THEN ST_Multi(ST_MakeLine(c, b))
        WHEN 7 THEN ST_Collect(a, b)
        WHEN 8 THEN ST_MakePoint(x, y, 0)
        WHEN 9 THEN ST_Force4D(ST_MakeLine(a, c))
        WHEN 10 THEN ST_Force3DM(ST_MakeEnvelope(x, y, x2, y2))
        WHEN 11 THEN postgis_dropbbox(ST_MakeEnvelope(x, y, x2, y2))
        WHEN 12 THEN postgis_addbbox(a)
        ELSE ST_Multi(ST_Difference(ST_Expand(ST_Collect(a, b), 1), ST_MakeEnvelope(x, y, x2, y2)))
    END;
END $$;

-- grade 1: every function takes it.  2: some refuse it.  3: it has a NaN or an infinity.
CREATE TABLE unusual (grade int, geom geometry);
INSERT INTO unusual VALUES
    (1, NULL), (1, 'POINT EMPTY'), (1, 'LINESTRING EMPTY'), (1, 'POLYGON EMPTY'),
    (1, 'MULTIPOINT EMPTY'), (1, 'POINT(-0 -0)'),
    -- Their distance rounds to 1.
    (1, 'POINT(-1 0)'), (1, 'POINT(1e-20 0)'),
    (1, ST_Segmentize(ST_MakeEnvelope(0, 0, 2, 2), 0.03)),
    (1, ST_Buffer('POINT(1 1)'::geometry, 1.5, 100)),
    (1, postgis_dropbbox(ST_Buffer('POINT(2 1)'::geometry, 1.01, 100))),
    (2, 'GEOMETRYCOLLECTION EMPTY'), (2, 'GEOMETRYCOLLECTION(POINT EMPTY, LINESTRING EMPTY)'),
    (2, 'GEOMETRYCOLLECTION(POINT(0 1), GEOMETRYCOLLECTION(LINESTRING(2 2, 3 1)))'),
    (2, 'GEOMETRYCOLLECTION(POLYGON((0 0, 1 0, 1 1, 0 0)), POINT(3 3), POINT EMPTY)'),
    (2, 'CIRCULARSTRING(0 0, 1 1, 2 0)'), (2, 'CURVEPOLYGON(CIRCULARSTRING(0 1, 2 1, 0 1))'),
    (2, 'COMPOUNDCURVE(CIRCULARSTRING(0.1 0, 1 2, 2 0), (2 0, 3 3))'),
    (2, 'CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(5 5, 6 6, 7 7), (7 7, 7 5, 5 5)))'),
    (2, 'TRIANGLE((0 0, 0 3, 3 0, 0 0))'), (2, 'TIN(((1 1 0, 1 2 0, 2 1 1, 1 1 0)))'),
    (3, ST_MakePoint('NaN', 1)), (3, ST_MakePoint(1, 'NaN')), (3, ST_MakePoint('NaN', 'NaN')),
    (3, ST_MakePoint('Infinity', 1)), (3, ST_MakePoint(0, '-Infinity')), (3, 'POINT(1e39 1)'),
    (3, ST_MakePoint('NaN', 0.5)), (3, ST_MakePoint(0.5, 'NaN')), (3, ST_MakePoint('NaN', 'Infinity')),
    (3, ST_MakePoint('Infinity', '-Infinity')),
    (3, ST_MakeLine(ST_MakePoint(0, 0), ST_MakePoint('NaN', 1))),
    (3, ST_MakeLine(ST_MakePoint(1, 'NaN'), ST_MakePoint(2, 2))),
    (3, ST_MakeLine(ST_MakePoint(9, 9), ST_MakePoint('Infinity', 'Infinity'))),
    (3, ST_MakeEnvelope(-1e300, -1e300, 1e300, 1e300)),
    (3, ST_MakeEnvelope(1, 1, 1e39, 2)),
    -- The box of this one holds only its last two vertices.
    (3, ST_MakeLine(ARRAY[ST_MakePoint(0, 0), ST_MakePoint(1, 1), ST_MakePoint('NaN', 'NaN'),
                          ST_MakePoint(50, 50), ST_MakePoint(51, 51)]));

CREATE TABLE plain (id serial, grade int, geom geometry);
INSERT INTO plain (grade, geom) SELECT 1, shape(n) FROM generate_series(1, 280) n;
INSERT INTO plain (grade, geom) TABLE unusual;
-- PostGIS 3.6 finds distant geometries to touch a polygon with a straight arc.
CREATE TABLE queries AS
SELECT * FROM plain WHERE (id <= 28 OR id > 280) AND coalesce(ST_AsText(geom), '') !~ '^CURVEPOLYGON.COMPOUND';

-- Large values are TOASTed, and so are some small ones.
CREATE TABLE indexed (LIKE plain) WITH (toast_tuple_target = 128);
ALTER TABLE indexed ALTER geom SET STORAGE extended;
INSERT INTO indexed TABLE plain;
SELECT pg_relation_size(reltoastrelid) > 0 AS toasted FROM pg_class WHERE oid = 'indexed'::regclass;

-- A case is run on the rows t of at most its grade.
INSERT INTO cases
SELECT condition, grade, format(
    'SELECT id FROM $table t WHERE t.grade <= %s AND %s ORDER BY id', grade, condition)
FROM (SELECT format('t.geom %s q.geom', op), 3
      FROM unnest(string_to_array('&& ~ @ ~= << &< &> >> <<| &<| |&> |>>', ' ')) op
      UNION ALL
      SELECT format('q.geom %s t.geom', op), 3
      FROM unnest(string_to_array('&& ~ @ << >> <<| |>>', ' ')) op
      UNION ALL
      SELECT format(call, arguments), grade
      FROM unnest('{"t.geom, q.geom", "q.geom, t.geom"}'::text[]) arguments, (VALUES
          ('ST_Intersects(%s)', 1), ('ST_Contains(%s)', 1), ('ST_Within(%s)', 1),
          ('ST_Covers(%s)', 1), ('ST_CoveredBy(%s)', 1), ('ST_ContainsProperly(%s)', 1),
          ('ST_Touches(%s)', 1), ('ST_Crosses(%s)', 1), ('ST_Overlaps(%s)', 1),
          ('ST_Equals(%s)', 1), ('ST_OrderingEquals(%s)', 3), ('ST_DWithin(%s, 0)', 3),
          ('ST_DWithin(%s, 1)', 3), ('ST_DWithin(%s, q.id / 10.0)', 3),
          ('ST_DWithin(%s, ''Infinity'')', 2), ('ST_DFullyWithin(%s, 2)', 1),
          ('ST_3DIntersects(%s)', 1), ('ST_3DDWithin(%s, 1)', 1),
          ('ST_3DDFullyWithin(%s, 2)', 1)) calls (call, grade)
     ) conditions (condition, grade);
INSERT INTO cases
SELECT format('%s under %s', op, condition), 3, format(
    'SELECT t.geom %1$s q.geom FROM $table t WHERE %2$s ORDER BY t.geom %1$s q.geom LIMIT %3$s',
    op, condition, count)
FROM unnest('{<->, <#>}'::text[]) op,
     (VALUES ('true', 'ALL'), ('t.geom &> q.geom', '20'), ('ST_DWithin(t.geom, q.geom, 2)', '20'))
         v (condition, count);

SELECT * FROM learn_answers();

SELECT options, scan, c.* FROM (VALUES
    ('variant = rstar', 'Index Scan'),
    ('variant = rstar, build = insert, max_entries = 8', 'Bitmap Index Scan'),
    ('variant = rtree, build = insert, max_entries = 8', 'Index Scan'),
    ('variant = hilbert, build = insert, max_entries = 8', 'Index Scan'),
    ('variant = rplus, build = insert, max_entries = 8', 'Index Scan'),
    ('variant = rplus, max_entries = 8', 'Bitmap Index Scan')) v (options, scan),
    check_index('geom', options, scan) c;

-- GEOS raises errors for some pairs of unusual geometries, and which ones depends on its version.
-- So take one pair at a time: if a function is true for it, the index must not hold the row back.
CREATE INDEX by_geom ON indexed USING rfamily (geom);
CREATE FUNCTION finds(tab text, call text, row_id int, query geometry) RETURNS bool
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    scans constant bigint := pg_stat_get_xact_numscans('by_geom'::regclass);
    found bool;
BEGIN
    EXECUTE format('SELECT EXISTS (SELECT FROM %s WHERE id = $1 AND %s(geom, $2))', tab, call)
        INTO found USING row_id, query;
    RETURN found AND (tab = 'plain' OR pg_stat_get_xact_numscans('by_geom'::regclass) > scans);
EXCEPTION WHEN internal_error THEN
    RETURN false;
END $$;

SELECT call, bool_and(finds('indexed', call, t.id, q.geom)) AS all_found
FROM unnest('{ST_Intersects, ST_Contains, ST_Within, ST_Covers, ST_CoveredBy, ST_ContainsProperly,
              ST_Touches, ST_Crosses, ST_Overlaps, ST_Equals}'::text[]) call, queries t, queries q
WHERE greatest(t.grade, q.grade) > 1 AND least(t.id, q.id) > 14
  AND finds('plain', call, t.id, q.geom)
GROUP BY call ORDER BY lower(call) COLLATE "C";

DROP SCHEMA gis_differential CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
