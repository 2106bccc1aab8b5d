# Writers, VACUUM and readers at once on one table, under pgbench.
#
# The table is a SampleTable.  Its rows wander across the plane, so that branches fill at one end
# and empty at the other, and bursts of inserts that are rolled back make the root rise and fall.  A
# reader compares a slow index scan with a sequential scan under the same snapshot, and logs how
# often it had to read a page again.  In a settled table most rows stay as they are, on all-visible
# pages, and the others move about among them.
package Stress;

use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use SampleTable qw($soak);
use Test::More;

my $functions = <<'SQL';
CREATE SEQUENCE clock;

-- The cloud of rows moves on by its own width in 200 ticks.
CREATE FUNCTION drift(tick bigint) RETURNS point IMMUTABLE RETURN point(5 * tick, 0);

-- Keeps a scan waiting at one row in about so many, with no lock held.
CREATE FUNCTION dawdle(label int, one_in int) RETURNS int STRICT PARALLEL SAFE COST 1
LANGUAGE plpgsql AS $$
BEGIN
    IF label % one_in = 0 THEN
        PERFORM pg_sleep(0.001);
    END IF;
    RETURN label;
END $$;

CREATE FUNCTION plan_for(node text) RETURNS void LANGUAGE sql AS $$
    SELECT set_config('enable_seqscan', (node = 'Seq Scan')::text, true),
           set_config('enable_sort', (node = 'Seq Scan')::text, true),
           set_config('enable_indexscan', (node ~ '^(Parallel )?Index')::text, true),
           set_config('enable_bitmapscan', (node ~ '^Bitmap')::text, true),
           set_config('max_parallel_workers_per_gather', (2 * (node ~ '^Parallel')::int)::text, true)
$$;

-- A query gives a label and a distance for each row.  STABLE, so that both scans have one snapshot.
CREATE FUNCTION compare_slowly(kind text, node text, query text, one_in int) RETURNS void
STABLE LANGUAGE plpgsql
SET parallel_setup_cost = 0 SET parallel_tuple_cost = 0 SET cpu_tuple_cost = 100
SET min_parallel_table_scan_size = 0 SET min_parallel_index_scan_size = 0 AS $$
DECLARE
    -- DISTINCT comes in a step of its own, or the planner might sort the rows as they leave the scan.
    summary text := 'SELECT totals.*, md5(distances::text)
        FROM (SELECT array_agg(%s), array_agg(distance) FROM (%s) q (label, distance)) a (labels, distances),
             LATERAL (SELECT count(*), count(DISTINCT l) AS kinds, sum(l) FROM unnest(labels) l) totals';
    before bigint := (rfamily_counters()).rereads;
    slow text := format(summary, format('dawdle(label, %s)', one_in), query);
    got record;
    due record;
BEGIN
    PERFORM plan_for(node);
    ASSERT plan_of(slow) ~ ('->  ' || node), format('no %s for %s', node, slow);
    EXECUTE slow INTO got;
    PERFORM plan_for('Seq Scan');
    EXECUTE format(summary, 'label', query) INTO due;
    ASSERT got = due, format('%s gave %s instead of %s for %s', node, got, due, query);
    RAISE LOG 'compared % with % rereads', kind, (rfamily_counters()).rereads - before;
END $$;

-- Nothing keeps a count waiting, so it is run many times.
CREATE FUNCTION compare_counts(query text) RETURNS void STABLE LANGUAGE plpgsql AS $$
DECLARE
    often text := format('SELECT array_agg(DISTINCT (%s AND n > 0)) FROM generate_series(1, 30) n', query);
    before bigint := (rfamily_counters()).rereads;
    got bigint[];
    due bigint;
BEGIN
    PERFORM plan_for('Index Scan');
    ASSERT plan_of(often) ~ 'rfamily count', format('no count node for %s', often);
    EXECUTE often INTO got;
    PERFORM plan_for('Seq Scan');
    EXECUTE query INTO due;
    ASSERT got = ARRAY[due], format('the counts were %s instead of %s for %s', got, due, query);
    RAISE LOG 'compared count with % rereads', (rfamily_counters()).rereads - before;
END $$;

CREATE FUNCTION plan_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    line text;
    plan text;
BEGIN
    FOR line IN EXECUTE 'EXPLAIN (COSTS off) ' || query LOOP
        plan := concat(plan, line);
    END LOOP;
    RETURN plan;
END $$;
SQL

# How many rounds a test may need to see what it waits for, and how many it runs in any case.
my $max_rounds = 200;
my $min_rounds = $soak ? 6 : 1;

my $folder;
my $seed = $ENV{RFAMILY_SEED} // 1;

sub create_functions
{
	my ($node) = @_;

	return $node->safe_psql('postgres', $functions);
}

# Creates and fills the table, which will always have this many committed rows.
sub new
{
	my ($class, $node, $table, $rows, %details) = @_;

	$node->safe_psql('postgres',
		    "ALTER SEQUENCE clock RESTART;\n"
		  . $table->create_table
		  . $table->insert(1, $rows)
		  . "ALTER TABLE $table->{name} SET (vacuum_truncate = off, vacuum_index_cleanup = on);\n"
		  . $table->create_index);
	return bless { table => $table, rows => $rows, %details }, $class;
}

# The methods that follow give pgbench scripts, as pairs of a weight and a text.

