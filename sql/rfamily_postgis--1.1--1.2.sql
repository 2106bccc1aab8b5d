\echo Use "ALTER EXTENSION rfamily_postgis UPDATE TO '1.2'" to load this file. \quit

CREATE FUNCTION rfamily_twin_support(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

-- As in the first script, format() writes in the schema of PostGIS, as %1$I.
DO $do$
DECLARE
    postgis_schema constant pg_catalog.name := n.nspname
        FROM pg_catalog.pg_extension e
        JOIN pg_catalog.pg_namespace n ON n.oid OPERATOR(pg_catalog.=) e.extnamespace
        WHERE e.extname OPERATOR(pg_catalog.=) 'postgis'::pg_catalog.name;
    twin pg_catalog.text;
BEGIN
    -- The planner puts these in the place of PostGIS's functions, for whoever queries a table.
    FOREACH twin IN ARRAY ARRAY[
        'rfamily_st_intersects(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_contains(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_within(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_containsproperly(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_covers(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_coveredby(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_dwithin(%1$I.geometry, %1$I.geometry, pg_catalog.float8)',
        'rfamily_st_touches(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_crosses(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_overlaps(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_equals(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_orderingequals(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_dfullywithin(%1$I.geometry, %1$I.geometry, pg_catalog.float8)',
        'rfamily_st_3dintersects(%1$I.geometry, %1$I.geometry)',
        'rfamily_st_3ddwithin(%1$I.geometry, %1$I.geometry, pg_catalog.float8)',
        'rfamily_st_3ddfullywithin(%1$I.geometry, %1$I.geometry, pg_catalog.float8)',
        'rfamily_st_dwithin(%1$I.geography, %1$I.geography, pg_catalog.float8, pg_catalog.bool)',
        'rfamily_st_intersects(%1$I.geography, %1$I.geography)',
        'rfamily_st_covers(%1$I.geography, %1$I.geography)',
        'rfamily_st_coveredby(%1$I.geography, %1$I.geography)']
    LOOP
        EXECUTE pg_catalog.format($script$
            CREATE FUNCTION %1$s RETURNS pg_catalog.bool AS 'MODULE_PATHNAME', 'rfamily_twin'
                LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 1000 SUPPORT rfamily_twin_support;
            GRANT EXECUTE ON FUNCTION %1$s TO PUBLIC
        $script$::pg_catalog.text, VARIADIC ARRAY[
            pg_catalog.format(twin, VARIADIC ARRAY[postgis_schema])]);
    END LOOP;

    EXECUTE pg_catalog.format($script$
        -- For ST_DFullyWithin, with a box that rfamily_reach makes.
        CREATE FUNCTION rfamily_may_be_in_box(%1$I.geometry, pg_catalog.box) RETURNS pg_catalog.bool
            AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
        GRANT EXECUTE ON FUNCTION rfamily_may_be_in_box(%1$I.geometry, pg_catalog.box) TO PUBLIC;
        CREATE OPERATOR @? (LEFTARG = %1$I.geometry, RIGHTARG = pg_catalog.box,
            FUNCTION = rfamily_may_be_in_box, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);
        ALTER OPERATOR FAMILY geometry_ops USING rfamily ADD OPERATOR 113 @? (%1$I.geometry, pg_catalog.box)
    $script$::pg_catalog.text, VARIADIC ARRAY[postgis_schema]);
END $do$;

-- This stays last, after every GRANT and REVOKE.  In a script, those record all of an object's
-- privileges as the extension's own, also what users or their default privileges have granted.
-- pg_dump then leaves that out, and before PostgreSQL 17 the record outlives a dropped role.  No
-- command corrects the record.  Our own privileges are the default ones, which need none.
WITH recorded AS (
    SELECT p.classoid, p.objoid
    FROM pg_catalog.pg_extension e
    JOIN pg_catalog.pg_depend d
      ON (d.refclassid, d.refobjid, d.deptype) OPERATOR(pg_catalog.=) (e.tableoid, e.oid, 'e'::pg_catalog."char")
    JOIN pg_catalog.pg_init_privs p ON (p.classoid, p.objoid) OPERATOR(pg_catalog.=) (d.classid, d.objid)
    WHERE e.extname OPERATOR(pg_catalog.=) 'rfamily_postgis'::pg_catalog.name
), forgotten AS (
    DELETE FROM pg_catalog.pg_init_privs p USING recorded r
    WHERE (p.classoid, p.objoid) OPERATOR(pg_catalog.=) (r.classoid, r.objoid)
)
DELETE FROM pg_catalog.pg_shdepend s USING recorded r, pg_catalog.pg_database d
WHERE (d.datname, s.dbid, s.classid, s.objid, s.deptype) OPERATOR(pg_catalog.=)
      (pg_catalog.current_database(), d.oid, r.classoid, r.objoid, 'i'::pg_catalog."char");
