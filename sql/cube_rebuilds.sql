-- A command that rebuilds an index keeps its axes and its kind of keys, unless the rows show others.
SET client_min_messages = warning;
CREATE EXTENSION rfamily_cube CASCADE;
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE regress_rebuilds LOCATION '';

CREATE FUNCTION spot(n int, axes int) RETURNS cube IMMUTABLE
RETURN (SELECT cube(array_agg((hashint4extended(n, axis) & 1023)::float8)) FROM generate_series(1, axes) axis);

-- The capacity of a leaf shows whether its keys are points.
CREATE FUNCTION choice(OUT axes int[], OUT leaf_capacity int) LANGUAGE sql AS $$
    SELECT rfamily_check('six_c'::text::regclass, true);
    SELECT rfamily_dimensions(index), leaf_capacity FROM CAST('six_c'::text AS regclass) index, rfamily_info(index)
$$;
CREATE PROCEDURE make_six(kind text = 'TABLE', clause text = '') LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE %s six %s AS SELECT id, spot(id, 6) AS c FROM generate_series(1, 100) id', kind, clause);
    CREATE INDEX six_c ON six USING rfamily (c) INCLUDE (id);
END $$;

CALL make_six();
SELECT * FROM choice();
DROP TABLE six;

-- The commands run one after another on a table that is empty, and then on one that has only NULLs.
CREATE VIEW commands AS SELECT * FROM unnest(ARRAY[
    'TRUNCATE six',
    'BEGIN; TRUNCATE six; TRUNCATE six; COMMIT',
    'BEGIN; TRUNCATE six; SAVEPOINT s; TRUNCATE six; REINDEX TABLE six; COMMIT',
    'BEGIN; INSERT INTO six VALUES (0, spot(0, 2)); REINDEX TABLE six; ROLLBACK; TRUNCATE six',
    'BEGIN; SAVEPOINT s; INSERT INTO six VALUES (0, spot(0, 2)); REINDEX TABLE six; ROLLBACK TO s; TRUNCATE six; COMMIT',
    'BEGIN; ALTER INDEX six_c RENAME TO other; TRUNCATE six; ALTER INDEX other RENAME TO six_c; COMMIT',
    'REINDEX INDEX six_c',
    'REINDEX INDEX CONCURRENTLY six_c',
    'REINDEX (TABLESPACE regress_rebuilds) INDEX six_c',
    'REINDEX (TABLESPACE pg_default) INDEX CONCURRENTLY six_c',
    'ALTER INDEX six_c SET TABLESPACE regress_rebuilds; TRUNCATE six',
    'ALTER TABLE six SET TABLESPACE regress_rebuilds',
    'VACUUM FULL six',
    'CLUSTER six USING six_c',
    'ALTER TABLE six ADD noise float8 DEFAULT random()',
    'ALTER TABLE six ALTER id TYPE oid',
    'ALTER TABLE six ALTER c TYPE cube USING cube_enlarge(c, 0, 0)',
    'ALTER TABLE six SET UNLOGGED',
    'TRUNCATE six',
    'ALTER TABLE six SET LOGGED']) WITH ORDINALITY c (command, number);
CREATE TABLE outcomes (command text, nulls int, choice text);
\set ECHO none
SELECT CASE number WHEN 1 THEN 'CALL make_six(); TRUNCATE six' END,
       format('INSERT INTO six SELECT generate_series(1, %s)', nulls),
       command,
       format('INSERT INTO outcomes VALUES (%L, %s, choice())', command, nulls),
       CASE number WHEN max(number) OVER () THEN 'DROP TABLE six' END
FROM unnest('{0,5}'::int[]) nulls, commands ORDER BY nulls, number \gexec
\set ECHO all
SELECT choice, count(*) FROM outcomes GROUP BY choice;

-- A connection that has not built the index, and has yet to load the library.
CALL make_six();
\connect
TRUNCATE six;
SELECT * FROM choice();

-- Rows that show something else count, and a later rebuild keeps what they showed.
BEGIN;
INSERT INTO six VALUES (1, cube_enlarge(spot(1, 4), 1, 0));
REINDEX TABLE six;
SELECT * FROM choice();
SAVEPOINT s;
TRUNCATE six;
SELECT * FROM choice();

-- A new index starts afresh, even under the old name.
DROP INDEX six_c;
CREATE INDEX six_c ON six USING rfamily (c) INCLUDE (id);
SELECT * FROM choice();
ROLLBACK;
DROP INDEX six_c;
CREATE INDEX six_other ON six USING rfamily (c cube_ops (dimensions = 5));
CREATE INDEX CONCURRENTLY six_c ON six USING rfamily (c) INCLUDE (id);
SELECT * FROM choice();
DROP TABLE six;

-- These empty the file in place.
BEGIN;
CALL make_six();
TRUNCATE six;
SELECT * FROM choice();
ROLLBACK;
CALL make_six('TEMP TABLE', 'ON COMMIT DELETE ROWS');
SELECT count(*), choice() FROM six;

-- Indexes that come and go do not push it out of the backend's memory.
DO $$ BEGIN
    FOR i IN 1 .. 70 LOOP
        CREATE INDEX passing ON six USING rfamily (id);
        DROP INDEX passing;
    END LOOP;
END $$;
TRUNCATE six;
REINDEX INDEX six_c;
SELECT * FROM choice();
DROP TABLE six;

CALL make_six('MATERIALIZED VIEW');
REFRESH MATERIALIZED VIEW six WITH NO DATA;
SELECT * FROM choice();
DROP MATERIALIZED VIEW six;

-- Each partition and each column keeps its own.
CREATE TABLE parts (id int, a cube, b cube) PARTITION BY LIST (id);
CREATE TABLE part_1 PARTITION OF parts FOR VALUES IN (1);
CREATE TABLE part_2 PARTITION OF parts FOR VALUES IN (2);
INSERT INTO parts VALUES (1, spot(1, 1), spot(1, 4)), (2, spot(2, 5), spot(2, 2));
CREATE INDEX ON parts USING rfamily (a, id, b);
TRUNCATE parts;
SELECT rfamily_dimensions('part_1_a_id_b_idx'), rfamily_dimensions('part_2_a_id_b_idx');
DROP TABLE parts;

-- The optimal split takes two axes.  So an index with no rows gets two, as under pg_upgrade, and
-- rows with more dimensions do not stop a rebuild.
CREATE TABLE two AS SELECT spot(id, 2) AS c FROM generate_series(1, 100) id;
CREATE INDEX two_c ON two USING rfamily (c) WITH (split = optimal);
TRUNCATE two;
CREATE INDEX two_empty ON two USING rfamily (c) WITH (split = optimal);
INSERT INTO two SELECT spot(id, 5) FROM generate_series(1, 100) id;
VACUUM FULL two;
REINDEX TABLE CONCURRENTLY two;
SELECT rfamily_dimensions(index), rfamily_check(index, true) FROM unnest('{two_c,two_empty}'::regclass[]) index;

-- But no index loses axes to an option.
CREATE INDEX two_five ON two USING rfamily (c);
ALTER INDEX two_five SET (split = optimal);
REINDEX INDEX two_five;

DROP TABLE two, outcomes;
DROP VIEW commands;
DROP ROUTINE choice, make_six;
DROP TABLESPACE regress_rebuilds;
SET client_min_messages = warning;
DROP EXTENSION cube CASCADE;
