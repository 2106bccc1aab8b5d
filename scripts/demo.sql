-- Index the world's cities and query them.  Reads GeoNames' cities15000.txt on standard input.
\set ON_ERROR_STOP on
CREATE TEMP TABLE geonames (
    id int, name text, ascii_name text, other_names text, latitude float8, longitude float8,
    class text, code text, country text, other_countries text, admin1 text, admin2 text,
    admin3 text, admin4 text, population bigint, elevation text, dem text, zone text, changed date);
\copy geonames FROM pstdin (FORMAT csv, DELIMITER E'\t', QUOTE E'\b', ENCODING 'UTF8')
CREATE TABLE cities AS
SELECT name, country, population, point(longitude, latitude) AS location FROM geonames;
SELECT count(*) AS loaded FROM cities \gset
\echo :loaded cities from GeoNames (CC BY)
\echo

\set ECHO queries
CREATE EXTENSION rfamily;
CREATE INDEX ON cities USING rfamily (location);
\set ECHO none
VACUUM ANALYZE cities;

\set window 'SELECT name, country, population FROM cities\nWHERE location <@ box ''(5.9,45.8),(10.5,47.8)'' ORDER BY population DESC LIMIT 5'
\echo '\n-- The largest cities in a window around Switzerland'
\echo :window ;
:window;
EXPLAIN (COSTS OFF) :window;

\set nearest 'SELECT name, country, location FROM cities\nORDER BY location <-> point ''(-9.14,38.71)'' LIMIT 5'
\echo '-- The cities nearest to the centre of Lisbon'
\echo :nearest ;
:nearest;
EXPLAIN (COSTS OFF) :nearest;

\echo '-- The tree, from the root down'
SELECT level, pages, entries, round(fill::numeric, 2) AS fill
FROM rfamily_stats('cities_location_idx') ORDER BY level DESC;
