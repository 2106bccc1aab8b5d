-- The planner's estimate comes from the tree, and leads to the right kind of scan.
CREATE SCHEMA cost;
SET search_path = cost, public;
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION plan_of(query text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    RETURN plan;
END $$;

CREATE FUNCTION nodes_of(query text) RETURNS text LANGUAGE sql AS $$
    SELECT string_agg(node #>> '{}', ', ') FROM jsonb_path_query(plan_of(query), 'strict $.**."Node Type"') node
$$;

CREATE FUNCTION estimate(rows_of text) RETURNS float8 LANGUAGE sql AS $$
    SELECT (plan_of('SELECT * FROM ' || rows_of) -> 0 -> 'Plan' -> 'Plan Rows')::float8
$$;

-- Within a factor of 1.5 of a sequential scan's count, give or take 10 rows.
CREATE FUNCTION verdict(rows_of text, OUT actual bigint, OUT estimate text) LANGUAGE plpgsql AS $$
DECLARE
    guess float8 := estimate(rows_of);
BEGIN
    SET LOCAL enable_indexscan = off;
    SET LOCAL enable_bitmapscan = off;
    EXECUTE 'SELECT count(*) FROM ' || rows_of INTO actual;
    RESET enable_indexscan;
    RESET enable_bitmapscan;
    estimate := CASE WHEN guess BETWEEN actual / 1.5 - 10 AND actual * 1.5 + 10 THEN 'close' ELSE guess::text END;
END $$;

-- Half the rows crowd into a ten-thousandth of the area.
CREATE TABLE sites WITH (autovacuum_enabled = off) AS
SELECT id, p, box(p, p + point(scale, scale)) AS b
FROM generate_series(1, 40000) id,
     LATERAL (SELECT CASE id % 2 WHEN 0 THEN 1 ELSE 0.01 END::float8 AS scale) s,
     LATERAL (SELECT point(id::int8 * 7548777 % 10000000 / 1e4 * scale,
                           id::int8 * 5698403 % 10000000 / 1e4 * scale) AS p) place;
CREATE INDEX sites_b ON sites USING rfamily (b);
CREATE INDEX sites_p ON sites USING rfamily (p);
CREATE TABLE probes AS SELECT b, p FROM sites WHERE id <= 100;
VACUUM ANALYZE sites, probes;

CREATE TABLE conditions (condition text);
INSERT INTO conditions VALUES
    ($$b && '(500,500),(501,501)'$$),
    ($$b && '(300,300),(500,500)'$$),
    ($$b && '(0,0),(10,10)'$$),
    ($$b && '(2,2),(5,5)'$$),
    ($$b && '(-1,-1),(2000,2000)'$$),
    ($$b && '(3000,3000),(4000,4000)'$$),
    ($$'(100,100),(900,900)' @> b$$),
    ($$b @> point '(500,500)'$$),
    ($$b >> '(750,0),(750,0)'$$),
    ($$b >> '(500,0),(500,0)' AND b |>> '(0,500),(0,500)'$$),
    ($$b << '(100,0),(100,0)' AND b >> '(200,0),(200,0)'$$),
    ($$b && ANY (ARRAY[box '(100,100),(300,300)', NULL, box '(500,500),(900,900)'])$$),
    ($$b && ANY ('{}'::box[])$$),
    ($$b && '(300,300),(500,500)' OR b && '(600,600),(900,900)'$$),
    ($$b && '(300,300),(900,900)' AND id <= 10000$$),
    ($$b IS NULL$$),
    ($$b IS NOT NULL$$),
    ($$p <@ box '(300,300),(500,500)'$$),
    ($$p <@ circle '<(500,500),200>'$$);
SELECT condition, verdict.* FROM conditions, verdict('sites WHERE ' || condition);

-- Other variants, deep trees, and trees grown by insertion.
DELETE FROM conditions WHERE condition LIKE 'p %';
CREATE FUNCTION misses(options text) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    DROP INDEX sites_b;
    EXECUTE format('CREATE INDEX sites_b ON sites USING rfamily (b) WITH (%s)', options);
    RETURN QUERY SELECT format('%s: %s for %s', condition, estimate, actual)
        FROM conditions, verdict('sites WHERE ' || condition)
        WHERE CASE estimate WHEN 'close' THEN false
              ELSE estimate::float8 BETWEEN actual / 4 AND actual * 4 + 40 IS NOT TRUE END;
END $$;
SELECT options, ARRAY(SELECT misses(options)) AS off_by_more_than_4_times
FROM unnest(ARRAY['variant = rtree, build = insert', 'variant = hilbert, build = insert',
                  'variant = rplus', 'max_entries = 16', 'variant = rstar']) options;

-- The kind of scan follows the size of the window.
SELECT what, nodes_of(query) FROM (VALUES
    ('tiny window', $$SELECT * FROM sites WHERE b && '(500,500),(501,501)'$$),
    ('a few rows', $$SELECT * FROM sites WHERE b && '(500,500),(512,512)'$$),
    ('fifty rows', $$SELECT * FROM sites WHERE b && '(500,500),(550,550)'$$),
    ('middling window', $$SELECT * FROM sites WHERE b && '(300,300),(500,500)'$$),
    ('whole table', $$SELECT * FROM sites WHERE b && '(-1,-1),(2000,2000)'$$),
    ('whole table, counted', $$SELECT count(*) FROM sites WHERE p <@ box '(-1,-1),(2000,2000)'$$),
    ('middling window, counted', $$SELECT count(*) FROM sites WHERE b && '(300,300),(500,500)'$$),
    ('whole table, aggregated', $$SELECT count(p) FROM sites WHERE p <@ box '(-1,-1),(2000,2000)'$$),
    ('middling, aggregated', $$SELECT count(b) FROM sites WHERE b && '(300,300),(500,500)'$$),
    ('stable window', $$SELECT * FROM sites WHERE b && box(point(-1, -1), point(2000, pg_backend_pid() + 2000))$$),
    ('nearest', $$SELECT * FROM sites ORDER BY p <-> '(5,5)' LIMIT 10$$),
    ('nearest in a window', $$SELECT * FROM sites WHERE b && '(0,0),(900,900)' ORDER BY b <-> point '(5,5)' LIMIT 1$$),
    ('array', $$SELECT * FROM sites WHERE b && ANY (ARRAY[box '(500,500),(501,501)', box '(600,600),(601,601)'])$$),
    ('no NULLs', $$SELECT * FROM sites WHERE b IS NULL$$),
    ('join', $$SELECT s.id FROM probes JOIN sites s ON s.b && probes.b$$),
    ('join on containment', $$SELECT s.id FROM probes JOIN sites s ON s.b @> probes.p$$),
    ('subquery', $$SELECT * FROM sites WHERE b && (SELECT b FROM probes LIMIT 1)$$),
    ('unknown half-plane', $$SELECT * FROM sites WHERE b << (SELECT b FROM probes LIMIT 1)$$)
) cases (what, query);

PREPARE probe (box) AS SELECT * FROM sites WHERE b && $1;
SET plan_cache_mode = force_generic_plan;
SELECT nodes_of($$EXECUTE probe ('(0,0),(2000,2000)')$$) AS generic;
SET plan_cache_mode = force_custom_plan;
SELECT nodes_of($$EXECUTE probe ('(0,0),(2000,2000)')$$) AS custom;
RESET plan_cache_mode;

-- Workers are planned for a large window, but not for an ordered scan, which they cannot share.
BEGIN;
SET LOCAL max_parallel_workers_per_gather = 2;
SET LOCAL parallel_setup_cost = 0;
SET LOCAL parallel_tuple_cost = 0;
SET LOCAL min_parallel_table_scan_size = 0;
SET LOCAL enable_seqscan = off;
SET LOCAL enable_bitmapscan = off;
SELECT nodes_of($$SELECT count(b) FROM sites WHERE b && '(0,0),(900,900)'$$) AS window,
       nodes_of($$SELECT b FROM sites ORDER BY b <-> point '(5,5)'$$) AS ordered;
COMMIT;

-- NULLs, a partial index, and keys that are large beside the window.
INSERT INTO sites (id) SELECT generate_series(40001, 100000);
REINDEX INDEX sites_b;
CREATE INDEX ON sites USING rfamily (circle(p, 1)) WHERE id <= 10000;
CREATE TABLE same AS SELECT box '(0,0),(10,10)' AS b FROM generate_series(1, 5000);
CREATE INDEX ON same USING rfamily (b);
CREATE TABLE nothing (b box);
CREATE INDEX ON nothing USING rfamily (b);
VACUUM ANALYZE sites, same, nothing;
SELECT rows_of, verdict.* FROM (VALUES
    ($$sites WHERE b IS NULL$$),
    ($$sites WHERE b && '(-1,-1),(2000,2000)'$$),
    ($$sites WHERE circle(p, 1) && '<(500,500),1000>' AND id <= 10000$$),
    ($$same WHERE b @> point '(5,5)'$$),
    ($$same WHERE b <@ '(4,4),(5,5)'$$),
    ($$nothing WHERE b && '(4,4),(5,5)'$$)
) cases (rows_of), verdict(rows_of);

-- A region that has been emptied counts for little, before VACUUM and after.
CREATE TABLE thinned WITH (autovacuum_enabled = off) AS SELECT id, p FROM sites WHERE id % 2 = 0 AND id <= 40000;
CREATE INDEX ON thinned USING rfamily (p) WITH (max_entries = 32);
ANALYZE thinned;
DELETE FROM thinned WHERE p[0] > 100 AND id % 500 <> 0;
SELECT estimate($$thinned WHERE p <@ box '(200,0),(1000,1000)'$$) <= 100 AS before_vacuum;
VACUUM ANALYZE thinned;
SELECT area, verdict.* FROM unnest('{(200,0),(1000,1000); (50,0),(1000,1000); (0,0),(100,500)}'::box[]) area,
     verdict(format('thinned WHERE p <@ box %L', area));

-- Partitions' parents, and joins, go by the estimate too, whichever table is planned first.
CREATE TABLE parts (id int, p point) PARTITION BY RANGE (id);
CREATE TABLE early PARTITION OF parts FOR VALUES FROM (0) TO (20000) PARTITION BY HASH (id);
CREATE TABLE late PARTITION OF parts DEFAULT;
SELECT format('CREATE TABLE early%s PARTITION OF early FOR VALUES WITH (MODULUS 3, REMAINDER %1$s)', i)
FROM generate_series(0, 2) i \gexec
INSERT INTO parts SELECT id, p FROM sites WHERE id <= 40000;
CREATE INDEX ON parts USING rfamily (p);
CREATE TABLE ids AS SELECT generate_series(1, 40000) AS id;
ALTER TABLE ids ADD PRIMARY KEY (id);
VACUUM ANALYZE parts, ids;
SELECT source, verdict.* FROM unnest(ARRAY['parts', 'parts JOIN ids USING (id)', 'ids JOIN parts USING (id)',
                                           '(TABLE early0 UNION ALL TABLE late) u JOIN ids USING (id)']) source,
     verdict(source || $$ WHERE p <@ box '(300,300),(700,700)'$$);

-- A kept plan may meet any window of a stable function, so planning does not call it.
CREATE SEQUENCE calls;
CREATE FUNCTION viewport() RETURNS box STABLE LANGUAGE plpgsql AS
$$ BEGIN PERFORM nextval('calls'); RETURN '(300,300),(700,700)'; END $$;
SELECT estimate('parts JOIN ids USING (id) WHERE p <@ viewport() ORDER BY id') > 1000 AS is_known;
SELECT is_called FROM calls;

-- The estimate tells nothing of rows that a policy hides.
CREATE ROLE regress_rfamily_tenant;
GRANT USAGE ON SCHEMA cost TO regress_rfamily_tenant;
GRANT SELECT ON sites TO regress_rfamily_tenant;
ALTER TABLE sites ENABLE ROW LEVEL SECURITY;
CREATE POLICY tenant ON sites USING (id > 30000);
SET ROLE regress_rfamily_tenant;
SELECT estimate($$sites WHERE b && '(0,0),(10,10)'$$) = estimate($$sites WHERE b && '(3000,0),(3010,10)'$$) AS alike;
RESET ROLE;

-- A statement whose custom plans are its generic plan is not planned for ever.  One whose other
-- parameter matters still is.
CREATE INDEX ON sites (id);
PREPARE tiny (box) AS SELECT count(id) FROM sites WHERE b && $1;
PREPARE recent (box, int) AS SELECT count(id) FROM sites WHERE b && $1 AND id > $2;
DO $$ BEGIN FOR i IN 1..20 LOOP
    EXECUTE $q$EXECUTE tiny ('(500,500),(501,501)')$q$;
    EXECUTE $q$EXECUTE recent ('(500,500),(501,501)', 99000)$q$;
END LOOP; END $$;
SELECT name, generic_plans, custom_plans FROM pg_prepared_statements WHERE name <> 'probe' ORDER BY name;

-- So does one that joins a small table, though a custom plan for so few rows would be another.
PREPARE joined (box) AS SELECT count(s.id) FROM sites s JOIN ids USING (id) WHERE b && $1;
DO $$ BEGIN FOR i IN 1..20 LOOP EXECUTE $q$EXECUTE joined ('(500,500),(501,501)')$q$; END LOOP; END $$;
SELECT generic_plans, custom_plans FROM pg_prepared_statements WHERE name = 'joined';

-- Without estimates, every window gets the operator's own share.
SET rfamily.enable_estimates = off;
SELECT estimate(format('sites WHERE b && %L', area))
FROM unnest('{(500,500),(501,501); (-1,-1),(2000,2000)}'::box[]) area;
RESET rfamily.enable_estimates;

-- WHERE CURRENT OF keeps its TID scan beside a policy's window.
GRANT UPDATE ON sites TO regress_rfamily_tenant;
ALTER POLICY tenant ON sites USING (b && '(500,500),(512,512)');
BEGIN;
SET LOCAL ROLE regress_rfamily_tenant;
DECLARE c CURSOR FOR SELECT FROM sites FOR UPDATE;
MOVE c;
SELECT nodes_of('UPDATE sites SET id = 0 WHERE CURRENT OF c');
ROLLBACK;

SET client_min_messages = warning;
DROP SCHEMA cost CASCADE;
DROP ROLE regress_rfamily_tenant;
