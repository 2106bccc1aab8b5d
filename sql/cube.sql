-- The operator class for cube: installing it, the number of axes, and values that keys do not show.
\set ECHO none
\i sql/include/compare.sql
\i sql/include/buffers.sql
\set ECHO all

-- cube may be in any schema, and so old that it has @ and ~.  Its update takes those away.
CREATE SCHEMA "Cube's";
CREATE EXTENSION cube SCHEMA "Cube's" VERSION '1.4';
CREATE EXTENSION rfamily_cube;
SET search_path = public, "Cube's";
CREATE VIEW cube_class AS
SELECT amvalidate(c.oid), ARRAY(SELECT oprname FROM pg_amop, pg_operator o WHERE o.oid = amopopr
                                AND amopfamily = opcfamily ORDER BY amopstrategy) AS operators
FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod WHERE opcname = 'cube_ops' AND amname = 'rfamily';
TABLE cube_class;

CREATE FUNCTION pg_temp.spot(n int, dimensions int) RETURNS cube LANGUAGE sql IMMUTABLE AS
$$ SELECT cube(ARRAY(SELECT 1000 + (pg_temp.scatter(n + 100000 * (axis / 2)))[axis % 2]
                     FROM generate_series(0, dimensions - 1) axis)) $$;
CREATE TABLE cubes WITH (autovacuum_enabled = off) AS
SELECT n AS id, cube_enlarge(pg_temp.spot(n, 3), n % 40, 0) AS c FROM generate_series(1, 5000) n;
CREATE INDEX cubes_c ON cubes USING rfamily (c);
\set window '''(1400,1400,1400),(1600,1600,1600)'''
SELECT * FROM pg_temp.compare($$SELECT id FROM cubes WHERE c @ '(1500,1500)'$$);
SELECT * FROM pg_temp.compare(format('SELECT id FROM cubes WHERE c ~ %L', :window));
ALTER EXTENSION cube UPDATE;
TABLE cube_class;

-- The axes are what the option says, or else what the rows show, or else three.
CREATE FUNCTION pg_temp.axes(counts int[], class text = '') RETURNS int[] LANGUAGE plpgsql AS $$
DECLARE
    axes int[];
BEGIN
    CREATE TEMP TABLE few AS SELECT pg_temp.spot(n, n) AS c FROM unnest(counts) n;
    EXECUTE format('CREATE INDEX few_c ON few USING rfamily (c %s)', class);
    axes := rfamily_dimensions('few_c'::text::regclass);
    DROP TABLE few;
    RETURN axes;
END $$;
SELECT counts, pg_temp.axes(counts), pg_temp.axes(counts, 'cube_ops (dimensions = 4)') AS with_option
FROM (VALUES ('{}'::int[]), ('{0}'), ('{1}'), ('{2,6,5}'), ('{8}'), ('{3,100}')) v (counts);
CREATE INDEX ON cubes USING rfamily (c cube_ops (dimensions = 0));
CREATE INDEX ON cubes USING rfamily (c cube_ops (dimensions = 9));
CREATE INDEX ON cubes USING rfamily (c) WITH (variant = rtree, split = optimal);

-- While all rows are alike, their keys answer.  After one that is not, values come from the table.
CREATE FUNCTION pg_temp.with_row(odd cube, query text, OUT plan text, OUT same bool, OUT reads_table bool)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
    before bigint;
BEGIN
    INSERT INTO cubes VALUES (0, odd);
    SELECT c.plan, c.same INTO plan, same FROM pg_temp.compare(query) c;
    before := pg_stat_get_xact_blocks_fetched('cubes'::regclass);
    EXECUTE query;
    reads_table := pg_stat_get_xact_blocks_fetched('cubes'::regclass) - before > 100;
    DELETE FROM cubes WHERE id = 0;
    REINDEX INDEX cubes_c;
END $$;
CREATE FUNCTION pg_temp.bytes(cube) RETURNS bytea LANGUAGE internal IMMUTABLE STRICT AS 'byteasend';
CREATE FUNCTION pg_temp.of_bytes(bytea) RETURNS cube LANGUAGE internal IMMUTABLE STRICT AS 'byteasend';
CREATE TEMP VIEW odd_rows (kind, odd) AS VALUES
    ('alike', cube '(-0,0,1),(0,-0,2)'), ('NaN', '(1,NaN,3)'), ('infinite', '(1,2,-Inf),(1,2,Inf)'),
    ('reversed', '(1,5,3),(2,4,4)'), ('fewer', '(1,2)'), ('none', '()'), ('more', '(1,2,3,4)'),
    -- cube_recv takes a point without its flag.
    ('unflagged', pg_temp.of_bytes(overlay(pg_temp.bytes('(1,1,1),(1,1,2)') PLACING
                                           substr(pg_temp.bytes('(1)'), 5) FROM 45)));
DROP INDEX cubes_c;
CREATE INDEX cubes_c ON cubes USING rfamily (c cube_ops (dimensions = 3));
VACUUM ANALYZE cubes;
SELECT format($$BEGIN; SELECT %L AS kind, * FROM pg_temp.with_row((SELECT odd FROM odd_rows WHERE kind = %1$L),
                'SELECT cube_send(c) FROM cubes'); COMMIT$$, kind), 'VACUUM cubes', 'REINDEX INDEX cubes_c'
FROM odd_rows \set ECHO none \gexec
\set ECHO all

-- A cube is contained whatever the argument is on the axes that it lacks.  One such row must not
-- make a search read everything between the argument and 0.
INSERT INTO cubes VALUES (0, '()'), (0, '(1900)'), (0, '(1900,0)');
DROP INDEX cubes_c;
CREATE INDEX cubes_c ON cubes USING rfamily (c) WITH (max_entries = 16);
\set corner 'SELECT id FROM cubes WHERE c <@ ''(1850,1850,1850),(2000,2000,2000)'''
SELECT *, pg_temp.buffers(:'corner') < 80 AS few FROM pg_temp.compare(:'corner');
DELETE FROM cubes WHERE id = 0;
VACUUM cubes;

