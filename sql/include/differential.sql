-- The machinery of the differential tests: an index must answer as a sequential scan does.
--
-- A probe is a form of query; q.box1, q.point1 and so on stand for its arguments.  A sequential
-- scan answers each probe once for each row of arguments.  Every configuration of the index has
-- its own copy of the keys, and must give the same answers.

CREATE SCHEMA differential;
SET search_path = differential, public;
SET jit = off;
SET max_parallel_workers_per_gather = 0;

--
-- Awkward shapes
--

CREATE FUNCTION pick(choices anyarray) RETURNS anyelement LANGUAGE sql AS
$$ SELECT choices[1 + floor(random() * cardinality(choices))] $$;

CREATE FUNCTION coordinate(regime text) RETURNS float8 LANGUAGE sql AS
$$ SELECT CASE regime
    WHEN 'grid' THEN floor(random() * 16)
    WHEN 'uniform' THEN random() * 100 - 50
    -- The operators' tolerance is 1e-6.
    WHEN 'close' THEN 10 + floor(random() * 12) * 5e-7
    WHEN 'far' THEN 5e6 + floor(random() * 3) + floor(random() * 6) * 5e-7
    WHEN 'tiny' THEN floor(random() * 16 - 4) * 1e-9
    WHEN 'huge' THEN pick('{-0,0,1,10,1e39,-1e39,1e-50,-1e-50}'::float8[])
    WHEN 'infinite' THEN pick('{Infinity,-Infinity,0,1,10,1e39}'::float8[])
    WHEN 'nan' THEN pick('{NaN,NaN,Infinity,-Infinity,0,1,5,10}'::float8[])
    WHEN 'extreme' THEN pick('{1.7e308,-1.7e308,1e300,1e155,-1e155,5e-324,-1e-310,0,1}'::float8[])
END $$;

-- The far end of a shape that starts at "start": mostly near, sometimes anywhere, or no extent.
CREATE FUNCTION other_end(regime text, start float8) RETURNS float8 LANGUAGE sql AS
$$ SELECT CASE
    WHEN random() < 0.15 THEN start
    WHEN regime = 'grid' AND random() < 0.8 THEN start + floor(random() * 3)
    WHEN regime = 'uniform' AND random() < 0.9 THEN start + random() * 4
    WHEN random() < 0.05 THEN coordinate('grid')
    ELSE coordinate(regime)
END $$;

CREATE TYPE shapes AS (box box, point point, polygon polygon, circle circle);

CREATE FUNCTION random_shapes(regime text) RETURNS shapes LANGUAGE plpgsql AS $$
DECLARE
    a point := point(coordinate(regime), coordinate(regime));
    b point := point(other_end(regime, a[0]), other_end(regime, a[1]));
    c point := point(other_end(regime, a[0]), other_end(regime, a[1]));
    radius float8 := abs(CASE WHEN regime = 'extreme' THEN b[0] ELSE b[0] - a[0] END);
BEGIN
    IF regime = 'missing' THEN
        RETURN ROW(NULL, NULL, NULL, NULL)::shapes;
    END IF;
    RETURN ROW(box(a, b), a,
               pick(ARRAY[format('(%s,%s,%s)', a, b, c), format('(%s)', a),
                          format('(%s,%s,%s,%s)', a, point(a[0], b[1]), b, point(b[0], a[1])),
                          format('(%s,%s,%s,%s)', a, b, c, point(c[0], a[1]))])::polygon,
               circle(a, radius))::shapes;
END $$;

CREATE TABLE pool (id int, regime text, shapes shapes);
CREATE TABLE arguments (
    id int, box1 box, box2 box, point1 point, point2 point,
    polygon1 polygon, polygon2 polygon, circle1 circle, circle2 circle);

-- Fill the pool that keys are drawn from, and the arguments.  Half of the arguments are keys too.
CREATE PROCEDURE generate(nkeys int, narguments int, regimes text[]) LANGUAGE plpgsql AS $$
DECLARE
    regime text;
    first shapes;
    second shapes;
