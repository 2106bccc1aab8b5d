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
