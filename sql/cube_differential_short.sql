-- Cubes of 0 to 4 dimensions, which their keys show in full but for that number.
\set ECHO none
\i sql/include/differential.sql
\i sql/include/cubes.sql
\set ECHO all

SELECT setseed(0.7);
CALL generate_cubes(600, 52, '{3,0,1,2,4}', 'any', 'any');
CALL add_dimensions(4, 6);
\i sql/include/differential_run.sql