-- Nor must an argument that is far off on an axis that no row has, or many rows at one place.
INSERT INTO cubes SELECT 0, '(1,2,3)' FROM generate_series(1, 3000);
REINDEX INDEX cubes_c;
SELECT ordering, c.*, pg_temp.buffers(query) < 80 AS few
FROM unnest(ARRAY['<-> ''(1500,1500,1500,9000)''', '<#> ''(1500,1500,1500,9000)''',
                  '<=> ''(1500,1500,1500,9000)''', '<-> ''(0.1,0.2,0.3)''', '<#> ''(0.1,0.2,0.3)''',
                  '<=> ''(0.1,0.2,0.3)''', '~> 2', '~> -6', '~> 7', '~> 2147483647',
                  '~> ''-2147483648''::int']) ordering,
     format('SELECT c %s, id * 0 FROM cubes ORDER BY 1 LIMIT 5', ordering) query, pg_temp.compare(query) c;

-- There is no coordinate 0, but only a row that is there may say so.
SET enable_seqscan = off;
SELECT id FROM cubes ORDER BY c ~> 0 LIMIT 1;
BEGIN;
DELETE FROM cubes;
SELECT pg_temp.plan('SELECT id FROM cubes ORDER BY c ~> 0 LIMIT 1');
SELECT id FROM cubes ORDER BY c ~> 0 LIMIT 1;
ROLLBACK;
RESET enable_seqscan;

-- An index on an expression takes odd values from the table too.
SELECT * FROM pg_temp.compare_variants('cubes USING rfamily (cube_subset(c, ARRAY[3, 2, 1, 1])
                                        cube_ops (dimensions = 2)) %s',
    $$SELECT cube_subset(c, ARRAY[3, 2, 1, 1]) <-> '(1500,1500,1500,1500)' FROM cubes ORDER BY 1 LIMIT 20$$);

-- Stored cubes may be compressed or out of line, once the type allows it.
ALTER TYPE cube SET (STORAGE = extended);
CREATE TABLE toasted (id int, c cube) WITH (toast_tuple_target = 128);
ALTER TABLE toasted ADD filler text DEFAULT repeat('x', 1900), ALTER filler SET STORAGE plain;
INSERT INTO toasted
SELECT n, CASE n % 3 WHEN 0 THEN pg_temp.spot(n, 2) WHEN 1 THEN cube_enlarge(pg_temp.spot(n, 2), n, 100)
                     ELSE pg_temp.spot(n, 100) END FROM generate_series(1, 90) n;
SELECT count(pg_column_compression(c)) > 0 AS compressed, min(pg_column_size(c)) AS least_size,
       (SELECT pg_relation_size(reltoastrelid) > 0 FROM pg_class WHERE relname = 'toasted') AS out_of_line
FROM toasted;
SELECT c.* FROM unnest(ARRAY[
    'SELECT a.id, (SELECT sum(id) FROM toasted WHERE c && a.c) FROM toasted a',
    'SELECT a.id, ARRAY(SELECT c <#> a.c FROM toasted ORDER BY 1 LIMIT 3) FROM toasted a']) query,
    pg_temp.compare_variants('toasted USING rfamily (c) %s', query) c;

-- <=> finds no gap between equal infinities, also where the cube is one of several columns.
CREATE TABLE endless AS
SELECT n AS id, cube(ARRAY[n % 50, ('{0, Inf, -Inf}'::float8[])[1 + n % 3]]) AS c FROM generate_series(1, 300) n;
SELECT c.* FROM unnest('{Inf, -Inf}'::text[]) far, pg_temp.compare_variants('endless USING rfamily (id, c) %s',
    format($$SELECT c <=> '(20, %s)' FROM endless ORDER BY 1$$, far)) c;
DROP TABLE endless;

-- Exclusion constraints
CREATE TABLE apart (c cube, EXCLUDE USING rfamily (c WITH &&));
INSERT INTO apart VALUES ('(0,0,0,1),(1,1,1,2)'), ('(0,0,0,3),(1,1,1,4)'), ('(0,0),(1,1)');
INSERT INTO apart VALUES ('(1,1,1,3)');

-- earthdistance, by an expression and by a column of its domain
ALTER EXTENSION cube SET SCHEMA public;
CREATE EXTENSION earthdistance;
CREATE TABLE towns AS
SELECT n AS id, p[0] / 50 + 40 AS lat, p[1] / 50 AS lon, ll_to_earth(p[0] / 50 + 40, p[1] / 50) AS place
FROM generate_series(1, 5000) n, pg_temp.scatter(n) p;
CREATE INDEX ON towns USING rfamily (ll_to_earth(lat, lon));
CREATE INDEX ON towns USING rfamily (place);
ANALYZE towns;
SELECT key, pg_temp.plan(query) AS chosen, c.rows, c.same
FROM unnest(ARRAY['ll_to_earth(lat, lon)', 'place']) key,
     unnest(ARRAY['SELECT id FROM towns WHERE earth_box(ll_to_earth(50, 10), 30000) @> ' || key,
                  format('SELECT id FROM towns ORDER BY %s <-> ll_to_earth(50, 10) LIMIT 5', key)]) query,
     pg_temp.compare(query) c;

SET client_min_messages = warning;
DROP VIEW cube_class;
DROP TABLE cubes, toasted, apart, towns;
DROP EXTENSION cube CASCADE;
DROP SCHEMA "Cube's";
