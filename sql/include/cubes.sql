-- Cubes for the differential tests.  Include this after differential.sql.

SET client_min_messages = warning;
CREATE EXTENSION rfamily_cube SCHEMA differential CASCADE;
RESET client_min_messages;

ALTER TYPE shapes ADD ATTRIBUTE cube cube;
ALTER TABLE arguments ADD cube1 cube, ADD cube2 cube, ADD int1 int;

-- Of every bit, so that an index-only scan must give back the corners' order and the zeros' signs.
CREATE FUNCTION digest(v cube) RETURNS bigint LANGUAGE sql IMMUTABLE AS
$$ SELECT hashtext(encode(cube_send(v), 'hex'))::bigint $$;

-- The form is "point", "box" with its lower corner first, or "any".
CREATE FUNCTION random_cube(regime text, dimensions int, form text) RETURNS cube LANGUAGE plpgsql AS $$
DECLARE
    first float8[] := '{}';
    second float8[] := '{}';
    ends float8[];
    is_point bool := form = 'point' OR random() < 0.2;
BEGIN
    IF regime = 'missing' THEN
        RETURN NULL;
    END IF;
    FOR axis IN 1 .. dimensions LOOP
        -- Zeros let cubes of different dimensions match.
        ends[1] := CASE WHEN form = 'any' AND random() < 1 - 1.5 / axis THEN 0
                        WHEN regime = 'nan' AND random() < 0.5 THEN coordinate('grid')
                        ELSE coordinate(regime) END;
        ends[2] := CASE WHEN is_point OR (ends[1] = 0 AND random() < 1 - 1.0 / axis) THEN ends[1]
                        ELSE other_end(regime, ends[1]) END;
        IF form = 'box' AND ends[1] > ends[2] THEN
            ends := ARRAY[ends[2], ends[1]];
        END IF;
        first := first || ends[1];
        second := second || ends[2];
    END LOOP;
    RETURN cube(first, second);
END $$;

-- In many dimensions random cubes never meet.  This one is like c on a few axes, and wide on the rest.
CREATE FUNCTION window_at(c cube, dimensions int) RETURNS cube LANGUAGE sql AS
$$ SELECT cube(coalesce(array_agg(CASE WHEN wide THEN -reach ELSE cube_ll_coord(c, axis) END), '{}'),
               coalesce(array_agg(CASE WHEN wide THEN reach ELSE cube_ur_coord(c, axis) END), '{}'))
   FROM (SELECT axis, random() * least(dimensions, 10) > 1 AS wide,
                pick('{60,1e7,Infinity}'::float8[]) AS reach
         FROM generate_series(1, dimensions) axis WHERE c IS NOT NULL) s $$;

-- The first two thirds of the keys, on which the indexes are built, have one form and the rest
-- another.  Half of the arguments are keys too; the others may have any dimensions.
CREATE PROCEDURE generate_cubes(nkeys int, narguments int, counts int[], built text, inserted text)
LANGUAGE plpgsql AS $$
DECLARE
    regimes constant text[] := '{grid,uniform,close,far,tiny,grid,uniform,huge,infinite,nan,missing,extreme,grid}';
    regime text;
    first cube;
    dimensions int;
BEGIN
    FOR i IN 1 .. nkeys LOOP
        regime := regimes[1 + i % cardinality(regimes)];
        INSERT INTO pool (id, regime, shapes.cube)
        VALUES (i, regime, random_cube(regime, pick(counts), CASE WHEN i * 3 <= nkeys * 2 THEN built ELSE inserted END));
    END LOOP;
    FOR i IN 1 .. narguments LOOP
        regime := regimes[1 + i % cardinality(regimes)];
        dimensions := pick(counts || counts[1] || counts[1] - 1 || counts[1] + 1 || 11);
        first := CASE WHEN i * 2 <= narguments THEN (SELECT (shapes).cube FROM pool WHERE id = i)
                      ELSE random_cube(regime, dimensions, pick('{box,any}'::text[])) END;
        INSERT INTO arguments (id, cube1, cube2, int1)
        VALUES (i, first, window_at(first, dimensions),
                CASE WHEN regime <> 'missing' THEN (1 + i * 7 % (2 * counts[1] + 3)) * pick('{1,-1}'::int[]) END);
    END LOOP;
END $$;

INSERT INTO probes (condition) VALUES
    ('v && q.cube1'), ('v = q.cube1'), ('v @> q.cube1'), ('v <@ q.cube1'),
    ('q.cube2 && v'), ('q.cube2 @> v'), ('v && q.cube1 AND v <@ q.cube2'), ('v IS NULL'), ('v IS NOT NULL');
INSERT INTO probes (condition, ordering, row_limit) VALUES
    (NULL, '{v <-> q.cube1}', 90), (NULL, '{v <#> q.cube1}', 90), (NULL, '{q.cube1 <=> v}', 90),
    (NULL, '{v ~> q.int1}', 90), ('v <@ q.cube2', '{v ~> q.int1, v <-> q.cube1}', 20),
    (NULL, ARRAY['v <-> ''(1,2,Infinity)'''], NULL), (NULL, '{v ~> -1}', NULL);

-- split = optimal is for two axes.
CREATE PROCEDURE add_cube_policies() LANGUAGE sql AS $$
    CALL add_policies();
    DELETE FROM configurations WHERE options LIKE '%optimal%';
$$;

-- Each variant packed or inserted, by turns, in deep trees.
CREATE PROCEDURE add_dimensions(VARIADIC counts int[]) LANGUAGE sql AS $$
    INSERT INTO configurations (options, thorough, kernel, columns)
    SELECT format('variant = %s, build = %s, max_entries = %s', ('{rstar,rtree,hilbert,rplus}'::text[])[1 + (i + j) % 4],
                  ('{pack,insert}'::text[])[1 + j], ('{20,8}'::int[])[1 + (i / 2 + j) % 2]),
           j = i % 2, CASE WHEN i % 3 = j THEN 'portable' ELSE 'auto' END,
           format('(v cube_ops (dimensions = %s))%s', n, CASE WHEN (i + j) % 3 = 0 THEN ' INCLUDE (id)' END)
    FROM unnest(counts) WITH ORDINALITY c (n, i), generate_series(0, 1) j
    ORDER BY i, j;
$$;

CREATE OR REPLACE VIEW comparison AS
    SELECT options, kernel, thorough, count_wrong(c) AS wrong, columns,
           rfamily_dimensions(('index_' || id)::regclass) AS axes
    FROM configurations c ORDER BY id;

\set type cube
