-- Tables of PostGIS geometries.  The psql variables are schema, am and rows.
CREATE SCHEMA :schema;
SET search_path = :schema, public;
SELECT setseed(0.2), 100 / sqrt(:rows) AS step \gset

-- Stored in no spatial order, with a primary key and a B-tree beside the spatial index.
CREATE TABLE shops AS
SELECT i AS id, i % (:rows / 25) AS chain, i % 10 AS kind,
       ST_Point(random() * 100, random() * 100, 3857)::geometry(Point, 3857) AS geom
FROM generate_series(1, :rows) i;
ALTER TABLE shops ADD PRIMARY KEY (id);
CREATE INDEX ON shops (chain);
CREATE INDEX ON shops USING :am (geom);

-- A few large polygons.
CREATE TABLE districts AS
SELECT i AS id, i * (:rows / 100) AS shop, i AS chain,
       ST_Buffer(ST_Point(10 + random() * 80, 10 + random() * 80, 3857), 11)::geometry(Polygon, 3857) AS geom
FROM generate_series(1, 100) i;
ALTER TABLE districts ADD PRIMARY KEY (id);
CREATE INDEX ON districts USING :am (geom);

-- Many small probes.
CREATE TABLE visits AS
SELECT i AS id, geom, ST_Expand(geom, :step / 2) AS area
FROM (SELECT i, ST_Point(random() * 100, random() * 100, 3857) AS geom FROM generate_series(1, 500) i) s;
ALTER TABLE visits ADD PRIMARY KEY (id);

-- Wide rows with no other index, in a column of no declared type.
CREATE TABLE photos AS
SELECT i AS id, i % (:rows / 100) AS chain, ST_Point(random() * 100, random() * 100) AS geom,
       repeat('x', 100) AS pad
FROM generate_series(1, greatest(:rows * 2 / 5, 30000)) i;
CREATE INDEX ON photos USING :am (geom);

-- Stored from west to east, in the order of id.
CREATE TABLE roads AS
SELECT i AS id, repeat('x', 60) AS pad,
       ST_MakeLine(a, ST_Translate(a, random() * :step, random() * :step))::geometry(LineString, 3857) AS geom
FROM (SELECT i, ST_Point(i * 100.0 / :rows, random() * 100, 3857) AS a FROM generate_series(1, :rows) i) s;
ALTER TABLE roads ADD PRIMARY KEY (id);
CREATE INDEX ON roads USING :am (geom);

CREATE TABLE buildings AS
SELECT i AS id,
       ST_Expand(ST_Point(random() * 100, random() * 100, 3857), (0.3 + random()) * :step)::geometry(Polygon, 3857) AS geom
FROM generate_series(1, :rows / 5) i;
ALTER TABLE buildings ADD PRIMARY KEY (id);
CREATE INDEX ON buildings USING :am (geom);

-- A third of the addresses are geocoded to one town centre.
CREATE TABLE addresses AS
SELECT i AS id, CASE WHEN i % 3 = 0 THEN ST_Point(50, 50)
                     ELSE ST_Point(100 + random() * 9000, random() * 9000) END AS geom
FROM generate_series(1, greatest(:rows * 3 / 10, 30000)) i;
CREATE INDEX ON addresses USING :am (geom);

CREATE TABLE pings (id int, day int, geom geometry(Point, 3857), pad text) PARTITION BY LIST (day);
SELECT format('CREATE TABLE pings_%s PARTITION OF pings FOR VALUES IN (%1$s)', day)
FROM generate_series(0, 15) day \gexec
INSERT INTO pings
SELECT i, (i - 1) * 16 / :rows, ST_Point(random() * 100, random() * 100, 3857), repeat('x', 40)
FROM generate_series(1, :rows) i;
CREATE INDEX ON pings (id);
CREATE INDEX ON pings USING :am (geom);

CREATE TABLE shards (id int, geom geometry(Point, 3857)) PARTITION BY HASH (id);
SELECT format('CREATE TABLE shards_%s PARTITION OF shards FOR VALUES WITH (MODULUS 100, REMAINDER %1$s)', n)
FROM generate_series(0, 99) n \gexec
INSERT INTO shards SELECT id, geom FROM shops;
CREATE INDEX ON shards USING :am (geom);

