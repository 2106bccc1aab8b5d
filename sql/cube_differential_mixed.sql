-- Cubes of 0 to 100 dimensions with their corners in any order, on each number of axes.
\set ECHO none
\i sql/include/differential.sql
\i sql/include/cubes.sql
\set ECHO all

SELECT setseed(0.6);
CALL generate_cubes(600, 39, '{4,0,1,2,2,3,3,5,6,7,8,9,10,100}', 'any', 'any');
CALL add_dimensions(1, 2, 3, 4, 5, 6, 7, 8);
\i sql/include/differential_run.sql
