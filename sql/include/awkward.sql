-- Data that crashes or stalls other R-trees.  Include this after compare.sql.

CREATE TEMP TABLE data_sets (name text, nrows int, key text, probe box);
INSERT INTO data_sets VALUES
    ('identical', 200000, $$box '(1,1),(2,2)'$$, '(3,3),(2,2)'),
    ('nested', 10000, 'box(point(-i, -i), point(i, i))', '(9000,9000),(9001,9001)'),
    ('diagonal', 10000, 'point(i, i)', '(100,100),(300,200)'),
    ('line', 10000, 'point(i, 0)', '(100,0),(300,0)'),
    ('spiral', 10000, 'point(i * cos(i / 20.0::float8), i * sin(i / 20.0::float8))',
     '(0,0),(2000,2000)'),
    ('crossing strips', 10000,
     $$CASE i % 2 WHEN 0 THEN box(point(0, i), point(n, i + 0.5))
                  ELSE box(point(i, 0), point(i + 0.5, n)) END$$, '(500,500),(600,600)'),
    ('some huge', 10000,
     $$CASE i % 50 WHEN 0 THEN box(point(i % 97, i % 89), point(900 + i % 83, 900 + i % 79))
                   ELSE pg_temp.scatter_box(i) END$$, '(500,500),(550,550)'),
    ('infinite', 10000, $$box '(Infinity,Infinity),(-Infinity,-Infinity)'$$, '(0,0),(1,1)');

-- Returns the options under which something is amiss.  On more than two axes the keys are cubes,
-- for which the caller defines pg_temp.lift.
CREATE FUNCTION pg_temp.faults(data data_sets, nrows int, all_options text[], axes int = 2)
RETURNS SETOF text LANGUAGE plpgsql SET enable_seqscan = on SET enable_bitmapscan = off AS $$
DECLARE
    form text := CASE axes WHEN 2 THEN '%s' ELSE format('pg_temp.lift(%%s, %s)', axes) END;
    query text;
    options text;
    expected text;
    found text;
    bytes_a_row bigint;
BEGIN
    EXECUTE format('CREATE TEMP TABLE awkward AS SELECT i, %s AS v
                    FROM generate_series(1, %s) i, CAST(%2$s AS int) n', format(form, data.key), nrows);
    query := format('SELECT (count(*), sum(i))::text FROM awkward WHERE v %s %s',
                    CASE WHEN data.key LIKE 'point%' THEN '<@' ELSE '&&' END,
                    format(form, format('box %L', data.probe)));
    EXECUTE query INTO expected;
    IF expected = '(0,)' THEN
        RETURN NEXT 'the probe finds nothing';
    END IF;

    SET LOCAL enable_seqscan = off;
    FOREACH options IN ARRAY all_options LOOP
        EXECUTE format('CREATE INDEX awkward_index ON awkward USING rfamily (v) WITH (%s)', options);
        PERFORM rfamily_check('awkward_index'::text::regclass, true);
        bytes_a_row := pg_relation_size('awkward_index'::text::regclass) / nrows;
        EXECUTE query INTO found;
        IF bytes_a_row >= 100 * axes OR found <> expected OR pg_temp.plan(query) <> 'Index Scan' THEN
            RETURN NEXT format('%s: %s bytes a row; %s gives %s for %s',
                               options, bytes_a_row, pg_temp.plan(query), found, expected);
        END IF;
        DROP INDEX awkward_index;
    END LOOP;
    DROP TABLE awkward;
END $$;

CREATE TEMP VIEW variant_options AS
    SELECT format('variant = %s, build = %s', variant, build)
    FROM variants, unnest('{pack,insert}'::text[]) build;

CREATE TEMP VIEW policy_options (options) AS
    SELECT 'build = insert, variant = rtree, split = ' || policy
    FROM unnest('{linear,rstar,angtan,optimal,kmeans}'::text[]) policy
    UNION ALL
    SELECT 'build = insert, overflow = ' || policy
    FROM unnest('{split,graft,compact,shift}'::text[]) policy
    UNION ALL
    SELECT 'packing = ' || policy
    FROM unnest('{hilbert,str,zorder,quadtree,priority}'::text[]) policy;
