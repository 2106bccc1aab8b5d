\echo Use "ALTER EXTENSION rfamily_postgis UPDATE TO '1.1'" to load this file. \quit

-- As in the first script, format() writes in the schema of PostGIS, as %1$I.
DO $do$ BEGIN EXECUTE pg_catalog.format($script$

-- What a row's geometry must be to another.  A value is a token, good only within its own query.
CREATE TYPE rfamily_relation;
CREATE FUNCTION rfamily_relation_in(pg_catalog.cstring) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_relation_out(rfamily_relation) RETURNS pg_catalog.cstring
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE rfamily_relation (INPUT = rfamily_relation_in, OUTPUT = rfamily_relation_out,
    LIKE = pg_catalog.int8);
GRANT USAGE ON TYPE rfamily_relation TO PUBLIC;

-- Named for what the row is to the argument.  Stable, or the planner would keep a token.
CREATE FUNCTION rfamily_intersects(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_contains(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_containsproperly(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_covers(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_within(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_withinproperly(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_coveredby(%1$I.geometry) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_dwithin(%1$I.geometry, pg_catalog.float8) RETURNS rfamily_relation
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;

-- row @@ rfamily_within(g) is ST_Within(row, g), and row @@@ rfamily_within(g) is ST_Contains(g, row).
-- They cost as much as those, so that they too come last among a scan's filters.
CREATE FUNCTION rfamily_relates(%1$I.geometry, rfamily_relation) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000;
CREATE OPERATOR @@ (LEFTARG = %1$I.geometry, RIGHTARG = rfamily_relation,
    FUNCTION = rfamily_relates, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_relates_commuted(%1$I.geometry, rfamily_relation) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000;
CREATE OPERATOR @@@ (LEFTARG = %1$I.geometry, RIGHTARG = rfamily_relation,
    FUNCTION = rfamily_relates_commuted, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

-- True at least where those are, and never an error.  An index scan also skips by the shape.
CREATE FUNCTION rfamily_may_relate(%1$I.geometry, rfamily_relation) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE OPERATOR @@? (LEFTARG = %1$I.geometry, RIGHTARG = rfamily_relation,
    FUNCTION = rfamily_may_relate, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

ALTER OPERATOR FAMILY geometry_ops USING rfamily ADD
    OPERATOR 112 @@? (%1$I.geometry, rfamily_relation),
    OPERATOR 110 @@  (%1$I.geometry, rfamily_relation),
    OPERATOR 111 @@@ (%1$I.geometry, rfamily_relation);

-- The same for a geography: the part of the globe within a distance of it.
CREATE TYPE rfamily_vicinity;
CREATE FUNCTION rfamily_vicinity_in(pg_catalog.cstring) RETURNS rfamily_vicinity
    AS 'MODULE_PATHNAME', 'rfamily_relation_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION rfamily_vicinity_out(rfamily_vicinity) RETURNS pg_catalog.cstring
    AS 'MODULE_PATHNAME', 'rfamily_relation_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE rfamily_vicinity (INPUT = rfamily_vicinity_in, OUTPUT = rfamily_vicinity_out,
    LIKE = pg_catalog.int8);
GRANT USAGE ON TYPE rfamily_vicinity TO PUBLIC;

CREATE FUNCTION rfamily_dwithin(%1$I.geography, pg_catalog.float8, pg_catalog.bool) RETURNS rfamily_vicinity
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION rfamily_in_vicinity(%1$I.geography, rfamily_vicinity) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000;
CREATE OPERATOR @@ (LEFTARG = %1$I.geography, RIGHTARG = rfamily_vicinity,
    FUNCTION = rfamily_in_vicinity, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_in_vicinity_commuted(%1$I.geography, rfamily_vicinity) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 10000;
CREATE OPERATOR @@@ (LEFTARG = %1$I.geography, RIGHTARG = rfamily_vicinity,
    FUNCTION = rfamily_in_vicinity_commuted, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_may_be_in_vicinity(%1$I.geography, rfamily_vicinity) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE OPERATOR @@? (LEFTARG = %1$I.geography, RIGHTARG = rfamily_vicinity,
    FUNCTION = rfamily_may_be_in_vicinity, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_geography_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS geography_ops DEFAULT FOR TYPE %1$I.geography USING rfamily AS
    OPERATOR 3   %1$I.&&  (%1$I.geography, %1$I.geography),
    OPERATOR 13  %1$I.<-> (%1$I.geography, %1$I.geography) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 110 @@  (%1$I.geography, rfamily_vicinity),
    OPERATOR 111 @@@ (%1$I.geography, rfamily_vicinity),
    OPERATOR 112 @@? (%1$I.geography, rfamily_vicinity),
    FUNCTION 1   rfamily_geography_keyclass(pg_catalog.internal);

-- True at least where ST_3DDWithin is, for the geometry and the distance of rfamily_dwithin.
CREATE FUNCTION rfamily_may_be_near_in_space(%1$I.geometry, rfamily_relation) RETURNS pg_catalog.bool
    AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE OPERATOR &&&? (LEFTARG = %1$I.geometry, RIGHTARG = rfamily_relation,
    FUNCTION = rfamily_may_be_near_in_space, RESTRICT = pg_catalog.contsel, JOIN = pg_catalog.contjoinsel);

CREATE FUNCTION rfamily_geometry_nd_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION rfamily_geometry_nd_options(pg_catalog.internal) RETURNS pg_catalog.void
    AS 'MODULE_PATHNAME', 'rfamily_dimensions_option' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS geometry_ops_nd FOR TYPE %1$I.geometry USING rfamily AS
    OPERATOR 3   %1$I.&&&   (%1$I.geometry, %1$I.geometry),
    OPERATOR 6   %1$I.~~=   (%1$I.geometry, %1$I.geometry),
    OPERATOR 7   %1$I.~~    (%1$I.geometry, %1$I.geometry),
    OPERATOR 8   %1$I.@@    (%1$I.geometry, %1$I.geometry),
    OPERATOR 13  %1$I.<<->> (%1$I.geometry, %1$I.geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 20  %1$I.|=|   (%1$I.geometry, %1$I.geometry) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 112 &&&? (%1$I.geometry, rfamily_relation),
    FUNCTION 1   rfamily_geometry_nd_keyclass(pg_catalog.internal),
    FUNCTION 2   rfamily_geometry_nd_options(pg_catalog.internal);

-- The planner calls these on behalf of whoever queries a table, whatever the default privileges.
GRANT EXECUTE ON FUNCTION
    rfamily_intersects(%1$I.geometry),
    rfamily_contains(%1$I.geometry),
    rfamily_containsproperly(%1$I.geometry),
    rfamily_covers(%1$I.geometry),
    rfamily_within(%1$I.geometry),
    rfamily_withinproperly(%1$I.geometry),
    rfamily_coveredby(%1$I.geometry),
    rfamily_dwithin(%1$I.geometry, pg_catalog.float8),
    rfamily_relates(%1$I.geometry, rfamily_relation),
    rfamily_relates_commuted(%1$I.geometry, rfamily_relation),
    rfamily_may_relate(%1$I.geometry, rfamily_relation),
    rfamily_dwithin(%1$I.geography, pg_catalog.float8, pg_catalog.bool),
    rfamily_in_vicinity(%1$I.geography, rfamily_vicinity),
    rfamily_in_vicinity_commuted(%1$I.geography, rfamily_vicinity),
    rfamily_may_be_in_vicinity(%1$I.geography, rfamily_vicinity),
    rfamily_may_be_near_in_space(%1$I.geometry, rfamily_relation),
    rfamily_may_overlap(%1$I.geometry, %1$I.geometry),
    rfamily_may_equal(%1$I.geometry, %1$I.geometry),
    rfamily_may_contain(%1$I.geometry, %1$I.geometry),
    rfamily_may_be_within(%1$I.geometry, %1$I.geometry),
    rfamily_may_overlap_box(%1$I.geometry, pg_catalog.box),
    rfamily_reach(%1$I.geometry, pg_catalog.float8)
    TO PUBLIC;

$script$::pg_catalog.text, VARIADIC ARRAY(
    SELECT n.nspname
    FROM pg_catalog.pg_extension e
    JOIN pg_catalog.pg_namespace n ON n.oid OPERATOR(pg_catalog.=) e.extnamespace
    WHERE e.extname OPERATOR(pg_catalog.=) 'postgis'::pg_catalog.name));
END $do$;

-- A scan decides on rows unseen only if it knows their SRID and types.  Where the column's type does
-- not give both, this reads the table for each index that version 1.0 built.  Writers go on meanwhile.
CREATE FUNCTION rfamily_record_traits(pg_catalog.regclass) RETURNS pg_catalog.void
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT;
SELECT rfamily_record_traits(i.indexrelid::pg_catalog.regclass)
FROM pg_catalog.pg_index i
JOIN pg_catalog.pg_class c ON c.oid OPERATOR(pg_catalog.=) i.indexrelid
JOIN pg_catalog.pg_opclass o ON o.oid OPERATOR(pg_catalog.=) i.indclass[0]
JOIN pg_catalog.pg_amproc p ON p.amprocfamily OPERATOR(pg_catalog.=) o.opcfamily
WHERE p.amproc::pg_catalog.oid OPERATOR(pg_catalog.=)
          'rfamily_geometry_keyclass(pg_catalog.internal)'::pg_catalog.regprocedure::pg_catalog.oid
  AND i.indisvalid
  AND c.relkind OPERATOR(pg_catalog.=) 'i'::pg_catalog."char"
  AND c.relpersistence OPERATOR(pg_catalog.<>) 't'::pg_catalog."char";
DROP FUNCTION rfamily_record_traits(pg_catalog.regclass);
