# An insert holds no lock between its descents.  Here one stops at such a place in each variant,
# while others undo what it has prepared: VACUUM tightens the boxes that it enlarged, or frees the
# whole tree; inserts split its leaf and its ancestors.  Its row must be found all the same.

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
	CALL add_rows(1, 200);

	-- VACUUM leaves the boxes alone if it has nothing to remove.
	DELETE FROM shapes WHERE id = 1;

	CREATE TABLE race (pause_at text, is_over bool);

	-- Each row lies further out than any before, and none follows the overtaken one to cover up.
	CREATE PROCEDURE insert_until_overtaken(tree text) LANGUAGE plpgsql AS $$
	BEGIN
		PERFORM set_config('rfamily.test_pause_at', pause_at, true) FROM race;
		FOR i IN 1 .. 1000 LOOP
			INSERT INTO shapes VALUES (tree, -i,
				box(point(0, 0), point(1, 90)) + point(1030 + 30 * i, hashint4(i) & 511));
			EXIT WHEN is_over FROM race;
		END LOOP;
	END $$;

	CREATE VIEW shape_now AS
	SELECT tree, height, retired_pages,
		(SELECT max((mbr[0])[0]) FROM rfamily_nodes((tree || '_b')::regclass)) AS reach
	FROM trees, rfamily_info((tree || '_b')::regclass);
	CREATE TABLE shape_before AS TABLE shape_now;
	CREATE VIEW changes AS
	SELECT a.reach < b.reach AS tightened, a.retired_pages > b.retired_pages AS retired,
		a.height - b.height AS growth
	FROM shape_now a JOIN shape_before b USING (tree);

	CREATE FUNCTION late_rows_found() RETURNS bigint LANGUAGE plpgsql SET enable_seqscan = off AS $$
	DECLARE
		query text := 'SELECT id FROM %s WHERE b ~= %L AND id = %s';
		found_once bigint := 0;
		plan text;
		n bigint;
		s shapes;
	BEGIN
		FOR s IN SELECT * FROM shapes WHERE id < 0 LOOP
			EXECUTE 'EXPLAIN ' || format(query, s.tree, s.b, s.id) INTO plan;
			EXECUTE format(query, s.tree, s.b, s.id);
			GET DIAGNOSTICS n = ROW_COUNT;
			found_once := found_once + (n = 1 AND plan ~ '^(Index|Bitmap Heap) Scan')::int;
		END LOOP;
		RETURN found_once;
	END $$;
}

teardown
{
	DROP VIEW changes, shape_now;
	DROP TABLE shapes, trees, race, shape_before;
	DROP ROUTINE spot, add_rows, insert_until_overtaken, late_rows_found;
}

session rtree
setup { LOAD 'rfamily'; }
step rtree { CALL insert_until_overtaken('rtree'); }

session rstar
setup { LOAD 'rfamily'; }
step rstar { CALL insert_until_overtaken('rstar'); }

session hilbert
setup { LOAD 'rfamily'; }
step hilbert { CALL insert_until_overtaken('hilbert'); }

session rplus
setup { LOAD 'rfamily'; }
step rplus { CALL insert_until_overtaken('rplus'); }

session other
setup { SET jit = off; DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step at_root_lock	{ INSERT INTO race VALUES ('insert_upgrades_root', false); }
step at_full_leaf	{ INSERT INTO race VALUES ('insert_found_leaf_full', false); }
step at_full_parent	{ INSERT INTO race VALUES ('insert_found_parent_full', false); }
step at_copies		{ INSERT INTO race VALUES ('insert_prepared_copies', false); }

step delete_all	{ DELETE FROM shapes; }
step remember	{ DELETE FROM shape_before; INSERT INTO shape_before TABLE shape_now; }
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) shapes; }
step crowd
{
	INSERT INTO shapes SELECT tree, i, spot(i) + point(700, 0) FROM trees, generate_series(201, 1800) i;
}
step tightened	{ SELECT count(*) AS trees FROM changes WHERE tightened; }
step unlinked	{ SELECT count(*) AS trees FROM changes WHERE retired; }
step lowered	{ SELECT count(*) AS trees FROM changes WHERE growth < 0; }
step raised		{ SELECT count(*) AS trees FROM changes WHERE growth > 0 AND retired; }
step end_race	{ UPDATE race SET is_over = true; }
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step verdict
{
	SELECT late_rows_found() = count(*) AS all_found,
		(SELECT count(rfamily_check((tree || '_b')::regclass, true)) FROM trees) AS sound
	FROM shapes WHERE id < 0;
}

permutation at_root_lock delete_all rtree rstar hilbert rplus remember vacuum lowered end_race resume verdict
permutation at_root_lock rtree rstar hilbert rplus remember crowd raised end_race resume verdict

permutation at_full_leaf rtree rstar hilbert rplus remember vacuum tightened end_race resume verdict
permutation at_full_leaf delete_all rtree rstar hilbert rplus remember vacuum unlinked end_race resume verdict
permutation at_full_leaf rtree rstar hilbert rplus remember crowd raised end_race resume verdict

permutation at_full_parent rtree rstar hilbert rplus remember vacuum tightened end_race resume verdict
permutation at_full_parent delete_all rtree rstar hilbert rplus remember vacuum unlinked end_race resume verdict
permutation at_full_parent rtree rstar hilbert rplus remember crowd raised end_race resume verdict

permutation at_copies rplus remember vacuum tightened end_race resume verdict
permutation at_copies delete_all rplus remember vacuum lowered end_race resume verdict
permutation at_copies rplus remember crowd raised end_race resume verdict
