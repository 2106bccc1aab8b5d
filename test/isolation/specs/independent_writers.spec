# In each variant a writer in the south-west stops with its locks held: first a leaf, then a leaf and
# its parent.  Inserts, regroups and scans in the north-east go on.  If they did wait, it would be
# for a buffer lock, and the test would time out.

setup
{
	CREATE FUNCTION spot(i int) RETURNS box LANGUAGE sql
	RETURN box(point(0, 0), point(i % 5, i % 7))
		+ point(hashint4(i) & 1023, hashint4(-i) & 1023);

	CREATE TABLE trees AS SELECT unnest(ARRAY['rtree', 'rstar', 'hilbert', 'rplus']) AS tree;
	CREATE TABLE shapes (tree text, id int, b box) PARTITION BY LIST (tree);
	DO $$
	DECLARE
		tree text;
	BEGIN
		FOR tree IN TABLE trees LOOP
			EXECUTE format('CREATE TABLE %1$s PARTITION OF shapes FOR VALUES IN (%1$L);
				CREATE INDEX %1$s_b ON %1$s USING rfamily (b)
				WITH (variant = %1$s, max_entries = 8)', tree);
		END LOOP;
	END $$;

	CREATE PROCEDURE add_rows(first int, last int) LANGUAGE sql AS $$
		INSERT INTO shapes SELECT tree, i, spot(i) FROM trees, generate_series(first, last) i
	$$;
	CALL add_rows(1, 2000);

	CREATE TABLE race (pause_at text);
	CREATE PROCEDURE fill_south_west(tree text) LANGUAGE sql AS $$
		SELECT set_config('rfamily.test_pause_at', pause_at, true) FROM race;
		INSERT INTO shapes SELECT tree, -i, box(point(i, i)) FROM generate_series(1, 60) i;
	$$;

	CREATE VIEW shape_now AS
	SELECT tree, pg_relation_size((tree || '_b')::regclass) AS size FROM trees;
	CREATE TABLE shape_before AS TABLE shape_now;
}

teardown
{
	DROP VIEW shape_now;
	DROP TABLE shapes, trees, race, shape_before;
	DROP ROUTINE spot, add_rows, fill_south_west;
}

session rtree
setup { LOAD 'rfamily'; }
step rtree { CALL fill_south_west('rtree'); }

session rstar
setup { LOAD 'rfamily'; }
step rstar { CALL fill_south_west('rstar'); }

session hilbert
setup { LOAD 'rfamily'; }
step hilbert { CALL fill_south_west('hilbert'); }

session rplus
setup { LOAD 'rfamily'; }
step rplus { CALL fill_south_west('rplus'); }

session other
setup
{
	SET enable_seqscan = off;
	SET enable_bitmapscan = off;
	SET jit = off;
	DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$;
}
step at_leaf	{ INSERT INTO race VALUES ('insert_holds_leaf'); }
step at_family	{ INSERT INTO race VALUES ('insert_holds_family'); }
step remember	{ DELETE FROM shape_before; INSERT INTO shape_before TABLE shape_now; }
step fill_north_east
{
	INSERT INTO shapes SELECT tree, 0, box(point(1000 + i, 1000 + i)) FROM trees, generate_series(1, 60) i;
}
step read_north_east
{
	SELECT tree, count(*), min(a.size) > min(b.size) AS leaves_split
	FROM shapes JOIN shape_now a USING (tree) JOIN shape_before b USING (tree)
	WHERE shapes.b && box '(1000,1000),(1100,1100)' AND id = 0 GROUP BY 1 ORDER BY 1;
}
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step check		{ SELECT count(rfamily_check((tree || '_b')::regclass, true)) AS sound FROM trees; }

permutation at_leaf rtree rstar hilbert rplus remember fill_north_east read_north_east resume check
permutation at_family rtree rstar hilbert rplus remember fill_north_east read_north_east resume check
