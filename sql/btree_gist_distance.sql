-- ORDER BY btree_gist's <-> gives the distances of a sequential scan, while rfamily_btree_gist exists.
\set ECHO none
\i sql/include/probes.sql
\set ECHO all

-- The probes take digests.
CREATE FUNCTION hash_money(money) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT hash_numeric($1::numeric)';
CREATE OPERATOR CLASS money_ops DEFAULT FOR TYPE money USING hash AS OPERATOR 1 =, FUNCTION 1 hash_money(money);

-- No two values are so far apart that the operator overflows.  Many distances round to one float8.
CALL add_type('int2', '{-16384,-1,0,1,2,16383}');
CALL add_type('int4', '{-1073741824,-1,0,1,2,16777217,1073741823}');
CALL add_type('int8', '{-4611686018427387904,-4611686018427387903,-9007199254740993,-9007199254740991,-3,0,1,2,
    9007199254740991,9007199254740992,9007199254740993,9007199254740995,4611686018427387900,
    4611686018427387903,4611686018427387901,4611686018427387902}');
CALL add_type('oid', '{0,1,2147483648,4294967295}');
CALL add_type('money', '{-40000000000000000.01,-0.01,0,0.01,40000000000000000.03,40000000000000000.02}');
CALL add_type('float4', '{-Infinity,-1.7e38,-1,-0,0,1e-45,0.1,0.3,1,16777216,16777218,1.7e38,Infinity,NaN}');
CALL add_type('float8', '{-Infinity,-8e307,-1e301,-1e300,-1,-5e-324,-0,0,5e-324,0.1,0.3,1,9007199254740994,
    9.999999999999999e299,1e300,1e302,1e301,8e307,Infinity,NaN}');
CALL add_type('time', '{00:00,00:00:00.000001,12:00,23:59:59.999999,24:00}');
CALL add_type('date', '{4714-11-24 BC,1999-12-31,2000-01-01,2024-03-10,9999-12-31,5874897-12-31}');
\set times '{-infinity,4714-11-25 00:00 BC,1700-01-01 00:00:00.000001,1700-01-01,1999-12-31 23:59:59.999999,'
\set times :times '2000-01-01,2024-07-01,2024-07-01 00:00:00.000001,9999-12-31 00:00:00.000002,9999-12-31,'
\set times :times '9999-12-31 00:00:00.000001,280000-12-31,infinity}'
CALL add_type('timestamp', :'times');
CALL add_type('timestamptz', :'times');
CALL add_type('interval', '{-80000000 years,-80000000 years 1 microsecond,-1 day,-24 hours,-1 microsecond,0,
    1 day -24 hours,1 microsecond,30 days,1 month,1 day -8 hours,16 hours,80000000 years 2 microseconds,
    80000000 years,80000000 years 1 microsecond,80000000 years -1 microsecond}');
VACUUM;

CREATE VIEW orderable AS SELECT pg_index_column_has_property('int4_alone_v_id_idx', 1, 'distance_orderable');
TABLE orderable;

-- The indexes are older than both extensions, which are each in a schema of their own.
CREATE SCHEMA "gist's";
CREATE EXTENSION btree_gist SCHEMA "gist's";
CREATE EXTENSION rfamily_btree_gist;
SET search_path = probing, public, "gist's";
TABLE orderable;
SELECT count(*), bool_and(amvalidate(oid)) FROM pg_opclass WHERE opcname LIKE '%\_distance\_ops';

-- "scans" counts the plain and index-only scans that were compared.
CREATE FUNCTION try_distances(type text, OUT telling bigint, OUT scans text, OUT wrong bigint)
LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE probes;
    INSERT INTO probes (arguments, condition, ordering, row_limit)
    SELECT (type || '_arguments')::regclass, condition, 'v <-> q.v', row_limit
    FROM (VALUES (NULL, NULL), (NULL, 3), ('v <> q.v', 5)) p (condition, row_limit);
    IF type = 'int8' THEN
        INSERT INTO probes (arguments, ordering)
        VALUES ('int8_arguments', 'v <-> q.v, v <-> 1::int8'), ('int8_arguments', 'copy <-> 2, v <-> q.v');
    END IF;
    telling := learn_answers((type || '_alone')::regclass);
    SELECT concat_ws(' ', sum(t.plain), sum(t.index_only)), sum(t.wrong) INTO scans, wrong
    FROM unnest(ARRAY[type || '_alone', type || '_second']::regclass[]) source, try_probes(source) t;
END $$;
SELECT type, t.*
FROM unnest('{int2,int4,int8,oid,money,float4,float8,time,date,timestamp,timestamptz,interval}'::text[]) type,
     try_distances(type) t;

-- A search reads a few leaves, however many rows are as near.  As with GiST, the distance of a row
-- that it does not return may overflow.
CREATE TABLE readings AS
SELECT i % 3 AS grade, timestamptz '2024-03-01 00:00+00' + i * interval '11 s' AS taken FROM generate_series(1, 30000) i;
INSERT INTO readings VALUES (-2147483648, NULL);
CREATE INDEX ON readings USING rfamily (grade, taken);
ANALYZE readings;
CREATE FUNCTION leaves_read(ordering text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    before bigint := leaf_pages FROM rfamily_counters();
BEGIN
    EXECUTE format('SELECT FROM readings ORDER BY %s LIMIT 3', ordering);
    RETURN leaf_pages - before FROM rfamily_counters();
END $$;
SELECT ordering, leaves_read(ordering) BETWEEN 1 AND 8 AS few
FROM unnest(ARRAY[$$taken <-> '2024-03-02 12:00+00'$$, 'grade <-> 7']) ordering;

-- Either extension can go, and leaves the indexes and nothing else.
CREATE VIEW members AS
SELECT count(*) FROM pg_amop a JOIN pg_opfamily f ON f.oid = amopfamily JOIN pg_am m ON m.oid = opfmethod
WHERE amname = 'rfamily' AND opfname = 'integer_ops' AND amoppurpose = 'o';
DROP EXTENSION rfamily_btree_gist;
SELECT * FROM members, orderable;
CREATE EXTENSION rfamily_btree_gist;
SELECT * FROM members, orderable;
DROP EXTENSION btree_gist CASCADE;
SELECT * FROM members, orderable;
SELECT rfamily_check('readings_grade_taken_idx', true);

SET client_min_messages = warning;
DROP SCHEMA probing, "gist's" CASCADE;
