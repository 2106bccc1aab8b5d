-- point <@ polygon and point <@ circle skip and accept by the argument's outline.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all
SELECT setseed(0.31) \gset

CREATE FUNCTION pg_temp.star(vertices int, turns int, size float8) RETURNS point[]
RETURN ARRAY(SELECT point(cos(a), sin(a)) * point(size * (0.7 + 0.3 * random()), 0)
             FROM (SELECT 2 * pi() * turns * n / vertices FROM generate_series(1, vertices) n) v (a));

-- Each outline also tiny, where the tolerance of 1e-6 reaches far from an edge, and far away.
CREATE TEMP TABLE outlines AS
SELECT row_number() OVER () AS id, ARRAY(SELECT v * point(scale, 0) + point(shift, shift) FROM unnest(vertices) v) AS vertices, scale
FROM (VALUES ('{"(0,0)", "(9,0)", "(9,1)", "(1,1)", "(1,9)", "(0,9)"}'::point[]),
             ('{"(0.1,0.3)", "(9.7,1.1)", "(4.3,9.9)"}'),
             ('{"(0,0)", "(9,9)", "(9,0)", "(0,9)"}'),
             ('{"(1,1)", "(9,1)", "(9,9)", "(1,9)", "(1,1)", "(9,1)", "(9,9)", "(1,9)"}'),
             ('{"(0,0)", "(9,0.0000005)", "(9,5)", "(5,5.0000009)", "(5,5.0000018)", "(0,4.9999991)"}'),
             ('{"(1,1)", "(6,1)", "(6,4)", "(10,4)", "(6,4)", "(6,9)"}'),
             ('{"(0,0)", "(9,9)"}'), ('{"(3,3)"}'),
             (pg_temp.star(5, 2, 9)), (pg_temp.star(41, 3, 9)), (pg_temp.star(200, 1, 9))) o (vertices),
     (VALUES (1::float8, 0::float8), (1e-3, 0), (1e-5, 0), (1, 5e6), (1e9, 0)) s (scale, shift);
CREATE TEMP TABLE polygons AS
SELECT id, array_to_string(vertices, ',')::polygon AS area FROM outlines
UNION ALL VALUES (101, polygon '(0,0),(9,NaN),(0,9)'), (102, '(0,0),(Infinity,1),(0,9)'),
                 (103, '(-1e100,-1e100),(1e100,1e100),(-1e100,1e100)');
CREATE TEMP TABLE circles AS
SELECT row_number() OVER () AS id, circle(centre, radius) AS area
FROM unnest('{"(0,0)", "(0.1,0.3)", "(5e6,5e6)"}'::point[]) centre,
     unnest('{0, 1e-150, 1e-6, 0.007, 5, 7.3, 5e9}'::float8[]) radius;

-- On edges and vertices, beside them, and level with them.
CREATE TEMP TABLE dots AS
WITH places AS (
    SELECT vertices[n] + (vertices[n % cardinality(vertices) + 1] - vertices[n]) * point(t, 0) AS p, scale
    FROM outlines, generate_series(1, least(cardinality(vertices), 6)) n, unnest('{0, 0.37}'::float8[]) t
)
SELECT p + point(off * (random() * 3 - 1.5)::int, off * (random() * 3 - 1.5)::int) AS p
FROM places, unnest('{0, 1e-7, 9e-7, 1e-6, 1.1e-6, 1e-4, 9e-4}'::float8[]) off
UNION ALL
SELECT p + point(scale * (10 * random() - 5), off) FROM places, unnest('{0, 1e-6, -9e-7}'::float8[]) off
UNION ALL
SELECT center(area) + point(cos(a), sin(a)) * point(radius(area) * stretch + off, 0)
FROM circles, unnest(ARRAY[0, atan2(3, 4), 2, 4]) a,
     (VALUES (1::float8, 0::float8), (1 + 2e-16, 0), (1 - 2e-16, 0), (1, 9e-7), (1, -9e-7), (0.9, 0)) v (stretch, off)