-- One corner has had no sales since half way through the table, and the price follows the place.
CREATE TABLE sales AS
SELECT id, timestamptz '2025-01-01' + id * interval '1 min' AS at, (ST_X(geom) * 100)::int AS price, geom
FROM shops WHERE NOT (id > :rows * 0.45 AND ST_X(geom) < 20 AND ST_Y(geom) < 20);
CREATE INDEX ON sales (at);
CREATE INDEX ON sales (price);
CREATE INDEX ON sales USING :am (geom);

-- In the middle of a migration, with a partial index and one that no query uses.
CREATE TABLE kiosks AS SELECT id, kind, md5(id::text) AS name, geom FROM shops;
CREATE INDEX ON kiosks USING gist (geom);
CREATE INDEX ON kiosks USING :am (geom);
CREATE INDEX ON kiosks (kind) WHERE ST_Intersects(geom, ST_MakeEnvelope(10, 10, 90, 90, 3857));
CREATE INDEX ON kiosks (lower(name));

CREATE TABLE depots AS
SELECT id, ST_Point(ST_X(geom) / 50, 40 + ST_Y(geom) / 50, 4326)::geography(Point, 4326) AS geog FROM shops;
ALTER TABLE depots ADD PRIMARY KEY (id);
CREATE INDEX ON depots USING :am (geog);
CREATE TABLE orders AS
SELECT i AS id, 1 + (random() * (:rows - 1))::int AS depot, random() AS amount FROM generate_series(1, :rows) i;
CREATE INDEX ON orders (depot);

-- The only table that the queries write to.  Its pages have room for the new versions.
CREATE TABLE couriers WITH (fillfactor = 50) AS
SELECT id, geom, 0 AS alerts FROM shops WHERE id <= :rows / 5;
ALTER TABLE couriers ADD PRIMARY KEY (id);
CREATE INDEX ON couriers USING :am (geom);

-- Nine tenths of the map are deleted and vacuumed.
CREATE TABLE cleared AS SELECT id, geom, repeat('x', 60) AS pad FROM shops;
CREATE INDEX ON cleared USING :am (geom);
DELETE FROM cleared WHERE ST_X(geom) > 10 AND id % 1000 <> 0;

CREATE TABLE expired WITH (autovacuum_enabled = off) AS SELECT id, geom, pad FROM photos;
CREATE INDEX ON expired USING :am (geom);

VACUUM ANALYZE shops, districts, visits, photos, roads, buildings, addresses, pings, shards, sales,
    kiosks, depots, orders, couriers, cleared, expired;

-- Half of the map is deleted and not vacuumed.
DELETE FROM expired WHERE ST_X(geom) > 50 AND id % 100 <> 0;

-- Binds the queries that take the role pg_read_all_data.
ALTER TABLE shops ENABLE ROW LEVEL SECURITY;
CREATE POLICY local ON shops
USING (geom && (SELECT d.geom FROM districts d WHERE d.id = current_setting('app.district')::int));

CREATE FUNCTION shops_in_their_districts() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    district districts;
    total bigint := 0;
BEGIN
    FOR district IN SELECT * FROM districts ORDER BY id LOOP
        total := total + (SELECT count(*) FROM shops
                          WHERE id = district.shop AND ST_Within(geom, district.geom));
    END LOOP;
    RETURN total;
END $$;

CREATE FUNCTION buildings_visited() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    visit visits;
    total bigint := 0;
BEGIN
    FOR visit IN SELECT * FROM visits ORDER BY id LOOP
        total := total + (SELECT coalesce(sum(id), 0) FROM buildings WHERE ST_Contains(geom, visit.geom));
    END LOOP;
    RETURN total;
END $$;

CREATE FUNCTION shops_near(here geometry, radius float8) RETURNS SETOF shops LANGUAGE plpgsql STABLE AS
$$ BEGIN RETURN QUERY SELECT * FROM shops WHERE ST_DWithin(geom, here, radius); END $$;

-- A stable function that takes some work.
CREATE FUNCTION busiest_visit() RETURNS geometry LANGUAGE plpgsql STABLE AS
$$ BEGIN RETURN (SELECT area FROM visits ORDER BY hashint4(id) LIMIT 1); END $$;

-- Another, as map servers call it.
CREATE FUNCTION srid_of_shops() RETURNS int LANGUAGE plpgsql STABLE AS
$$ BEGIN RETURN (SELECT max(ST_SRID(geom)) FROM visits); END $$;
