-- Runs the predicates of shapes.sql through indexes, and holds the rows against PostGIS's own.

-- The sets of rows.  This table has no rfamily index, so only PostGIS answers for it.
CREATE TABLE plain (id int GENERATED ALWAYS AS IDENTITY, class text, geom geometry)
    PARTITION BY LIST (class);
SELECT format('CREATE TABLE plain_%s PARTITION OF plain FOR VALUES IN (%1$L)', class)
FROM unnest('{points, lines, areas, simple, all}'::text[]) class \gexec
INSERT INTO plain (class, geom)
SELECT 'points', geom FROM spots
UNION ALL SELECT 'points', unnest('{NULL: POINT EMPTY}'::geometry[])
UNION ALL SELECT 'lines', geom FROM sticks WHERE ST_Dimension(geom) = 1 AND id % 5 < 2
UNION ALL SELECT 'lines', geom FROM figures WHERE kind IN ('line', 'no length', 'empty')
UNION ALL SELECT 'areas', geom FROM sticks WHERE ST_Dimension(geom) = 2 AND id % 5 = 0
UNION ALL SELECT 'areas', geom FROM figures
          WHERE GeometryType(geom) ~ '^(MULTI)?POLYGON'
            AND kind NOT IN ('unclosed', 'too few vertices', 'other SRID')
UNION ALL SELECT 'simple', geom FROM sticks WHERE id % 7 = 0
UNION ALL SELECT 'simple', geom FROM spots WHERE id % 23 = 0
UNION ALL SELECT 'simple', geom FROM figures WHERE kind IN ('valid', 'line', 'point', 'Z and M', 'no box')
UNION ALL SELECT 'all', geom FROM sticks WHERE id % 13 = 0
UNION ALL SELECT 'all', geom FROM figures
          WHERE kind IN ('valid', 'external', 'point', 'collection', 'curve', 'empty');
CREATE INDEX ON plain (id);

CREATE TABLE arguments AS
SELECT id, kind, geom FROM figures WHERE kind <> 'other SRID'
UNION ALL SELECT 1000 + id, 'spot', geom FROM spots WHERE id % 199 = 0
UNION ALL SELECT 100000 + id, 'stick', geom FROM sticks WHERE id % 241 = 0;
ALTER TABLE arguments ADD geom_4326 geometry;
UPDATE arguments SET geom_4326 = ST_SetSRID(geom, 4326);
ANALYZE plain, arguments;

-- refused has the rows for which PostGIS raises an error.
CREATE TABLE cases (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, class text, call text,
                    argument int, d float8, passed int[], refused int[]);

CREATE PROCEDURE ask_postgis(c cases) LANGUAGE plpgsql AS $$
DECLARE
    g constant geometry := (SELECT geom FROM arguments WHERE id = c.argument);
BEGIN
    BEGIN
        EXECUTE format('SELECT ARRAY(SELECT id FROM plain_%s WHERE %s ORDER BY id), ''{}''', c.class,
                       with_operands(c.call, 'geom', '$1', '$2'))
        INTO c.passed, c.refused USING g, c.d;
    EXCEPTION WHEN internal_error THEN
        EXECUTE format($f$
            CREATE OR REPLACE FUNCTION answer(r geometry, g geometry, d float8) RETURNS bool
            LANGUAGE plpgsql AS $a$
            BEGIN
                RETURN coalesce(%s, false);
            EXCEPTION WHEN internal_error THEN
                RETURN NULL;
            END $a$ $f$, c.call);
        SELECT coalesce(array_agg(id ORDER BY id) FILTER (WHERE answer), '{}'),
               coalesce(array_agg(id) FILTER (WHERE answer IS NULL), '{}')
        INTO c.passed, c.refused FROM plain, answer(geom, g, c.d) WHERE class = c.class;
    END;
    UPDATE cases SET passed = c.passed, refused = c.refused WHERE id = c.id;
END $$;

-- Two of the four distances are that of some row, and an ulp less.
CREATE PROCEDURE choose_cases(one_in int) LANGUAGE plpgsql AS $$
DECLARE
    c cases;
