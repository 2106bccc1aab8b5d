# VACUUM stops in each variant while inserts regroup the leaves and split the inner nodes that it has
# listed.  No dead entry may get behind it.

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
	CALL add_rows(1, 600);
	DELETE FROM shapes WHERE id % 3 > 0;

	CREATE TABLE race (pause_at text, broken text);
	CREATE TABLE rereads (tree text, n bigint);

	CREATE PROCEDURE get_ready(which text) LANGUAGE sql AS $$
		SELECT set_config('rfamily.test_pause_at', pause_at, false),
			set_config('rfamily.test_break', broken, false) FROM race;
		INSERT INTO rereads SELECT which, -rereads FROM rfamily_counters();
	$$;
	CREATE PROCEDURE report(which text) LANGUAGE sql AS $$
		UPDATE rereads SET n = n + (rfamily_counters()).rereads WHERE tree = which;
	$$;

	-- A bitmap index scan counts the entries themselves, whatever has become of their rows.
	CREATE FUNCTION entries(tree text) RETURNS numeric LANGUAGE plpgsql
	SET enable_seqscan = off SET enable_indexscan = off AS $$
	DECLARE
		plan jsonb;
	BEGIN
		EXECUTE format('EXPLAIN (ANALYZE, FORMAT json) SELECT id FROM %s WHERE
			b && box ''(0,0),(2000,2000)''', tree) INTO plan;
		RETURN jsonb_path_query_first(plan,
			'$[0].Plan.Plans[0] ? (@."Node Type" == "Bitmap Index Scan")."Actual Rows"');
	END $$;

	CREATE VIEW verdicts AS
	SELECT tree, n > 0 AS reread, entries(tree) - (SELECT count(*) FROM shapes s WHERE s.tree = r.tree)
		AS dead_entries
	FROM rereads r;
}

teardown
{
	DROP VIEW verdicts;
	DROP TABLE shapes, trees, race, rereads;
	DROP ROUTINE spot, add_rows, get_ready, report, entries;
}

session rtree
setup { LOAD 'rfamily'; }
step ready_rtree	{ CALL get_ready('rtree'); }
step rtree		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) rtree; }
step done_rtree	{ CALL report('rtree'); }

session rstar
setup { LOAD 'rfamily'; }
step ready_rstar	{ CALL get_ready('rstar'); }
step rstar		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) rstar; }
step done_rstar	{ CALL report('rstar'); }

session hilbert
setup { LOAD 'rfamily'; }
step ready_hilbert	{ CALL get_ready('hilbert'); }
step hilbert		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) hilbert; }
step done_hilbert	{ CALL report('hilbert'); }

session rplus
setup { LOAD 'rfamily'; }
step ready_rplus	{ CALL get_ready('rplus'); }
step rplus		{ VACUUM (INDEX_CLEANUP on, TRUNCATE off) rplus; }
step done_rplus	{ CALL report('rplus'); }

session other
setup { SET jit = off; DO $$ BEGIN PERFORM pg_advisory_lock(1); END $$; }
step between_leaves		{ INSERT INTO race VALUES ('walk_between_leaves', 'nothing'); }
step before_inner		{ INSERT INTO race VALUES ('walk_before_inner', 'nothing'); }
step before_condense	{ INSERT INTO race VALUES ('vacuum_before_condense', 'nothing'); }
step no_epoch_check		{ UPDATE race SET broken = 'epoch_check'; }
step crowd		{ CALL add_rows(601, 2000); }
step resume		{ DO $$ BEGIN PERFORM pg_advisory_unlock(1); END $$; }
step settle		{ }
step verdict
{
	SELECT tree, dead_entries::int, retired_pages > 0 AS retired,
		rfamily_check((tree || '_b')::regclass, true) IS NOT NULL AS sound
	FROM verdicts, rfamily_info((tree || '_b')::regclass) ORDER BY 1;
}
step reread		{ SELECT count(*) AS trees FROM verdicts WHERE reread; }
step caught		{ SELECT bool_or(dead_entries > 0) AS caught FROM verdicts; }

# The four may briefly wait for each other's ordinary locks; the markers fix the order of output.
permutation between_leaves ready_rtree ready_rstar ready_hilbert ready_rplus
	rtree rstar(rtree) hilbert(rstar) rplus(hilbert) crowd resume(rplus) settle
	done_rtree done_rstar done_hilbert done_rplus reread verdict
permutation before_inner ready_rtree ready_rstar ready_hilbert ready_rplus
	rtree rstar(rtree) hilbert(rstar) rplus(hilbert) crowd resume(rplus) settle
	done_rtree done_rstar done_hilbert done_rplus verdict
permutation before_condense ready_rtree ready_rstar ready_hilbert ready_rplus
	rtree rstar(rtree) hilbert(rstar) rplus(hilbert) crowd resume(rplus) settle
	done_rtree done_rstar done_hilbert done_rplus verdict

# The test notices when the epoch check is missing.
permutation between_leaves no_epoch_check ready_rtree ready_rstar ready_hilbert ready_rplus
	rtree rstar(rtree) hilbert(rstar) rplus(hilbert) crowd resume(rplus) settle
	done_rtree done_rstar done_hilbert done_rplus caught
