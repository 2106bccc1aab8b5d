-- Scans mark the entries of dead rows, later scans skip them, and inserts remove them.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all
SET synchronous_commit = off;

-- How many entries a query takes from the index, rows that an index-only scan holds back included.
CREATE FUNCTION pg_temp.visits(query text, scan text DEFAULT 'index') RETURNS bigint
LANGUAGE plpgsql SET enable_seqscan = on SET enable_indexscan = on SET enable_bitmapscan = on AS $$
DECLARE
    before bigint;
BEGIN
    PERFORM pg_temp.allow_only(scan);
    ASSERT pg_temp.plan(query) LIKE '%Index%';
    EXECUTE 'PREPARE visit AS ' || query;
    EXECUTE 'EXPLAIN EXECUTE visit';
    before := pg_stat_get_xact_blocks_fetched('jobs'::regclass);
    EXECUTE 'EXECUTE visit';
    DEALLOCATE visit;
    RETURN pg_stat_get_xact_blocks_fetched('jobs'::regclass) - before;
END $$;

-- A row a page, so that the table's pages count the rows that are looked at.
CREATE TABLE jobs (id int, b box, pad text DEFAULT repeat('x', 900)) WITH (fillfactor = 10);
CREATE PROCEDURE pg_temp.try(options text, query text, INOUT outcome text DEFAULT NULL) LANGUAGE plpgsql AS $$
DECLARE
    first bigint;
BEGIN
    TRUNCATE jobs;
    DROP INDEX IF EXISTS jobs_b;
    EXECUTE format('CREATE INDEX jobs_b ON jobs USING rfamily (b) %s', options);
    INSERT INTO jobs SELECT i, CASE WHEN i % 20 = 7 THEN NULL WHEN i % 20 = 9 THEN box(point('NaN', i))
                                    ELSE pg_temp.scatter_box(i) END
    FROM generate_series(1, 300) i;
    DELETE FROM jobs WHERE id > 10;
    COMMIT;
    first := pg_temp.visits(query);
    outcome := format('%s, then %s', first, pg_temp.visits(query));
    ASSERT (pg_temp.compare(query)).same AND (pg_temp.compare(query, 'bitmap')).same;
    PERFORM rfamily_check('jobs_b', true);
END $$;

SET client_min_messages = warning;
SELECT format('CALL pg_temp.try(%L, %L)', format('WITH (variant = %s, max_entries = 8)', variant),
              $$SELECT id FROM jobs WHERE b && '(0,0),(1000,1000)'$$)
FROM variants \gexec
CALL pg_temp.try('', $$SELECT b FROM jobs WHERE b && '(0,0),(1000,1000)'$$);
CALL pg_temp.try('INCLUDE (id)', $$SELECT id FROM jobs WHERE b IS NULL$$);
CALL pg_temp.try('', $$SELECT b <-> point '(1,1)', id * 0 FROM jobs ORDER BY 1$$);
CALL pg_temp.try('', $$SELECT b <-> point '(1,1)' FROM jobs ORDER BY 1$$);

-- A bitmap scan marks nothing, but skips what is marked.
SELECT pg_temp.visits($$SELECT id FROM jobs WHERE b IS NOT NULL$$, 'bitmap');

-- Rows that this transaction has deleted are not dead yet.
BEGIN;
DELETE FROM jobs;
SELECT * FROM pg_temp.compare($$SELECT id FROM jobs WHERE b IS NOT NULL$$);
ROLLBACK;
SELECT * FROM pg_temp.compare($$SELECT id FROM jobs WHERE b IS NOT NULL$$);
DROP TABLE jobs;

-- One row changes 2,000 times under an exclusion constraint, whose checks do the marking.  It is
-- large enough to have copies in an R+-tree.  Without removal each index would gain over 100 pages.
CREATE PROCEDURE pg_temp.churn(variant text, persistence text, included text, INOUT pages_gained bigint DEFAULT NULL)
LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE %s TABLE plots AS SELECT i AS id, box(point(i %% 20, i / 20), point(i %% 20, i / 20)) * point(10, 0) AS b
                    FROM generate_series(1, 400) i', persistence);
    CREATE INDEX ON plots (id);
    EXECUTE format('ALTER TABLE plots ADD CONSTRAINT apart EXCLUDE USING rfamily (b WITH &&) %s
                    WITH (variant = %s, max_entries = 16, fillfactor = 50)', included, variant);
    pages_gained := -pg_relation_size('apart') / 8192;
    FOR i IN 1..2000 LOOP
        UPDATE plots SET b = box(point(91 + i % 7 / 10.0, 91), point(109, 99 - i % 11 / 10.0)) WHERE id = 1;
        COMMIT;
    END LOOP;
    pages_gained := pages_gained + pg_relation_size('apart') / 8192;
    PERFORM rfamily_check('apart', true);
    ASSERT (pg_temp.compare($q$SELECT * FROM plots WHERE b && '(80,80),(120,120)'$q$)).same;
    DROP TABLE plots;
END $$;
SELECT format('CALL pg_temp.churn(%L, '''', '''')', variant) FROM variants \gexec
CALL pg_temp.churn('rstar', 'UNLOGGED', 'INCLUDE (id)');
CALL pg_temp.churn('rplus', 'TEMP', 'INCLUDE (id)');

-- The same with full-sized leaves, for 50 rows that lie across a cell's edge.  The searches mark only
-- the copies on one side of it, and those on the other must go too.
CREATE TEMP TABLE bridges (id int PRIMARY KEY, b box);
INSERT INTO bridges SELECT -i, box(point(i % 40, i / 40)) FROM generate_series(1, 1600) i;
CREATE INDEX bridges_b ON bridges USING rfamily (b) WITH (variant = rplus, fillfactor = 50);
CREATE TEMP TABLE edge AS SELECT mbr[0] AS corner FROM rfamily_nodes('bridges_b') WHERE level = 0
ORDER BY mbr[0] <-> point '(20,20)', block LIMIT 1;
INSERT INTO bridges SELECT i, box(corner - point(1.5, 1.5), corner + point(1.5, 1.5)) FROM edge, generate_series(1, 50) i;
SELECT sum(entries) >= 1700 AS has_copies FROM rfamily_stats('bridges_b') WHERE level = 0;
SELECT pg_relation_size('bridges_b') / 8192 AS pages \gset
SET enable_seqscan = off;
SET enable_bitmapscan = off;
DO $$
DECLARE
    spot box := (SELECT box(corner - point(1.4, 1.4)) FROM edge);
BEGIN
    FOR round IN 1..100 LOOP
        UPDATE bridges SET b = b + point(0.001 * (round % 2 * 2 - 1), 0) WHERE b && spot AND id > 0;
        COMMIT;
    END LOOP;
END $$;
RESET enable_seqscan;
RESET enable_bitmapscan;
SELECT total_pages - :pages < 8 AS few_pages_gained FROM rfamily_info('bridges_b');
SELECT rfamily_check('bridges_b', true);
DROP TABLE bridges, edge;
