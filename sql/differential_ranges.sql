-- Ranges and multiranges: every operator answers as a sequential scan does.
\set ECHO none
\i sql/include/probes.sql
\set ECHO all

SELECT setseed(0.16);
SET TimeZone = 'UTC';
CREATE DOMAIN hour AS time;
CREATE TYPE floatrange AS RANGE (subtype = float8);
CREATE TYPE hourrange AS RANGE (subtype = hour);
CREATE TYPE int2range AS RANGE (subtype = int2);
SET client_min_messages = warning;
CREATE TYPE steprange;
CREATE FUNCTION in_steps(steprange) RETURNS steprange AS 'int4range_canonical' LANGUAGE internal IMMUTABLE STRICT;
CREATE TYPE steprange AS RANGE (subtype = int4, canonical = in_steps);

-- The ranges between any two of these values or no bound, and some multiranges of narrow ones.
CREATE PROCEDURE add_ranges(type regtype, bounds text[]) LANGUAGE plpgsql AS $$
DECLARE
    range pg_range := (SELECT r FROM pg_range r WHERE rngtypid = type);
    ranges text[];
    narrow text[];
BEGIN
    SELECT array_agg(value), array_agg(value) FILTER (WHERE j <= i + 1) INTO ranges, narrow
    FROM generate_series(0, cardinality(bounds)) i, generate_series(greatest(i, 1), cardinality(bounds) + 1) j,
         unnest('{[,(}'::text[]) opening, unnest('{],)}'::text[]) closing,
         concat(opening, bounds[i], ',', bounds[j], closing) value
    WHERE j <= i + 1 OR random() < 0.4;
    IF type <> 'steprange'::regtype THEN
        CALL add_type(range.rngsubtype, bounds);
    END IF;
    CALL add_type(type, ranges || '{empty,"(,)"}', 40);
    ranges := ARRAY(
        SELECT format('{%s}', (SELECT string_agg(pick(narrow), ',') FROM generate_series(0, n % 4)))
        FROM generate_series(1, 60) n);
    CALL add_type(range.rngmultitypid, ranges || '{"{}","{(,)}"}', 30);
    EXECUTE format($q$INSERT INTO %s_arguments VALUES ('empty'), ('(,)');
                      INSERT INTO %s_arguments VALUES ('{}')$q$, type, range.rngmultitypid::regtype);
END $$;

CALL add_ranges('int4range', '{-2147483648,-1,0,1,2,5,2147483646}');
CALL add_ranges('int8range', '{-9223372036854775808,-4503599627370496,-4503599627370495,0,4503599627370495,
    4503599627370496,4503599627370497,9007199254740992,9007199254740993}');
CALL add_ranges('numrange', '{-Infinity,-1e400,0,0.1,0.1000000000000000000001,1.0,1.00,
    999999999999999999999999999999,1e30,1000000000000000000000000000001,1000000000000000000000000000002,
    1000000000000000090000000000000,1000000000000000100000000000000,1e400,Infinity,NaN}');
CALL add_ranges('daterange', '{-infinity,4713-01-01 BC,1999-12-31,2000-01-01,2000-01-02,9999-12-31,infinity}');
\set times '{-infinity,1700-01-01,1999-12-31 23:59:59.999999,2000-01-01,2000-01-01 00:00:00.000001,'
\set times :times '2024-07-01,9999-12-31,9999-12-31 00:00:00.000001,infinity}'
CALL add_ranges('tsrange', :'times');
CALL add_ranges('tstzrange', :'times');
CALL add_ranges('floatrange', '{-Infinity,-0,0,5e-324,1,1e300,1e308,Infinity,NaN}');
CALL add_ranges('hourrange', '{00:00,00:00:00.000001,12:00,24:00}');
CALL add_ranges('int2range', '{-32768,0,1,2,32767}');
CALL add_ranges('steprange', '{0,1,2,5}');
VACUUM;

-- "scans" counts the plain, index-only and bitmap scans that were compared.
SELECT type, t.*
FROM pg_range r JOIN pg_type e ON e.oid = rngsubtype,
     unnest(ARRAY[rngtypid, rngmultitypid]::regtype[]::text[]) type,
     try_type(type, jsonb_build_object('anyrange', rngtypid::regtype, 'anyelement', e.typname,
                                       'anymultirange', rngmultitypid::regtype)) t
ORDER BY type COLLATE "C";

DROP SCHEMA probing CASCADE;