WHERE radius(area) = 0 OR radius(area) > 1e-100
UNION ALL VALUES (NULL::point), ('(NaN,1)'), ('(1e-150,0)'), ('(2e-150,0)');
ANALYZE polygons, circles, dots;

-- The rows that each argument finds.
CREATE FUNCTION pg_temp.found(scan text, clause text = '') RETURNS text[] LANGUAGE plpgsql
SET enable_seqscan = on SET enable_indexscan = on SET enable_bitmapscan = on AS $$
DECLARE
    query constant text := format($q$
        SELECT ARRAY(SELECT ARRAY(SELECT d FROM (SELECT ctid FROM dots WHERE p <@ area %s) t (d) ORDER BY 1)::text FROM polygons
                     UNION ALL
                     SELECT ARRAY(SELECT d FROM (SELECT ctid FROM dots WHERE p <@ area %1$s) t (d) ORDER BY 1)::text FROM circles)
        $q$, clause);
    result text[];
BEGIN
    PERFORM pg_temp.allow_only(scan);
    ASSERT (pg_temp.plan(query) ~ 'Index.*Index') = (scan <> 'seq');
    EXECUTE query INTO result;
    RETURN result;
END $$;
CREATE TEMP TABLE expected AS
SELECT pg_temp.found('seq') AS alone, pg_temp.found('seq', 'AND p >> point(0.002, 0)') AS with_another;
SELECT cardinality(array_remove(alone, '{}')) > 65 AS most_find_rows FROM expected;

CREATE FUNCTION pg_temp.try(options text, OUT index bool, OUT bitmap bool, OUT ordered bool,
                            OUT two_conditions bool) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE INDEX dots_p ON dots USING rfamily (p) WITH (%s)', options);
    SELECT pg_temp.found('index') = alone, pg_temp.found('bitmap') = alone,
           pg_temp.found('index', 'ORDER BY p <-> point(1, 1)') = alone,
           pg_temp.found('index', 'AND p >> point(0.002, 0)') = with_another
    INTO index, bitmap, ordered, two_conditions FROM expected;
    DROP INDEX dots_p;
END $$;
SELECT * FROM unnest(ARRAY['variant = rstar', 'variant = rtree, max_entries = 8, build = insert',
                           'variant = hilbert, max_entries = 8', 'variant = rplus, max_entries = 8']) options,
              pg_temp.try(options);

-- Fewer leaves are read, and the rows in them are judged without the operator.
CREATE TEMP TABLE grid AS SELECT point(n % 100, n / 100) AS p FROM generate_series(0, 9999) n;
CREATE INDEX ON grid USING rfamily (p) WITH (max_entries = 8);
VACUUM ANALYZE grid;
CREATE FUNCTION pg_temp.work(condition text, shapes bool, OUT count bigint, OUT leaves bigint,
                             OUT by_shape bigint) LANGUAGE plpgsql
SET rfamily.enable_shapes = on SET rfamily.enable_count = off SET enable_seqscan = off AS $$
DECLARE
    before record;
BEGIN
    PERFORM set_config('rfamily.enable_shapes', shapes::text, true);
    SELECT * INTO before FROM rfamily_counters();
    EXECUTE 'SELECT count(*) FROM grid WHERE ' || condition INTO count;
    SELECT leaf_pages - before.leaf_pages, rows_by_shape - before.rows_by_shape
    INTO leaves, by_shape FROM rfamily_counters();
END $$;
SELECT condition, a.count, a.count = b.count AS same, a.leaves < share * b.leaves AS skips,
       a.by_shape > a.count / 4 AS accepts, b.by_shape AS with_shapes_off
FROM (VALUES ($$p <@ polygon '(-1,-1),(99.5,-1),(99.5,9.5),(9.5,9.5),(9.5,99.5),(-1,99.5)'$$, 0.3),
             ($$p <@ circle '(50,50),49.5'$$, 0.9)) v (condition, share),
     pg_temp.work(condition, true) a, pg_temp.work(condition, false) b;
