\echo Use "CREATE EXTENSION rfamily_cube" to load this file. \quit

CREATE FUNCTION rfamily_cube_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION rfamily_cube_options(pg_catalog.internal) RETURNS pg_catalog.void
    AS 'MODULE_PATHNAME', 'rfamily_dimensions_option' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- cube may be in any schema, and search_path would let the target schema hide its objects.
-- PostgreSQL 15 cannot name another extension's schema, so format() writes it in, as %1$I.
DO $do$
DECLARE
    cube_schema CONSTANT pg_catalog.name := n.nspname
        FROM pg_catalog.pg_extension e
        JOIN pg_catalog.pg_namespace n ON n.oid OPERATOR(pg_catalog.=) e.extnamespace
        WHERE e.extname OPERATOR(pg_catalog.=) 'cube'::pg_catalog.name;
BEGIN
    EXECUTE pg_catalog.format($script$
        CREATE OPERATOR CLASS cube_ops DEFAULT FOR TYPE %1$I.cube USING rfamily AS
            OPERATOR 3  %1$I.&&  (%1$I.cube, %1$I.cube),
            OPERATOR 6  %1$I.=   (%1$I.cube, %1$I.cube),
            OPERATOR 7  %1$I.@>  (%1$I.cube, %1$I.cube),
            OPERATOR 8  %1$I.<@  (%1$I.cube, %1$I.cube),
            OPERATOR 15 %1$I.~>  (%1$I.cube, pg_catalog.int4) FOR ORDER BY pg_catalog.float_ops,
            OPERATOR 16 %1$I.<#> (%1$I.cube, %1$I.cube) FOR ORDER BY pg_catalog.float_ops,
            OPERATOR 17 %1$I.<-> (%1$I.cube, %1$I.cube) FOR ORDER BY pg_catalog.float_ops,
            OPERATOR 18 %1$I.<=> (%1$I.cube, %1$I.cube) FOR ORDER BY pg_catalog.float_ops,
            FUNCTION 1  rfamily_cube_keyclass(pg_catalog.internal),
            FUNCTION 2  rfamily_cube_options(pg_catalog.internal)
    $script$::pg_catalog.text, VARIADIC ARRAY[cube_schema]);

    -- Version 1.5 of cube drops these two.  As loose members of the family they do not stop it.
    IF EXISTS (SELECT FROM pg_catalog.pg_extension
               WHERE extname OPERATOR(pg_catalog.=) 'cube'::pg_catalog.name
                 AND extversion OPERATOR(pg_catalog.~) '^1\.[234]$'::pg_catalog.text) THEN
        EXECUTE pg_catalog.format($script$
            ALTER OPERATOR FAMILY cube_ops USING rfamily ADD
                OPERATOR 13 %1$I.@ (%1$I.cube, %1$I.cube),
                OPERATOR 14 %1$I.~ (%1$I.cube, %1$I.cube)
        $script$::pg_catalog.text, VARIADIC ARRAY[cube_schema]);
    END IF;
END $do$;
