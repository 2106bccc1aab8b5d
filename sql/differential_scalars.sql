-- Scalars: every operator of every class answers as a sequential scan does.
\set ECHO none
\i sql/include/probes.sql
\set ECHO all

SET TimeZone = 'America/New_York';
CREATE TYPE mood AS ENUM ('sad', 'happy');
ALTER TYPE mood ADD VALUE 'calm' BEFORE 'happy';
CREATE DOMAIN amount AS int8;

CALL add_type('int2', '{-32768,-1,0,1,2,32767}');
CALL add_type('int4', '{-2147483648,-32769,-1,0,1,2,32767,32768,16777217,2147483647}');
\set large 9007199254740991,9007199254740992,9007199254740993,9007199254740994,9007199254740995
CALL add_type('int8', '{-9223372036854775808,-9223372036854775807,-9007199254740993,-9007199254740992,
    -9007199254740991,-1,0,1,2147483647,2147483648,9223372036854775806,9223372036854775807}'
    || string_to_array(:'large', ','));
CALL add_type('amount', string_to_array(:'large', ','));
CALL add_type('oid', '{0,1,2147483648,4294967295}');
CALL add_type('money', '{-92233720368547758.08,-0.01,0,0.01,90071992547409.92,90071992547409.93}');
CALL add_type('bool', '{t,f}');
CALL add_type('mood', '{sad,calm,happy}');
CALL add_type('float4', '{-Infinity,-3.4e38,-1,-0,0,1e-45,0.1,1,16777216,3.4e38,Infinity,NaN}');
CALL add_type('float8', '{-Infinity,-1.7976931348623157e308,-1e301,-1e300,-1,-5e-324,-0,0,5e-324,0.1,
    0.10000000149011612,1,16777217,9.999999999999999e299,1e300,1e301,1e302,1e303,
    1.7976931348623157e308,Infinity,NaN}');
CALL add_type('numeric', '{-Infinity,-1e400,-1e301,-1,-1e-400,0,0.00,1e-400,0.1,0.1000000000000000000001,
    1,1.0,9007199254740992,9007199254740993,1e300,1e301,1e400,2e400,Infinity,NaN}');
CALL add_type('time', '{00:00,00:00:00.000001,12:00,23:59:59.999999,24:00}');
CALL add_type('timetz', '{00:00+15:59,00:00+00,12:00+00,13:00+01,12:00:00.000001+00,24:00-15:59}');
CALL add_type('interval', '{-178000000 years,-1 day,-24 hours,-1 microsecond,0,1 day -24 hours,1 microsecond,
    30 days,1 month,720 hours,1 day -8 hours,16 hours,178000000 years,178000000 years 1 microsecond}');

-- The clocks go forward on 10 March, and back on 3 November.  Samoa left out 30 December 2011.
CALL add_type('date', '{-infinity,4714-11-24 BC,1700-01-01,1999-12-31,2000-01-01,2011-12-30,2011-12-31,
    2024-03-10,2024-03-11,2024-07-01,2024-11-03,9999-12-31,294276-12-31,294277-01-01,5874897-12-31,infinity}');
\set times '{-infinity,4714-11-25 00:00 BC,1700-01-01,1700-01-01 00:00:00.000001,1999-12-31 23:59:59.999999,'
\set times :times '2000-01-01,2000-01-01 00:00:00.000001,2011-12-29 23:00,2011-12-30 12:00,2011-12-31,'
\set times :times '2024-03-10,2024-03-10 01:59,2024-03-10 02:30,2024-03-10 03:00,2024-03-10 03:30,'
\set times :times '2024-07-01,2024-07-01 00:00:00.000001,2024-11-03 00:59,2024-11-03 01:30,'
\set times :times '2024-11-03 05:30+00,2024-11-03 02:00,9999-12-31,9999-12-31 00:00:00.000001,'
\set times :times '294276-12-31,294276-12-31 23:59:59.999999+00,infinity}'
CALL add_type('timestamp', :'times');
CALL add_type('timestamptz', :'times');

