-- The planner and an index of several columns.  test/plans has whole queries beside GiST.
CREATE SCHEMA cost_columns;
SET search_path = cost_columns, public;

CREATE FUNCTION plan_of(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    RETURN plan -> 0 -> 'Plan';
END $$;

-- Within a factor of 2, give or take 20 rows.
CREATE FUNCTION verdict(condition text, OUT actual bigint, OUT estimate text) LANGUAGE plpgsql AS $$
DECLARE
    guess float8 := plan_of('SELECT * FROM trips WHERE ' || condition) -> 'Plan Rows';
BEGIN
    EXECUTE 'SELECT count(*) FROM trips WHERE ' || condition INTO actual;
    estimate := CASE WHEN guess BETWEEN actual / 2 - 20 AND actual * 2 + 20 THEN 'close' ELSE guess::text END;
END $$;

-- Each depot's trips stay near it.
CREATE TABLE trips WITH (autovacuum_enabled = off) AS
SELECT id, id % 20 AS depot, id % 6000 AS driver, int4range(id / 10, id / 10 + 5) AS hours,
       point(id % 20 * 10 + id::int8 * 7548777 % 10000000 / 1e6, id::int8 * 5698403 % 10000000 / 1e6) AS p
FROM generate_series(1, 30000) id;
CREATE INDEX trips_all ON trips USING rfamily (depot, hours, p, driver);
VACUUM ANALYZE trips;

SELECT condition, verdict.* FROM unnest(ARRAY[
    $$p <@ box '(30,0),(50,5)'$$,
    $$depot = 3 AND p <@ box '(30,0),(50,5)'$$,
    $$depot = 9 AND p <@ box '(30,0),(50,5)'$$,
    $$depot IN (3, 4, 9) AND p <@ box '(30,0),(50,5)' AND hours && '[0,1000)'$$,
    $$depot BETWEEN 3 AND 4$$,
    $$driver < 600 AND hours <@ int4range(0, 60 + 0 * pg_backend_pid())$$
]) condition, verdict(condition);

-- Prepared statements settle on the generic plan, unless their windows are far smaller than it expects.
PREPARE by_scalar (int) AS SELECT count(id) FROM trips WHERE depot = $1;
PREPARE by_range (int, int4range) AS SELECT count(id) FROM trips WHERE depot = $1 AND hours && $2;
PREPARE by_window (int, box) AS SELECT count(id) FROM trips WHERE depot = $1 AND p <@ $2;
PREPARE by_narrow_range (int4range) AS SELECT count(id) FROM trips WHERE hours && $1;
DO $$ BEGIN FOR i IN 1..20 LOOP
    EXECUTE $q$EXECUTE by_scalar (3)$q$;
    EXECUTE $q$EXECUTE by_range (3, '[100,120)')$q$;
    EXECUTE $q$EXECUTE by_window (3, '(31,1),(31.1,1.1)')$q$;
    EXECUTE $q$EXECUTE by_narrow_range ('[-5,1)')$q$;
END LOOP; END $$;
SELECT name, generic_plans, custom_plans FROM pg_prepared_statements ORDER BY name;

-- A search by one column reads many leaves, so an index on that column alone is the better one.
CREATE INDEX trips_driver ON trips (driver);
CREATE INDEX trips_p ON trips USING rfamily (p);
SELECT query, jsonb_path_query_array(plan_of('SELECT id FROM trips ' || query), 'strict $.**."Index Name"')
FROM unnest(ARRAY[
    $$WHERE driver = 77$$,
    $$WHERE driver = (SELECT 77)$$,
    $$WHERE driver = (SELECT 77) AND hours && (SELECT int4range(0, 9)) AND depot = (SELECT 17)$$,
    $$WHERE p <@ box '(31,1),(32,2)'$$,
    $$WHERE p <@ (SELECT box '(31,1),(32,2)')$$,
    $$ORDER BY p <-> '(31,1)' LIMIT 1$$,
    $$WHERE driver < 60 AND depot = 3 ORDER BY p <-> '(31,1)' LIMIT 5$$
]) query;

-- So it is for a scan of the whole index, and in a loop that finds all pages cached.
CREATE TABLE pings WITH (autovacuum_enabled = off) AS SELECT id, driver, p, repeat('x', 99) AS pad FROM trips;
CREATE INDEX pings_all ON pings USING rfamily (p, driver, id);
CREATE INDEX pings_id ON pings (id);
VACUUM ANALYZE pings;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT query, plan_of(query)::text ~ 'pings_all' AS uses_several_columns FROM unnest(ARRAY[
    'SELECT id FROM pings',
    'SELECT id FROM pings, generate_series(1, 3000) n WHERE id BETWEEN n AND n + 1',
    'SELECT pad FROM pings, generate_series(1, 300000) n WHERE id = n'
]) query;

SET client_min_messages = warning;
DROP SCHEMA cost_columns CASCADE;

-- Keys cannot tell long strings apart for <>, nor those with a long common start for < and >.
CREATE TEMP TABLE jobs AS
SELECT n AS id, CASE n % 2500 WHEN 0 THEN 'open' ELSE 'done' END COLLATE "C" AS state,
       CASE n % 2500 WHEN 0 THEN 'still to be done' ELSE 'done and dusted' END COLLATE "C" AS remark,
       ('customer-' || lpad(n::text, 6, '0')) COLLATE "C" AS customer
FROM generate_series(1, 10000) n;
CREATE INDEX ON jobs USING rfamily (state);
CREATE INDEX ON jobs USING rfamily (remark);
CREATE INDEX ON jobs USING rfamily (customer);
VACUUM ANALYZE jobs;
EXPLAIN (COSTS off) SELECT id FROM jobs WHERE state <> 'done';
EXPLAIN (COSTS off) SELECT id FROM jobs WHERE remark <> 'done and dusted';
EXPLAIN (COSTS off) SELECT id FROM jobs WHERE customer < 'customer-000005';
