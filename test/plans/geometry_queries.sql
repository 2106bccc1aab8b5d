-- Queries on geometry_schema.sql.  README.md has the format.

-- A window that the planner cannot know, beside a better way to the rows.

-- join_primary_key:
SELECT s.* FROM districts d JOIN shops s ON s.id = d.shop AND ST_Intersects(s.geom, d.geom);

-- join_primary_key_boxes:
SELECT s.* FROM districts d JOIN shops s ON s.id = d.shop AND s.geom && d.geom;

-- join_btree:
SELECT s.* FROM districts d JOIN shops s ON s.chain = d.chain AND ST_Contains(d.geom, s.geom);

-- join_hash:
SELECT count(*) FROM districts d
JOIN photos p ON p.chain = d.chain AND ST_Within(p.geom, ST_SetSRID(d.geom, 0));

-- subquery_primary_key:
SELECT * FROM shops
WHERE id BETWEEN 100 AND 140 AND ST_Intersects(geom, (SELECT geom FROM districts WHERE id = 7));

-- subquery_correlated:
SELECT d.id, (SELECT count(*) FROM shops s WHERE s.chain = d.chain AND ST_DWithin(s.geom, d.geom, 5))
FROM districts d;

-- generic_primary_key:
SET plan_cache_mode = force_generic_plan;
PREPARE q(int, geometry) AS SELECT * FROM shops WHERE id = $1 AND ST_Intersects(geom, $2);
EXECUTE q(:x * 10, ST_MakeEnvelope(0, 0, 50, 50, 3857));

-- generic_btree:
SET plan_cache_mode = force_generic_plan;
PREPARE q(int, geometry) AS SELECT * FROM shops WHERE chain = $1 AND ST_DWithin(geom, $2, 30);
EXECUTE q(:x, ST_Point(50, 50, 3857));

-- plpgsql_primary_key:
SELECT shops_in_their_districts();

-- policy_primary_key:
SET app.district = 7;
SET ROLE pg_read_all_data;
SELECT * FROM shops WHERE id = (:x * 10)::int;

-- policy_alone: spatial batches
SET app.district = 7;
SET ROLE pg_read_all_data;
SELECT count(*), sum(kind) FROM shops;

-- update_from:
UPDATE couriers c SET alerts = alerts + 1 FROM districts d
WHERE c.id = d.shop / 5 AND ST_Intersects(c.geom, d.geom) RETURNING c.id;

-- Joins in which the spatial index is the way to the rows.

-- probe_points: spatial
SELECT count(*), sum(s.id) FROM visits v JOIN shops s ON ST_DWithin(s.geom, v.geom, :step);

-- probe_boxes: spatial
SELECT count(*), sum(s.id) FROM visits v JOIN shops s ON s.geom && v.area;

-- probe_polygons: spatial
SELECT count(*), sum(b.id) FROM visits v JOIN buildings b ON ST_Contains(b.geom, v.geom);

-- probe_lines: spatial
SELECT count(*), sum(r.id) FROM visits v JOIN roads r ON ST_Intersects(r.geom, v.area);

-- probe_large_windows: spatial batches
SELECT d.id, sum(s.kind) FROM districts d JOIN shops s ON ST_Covers(d.geom, s.geom)
WHERE d.id <= 5 GROUP BY d.id;

-- self_join: spatial
SELECT count(*), sum(b.id) FROM buildings a
JOIN buildings b ON ST_Intersects(a.geom, b.geom) AND a.id <> b.id WHERE a.id <= 300;

-- three_tables: spatial
SELECT count(*), sum(s.id) FROM districts d
JOIN buildings b ON ST_Within(b.geom, d.geom) JOIN shops s ON ST_Intersects(b.geom, s.geom)
WHERE d.id = 7;

-- window_then_join: spatial
SELECT s.id, r.geom FROM shops s JOIN roads r USING (id)
WHERE ST_DWithin(s.geom, ST_Point(:x, :y, 3857), 2 * :step);

-- semi_join: spatial
SELECT count(*) FROM visits v
WHERE EXISTS (SELECT FROM roads r WHERE ST_DWithin(r.geom, v.geom, :step / 2));

-- semi_join_large_windows:
SELECT count(*) FROM districts d WHERE EXISTS (SELECT FROM shops s WHERE ST_Contains(d.geom, s.geom));

-- anti_join: spatial
SELECT v.id FROM visits v LEFT JOIN buildings b ON ST_Intersects(b.geom, v.geom) WHERE b.id IS NULL;

-- anti_join_primary_key:
SELECT d.id FROM districts d
WHERE NOT EXISTS (SELECT FROM shops s WHERE s.id = d.shop AND ST_Intersects(s.geom, d.geom));

