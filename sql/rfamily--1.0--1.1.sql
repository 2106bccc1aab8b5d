\echo Use "ALTER EXTENSION rfamily UPDATE TO '1.1'" to load this file. \quit

-- The function itself asks for the right to read the indexed column.
CREATE FUNCTION rfamily_extent(index pg_catalog.regclass) RETURNS pg_catalog.box
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
GRANT EXECUTE ON FUNCTION rfamily_extent(pg_catalog.regclass) TO PUBLIC;

-- rfamily_counters gains two columns, which takes a new function.  That gets the old one's grants.
-- If a view depends on the old one, it stays, under another name and outside the extension.
ALTER FUNCTION rfamily_counters() RENAME TO rfamily_counters_1_0;
CREATE FUNCTION rfamily_counters(
    OUT inner_pages pg_catalog.int8,
    OUT leaf_pages pg_catalog.int8,
    OUT rereads pg_catalog.int8,
    OUT rows_by_shape pg_catalog.int8,
    OUT rows_by_postgis pg_catalog.int8)
    AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL RESTRICTED;
REVOKE ALL ON FUNCTION rfamily_counters() FROM PUBLIC;

DO $do$
DECLARE
    item pg_catalog.record;
    procs CONSTANT pg_catalog.oid := 'pg_catalog.pg_proc'::pg_catalog.regclass;
    counters CONSTANT pg_catalog.oid := 'rfamily_counters()'::pg_catalog.regprocedure;
    initial CONSTANT pg_catalog.aclitem[] :=
        (SELECT proacl FROM pg_catalog.pg_proc WHERE oid OPERATOR(pg_catalog.=) counters);
BEGIN
    FOR item IN
        SELECT a.grantee, a.is_grantable
        FROM pg_catalog.pg_proc p, pg_catalog.aclexplode(p.proacl) a
        WHERE p.oid OPERATOR(pg_catalog.=) 'rfamily_counters_1_0()'::pg_catalog.regprocedure::pg_catalog.oid
    LOOP
        EXECUTE pg_catalog.concat('GRANT EXECUTE ON FUNCTION rfamily_counters() TO ',
            CASE WHEN item.grantee OPERATOR(pg_catalog.=) 0::pg_catalog.oid THEN 'PUBLIC'
                 ELSE item.grantee::pg_catalog.regrole::pg_catalog.text END,
            CASE WHEN item.is_grantable THEN ' WITH GRANT OPTION' END);
    END LOOP;

    -- What a script grants counts as the extension's own, and pg_dump would leave it out.
    IF (SELECT proacl FROM pg_catalog.pg_proc WHERE oid OPERATOR(pg_catalog.=) counters)
       OPERATOR(pg_catalog.<>) initial THEN
        UPDATE pg_catalog.pg_init_privs SET initprivs = initial
        WHERE (classoid, objoid) OPERATOR(pg_catalog.=) (procs, counters);
        DELETE FROM pg_catalog.pg_shdepend s USING pg_catalog.pg_database d
        WHERE (d.datname, s.dbid, s.classid, s.objid, s.deptype) OPERATOR(pg_catalog.=)
              (pg_catalog.current_database(), d.oid, procs, counters, 'i'::pg_catalog."char")
          AND s.refobjid OPERATOR(pg_catalog.<>) ALL (SELECT grantee FROM pg_catalog.aclexplode(initial));
    END IF;

    ALTER EXTENSION rfamily DROP FUNCTION rfamily_counters_1_0();
    BEGIN
        DROP FUNCTION rfamily_counters_1_0();
    EXCEPTION WHEN dependent_objects_still_exist THEN
        NULL;
    END;
END $do$;

-- How many axes each key column has.  That may show how many dimensions the rows have.
CREATE FUNCTION rfamily_dimensions(index pg_catalog.regclass) RETURNS pg_catalog.int4[]
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;
REVOKE ALL ON FUNCTION rfamily_dimensions(pg_catalog.regclass) FROM PUBLIC;

-- Ranges and multiranges.  Strategy numbers are GiST's.

