-- Tables of the built-in types.  The psql variables are schema, am and rows.
CREATE SCHEMA :schema;
SET search_path = :schema, public;
SELECT setseed(0.1), 100 / sqrt(:rows) AS step \gset

-- Stored in no spatial order, with a primary key and a B-tree beside the spatial index.
CREATE TABLE vehicles AS
SELECT i AS id, i % (:rows / 25) AS owner, i % 10 AS kind, point(random() * 100, random() * 100) AS p
FROM generate_series(1, :rows) i;
ALTER TABLE vehicles ADD PRIMARY KEY (id);
CREATE INDEX ON vehicles (owner);
CREATE INDEX ON vehicles USING :am (p);

-- A few large windows.
CREATE TABLE fences AS
SELECT i AS id, i * (:rows / 100) AS vehicle, i AS owner, box(c, c + point(20, 20)) AS area
FROM (SELECT i, point(random() * 80, random() * 80) AS c FROM generate_series(1, 100) i) s;
ALTER TABLE fences ADD PRIMARY KEY (id);

-- Many small ones.
CREATE TABLE stops AS
SELECT i AS id, p, box(p, p + point(:step, :step)) AS area
FROM (SELECT i, point(random() * 100, random() * 100) AS p FROM generate_series(1, 500) i) s;
ALTER TABLE stops ADD PRIMARY KEY (id);

-- Wide rows with no other index: the rival is a hash join.
CREATE TABLE notes AS
SELECT i AS id, i % (:rows / 100) AS owner, point(random() * 100, random() * 100) AS p,
       repeat('x', 100) AS pad
FROM generate_series(1, greatest(:rows * 2 / 5, 30000)) i;
CREATE INDEX ON notes USING :am (p);

-- Stored from west to east, in the order of id.
CREATE TABLE tracks AS
SELECT i AS id, point(i * 100.0 / :rows, random() * 100) AS p, repeat('x', 100) AS pad
FROM generate_series(1, :rows) i;
CREATE INDEX ON tracks (id);
CREATE INDEX ON tracks USING :am (p);

CREATE TABLE parcels AS
SELECT i AS id, i % 10 AS kind, box(c, c + point(w, h)) AS b,
       polygon(6, circle(c, w)) AS outline, circle(c, h) AS reach
FROM (SELECT i, point(random() * 100, random() * 100) AS c,
             (0.5 + 2 * random()) * :step AS w, (0.5 + 2 * random()) * :step AS h
      FROM generate_series(1, :rows / 5) i) s;
ALTER TABLE parcels ADD PRIMARY KEY (id);
CREATE INDEX ON parcels USING :am (b);
CREATE INDEX ON parcels USING :am (outline);
CREATE INDEX ON parcels USING :am (reach);

-- A third of the addresses are geocoded to one town centre.
CREATE TABLE addresses AS
SELECT i AS id, p, polygon(box(p, p + point(1, 1))) AS lot
FROM (SELECT i, CASE WHEN i % 3 = 0 THEN point(50, 50)
                     ELSE point(100 + random() * 9000, random() * 9000) END AS p
      FROM generate_series(1, greatest(:rows * 3 / 10, 30000)) i) s;
CREATE INDEX ON addresses USING :am (p);
CREATE INDEX ON addresses USING :am (lot);

CREATE TABLE events (id int, day int, p point, pad text) PARTITION BY LIST (day);
SELECT format('CREATE TABLE events_%s PARTITION OF events FOR VALUES IN (%1$s)', day)
FROM generate_series(0, 15) day \gexec
INSERT INTO events
SELECT i, (i - 1) * 16 / :rows, point(random() * 100, random() * 100), repeat('x', 40)
FROM generate_series(1, :rows) i;
CREATE INDEX ON events (id);
CREATE INDEX ON events USING :am (p);

CREATE TABLE shards (id int, p point) PARTITION BY HASH (id);
SELECT format('CREATE TABLE shards_%s PARTITION OF shards FOR VALUES WITH (MODULUS 100, REMAINDER %1$s)', n)
FROM generate_series(0, 99) n \gexec
INSERT INTO shards SELECT id, p FROM vehicles;
CREATE INDEX ON shards USING :am (p);

-- The region follows the place, which the planner cannot know.
CREATE TABLE adverts AS SELECT id, (p[0] / 25)::int AS region, md5(id::text) AS name, p FROM vehicles;
CREATE INDEX ON adverts USING :am (p);

-- It is declared as costly as PostGIS's functions are, and is as quick as most.
CREATE FUNCTION label_of(point) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE COST 10000
AS 'point_out';

-- The only table that the queries write to.  Its pages have room for the new versions.
CREATE TABLE couriers WITH (fillfactor = 50) AS
SELECT id, p, 0 AS alerts FROM vehicles WHERE id <= :rows / 5;
ALTER TABLE couriers ADD PRIMARY KEY (id);
CREATE INDEX ON couriers USING :am (p);

-- Nine tenths of the map are deleted and vacuumed.
CREATE TABLE cleared AS
SELECT i AS id, point(random() * 100, random() * 100) AS p, repeat('x', 60) AS pad
FROM generate_series(1, :rows) i;
CREATE INDEX ON cleared USING :am (p);
DELETE FROM cleared WHERE p[0] > 10 AND id % 1000 <> 0;

CREATE TABLE expired WITH (autovacuum_enabled = off) AS SELECT id, p, pad FROM notes;
CREATE INDEX ON expired USING :am (p);

VACUUM ANALYZE vehicles, fences, stops, notes, tracks, parcels, addresses, events, shards, adverts,
    couriers, cleared, expired;

-- Half of the map is deleted and not vacuumed.
DELETE FROM expired WHERE p[0] > 50 AND id % 100 <> 0;

-- Binds the queries that take the role pg_read_all_data.
ALTER TABLE vehicles ENABLE ROW LEVEL SECURITY;
CREATE POLICY fenced ON vehicles
USING (p <@ (SELECT area FROM fences WHERE id = current_setting('app.fence')::int));

CREATE FUNCTION vehicles_in_their_fences() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    fence fences;
    total bigint := 0;
BEGIN
    FOR fence IN SELECT * FROM fences ORDER BY id LOOP
        total := total + (SELECT count(*) FROM vehicles WHERE id = fence.vehicle AND p <@ fence.area);
    END LOOP;
    RETURN total;
END $$;

CREATE FUNCTION vehicles_at_stops() RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    stop stops;
    total bigint := 0;
BEGIN
    FOR stop IN SELECT * FROM stops ORDER BY id LOOP
        total := total + (SELECT coalesce(sum(id), 0) FROM vehicles WHERE p <@ stop.area);
    END LOOP;
    RETURN total;
END $$;

CREATE FUNCTION vehicles_in(area box) RETURNS SETOF vehicles LANGUAGE plpgsql STABLE AS
$$ BEGIN RETURN QUERY SELECT * FROM vehicles WHERE p <@ area; END $$;

-- A stable function that takes some work.
CREATE FUNCTION busiest_stop() RETURNS box LANGUAGE plpgsql STABLE AS
$$ BEGIN RETURN (SELECT area FROM stops ORDER BY hashint4(id) LIMIT 1); END $$;
