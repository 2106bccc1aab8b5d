-- count(*) with PostGIS's functions and operators.
SET client_min_messages = warning;
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
\set ECHO none
\i sql/include/count.sql
\set ECHO all

-- A grid, on which many points lie on an edge of a state.
CREATE TEMP TABLE typed AS
SELECT id, ST_Point(id % 60 / 2.0, id / 60 / 2.0, 4326)::geometry(Point, 4326) AS geom
FROM generate_series(0, 3599) id ORDER BY hashint4(id);
INSERT INTO typed VALUES (-1, NULL), (-2, 'SRID=4326;POINT EMPTY');
CREATE TEMP TABLE untyped AS SELECT id, geom::geometry FROM typed;
CREATE TEMP TABLE globe AS SELECT id, geom::geography(Point) FROM typed;
CREATE TEMP TABLE plots AS SELECT id, ST_Expand(geom, 0.3) AS geom FROM typed;
CREATE TEMP TABLE states AS
SELECT ST_SetSRID(geom, 4326) AS area FROM unnest(ARRAY[
    'POLYGON((1 1, 25 1, 25 9, 9 9, 9 25, 1 25, 1 1), (3 3, 5 3, 5 5, 3 3))',
    ST_Buffer('POINT(15 15)'::geometry, 11.1), 'POLYGON((0 0, 20 20, 20 0, 0 20, 0 0))',
    'POINT(4 4)', 'POLYGON EMPTY', NULL]::geometry[]) geom;
ANALYZE states;

CREATE TEMP TABLE cases AS
SELECT tab, condition, format('SELECT (SELECT count(*) FROM %s WHERE %s) FROM states', tab, condition) AS query,
       NULL AS expected
FROM (SELECT * FROM unnest('{typed, untyped}'::text[]) tab, unnest(ARRAY[
          'geom && area', 'ST_Contains(area, geom)', 'ST_Intersects(geom, area)',
          'ST_DWithin(geom, area, 1.2)', 'ST_Within(geom, area) AND geom << ST_Point(12, 0, 4326)']) condition
      UNION ALL VALUES ('globe', 'ST_DWithin(geom, ST_PointN(ST_ExteriorRing(area), 2)::geography, 9e5)'),
                       ('plots', 'geom && area'), ('plots', 'geom @ area AND geom && area')) c;

-- The cases that are wrong, or in which the index counts nothing.
CREATE FUNCTION pg_temp.faults(options text) RETURNS SETOF text LANGUAGE plpgsql
SET enable_seqscan = off AS $$
DECLARE
    c cases;
    plan jsonb;
BEGIN
    FOR c IN SELECT DISTINCT tab FROM cases LOOP
        EXECUTE format('DROP INDEX IF EXISTS %s_geom', c.tab);
        EXECUTE format('CREATE INDEX %s_geom ON %1$s USING rfamily (geom) WITH (%s)', c.tab, options);
    END LOOP;
    FOR c IN TABLE cases LOOP
        EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || c.query INTO plan;
        IF NOT plan @? '$.**."Rows Counted" ? (@ > 0)' OR pg_temp.answer(c.query) <> c.expected THEN
            RETURN NEXT format('%s: %s', options, c.query);
        END IF;
    END LOOP;
END $$;

VACUUM ANALYZE typed, untyped, globe, plots;
UPDATE cases SET expected = pg_temp.oracle(query) RETURNING tab, condition, expected;
SELECT pg_temp.faults(options) FROM unnest(ARRAY[
    'variant = rstar', 'variant = rtree, max_entries = 8, build = insert',
    'variant = hilbert, max_entries = 40', 'variant = rplus, max_entries = 8']) options;

-- Dead rows, and pages that are not all-visible.
DELETE FROM typed WHERE id % 41 = 0;
DELETE FROM untyped WHERE id % 41 = 0;
SET enable_seqscan = off;
SELECT tab, same, counted > 0 AS counted, fetches > 0 AS fetches
FROM cases, pg_temp.try(query) WHERE condition ~ 'Contains';

-- Beside another condition the call is an index condition too, and the last.
PREPARE inside (geometry) AS SELECT count(*) FROM typed WHERE ST_Within(geom, $1) AND geom && $1;
SET plan_cache_mode = force_generic_plan;
EXPLAIN (COSTS off) EXECUTE inside (NULL);
RESET plan_cache_mode;

-- The plain plan, where PostGIS has to see every row.
\set square 'ST_MakeEnvelope(0.2, 0.2, 5.2, 5.2, 4326)'
SELECT * FROM pg_temp.try('SELECT count(*) FROM plots WHERE ST_Intersects(geom, ' || :'square' || ')');
SET rfamily.enable_shapes = off;
SELECT * FROM pg_temp.try('SELECT count(*) FROM typed WHERE ST_Intersects(geom, ' || :'square' || ')');
RESET rfamily.enable_shapes;
SELECT * FROM pg_temp.try('SELECT count(*) FROM globe WHERE ST_DWithin(geom, ' || :'square' || '::geography, 9)');
SELECT * FROM pg_temp.try('SELECT count(*) FROM typed WHERE ST_Intersects(geom, ST_ForceCollection(' || :'square' || '))');

-- The cheaper clause of HAVING comes first, as in the plain plan.
SELECT * FROM pg_temp.try(
    'SELECT count(*) FROM typed WHERE geom && ST_Point(-9, -9, 4326) HAVING 9 / count(*) > 0 AND count(*) > 0');

-- A row of another SRID is refused, unless another condition keeps it from PostGIS.
DROP INDEX untyped_geom;
INSERT INTO untyped VALUES (-3, 'SRID=3857;POINT(1 1)');
CREATE INDEX ON untyped USING rfamily (geom, id);
\set VERBOSITY sqlstate
SELECT count(*) FROM untyped WHERE ST_Intersects(geom, :square);
\set VERBOSITY default
SELECT answer, same FROM pg_temp.try(
    'SELECT count(*) FROM untyped WHERE ST_Intersects(geom, ' || :'square' || ') AND id >= 0');

DROP TABLE typed, untyped, globe, plots, states;
DROP EXTENSION rfamily_postgis, postgis;
