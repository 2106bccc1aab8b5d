\echo Use "CREATE EXTENSION rfamily_postgis" to load this file. \quit

CREATE FUNCTION rfamily_geometry_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

-- PostGIS may be in any schema, and search_path would let the target schema hide its objects.
-- PostgreSQL 15 cannot name another extension's schema, so format() writes it in, as %1$I.
DO $do$ BEGIN EXECUTE pg_catalog.format($script$

-- The planner hook puts these in index conditions for ST_Intersects and its like.  They pass what
-- the PostGIS operators of the same names pass, and any geometry whose box cannot be trusted.

CREATE FUNCTION rfamily_may_overlap(%1$I.geometry, %1$I.geometry) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE OPERATOR &&? (LEFTARG = %1$I.geometry, RIGHTARG = %1$I.geometry,
    FUNCTION = rfamily_may_overlap, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_may_equal(%1$I.geometry, %1$I.geometry) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE OPERATOR ~=? (LEFTARG = %1$I.geometry, RIGHTARG = %1$I.geometry,
    FUNCTION = rfamily_may_equal, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_may_contain(%1$I.geometry, %1$I.geometry) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE OPERATOR ~? (LEFTARG = %1$I.geometry, RIGHTARG = %1$I.geometry,
    FUNCTION = rfamily_may_contain, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_may_be_within(%1$I.geometry, %1$I.geometry) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE OPERATOR @? (LEFTARG = %1$I.geometry, RIGHTARG = %1$I.geometry,
    FUNCTION = rfamily_may_be_within, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_may_overlap_box(%1$I.geometry, pg_catalog.box) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE OPERATOR &&? (LEFTARG = %1$I.geometry, RIGHTARG = pg_catalog.box,
    FUNCTION = rfamily_may_overlap_box, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

-- A box that holds everything within a distance of a geometry.
CREATE FUNCTION rfamily_reach(%1$I.geometry, pg_catalog.float8) RETURNS pg_catalog.box
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;

CREATE OPERATOR CLASS geometry_ops DEFAULT FOR TYPE %1$I.geometry USING rfamily AS
    OPERATOR 1   %1$I.<<  (%1$I.geometry, %1$I.geometry),
    OPERATOR 2   %1$I.&<  (%1$I.geometry, %1$I.geometry),
    OPERATOR 3   %1$I.&&  (%1$I.geometry, %1$I.geometry),
    OPERATOR 4   %1$I.&>  (%1$I.geometry, %1$I.geometry),
    OPERATOR 5   %1$I.>>  (%1$I.geometry, %1$I.geometry),
    OPERATOR 6   %1$I.~=  (%1$I.geometry, %1$I.geometry),
    OPERATOR 7   %1$I.~   (%1$I.geometry, %1$I.geometry),
    OPERATOR 8   %1$I.@   (%1$I.geometry, %1$I.geometry),
    OPERATOR 9   %1$I.&<| (%1$I.geometry, %1$I.geometry),
    OPERATOR 10  %1$I.<<| (%1$I.geometry, %1$I.geometry),
    OPERATOR 11  %1$I.|>> (%1$I.geometry, %1$I.geometry),
    OPERATOR 12  %1$I.|&> (%1$I.geometry, %1$I.geometry),
    OPERATOR 13  %1$I.<-> (%1$I.geometry, %1$I.geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 14  %1$I.<#> (%1$I.geometry, %1$I.geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 103 &&? (%1$I.geometry, %1$I.geometry),
    OPERATOR 106 ~=? (%1$I.geometry, %1$I.geometry),
    OPERATOR 107 ~?  (%1$I.geometry, %1$I.geometry),
    OPERATOR 108 @?  (%1$I.geometry, %1$I.geometry),
    OPERATOR 109 &&? (%1$I.geometry, pg_catalog.box),
    FUNCTION 1   rfamily_geometry_keyclass(pg_catalog.internal);

$script$::pg_catalog.text, VARIADIC ARRAY(
    SELECT n.nspname
    FROM pg_catalog.pg_extension e
    JOIN pg_catalog.pg_namespace n ON n.oid OPERATOR(pg_catalog.=) e.extnamespace
    WHERE e.extname OPERATOR(pg_catalog.=) 'postgis'::pg_catalog.name));
END $do$;
