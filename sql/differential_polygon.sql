-- Polygons: every operator and kind of scan answers as a sequential scan does.
\set ECHO none
\i sql/include/differential.sql
\set ECHO all

SELECT setseed(0.3);
CALL generate(750, 26,
    '{grid,uniform,close,far,tiny,grid,uniform,close,huge,infinite,nan,missing,grid}');

INSERT INTO probes (condition)
SELECT format('v %s q.polygon1', operator)
FROM unnest('{<<,&<,&&,&>,>>,~=,@>,<@,&<|,<<|,|>>,|&>}'::text[]) operator;
-- The planner commutes &&, which is not symmetric for polygons as thin as its tolerance.  No index
-- can then agree with a sequential scan, so that form is left out.
INSERT INTO probes (condition) VALUES
    ('v @> q.point1'), ('v IS NULL'), ('v IS NOT NULL'),
    ('q.polygon1 ~= v'), ('q.polygon1 @> v'), ('q.polygon1 <@ v'), ('q.point1 <@ v'),
    ('v && q.polygon1 AND v && q.polygon2'),
    ('v &< q.polygon1 AND v |&> q.polygon2 AND v IS NOT NULL'),
    ('v >> q.polygon1 AND v <<| q.polygon2'),
    ('v @> q.point1 AND v && q.polygon2');
-- When the executor reorders rows, it ignores the distances that follow a NULL one.
INSERT INTO probes (condition, ordering, row_limit) VALUES
    (NULL, '{v <-> q.point1}', NULL),
    (NULL, '{v <-> q.point2}', 1),
    (NULL, '{q.point1 <-> v}', 20),
    (NULL, ARRAY[$$v <-> coalesce(q.point1, '(0,0)')$$, 'v <-> q.point2'], 50),
    ('v && q.polygon1', '{v <-> q.point2}', NULL),
    ('v && q.polygon1 AND v && q.polygon2', '{v <-> q.point1}', NULL),
    ('v << q.polygon2', '{v <-> q.point1}', 30),
    ('v IS NULL', '{v <-> q.point1}', NULL);

CALL add_variants();
\set type polygon
\i sql/include/differential_run.sql
