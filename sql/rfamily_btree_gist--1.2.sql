\echo Use "CREATE EXTENSION rfamily_btree_gist" to load this file. \quit

-- Each operator joins rfamily's own family for its type, so indexes that exist serve it at once.
-- A loose member would outlive this extension.  One that comes in a class goes with the class, on
-- which no index depends, since it is not the default.
--
-- The other two extensions may be in any schema, and PostgreSQL 15 cannot name those.
DO $do$
DECLARE
    member pg_catalog.record;
    schemas CONSTANT pg_catalog.name[] := ARRAY(
        SELECT n.nspname
        FROM pg_catalog.pg_extension e
        JOIN pg_catalog.pg_namespace n ON n.oid OPERATOR(pg_catalog.=) e.extnamespace
        WHERE e.extname OPERATOR(pg_catalog.=) ANY ('{btree_gist,rfamily}'::pg_catalog.name[])
        ORDER BY e.extname);
BEGIN
    FOR member IN
        SELECT * FROM (VALUES
            ('int2',        'integer_ops',  'integer_ops'),
            ('int4',        'integer_ops',  'integer_ops'),
            ('int8',        'integer_ops',  'integer_ops'),
            ('oid',         'oid_ops',      'oid_ops'),
            ('float4',      'float_ops',    'float_ops'),
            ('float8',      'float_ops',    'float_ops'),
            ('money',       'money_ops',    'money_ops'),
            ('date',        'datetime_ops', 'integer_ops'),
            ('timestamp',   'datetime_ops', 'interval_ops'),
            ('timestamptz', 'datetime_ops', 'interval_ops'),
            ('time',        'time_ops',     'interval_ops'),
            ('interval',    'interval_ops', 'interval_ops')
        ) m (type, family, sort_family)
    LOOP
        EXECUTE pg_catalog.format($script$
            CREATE OPERATOR CLASS %3$s_distance_ops FOR TYPE pg_catalog.%3$I
            USING rfamily FAMILY %2$I.%4$I AS
                OPERATOR 15 %1$I.<-> (pg_catalog.%3$I, pg_catalog.%3$I) FOR ORDER BY pg_catalog.%5$I
        $script$::pg_catalog.text,
        VARIADIC ARRAY[schemas[1], schemas[2], member.type, member.family, member.sort_family]::pg_catalog.text[]);
    END LOOP;
END $do$;
