-- The machinery of the differential tests for scalars, ranges and several key columns.
--
-- A probe is a query's condition and ordering, in which q stands for a row of a table of arguments.
-- A sequential scan answers it for each such row, and then the scans of each index must agree.

CREATE SCHEMA probing;
SET search_path = probing, public;
SET DateStyle = ISO;
SET jit = off;
SET max_parallel_workers_per_gather = 0;

CREATE TABLE probes (
    id serial, arguments regclass, condition text, ordering text, row_limit int, expected text[]);

CREATE FUNCTION pick(choices anyarray) RETURNS anyelement LANGUAGE sql AS
$$ SELECT choices[1 + floor(random() * cardinality(choices))] $$;

-- Rows are made dear so that a bitmap scan leaves no array to a filter.
CREATE FUNCTION allow_only(scan text) RETURNS void LANGUAGE sql AS
$$ SELECT set_config('enable_seqscan', (scan = 'Seq')::text, true),
          set_config('enable_sort', (scan = 'Seq')::text, true),
          set_config('enable_indexscan', (scan IN ('Index', 'Index Only'))::text, true),
          set_config('enable_indexonlyscan', (scan = 'Index Only')::text, true),
          set_config('enable_bitmapscan', (scan = 'Bitmap Index')::text, true),
          set_config('cpu_tuple_cost', CASE scan WHEN 'Bitmap Index' THEN '100' ELSE '0.01' END, true) $$;

-- For the number of rows, a digest of them, and a digest of their distances in order.  Under a
-- limit ties may fall either way, so only the distances count.
CREATE FUNCTION probe_query(probe probes, source regclass) RETURNS text LANGUAGE sql AS
$$ SELECT format(
    $q$SELECT concat_ws(' ', count(*), %s, %s) FROM (SELECT id, ARRAY[%s] AS d FROM %s%s%s%s) r$q$,
    CASE WHEN probe.row_limit IS NULL THEN 'sum(hashint4(id))' ELSE '0' END,
    CASE WHEN probe.ordering IS NULL THEN '0' ELSE 'hash_array(array_agg(hash_array(d)))' END,
    coalesce(probe.ordering, '0'), source, ' WHERE ' || probe.condition,
    ' ORDER BY ' || probe.ordering, ' LIMIT ' || probe.row_limit) $$;

CREATE FUNCTION in_loop(probe probes, source regclass) RETURNS text LANGUAGE sql AS
$$ SELECT format('SELECT array_agg((%s)) FROM %s q', probe_query(probe, source), probe.arguments) $$;

CREATE FUNCTION with_constants(probe probes, source regclass, nth int) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
    argument text;
BEGIN
    EXECUTE format('SELECT q::text FROM %s q OFFSET %s', probe.arguments, nth - 1) INTO argument;
    RETURN replace(probe_query(probe, source), 'q.', format('(%L::%s).', argument, probe.arguments));
END $$;

-- Returns how many probes find some rows for one argument and others for another.
CREATE FUNCTION learn_answers(source regclass) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    probe probes;
BEGIN
    PERFORM allow_only('Seq');
    FOR probe IN TABLE probes LOOP
        EXECUTE in_loop(probe, source) INTO probe.expected;
        UPDATE probes SET expected = probe.expected WHERE id = probe.id;
    END LOOP;
    RETURN (SELECT count(*) FROM probes WHERE expected[1] <> ANY (expected));
END $$;

-- Does such a scan of an index do all of the query's work?
CREATE FUNCTION is_pure(scan text, query text, probe probes) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    node jsonb;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    node := jsonb_path_query_first(plan, 'strict $.** ? (exists (@."Index Name"))');
    RETURN node IS NOT NULL AND node ->> 'Node Type' = scan || ' Scan' AND
           plan::text NOT LIKE '%"Filter"%' AND node ? 'Order By' = (probe.ordering IS NOT NULL);
END $$;

-- Is a condition that an index can search by counted in the index, and rightly?
CREATE FUNCTION counts_right(probe probes, source regclass) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT array_agg((SELECT count(*) FROM %s WHERE %s)::text) FROM %s q',
                         source, probe.condition, probe.arguments);
    plan json;
    counts text[];
BEGIN
    PERFORM allow_only('Index Only');
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    EXECUTE query INTO counts;
    RETURN plan::text ~ 'rfamily count' AND counts = ARRAY(SELECT split_part(unnest(probe.expected), ' ', 1));
END $$;

-- Runs each probe that names only these columns, as each kind of scan that can serve it, and once
-- with constants, which the planner looks up in the tree.  Shows the first few wrong answers.
CREATE FUNCTION try_probes(source regclass, absent_columns text DEFAULT '^$',
                           OUT plain int, OUT index_only int, OUT bitmap int, OUT wrong int)
LANGUAGE plpgsql AS $$
DECLARE
    probe probes;
    scan text;
    nth int;
    answers text[];
    answer text;