-- One window a statement, planned in each of the ways.

-- tiny_window: spatial
SELECT * FROM shops WHERE geom && ST_MakeEnvelope(:x, :y, :x + :step, :y + :step, 3857);

-- tiny_polygon: spatial
SELECT * FROM buildings WHERE ST_Contains(geom, ST_Point(:x, :y, 3857));

-- tile: spatial
SELECT id, geom FROM roads
WHERE ST_Intersects(geom, ST_MakeEnvelope(:x, :y, :x + 15 * :step, :y + 15 * :step, 3857));

-- window_and_btree:
SELECT * FROM shops WHERE chain = (:x)::int AND ST_DWithin(geom, ST_Point(50, 50, 3857), 30);

-- prepared_tiny: spatial
PREPARE q(geometry) AS SELECT * FROM shops WHERE geom && $1;
EXECUTE q(ST_MakeEnvelope(:x, :y, :x + :step, :y + :step, 3857));

-- prepared_tiny_polygon: spatial
PREPARE q(float8, float8) AS SELECT * FROM buildings WHERE ST_Intersects(geom, ST_Point($1, $2, 3857));
EXECUTE q(:x, :y);

-- prepared_tiny_radius: spatial
PREPARE q(geometry, float8) AS SELECT * FROM shops WHERE ST_DWithin(geom, $1, $2);
EXECUTE q(ST_Point(:x, :y, 3857), :step);

-- prepared_nearest: spatial
PREPARE q(geometry) AS SELECT * FROM shops ORDER BY geom <-> $1 LIMIT 5;
EXECUTE q(ST_Point(:x, :y, 3857));

-- plpgsql_tiny: spatial
SELECT * FROM shops_near(ST_Point(:x, :y, 3857), :step);

-- plpgsql_loop_tiny: spatial
SELECT buildings_visited();

-- generic_tiny: spatial
SET plan_cache_mode = force_generic_plan;
PREPARE q(geometry) AS SELECT count(*), sum(id) FROM photos WHERE ST_Intersects(geom, $1);
EXECUTE q(ST_MakeEnvelope(:x, :y, :x + 2 * :step, :y + 2 * :step));

-- generic_huge: batches
SET plan_cache_mode = force_generic_plan;
PREPARE q(geometry) AS SELECT count(*), sum(id) FROM photos WHERE ST_Intersects(geom, $1);
EXECUTE q(ST_MakeEnvelope(0, 0, 90, 90));

-- custom_tiny: spatial
SET plan_cache_mode = force_custom_plan;
PREPARE q(geometry) AS SELECT count(*), sum(id) FROM photos WHERE ST_Intersects(geom, $1);
EXECUTE q(ST_MakeEnvelope(:x, :y, :x + 2 * :step, :y + 2 * :step));

-- custom_huge:
SET plan_cache_mode = force_custom_plan;
PREPARE q(geometry) AS SELECT count(*), sum(id) FROM photos WHERE ST_Intersects(geom, $1);
EXECUTE q(ST_MakeEnvelope(0, 0, 90, 90));

-- Plans that stop early.

-- limit_ordered_table: any_rows
SELECT * FROM roads WHERE ST_Intersects(geom, ST_MakeEnvelope(90, 0, 95, 100, 3857)) LIMIT 10;

-- limit_scattered_table: any_rows
SELECT * FROM photos WHERE geom && ST_MakeEnvelope(20, 20, 60, 60) LIMIT 10;

-- exists_ordered_table:
SELECT EXISTS (SELECT FROM roads WHERE ST_Intersects(geom, ST_MakeEnvelope(80, 0, 100, 100, 3857)));

-- exists_nothing: spatial
SELECT EXISTS (SELECT FROM photos WHERE ST_DWithin(geom, ST_Point(250, 250), 50));

-- order_by_id_ordered_table:
SELECT * FROM roads WHERE ST_Intersects(geom, ST_MakeEnvelope(90, 0, 91, 100, 3857))
ORDER BY id LIMIT 100;

-- order_by_id_scattered_table:
SELECT * FROM shops WHERE ST_Intersects(geom, ST_MakeEnvelope(20, 20, 60, 60, 3857))
ORDER BY id LIMIT 20;

-- order_by_id_tiny: spatial
SELECT * FROM shops WHERE ST_DWithin(geom, ST_Point(:x, :y, 3857), 2 * :step) ORDER BY id DESC LIMIT 20;

-- Nearest neighbours.

-- nearest: spatial
SELECT * FROM roads ORDER BY geom <-> ST_Point(:x, :y, 3857) LIMIT 10;