BEGIN
    INSERT INTO cases (class, call, argument, d)
    SELECT class, call, a.id,
           CASE WHEN reach < 3 THEN 0.7 * (reach - 1)
                ELSE (SELECT nudged(distance_or_1(p.geom, a.geom), 3 - reach)
                      FROM plain p WHERE p.id = first + a.id % count AND p.class = s.class) END
    FROM (SELECT class, min(id) AS first, count(*) FROM plain GROUP BY class) s, arguments a, predicates,
         generate_series(1, CASE WHEN call LIKE '%, d)' THEN 4 ELSE 1 END) reach
    WHERE hashtext(concat(class, call, a.id, ' ', reach)) % one_in = 0
    ORDER BY class, a.id, call COLLATE "C", reach;
    FOR c IN TABLE cases LOOP
        CALL ask_postgis(c);
    END LOOP;
END $$;

-- In a query, %s is the call, $1 the argument, $2 the distance and $3 the argument's id.
CREATE TABLE ways (number, way, scan, query, plan) AS VALUES
    (0, 'index', 'index', 'SELECT id FROM indexed t WHERE %s', 'Index Scan.*Index Cond: \(geom @@@? '),
    (1, 'bitmap', 'bitmap', 'SELECT id FROM indexed t WHERE %s', 'Bitmap Index.*Cond: \(geom @@@? '),
    (2, 'index-only', 'indexonly', 'SELECT id FROM indexed t WHERE %s',
        'Index (Only )?Scan.*Index Cond: \(geom @@@? '),
    (3, 'ordered', 'index', 'SELECT id FROM indexed t WHERE %s ORDER BY geom <#> ST_Point(3, 4)',
        'Index Cond: \(geom @@@? .*Order By'),
    (4, 'second clause', 'index', 'SELECT id FROM indexed t WHERE %s AND id > 0',
        'Index Cond: \(geom @@\? '),
    (5, 'second clause, bitmap', 'bitmap', 'SELECT id FROM indexed t WHERE %s AND id > 0',
        'Bitmap Index.*Cond: \(geom @@\? '),
    (6, 'join', 'indexonly', 'SELECT t.id FROM arguments a JOIN indexed t ON %s WHERE a.id = $3',
        'Nested Loop.*Index Cond: \(geom @@@? '),
    (NULL, 'shapes off', 'index', 'SELECT id FROM indexed t WHERE %s', 'Index Cond: \(geom (?!@@)'),
    (NULL, 'parallel', 'index', 'SELECT id FROM indexed t WHERE %s',
        'Parallel Index Scan.*Index Cond: \(geom @@@? '),
    (NULL, 'parallel bitmap', 'bitmap', 'SELECT id FROM indexed t WHERE %s',
        'Parallel Bitmap.*Index Cond: \(geom @@@? ');

-- The rows that a case finds in the table "indexed", or NULL for an error of PostGIS.
CREATE FUNCTION scan(c cases, w ways, srid int) RETURNS int[] LANGUAGE plpgsql
SET enable_seqscan = off SET enable_sort = off SET enable_material = off
SET enable_indexscan = on SET enable_indexonlyscan = on SET enable_bitmapscan = on
SET rfamily.enable_shapes = on SET max_parallel_workers_per_gather = 0
SET parallel_setup_cost = 0 SET parallel_tuple_cost = 0 SET parallel_leader_participation = off
SET min_parallel_table_scan_size = 0 SET min_parallel_index_scan_size = 0
SET enable_parallel_append = off SET cpu_tuple_cost = 10 AS $$
DECLARE
    g constant geometry := (SELECT CASE srid WHEN 0 THEN geom ELSE geom_4326 END
                            FROM arguments WHERE id = c.argument);
    query constant text := format('SELECT array_agg(id) FROM (%s) r', format(w.query, with_operands(
        c.call, 't.geom',
        CASE WHEN w.way <> 'join' THEN '$1' WHEN srid = 0 THEN 'a.geom' ELSE 'a.geom_4326' END, '$2')));
    plan text := '';
    line text;
    ids int[];
