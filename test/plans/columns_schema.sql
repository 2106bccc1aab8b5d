-- Tables with indexes of several key columns.  The psql variables are schema, am and rows.
CREATE EXTENSION IF NOT EXISTS rfamily_btree_gist CASCADE;
CREATE SCHEMA :schema;
SET search_path = :schema, public;
SELECT setseed(0.16), :rows / 300 AS rooms \gset

CREATE FUNCTION day(n float8) RETURNS timestamp LANGUAGE sql IMMUTABLE AS
$$ SELECT timestamp '2024-01-01' + n * interval '1 day' $$;

-- A booking for each room on each of 300 days, in time order.
CREATE TABLE bookings AS
SELECT i AS id, i % :rooms AS room, (random() * :rows / 5)::int AS guest,
       tsrange(day(i / :rooms + random() / 3), day(i / :rooms + 0.9)) AS during
FROM generate_series(0, :rows - 1) i;
ALTER TABLE bookings ADD PRIMARY KEY (id), ADD EXCLUDE USING :am (room WITH =, during WITH &&);
CREATE INDEX ON bookings (guest);

CREATE TABLE rooms AS SELECT i AS id, i / 10 AS floor FROM generate_series(0, :rooms - 1) i;
ALTER TABLE rooms ADD PRIMARY KEY (id);

CREATE TABLE requests AS
SELECT i AS id, i * 7 % :rooms AS room, tsrange(day(i), day(i + 2)) AS during
FROM generate_series(1, 200) i;

-- Fifty tenants over 300 days, and no other way to the rows.
CREATE TABLE positions AS
SELECT i AS id, (random() * 50 - 0.5)::int8 AS tenant, day(i * 300.0 / :rows) AS at,
       point(random() * 100, random() * 100) AS p
FROM generate_series(1, :rows) i;
CREATE INDEX ON positions USING :am (tenant, at, p);

-- Five rows for each device, and a B-tree on each scalar.
CREATE TABLE readings AS SELECT id, md5((id % (:rows / 5))::text) AS device, at, p FROM positions;
CREATE INDEX ON readings (device);
CREATE INDEX ON readings (at);
CREATE INDEX ON readings USING :am (p, device, at);

-- Keys that are searched by their order, nearly all with one state, and of hosts in a few networks.
CREATE TABLE revisions AS
SELECT id, md5((id / 4)::text) AS key, int4range(id % 4 * 10, id % 4 * 10 + 10) AS span,
       CASE id % 5000 WHEN 0 THEN 'open' ELSE 'done' END AS state, p,
       inet '10.0.0.0' + id % 7 * 65536 + id / 7 AS host
FROM positions;
CREATE INDEX ON revisions USING :am (key, span);
CREATE INDEX ON revisions USING :am (state, p);
CREATE INDEX ON revisions USING :am (host inet_ops);

-- Ranges in a row, of which the numbers differ only beyond a float8's digits.
CREATE TABLE serials AS
SELECT i AS id, numrange(1e30 + i * 100, 1e30 + i * 100 + 100) AS numbers,
       tsrange(day(i * 300.0 / :rows), day((i + 1) * 300.0 / :rows)) AS during
FROM generate_series(1, :rows) i;
ALTER TABLE serials ADD EXCLUDE USING :am (numbers WITH &&);
CREATE INDEX ON serials USING :am (during);

VACUUM ANALYZE bookings, rooms, requests, positions, readings, revisions, serials;

CREATE TABLE alerts AS SELECT id, tenant, at FROM positions WHERE id % (:rows / 500) = 0;
VACUUM ANALYZE alerts;
