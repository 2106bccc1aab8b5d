-- Shows how a query that counts was run, and whether a sequential scan agrees.

SET jit = off;
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION pg_temp.answer(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    answer text;
BEGIN
    EXECUTE format('SELECT string_agg(btrim(r::text, ''()''), '' '') FROM (%s) r', query) INTO answer;
    RETURN answer;
END $$;

CREATE FUNCTION pg_temp.oracle(query text) RETURNS text LANGUAGE sql
SET enable_seqscan = on SET enable_indexscan = off SET enable_bitmapscan = off
SET rfamily.enable_shapes = off AS
$$ SELECT pg_temp.answer(query) $$;

-- The rows "counted" never reached the executor; were others "returned"?  NULL without a count node.
CREATE FUNCTION pg_temp.try(query text, OUT answer text, OUT same bool, OUT counted int,
                            OUT fetches int, OUT returned bool) LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan;
    SELECT sum((node -> 'Rows Counted')::int), sum((node -> 'Heap Fetches')::int),
           bool_or((child -> 'Actual Rows')::float8 > 0)
    INTO counted, fetches, returned
    FROM jsonb_path_query(plan, 'strict $.** ? (@."Custom Plan Provider" == "rfamily count")') node,
         jsonb_path_query(node, '$.Plans[*] ? (@."Parent Relationship" == "child")') child;
    answer := pg_temp.answer(query);
    same := answer IS NOT DISTINCT FROM pg_temp.oracle(query);
END $$;