-- nearest_within_radius: spatial
SELECT * FROM photos WHERE ST_DWithin(geom, ST_Point(50, 50), 20)
ORDER BY geom <-> ST_Point(50, 50) LIMIT 100;

-- nearest_within_small_radius: spatial
SELECT * FROM photos WHERE ST_DWithin(geom, ST_Point(:x, :y), 3 * :step)
ORDER BY geom <-> ST_Point(:x, :y) LIMIT 5;

-- nearest_with_filter: spatial
SELECT * FROM shops WHERE kind = 3 ORDER BY geom <-> ST_Point(:x, :y, 3857) LIMIT 5;

-- nearest_with_btree:
SELECT * FROM shops WHERE chain = 17 ORDER BY geom <-> ST_Point(:x, :y, 3857) LIMIT 5;

-- nearest_lateral: spatial
SELECT sum(n.id) FROM visits v, LATERAL (SELECT id FROM shops ORDER BY geom <-> v.geom LIMIT 3) n;

-- ties: spatial any_rows
SELECT id FROM addresses ORDER BY geom <-> ST_Point(47, 46) LIMIT 5;

-- ties_distances: spatial
SELECT geom <-> ST_Point(50, 50) FROM addresses ORDER BY 1 LIMIT 5;

-- Several windows.

-- or_windows: spatial
SELECT * FROM shops
WHERE ST_Intersects(geom, ST_MakeEnvelope(:x, :y, :x + 3 * :step, :y + 3 * :step, 3857))
   OR ST_DWithin(geom, ST_Point(:y, :x, 3857), 2 * :step);

-- or_primary_key: spatial
SELECT * FROM shops WHERE id = 77 OR ST_DWithin(geom, ST_Point(:x, :y, 3857), 2 * :step);

-- any_subquery: spatial
SELECT count(*), sum(id) FROM shops WHERE geom && ANY (ARRAY(SELECT area FROM visits WHERE id <= 50));

-- any_ids:
SELECT * FROM shops WHERE id = ANY (ARRAY(SELECT shop FROM districts))
AND ST_Intersects(geom, (SELECT geom FROM districts WHERE id = 7));

-- Partitions.

-- partitions_all: spatial
SELECT * FROM pings WHERE ST_DWithin(geom, ST_Point(:x, :y, 3857), 2 * :step);

-- partitions_pruned: spatial
SELECT * FROM pings WHERE day = 3 AND ST_DWithin(geom, ST_Point(:x, :y, 3857), 5 * :step);

-- partitions_prepared: spatial
PREPARE q(int, geometry) AS SELECT * FROM pings WHERE day = $1 AND ST_Intersects(geom, $2);
EXECUTE q(3, ST_MakeEnvelope(:x, :y, :x + 5 * :step, :y + 5 * :step, 3857));

-- partitions_stable_function: spatial
SELECT * FROM pings WHERE geom && busiest_visit();

-- partitions_join_btree:
SELECT p.* FROM districts d JOIN pings p ON p.id = d.shop AND ST_Intersects(p.geom, d.geom);

-- partitions_nearest: spatial
SELECT * FROM pings ORDER BY geom <-> ST_Point(:x, :y, 3857) LIMIT 10;

-- Aggregates over large windows.

-- count_a_quarter:
SELECT count(*) FROM shops WHERE ST_Intersects(geom, ST_MakeEnvelope(25, 25, 75, 75, 3857));

-- group_a_tenth:
SELECT kind, count(*), max(chain) FROM shops
WHERE ST_DWithin(geom, ST_Point(50, 50, 3857), 18) GROUP BY kind;

-- extent_ordered_table: spatial loses_4x
SELECT ST_Extent(geom) FROM roads WHERE geom && ST_MakeEnvelope(40, 0, 50, 100, 3857);

-- sum_everything:
SELECT sum(id) FROM photos WHERE geom && ST_MakeEnvelope(-1, -1, 101, 101);

-- Deleted regions.

-- vacuumed_region: spatial
SELECT * FROM cleared WHERE ST_Intersects(geom, ST_MakeEnvelope(20, 0, 100, 100, 3857));

-- dead_region: spatial
SELECT * FROM expired WHERE ST_Intersects(geom, ST_MakeEnvelope(60, 40, 70, 50));

-- dead_region_nearest: spatial
SELECT * FROM expired ORDER BY geom <-> ST_Point(80, 50) LIMIT 5;

-- Arguments that match nothing, or have no distance.

-- nan_argument:
SELECT geom FROM photos WHERE ST_Intersects(geom, (SELECT ST_Point('NaN', 5)));

-- empty_argument:
SELECT geom FROM photos WHERE ST_Intersects(geom, (SELECT 'POLYGON EMPTY'::geometry));

