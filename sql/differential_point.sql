-- Points: every operator and kind of scan answers as a sequential scan does.
\set ECHO none
\i sql/include/differential.sql
\set ECHO all

SELECT setseed(0.2);
CALL generate(1500, 39,
    '{grid,uniform,close,far,tiny,grid,uniform,close,huge,infinite,nan,missing,grid}');

INSERT INTO probes (condition)
SELECT format('v %s q.point1', operator)
FROM unnest('{<<,>>,~=,<<|,|>>,<^,>^}'::text[]) operator;
INSERT INTO probes (condition) VALUES
    ('v <@ q.box1'), ('v <@ q.polygon1'), ('v <@ q.circle1'), ('v IS NULL'), ('v IS NOT NULL'),
    ('q.point1 ~= v'), ('q.box1 @> v'), ('q.polygon1 @> v'), ('q.circle1 @> v'),
    ('v <@ q.box1 AND v <@ q.box2'),
    ('v <@ q.circle1 AND v <@ q.polygon2'),
    ('v >> q.point1 AND v <<| q.point2 AND v IS NOT NULL');
INSERT INTO probes (condition, ordering, row_limit) VALUES
    (NULL, '{v <-> q.point1}', NULL),
    (NULL, '{v <-> q.point2}', 1),
    (NULL, '{q.point1 <-> v}', 20),
    (NULL, '{v <-> q.point1, v <-> q.point2}', 50),
    ('v <@ q.box1', '{v <-> q.point2}', NULL),
    ('v <@ q.circle1', '{v <-> q.point1}', NULL),
    ('v << q.point2', '{v <-> q.point1}', 30),
    ('v IS NULL', '{v <-> q.point1}', NULL);

CALL add_variants();
CALL add_policies();
\set type point
\i sql/include/differential_run.sql