BEGIN
    SELECT 0, 0, 0, 0 INTO plain, index_only, bitmap, wrong;
    FOR probe IN SELECT * FROM probes WHERE concat(condition, ' ', ordering) !~ absent_columns LOOP
        FOREACH scan IN ARRAY '{Index Only,Index,Bitmap Index}'::text[] LOOP
            PERFORM allow_only(scan);
            CONTINUE WHEN NOT is_pure(scan, in_loop(probe, source), probe);
            plain := plain + (scan = 'Index')::int;
            index_only := index_only + (scan = 'Index Only')::int;
            bitmap := bitmap + (scan = 'Bitmap Index')::int;
            EXECUTE in_loop(probe, source) INTO answers;
            IF scan = 'Index' THEN
                nth := 1 + (probe.id * 7 + wrong) % cardinality(answers);
                EXECUTE with_constants(probe, source, nth) INTO answer;
                answers[nth] := CASE answer WHEN answers[nth] THEN answer END;
                IF probe.ordering IS NULL AND probe.condition IS NOT NULL AND NOT counts_right(probe, source) THEN
                    RAISE WARNING 'The count is wrong: % WHERE %', source, probe.condition;
                END IF;
            END IF;
            CONTINUE WHEN answers = probe.expected;

            wrong := wrong + 1;
            SELECT min(n) INTO nth FROM generate_subscripts(answers, 1) n
            WHERE answers[n] IS DISTINCT FROM probe.expected[n];
            IF wrong <= 3 THEN
                RAISE WARNING '% Scan is wrong: %', scan, with_constants(probe, source, nth);
            END IF;
        END LOOP;
    END LOOP;
    PERFORM rfamily_check(indexrelid, true) FROM pg_index WHERE indrelid = source;
END $$;

-- Does an index-only scan give these columns back bit for bit?  NULL if there can be no such scan.
CREATE FUNCTION restores(source regclass, columns text) RETURNS bool LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT array_agg(record_send(ROW(id, %s))) FROM %s', columns, source);
    stored bytea[];
    restored bytea[];
BEGIN
    PERFORM allow_only('Seq');
    EXECUTE query INTO stored;
    PERFORM allow_only('Index Only');
    IF NOT is_pure('Index Only', query, NULL) THEN
        RETURN NULL;
    END IF;
    EXECUTE query INTO restored;
    RETURN NOT EXISTS ((SELECT unnest(stored) EXCEPT ALL SELECT unnest(restored))) AND
           cardinality(stored) = cardinality(restored);
END $$;

--
-- Every operator of a class
--

-- A table of these values, twice over and with NULLs, for each of two indexes: on the value alone,
-- and after another column.  The same values are the arguments of their type.
CREATE PROCEDURE add_type(type regtype, choices text[], narguments int DEFAULT NULL)
LANGUAGE plpgsql AS $$
DECLARE
    name text := (SELECT typname FROM pg_type WHERE oid = type);
BEGIN
    EXECUTE format($q$
        CREATE TABLE %1$s_alone AS
        SELECT (row_number() OVER ())::int AS id, copy, v::%2$s
        FROM generate_series(1, 2) copy, unnest($1 || NULL::text) v$q$, name, type) USING choices;
    EXECUTE format($q$
        CREATE TABLE %1$s_second AS TABLE %1$s_alone;
        CREATE TABLE %1$s_arguments AS
        SELECT v FROM %1$s_alone WHERE copy = 1 ORDER BY hashint4(id) LIMIT %2$L;
        CREATE INDEX ON %1$s_alone USING rfamily (v) INCLUDE (id) WITH (max_entries = 4);
        CREATE INDEX ON %1$s_second USING rfamily (copy, v) INCLUDE (id)
            WITH (max_entries = 8, build = insert)$q$, name, narguments);
END $$;

-- "arguments" names the types that stand for a polymorphic operator's argument.
CREATE FUNCTION try_type(name text, arguments jsonb DEFAULT '{}',
                         OUT operators bigint, OUT telling bigint, OUT scans text, OUT wrong bigint,
                         OUT restores bool) LANGUAGE plpgsql AS $$
DECLARE
    alone regclass := name || '_alone';
    second regclass := name || '_second';
BEGIN
    TRUNCATE probes;
    INSERT INTO probes (arguments, condition)
    SELECT (coalesce(arguments ->> t.typname, t.typname) || '_arguments')::regclass,
           format('v %s q.v', o.oprname)
    FROM pg_index i JOIN pg_opclass c ON c.oid = i.indclass[0]
    JOIN pg_amop a ON (a.amopfamily, a.amoplefttype) = (c.opcfamily, c.opcintype)
    JOIN pg_operator o ON o.oid = a.amopopr JOIN pg_type t ON t.oid = o.oprright
    WHERE i.indrelid = alone ORDER BY a.amopstrategy, t.oid;
    GET DIAGNOSTICS operators = ROW_COUNT;

    telling := learn_answers(alone);
    SELECT concat_ws(' ', sum(t.plain), sum(t.index_only), sum(t.bitmap)), sum(t.wrong)
    INTO scans, wrong FROM unnest(ARRAY[alone, second]) source, try_probes(source) t;
    restores := restores(alone, 'v');
    ASSERT restores IS NOT DISTINCT FROM restores(second, 'v'), name || ' comes back from one index only';
END $$;