-- empty_radius:
SELECT geom FROM photos WHERE ST_DWithin(geom, (SELECT 'POINT EMPTY'::geometry), 1);

-- empty_nearest:
SELECT 1 FROM photos ORDER BY geom <-> 'POINT EMPTY' LIMIT 1;

-- The direction of a join, when only one side has other clauses.

-- join_filtered_side: spatial
SELECT v.id, s.id FROM visits v JOIN shops s ON ST_DWithin(s.geom, v.geom, :step) WHERE s.kind <> 3;

-- join_of_indexed_tables: spatial
SELECT count(*) FROM buildings b JOIN shops s ON ST_Contains(b.geom, s.geom)
WHERE b.id % 10 <> 3 AND ST_DWithin(s.geom, ST_Point(50, 50, 3857), 5);

-- A B-tree's order, in a table that is stored by region.

-- first_of_everything:
SELECT * FROM roads WHERE ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 101, 101, 3857)) ORDER BY id LIMIT 10;

-- next_page:
SELECT * FROM roads WHERE geom && ST_MakeEnvelope(50, 0, 60, 100, 3857) AND id > :rows * 52 / 100
ORDER BY id LIMIT 10;

-- latest_nearby: spatial
SELECT l.id FROM visits v,
    LATERAL (SELECT id FROM shops WHERE ST_DWithin(geom, v.geom, :step) ORDER BY id DESC LIMIT 1) l;

-- latest_in_radius: spatial
SELECT * FROM sales WHERE ST_DWithin(geom, ST_Point(10, 10, 3857), 4) ORDER BY at DESC LIMIT 10;

-- dearest_in_radius: spatial
SELECT price FROM sales WHERE ST_DWithin(geom, ST_Point(10, 10, 3857), 4) ORDER BY price DESC LIMIT 10;

-- first_in_a_region:
SELECT * FROM roads WHERE ST_Intersects(geom, ST_MakeEnvelope(50, 0, 70, 100, 3857)) ORDER BY id LIMIT 10;

-- Small statements, whose time is nearly all planning.

-- key_and_radius: btree
SELECT geom FROM shops WHERE id = (:x * 10)::int AND ST_DWithin(geom, ST_Point(50, 50, 3857), 30);

-- key_and_polygon: btree
SELECT geom FROM shops WHERE id = (:x * 10)::int AND ST_Within(geom, ST_MakeEnvelope(20, 20, 80, 80, 3857));

-- key_and_large_polygon: btree
PREPARE q(int) AS SELECT geom FROM shops
WHERE id = $1 AND ST_Within(geom, ST_Buffer(ST_Point(50, 50, 3857), 30, 2000));
EXECUTE q(:x * 10);

-- key_joined_to_polygons: spatial
SELECT b.id FROM shops s JOIN buildings b ON ST_Contains(b.geom, s.geom) WHERE s.id = (:x * 10)::int;

-- stable_srid: spatial
SELECT id FROM shops WHERE geom && ST_MakeEnvelope(:x, :y, :x + :step, :y + :step, srid_of_shops());

-- hundred_partitions_limit: any_rows
SELECT * FROM shards WHERE ST_Intersects(geom, ST_MakeEnvelope(10, 10, 40, 40, 3857)) LIMIT 10;

-- hundred_partitions:
SELECT * FROM shards WHERE geom && ST_MakeEnvelope(:x, :y, :x + 3, :y + 3, 3857);

-- Other indexes on the table.

-- beside_gist: spatial
SELECT count(id) FROM kiosks WHERE ST_Intersects(geom, ST_Buffer(ST_Point(35, 50, 3857), 10, 1));

-- partial_btree:
SELECT sum(id) FROM kiosks
WHERE (kind = 3 OR kind > 8) AND ST_Intersects(geom, ST_MakeEnvelope(10, 10, 90, 90, 3857));

-- unusable_index: spatial batches
SELECT sum(k.id) FROM districts d JOIN kiosks k ON ST_Contains(d.geom, k.geom) WHERE d.id <= 5;

-- Others.

-- costly_select_list: spatial
SELECT max(ST_Distance(geom, ST_Point(0, 0, 3857))) FROM shops WHERE ST_DWithin(geom, ST_Point(:x, :y, 3857), 8);

-- radius_then_foreign_key: spatial
SELECT count(*), max(amount) FROM depots d JOIN orders o ON o.depot = d.id
WHERE ST_DWithin(geog, ST_Point(1, 41, 4326)::geography, 8000);

-- fully_within: spatial
SELECT count(*) FROM roads WHERE ST_DFullyWithin(ST_Point(:x, :y, 3857), geom, :step);
