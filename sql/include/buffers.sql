-- How many buffers a query touches while it runs.  Raises an error unless it scans an index.
CREATE FUNCTION pg_temp.buffers(query text) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ' || query INTO plan;
    ASSERT plan::text LIKE '%"Index Name"%', 'no index scan for ' || query;
    plan := plan -> 0 -> 'Plan';
    RETURN (SELECT sum(value::int) FROM jsonb_each(plan) WHERE key ~ '^(Shared|Local) (Hit|Read) Blocks$');
END $$;
