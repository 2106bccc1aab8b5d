-- Queries on columns_schema.sql.  README.md has the format.

-- The index is the way to the rows.

-- room_week: spatial
SELECT * FROM bookings WHERE room = (:x)::int AND during && tsrange(day(:y), day(:y + 7));

-- room_week_prepared: spatial
PREPARE q(int, tsrange) AS SELECT * FROM bookings WHERE room = $1 AND during && $2;
EXECUTE q(:x, tsrange(day(:y), day(:y + 7)));

-- room_instant_prepared: spatial
PREPARE q(int, timestamp) AS SELECT * FROM bookings WHERE room = $1 AND during @> $2;
EXECUTE q(:x, day(:y));

-- room_alone: spatial
SELECT count(*), sum(guest) FROM bookings WHERE room = (:x)::int;

-- room_alone_prepared: spatial
PREPARE q(int) AS SELECT count(*), sum(guest) FROM bookings WHERE room = $1;
EXECUTE q(:x);

-- instant_alone: spatial
SELECT count(*), sum(guest) FROM bookings WHERE during @> day(:y);

-- stable_week: spatial
SET app.day = 100;
SELECT * FROM bookings WHERE room = (:x)::int
AND during && tsrange(day(current_setting('app.day')::int), day(current_setting('app.day')::int + 7));

-- some_rooms: spatial
SELECT * FROM bookings WHERE room IN (3, 14, 15, 92, (:x)::int) AND during && tsrange(day(:y), day(:y + 7));

-- next_booking: spatial
SELECT * FROM bookings WHERE room = (:x)::int AND during >> tsrange(day(:y), day(:y + 1))
ORDER BY during LIMIT 1;

-- is_taken: spatial
SELECT EXISTS (SELECT FROM bookings WHERE room = (:x)::int AND during && tsrange(day(:y), day(:y + 2)));

-- free_rooms: spatial
SELECT id FROM rooms r WHERE floor = 3 AND NOT EXISTS (
    SELECT FROM bookings b WHERE b.room = r.id AND b.during && tsrange(day(:y), day(:y + 0.01)));

-- clashes: spatial
SELECT count(*), sum(b.guest) FROM requests r JOIN bookings b ON b.room = r.room AND b.during && r.during
WHERE r.id <= 20;

-- book: spatial
INSERT INTO bookings VALUES (-1, :x, 0, tsrange(day(:y), day(:y + 2))) ON CONFLICT DO NOTHING RETURNING id;

-- tenant_window_week: spatial
SELECT id FROM positions WHERE tenant = (:x / 2)::int AND at >= day(:y) AND at < day(:y + 7)
AND p <@ box(point(:x - 20, :y - 20), point(:x + 20, :y + 20));

-- tenant_window_week_prepared: spatial
PREPARE q(int, timestamp, box) AS
SELECT id FROM positions WHERE tenant = $1 AND at >= $2 AND at < $2 + '7 days' AND p <@ $3;
EXECUTE q(:x / 2, day(:y), box(point(:x - 20, :y - 20), point(:x + 20, :y + 20)));

-- window_alone: spatial
SELECT id FROM positions WHERE p <@ box(point(:x, :y), point(:x + 3 * :step, :y + 3 * :step));

-- hour_alone: spatial
SELECT id FROM positions WHERE at BETWEEN day(:y) AND day(:y + 0.04);

-- tenant_nearest: spatial
SELECT id FROM positions WHERE tenant = (:x / 2)::int ORDER BY p <-> point(:x, :y) LIMIT 5;

-- tenant_week_nearest: spatial
SELECT id FROM positions WHERE tenant = (:x / 2)::int AND at BETWEEN day(:y) AND day(:y + 7)
ORDER BY p <-> point(:x, :y) LIMIT 5;

-- Another index, or none, is the better way.

-- primary_key:
SELECT * FROM bookings WHERE id = (:x * 10)::int AND room < 90 AND during && tsrange(day(0), day(200));

-- guest:
SELECT * FROM bookings WHERE guest = (:x)::int AND during && tsrange(day(:y), NULL);

-- guest_generic:
SET plan_cache_mode = force_generic_plan;
PREPARE q(int, tsrange) AS SELECT * FROM bookings WHERE guest = $1 AND during && $2;
EXECUTE q(:x, tsrange(day(:y), NULL));

-- other_rooms: any_rows
SELECT * FROM bookings WHERE room <> (:x)::int LIMIT 5;

-- all_rooms:
SELECT floor, sum(guest) FROM rooms r JOIN bookings b ON b.room = r.id GROUP BY floor;

-- device: btree
SELECT id FROM readings WHERE device = md5((:x)::int::text);

-- device_generic: btree
SET plan_cache_mode = force_generic_plan;
PREPARE q(text) AS SELECT id FROM readings WHERE device = $1;
EXECUTE q(md5((:x)::int::text));

-- device_join: btree
SELECT count(*), sum(d.id) FROM rooms r JOIN readings d ON d.device = md5(r.id::text) WHERE floor = 1;

-- device_list: btree
SELECT id FROM readings WHERE device IN (md5('1'), md5('2'), md5((:x)::int::text));

-- device_nearest:
SELECT id FROM readings WHERE device = md5((:x)::int::text) ORDER BY p <-> point(:x, :y) LIMIT 1;

-- hour: btree
SELECT id FROM readings WHERE at BETWEEN day(:y) AND day(:y + 0.04);

-- hour_generic: btree
SET plan_cache_mode = force_generic_plan;
PREPARE q(timestamp, timestamp) AS SELECT id FROM readings WHERE at BETWEEN $1 AND $2;
EXECUTE q(day(:y), day(:y + 0.04));

-- latest: btree
SELECT id FROM readings WHERE at < day(:y) ORDER BY at DESC LIMIT 3;

-- nearest_in_time: spatial
SELECT at <-> day(:y) FROM positions ORDER BY at <-> day(:y) LIMIT 1;

-- tenant_nearest_in_time: spatial
SELECT at <-> day(:y) FROM positions WHERE tenant = 7 ORDER BY at <-> day(:y) LIMIT 5;

-- page_of_keys: spatial
SELECT id FROM revisions WHERE key > 'a00' AND key < 'a04' AND span @> 35;

-- other_states: spatial
SELECT id FROM revisions WHERE state <> 'done';

-- subnet: spatial
SELECT id FROM revisions WHERE host << '10.3.2.0/26';

-- two_days: spatial
SELECT id FROM serials WHERE during && '{[2024-01-02,2024-01-03),[2024-10-02,2024-10-03)}'::tsmultirange;

-- long_serial: spatial
SELECT id FROM serials WHERE numbers @> 1e30 + 123456;

-- long_serial_added: spatial
INSERT INTO serials VALUES (0, numrange(1e30 - 100, 1e30)) ON CONFLICT DO NOTHING RETURNING id;

-- join_by_some_columns: slices
SELECT sum(p.id) FROM alerts a JOIN positions p USING (tenant, at) WHERE a.id <= :rows / 10;