BEGIN
    PERFORM set_config('enable_indexscan', (w.scan <> 'bitmap')::text, true),
            set_config('enable_indexonlyscan', (w.scan = 'indexonly')::text, true),
            set_config('enable_bitmapscan', (w.scan = 'bitmap')::text, true),
            set_config('rfamily.enable_shapes', (w.way <> 'shapes off')::text, true),
            set_config('max_parallel_workers_per_gather', (2 * (w.way ~ 'parallel')::int)::text, true);
    FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query USING g, c.d, c.argument LOOP
        plan := plan || left(line, 120);
    END LOOP;
    -- A known argument that can have no shape is left to a filter, which workers can share.
    IF w.way <> 'join' AND GeometryType(g) !~ '^(MULTI)?(POINT|LINESTRING|POLYGON)M?$' THEN
        w.plan := replace(w.plan, '@@@? ', '@@\? ');
    END IF;
    ASSERT plan ~ w.plan, format('%s: %s', w.way, plan);
    EXECUTE query INTO ids USING g, c.d, c.argument;
    RETURN coalesce(ids, '{}');
EXCEPTION WHEN internal_error THEN
    -- The executor's "index returned tuples in wrong order" has this code too.
    ASSERT SQLERRM !~ '\mindex\M', SQLERRM;
    RETURN NULL;
END $$;

-- What is wrong with the rows found, or NULL.  Where PostGIS disagrees with itself either answer is
-- right, and no index finds a row that passes although its box is out of reach.  Only a row for which
-- PostGIS has nothing but errors may get any answer.
CREATE FUNCTION fault(c cases, ids int[]) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    g constant geometry := (SELECT geom FROM arguments WHERE id = c.argument);
BEGIN
    IF ids IS NULL THEN
        RETURN CASE WHEN c.refused = '{}' AND NOT EXISTS (
            SELECT FROM plain WHERE class = c.class AND geom && g
                                AND array_position(opinions(c.call, geom, g, c.d), NULL) > 0)
            THEN 'an error' END;
    END IF;
    ids := ARRAY(SELECT unnest(ids) ORDER BY 1);
    IF ids = c.passed THEN
        RETURN NULL;
    ELSIF cardinality(ids) > (SELECT count(DISTINCT id) FROM unnest(ids) id) THEN
        RETURN 'a row twice';
    END IF;
    RETURN (WITH differing AS MATERIALIZED (
                SELECT geom, f.id IS NOT NULL AS ours, id = ANY (c.refused) AS refused
                FROM unnest(ids) f (id) FULL JOIN unnest(c.passed) p (id) USING (id) JOIN plain USING (id)
                WHERE (f.id IS NULL OR p.id IS NULL) AND class = c.class)
            SELECT format('%s %s', CASE WHEN ours THEN 'extra' ELSE 'missing' END,
                          left(ST_AsText(geom, 17), 150))
            FROM differing, array_remove(opinions(c.call, geom, g, c.d), NULL) answers
            WHERE (ours OR geom && ST_Expand(g, coalesce(c.d, 0)))
              AND ours <> ALL (answers) AND NOT (refused AND answers = '{}')
            LIMIT 1);
END $$;

CREATE TABLE outcomes (layout text, options text, way text, case_id int, nrows int, fault text);

CREATE PROCEDURE try(layout text, options text, srid int, c cases, w ways) LANGUAGE plpgsql AS $$
DECLARE
    ids constant int[] := scan(c, w, srid);
BEGIN
    INSERT INTO outcomes VALUES (layout, options, w.way, c.id, cardinality(ids), fault(c, ids));
END $$;

CREATE VIEW faults AS
SELECT layout, options, way, call, argument, kind, d, fault
FROM outcomes JOIN cases c ON c.id = case_id JOIN arguments a ON a.id = argument
WHERE fault IS NOT NULL;

