-- The packed build: every packing and variant, in memory, through temporary files and in parallel.
SET max_parallel_maintenance_workers = 0;
SET max_parallel_workers_per_gather = 0;
SELECT setseed(0.25);
\set ECHO none
\i sql/include/workers.sql
\set ECHO all

CREATE TABLE build_rows AS
SELECT id, box(point(x, y), point(x + side, y + side)) AS b, point(x, y) AS p
FROM (SELECT id, random() * 1000 AS x, random() * 1000 AS y, random() AS side
      FROM generate_series(1, 60000) AS id) AS corners;
INSERT INTO build_rows SELECT id, NULL, NULL FROM generate_series(60001, 61000) AS id;
INSERT INTO build_rows
SELECT id, '(NaN,1),(2,3)', '(NaN,1)' FROM generate_series(61001, 61500) AS id;
VACUUM ANALYZE build_rows;

-- Builds an index, checks it against the table, and describes its main tree.  reads is the
-- number of leaves that hold a point of the square from 0 to 1000, on average.
CREATE FUNCTION build_one(tab regclass, columns text, options text, predicate text = '',
                          OUT height int, OUT leaves bigint, OUT leaf_fill numeric,
                          OUT reads float8, OUT bytes bigint)
LANGUAGE plpgsql AS $$
BEGIN
    SET LOCAL client_min_messages = warning;
    DROP INDEX IF EXISTS build_index;
    EXECUTE format('CREATE INDEX build_index ON %s USING rfamily %s WITH (%s) %s',
                   tab, columns, options, predicate);
    PERFORM rfamily_check('build_index', true);
    SELECT info.height INTO height FROM rfamily_info('build_index') AS info;
    SELECT pages, round(fill::numeric, 1) INTO leaves, leaf_fill
    FROM rfamily_stats('build_index') WHERE level = 0;
    SELECT sum(area(mbr # box '(0,0),(1000,1000)')) / 1e6 INTO reads
    FROM rfamily_nodes('build_index') WHERE level = 0;
    bytes := pg_relation_size('build_index');
END $$;

CREATE TABLE build_options (options text);
INSERT INTO build_options VALUES
    ('packing = kd'), ('packing = hilbert'), ('packing = str'), ('packing = zorder'),
    ('packing = quadtree'), ('packing = priority'), ('variant = rtree'), ('variant = hilbert');

-- In memory, with no temporary file, there are exactly as many leaves as the fillfactor asks for.
SET temp_file_limit = 0;
CREATE TABLE build_in_memory AS
SELECT options, built.*
FROM build_options, build_one('build_rows', '(b)', options) AS built;
SELECT options, height, leaves, leaf_fill FROM build_in_memory;
SELECT count(DISTINCT reads) AS different_trees FROM build_in_memory;

-- With the least memory the rows spill, and the tree is as good.
SET maintenance_work_mem = '1MB';
\set VERBOSITY sqlstate
CREATE INDEX ON build_rows USING rfamily (b);
\set VERBOSITY default
RESET temp_file_limit;
SELECT options, built.height, built.leaves < 1.15 * best.leaves AS as_full,
       built.reads < 1.1 * best.reads AS as_tight
FROM build_in_memory AS best, build_one('build_rows', '(b)', options) AS built;

-- So it is with workers, in the least memory that starts two.
SET maintenance_work_mem = '6MB';
ALTER TABLE build_rows SET (parallel_workers = 2);
SET max_parallel_maintenance_workers = 2;
SELECT options, built.height, built.leaves < 1.15 * best.leaves AS as_full,
       built.reads < 1.1 * best.reads AS as_tight
FROM build_in_memory AS best,
     build_one('build_rows', '(b)', options, 'WHERE id <> 30000 OR await_worker(id)') AS built;
SELECT height FROM build_one('build_rows', '(b) INCLUDE (id)', 'variant = rplus', 'WHERE id <> 30000 OR await_worker(id)');
DROP INDEX build_index;
DROP FUNCTION await_worker;
RESET maintenance_work_mem;
SELECT height FROM build_one('build_rows', '(b) INCLUDE (id)', 'variant = rplus');
SELECT height FROM build_one('build_rows', '(p) INCLUDE (id)', 'fillfactor = 100');
CREATE INDEX CONCURRENTLY build_concurrently ON build_rows USING rfamily (p);
SELECT rfamily_check('build_concurrently', true);
SELECT relname, reltuples FROM pg_class
WHERE relname IN ('build_rows', 'build_concurrently') ORDER BY relname;

-- Workers may find too few rows to share, or none.
CREATE INDEX build_few ON build_rows USING rfamily (p) WHERE id <= 10;
CREATE INDEX build_none ON build_rows USING rfamily (p) WHERE id < 0;
SELECT name, rfamily_check(name, true), height, total_pages
FROM unnest('{build_few, build_none}'::regclass[]) AS name, rfamily_info(name);

-- An error in the scan ends the build, whichever process meets it.
\set VERBOSITY sqlstate
CREATE INDEX ON build_rows USING rfamily (point(1 / (id - 30000), 0));
\set VERBOSITY default
DROP INDEX build_concurrently, build_few, build_none;
SET max_parallel_maintenance_workers = 0;

-- The fillfactor is for leaves.  Inner nodes are full, so the height stays logarithmic.
SELECT options, height, leaves, leaf_fill
FROM unnest(ARRAY['fillfactor = 10', 'fillfactor = 100', 'max_entries = 4, fillfactor = 100',
                  'max_entries = 4, fillfactor = 10', 'max_entries = 8, variant = hilbert']) AS options,
     build_one('build_rows', '(p)', options) AS built;

-- The leaves of a family are adjacent in the file.
SELECT height FROM build_one('build_rows', '(p)', 'max_entries = 32');
SELECT count(*) AS families, count(*) FILTER (WHERE adjacent) AS adjacent
FROM (SELECT max(block) - min(block) + 1 = count(*) AS adjacent
      FROM rfamily_nodes('build_index') WHERE level = 0 GROUP BY parent) AS families;

-- Around the size of one leaf, and of one inner node.
SELECT rows, variant, built.height, built.leaves
FROM unnest('{0, 1, 4, 5, 16, 17}'::int[]) AS rows, unnest('{rstar, rplus}'::text[]) AS variant,
     build_one('build_rows', '(p)', 'max_entries = 4, fillfactor = 100, variant = ' || variant,
               'WHERE id <= ' || rows) AS built
ORDER BY rows, variant;

-- One outlier, or another unit and origin, makes no difference.
CREATE TABLE build_moved AS
SELECT point(1.7e9 + p[0] / 1000, 1.7e9 + p[1] / 1000) AS p FROM build_rows WHERE id <= 60000
UNION ALL SELECT point(1e30, 1e30);
SELECT leaves FROM build_one('build_moved', '(p)', 'packing = kd');
SELECT sum(width(mbr) + height(mbr)) < 1.1 * 2 * sqrt(count(*)) AS nearly_square
FROM rfamily_nodes('build_index') WHERE level = 0 AND width(mbr) < 1e20;

-- A few large boxes stretch only a few leaves.
CREATE TABLE build_mixed AS
SELECT CASE WHEN id % 200 = 0 THEN box(p - point(200, 200), p + point(200, 200)) ELSE b END AS b
FROM build_rows WHERE id <= 60000;
SELECT options, built.reads < 4 AS few_reads
FROM unnest(ARRAY['packing = kd', 'packing = str']) AS options,
     build_one('build_mixed', '(b)', options) AS built;

-- Pages with HOT chains, dead rows or the build's own uncommitted rows are left to the server's scan.
-- The column added later is missing from the older rows.
CREATE TABLE build_changed WITH (fillfactor = 80, parallel_workers = 1) AS
SELECT id, p FROM build_rows WHERE id <= 40000;
ALTER TABLE build_changed ADD COLUMN later int DEFAULT 7;
UPDATE build_changed SET p = p + point(2000, 0) WHERE id % 9000 = 0;
DELETE FROM build_changed WHERE id BETWEEN 20001 AND 20100;
SET max_parallel_maintenance_workers = 1;
SELECT height FROM build_one('build_changed', '(p) INCLUDE (later)', 'packing = kd');
SET max_parallel_maintenance_workers = 0;
-- From version 18, a build leaves the table's row count alone while autovacuum is off.
CREATE VIEW build_count AS
SELECT reltuples, current_setting('server_version_num')::int >= 180000
                  AND NOT current_setting('autovacuum')::bool AS is_left_alone
FROM pg_class WHERE relname = 'build_changed';
SELECT reltuples = CASE WHEN is_left_alone THEN -1 ELSE 39900 END AS counted FROM build_count;
BEGIN;
INSERT INTO build_changed VALUES (0, '(2500,0)', 1);
SELECT height FROM build_one('build_changed', '(p) INCLUDE (later)', 'packing = kd');
COMMIT;
SELECT reltuples = CASE WHEN is_left_alone THEN -1 ELSE 39901 END AS counted FROM build_count;
DROP VIEW build_count;

-- INCLUDE columns from none to most of a page, spilled.
CREATE UNLOGGED TABLE build_wide AS
SELECT b, (SELECT string_agg(md5(id || '.' || n), '')
           FROM generate_series(1, CASE WHEN id % 100 = 0 THEN 200 ELSE id % 8 END) AS n) AS note
FROM build_rows WHERE id % 10 = 0;
SET maintenance_work_mem = '1MB';
SELECT variant, built.height
FROM unnest('{rstar, hilbert, rplus}'::text[]) AS variant,
     build_one('build_wide', '(b) INCLUDE (note)', 'variant = ' || variant) AS built;

-- Awkward data, spilled: the index stays under 200 bytes a row.
CREATE TEMPORARY TABLE build_awkward AS
SELECT box '(1,1),(2,2)' AS identical,
       box(point(-id, -id), point(id, id)) AS nested,
       point(id, id) AS diagonal,
       point(id % 3, 0) AS three_places,
       CASE id % 2 WHEN 0 THEN box(point(0, p[1]), point(1000, p[1] + 0.01))
                   ELSE box(point(p[0], 0), point(p[0] + 0.01, 1000)) END AS strips,
       CASE id % 50 WHEN 0 THEN box(p / point(20, 0), p / point(20, 0) + point(950, 950))
                    ELSE b END AS some_huge,
       box '(-Infinity,-Infinity),(Infinity,Infinity)' AS infinite,
       box(p, point('Infinity', 'Infinity')) AS half_infinite,
       CASE id % 1000 WHEN 0 THEN p END AS mostly_null
FROM build_rows WHERE id <= 12000;
SELECT attname,
       bool_and(built.height <= 3 AND bytes < 200 * 12000) AS low_and_small
FROM pg_attribute,
     (SELECT replace(options, 'rtree', 'rplus') FROM build_options) AS all_options (options),
     build_one('build_awkward', format('(%I)', attname), options) AS built
WHERE attrelid = 'build_awkward'::regclass AND attnum > 0
GROUP BY attnum, attname ORDER BY attnum;

DROP TABLE build_rows, build_options, build_in_memory, build_moved, build_mixed, build_changed,
           build_wide, build_awkward;
DROP FUNCTION build_one;
