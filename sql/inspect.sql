-- The functions that inspect an index.  test/tap has the tests on damaged pages.
\set SHOW_CONTEXT never
CREATE SCHEMA inspect;
SET search_path = inspect, public;

-- Unit squares, two apart.
CREATE TABLE grid WITH (autovacuum_enabled = off) AS
SELECT 40 * y + x AS id, box(point(2 * x, 2 * y), point(2 * x + 1, 2 * y + 1)) AS b
FROM generate_series(0, 39) x, generate_series(0, 39) y ORDER BY (40 * y + x) * 617 % 1600;

--
-- What a tree was built with
--
CREATE INDEX plain ON grid USING rfamily (b);
CREATE INDEX chosen ON grid USING rfamily (b) WITH (variant = rtree, split = linear, build = insert, max_entries = 10);
CREATE INDEX roomy ON grid USING rfamily (b) WITH (variant = hilbert, max_entries = 1000000);
SELECT format_version, variant, build, split, overflow, packing, max_entries, leaf_capacity, inner_capacity
FROM unnest('{plain,chosen,roomy}'::regclass[]) index, rfamily_info(index);
DROP INDEX plain, chosen, roomy;

--
-- Figures that can be worked out by hand
--
CREATE TABLE few (b box) WITH (autovacuum_enabled = off);
CREATE INDEX few_idx ON few USING rfamily (b) WITH (max_entries = 4, fillfactor = 100);
SELECT rfamily_check('few_idx', true);
SELECT * FROM rfamily_stats('few_idx');
SELECT * FROM rfamily_nodes('few_idx');

-- Two leaves of area 60, which share 2 by 6.
INSERT INTO few SELECT '(0,0),(10,6)'::box FROM generate_series(1, 4)
    UNION ALL SELECT '(8,0),(18,6)' FROM generate_series(1, 4);
REINDEX INDEX few_idx;
SELECT * FROM rfamily_stats('few_idx');
SELECT parent, level, entries, mbr FROM rfamily_nodes('few_idx') ORDER BY level, (mbr[0])[0];
\pset format unaligned
SELECT regexp_split_to_table(rfamily_svg('few_idx', width => 192), '\n') COLLATE "C" AS line ORDER BY 1;
\pset format aligned

-- Rows without a place are in side trees.
INSERT INTO few VALUES (NULL), (NULL), ('(NaN,0),(1,1)');
SELECT height, total_pages, leaf_pages, inner_pages, retired_pages, free_pages,
       shelf_rows, shelf_pages, side_rows, side_pages
FROM rfamily_info('few_idx');
SELECT rfamily_check('few_idx', true);

-- Infinite boxes give no NaN, in a figure or in the picture.
TRUNCATE few;
INSERT INTO few VALUES ('(-Infinity,1),(Infinity,1)');
SELECT area, overlap, rfamily_svg('few_idx') !~* 'nan|inf' AS finite FROM rfamily_stats('few_idx');
INSERT INTO few SELECT '(-Infinity,-1.7e308),(Infinity,1.7e308)' FROM generate_series(1, 4);
SELECT level, area, overlap, rfamily_svg('few_idx') !~* 'nan|inf' AS finite FROM rfamily_stats('few_idx');

--
-- The functions agree with each other and with the file, on deep trees of every variant
--
CREATE FUNCTION agreement(index regclass, OUT deep bool, OUT pages_add_up bool, OUT levels_link bool,
                          OUT nodes_match bool, OUT boxes_nest bool, OUT all_drawn bool)
LANGUAGE sql AS $$
    WITH info AS (SELECT * FROM rfamily_info(index), rfamily_check(index, true)),
         stats AS (SELECT * FROM rfamily_stats(index)),
         nodes AS (SELECT * FROM rfamily_nodes(index))
    SELECT height >= 4 AND height = (SELECT count(*) FROM stats),
           total_pages * current_setting('block_size')::int = pg_relation_size(index)
               AND total_pages = 1 + leaf_pages + inner_pages + retired_pages + free_pages
                                   + shelf_pages + side_pages
               AND leaf_pages = (SELECT pages FROM stats WHERE level = 0)
               AND inner_pages = (SELECT sum(pages) FROM stats WHERE level > 0),
           (SELECT bool_and(up.entries = down.pages)
            FROM stats up JOIN stats down ON up.level = down.level + 1),
           NOT EXISTS (SELECT level, count(*), sum(entries) FROM nodes GROUP BY level
                       EXCEPT SELECT level, pages, entries FROM stats),
           (SELECT count(*) = leaf_pages + inner_pages - 1
            FROM nodes up JOIN nodes down ON up.block = down.parent
            WHERE up.level = down.level + 1 AND (up.mbr @> down.mbr OR down.entries = 0)),
           regexp_count(rfamily_svg(index), '<rect ') = (SELECT count(mbr) FROM nodes)
    FROM info
$$;
CREATE INDEX rtree ON grid USING rfamily (b) WITH (variant = rtree, max_entries = 8, build = insert);
CREATE INDEX rstar ON grid USING rfamily (b) INCLUDE (id) WITH (max_entries = 8);
CREATE INDEX hilbert ON grid USING rfamily (b) WITH (variant = hilbert, max_entries = 8, build = insert);
CREATE INDEX rplus ON grid USING rfamily (b) WITH (variant = rplus, max_entries = 8, build = insert);
CREATE VIEW variants AS SELECT unnest('{rtree,rstar,hilbert,rplus}'::text[]) AS name;
INSERT INTO grid VALUES (-1, '(0,0),(79,79)'), (-2, NULL);
INSERT INTO grid SELECT -3 - i, box(point(2 * i, 10), point(2 * i + 4, 11)) FROM generate_series(0, 35) i;
SELECT name, agreement.* FROM variants, agreement(name);