CREATE TABLE layouts (layout, class, type, srid, partitioned, parallel) AS VALUES
    ('points with an SRID', 'points', 'geometry(Point, 4326)', 4326, false, true),
    ('points', 'points', 'geometry(Point)', 0, false, false),
    ('untyped points', 'points', 'geometry', 4326, false, false),
    ('partitioned points', 'points', 'geometry(Point, 4326)', 4326, true, true),
    ('lines', 'lines', 'geometry', 0, false, true),
    ('areas', 'areas', 'geometry', 0, false, false),
    ('simple', 'simple', 'geometry', 4326, false, false),
    ('partitioned by dimension', 'simple', 'geometry', 0, true, false),
    ('all', 'all', 'geometry', 0, false, false);

CREATE PROCEDURE lay_out(name text) LANGUAGE plpgsql AS $$
DECLARE
    l constant layouts := (SELECT layouts FROM layouts WHERE layout = name);
BEGIN
    DROP TABLE IF EXISTS indexed;
    EXECUTE format('CREATE TABLE indexed (id int, part int, geom %s) %s', l.type,
                   CASE WHEN l.partitioned THEN 'PARTITION BY LIST (part)' END);
    FOR part IN 0 .. CASE WHEN l.partitioned THEN 2 ELSE -1 END LOOP
        EXECUTE format('CREATE TABLE indexed_%s PARTITION OF indexed FOR VALUES IN (%1$s)', part);
    END LOOP;
    INSERT INTO indexed
    SELECT id, CASE class WHEN 'points' THEN id % 3 ELSE ST_Dimension(geom) END,
           CASE l.srid WHEN 0 THEN geom ELSE ST_SetSRID(geom, l.srid) END
    FROM plain WHERE class = l.class;
END $$;

CREATE TABLE builds (number, options) AS VALUES
    (0, 'variant = rtree, max_entries = 8, build = insert'), (1, 'variant = hilbert'),
    (2, 'variant = rplus, max_entries = 8'), (3, 'variant = rstar, max_entries = 8');

-- The indexes that a class of rows gets: each build in each of its layouts.
CREATE VIEW indexes AS
SELECT class, layout, number, options, count(*) OVER (PARTITION BY class) AS in_class,
       row_number() OVER (PARTITION BY class ORDER BY layout COLLATE "C", number) - 1 AS place
FROM layouts, builds;

-- Each case goes through each index of its class, in another way each time, and through one in four
-- with shapes off too.  If the cases are spread, each goes through just one, which the seed shifts.
CREATE PROCEDURE try_layout(name text, spread bool) LANGUAGE plpgsql AS $$
DECLARE
    l constant layouts := (SELECT layouts FROM layouts WHERE layout = name);
    i indexes;
    turn bigint := length(name) + seed() - 1;
    item record;
BEGIN
    FOR i IN SELECT * FROM indexes WHERE layout = name ORDER BY number LOOP
        DROP INDEX IF EXISTS by_geom;
        EXECUTE format('CREATE INDEX by_geom ON indexed USING rfamily (geom) INCLUDE (id) WITH (%s)',
                       i.options);
        turn := turn + 1;
        FOR item IN SELECT c, w FROM cases c JOIN ways w
                    ON number = (c.id + 2 * turn) % 7 OR (way = 'shapes off' AND (c.id + turn) % 4 = 0)
                    WHERE class = l.class
                      AND (NOT spread OR (hashint4(c.id) + seed() + i.place) % i.in_class = 0) LOOP
            CALL try(name, i.options, l.srid, item.c, item.w);
        END LOOP;
    END LOOP;

    -- Workers take long to start, and are planned only for a large argument.
    FOR item IN SELECT c, w FROM cases c, ways w
                WHERE l.parallel AND way ~ 'parallel' AND class = l.class AND cardinality(passed) > 50
                  AND argument IN (SELECT id FROM figures WHERE kind IN ('valid', 'compressed', 'external'))
                ORDER BY hashint4extended(c.id, seed()), way
                LIMIT (SELECT least(count(*) / 100, 20) FROM cases) LOOP
        CALL try(name, i.options, l.srid, item.c, item.w);
    END LOOP;
END $$;
