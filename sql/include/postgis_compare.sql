-- Compares the answers from a table "indexed" with those from a table "plain" that has the same rows.

-- Each subquery is run for every row q of the table "queries" that has at most its grade.
CREATE TABLE cases (name text, grade int, subquery text, expected text[]);

CREATE FUNCTION pick(choices float8[], n int, salt int) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN choices[1 + ('x' || left(md5(n || ' ' || salt), 7))::bit(28)::int % cardinality(choices)];

CREATE FUNCTION statement(test cases, tab text) RETURNS text LANGUAGE sql
RETURN format('SELECT array_agg(ARRAY(%s)::text ORDER BY q.id) FROM queries q WHERE q.grade <= %s',
              replace(test.subquery, '$table', tab), test.grade);

CREATE FUNCTION answers(statement text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
    result text[];
BEGIN
    EXECUTE statement INTO result;
    RETURN result;
END $$;

-- Returns the cases that could not tell a wrong index from a right one.
CREATE FUNCTION learn_answers() RETURNS TABLE (matches_nothing text) LANGUAGE sql AS $$
    UPDATE cases c SET expected = answers(statement(c, 'plain'));
    SELECT name FROM cases WHERE expected IS NULL OR '{}' = ALL (expected);
$$;

-- The cases of ORDER BY have " under " in their names.  The index must give their order.
CREATE FUNCTION verdict(test cases, scan text) RETURNS text LANGUAGE plpgsql SET enable_sort = on AS $$
DECLARE
    is_ordered constant bool := test.name ~ ' under ';
    plan json;
    found text[];
BEGIN
    PERFORM set_config('enable_sort', (NOT is_ordered)::text, true);
    EXECUTE 'EXPLAIN (FORMAT json) ' || statement(test, 'indexed') INTO plan;
    IF plan::text !~ replace(format('"%s"', scan), '"Index', '"Index( Only)?')
       OR plan::text !~ format('"%s": "[^"]*geo[mg]', CASE WHEN is_ordered THEN 'Order By' ELSE 'Index Cond' END) THEN
        RETURN 'index not used for ' || test.name;
    END IF;
    found := answers(statement(test, 'indexed'));
    RETURN coalesce((SELECT format('wrong answer for %s, with query %s', test.name, min(n))
                     FROM unnest(found, test.expected) WITH ORDINALITY u (one, other, n)
                     WHERE one IS DISTINCT FROM other HAVING count(*) > 0), 'agrees');
END $$;

CREATE FUNCTION check_index(key text, options text, scan text) RETURNS TABLE (verdict text, count bigint)
LANGUAGE plpgsql SET enable_seqscan = off SET enable_indexscan = on SET enable_bitmapscan = on AS $$
BEGIN
    PERFORM set_config(CASE scan WHEN 'Index Scan' THEN 'enable_bitmapscan'
                                 ELSE 'enable_indexscan' END, 'off', true);
    EXECUTE format('CREATE INDEX checked ON indexed USING rfamily (%s) WITH (%s)', key, options);
    PERFORM rfamily_check('checked', true);
    RETURN QUERY SELECT verdict(c, scan), count(*) FROM cases c
                 WHERE scan = 'Index Scan' OR name !~ ' under ' GROUP BY 1 ORDER BY 1;
    DROP INDEX checked;
END $$;

-- Every variant, packed and inserted.
CREATE TABLE builds AS
SELECT format('variant = %s, %smax_entries = 8', variant, build) AS options
FROM unnest('{rstar, rtree, hilbert, rplus}'::text[]) variant, unnest('{"", "build = insert, "}'::text[]) build;
