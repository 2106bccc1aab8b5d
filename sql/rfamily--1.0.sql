\echo Use "CREATE EXTENSION rfamily" to load this file. \quit

-- Others may be able to create objects in the target schema, which is in search_path here.  So each
-- name is qualified, or matches exactly something that the script itself creates.

CREATE FUNCTION rfamily_handler(pg_catalog.internal) RETURNS pg_catalog.index_am_handler
    AS 'MODULE_PATHNAME' LANGUAGE C;

CREATE ACCESS METHOD rfamily TYPE INDEX HANDLER rfamily_handler;
COMMENT ON ACCESS METHOD rfamily IS 'R-tree, R*-tree, Hilbert R-tree and R+-tree index access method';

-- Strategy numbers are GiST's.  The support function is described in src/opclass/keyclass.h.

CREATE FUNCTION rfamily_box_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS box_ops DEFAULT FOR TYPE pg_catalog.box USING rfamily AS
    OPERATOR 1  pg_catalog.<<  (pg_catalog.box, pg_catalog.box),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.box, pg_catalog.box),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.box, pg_catalog.box),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.box, pg_catalog.box),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.box, pg_catalog.box),
    OPERATOR 6  pg_catalog.~=  (pg_catalog.box, pg_catalog.box),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.box, pg_catalog.box),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.box, pg_catalog.box),
    OPERATOR 9  pg_catalog.&<| (pg_catalog.box, pg_catalog.box),
    OPERATOR 10 pg_catalog.<<| (pg_catalog.box, pg_catalog.box),
    OPERATOR 11 pg_catalog.|>> (pg_catalog.box, pg_catalog.box),
    OPERATOR 12 pg_catalog.|&> (pg_catalog.box, pg_catalog.box),
    OPERATOR 15 pg_catalog.<-> (pg_catalog.box, pg_catalog.point) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 16 pg_catalog.@>  (pg_catalog.box, pg_catalog.point),
    FUNCTION 1  rfamily_box_keyclass(pg_catalog.internal);

CREATE FUNCTION rfamily_point_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS point_ops DEFAULT FOR TYPE pg_catalog.point USING rfamily AS
    OPERATOR 1  pg_catalog.<<  (pg_catalog.point, pg_catalog.point),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.point, pg_catalog.point),
    OPERATOR 6  pg_catalog.~=  (pg_catalog.point, pg_catalog.point),
    OPERATOR 10 pg_catalog.<<| (pg_catalog.point, pg_catalog.point),
    OPERATOR 11 pg_catalog.|>> (pg_catalog.point, pg_catalog.point),
    OPERATOR 15 pg_catalog.<-> (pg_catalog.point, pg_catalog.point) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 28 pg_catalog.<@  (pg_catalog.point, pg_catalog.box),
    OPERATOR 29 pg_catalog.<^  (pg_catalog.point, pg_catalog.point),
    OPERATOR 30 pg_catalog.>^  (pg_catalog.point, pg_catalog.point),
    OPERATOR 48 pg_catalog.<@  (pg_catalog.point, pg_catalog.polygon),
    OPERATOR 68 pg_catalog.<@  (pg_catalog.point, pg_catalog.circle),
    FUNCTION 1  rfamily_point_keyclass(pg_catalog.internal);

