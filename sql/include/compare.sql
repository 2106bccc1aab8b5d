-- Functions that hold an index scan against a sequential scan.  They vanish with the session.

SET jit = off;
SET max_parallel_workers_per_gather = 0;

CREATE TEMP VIEW variants AS SELECT unnest('{rstar,rtree,hilbert,rplus}'::text[]) AS variant;

-- Scattered over [0, 1000) squared, the same on every platform.
CREATE FUNCTION pg_temp.scatter(n int) RETURNS point LANGUAGE sql IMMUTABLE AS
$$ SELECT point((n::bigint * 7919 % 100003 * n % 100003 % 8000) / 8.0::float8,
                (n::bigint * 104729 % 99991 * (n + 17) % 99991 % 8000) / 8.0::float8) $$;

CREATE FUNCTION pg_temp.scatter_box(n int) RETURNS box LANGUAGE sql IMMUTABLE AS
$$ SELECT box(pg_temp.scatter(n), pg_temp.scatter(n) + point(n % 7, n % 11)) $$;

-- The scans of a plan, and the nodes that order or gather their rows.  A parallel plan is run, since
-- the leader does all the work, unasked, if no worker starts.
CREATE FUNCTION pg_temp.plan(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    IF plan @? 'strict $.** ? (@."Workers Planned" > 0)' THEN
        EXECUTE 'EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) ' || query INTO plan;
        ASSERT plan @? 'strict $.** ? (@."Workers Launched" > 0)', 'no worker was launched for ' || query;
    END IF;
    RETURN (SELECT string_agg(concat(CASE WHEN (node -> 'Parallel Aware')::bool THEN 'Parallel ' END,
                                     node ->> 'Node Type',
                                     CASE WHEN node ? 'Filter' THEN ' (filtered)' END), ', ')
            FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Node Type"))') node
            WHERE node ->> 'Node Type' ~ '^(Seq|Index|Bitmap Index|Sort|Merge|Gather|Nested)');
END $$;

CREATE FUNCTION pg_temp.allow_only(scan text) RETURNS void LANGUAGE sql AS
$$ SELECT set_config('enable_seqscan', (scan = 'seq')::text, true),
          set_config('enable_indexscan', (scan = 'index')::text, true),
          set_config('enable_bitmapscan', (scan = 'bitmap')::text, true) $$;

-- The array that a query gives with no help from rfamily, whose shapes could serve any kind of scan.
CREATE FUNCTION pg_temp.unaided(query text) RETURNS text[] LANGUAGE plpgsql
SET enable_seqscan = on SET enable_indexscan = off SET enable_bitmapscan = off
SET rfamily.enable_shapes = off AS $$
DECLARE
    result text[];
BEGIN
    EXECUTE query INTO result;
    RETURN result;
END $$;

-- Run a query with sequential scans, then with "index" or "bitmap" scans.  The order of the rows
-- counts if the query has an ORDER BY.
CREATE FUNCTION pg_temp.compare(query text, scan text DEFAULT 'index',
                                OUT plan text, OUT rows int, OUT same bool)
LANGUAGE plpgsql SET enable_seqscan = on SET enable_indexscan = on SET enable_bitmapscan = on AS $$
DECLARE
    collect text := format('SELECT array_agg(r::text %s) FROM (%s) r',
                           CASE WHEN query NOT LIKE '%ORDER BY%' THEN 'ORDER BY r::text' END, query);
    expected text[] := pg_temp.unaided(collect);
    found text[];
BEGIN
    PERFORM pg_temp.allow_only(scan);
    EXECUTE collect INTO found;
    plan := pg_temp.plan(query);
    ASSERT regexp_count(pg_temp.plan(collect), 'Index') = regexp_count(plan, 'Index'),
        'the rows came from another plan for ' || query;
    rows := coalesce(cardinality(found), 0);
    same := found IS NOT DISTINCT FROM expected;
END $$;

-- The same for an index of each variant, packed and inserted.  Both plans are shown if they differ.
-- In the index's definition, %s stands for the WITH options.
CREATE FUNCTION pg_temp.compare_variants(definition text, query text, scan text DEFAULT 'index')
RETURNS TABLE (variant text, plan text, rows int, same bool) LANGUAGE plpgsql AS $$
DECLARE
    build text;
BEGIN
    FOR variant IN TABLE variants LOOP
        SELECT NULL, true INTO plan, same;
        FOREACH build IN ARRAY '{pack,insert}'::text[] LOOP
            EXECUTE 'CREATE INDEX compared ON ' ||
                format(definition, format('WITH (variant = %s, build = %s)', variant, build));
            PERFORM rfamily_check('compared'::text::regclass, true);
            SELECT concat_ws('; ', nullif(compare_variants.plan, c.plan), c.plan), c.rows,
                   c.same AND compare_variants.same INTO plan, rows, same
            FROM pg_temp.compare(query, scan) c;
            DROP INDEX compared;
        END LOOP;
        RETURN NEXT;
    END LOOP;
END $$;
