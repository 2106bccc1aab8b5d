-- What inserts write and read, beside GiST.  The table's own WAL is in both figures.
\set ECHO none
\i sql/include/compare.sql
\i sql/include/buffers.sql
\set ECHO all

CREATE FUNCTION pg_temp.cost_of(type text, key text, method text, OUT wal_bytes float8,
                                OUT wal_records float8, OUT buffers float8)
LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE format('CREATE TABLE costed (key %s); CREATE INDEX costed_key ON costed USING %s (key)',
                   type, method);
    EXECUTE format('EXPLAIN (ANALYZE, WAL, BUFFERS, FORMAT JSON) INSERT INTO costed '
                   'SELECT %s FROM generate_series(1, 30000) n', key) INTO plan;
    plan := plan -> 0 -> 'Plan';
    wal_bytes := (plan ->> 'WAL Bytes')::float8 / 30000;
    wal_records := (plan ->> 'WAL Records')::float8 / 30000;
    buffers := (plan ->> 'Shared Hit Blocks')::float8 / 30000;
    IF method = 'rfamily' THEN
        PERFORM rfamily_check('costed_key'::text::regclass, true);
    END IF;
    DROP TABLE costed;
END $$;

-- A row takes one record and one buffer in the table, and should take about one in the index.
CHECKPOINT;
SELECT what, ours.wal_bytes <= gist.wal_bytes AS no_more_wal, ours.wal_records < 2.2 AS one_record,
       ours.buffers < 2.5 AS one_buffer
FROM (VALUES
    ('scattered boxes', 'box', 'pg_temp.scatter_box(n) * point(1.1, 0)'),
    ('scattered points', 'point', 'pg_temp.scatter(n) * point(1.1, 0)'),
    ('identical boxes', 'box', $$box '(1,1),(2,2)'$$),
    ('points up a line', 'point', 'point(n, 5)'),
    ('points down a diagonal', 'point', 'point(-n, -n)')
) cases (what, type, key), pg_temp.cost_of(type, key, 'rfamily') ours, pg_temp.cost_of(type, key, 'gist') gist;

-- Downlinks grow ahead of rows that come in order, but the extent is that of the rows.
CREATE TABLE advancing (p point);
CREATE INDEX advancing_p ON advancing USING rfamily (p) WITH (max_entries = 8);
INSERT INTO advancing SELECT point(n, -n / 7) FROM generate_series(1, 3001) n;
SELECT max((mbr[0])[0]) > 3001 AS grown_ahead, rfamily_extent('advancing_p') FROM rfamily_nodes('advancing_p');
SELECT rfamily_check('advancing_p', true);
SELECT * FROM pg_temp.compare($$SELECT p FROM advancing WHERE p <@ box '(2990,-500),(4000,0)'$$);

-- An index-only scan of a table that has not been vacuumed reads it no more than a plain scan does.
SET enable_seqscan = off;
SET enable_bitmapscan = off;
\set query 'SELECT p FROM advancing WHERE p <@ box ''(0,-500),(4000,0)'''
SELECT pg_temp.plan(:'query'), pg_temp.buffers(:'query') AS index_only \gset
SET enable_indexonlyscan = off;
SELECT :'plan' AS plan, :index_only <= pg_temp.buffers(:'query') + 2 AS no_more_buffers;
RESET ALL;
DROP TABLE advancing;

-- Rows with copies fill R+ leaves that cannot be cut.  Looking for dead ones there must stay cheap.
CREATE TABLE crowded (b box);
CREATE INDEX crowded_b ON crowded USING rfamily (b) WITH (variant = rplus);
BEGIN;
INSERT INTO crowded SELECT box(p, p + point(150, 150)) FROM generate_series(1, 8000) n, pg_temp.scatter(n) p;
SELECT pg_stat_get_xact_blocks_fetched('crowded'::regclass) / 8000.0 BETWEEN 1 AND 1.3 AS one_table_page;
COMMIT;
SELECT shelf_rows > 1000 AS leaves_were_full FROM rfamily_info('crowded_b');
DROP TABLE crowded;
