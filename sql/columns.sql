-- Columns that an index can hold: domains, TOASTed polygons, expressions and INCLUDE.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE DOMAIN extent AS box CHECK (area(VALUE) >= 0);
CREATE DOMAIN place AS point;
CREATE DOMAIN outline AS polygon;
CREATE DOMAIN disc AS circle;
CREATE TABLE typed (id int, b extent, p place, g outline, c disc);
INSERT INTO typed
SELECT i, b, center(b), polygon(b), circle(center(b), i % 9)
FROM generate_series(1, 2000) i, pg_temp.scatter_box(i) b;
VACUUM ANALYZE typed;

SELECT * FROM pg_temp.compare_variants('typed USING rfamily (b) %s',
    $$SELECT b FROM typed WHERE b && box '(100,100),(400,400)'$$);
SELECT * FROM pg_temp.compare_variants('typed USING rfamily (p) %s',
    $$SELECT p <-> point '(5,5)' FROM typed ORDER BY p <-> point '(5,5)' LIMIT 10$$);
SELECT * FROM pg_temp.compare_variants('typed USING rfamily (g) %s',
    $$SELECT id FROM typed WHERE g <@ polygon '((0,0),(500,0),(0,500))'$$);
SELECT * FROM pg_temp.compare_variants('typed USING rfamily (c) %s',
    $$SELECT id FROM typed WHERE c && circle '<(500,500),100>'$$, 'bitmap');

-- Expression and partial indexes
SELECT * FROM pg_temp.compare_variants('typed USING rfamily (box(c)) %s',
    $$SELECT id FROM typed WHERE box(c) && '(100,100),(400,400)'$$);
SELECT * FROM pg_temp.compare_variants('typed USING rfamily (b) %s WHERE id %% 3 = 0',
    $$SELECT id FROM typed WHERE b && box '(100,100),(400,400)' AND id % 3 = 0$$);
SELECT * FROM pg_temp.compare_variants('typed USING rfamily (b) %s WHERE id %% 3 = 0',
    $$SELECT id FROM typed WHERE id % 3 = 0$$);
DROP TABLE typed;
DROP DOMAIN extent, place, outline, disc;

-- Polygons that are out of line, compressed, or short enough for a one-byte header
CREATE TABLE coasts (id int, g polygon);
ALTER TABLE coasts ALTER g SET STORAGE extended;
INSERT INTO coasts SELECT i, polygon(1000, circle(pg_temp.scatter(i), 60)) FROM generate_series(1, 40) i;
INSERT INTO coasts
SELECT i, format('(%s%s)', repeat(p || ',', 1000), p + '(50,50)')::polygon
FROM generate_series(41, 80) i, pg_temp.scatter(i) p;
INSERT INTO coasts SELECT i, polygon(3, circle(pg_temp.scatter(i), 60)) FROM generate_series(81, 120) i;
SELECT count(*) FILTER (WHERE pg_column_size(g) > 8192) AS out_of_line,
       count(pg_column_compression(g)) FILTER (WHERE id > 40) AS compressed
FROM coasts;
SELECT * FROM pg_temp.compare_variants('coasts USING rfamily (g) %s',
    $$SELECT g <-> point '(500,500)' FROM coasts ORDER BY g <-> point '(500,500)'$$);
-- They serve as arguments too.
SELECT * FROM pg_temp.compare_variants('coasts USING rfamily (g) %s',
    $$SELECT a.id, ARRAY(SELECT count(*) FROM coasts b WHERE b.g << a.g) FROM coasts a$$);
DROP TABLE coasts;

-- INCLUDE columns of every kind of storage, with NULLs in them and in the key
CREATE TABLE sites (id int, b box, flag bool, amount numeric, name text, tags int[], doc jsonb,
                    span interval, label name, g polygon);
INSERT INTO sites
SELECT i, CASE WHEN i % 50 = 1 THEN '(NaN,1),(0,0)' WHEN i % 50 > 0 THEN pg_temp.scatter_box(i) END,
       nullif(i % 3, 0) = 1, nullif(i % 5, 0) * 1.5, repeat('x', nullif(i % 200, 7)),
       ARRAY[i, NULL], jsonb_build_object('i', i), i * interval '1 hour', 'site ' || i,
       polygon(pg_temp.scatter_box(i))
