\echo Use "ALTER EXTENSION rfamily UPDATE TO '1.2'" to load this file. \quit

-- Strings and UUIDs gain the rest of a B-tree's operators.

DO $do$
DECLARE
    type pg_catalog.text;
BEGIN
    FOREACH type IN ARRAY '{text,bpchar,bytea,uuid}'::pg_catalog.text[] LOOP
        EXECUTE pg_catalog.format($script$
            ALTER OPERATOR FAMILY %1$s_ops USING rfamily ADD
                OPERATOR 1 pg_catalog.<  (pg_catalog.%1$I, pg_catalog.%1$I),
                OPERATOR 2 pg_catalog.<= (pg_catalog.%1$I, pg_catalog.%1$I),
                OPERATOR 4 pg_catalog.>= (pg_catalog.%1$I, pg_catalog.%1$I),
                OPERATOR 5 pg_catalog.>  (pg_catalog.%1$I, pg_catalog.%1$I)
        $script$::pg_catalog.text, VARIADIC ARRAY[type]);
    END LOOP;
END $do$;

-- inet, and with it cidr

CREATE FUNCTION rfamily_inet_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS inet_ops DEFAULT FOR TYPE pg_catalog.inet USING rfamily AS
    OPERATOR 1  pg_catalog.<   (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 2  pg_catalog.<=  (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 3  pg_catalog.=   (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 4  pg_catalog.>=  (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 5  pg_catalog.>   (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 6  pg_catalog.<>  (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 24 pg_catalog.<<  (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 25 pg_catalog.<<= (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 26 pg_catalog.>>  (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 27 pg_catalog.>>= (pg_catalog.inet, pg_catalog.inet),
    OPERATOR 28 pg_catalog.&&  (pg_catalog.inet, pg_catalog.inet),
    FUNCTION 1  rfamily_inet_keyclass(pg_catalog.internal);

-- The planner gives a table this condition, and takes it out again: see src/planner/marker.h.
CREATE FUNCTION rfamily_marker_support(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_marker(pg_catalog."any") RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE SUPPORT rfamily_marker_support;
GRANT EXECUTE ON FUNCTION rfamily_marker(pg_catalog."any") TO PUBLIC;

-- This stays last, after every GRANT and REVOKE.  In a script, those record all of an object's
-- privileges as the extension's own, also what users or their default privileges have granted.
-- pg_dump then leaves that out, and before PostgreSQL 17 the record outlives a dropped role.  No
-- command corrects the record.  Our own privileges are the default ones, which need none, or those
-- of a function that is its owner's alone.
WITH recorded AS (
    SELECT p.classoid, p.objoid, f.proowner AS sole_user
    FROM pg_catalog.pg_extension e
    JOIN pg_catalog.pg_depend d
      ON (d.refclassid, d.refobjid, d.deptype) OPERATOR(pg_catalog.=) (e.tableoid, e.oid, 'e'::pg_catalog."char")
    JOIN pg_catalog.pg_init_privs p ON (p.classoid, p.objoid) OPERATOR(pg_catalog.=) (d.classid, d.objid)
    LEFT JOIN pg_catalog.pg_proc f
      ON (f.tableoid, f.oid) OPERATOR(pg_catalog.=) (p.classoid, p.objoid)
     AND 0::pg_catalog.oid OPERATOR(pg_catalog.<>) ALL (SELECT grantee FROM pg_catalog.aclexplode(p.initprivs))
    WHERE e.extname OPERATOR(pg_catalog.=) 'rfamily'::pg_catalog.name
), forgotten AS (
    DELETE FROM pg_catalog.pg_init_privs p USING recorded r
    WHERE (p.classoid, p.objoid) OPERATOR(pg_catalog.=) (r.classoid, r.objoid) AND r.sole_user IS NULL
), corrected AS (
    UPDATE pg_catalog.pg_init_privs p
    SET initprivs = ARRAY[pg_catalog.makeaclitem(r.sole_user, r.sole_user, 'EXECUTE', false)]
    FROM recorded r
    WHERE (p.classoid, p.objoid) OPERATOR(pg_catalog.=) (r.classoid, r.objoid) AND r.sole_user IS NOT NULL
)
DELETE FROM pg_catalog.pg_shdepend s USING recorded r, pg_catalog.pg_database d
WHERE (d.datname, s.dbid, s.classid, s.objid, s.deptype) OPERATOR(pg_catalog.=)
      (pg_catalog.current_database(), d.oid, r.classoid, r.objoid, 'i'::pg_catalog."char")
  AND (s.refobjid OPERATOR(pg_catalog.=) r.sole_user) IS NOT TRUE;
