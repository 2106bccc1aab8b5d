-- With several columns, the pages that a search reads do not depend on the columns' order or units,
-- on gaps or NULLs, or on how the rows came into the index.
SELECT setseed(0.25);
CREATE TEMP TABLE visits AS
SELECT id, (random() * 40)::int8 AS tenant, id / 120.0::float8 AS day,
       point(random() * 100, random() * 100) AS p
FROM generate_series(1, 12000) id;
CREATE TEMP TABLE probes AS SELECT * FROM visits ORDER BY hashint4(id) LIMIT 100;
SET jit = off;
SET enable_seqscan = off;
SET enable_bitmapscan = off;

CREATE FUNCTION pg_temp.pages_so_far() RETURNS numeric LANGUAGE sql
AS 'SELECT inner_pages + leaf_pages FROM rfamily_counters()';

-- The pages for a search by all three columns, and then by each alone.
CREATE FUNCTION pg_temp.pages_read(
    variant text, inserted_by text, key text DEFAULT 'tenant, day, p',
    units text DEFAULT 'tenant, day, p', missing text DEFAULT NULL) RETURNS numeric[]
LANGUAGE plpgsql AS $$
DECLARE
    definition text := format('CREATE INDEX ON placed USING rfamily (%s) WITH (variant = %s, max_entries = 24)',
                              key, variant);
    condition text;
    before numeric;
    pages numeric[];
BEGIN
    EXECUTE format('CREATE TEMP TABLE source (id, tenant, day, p) AS SELECT id, %1$s FROM visits;
                    CREATE TEMP TABLE placed (LIKE source);
                    CREATE TEMP TABLE ends (id, tenant, day, p) AS SELECT id, %1$s
                    FROM (SELECT id, tenant, day + 3 AS day, p + point ''(9,9)'' AS p FROM probes) s', units);
    IF missing IS NOT NULL THEN
        EXECUTE format('UPDATE source SET %I = NULL WHERE hashint4(-id) %% 10 = 0', missing);
    END IF;
    EXECUTE CASE WHEN inserted_by IS NULL THEN 'INSERT INTO placed TABLE source; ' || definition
                 ELSE definition || '; INSERT INTO placed TABLE source ORDER BY ' || inserted_by END;

    FOREACH condition IN ARRAY ARRAY[
        'tenant = q.tenant AND day BETWEEN q.day AND e.day AND p <@ box(q.p, e.p)',
        'tenant = q.tenant', 'day BETWEEN q.day AND e.day', 'p <@ box(q.p, e.p)']
    LOOP
        before := pg_temp.pages_so_far();
        EXECUTE format('SELECT sum((SELECT count(*) FROM placed WHERE %s))
                        FROM (SELECT id, %s FROM probes) q (id, tenant, day, p) JOIN ends e USING (id)',
                       condition, units);
        pages := pages || pg_temp.pages_so_far() - before;
    END LOOP;
    ASSERT (SELECT count(*) FROM probes) <= ALL (pages), 'the index was not used';
    DROP TABLE source, placed, ends;
    RETURN pages;
END $$;

CREATE FUNCTION pg_temp.within(factor numeric, pages numeric[], usual numeric[]) RETURNS text
LANGUAGE sql AS
$$ SELECT CASE WHEN max(a / b) < factor THEN 'as cheap'
               ELSE string_agg(round(a / b, 2)::text, ' ') END
   FROM unnest(pages, usual) u (a, b) $$;

SELECT variant, inserted_by, change,
       pg_temp.within(1.5, pg_temp.pages_read(variant, inserted_by, key, units, missing), usual)
FROM (VALUES ('rstar', NULL), ('rstar', 'id'), ('rstar', 'hashint4(id)'), ('rplus', NULL)) trees (variant, inserted_by),
     pg_temp.pages_read(variant, inserted_by) usual,
     (VALUES ('order', 'p, day, tenant', 'tenant, day, p', NULL),
             ('units', 'tenant, day, p', 'tenant * 1000003, 1.7e15 + day * 864e8, p * point(1e-4, 0)', NULL),
             ('gaps', 'tenant, day, p', 'tenant + tenant / 20 * 100000, day + id / 10000 * 1e6, p', NULL),
             ('no tenant', 'tenant, day, p', 'tenant, day, p', 'tenant'),
             ('no place', 'tenant, day, p', 'tenant, day, p', 'p')) changes (change, key, units, missing)
ORDER BY 1, 2, 3;

-- A tree that grows from nothing has emptier pages than a packed one, but is otherwise as good.
SELECT variant, inserted_by, pg_temp.within(1.8, pg_temp.pages_read(variant, inserted_by), packed)
FROM (VALUES ('rstar', '{id,hashint4(id)}'), ('hilbert', '{hashint4(id)}'), ('rplus', '{hashint4(id)}')) trees (variant, orders),
     pg_temp.pages_read(variant, NULL) packed, unnest(orders::text[]) inserted_by;

-- Rows in time order leave full pages behind them.
CREATE TEMP TABLE bookings (room int, during int4range, EXCLUDE USING rfamily (room WITH =, during WITH &&));
INSERT INTO bookings SELECT i % 10, int4range(i / 10, i / 10 + 1) FROM generate_series(1, 20000) i;
SELECT fill > 0.7 AS nearly_full FROM rfamily_stats('bookings_room_during_excl') WHERE level = 0;