BEGIN
    FOR i IN 1 .. nkeys LOOP
        regime := regimes[1 + i % cardinality(regimes)];
        INSERT INTO pool VALUES (i, regime, random_shapes(regime));
    END LOOP;
    FOR i IN 1 .. narguments LOOP
        regime := regimes[1 + i % cardinality(regimes)];
        first := CASE WHEN i * 2 <= narguments THEN (SELECT shapes FROM pool WHERE id = i)
                      ELSE random_shapes(regime) END;
        second := random_shapes(CASE WHEN random() < 0.7 THEN regime ELSE pick(regimes) END);
        INSERT INTO arguments VALUES (i, first.box, second.box, first.point, second.point,
                                      first.polygon, second.polygon, first.circle, second.circle);
    END LOOP;
END $$;

--
-- Probes and their answers
--

CREATE TABLE probes (id serial, condition text, ordering text[], row_limit int);
CREATE TABLE answers (probe int, argument int, by_id bigint[], by_key bigint[]);

-- An index-only scan cannot see ids, so its rows are told apart by their keys.
CREATE FUNCTION digest(v point) RETURNS bigint LANGUAGE sql IMMUTABLE AS
$$ SELECT hashfloat8(v[0])::bigint * 3 + hashfloat8(v[1]) $$;
CREATE FUNCTION digest(v box) RETURNS bigint LANGUAGE sql IMMUTABLE AS
$$ SELECT digest(v[0]) * 7 + digest(v[1]) $$;

CREATE FUNCTION keys_are_exact() RETURNS bool LANGUAGE sql AS
$$ SELECT to_regprocedure(format('digest(%s)', atttypid::regtype)) IS NOT NULL
   FROM pg_attribute WHERE attrelid = 'keys'::text::regclass AND attname = 'v' $$;

-- A query for the number of rows, a digest of them, and a digest of their distances in order.
-- Under a limit ties may fall either way, so only the distances count.
CREATE FUNCTION probe_query(probe probes, source text, by_key bool) RETURNS text LANGUAGE sql AS
$$ SELECT format(
    'SELECT ARRAY[count(*), %s, %s] FROM (SELECT %s AS h, ARRAY[%s]::float8[] AS d FROM %s%s%s%s) r',
    CASE WHEN probe.row_limit IS NULL THEN 'sum(h)::bigint' ELSE '0' END,
    CASE WHEN probe.ordering IS NULL THEN '0' ELSE 'hash_array(array_agg(hash_array(d)))' END,
    CASE WHEN by_key THEN 'digest(v)' ELSE 'hashint4(id)' END,
    array_to_string(probe.ordering, ', '), source,
    ' WHERE ' || probe.condition,
    ' ORDER BY ' || array_to_string(probe.ordering, ', '),
    ' LIMIT ' || probe.row_limit) $$;

CREATE FUNCTION scan_query(probe probes, source text, scan text) RETURNS text LANGUAGE sql AS
$$ SELECT CASE scan WHEN 'Count' THEN format('SELECT ARRAY[count(*)] FROM %s WHERE %s', source, probe.condition)
                    ELSE probe_query(probe, source, scan = 'Index Only') END $$;

CREATE FUNCTION with_constants(query text, q arguments) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    name text;
    value text;
BEGIN
    FOR name, value IN SELECT * FROM json_each_text(to_json(q)) WHERE key <> 'id' LOOP
        query := replace(query, 'q.' || name, format('%L::%s', value, rtrim(name, '12')));
    END LOOP;
    RETURN (query);
END $$;

CREATE FUNCTION allow_only(scan text) RETURNS void LANGUAGE sql AS
$$ SELECT set_config('enable_seqscan', (scan = 'Seq')::text, true),
          set_config('enable_sort', (scan = 'Seq')::text, true),
          set_config('enable_incremental_sort', 'off', true),
          set_config('enable_indexscan', (scan IN ('Index', 'Index Only', 'Count'))::text, true),
          set_config('enable_indexonlyscan', (scan IN ('Index Only', 'Count'))::text, true),
          set_config('enable_bitmapscan', (scan = 'Bitmap Index')::text, true) $$;

-- Ask the table "keys", which has no index.  Some operators overflow on extreme values; then there
-- is no answer to compare with.  The result shows that the probes are not vacuous.
CREATE FUNCTION learn_answers()
RETURNS TABLE (probes bigint, mostly_answered bigint, finding_rows bigint) LANGUAGE plpgsql AS $$
DECLARE
    probe probes;
    q arguments;
    answer answers;
    exact bool := keys_are_exact();
