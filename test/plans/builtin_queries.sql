-- Queries on builtin_schema.sql.  README.md has the format.

-- A window that the planner cannot know, beside a better way to the rows.

-- join_primary_key:
SELECT v.* FROM fences f JOIN vehicles v ON v.id = f.vehicle AND v.p <@ f.area;

-- join_btree:
SELECT v.* FROM fences f JOIN vehicles v ON v.owner = f.owner AND v.p <@ f.area;

-- join_hash:
SELECT count(*) FROM fences f JOIN notes n ON n.owner = f.owner AND n.p <@ f.area;

-- join_primary_key_box:
SELECT a.id, a.b FROM fences f JOIN parcels a ON a.id = f.vehicle / 5 AND a.b && f.area;

-- subquery_primary_key:
SELECT * FROM vehicles
WHERE id BETWEEN 100 AND 140 AND p <@ (SELECT area FROM fences WHERE id = 7);

-- subquery_correlated:
SELECT f.id, (SELECT count(*) FROM vehicles v WHERE v.owner = f.owner AND v.p <@ f.area)
FROM fences f;

-- generic_primary_key:
SET plan_cache_mode = force_generic_plan;
PREPARE q(int, box) AS SELECT * FROM vehicles WHERE id = $1 AND p <@ $2;
EXECUTE q(:x * 10, '(0,0),(50,50)');

-- generic_btree:
SET plan_cache_mode = force_generic_plan;
PREPARE q(int, box) AS SELECT * FROM vehicles WHERE owner = $1 AND p <@ $2;
EXECUTE q(:x, '(0,0),(50,50)');

-- plpgsql_primary_key:
SELECT vehicles_in_their_fences();

-- policy_primary_key:
SET app.fence = 7;
SET ROLE pg_read_all_data;
SELECT * FROM vehicles WHERE id = (:x * 10)::int;

-- policy_alone: spatial batches
SET app.fence = 7;
SET ROLE pg_read_all_data;
SELECT count(*), sum(kind) FROM vehicles;

-- update_from:
UPDATE couriers c SET alerts = alerts + 1 FROM fences f
WHERE c.id = f.vehicle / 5 AND c.p <@ f.area RETURNING c.id;

-- Joins in which the spatial index is the way to the rows.

-- probe_points: spatial
SELECT count(*), sum(v.id) FROM stops s JOIN vehicles v ON v.p <@ s.area;

-- probe_boxes: spatial
SELECT count(*), sum(a.id) FROM stops s JOIN parcels a ON a.b && s.area;

-- probe_polygons: spatial
SELECT count(*), sum(a.id) FROM stops s JOIN parcels a ON a.outline && polygon(s.area);

-- probe_circles: spatial
SELECT count(*), sum(a.id) FROM stops s JOIN parcels a ON a.reach && circle(s.p, :step);

-- probe_large_windows: spatial batches
SELECT f.id, sum(v.kind) FROM fences f JOIN vehicles v ON v.p <@ f.area
WHERE f.id <= 5 GROUP BY f.id;

-- self_join: spatial
SELECT count(*), sum(b.id) FROM parcels a JOIN parcels b ON a.b && b.b AND a.id <> b.id
WHERE a.id <= 300;

-- window_then_join: spatial
SELECT v.id, t.p FROM vehicles v JOIN tracks t USING (id)
WHERE v.p <@ box(point(:x, :y), point(:x + 3 * :step, :y + 3 * :step));

-- large_window_then_join:
SELECT count(*), sum(v.kind) FROM tracks t JOIN vehicles v USING (id)
WHERE t.p <@ box '(0,0),(40,100)';

-- semi_join: spatial
SELECT count(*) FROM stops s WHERE EXISTS (SELECT FROM vehicles v WHERE v.p <@ s.area);

-- semi_join_large_windows:
SELECT count(*) FROM fences f WHERE EXISTS (SELECT FROM notes n WHERE n.p <@ f.area);

-- anti_join: spatial
SELECT s.id FROM stops s WHERE NOT EXISTS (SELECT FROM parcels a WHERE a.b && s.area);

-- anti_join_primary_key:
SELECT f.id FROM fences f
WHERE NOT EXISTS (SELECT FROM vehicles v WHERE v.id = f.vehicle AND v.p <@ f.area);

-- One window a statement, planned in each of the ways.

-- tiny_window: spatial
SELECT * FROM vehicles WHERE p <@ box(point(:x, :y), point(:x + :step, :y + :step));

-- tiny_polygon: spatial
SELECT id, outline FROM parcels WHERE outline && polygon(4, circle(point(:x, :y), :step));

-- window_of_1000: spatial
SELECT count(*), sum(kind) FROM vehicles
WHERE p <@ box(point(:x, :y), point(:x + 32 * :step, :y + 32 * :step));

-- window_and_btree:
SELECT * FROM vehicles WHERE owner = (:x)::int AND p <@ box '(0,0),(50,50)';

