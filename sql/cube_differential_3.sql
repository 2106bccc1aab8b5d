-- Cubes of 3 dimensions, whose keys give them back: every variant and policy.
\set ECHO none
\i sql/include/differential.sql
\i sql/include/cubes.sql
\set ECHO all

SELECT setseed(0.3);
CALL generate_cubes(600, 26, '{3}', 'box', 'box');
CALL add_variants();
CALL add_cube_policies();
\i sql/include/differential_run.sql
