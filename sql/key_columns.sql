-- Which key columns an index takes, and what it knows of their values.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE TABLE stays AS
SELECT i AS id, i % 10 AS room, 'guest ' || i % 7 AS guest, pg_temp.scatter(i) AS p, pg_temp.scatter_box(i) AS b,
       tsrange(timestamp '2024-01-01' + i / 10 * interval '1 day',
               timestamp '2024-01-02' + i / 10 * interval '1 day') AS nights
FROM generate_series(0, 2999) i;
VACUUM ANALYZE stays;

-- Eight axes at most
CREATE INDEX eight ON stays USING rfamily (id, room, guest, p, b, nights);
SELECT rfamily_dimensions('eight'), rfamily_check('eight', true);
DROP INDEX eight;
CREATE INDEX ON stays USING rfamily (id, room, guest, p, b, nights, lower(nights));

-- Some columns take a second axis, in their order and as long as one is left.
CREATE INDEX seconds ON stays USING rfamily (guest, (id::text), p, numrange(id, id + 1), nights);
SELECT rfamily_dimensions('seconds'), rfamily_check('seconds', true);
DROP INDEX seconds;

-- A range type is refused unless coordinates follow its order, even on a table with no rows.
CREATE TYPE wordrange AS RANGE (subtype = text);
CREATE FUNCTION backward(int, int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT btint4cmp($2, $1)';
CREATE OPERATOR CLASS backward_ops FOR TYPE int USING btree AS
    OPERATOR 1 >, OPERATOR 2 >=, OPERATOR 3 =, OPERATOR 4 <=, OPERATOR 5 <, FUNCTION 1 backward(int, int);
CREATE TYPE countdown AS RANGE (subtype = int, subtype_opclass = backward_ops);
CREATE TABLE odd (id int, w wordrange, ws wordmultirange, c countdown);
CREATE INDEX ON odd USING rfamily (w);
CREATE INDEX ON odd USING rfamily (id, ws);
ALTER TABLE odd ADD EXCLUDE USING rfamily (c WITH &&);
DROP TABLE odd;
DROP TYPE wordrange, countdown;
DROP OPERATOR FAMILY backward_ops USING btree;
DROP FUNCTION backward;

-- A domain over a range
CREATE DOMAIN stay AS tsrange;
ALTER TABLE stays ADD own stay;
UPDATE stays SET own = nights;
VACUUM FULL stays;
VACUUM ANALYZE stays;
SELECT * FROM pg_temp.compare_variants('stays USING rfamily (room, own) %s',
    $$SELECT room, own FROM stays WHERE room = 3 AND own && tsrange '[2024-02-01,2024-03-01]'$$);
DROP DOMAIN stay CASCADE;

-- Rows with no distance by one column are in order by the next, though its keys are lossy.
CREATE TABLE plots AS
SELECT id, CASE WHEN id % 3 = 0 THEN p END AS gate, polygon(b) AS outline FROM stays WHERE id < 90;
SELECT * FROM pg_temp.compare_variants('plots USING rfamily (gate, outline) %s',
    $$SELECT id FROM plots ORDER BY gate <-> point '(5,5)', outline <-> point '(500,500)'$$);
DROP TABLE plots;

-- A box from -0 to 0 is no point, or it would come back as another.
CREATE TABLE specks AS
SELECT id, CASE id WHEN 0 THEN '(0,1),(-0,1)' WHEN 1 THEN '(-0,1),(0,1)' ELSE box(p) END AS b
FROM stays WHERE id < 90;
VACUUM specks;
SELECT * FROM pg_temp.compare_variants('specks USING rfamily (id, b) %s', 'SELECT b FROM specks WHERE id < 3');
DROP TABLE specks;

-- A hashed column has the executor recheck each candidate.  Ranges that only touch are none.
CREATE FUNCTION pg_temp.candidates(condition text, OUT passed numeric, OUT in_vain numeric)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_bitmapscan = off AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) SELECT id FROM stays WHERE ' || condition INTO plan;
    passed := round((plan #>> '{0,Plan,Actual Rows}')::numeric);
    in_vain := plan #>> '{0,Plan,Rows Removed by Index Recheck}';
END $$;
CREATE INDEX touching ON stays USING rfamily (guest, nights);
SELECT nights, c.* FROM unnest(ARRAY['[2024-02-01,2024-02-02)', '[2024-02-01,2024-02-02]']) nights,
     pg_temp.candidates(format($$guest = 'guest 3' AND nights && tsrange %L$$, nights)) c;
DROP INDEX touching;

-- With a second axis a search reads a few of the leaves, whichever of the two tells the values apart,
-- and whether the rows came before the index or after it.
CREATE FUNCTION pg_temp.search(expression text, condition text, is_late bool, OUT matches bigint, OUT is_narrow bool)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    fill text := format('INSERT INTO keyed SELECT %s FROM generate_series(1, 6000) i', expression);
    make text := 'CREATE INDEX keyed_index ON keyed USING rfamily (v) WITH (max_entries = 32)';
    before bigint;
BEGIN
    EXECUTE format('CREATE TABLE keyed AS SELECT %s AS v FROM generate_series(1, 0) i', expression);
    EXECUTE CASE WHEN is_late THEN make || ';' || fill ELSE fill || ';' || make END;
    EXECUTE 'PREPARE search AS SELECT count(v) FROM keyed WHERE ' || condition;
    EXECUTE 'EXECUTE search';
    before := leaf_pages FROM rfamily_counters();
    EXECUTE 'EXECUTE search' INTO matches;
    is_narrow := leaf_pages - before BETWEEN 1 AND 12 FROM rfamily_counters();
    DEALLOCATE search;
    DROP TABLE keyed;
END $$;
SELECT expression, condition, min(matches) AS matches, bool_and(is_narrow) AS is_narrow
FROM (VALUES
    ($$md5(i::text) COLLATE "C"$$, $$v > 'a00' AND v < 'a04'$$),
    ($$md5(i::text) COLLATE "C"$$, $$v LIKE 'a00%'$$),
    ($$md5(i::text)$$, $$v = md5('7')$$),
    ($$'https://example.org/' || i$$, $$v = 'https://example.org/7'$$),
    ($$CASE i % 1000 WHEN 0 THEN 'open' ELSE 'done' END$$, $$v <> 'done'$$),
    ($$md5(i::text)::uuid$$, $$v >= 'ffc00000-0000-0000-0000-000000000000'$$),
    ($$inet '10.0.0.0' + i$$, $$v << '10.0.3.16/28'$$),
    ($$inet '2001:db8::' + i$$, $$v = '2001:db8::7'$$),
    ($$numrange(1e30 + i * 100, 1e30 + i * 100 + 100)$$, $$v @> 1e30 + 123456$$),
    ($$numrange(i / 7.0, (i + 1) / 7.0)$$, $$v @> 123.45$$)) c (expression, condition),
    unnest('{f,t}'::bool[]) is_late, pg_temp.search(expression, condition, is_late)
GROUP BY 1, 2 ORDER BY expression COLLATE "C", condition COLLATE "C";

-- rfamily_check notices a wrong key in any column.
CREATE FUNCTION skewed(value int, name text) RETURNS int LANGUAGE plpgsql IMMUTABLE AS
$$ BEGIN RETURN CASE WHEN value = 1234 AND current_setting('regress.skew') = name THEN -1
                     WHEN value = 1234 AND current_setting('regress.skew') = 'missing' THEN NULL
                     ELSE value END; END $$;
CREATE FUNCTION pg_temp.verdict(skew text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('regress.skew', skew, true), rfamily_check('skewed_keys', true);
    RETURN 'sound';
EXCEPTION WHEN index_corrupted THEN
    RETURN 'corrupted';
END $$;
SET regress.skew = '';
CREATE INDEX skewed_keys ON stays
USING rfamily (p, skewed(id, 'integer'), (skewed(id, 'text')::text), int4range(skewed(id, 'range'), 5000));
SELECT skew, pg_temp.verdict(skew) FROM unnest('{none,integer,text,range,missing}'::text[]) skew;
DROP TABLE stays;
DROP FUNCTION skewed;

-- Values are equal by the column's collation.  A server without ICU has none that tests that.
SELECT EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AND
       getdatabaseencoding() = 'UTF8' AS has_icu \gset
\if :has_icu
SET client_min_messages = warning;
CREATE COLLATION folded (provider = icu, locale = '@colStrength=secondary', deterministic = false);
RESET client_min_messages;
CREATE TABLE names (name text COLLATE folded, code char(9) COLLATE folded,
                    EXCLUDE USING rfamily (name WITH =, code WITH =));
INSERT INTO names SELECT 'Name ' || i % 50, 'Code ' || i / 50 FROM generate_series(0, 999) i;
INSERT INTO names VALUES ('NAME 7', 'code 3 '), ('NAME 7', 'other') ON CONFLICT DO NOTHING;
DO $$
DECLARE
    same text := pg_temp.compare($q$SELECT * FROM names WHERE name = 'name 7'$q$);
    other text := pg_temp.compare($q$SELECT * FROM names WHERE name <> 'name 7' AND code = 'CODE 3'$q$);
BEGIN
    ASSERT same = '("Index Scan",21,t)', same;
    ASSERT other = '("Index Scan",49,t)', other;
END $$;
DROP TABLE names;
DROP COLLATION folded;
\endif
