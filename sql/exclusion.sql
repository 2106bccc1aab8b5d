-- Exclusion constraints.  The isolation tests cover concurrent sessions.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE TABLE plots (id int, b box, active bool DEFAULT true, EXCLUDE USING rfamily (b WITH &&));
INSERT INTO plots VALUES (1, '(0,0),(2,2)'), (2, '(3,3),(4,4)'), (3, NULL), (4, NULL);
INSERT INTO plots VALUES (5, '(1,1),(2.5,2.5)');
-- Within the operator's tolerance, and just beyond it
INSERT INTO plots VALUES (6, '(2.0000005,0),(2.5,1)');
INSERT INTO plots VALUES (7, '(2.000002,0),(2.5,1)');
-- A row does not conflict with its own old version.
UPDATE plots SET b = '(3,3),(5,5)' WHERE id = 2;
UPDATE plots SET b = '(2,2),(5,5)' WHERE id = 2;
INSERT INTO plots VALUES (8, '(4,4),(6,6)'), (9, '(8,8),(9,9)') ON CONFLICT DO NOTHING RETURNING id;
SELECT id, b FROM plots ORDER BY id;

-- A partial, deferred constraint
ALTER TABLE plots DROP CONSTRAINT plots_b_excl,
    ADD EXCLUDE USING rfamily (b WITH &&) WHERE (active) DEFERRABLE INITIALLY DEFERRED;
INSERT INTO plots VALUES (10, '(0,0),(1,1)', false);
UPDATE plots SET active = true WHERE id = 10;
BEGIN;
UPDATE plots SET active = true WHERE id = 10;
UPDATE plots SET active = false WHERE id = 1;
COMMIT;
-- The rows that are there are checked when a constraint is added.
ALTER TABLE plots ADD EXCLUDE USING rfamily (b WITH &&);
DROP TABLE plots;

-- Several columns.  Stays that only touch do not conflict, nor does one that is empty or unknown.
CREATE TABLE stays (id int, room int, nights tsrange, EXCLUDE USING rfamily (room WITH =, nights WITH &&));
INSERT INTO stays VALUES
    (1, 7, '[2024-01-01,2024-01-05)'), (2, 7, '[2024-01-05,2024-01-09]'), (3, 7, '(2024-01-09,)'),
    (4, 8, '(,)'), (5, 7, 'empty'), (6, 7, 'empty'), (7, 7, NULL), (8, NULL, '(,)'), (9, NULL, '(,)');
SET DateStyle = ISO;
INSERT INTO stays VALUES (10, 7, '[2023-12-01,2024-01-01]');
UPDATE stays SET room = 8 WHERE id = 3;
INSERT INTO stays VALUES (11, 7, '[infinity,infinity]'), (12, 7, '(,2024-01-01)')
ON CONFLICT DO NOTHING RETURNING id;
DROP TABLE stays;

-- ON CONFLICT DO NOTHING keeps exactly the rows that a table with no index would keep.
CREATE TEMP TABLE offers AS
SELECT i AS id, i % 5 > 0 AS active, box(p, p + point(5 + i % 30, 5 + i % 23)) AS b,
       circle(p, 5 + i % 13) AS c, nullif(i % 11, 0) AS room, 9007199254740990 + i % 7 AS big,
       (ARRAY['d940b6a04597c', '47ce564395253', 'a'])[1 + i % 3] AS party, -- two with the same hash
       numrange(p[0]::int, p[0]::int + i % 20) AS during
FROM generate_series(1, 1200) i, pg_temp.scatter(i) p;

CREATE FUNCTION pg_temp.accept(key text, variant text, OUT kept bigint, OUT same bool)
LANGUAGE plpgsql AS $$
DECLARE
    conflict text := replace(regexp_replace(key, '(\w+) WITH ([^,]+)', 'a.\1 \2 o.\1', 'g'), ',', ' AND');
BEGIN
    EXECUTE format('CREATE TABLE accepted (LIKE offers, CONSTRAINT apart EXCLUDE USING rfamily
                    (%s) WITH (variant = %s, max_entries = 8) WHERE (active))', key, variant);
    INSERT INTO accepted SELECT * FROM offers ORDER BY id ON CONFLICT DO NOTHING;
    PERFORM rfamily_check('apart'::text::regclass, true);
    ALTER TABLE accepted DROP CONSTRAINT apart;
    -- A row is kept if and only if no earlier row that was kept stands in its way.
    EXECUTE format('SELECT bool_and((o.id IN (SELECT id FROM accepted)) <> EXISTS (
                        SELECT FROM accepted a WHERE a.id < o.id AND a.active AND o.active AND %s))
                    FROM offers o', conflict) INTO same;
    SELECT count(*) INTO kept FROM accepted;
    DROP TABLE accepted;
END $$;

SELECT key, variant, a.*
FROM unnest(ARRAY['b WITH &&', 'c WITH &&', 'room WITH =, during WITH &&',
                  'during WITH &&, party WITH <>, big WITH =', 'party WITH =, big WITH <>, b WITH &&']) key,
     variants, pg_temp.accept(key, variant) a
ORDER BY 1, 2;
