-- Boxes at the ends of the float8 range, where sums, areas and differences overflow.
\set ECHO none
\i sql/include/differential.sql
\set ECHO all

SELECT setseed(0.5);
CALL generate(600, 24,
    '{extreme,grid,extreme,infinite}');

-- The distance operator itself overflows on such keys, so there is no ordering here.
INSERT INTO probes (condition)
SELECT format('v %s q.box1', operator)
FROM unnest('{<<,&<,&&,&>,>>,~=,@>,<@,&<|,<<|,|>>,|&>}'::text[]) operator;
INSERT INTO probes (condition) VALUES ('v @> q.point1'), ('v && q.box1 AND v && q.box2');

CALL add_variants();
CALL add_policies();
\set type box
\i sql/include/differential_run.sql