# No two clients update the same row, so any deadlock would be the index's.
sub writers
{
	my ($self, $clients) = @_;
	my $name = $self->{table}{name};
	my $slices = 3 * $clients;
	my $tick = $self->{settled} ? 0 : "(SELECT nextval('clock'))";
	my $key = $self->{table}->key("key_of(:salt + id) + drift($tick)");
	my $movable = $self->{settled} ? $self->{rows} / 4 : $self->{rows};
	my $salt = "\\set salt random(1, 1000000000)\n";

	return (
		[
			12, "$salt\\set slice :client_id + $clients * random(0, 2)
			UPDATE $name SET k = $key, note = note_of(:salt + id)
			WHERE id % $slices = :slice AND id <= $movable;"
		],
		[
			2, "${salt}BEGIN;
			INSERT INTO $name SELECT -id, $key, note_of(id) FROM generate_series(1, 150) id;
			ROLLBACK;"
		],
		[ 2, "VACUUM (SKIP_LOCKED) $name;" ],

		# Only where a leaf's image is due does VACUUM move its rows to a free page.
		[ 2, "CHECKPOINT;\nVACUUM (SKIP_LOCKED) $name;" ]);
}

sub readers
{
	my ($self) = @_;
	my $table = $self->{table};
	my $name = $table->{name};
	my $stored = $table->{include} ? 'hashtext(concat(k, id, note))' : 'hashtext(k::text)';

	# xmin takes a scan to the table.  PostgreSQL 18 loses the ctid of a row that it has reordered.
	my $whole = 'hashtext(concat(xmin, id, k))';
	my $band = $table->within('(-1000,100),(1000000,800)');
	my $distance = $table->distance(300, 400);
	my $only = $table->{type} eq 'circle' ? 'Index Scan' : 'Index Only Scan';
	my $one_in = int($self->{rows} / 12);
	my $count = "SELECT compare_counts(\$\$SELECT count(*) FROM $name WHERE $band\$\$);";

	return [ 8, $count ] if $self->{settled};

	my @scans = (
		[ 'window', 'Index Scan', "SELECT $whole, 0 FROM $name WHERE $band" ],
		[ 'window', $only, "SELECT $stored, 0 FROM $name WHERE k IS NOT NULL" ],
		[ 'window', 'Index Scan', "SELECT $whole, 0 FROM $name WHERE k IS NULL" ],
		[ 'bitmap', 'Bitmap Index Scan', "SELECT $whole, 0 FROM $name WHERE $band" ],
		[ 'parallel', 'Parallel Index', "SELECT $whole, 0 FROM $name WHERE k IS NOT NULL" ],
		[ 'ordered', 'Index Scan', "SELECT $whole, $distance FROM $name ORDER BY 2" ],
		[ 'ordered', $only, "SELECT $stored, $distance FROM $name WHERE $band ORDER BY 2" ]);

	return (
		(map { [ 1, "SELECT compare_slowly('$_->[0]', '$_->[1]', \$\$$_->[2]\$\$, $one_in);" ] } @scans),
		[ 1, $count ],
		[ 1, "SELECT rfamily_check('$table->{index}', true);" ]);
}

# Starts pgbench, each time with the next seed.  Returns a function that waits for it and gives the
# errors that it reported.  Serialization failures and deadlocks are among them.
sub start_pgbench
{
	my ($node, $clients, $transactions, @scripts) = @_;
	my $prefix = ($folder //= PostgreSQL::Test::Utils::tempdir()) . '/' . ++$seed;
	my @command = (
		$node->installed_command('pgbench'), '--no-vacuum', '--verbose-errors',
		"--client=$clients", "--transactions=$transactions", "--random-seed=$seed");

	for my $i (0 .. $#scripts)
	{
		append_to_file("$prefix-$i.sql", "$scripts[$i][1]\n");
		push @command, "--file=$prefix-$i.sql\@$scripts[$i][0]";
	}
	my $process = IPC::Run::start(
		[ @command, $node->connstr('postgres') . " options='-c client_min_messages=error'" ],
		'<', \undef, '>&', "$prefix.out",
		IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default));

	return sub {
		my $succeeded = $process->finish;
		my $output = slurp_file("$prefix.out");
		my @errors = $output =~ /((?:ERROR|FATAL|PANIC): .*)/g;

		return $succeeded || @errors ? @errors : "pgbench failed: $output";
	};
}

# Repeats a round, which returns errors, until there are some, or until the node's readers have
# finished each kind of scan, and have read pages again in window scans and in ordered ones.
# A settled table has only counts, which must have done so.
sub run_rounds
{
	my ($self, $node, $round) = @_;
	my @kinds = $self->{settled} ? qw(count) : qw(window bitmap parallel ordered);
	my @overtaken = $self->{settled} ? qw(count) : qw(window ordered);
	my $offset = -s $node->logfile;

	for my $count (1 .. $max_rounds)
	{
		my @errors = $round->();
		my $log = slurp_file($node->logfile, $offset);
		my %rereads;

		return @errors if @errors;
		$rereads{$1} += $2 while $log =~ /LOG:  compared (\w+) with (\d+) rereads/g;
		next if $count < $min_rounds || grep { !exists $rereads{$_} } @kinds;
		next if grep { !$rereads{$_} } @overtaken;

		note "$count rounds; rereads: ", join ', ', map { "$_ $rereads{$_}" } sort keys %rereads;
		return;
	}
	return 'the readers were never overtaken';
}

# Everything on one server.
sub run
{
	my ($self, $node) = @_;

	return $self->run_rounds($node,
		sub { start_pgbench($node, 5, 30, $self->writers(5), $self->readers)->() });
}

# Two tests: no errors, and afterwards a sound index of a table that has its rows.
sub went_well
{
	my ($self, $node, $title, @errors) = @_;
	my $table = $self->{table};
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	is(join("\n", @errors), '', "$table->{name}: $title");
	return $table->is_sound($node, 'sound afterwards',
		"DO \$\$ BEGIN ASSERT count(*) = $self->{rows} FROM $table->{name}; END \$\$;\n");
}

1;