-- prepared_tiny: spatial
PREPARE q(box) AS SELECT * FROM vehicles WHERE p <@ $1;
EXECUTE q(box(point(:x, :y), point(:x + :step, :y + :step)));

-- prepared_tiny_box: spatial
PREPARE q(box) AS SELECT id, b FROM parcels WHERE b && $1;
EXECUTE q(box(point(:x, :y), point(:x, :y)));

-- prepared_tiny_join: spatial
PREPARE q(box) AS SELECT v.id, t.p FROM vehicles v JOIN tracks t USING (id) WHERE v.p <@ $1;
EXECUTE q(box(point(:x, :y), point(:x + :step, :y + :step)));

-- prepared_nearest: spatial
PREPARE q(point) AS SELECT * FROM vehicles ORDER BY p <-> $1 LIMIT 5;
EXECUTE q(point(:x, :y));

-- plpgsql_tiny: spatial
SELECT * FROM vehicles_in(box(point(:x, :y), point(:x + :step, :y + :step)));

-- plpgsql_loop_tiny: spatial
SELECT vehicles_at_stops();

-- generic_tiny: spatial
SET plan_cache_mode = force_generic_plan;
PREPARE q(box) AS SELECT count(*), sum(id) FROM notes WHERE p <@ $1;
EXECUTE q(box(point(:x, :y), point(:x + 2 * :step, :y + 2 * :step)));

-- generic_huge: batches
SET plan_cache_mode = force_generic_plan;
PREPARE q(box) AS SELECT count(*), sum(id) FROM notes WHERE p <@ $1;
EXECUTE q('(0,0),(90,90)');

-- custom_tiny: spatial
SET plan_cache_mode = force_custom_plan;
PREPARE q(box) AS SELECT count(*), sum(id) FROM notes WHERE p <@ $1;
EXECUTE q(box(point(:x, :y), point(:x + 2 * :step, :y + 2 * :step)));

-- custom_huge:
SET plan_cache_mode = force_custom_plan;
PREPARE q(box) AS SELECT count(*), sum(id) FROM notes WHERE p <@ $1;
EXECUTE q('(0,0),(90,90)');

-- Plans that stop early.

-- limit_ordered_table: spatial any_rows
SELECT * FROM tracks WHERE p <@ box '(90,0),(95,100)' LIMIT 10;

-- limit_scattered_table: any_rows
SELECT * FROM notes WHERE p <@ box '(20,20),(60,60)' LIMIT 10;

-- exists_ordered_table: spatial
SELECT EXISTS (SELECT FROM tracks WHERE p <@ box '(80,0),(100,100)');

-- exists_nothing: spatial
SELECT EXISTS (SELECT FROM notes WHERE p <@ box '(200,200),(300,300)');

-- order_by_id_ordered_table: spatial
SELECT * FROM tracks WHERE p <@ box '(90,0),(91,100)' ORDER BY id LIMIT 100;

-- order_by_id_ordered_table_wide: spatial loses_2x
SELECT * FROM tracks WHERE p <@ box '(85,0),(95,100)' ORDER BY id LIMIT 100;

-- order_by_id_scattered_table:
SELECT * FROM vehicles WHERE p <@ box '(20,20),(60,60)' ORDER BY id LIMIT 20;

-- order_by_id_tiny: spatial
SELECT * FROM vehicles WHERE p <@ box(point(:x, :y), point(:x + 3 * :step, :y + 3 * :step))
ORDER BY id DESC LIMIT 20;

-- Nearest neighbours.

-- nearest: spatial
SELECT * FROM vehicles ORDER BY p <-> point(:x, :y) LIMIT 10;

-- nearest_within_radius: spatial
SELECT * FROM notes WHERE p <@ circle '((50,50),20)' ORDER BY p <-> point '(50,50)' LIMIT 100;

-- nearest_within_small_radius: spatial
SELECT * FROM notes WHERE p <@ circle(point(:x, :y), 3 * :step)
ORDER BY p <-> point(:x, :y) LIMIT 5;

-- nearest_with_filter: spatial
SELECT * FROM vehicles WHERE kind = 3 ORDER BY p <-> point(:x, :y) LIMIT 5;

-- nearest_with_btree:
SELECT * FROM vehicles WHERE owner = 17 ORDER BY p <-> point(:x, :y) LIMIT 5;

-- nearest_lateral: spatial
SELECT sum(n.id) FROM stops s, LATERAL (SELECT id FROM vehicles ORDER BY p <-> s.p LIMIT 3) n;

-- nearest_circles: spatial
SELECT reach <-> point(:x, :y) FROM parcels ORDER BY 1 LIMIT 5;

-- ties_point: spatial any_rows
SELECT id FROM addresses ORDER BY p <-> point '(51,51)' LIMIT 5;

-- ties_polygon: spatial any_rows loses_3x
SELECT id FROM addresses ORDER BY lot <-> point '(53,50.5)' LIMIT 5;