BEGIN
    PERFORM allow_only('Seq');
    TRUNCATE answers;
    FOR probe IN TABLE probes LOOP
        FOR q IN SELECT * FROM arguments
                 WHERE id = 1 OR concat(probe.condition, probe.ordering) LIKE '%q.%' LOOP
            BEGIN
                answer := ROW(probe.id, q.id, NULL, NULL);
                EXECUTE with_constants(probe_query(probe, 'keys', false), q) INTO answer.by_id;
                IF exact THEN
                    EXECUTE with_constants(probe_query(probe, 'keys', true), q) INTO answer.by_key;
                END IF;
                INSERT INTO answers SELECT answer.*;
            EXCEPTION WHEN numeric_value_out_of_range OR division_by_zero OR statement_too_complex
            THEN
                NULL;
            END;
        END LOOP;
    END LOOP;
    RETURN QUERY
        SELECT (SELECT count(*) FROM probes),
               count(*) FILTER (WHERE concat(p.condition, p.ordering) NOT LIKE '%q.%' OR
                                      n * 2 > (SELECT count(*) FROM arguments)),
               count(*) FILTER (WHERE most > 0)
        FROM (SELECT a.probe AS id, count(*) AS n, max(by_id[1]) AS most FROM answers a GROUP BY 1) s
        JOIN probes p USING (id);
END $$;

--
-- Configurations
--

-- A thorough configuration gets every kind of scan; the others, plain index scans.
CREATE TABLE configurations (
    id serial, options text, thorough bool DEFAULT false, kernel text DEFAULT 'auto',
    columns text DEFAULT '(v)');

CREATE PROCEDURE add_variants() LANGUAGE sql AS $$
    INSERT INTO configurations (options, thorough)
    SELECT format('variant = %s, build = %s%s', variant, build, capacity),
           (build = 'pack') = (capacity = '')
    FROM unnest('{rstar,rtree,hilbert,rplus}'::text[]) WITH ORDINALITY v (variant, i),
         unnest('{pack,insert}'::text[]) WITH ORDINALITY b (build, j),
         unnest(ARRAY['', ', max_entries = 8']) WITH ORDINALITY c (capacity, k)
    ORDER BY i, j, k;
    INSERT INTO configurations (options, kernel)
    VALUES ('variant = rstar', 'portable'), ('variant = rplus, max_entries = 20', 'portable');
$$;

CREATE PROCEDURE add_policies() LANGUAGE sql AS $$
    INSERT INTO configurations (options)
    SELECT 'build = insert, max_entries = 8, variant = rtree, split = ' || name
    FROM unnest('{linear,rstar,angtan,optimal,kmeans}'::text[]) name
    UNION ALL
    SELECT 'build = insert, max_entries = 8, overflow = ' || name
    FROM unnest('{split,graft,compact,shift}'::text[]) name
    UNION ALL
    SELECT 'build = insert, max_entries = 4, variant = rtree, split = kmeans, overflow = reinsert'
    UNION ALL
    SELECT 'max_entries = 8, packing = ' || name
    FROM unnest('{hilbert,str,zorder,quadtree,priority}'::text[]) name;
$$;

CREATE VIEW key_tables AS
    SELECT 'keys' AS name UNION ALL SELECT 'keys_' || id FROM configurations;

CREATE PROCEDURE on_every_table(statement text) LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    FOR name IN TABLE key_tables LOOP
        EXECUTE format(statement, name);
    END LOOP;
END $$;

-- Load two thirds of the pool, and index them.
CREATE PROCEDURE build_indexes(type text) LANGUAGE plpgsql AS $$
DECLARE
    c configurations;
BEGIN
    CALL on_every_table(format(
        'CREATE TABLE %%I WITH (autovacuum_enabled = off) AS
         SELECT id, (shapes).%I AS v FROM pool WHERE id * 3 <= (SELECT count(*) * 2 FROM pool)',
        type));
    FOR c IN TABLE configurations LOOP
        EXECUTE format('CREATE INDEX index_%s ON keys_%1$s USING rfamily %s WITH (%s)',
                       c.id, c.columns, c.options);
    END LOOP;
END $$;

--
-- Comparison
--

