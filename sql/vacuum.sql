-- What VACUUM does to a tree of each variant.  The table is temporary, so that no other session's
-- snapshot can keep a row alive.

CREATE TEMP TABLE tiles (id int, b box);
CREATE INDEX tiles_rstar ON tiles USING rfamily (b) WITH (variant = rstar, max_entries = 8);
CREATE INDEX tiles_rtree ON tiles USING rfamily (b) WITH (variant = rtree, max_entries = 8);
CREATE INDEX tiles_hilbert ON tiles USING rfamily (b) WITH (variant = hilbert, max_entries = 8);
CREATE INDEX tiles_rplus ON tiles USING rfamily (b) WITH (variant = rplus, max_entries = 8);

CREATE TEMP VIEW trees AS
SELECT c.oid::regclass AS index, c.reltuples, c.relpages, info.*
FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid, rfamily_info(c.oid) info
WHERE i.indrelid = 'tiles'::regclass
ORDER BY info.variant;

CREATE TEMP VIEW checked AS SELECT count(*) FROM trees, rfamily_check(index, true);

-- A grid of 40 by 40 boxes, in scattered order.  They overlap, so that an R+-tree has copies.
INSERT INTO tiles SELECT id, box '(0,0),(1.25,1.25)' + point(id % 40, id / 40)
FROM generate_series(0, 1599) id ORDER BY id * 997 % 1601;
INSERT INTO tiles SELECT -i, NULL FROM generate_series(1, 50) i;
INSERT INTO tiles SELECT -i, box(point('NaN', i)) FROM generate_series(51, 100) i;
INSERT INTO tiles SELECT -i, box '(0,0),(40,40)' FROM generate_series(101, 150) i;

-- Rows are counted once, though some have copies or lie in side trees.
VACUUM tiles;
SELECT variant, reltuples, relpages = total_pages AS pages_counted,
       (SELECT entries > 1750 FROM rfamily_stats(index) WHERE level = 0) AS has_copies, side_rows
FROM trees;
CREATE TEMP TABLE full_trees AS SELECT variant, height, total_pages, leaf_pages FROM trees;

-- Boxes are tightened at every level, and empty branches are unlinked.
DELETE FROM tiles WHERE id < 0 OR id % 40 >= 20;
VACUUM tiles;
SELECT variant, reltuples, side_rows,
       (SELECT mbr FROM rfamily_nodes(index) WHERE parent IS NULL) AS root,
       (SELECT count(*) FROM rfamily_nodes(index)
        WHERE entries = 0 OR NOT mbr <@ box '(0,0),(20.25,40.25)') AS empty_or_loose
FROM trees;
TABLE checked;

-- Thinning the rows out empties few leaves; it takes condensing to get rid of most.
CREATE TEMP TABLE half_trees AS SELECT variant, leaf_pages FROM trees;
DELETE FROM tiles WHERE (id % 40 + id / 40 * 2) % 4 > 0;
VACUUM tiles;
SELECT variant, reltuples, trees.leaf_pages < 0.6 * half_trees.leaf_pages AS condensed
FROM trees JOIN half_trees USING (variant) ORDER BY variant;
TABLE checked;

-- The root comes down, though what is left lies in the midst of vacant R+ cells.
DELETE FROM tiles WHERE NOT b <@ box '(8,16),(15,23)';
VACUUM tiles;
SELECT variant, reltuples, (SELECT entries > 1 FROM rfamily_nodes(index) WHERE parent IS NULL) AS forks
FROM trees;
TABLE checked;

DELETE FROM tiles WHERE id <> 18 * 40 + 12;
VACUUM tiles;
SELECT variant, reltuples, full_trees.height > 3 AS was_tall, trees.height, trees.leaf_pages, inner_pages
FROM trees JOIN full_trees USING (variant) ORDER BY variant;
TABLE checked;

DELETE FROM tiles;
VACUUM tiles;
SELECT variant, reltuples, height, free_pages > 200 AS freed FROM trees;

-- Freed leaves are reused at once.
INSERT INTO tiles SELECT id, box '(0,0),(1.25,1.25)' + point(id % 40, id / 40)
FROM generate_series(0, 1599, 4) id;
SELECT variant, trees.leaf_pages > 40 AS regrown, trees.total_pages - full_trees.total_pages AS added
FROM trees JOIN full_trees USING (variant) ORDER BY variant;
TABLE checked;

DROP VIEW checked, trees;
DROP TABLE tiles, full_trees, half_trees;

-- What VACUUM reads, as a share of the index's pages.  A page counts each time that it is pinned.
CREATE TEMP TABLE dots AS
SELECT id, box(point(hashint4(id) & 65535, hashint4(-id) & 65535)) AS b FROM generate_series(1, 60000) id;
CREATE INDEX dots_all ON dots USING rfamily (b);
CREATE INDEX dots_some ON dots USING rfamily (b) WHERE id % 2 = 0;
CREATE TEMP TABLE earlier AS SELECT 0::bigint AS pins;

CREATE FUNCTION pg_temp.share_read() RETURNS numeric LANGUAGE sql AS $$
    UPDATE earlier SET pins = pg_stat_get_blocks_fetched('dots_all'::regclass) FROM earlier old
    RETURNING (earlier.pins - old.pins) * 8192.0 / pg_relation_size('dots_all') $$;
CREATE TEMP VIEW counted AS
SELECT relname, reltuples FROM pg_class WHERE relname IN ('dots_all', 'dots_some') ORDER BY 1;
\set flush 'SELECT pg_stat_force_next_flush() AS flushed \\gset'
\set vacuum 'VACUUM (INDEX_CLEANUP on) dots'

-- With nothing to remove it reads no leaf, and a partial index keeps the count that it had.
INSERT INTO dots SELECT -id, b FROM dots WHERE id <= 10;
:flush
SELECT pg_temp.share_read() AS before \gset
:vacuum;
:flush
SELECT share BETWEEN 0.001 AND 0.05 AS inner_nodes_only FROM pg_temp.share_read() share;
TABLE counted;

DELETE FROM dots WHERE id % 10 = 0;
:flush
SELECT pg_temp.share_read() AS before \gset
:vacuum;
:flush
SELECT share BETWEEN 0.99 AND 1.1 AS once FROM pg_temp.share_read() share;
TABLE counted;

-- Full-sized leaves that are thinned out are merged too.
DELETE FROM dots WHERE id % 10 > 1;
:vacuum;
TABLE counted;
SELECT free_pages > 0.8 * total_pages AS mostly_free FROM rfamily_info('dots_all');
SELECT rfamily_check('dots_all', true), rfamily_check('dots_some', true);

DROP VIEW counted;
DROP TABLE dots, earlier;