FROM generate_series(1, 2000) i;
VACUUM ANALYZE sites;
\set covering 'sites USING rfamily (b) INCLUDE (id, flag, amount, name, tags, doc, span, label, g) %s'
SELECT * FROM pg_temp.compare_variants(:'covering',
    $$SELECT * FROM sites WHERE b && '(100,100),(600,600)'$$);
SELECT * FROM pg_temp.compare_variants(:'covering', $$SELECT * FROM sites WHERE b IS NULL$$);
SELECT * FROM pg_temp.compare_variants(:'covering', $$SELECT * FROM sites$$);
SELECT * FROM pg_temp.compare_variants(:'covering',
    $$SELECT b <-> point '(1003.1,1007.7)', id, name FROM sites ORDER BY 1 LIMIT 25$$);
-- A lossy key cannot be returned, but the columns beside it can.
SELECT * FROM pg_temp.compare_variants('sites USING rfamily (g) INCLUDE (id, name) %s',
    $$SELECT id, name FROM sites$$);
SELECT * FROM pg_temp.compare_variants('sites USING rfamily (g) INCLUDE (id, name) %s',
    $$SELECT id, name FROM sites WHERE g && '((0,0),(500,0),(0,500))'$$);
-- The executor cannot put an index-only scan's rows in order, so the scan must.
SELECT * FROM pg_temp.compare_variants('sites USING rfamily (g) INCLUDE (g) %s',
    $$SELECT g <-> point '(1003.1,507.7)' FROM sites ORDER BY 1 LIMIT 25$$);
SELECT * FROM pg_temp.compare_variants('sites USING rfamily (id, circle(g)) INCLUDE (g) %s',
    $$SELECT circle(g) <-> point '(500,500)' FROM sites WHERE id < 99 ORDER BY 1$$);
DROP TABLE sites;

-- Rows of very different sizes, through splits and VACUUM
CREATE TEMP TABLE notes (id int, p point, body text);
SELECT format('CREATE INDEX notes_%s ON notes USING rfamily (p) INCLUDE (id, body) WITH (variant = %1$s)',
              variant) FROM variants \gexec
CREATE FUNCTION pg_temp.noise(length int) RETURNS text LANGUAGE sql AS
$$ SELECT left(string_agg(md5(i::text), ''), length) FROM generate_series(0, length / 32) i $$;
INSERT INTO notes
SELECT i, pg_temp.scatter(i), pg_temp.noise(CASE WHEN i % 9 = 0 THEN 1200 ELSE i % 40 END)
FROM generate_series(1, 2000) i;
DELETE FROM notes WHERE id % 4 > 0;
VACUUM notes;
INSERT INTO notes SELECT i, pg_temp.scatter(i), pg_temp.noise(i % 1200) FROM generate_series(1, 1000) i;
-- A long value that compresses well fits.
INSERT INTO notes VALUES (0, '(1,1)', repeat('ab', 10000));
VACUUM notes;
SELECT variant, rfamily_check(('notes_' || variant)::regclass, true) FROM variants;
DROP INDEX notes_rstar, notes_rtree, notes_hilbert;
SELECT * FROM pg_temp.compare($$SELECT * FROM notes WHERE p <@ box '(0,0),(700,700)'$$);

-- One that does not is refused, and the index is none the worse.
INSERT INTO notes VALUES (-1, '(1,1)', pg_temp.noise(8000));
\echo :LAST_ERROR_SQLSTATE
INSERT INTO notes VALUES (-1, NULL, pg_temp.noise(100000));
\echo :LAST_ERROR_SQLSTATE
SELECT rfamily_check('notes_rplus', true);
DROP INDEX notes_rplus;
INSERT INTO notes VALUES (-1, '(1,1)', pg_temp.noise(8000));
CREATE INDEX ON notes USING rfamily (p) INCLUDE (body);
