# Exclusion constraints, in each variant at once.  A check waits for an uncommitted row in its way.
# And it sees no conflict where there is none: when it has copied a dead row's entry, and VACUUM
# then hands that TID to a row with another key, or to one that the constraint leaves out.

setup
{
	CREATE TABLE trees AS SELECT unnest(ARRAY['rtree', 'rstar', 'hilbert', 'rplus']) AS tree;
	CREATE TABLE rooms (tree text, name text, b box, booked bool DEFAULT true,
		floor int DEFAULT 1, nights int4range DEFAULT '[3,5)') PARTITION BY LIST (tree);
	CREATE TABLE race (pause_at text, on_conflict text);
	INSERT INTO race VALUES ('', '');

	CREATE PROCEDURE create_rooms(predicate text, key text DEFAULT 'b WITH &&') LANGUAGE plpgsql AS $$
	DECLARE
		tree text;
	BEGIN
		FOR tree IN TABLE trees LOOP
			EXECUTE format('CREATE TABLE %1$s PARTITION OF rooms FOR VALUES IN (%1$L);
				ALTER TABLE %1$s ADD EXCLUDE USING rfamily (%3$s)
				WITH (variant = %1$s, max_entries = 8) %2$s', tree, predicate, key);
		END LOOP;
		INSERT INTO rooms SELECT t.tree, 'dead', '(1,1),(2,2)' FROM trees t;
		INSERT INTO rooms SELECT t.tree, NULL, box(point(i, 9)) FROM trees t, generate_series(1, 99) i;
		DELETE FROM rooms WHERE name = 'dead';
	END $$;

	CREATE PROCEDURE book(tree text) LANGUAGE plpgsql AS $$
	BEGIN
		PERFORM set_config('rfamily.test_pause_at', pause_at, true) FROM race;
		EXECUTE format('INSERT INTO %1$s VALUES (%1$L, ''mine'', ''(0,0),(3,3)'') %2$s',
			tree, (SELECT on_conflict FROM race));
	END $$;
}

teardown
{
	DROP TABLE rooms, trees, race;
	DROP ROUTINE create_rooms, book;
}

session rtree
setup { LOAD 'rfamily'; }
step rtree { CALL book('rtree'); }

session rstar
setup { LOAD 'rfamily'; }
step rstar { CALL book('rstar'); }

session hilbert
setup { LOAD 'rfamily'; }
step hilbert { CALL book('hilbert'); }

session rplus
setup { LOAD 'rfamily'; }
step rplus { CALL book('rplus'); }

session other
step whole		{ CALL create_rooms(''); }
step partial	{ CALL create_rooms('WHERE (booked)'); }
step columns	{ CALL create_rooms('', 'floor WITH =, name WITH <>, nights WITH &&, b WITH &&'); }
step do_nothing	{ UPDATE race SET on_conflict = 'ON CONFLICT DO NOTHING'; }

step rival		{ BEGIN; INSERT INTO rooms SELECT tree, 'rival', '(2,2),(4,4)' FROM trees; }
step near_misses
{
	BEGIN;
	INSERT INTO rooms SELECT tree, m.name, '(2,2),(4,4)', true, m.floor, m.nights::int4range
	FROM trees, (VALUES ('upstairs', 2, '[3,5)'), ('later', 1, '[5,7)'), ('mine', 1, '[3,5)'),
		('undecided', NULL, '[3,5)'), ('cancelled', 1, 'empty')) m (name, floor, nights);
}
step commit		{ COMMIT; }
step rollback	{ ROLLBACK; }

step hold
{
	UPDATE race SET pause_at = 'scan_before_row';
	DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$;
}
step vacuum		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) rooms; }
step far_heir	{ INSERT INTO rooms SELECT tree, 'heir', '(50,50),(51,51)' FROM trees RETURNING ctid; }
step exempt_heir	{ INSERT INTO rooms SELECT tree, 'heir', '(1,1),(2,2)', false FROM trees RETURNING ctid; }
step upper_heir	{ INSERT INTO rooms SELECT tree, 'heir', '(1,1),(2,2)', true, 2 FROM trees RETURNING ctid; }
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step show		{ SELECT name, count(*) FROM rooms WHERE name IS NOT NULL GROUP BY 1 ORDER BY 1; }

permutation whole rival rtree rstar hilbert rplus commit show
permutation whole rival rtree rstar hilbert rplus rollback show
permutation partial do_nothing rival rtree rstar hilbert rplus commit show
permutation partial do_nothing rival rtree rstar hilbert rplus rollback show

permutation whole hold rtree rstar hilbert rplus vacuum far_heir resume show
permutation whole do_nothing hold rtree rstar hilbert rplus vacuum far_heir resume show
permutation partial hold rtree rstar hilbert rplus vacuum exempt_heir resume show
permutation partial do_nothing hold rtree rstar hilbert rplus vacuum exempt_heir resume show

permutation columns rival rtree rstar hilbert rplus commit show
permutation columns do_nothing rival rtree rstar hilbert rplus commit show
permutation columns do_nothing rival rtree rstar hilbert rplus rollback show
permutation columns near_misses rtree rstar hilbert rplus commit show
permutation columns hold rtree rstar hilbert rplus vacuum upper_heir resume show
