-- The operators @@ and @@@, against the PostGIS functions that they stand for.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE SCHEMA gis_shapes;
SET search_path = gis_shapes, public;
SET jit = off;
\set ECHO none
\i sql/include/shapes.sql
\i sql/include/shapes_compare.sql
\set ECHO all

-- One case in so many is run.
\set soak ''
\getenv soak RFAMILY_SOAK
SELECT CASE WHEN :'soak' = '' THEN 8 ELSE 1 END AS one_in \gset
CALL choose_cases(:one_in);
CALL ask_postgis();
CALL ask_shapes();
CALL ask_operators();

-- What the shapes decide is what PostGIS says, with its caches and without.
SELECT * FROM wrongly_decided LIMIT 20;

-- The rest is passed on, errors and all.
SELECT * FROM wrongly_passed_on LIMIT 20;

-- The cases do reach what they are meant to.
SELECT kind, bool_or(by_shape) AS some_pass, bool_or(NOT by_shape) AS some_fail,
       bool_or(by_shape IS NULL) AS some_in_doubt
FROM outcomes
WHERE class = 'spot' AND kind IN ('valid', 'compressed', 'external', 'bow tie', 'wound twice',
    'hole outside', 'parts overlap', 'line', 'Z and M', 'collection', 'curve', 'empty', 'other SRID')
GROUP BY kind ORDER BY kind COLLATE "C";
SELECT class, avg((by_shape IS NOT NULL)::int) > 0.5 AS mostly_by_shape
FROM outcomes WHERE kind = 'valid' AND class <> 'figure' GROUP BY class ORDER BY class;
SELECT swapped,
       count(DISTINCT kind) FILTER (WHERE cached IN ('true', 'false') AND cached <> uncached AND NOT refused) >= 5
           AS postgis_disagrees_with_itself,
       bool_or(cached LIKE '%mixed SRID%') AS mixed_srids,
       bool_or(cached LIKE '%less than zero%') AS negative_distance
FROM outcomes GROUP BY swapped ORDER BY swapped;

-- With shapes off, even the plainest case needs PostGIS.
\set VERBOSITY terse
BEGIN;
CALL rename_predicates('', 'hidden_');
SELECT 'POINT(1 1)'::geometry @@ rfamily_within(ST_MakeEnvelope(0, 0, 2, 2));
SET rfamily.enable_shapes = off;
SELECT 'POINT(1 1)'::geometry @@ rfamily_within(ST_MakeEnvelope(0, 0, 2, 2));
ROLLBACK;

-- A relation cannot be written, outlive its query, or outlive the next one from the same call.
SELECT '1'::rfamily_relation;
CREATE TABLE kept AS SELECT rfamily_within('POINT(1 1)') AS relation;
SELECT 'POINT(1 1)'::geometry @@ relation FROM kept;
SELECT 'POINT(1 1)'::geometry @@ relation
FROM (SELECT rfamily_within(ST_Point(n, n)) FROM generate_series(1, 2) n ORDER BY -n) r (relation);
\set VERBOSITY default

-- PostGIS's own @@ is still the one that is found for a literal, a box or a parameter.
PREPARE own AS
SELECT g @@ 'LINESTRING(0 0, 2 2)' AS literal, 'POINT(1 1)' @@ g AS literal_first,
       g::box2d @@ 'LINESTRING(0 0, 2 2)' AS box, g @@ $1 AS parameter, 'a cat' @@ 'cat' AS words
FROM ST_Point(1, 1) g;
EXECUTE own('POINT(1 1)');

-- Only a test build can take the margin away.  That must be noticed.
SELECT count(*) = 1 AS test_build FROM pg_settings WHERE name = 'rfamily.test_break' \gset
\set ECHO none
\if :test_build
SET rfamily.test_break = shape_margin;
CALL ask_shapes();
SELECT 'Nothing is wrong without the margin' AS fault WHERE NOT EXISTS (SELECT FROM wrongly_decided)
\g (tuples_only=on format=unaligned)
RESET rfamily.test_break;
\endif
\set ECHO all

DROP SCHEMA gis_shapes CASCADE;
DROP EXTENSION rfamily_postgis, postgis;
