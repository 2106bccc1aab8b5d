-- The WITH options: what they do, when they take effect, and how bad ones are refused.
\set ECHO none
\i sql/include/compare.sql
\set ECHO all

CREATE TABLE parcels AS SELECT i, pg_temp.scatter_box(i) AS b FROM generate_series(1, 5000) i;

CREATE FUNCTION pg_temp.built_with(options text, OUT variant text, OUT split text,
                                   OUT overflow text, OUT packing text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE 'CREATE INDEX tried ON parcels USING rfamily (b)' || coalesce(' WITH (' || options || ')', '');
    SELECT i.variant, i.split, i.overflow, i.packing INTO variant, split, overflow, packing
    FROM rfamily_info('tried'::text::regclass) i;
    DROP INDEX tried;
END $$;

-- Each variant has policies of its own, and an option replaces one of them.
SELECT options, built.*
FROM unnest(ARRAY[NULL, 'variant = rstar', 'variant = rtree', 'variant = hilbert', 'variant = rplus',
                  'variant = rtree, split = linear', 'overflow = compact', 'packing = str',
                  'variant = ''RTree'', split = kmeans, overflow = graft, packing = priority']) options,
     pg_temp.built_with(options) built;

-- GiST's option changes nothing.
SELECT pg_temp.built_with('buffering = ' || value) = pg_temp.built_with(NULL) AS same
FROM unnest('{on,off,AUTO}'::text[]) value;

-- Unknown names and values
CREATE INDEX ON parcels USING rfamily (b) WITH (fastupdate = on);
CREATE INDEX ON parcels USING rfamily (b) WITH (buffering = always);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = btree);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = '');
CREATE INDEX ON parcels USING rfamily (b) WITH (variant);
CREATE INDEX ON parcels USING rfamily (b) WITH (build = quickly);
CREATE INDEX ON parcels USING rfamily (b) WITH (split = cubic);
CREATE INDEX ON parcels USING rfamily (b) WITH (overflow = spill);
CREATE INDEX ON parcels USING rfamily (b) WITH (packing = peano);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = rtree, variant = rstar);
CREATE INDEX ON parcels USING rfamily (b) WITH (fillfactor = 9);
CREATE INDEX ON parcels USING rfamily (b) WITH (fillfactor = 101);
CREATE INDEX ON parcels USING rfamily (b) WITH (max_entries = 3);
CREATE INDEX ON parcels USING rfamily (b) WITH (max_entries = many);

-- Policies that would break a variant's invariant
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = hilbert, split = quadratic);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = hilbert, overflow = reinsert);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = hilbert, packing = str);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = rplus, split = rstar);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = rplus, overflow = graft);
CREATE INDEX ON parcels USING rfamily (b) WITH (variant = rplus, packing = zorder);
\echo :LAST_ERROR_SQLSTATE

-- What the access method cannot do
CREATE INDEX ON parcels USING rfamily (b, b, b, b, b);
CREATE UNIQUE INDEX ON parcels USING rfamily (b);
CREATE INDEX ON parcels USING rfamily (b DESC);
CREATE INDEX ON parcels USING rfamily ((ARRAY[i]));
SELECT count(*) AS indexes_left_behind FROM pg_index WHERE indrelid = 'parcels'::regclass;

-- fillfactor and max_entries shape the tree.
CREATE INDEX tight ON parcels USING rfamily (b) WITH (fillfactor = 100);
CREATE INDEX loose ON parcels USING rfamily (b) WITH (fillfactor = 50);
CREATE INDEX sparse ON parcels USING rfamily (b) WITH (fillfactor = 10, max_entries = 4);
CREATE INDEX roomy ON parcels USING rfamily (b) WITH (max_entries = 100000);
SELECT (SELECT fill > 0.95 FROM rfamily_stats('tight') WHERE level = 0) AS tight,
       (SELECT fill BETWEEN 0.45 AND 0.55 FROM rfamily_stats('loose') WHERE level = 0) AS loose,
       (SELECT max(entries) <= 4 FROM rfamily_nodes('sparse')) AS sparse,
       rfamily_check('sparse', true);
DROP INDEX IF EXISTS tight, loose, sparse, roomy;

-- ALTER INDEX SET leaves a live tree as it is, and REINDEX applies it.
CREATE INDEX parcels_b ON parcels USING rfamily (b) WITH (max_entries = 8);
ALTER INDEX parcels_b SET (variant = rplus, max_entries = 30);
INSERT INTO parcels SELECT i, pg_temp.scatter_box(i) FROM generate_series(5001, 6000) i;
SELECT variant, (SELECT max(entries) FROM rfamily_nodes('parcels_b')) AS fullest,
       rfamily_check('parcels_b', true)
FROM rfamily_info('parcels_b');
REINDEX INDEX parcels_b;
SELECT variant, (SELECT max(entries) BETWEEN 9 AND 30 FROM rfamily_nodes('parcels_b')) AS wider,
       rfamily_check('parcels_b', true)
FROM rfamily_info('parcels_b');

-- A bad change is refused at once, not at the next REINDEX.
ALTER INDEX parcels_b SET (split = linear);
ALTER INDEX parcels_b SET (variant = octree);
SELECT reloptions FROM pg_class WHERE oid = 'parcels_b'::regclass;
ALTER INDEX parcels_b RESET (variant, max_entries);
REINDEX INDEX parcels_b;
SELECT variant FROM rfamily_info('parcels_b');
SELECT * FROM pg_temp.compare($$SELECT i FROM parcels WHERE b && '(100,100),(300,300)'$$);

\set VERBOSITY terse
SET rfamily.kernel = abacus;
\echo :LAST_ERROR_SQLSTATE

DROP TABLE parcels;
