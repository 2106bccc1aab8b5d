-- Builds, parallel scans, VACUUM and the functions that inspect an index, on 3 and 8 axes.
SET client_min_messages = warning;
CREATE EXTENSION rfamily_cube CASCADE;
RESET client_min_messages;
\set ECHO none
\i sql/include/compare.sql
\i sql/include/workers.sql
\set ECHO all

-- Points on three axes, with a few boxes for the shelf, and boxes on eight.
CREATE TABLE solids WITH (autovacuum_enabled = off, parallel_workers = 2) AS
SELECT id, CASE WHEN id % 500 > 0 THEN cube_enlarge(cube(x[1:3]), (id % 50 = 1)::int, 0) END AS c3,
       CASE WHEN id % 500 > 0 THEN cube_enlarge(cube(x), 1, 0) END AS c8
FROM generate_series(1, 30000) id,
     LATERAL (SELECT array_agg((hashint4extended(id, axis) & 1023)::float8) FROM generate_series(1, 8) axis) a (x);
VACUUM ANALYZE solids;
CREATE TEMP VIEW cube_columns AS SELECT unnest('{c3,c8}'::text[]) AS col;

-- Builds an index, checks it against the table, and counts the leaves that a small window meets.
CREATE FUNCTION pg_temp.build(col text, options text, predicate text = '', OUT leaves bigint, OUT reads bigint)
LANGUAGE plpgsql SET client_min_messages = warning SET enable_seqscan = off AS $$
BEGIN
    DROP INDEX IF EXISTS solids_index;
    EXECUTE format('CREATE INDEX solids_index ON solids USING rfamily (%s) WITH (%s) %s', col, options, predicate);
    PERFORM rfamily_check('solids_index'::text::regclass, true);
    leaves := (rfamily_info('solids_index'::text::regclass)).leaf_pages;
    reads := -(rfamily_counters()).leaf_pages;
    EXECUTE format('SELECT sum((SELECT count(*) FROM solids WHERE %s && cube_enlarge(p.%1$s, 50, 0)))
                    FROM solids p WHERE id <= 200', col);
    reads := reads + (rfamily_counters()).leaf_pages;
END $$;

SET max_parallel_maintenance_workers = 0;
SET temp_file_limit = 0;
CREATE TEMP TABLE in_memory AS
SELECT col, options, b.*
FROM cube_columns, unnest(ARRAY['packing = kd', 'packing = str', 'variant = hilbert', 'variant = rplus']) options,
     pg_temp.build(col, options) b;
SELECT col, options, reads BETWEEN 200 AND 200 * leaves / 10 AS selective FROM in_memory;

-- With the least memory the rows spill, and the tree is about as good.
SET maintenance_work_mem = '1MB';
\set VERBOSITY sqlstate
CREATE INDEX ON solids USING rfamily (c8);
\set VERBOSITY default
RESET temp_file_limit;
SELECT col, options, b.leaves < 1.2 * m.leaves AS as_full, b.reads < 1.3 * m.reads AS as_tight
FROM in_memory m, pg_temp.build(col, options) b;

-- So it is in the least memory that starts a worker.  Only the searches imply the predicate.
SET max_parallel_maintenance_workers = 2;
SET maintenance_work_mem = '4MB';
SELECT col, options, b.leaves < 1.2 * m.leaves AS as_full, b.reads BETWEEN 200 AND 1.3 * m.reads AS as_tight
FROM in_memory m,
     pg_temp.build(col, options, format('WHERE id - 15001 <> 0 OR await_worker(id) OR %s IS NOT NULL', col)) b;
RESET maintenance_work_mem;

-- What the workers saw of the rows reaches the index: one cube has a ninth dimension.
INSERT INTO solids VALUES (0, NULL, '(1,1,1,1,1,1,1,1,1)');
DROP INDEX solids_index;
DROP FUNCTION await_worker;
CREATE INDEX solids_3 ON solids USING rfamily (c3);
CREATE INDEX solids_8 ON solids USING rfamily (c8) INCLUDE (id);
SELECT * FROM pg_temp.compare($$SELECT id, c8 FROM solids WHERE c8 <@ '(0,0,0,0,0,0,0,0),(300,300,300,300,999,999,999,999)'$$);

-- A parallel scan
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_leader_participation = off;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL min_parallel_index_scan_size = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SELECT col, c.* FROM cube_columns,
    pg_temp.compare(format('SELECT count(*), sum(%s ~> 5) FROM solids WHERE %1$s && cube_enlarge(''()'', 900, 8)', col)) c;
COMMIT;

-- The functions.  A box that they give has the first two axes.
CREATE TEMP VIEW inspected AS
SELECT index, rfamily_check(index, true) IS NOT NULL AS checked, rfamily_dimensions(index) AS axes, height, leaf_capacity,
       shelf_rows, side_rows, (SELECT entries FROM rfamily_stats(index) WHERE level = 0) AS main_rows,
       (SELECT bool_and(area > 0 AND area < 'Infinity') FROM rfamily_stats(index)) AS has_volume,
       (SELECT count(*) FROM rfamily_nodes(index)) = leaf_pages + inner_pages AS lists_all,
       (SELECT mbr FROM rfamily_nodes(index) WHERE parent IS NULL) AS root,
       rfamily_svg(index) ~ '<rect' AS is_drawn, free_pages * 2 > total_pages AS half_free
FROM unnest('{solids_3,solids_8}'::regclass[]) index, rfamily_info(index);
TABLE inspected;
SELECT rfamily_extent('solids_8');

-- VACUUM frees pages and tightens boxes.
DELETE FROM solids WHERE c8 ~> 1 >= 200 OR id % 3 = 0;
VACUUM solids;
TABLE inspected;

SET client_min_messages = warning;
DROP VIEW inspected;
DROP TABLE solids;
DROP EXTENSION cube CASCADE;
