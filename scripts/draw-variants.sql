-- Reads each city's id, latitude and longitude on standard input, and writes to the folder :pictures.
\set ON_ERROR_STOP on
\cd :pictures
CREATE EXTENSION rfamily;
CREATE TEMP TABLE geonames (id int, latitude float8, longitude float8);
\copy geonames FROM pstdin

-- Shuffled, but the same way each time.
CREATE TABLE cities AS SELECT point(longitude, latitude) AS location FROM geonames ORDER BY md5(id::text);

CREATE FUNCTION picture(options text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    svg text;
BEGIN
    EXECUTE format('CREATE INDEX cities_idx ON cities USING rfamily (location) WITH (max_entries = 64, %s)',
                   options);
    svg := rfamily_svg('cities_idx', width => 440, viewport => '(-12,34),(42,62)');
    DROP INDEX cities_idx;
    RETURN svg;
END $$;

SELECT picture('variant = rtree, build = insert') \g rtree.svg
SELECT picture('variant = rstar, build = insert') \g rstar.svg
SELECT picture('variant = hilbert, build = insert') \g hilbert.svg
SELECT picture('variant = rplus, build = insert') \g rplus.svg
SELECT picture('variant = rstar, build = pack') \g packed.svg
