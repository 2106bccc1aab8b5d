-- An index of points has wider keys on its shelf than in its main tree.  A row must fit both.
SET client_min_messages = warning;
CREATE EXTENSION rfamily_cube CASCADE;
RESET client_min_messages;
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE TABLE parcels (id int, c cube, body text);
ALTER TABLE parcels ALTER body SET STORAGE plain;
INSERT INTO parcels SELECT i, cube(ARRAY[i % 7, i % 11, i % 13]), 'x' FROM generate_series(1, 300) i;

-- Each kind of row that has a tree of its own.
CREATE TEMP VIEW kinds (c) AS
VALUES ('(1,2,3)'::cube), ('(0,0,0),(9,9,9)'), ('(NaN,0,0)'), (NULL);

CREATE FUNCTION pg_temp.refuses(command text) RETURNS bool LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE command;
    RETURN false;
EXCEPTION WHEN program_limit_exceeded THEN
    RETURN true;
END $$;

-- Gives the longest value that the index takes, which must be the same for every kind of row.
CREATE FUNCTION pg_temp.longest(options text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    build text := format('CREATE INDEX parcels_c ON parcels USING rfamily (c) INCLUDE (body) WITH (%s)', options);
    add text := 'INSERT INTO parcels VALUES (0, %L, repeat(''x'', %s))';
    size int := 7700;
    kind cube;
BEGIN
    EXECUTE build;
    WHILE pg_temp.refuses(format(add, '(1,2,3)', size)) LOOP
        size := size - 4;
    END LOOP;
    FOR kind IN TABLE kinds LOOP
        ASSERT pg_temp.refuses(format(add, kind, size + 4));
        EXECUTE format(add, kind, size);
        EXECUTE format(add, kind, size);
    END LOOP;
    PERFORM rfamily_check('parcels_c'::text::regclass, true);
    REINDEX INDEX parcels_c;
    PERFORM rfamily_check('parcels_c'::text::regclass, true);
    ASSERT (rfamily_info('parcels_c'::text::regclass)).shelf_rows >= 2;
    ASSERT (SELECT same AND rows > 4 AND plan ~ '^Index'
            FROM pg_temp.compare($q$SELECT md5(body) FROM parcels WHERE c && '(1,2,3)'$q$));
    DROP INDEX parcels_c;

    FOR kind IN TABLE kinds LOOP
        ASSERT pg_temp.refuses(format(add, kind, size + 4) || ';' || build);
    END LOOP;
    DELETE FROM parcels WHERE id = 0;
    RETURN size;
END $$;

-- A loop that makes no progress would never end.
SET statement_timeout = '60s';
SELECT pg_temp.longest(format('variant = %s, build = %s', variant, build)), count(*)
FROM variants, unnest('{pack,insert}'::text[]) build GROUP BY 1;

CREATE INDEX parcels_c ON parcels USING rfamily (c) INCLUDE (body);
INSERT INTO parcels VALUES (0, '(0,0,0),(1,1,1)', repeat('x', 7360));

DROP TABLE parcels;
SET client_min_messages = warning;
DROP EXTENSION cube CASCADE;