CREATE FUNCTION rfamily_polygon_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS poly_ops DEFAULT FOR TYPE pg_catalog.polygon USING rfamily AS
    OPERATOR 1  pg_catalog.<<  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 6  pg_catalog.~=  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 9  pg_catalog.&<| (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 10 pg_catalog.<<| (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 11 pg_catalog.|>> (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 12 pg_catalog.|&> (pg_catalog.polygon, pg_catalog.polygon),
    OPERATOR 15 pg_catalog.<-> (pg_catalog.polygon, pg_catalog.point) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 16 pg_catalog.@>  (pg_catalog.polygon, pg_catalog.point),
    FUNCTION 1  rfamily_polygon_keyclass(pg_catalog.internal);

CREATE FUNCTION rfamily_circle_keyclass(pg_catalog.internal) RETURNS pg_catalog.internal
    AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE PARALLEL SAFE;

CREATE OPERATOR CLASS circle_ops DEFAULT FOR TYPE pg_catalog.circle USING rfamily AS
    OPERATOR 1  pg_catalog.<<  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 2  pg_catalog.&<  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 3  pg_catalog.&&  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 4  pg_catalog.&>  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 5  pg_catalog.>>  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 6  pg_catalog.~=  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 7  pg_catalog.@>  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 8  pg_catalog.<@  (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 9  pg_catalog.&<| (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 10 pg_catalog.<<| (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 11 pg_catalog.|>> (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 12 pg_catalog.|&> (pg_catalog.circle, pg_catalog.circle),
    OPERATOR 15 pg_catalog.<-> (pg_catalog.circle, pg_catalog.point) FOR ORDER BY pg_catalog.float_ops,
    OPERATOR 16 pg_catalog.@>  (pg_catalog.circle, pg_catalog.point),
    FUNCTION 1  rfamily_circle_keyclass(pg_catalog.internal);

-- Inspection.  These see past row-level security, so PUBLIC may not execute them.

CREATE FUNCTION rfamily_check(index pg_catalog.regclass, heapallindexed pg_catalog.bool DEFAULT false)
    RETURNS pg_catalog.void
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rfamily_info(index pg_catalog.regclass,
    OUT format_version pg_catalog.int4,
    OUT variant pg_catalog.text,
    OUT build pg_catalog.text,
    OUT split pg_catalog.text,
    OUT overflow pg_catalog.text,
    OUT packing pg_catalog.text,
    OUT max_entries pg_catalog.int4,
    OUT height pg_catalog.int4,
    OUT leaf_capacity pg_catalog.int4,
    OUT inner_capacity pg_catalog.int4,
    OUT total_pages pg_catalog.int8,
    OUT leaf_pages pg_catalog.int8,
    OUT inner_pages pg_catalog.int8,
    OUT retired_pages pg_catalog.int8,
    OUT free_pages pg_catalog.int8,
    OUT shelf_rows pg_catalog.int8,
    OUT shelf_pages pg_catalog.int8,
    OUT side_rows pg_catalog.int8,
    OUT side_pages pg_catalog.int8)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rfamily_stats(index pg_catalog.regclass)
    RETURNS TABLE (level pg_catalog.int4, pages pg_catalog.int8, entries pg_catalog.int8,
                   fill pg_catalog.float8, area pg_catalog.float8, overlap pg_catalog.float8)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED ROWS 4;

CREATE FUNCTION rfamily_nodes(index pg_catalog.regclass)
    RETURNS TABLE (block pg_catalog.int8, parent pg_catalog.int8, level pg_catalog.int4,
                   entries pg_catalog.int4, mbr pg_catalog.box)
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rfamily_svg(index pg_catalog.regclass,
    width pg_catalog.int4 DEFAULT 800,
    max_nodes pg_catalog.int4 DEFAULT 2000,
    viewport pg_catalog.box DEFAULT '(Infinity,Infinity),(-Infinity,-Infinity)')
    RETURNS pg_catalog.text
    AS 'MODULE_PATHNAME' LANGUAGE C STRICT PARALLEL RESTRICTED;

CREATE FUNCTION rfamily_counters(
    OUT inner_pages pg_catalog.int8,
    OUT leaf_pages pg_catalog.int8,
    OUT rereads pg_catalog.int8)
    AS 'MODULE_PATHNAME' LANGUAGE C PARALLEL RESTRICTED;

REVOKE ALL ON FUNCTION
    rfamily_check(pg_catalog.regclass, pg_catalog.bool),
    rfamily_info(pg_catalog.regclass),
    rfamily_stats(pg_catalog.regclass),
    rfamily_nodes(pg_catalog.regclass),
    rfamily_svg(pg_catalog.regclass, pg_catalog.int4, pg_catalog.int4, pg_catalog.box),
    rfamily_counters()
    FROM PUBLIC;
