-- What a search costs does not depend on the unit or origin of the coordinates, nor on an outlier.
SELECT setseed(0.25);
CREATE TABLE placement_rows AS
SELECT box(corner, corner + point(random(), random())) AS b
FROM (SELECT point(random() * 100, random() * 100) AS corner FROM generate_series(1, 3000)) AS s;
CREATE TABLE placement_probes AS
SELECT point(random() * 100, random() * 100) AS p FROM generate_series(1, 300);
SET enable_seqscan = off;
SET enable_bitmapscan = off;

CREATE FUNCTION pages_so_far() RETURNS numeric LANGUAGE sql
AS 'SELECT inner_pages + leaf_pages FROM rfamily_counters()';

-- Grows an index from empty.
CREATE FUNCTION pages_read(variant text, scale float8, origin point, outlier box,
                           OUT windows numeric, OUT nearest numeric) LANGUAGE plpgsql AS $$
DECLARE
    factor point := point(scale, 0);
    before numeric;
BEGIN
    CREATE TABLE placed (b box);
    EXECUTE format('CREATE INDEX ON placed USING rfamily (b) WITH (variant = %s, max_entries = 24)', variant);
    INSERT INTO placed VALUES (outlier);
    INSERT INTO placed SELECT b * factor + origin FROM placement_rows;
    PERFORM rfamily_check('placed_b_idx', true);

    before := pages_so_far();
    PERFORM (SELECT count(*) FROM placed WHERE b && box(p, p + point '(5,5)') * factor + origin)
    FROM placement_probes;
    windows := pages_so_far() - before;

    before := pages_so_far();
    PERFORM (SELECT b FROM placed WHERE b IS NOT NULL ORDER BY b <-> p * factor + origin LIMIT 1)
    FROM placement_probes;
    nearest := pages_so_far() - before;
    ASSERT least(windows, nearest) >= (SELECT count(*) FROM placement_probes), 'the index was not used';
    DROP TABLE placed;
END $$;

-- A Hilbert tree has no choice of leaf for an outlier, and the boxes that stretch to reach one
-- below the data can pass right across it.
SELECT variant, place, moved.windows / usual.windows < 1.35 AS windows_as_cheap,
       moved.nearest / usual.nearest <
       CASE WHEN variant = 'hilbert' AND place ~ 'below' THEN 1.5 ELSE 1.35 END AS nearest_as_cheap
FROM unnest('{rstar,rtree,hilbert,rplus}'::text[]) AS variant,
     pages_read(variant, 1, '(0,0)', '(0,0)'::point::box) AS usual,
     (VALUES ('metres, outlier', 1000, point '(500000,5000000)', box(point '(1e30,1e30)')),
             ('metres, outlier below', 1000, '(500000,5000000)', box(point '(550000,-1e30)')),
             ('far origin', 1, '(1.7e9,1.7e9)', box(point '(1.7e9,1.7e9)')),
             ('tiny', 1e-3, '(0,0)', box(point '(0,0)')),
             ('vast', 1e28, '(0,0)', box(point '(0,0)'))) AS places (place, scale, origin, outlier),
     pages_read(variant, scale, origin, outlier) AS moved
ORDER BY variant, place;

-- The operator puts this long box at distance 1, though it is over 500 away.  It must come first,
-- whether it was inserted or packed.
CREATE TABLE placed AS SELECT b FROM placement_rows;
CREATE INDEX placed_index ON placed USING rfamily (b);
INSERT INTO placed VALUES ('(0,200),(1e39,201)');
PREPARE nearest AS SELECT b, b <-> point '(-500,202)' AS distance FROM placed ORDER BY 2 LIMIT 1;
EXPLAIN (COSTS OFF) EXECUTE nearest;
EXECUTE nearest;
SELECT rfamily_check('placed_index');
REINDEX INDEX placed_index;
EXECUTE nearest;
SELECT rfamily_check('placed_index');

DROP TABLE placed, placement_rows, placement_probes;
DROP FUNCTION pages_read, pages_so_far;