-- ties_distances: spatial
SELECT p <-> point(:x, :y) FROM addresses ORDER BY 1 LIMIT 5;

-- Several windows.

-- or_windows: spatial
SELECT * FROM vehicles
WHERE p <@ box(point(:x, :y), point(:x + 3 * :step, :y + 3 * :step))
   OR p <@ circle(point(:y, :x), 2 * :step);

-- or_primary_key: spatial
SELECT * FROM vehicles
WHERE id = 77 OR p <@ box(point(:x, :y), point(:x + 3 * :step, :y + 3 * :step));

-- any_array: spatial
SELECT id, b FROM parcels
WHERE b && ANY (ARRAY[box(circle(point(:x, :y), :step)), box(circle(point(:y, :x), :step))]);

-- any_subquery: spatial
SELECT count(*), sum(id) FROM vehicles
WHERE p <@ ANY (ARRAY(SELECT area FROM stops WHERE id <= 50));

-- any_ids:
SELECT * FROM vehicles
WHERE id = ANY (ARRAY(SELECT vehicle FROM fences)) AND p <@ (SELECT area FROM fences WHERE id = 7);

-- Partitions.

-- partitions_all: spatial
SELECT * FROM events WHERE p <@ box(point(:x, :y), point(:x + 3 * :step, :y + 3 * :step));

-- partitions_pruned: spatial
SELECT * FROM events
WHERE day = 3 AND p <@ box(point(:x, :y), point(:x + 8 * :step, :y + 8 * :step));

-- partitions_prepared: spatial
PREPARE q(box) AS SELECT * FROM events WHERE p <@ $1;
EXECUTE q(box(point(:x, :y), point(:x + :step, :y + :step)));

-- partitions_stable_function: spatial
SELECT * FROM events WHERE p <@ busiest_stop();

-- partitions_join_btree:
SELECT e.* FROM fences f JOIN events e ON e.id = f.vehicle AND e.p <@ f.area;

-- partitions_nearest: spatial
SELECT * FROM events ORDER BY p <-> point(:x, :y) LIMIT 10;

-- partitions_limit: any_rows
SELECT * FROM events WHERE p <@ box '(20,20),(40,40)' LIMIT 10;

-- Aggregates over large windows.

-- count_a_quarter:
SELECT count(*) FROM vehicles WHERE p <@ box '(25,25),(75,75)';

-- group_a_tenth:
SELECT kind, count(*), max(owner) FROM vehicles WHERE p <@ circle '((50,50),18)' GROUP BY kind;

-- sum_ordered_table: spatial loses_2x
SELECT sum(id) FROM tracks WHERE p <@ box '(40,0),(50,100)';

-- sum_everything:
SELECT sum(id) FROM notes WHERE p <@ box '(-1,-1),(101,101)';

-- Deleted regions.

-- vacuumed_region: spatial
SELECT * FROM cleared WHERE p <@ box '(20,0),(100,100)';

-- vacuumed_region_nearest: spatial
SELECT * FROM cleared ORDER BY p <-> point '(70,50)' LIMIT 5;

-- dead_region: spatial
SELECT * FROM expired WHERE p <@ box '(60,40),(80,60)';

-- dead_region_limit: any_rows loses_5x
SELECT * FROM expired WHERE p <@ box '(60,0),(100,100)' LIMIT 5;

-- dead_region_nearest: spatial
SELECT * FROM expired ORDER BY p <-> point '(80,50)' LIMIT 5;

-- Arguments that match nothing.

-- nan_window:
SELECT * FROM notes WHERE p <@ (SELECT box(point('NaN', 'NaN'), point('NaN', 'NaN')));

-- null_window:
SELECT * FROM notes WHERE p <@ (SELECT area FROM fences WHERE id = 0);

-- infinite_window: spatial
SELECT * FROM notes WHERE p <@ box '(200,-Infinity),(Infinity,Infinity)';

-- Where a true row count can mislead the planner.

-- limit_correlated_filter: spatial batches
SELECT * FROM adverts WHERE p <@ box '(0,0),(30,30)' AND region = 3 LIMIT 10;

-- costly_select_list: spatial
SELECT sum(length(label_of(p)::text)) FROM vehicles WHERE p <@ box(point(:x, :y), point(:x + 5, :y + 5));

-- prepared_join_to_small_table: spatial
PREPARE q(box) AS SELECT v.id, f.area FROM vehicles v JOIN fences f ON f.id = v.kind + 1 WHERE v.p <@ $1;
EXECUTE q(box(point(:x, :y), point(:x + :step, :y + :step)));

-- hundred_partitions_limit: any_rows
SELECT * FROM shards WHERE p <@ box '(10,10),(40,40)' LIMIT 10;

-- hundred_partitions:
SELECT * FROM shards WHERE p <@ box(point(:x, :y), point(:x + 3, :y + 3));