-- Pairs with the same 52 bits of hash
\set text1 d940b6a04597c
\set text2 47ce564395253
\set uuid1 00000000-0000-0000-0003-9ee5c252cb2c
\set uuid2 00000000-0000-0000-0007-cacd7a441367
SELECT (hashtextextended(:'text1', 0) # hashtextextended(:'text2', 0)) << 12 = 0 AS texts_collide,
       (uuid_hash_extended(:'uuid1', 0) # uuid_hash_extended(:'uuid2', 0)) << 12 = 0 AS uuids_collide;

-- A key shows six characters.  Some collations sort "aa", "ch" or "10" in places of their own.
\set words '{""," ",-,0,10,9,A,B,Z,a,"a ",a-b,aa,ab,abcde,abcdef,abcdeF,abcdefg,abcdefh,abcdeg,ch,d,h,'
\set words :words 'zzzzzz,zzzzzzz,~~~~~~,~~~~~~~}'
CALL add_type('text', :'words' || ARRAY[:'text1', :'text2', repeat('long', 5000), E'a\001',
                                        convert_from('\xc3a9', getdatabaseencoding())]);
CALL add_type('varchar', ARRAY['', 'a', 'a ', :'text1', :'text2']);
CALL add_type('bpchar', ARRAY['', ' ', 'a', 'a  ', E'a\001', 'a b', 'A', 'abcdef  ', 'abcdef g', :'text1', :'text2']);
CALL add_type('bytea', ARRAY['', '\x00', '\x0000', '\x000000000000', '\x00000000000000', '\x00000000000001', '\x01',
    '\x7f', '\x80', '\xffffffffffff', '\xffffffffffff00', :'text1', :'text2']);
CALL add_type('uuid', ARRAY[:'uuid1', :'uuid2', repeat('0', 32), repeat('f', 32), repeat('80', 16),
    '00000000-0001-0000-0000-000000000000']);

-- A key shows 52 bits of an IPv6 address, and none of the host's in a network.
\set networks '{0.0.0.0/0,0.0.0.0,10.0.0.0/7,10.0.0.0/8,10.0.0.0/31,10.0.0.0,10.0.0.1,10.255.255.255,11.0.0.0/8,'
\set networks :networks '128.0.0.0/1,255.255.255.255,::/0,::,::1,::ffff:10.0.0.1,2001:db8::/32,2001:db8::/51,'
\set networks :networks '2001:db8::/52,2001:db8::/53,2001:db8:0:800::/53,2001:db8:0:1000::/52,2001:db8::/64,'
\set networks :networks '2001:db8::1,2001:db8::2,8000::/1,ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff}'
CALL add_type('cidr', :'networks');
CALL add_type('inet', :'networks' || '{10.0.0.1/8,10.9.9.9/8,10.0.0.1/31,9.9.9.9/0,2001:db8::1/32,2001:db8::1/64}'::text[]);
VACUUM;

-- "scans" counts the plain, index-only and bitmap scans that were compared.
SELECT type, t.*
FROM unnest('{int2,int4,int8,amount,oid,money,bool,mood,float4,float8,numeric,time,timetz,interval,
              date,timestamp,timestamptz,text,varchar,bpchar,bytea,uuid,inet,cidr}'::text[]) type,
     try_type(type, '{"anyenum": "mood"}') t;

-- Dates and times compare across types by the session's zone.
CREATE VIEW across_types AS
SELECT type, t.scans, t.wrong FROM unnest('{date,timestamp,timestamptz}'::text[]) type, try_type(type) t;
SET TimeZone = 'Pacific/Apia';
TABLE across_types;
SET TimeZone = 'FAR-15:30';
TABLE across_types;

-- Text under those of some other collations that the server has
SET client_min_messages = warning;
CREATE PROCEDURE try_collation(collation_name regcollation) LANGUAGE plpgsql AS $$
DECLARE
    name text := 'text' || collation_name::oid;
    words text[] := ARRAY(SELECT v FROM text_arguments WHERE length(v) < 99);
    result text;
BEGIN
    EXECUTE format('CREATE DOMAIN %s AS text COLLATE %s', name, collation_name);
    CALL add_type(name::regtype, words);
    result := try_type(name);
    ASSERT result = '(6,6,"12 0 12",0,)', collation_name || ' gives ' || result;
END $$;
DO $$
DECLARE
    candidate text;
BEGIN
    IF to_regcollation('"und-x-icu"') IS NOT NULL THEN
        CREATE COLLATION folded (provider = icu, locale = '@colStrength=primary', deterministic = false);
        CREATE COLLATION numbered (provider = icu, locale = 'cs@colNumeric=yes');
    END IF;
    FOREACH candidate IN ARRAY '{C.utf8,en_US.utf8,und-x-icu,da-x-icu,folded,numbered}'::text[] LOOP
        CONTINUE WHEN to_regcollation(quote_ident(candidate)) IS NULL;
        CALL try_collation(quote_ident(candidate)::regcollation);
    END LOOP;
END $$;

-- Columns for which no second axis is left have keys like those of release 1.1.
CREATE FUNCTION narrowed(type text) RETURNS int[] LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('DROP INDEX %1$s_second_copy_v_id_idx;
                    CREATE INDEX %1$s_narrow ON %1$s_second USING rfamily (copy, v) INCLUDE (id)
                        WITH (max_entries = 8, variant = rtree, split = optimal)', type);
    RETURN rfamily_dimensions((type || '_narrow')::regclass);
END $$;
SELECT type, narrowed(type) FROM unnest('{text,uuid,inet}'::text[]) type;
SELECT type, t.* FROM unnest('{text,uuid,inet}'::text[]) type, try_type(type) t;

DROP SCHEMA probing CASCADE;