CREATE FUNCTION rfamily_range_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION rfamily_multirange_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS range_ops DEFAULT FOR TYPE pg_catalog.anyrange USING rfamily AS
    OPERATOR 1  pg_catalog.<<  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 1  pg_catalog.<<  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 6  pg_catalog.-|- (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 6  pg_catalog.-|- (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.anyrange, pg_catalog.anyrange),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.anyrange, pg_catalog.anymultirange),
    OPERATOR 16 pg_catalog.@>  (pg_catalog.anyrange, pg_catalog.anyelement),
    OPERATOR 18 pg_catalog.=   (pg_catalog.anyrange, pg_catalog.anyrange),
    FUNCTION 1  rfamily_range_keyclass(pg_catalog.internal);

CREATE OPERATOR CLASS multirange_ops DEFAULT FOR TYPE pg_catalog.anymultirange USING rfamily AS
    OPERATOR 1  pg_catalog.<<  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 1  pg_catalog.<<  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 6  pg_catalog.-|- (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 6  pg_catalog.-|- (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.anymultirange, pg_catalog.anymultirange),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.anymultirange, pg_catalog.anyrange),
    OPERATOR 16 pg_catalog.@>  (pg_catalog.anymultirange, pg_catalog.anyelement),
    OPERATOR 18 pg_catalog.=   (pg_catalog.anymultirange, pg_catalog.anymultirange),
    FUNCTION 1  rfamily_multirange_keyclass(pg_catalog.internal);

-- Scalars.  Families, classes and strategy numbers are a B-tree's, and <> is number 6.

CREATE FUNCTION rfamily_discrete_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION rfamily_continuous_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION rfamily_rounded_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION rfamily_hashed_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

DO $do$
DECLARE
    family pg_catalog.record;
    left_type pg_catalog.text;
    members pg_catalog.text;
BEGIN
    FOR family IN
        SELECT name, types::pg_catalog.text[], keyclass, is_ordered FROM (VALUES
            ('integer_ops',  '{int2,int4,int8}',             'discrete',   true),
            ('oid_ops',      '{oid}',                        'discrete',   true),
            ('bool_ops',     '{bool}',                       'discrete',   true),
            ('enum_ops',     '{anyenum}',                    'discrete',   false),
            ('float_ops',    '{float4,float8}',              'continuous', true),
            ('money_ops',    '{money}',                      'continuous', true),
            ('datetime_ops', '{date,timestamp,timestamptz}', 'continuous', true),
            ('time_ops',     '{time}',                       'continuous', true),
            ('numeric_ops',  '{numeric}',                    'rounded',    true),
            ('timetz_ops',   '{timetz}',                     'rounded',    true),
            ('interval_ops', '{interval}',                   'rounded',    true),
            ('text_ops',     '{text}',                       'hashed',     false),
            ('bpchar_ops',   '{bpchar}',                     'hashed',     false),
            ('bytea_ops',    '{bytea}',                      'hashed',     false),
            ('uuid_ops',     '{uuid}',                       'hashed',     false)
        ) f (name, types, keyclass, is_ordered)
    LOOP
        EXECUTE pg_catalog.format('CREATE OPERATOR FAMILY %s USING rfamily', family.name);
        FOREACH left_type IN ARRAY family.types LOOP
            SELECT pg_catalog.string_agg(pg_catalog.format(
                       'OPERATOR %s pg_catalog.%s (pg_catalog.%I, pg_catalog.%I), ',
                       strategy, operator, left_type, right_type), '')
            INTO members
            FROM pg_catalog.unnest(family.types) right_type,
                 (VALUES (1, '<', true), (2, '<=', true), (3, '=', false), (4, '>=', true),
                         (5, '>', true), (6, '<>', false)) o (strategy, operator, needs_order)
            WHERE family.is_ordered OR NOT needs_order;

            EXECUTE pg_catalog.format(
                'CREATE OPERATOR CLASS %s_ops DEFAULT FOR TYPE pg_catalog.%I USING rfamily '
                'FAMILY %s AS %s FUNCTION 1 rfamily_%s_keyclass(pg_catalog.internal)',
                pg_catalog.replace(left_type, 'any', ''), left_type, family.name, members,
                family.keyclass);
        END LOOP;
    END LOOP;
END $do$;