-- Only the R+-tree has a shelf and copies, and only its nodes never overlap.
SELECT name, shelf_rows > 0 AS has_shelf, side_rows, entries + shelf_rows > 1637 AS has_copies,
       (SELECT sum(overlap) FROM rfamily_stats(name)) > 0 AS overlap
FROM variants, rfamily_info(name), rfamily_stats(name) WHERE level = 0;

DELETE FROM grid WHERE id > 600;
VACUUM grid;
SELECT name, agreement.* FROM variants, agreement(name);

--
-- The picture
--
SELECT regexp_count(svg, '<rect ') BETWEEN 1 AND 20 AS bounded, svg ~ 'not drawn' AS says_so,
       svg !~ 'level-0' AS no_leaves
FROM rfamily_svg('rtree', max_nodes => 20) svg;
SELECT regexp_count(svg, '<rect ') = (SELECT count(*) FROM rfamily_nodes('rtree') WHERE mbr && view) AS zoomed,
       svg ~ 'level-0' AS has_leaves
FROM (VALUES ('(0.5,0.5),(4.5,4.5)'::box)) v (view), rfamily_svg('rtree', 300, 30, view) svg;
SELECT regexp_count(rfamily_svg('rtree', viewport => '(-5,-5),(-5,-5)'), '<rect ');
ALTER INDEX few_idx RENAME TO U&"</text><script a='""'>&\0001";
SELECT substring(rfamily_svg(indexrelid) FROM 'bold">([^<]*)<') FROM pg_index WHERE indrelid = 'few'::regclass;
SELECT rfamily_svg('rtree', width => 0);
SELECT rfamily_svg('rtree', max_nodes => 100001);
SELECT rfamily_svg('rtree', viewport => '(0,0),(NaN,1)');
DROP INDEX rtree, rstar, hilbert, rplus;

--
-- Counters: a search for one row reads one page a level
--
CREATE INDEX grid_idx ON grid USING rfamily (b) WITH (variant = rplus, max_entries = 8) WHERE id >= 0;
SET enable_seqscan = off;
SELECT * FROM rfamily_counters() \gset before_
SELECT id FROM grid WHERE b @> point '(2.5,2.5)' AND id >= 0;
SELECT c.inner_pages - :before_inner_pages = height - 1 AS one_path,
       c.leaf_pages - :before_leaf_pages AS leaves, rereads - :before_rereads AS rereads
FROM rfamily_counters() c, rfamily_info('grid_idx');
RESET enable_seqscan;
DROP INDEX grid_idx;

--
-- heapallindexed finds a wrong key and a missing row, made here by functions that change their mind
--
CREATE FUNCTION placed(id int, b box) RETURNS box IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN b; END';
CREATE FUNCTION wanted(id int) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN id <> 2; END';
CREATE TABLE three AS SELECT id, box(point(id, id)) AS b FROM generate_series(1, 3) id;
CREATE INDEX three_idx ON three USING rfamily (placed(id, b)) WHERE wanted(id);
SELECT rfamily_check('three_idx', true);
CREATE OR REPLACE FUNCTION placed(id int, b box) RETURNS box IMMUTABLE LANGUAGE plpgsql
    AS 'BEGIN RETURN CASE id WHEN 3 THEN b + point(0, 1e-15) ELSE b END; END';
SELECT rfamily_check('three_idx');
SELECT rfamily_check('three_idx', true);
CREATE OR REPLACE FUNCTION wanted(id int) RETURNS bool IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
SELECT rfamily_check('three_idx', heapallindexed => true);
\echo :SQLSTATE
DELETE FROM three WHERE id > 1;
SELECT rfamily_check('three_idx', true);

--
-- Privileges
--
CREATE ROLE regress_rfamily_owner;
GRANT USAGE ON SCHEMA inspect TO regress_rfamily_owner;
ALTER TABLE three OWNER TO regress_rfamily_owner;
SELECT proname, has_function_privilege('regress_rfamily_owner', oid, 'EXECUTE')
FROM pg_proc WHERE proname ~ '^rfamily_(check|info|stats|nodes|svg|counters)$' ORDER BY proname;

-- Expressions run as the table's owner, and what they set is undone.
CREATE OR REPLACE FUNCTION placed(id int, b box) RETURNS box IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
    RAISE NOTICE 'running as %', current_user;
    PERFORM set_config('work_mem', '77kB', false);
    RETURN b;
END $$;
SELECT rfamily_check('three_idx', true);
SELECT current_user = session_user AS user_restored, current_setting('work_mem') <> '77kB' AS setting_restored;
CREATE OR REPLACE FUNCTION placed(id int, b box) RETURNS box IMMUTABLE LANGUAGE plpgsql
    AS $$ BEGIN PERFORM set_config('role', session_user, false); RETURN b; END $$;
SELECT rfamily_check('three_idx', true);

--
-- What cannot be inspected
--
CREATE INDEX gist_idx ON grid USING gist (b);
CREATE TABLE parted (id int, b box) PARTITION BY RANGE (id);
CREATE INDEX parted_idx ON parted USING rfamily (b);
CREATE INDEX CONCURRENTLY invalid_idx ON grid USING rfamily (box(point(1 / id, 0)));
SELECT rfamily_check('grid');
SELECT rfamily_info('variants');
SELECT rfamily_stats('gist_idx');
SELECT rfamily_nodes('parted_idx');
SELECT rfamily_svg('invalid_idx');
SELECT rfamily_check(0);

SET client_min_messages = warning;
DROP SCHEMA inspect CASCADE;
DROP ROLE regress_rfamily_owner;