CREATE FUNCTION assert_plan(query text, scan text, probe probes) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    node jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    node := jsonb_path_query_first(plan, 'strict $.** ? (@."Index Name" starts with "index_")');
    IF node IS NULL OR node ->> 'Node Type' <> replace(scan, 'Count', 'Index') || ' Scan' OR
       plan::text ~ 'rfamily count' <> (scan = 'Count') OR node ? 'Filter' OR
       node ? 'Index Cond' <> (probe.condition IS NOT NULL) OR
       node ? 'Order By' <> (probe.ordering IS NOT NULL) THEN
        RAISE 'not a pure % Scan: %', scan, query USING DETAIL = jsonb_pretty(plan);
    END IF;
END $$;

-- The arguments that the index answers wrongly, as the inner side of a nested loop.
CREATE FUNCTION wrong_in_loop(source text, scan text, probe probes) RETURNS SETOF arguments
LANGUAGE plpgsql AS $$
DECLARE
    query text := format(
        'SELECT q.id FROM (SELECT q.*, a.%s AS expected FROM answers a JOIN arguments q
                           ON q.id = a.argument WHERE a.probe = %s OFFSET 0) q,
                          LATERAL (%s) found (answer)
         WHERE answer IS DISTINCT FROM expected',
        CASE scan WHEN 'Index Only' THEN 'by_key' WHEN 'Count' THEN 'by_id[1:1]' ELSE 'by_id' END,
        probe.id, scan_query(probe, source, scan));
    wrong int;
BEGIN
    PERFORM assert_plan(query, scan, probe);
    FOR wrong IN EXECUTE query LOOP
        RETURN QUERY SELECT * FROM arguments WHERE id = wrong;
    END LOOP;
END $$;

-- The same with constants, which the planner looks up in the tree for its estimate.
CREATE FUNCTION wrong_with_constants(source text, probe probes) RETURNS SETOF arguments
LANGUAGE plpgsql AS $$
DECLARE
    known record;
    query text;
    answer bigint[];
BEGIN
    FOR known IN SELECT q, a.by_id FROM answers a JOIN arguments q ON q.id = a.argument
               WHERE a.probe = probe.id AND (q.id + probe.id) % 3 = 0 LOOP
        query := with_constants(probe_query(probe, source, false), known.q);
        IF query NOT LIKE '%NULL::%' THEN
            PERFORM assert_plan(query, 'Index', probe);
        END IF;
        EXECUTE query INTO answer;
        IF answer IS DISTINCT FROM known.by_id THEN
            RETURN NEXT known.q;
        END IF;
    END LOOP;
END $$;

-- Returns the number of wrong answers, and shows the first few.
CREATE FUNCTION count_wrong(c configurations) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    source text := 'keys_' || c.id;
    scans text[] := '{Index}';
    scan text;
    probe probes;
    q arguments;
    wrong int := 0;
BEGIN
    IF c.thorough THEN
        scans := scans || '{Bitmap Index, Count}' || CASE WHEN keys_are_exact() THEN '{Index Only}'::text[] END;
    END IF;
    PERFORM set_config('rfamily.kernel', c.kernel, true);
    FOREACH scan IN ARRAY scans LOOP
        PERFORM allow_only(scan);
        FOR probe IN SELECT * FROM probes
                     WHERE CASE scan WHEN 'Bitmap Index' THEN ordering IS NULL
                                     WHEN 'Count' THEN ordering IS NULL AND condition IS NOT NULL
                                     ELSE true END LOOP
            FOR q IN SELECT * FROM wrong_in_loop(source, scan, probe)
                     UNION ALL
                     SELECT * FROM wrong_with_constants(source, probe)
                     WHERE scan = 'Index' AND c.thorough AND c.options LIKE '%pack' LOOP
                wrong := wrong + 1;
                IF wrong <= 3 THEN
                    RAISE WARNING '% Scan with % is wrong: %', scan, c,
                        with_constants(scan_query(probe, source, scan), q);
                END IF;
            END LOOP;
        END LOOP;
    END LOOP;
    PERFORM rfamily_check(('index_' || c.id)::regclass, true);
    RETURN wrong;
END $$;

CREATE VIEW comparison AS
    SELECT options, kernel, thorough, count_wrong(c) AS wrong FROM configurations c ORDER BY id;
