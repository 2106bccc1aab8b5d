-- Runs the predicates of shapes.sql on pairs of its geometries, by PostGIS and by the operators.

CREATE TABLE cases (id int GENERATED ALWAYS AS IDENTITY, class text, figure int, kind text,
                    swapped bool, call text, condition text, other geometry, d float8,
                    refused bool DEFAULT false);
CREATE TABLE answers (source text, id int, answer text);

-- There are 40 questions to a pair, and each pair gets its share of them.  So many seeds in a row as
-- one_in says ask them all.
CREATE PROCEDURE choose_cases(one_in int) LANGUAGE sql AS $$
INSERT INTO cases (class, figure, kind, swapped, call, condition, other, d)
WITH others AS (
    SELECT 'spot' AS class, id, figure, geom FROM spots
    UNION ALL SELECT 'stick', id, figure, geom FROM sticks
    UNION ALL SELECT 'figure', a.id, b.id, a.geom FROM figures a, figures b WHERE a.id <= b.id
), pairs AS MATERIALIZED (
    SELECT o.*, f.kind, distance_or_1(f.geom, o.geom) AS apart,
           hashtext(concat(class, o.id, ' ', figure)) + seed() AS turn
    FROM others o JOIN figures f ON f.id = o.figure
), questions AS MATERIALIZED (
    SELECT *, row_number() OVER (ORDER BY hashtext(concat(call, swapped, reach))) AS number
    FROM predicates, unnest('{false, true}'::bool[]) swapped,
         generate_series(1, CASE WHEN call LIKE '%, d)' THEN 4 ELSE 1 END) reach
)
SELECT class, figure, kind, swapped, call, condition, geom,
       CASE reach WHEN 1 THEN 0 WHEN 2 THEN 0.7 WHEN 3 THEN apart WHEN 4 THEN nudged(apart, -1) END
FROM pairs, questions
WHERE (turn + number) % one_in = 0
ORDER BY id, reach
$$;

-- A function that evaluates an expression.  It keeps the call sites of a simple one from one call to
-- the next, but only until that has raised an error.
CREATE PROCEDURE define_answer(expression text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($f$
        CREATE OR REPLACE FUNCTION answer(r geometry, g geometry, d float8) RETURNS text
        LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $a$
        BEGIN
            RETURN %s;
        EXCEPTION
            WHEN undefined_function THEN RETURN NULL;
            WHEN internal_error THEN RETURN SQLERRM;
        END $a$ $f$, expression);
END $$;

-- PostGIS prepares a figure that comes twice running at one call site.  So a figure's cases come
-- together, and those known to raise an error come last.  The expression is in terms of a predicate.
CREATE PROCEDURE ask(name text, expression text) LANGUAGE plpgsql AS $$
DECLARE
    p predicates;
BEGIN
    DELETE FROM answers WHERE source = name;
    FOR p IN SELECT * FROM predicates LOOP
        CALL define_answer(format(expression, p.call, p.condition));
        INSERT INTO answers
        SELECT name, id, CASE WHEN swapped THEN answer(geom, other, d) ELSE answer(other, geom, d) END
        FROM (SELECT c.*, f.geom FROM cases c JOIN figures f ON f.id = c.figure
              WHERE c.call = p.call ORDER BY refused, swapped, figure, class, c.id) ordered;
    END LOOP;
    ANALYZE figures, cases, answers;
END $$;

-- A subquery has a new call site each time.
CREATE PROCEDURE ask_postgis() LANGUAGE plpgsql AS $$
BEGIN
    CALL ask('uncached', '(SELECT %1$s)');
    UPDATE cases SET refused = true
    WHERE id IN (SELECT id FROM answers WHERE source = 'uncached' AND answer NOT IN ('true', 'false'));
    CALL ask('cached', '%1$s');
END $$;

CREATE PROCEDURE ask_operators() LANGUAGE plpgsql AS $$
BEGIN
    CALL ask('operator', '%2$s');
END $$;

CREATE PROCEDURE rename_predicates(old_prefix text, new_prefix text) LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    FOR name IN SELECT DISTINCT split_part(call, '(', 1) FROM predicates LOOP
        EXECUTE format('ALTER FUNCTION %s(geometry, geometry%s) RENAME TO %s', old_prefix || name,
                       CASE name WHEN 'ST_DWithin' THEN ', float8' END, new_prefix || name);
    END LOOP;
END $$;

-- While PostGIS's functions cannot be found, a case that is in doubt gives NULL.
CREATE PROCEDURE ask_shapes() LANGUAGE plpgsql AS $$
BEGIN
    CALL rename_predicates('', 'hidden_');
    CALL ask('shape', '%2$s');
    CALL rename_predicates('hidden_', '');
END $$;

CREATE VIEW outcomes AS
SELECT * FROM cases JOIN (
    SELECT id, min(answer) FILTER (WHERE source = 'shape')::bool AS by_shape,
           min(answer) FILTER (WHERE source = 'operator') AS by_operator,
           min(answer) FILTER (WHERE source = 'cached') AS cached,
           min(answer) FILTER (WHERE source = 'uncached') AS uncached
    FROM answers GROUP BY id) a USING (id);

-- GEOS gives up on some invalid pairs, and those may be answered.
CREATE FUNCTION allows(postgis text, ours bool) RETURNS bool LANGUAGE sql
RETURN (postgis = ours::text OR postgis ~ 'TopologyException|IllegalArgumentException') IS TRUE;

CREATE VIEW wrongly_decided AS
SELECT figure, kind, call, swapped, left(ST_AsText(other, 17), 150) AS other, d, by_shape, cached,
       uncached
FROM outcomes WHERE by_shape IS NOT NULL AND NOT (allows(cached, by_shape) AND allows(uncached, by_shape));

CREATE FUNCTION geom_of(figure int) RETURNS geometry LANGUAGE sql
RETURN (SELECT geom FROM figures WHERE id = figure);

-- Which way PostGIS takes depends on the calls before, and the operators leave some of those out.
CREATE VIEW wrongly_passed_on AS
SELECT figure, kind, call, swapped, left(ST_AsText(other, 17), 150) AS other, d, by_operator, cached,
       uncached
FROM outcomes
WHERE CASE WHEN by_shape IS NOT NULL THEN by_operator = by_shape::text
           WHEN by_operator IN (cached, uncached) THEN true
           WHEN swapped THEN by_operator = ANY (opinions(call, geom_of(figure), other, d)::text[])
           ELSE by_operator = ANY (opinions(call, other, geom_of(figure), d)::text[]) END IS NOT TRUE;
