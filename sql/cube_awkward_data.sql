-- The data of awkward_data on 3 and 8 axes: right answers, under 100 bytes a row for each axis.
SET temp_buffers = '64MB';
SET client_min_messages = warning;
CREATE EXTENSION rfamily_cube CASCADE;
\set ECHO none
\i sql/include/compare.sql
\i sql/include/awkward.sql
\set ECHO all

-- The further axes repeat x and y, so that strips stay thin and lines stay lines.
CREATE FUNCTION pg_temp.lift(p point, axes int) RETURNS cube LANGUAGE sql IMMUTABLE AS
$$ SELECT cube((ARRAY[p[0], p[1], p[0], p[1], p[0], p[1], p[0], p[1]])[1:axes]) $$;
CREATE FUNCTION pg_temp.lift(b box, axes int) RETURNS cube LANGUAGE sql IMMUTABLE AS
$$ SELECT cube_union(pg_temp.lift(b[1], axes), pg_temp.lift(b[0], axes)) $$;
UPDATE data_sets SET nrows = least(nrows, 50000) / 5;
UPDATE data_sets SET probe = '(1900,1900),(1901,1901)' WHERE name = 'nested';

-- Every variant, packed and inserted
SELECT name, axes, ARRAY(SELECT pg_temp.faults(d, nrows, ARRAY(TABLE variant_options), axes)) AS faults
FROM data_sets d, unnest('{3,8}'::int[]) axes ORDER BY 1, 2;

-- Every other policy that takes so many axes; each has a data set on 3 axes or on 8.
SELECT name, axes, ARRAY(SELECT pg_temp.faults(d, 2000, ARRAY(
    SELECT options FROM policy_options
    WHERE options NOT LIKE '%optimal' AND length(options || name) % 2 = axes % 2), axes)) AS faults
FROM data_sets d, unnest('{3,8}'::int[]) axes ORDER BY 1, 2;

DROP EXTENSION cube CASCADE;
