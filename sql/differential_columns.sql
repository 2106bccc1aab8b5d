-- Several key columns: conditions on any of them answer as a sequential scan does.
\set ECHO none
\i sql/include/probes.sql
\set ECHO all

SELECT setseed(0.61);
SET TimeZone = 'UTC';

CREATE FUNCTION rarely(usual anyelement, VARIADIC others text[]) RETURNS anyelement
LANGUAGE plpgsql AS $$
DECLARE
    result usual%TYPE := usual;
BEGIN
    IF random() < 0.2 THEN
        result := pick(others || NULL::text || NULL::text);
    END IF;
    RETURN result;
END $$;

CREATE TABLE pool AS
SELECT id,
       rarely((random() * 12)::int, '-2147483648', '2147483647') AS room,
       rarely(tstzrange(start, start + (1 + id % 5) * interval '1 day'),
              'empty', '(,)', '[2024-02-01,)', '[2024-01-20,infinity]', '(,2024-01-09]') AS during,
       rarely('tag' || id % 7, 'd940b6a04597c', '47ce564395253') AS tag,
       rarely(9007199254740985 + id % 17, '0', '9223372036854775807') AS big,
       rarely(floor(random() * 40) / 4, 'NaN', 'Infinity', '-Infinity', '-0', '1e308') AS level,
       rarely(place, '(NaN,1)', '(Infinity,-Infinity)', '(1e39,0)') AS spot,
       rarely(box(place, place + point(id % 9, id % 4)),
              '(NaN,1),(0,0)', '(Infinity,Infinity),(-Infinity,-Infinity)') AS area,
       rarely(int4multirange(int4range(id % 50, id % 50 + 3), int4range(id % 70, id % 70 + 2)),
              '{}', '{(,5),[60,)}') AS slots
FROM (SELECT id, timestamptz '2024-01-01' + floor(random() * 60) * interval '1 day' AS start,
             point(floor(random() * 30), floor(random() * 30)) AS place
      FROM generate_series(1, 930) id) s;
CREATE TABLE arguments AS SELECT * FROM pool WHERE id > 900;
DELETE FROM pool WHERE id > 900;
UPDATE arguments SET spot = '(15,15)' WHERE spot[0] > 100;

INSERT INTO probes (condition) VALUES
    ('room = q.room'), ('during && q.during'), ('tag = q.tag'), ('big > q.big'), ('level <= q.level'),
    ('spot <@ q.area'), ('area && q.area'), ('slots && q.slots'), ('abs(id % 10) = q.room'),
    ('room = q.room AND during && q.during'),
    ('room <> q.room AND during <@ q.during'),
    ('room >= q.room AND room < q.room + 3::int8 AND during @> lower(q.during)'),
    ('room = q.room AND during -|- q.during'),
    ('room IS NULL AND during @> q.during'),
    ('room < q.room AND during IS NULL'),
    ('room IS NULL AND during IS NULL'),
    ('room IS NOT NULL AND during = q.during'),
    ('room IS NULL AND room = q.room'),
    ('room = ANY (ARRAY[q.room, 3, NULL]) AND during && q.during'),
    ('room = q.room AND spot << q.spot'),
    ('room <> q.room AND spot <@ circle(q.spot, 6)'),
    ('room > q.room AND spot IS NULL'),
    ('tag = q.tag AND level > q.level AND area && q.area'),
    ('tag <> q.tag AND level <> q.level AND area @> q.spot'),
    ('tag = ANY (ARRAY[q.tag, ''tag1'']) AND level = ANY (ARRAY[q.level, ''NaN'', 0])'),
    ('tag IS NULL AND level IS NOT NULL AND area &< q.area'),
    ('big = q.big AND slots <@ q.slots + ''{[0,30)}'''),
    ('big <> q.big AND slots @> q.room AND during IS NOT NULL'),
    ('room <= q.room AND during &> q.during AND tag <> q.tag AND big >= q.big AND level < q.level
      AND spot |>> q.spot AND slots &< q.slots');
INSERT INTO probes (condition, ordering, row_limit) VALUES
    (NULL, 'spot <-> q.spot', 10),
    ('room = q.room', 'spot <-> q.spot', NULL),
    ('room IS NULL', 'spot <-> q.spot', 5),
    ('room <> q.room AND during && q.during', 'spot <-> q.spot', 20),
    ('tag = q.tag AND level >= q.level', 'area <-> q.spot', NULL),
    ('area && q.area', 'spot <-> q.spot', NULL),
    (NULL, 'area <-> q.spot, spot <-> q.spot', 40),
    ('spot <@ q.area', 'area <-> q.spot', 3);
UPDATE probes SET arguments = 'arguments';

-- Each has a table of its own.  Half of the indexes are packed and half start empty.
CREATE TABLE indexes AS
SELECT 'keys_' || row_number() OVER (ORDER BY i, j, packed) AS name, key, variant, packed,
       format('(?<!q\.)\m(%s)\M', (
           SELECT string_agg(attname, '|') FROM pg_attribute
           WHERE attrelid = 'pool'::regclass AND attnum > 0 AND key !~ attname)) AS absent_columns
FROM unnest(ARRAY['room, during', 'spot, room', 'tag, level, area', 'area, abs(id % 10), spot',
                  'slots, big, spot, during, level, tag, room']) WITH ORDINALITY k (key, i),
     unnest('{rstar,rtree,hilbert,rplus}'::text[]) WITH ORDINALITY v (variant, j),
     unnest('{t,f}'::bool[]) packed;

CREATE PROCEDURE on_every_table(statement text) LANGUAGE plpgsql AS $$
DECLARE
    i indexes;
BEGIN
    FOR i IN TABLE indexes LOOP
        EXECUTE format(statement, i.name, i.key, i.variant, i.packed);
    END LOOP;
END $$;

CALL on_every_table($$
    CREATE TABLE %1$I WITH (autovacuum_enabled = off) AS SELECT * FROM pool WHERE id <= 600 AND %4$L;
    CREATE INDEX ON %1$I USING rfamily (%2$s) INCLUDE (id) WITH (variant = %3$s, max_entries = 12);
    INSERT INTO %1$I SELECT * FROM pool WHERE id <= 600 AND NOT %4$L;
    DELETE FROM %1$I WHERE room < 3 OR hashint4(id) %% 4 = 0 $$);
VACUUM;
CALL on_every_table('INSERT INTO %I SELECT * FROM pool WHERE id > 600');
VACUUM;
CALL on_every_table('DELETE FROM %I WHERE id %% 199 = 0');

SELECT count(*) AS probes, learn_answers('keys_1') AS telling FROM probes;
SELECT key, sum(plain) AS plain, sum(index_only) AS index_only, sum(bitmap) AS bitmap, sum(wrong) AS wrong
FROM indexes, try_probes(name::regclass, absent_columns) GROUP BY key ORDER BY key COLLATE "C";

SELECT key, bool_and(restores(name::regclass, regexp_replace(key, '(slots|tag|abs\(.*\)), ', '', 'g')) IS TRUE)
FROM indexes GROUP BY key ORDER BY key COLLATE "C";

SET client_min_messages = warning;
DROP SCHEMA probing CASCADE;
