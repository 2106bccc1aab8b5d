-- Cubes that are all points when the index is built, with boxes among those that come later.
\set ECHO none
\i sql/include/differential.sql
\i sql/include/cubes.sql
\set ECHO all

SELECT setseed(0.4);
CALL generate_cubes(600, 26, '{4}', 'point', 'box');
CALL add_dimensions(4, 8, 3, 5);
\i sql/include/differential_run.sql
