# A timeout or a cancel request stops a statement in the middle, and leaves a valid index.
#
# No time is asserted.  Code without a cancel point does all of its work or none, so each test
# looks for a timeout after which only part has been done.  The server has cancel points too, so
# the error's backtrace must show that it was one of ours.
use strict;
use warnings;

use Job;
use List::Util qw(max);
use PostgreSQL::Test::Utils;
use SampleTable qw(@variants start_server);
use Test::More;

plan skip_all => 'the server cannot log backtraces' unless check_pg_config('#define HAVE_BACKTRACE_SYMBOLS 1');

my $rows = 12000;
my $max_attempts = 100;
my $node = start_server('cancel',
	settings => [ 'max_parallel_maintenance_workers = 0', "backtrace_functions = 'ProcessInterrupts'" ]);

my $leaves_read = '(rfamily_counters()).leaf_pages';
my $wal_written = "pg_current_wal_insert_lsn() - '0/0'";

# Did rfamily itself ask for the first cancel that the log has after this offset?  The innermost
# frame is in ProcessInterrupts, though perhaps in a part that has no name.
sub cancelled_by_us
{
	my ($log_offset) = @_;
	my ($backtrace) = slurp_file($node->logfile, $log_offset) =~ /BACKTRACE: *\n\t.*\n((?:\t.*\n)+)/;
	my ($caller) = grep { !/[(](?:ProcessInterrupts|vacuum_delay_point)[+]/ } split /\n/, $backtrace // '';

	return ($caller // '') =~ m{/rfamily[.]so[(]} ? 1 : 0;
}

# How far a statement moves a meter within a timeout, and whether we stopped it.
sub attempt
{
	my ($meter, $setup, $statement, $timeout) = @_;
	my $log_offset = -s $node->logfile;
	my (undef, $output, $errors) = $node->psql('postgres', <<"SQL", on_error_stop => 0);
\\set ON_ERROR_ROLLBACK on
$setup
SELECT $meter AS before \\gset
SET statement_timeout = $timeout;
$statement
\\warn :SQLSTATE
SET statement_timeout = 0;
SET statement_timeout = 0;
SELECT 'moved', $meter - :before;
SQL

	# On a slow machine the timeout can hit the statements that follow, too.
	die $errors if $errors =~ /ERROR:  (?!canceling statement due to statement timeout|current transaction is aborted)/;
	return (($output =~ /^moved\|(\d+)$/m)[0] // 0, $errors =~ /^57014$/m && cancelled_by_us($log_offset));
}

sub stops_midway
{
	my ($title, @work) = @_;
	my ($whole) = attempt(@work, 0);
	my $timeout = 4;

	for (1 .. $max_attempts)
	{
		my ($moved, $stopped) = attempt(@work, int $timeout);
		my $share = $moved / $whole;

		return pass($title) if $stopped && $share > 0.02 && $share < 0.9;
		$timeout = max(1, $timeout * ($share < 0.5 ? 1.4 : 0.6));
	}
	return fail($title);
}

# Between two rows the server checks as well, and few timeouts would come to us first.  So here the
# request comes from the index's predicate, just before we get a row.
$node->safe_psql('postgres', <<'SQL');
CREATE FUNCTION cancel(int) RETURNS bool IMMUTABLE LANGUAGE internal AS 'pg_cancel_backend';
CREATE FUNCTION own_pid() RETURNS int IMMUTABLE LANGUAGE internal AS 'pg_backend_pid';
SQL

sub stops_at_row
{
	my ($title, $table, $id, $build, $statement) = @_;
	my $create = $table->create_index($build) =~ s/;/ WHERE id <> $id OR cancel(own_pid() + id - $id);/r;
	my $log_offset = -s $node->logfile;
	my (undef, undef, $errors) = $node->psql('postgres', "BEGIN; DROP INDEX $table->{index}; $create $statement");

	return ok($errors =~ /due to user request/ && cancelled_by_us($log_offset), $title);
}

for my $table (map { SampleTable->new($_, $_) } @variants)
{
	my $name = $table->{name};
	my $everywhere = $table->within('(0,0),(2000,2000)');
	my $without_index = "BEGIN; DROP INDEX $table->{index};";

	# No row reaches the executor, whose own cancel points would hide the lack of ours.
	my $all_deleted = "BEGIN; DELETE FROM $name; SET enable_seqscan = off; SET enable_bitmapscan = off;";

	$node->safe_psql('postgres', $table->create_table . $table->insert(1, $rows) . $table->create_index);
	stops_midway("$name: bitmap scan", $leaves_read, 'SET enable_seqscan = off; SET enable_indexscan = off;',
		"SELECT count(id) FROM $name WHERE $everywhere;");
	stops_midway("$name: index-only scan", $leaves_read, $all_deleted, "SELECT k FROM $name WHERE $everywhere;");
	stops_midway("$name: ordered scan", $leaves_read, $all_deleted, "SELECT k FROM $name ORDER BY k <-> point '(0,0)';");
	stops_midway("$name: packing", $wal_written, $without_index, $table->create_index('pack'));
	stops_at_row("$name: build by insertion", $table, 500, 'insert', '');
	stops_at_row("$name: insert", $table, 20010, 'pack', $table->insert(20001, 20020));
	stops_midway("$name: long insert", "pg_stat_get_xact_tuples_inserted('$name'::regclass)",
		'BEGIN;', $table->insert(-1000, -1));
	$table->is_sound($node, 'sound after all that');

	$node->safe_psql('postgres', "VACUUM $name");
	stops_midway("$name: VACUUM", $leaves_read, "DELETE FROM $name WHERE id IN (SELECT id FROM $name LIMIT 100);",
		"VACUUM (INDEX_CLEANUP on) $name;");
	$table->is_sound($node, 'sound after a part of a VACUUM');
}

# One leaf, whose points lie along the edge of a large polygon.  One in ten is in the polygon, so
# without a cancel point before each call of the operator, the executor would be the one to stop.
$node->safe_psql('postgres', <<'SQL');
CREATE TABLE wheel AS SELECT polygon(50000, circle '<(0,0),100>') AS rim;
CREATE TABLE specks AS
SELECT point(cosd(30 + i / 5.0), sind(30 + i / 5.0)) * point(CASE WHEN i % 10 = 0 THEN 99.99 ELSE 100.01 END, 0) AS p
FROM generate_series(1, 150) i;
CREATE INDEX specks_index ON specks USING rfamily (p);
VACUUM specks;
SQL
is($node->safe_psql('postgres', "SELECT leaf_pages FROM rfamily_info('specks_index')"), 1, 'the specks are in one leaf');
stops_midway(
	'a slow operator, within a leaf',
	"pg_stat_get_xact_tuples_returned('specks_index'::regclass)",
	'BEGIN; SET enable_seqscan = off; SET enable_bitmapscan = off; SET rfamily.enable_shapes = off;',
	'SELECT p FROM specks WHERE p <@ (TABLE wheel);');

# With several columns, the scan itself measures rows that tie by each further ORDER BY key.  The
# index's expression counts the measurements, and asks for the cancel when it comes to 0.
my $counted = "(CASE WHEN tick(('ticks'::regclass::oid::int8 + id - id)::oid) <> 0 OR cancel(own_pid() + id - id) THEN c END)";
$node->safe_psql('postgres', <<"SQL");
CREATE SEQUENCE ticks MINVALUE -100 START 1;
CREATE FUNCTION tick(oid) RETURNS bigint IMMUTABLE LANGUAGE internal AS 'nextval_oid';
CREATE TABLE rings AS SELECT id, circle '<(0,0),1>' AS c FROM generate_series(1, 2) id;
CREATE INDEX ON rings USING rfamily ($counted, id);
SQL
my $by_four_keys = join ', ', map { "$counted <-> point '(9,$_)'" } 1 .. 4;

for my $measurements (1 .. 6)
{
	my (undef, $output, $errors) = $node->psql('postgres', <<"SQL", on_error_stop => 0);
SET enable_seqscan = off;
SELECT setval('ticks', -$measurements) \\gset
SELECT id FROM rings ORDER BY $by_four_keys;
SELECT currval('ticks');
SQL
	like("$output $errors", qr/^0 .*due to user request/, "an ordered scan stops at measurement $measurements");
}

# At 100 ms a page this VACUUM would take minutes.  The table is all-visible but for one page.
my $slow = SampleTable->new('rstar', 'rstar');
$node->safe_psql('postgres', 'VACUUM rstar; DELETE FROM rstar WHERE id = 11999');
my $vacuum = Job->start($node, 'SET vacuum_cost_delay = 25; SET vacuum_cost_limit = 1; VACUUM (INDEX_CLEANUP on) rstar;');
my $pid = $vacuum->backend_pid;

ok( $node->poll_query_until(
		'postgres', <<"SQL"), 'VACUUM honours the cost delay inside the index');
SELECT wait_event = 'VacuumDelay' AND phase = 'vacuuming indexes'
FROM pg_stat_activity JOIN pg_stat_progress_vacuum USING (pid) WHERE pid = $pid
SQL
$node->safe_psql('postgres', "SELECT pg_cancel_backend($pid)");
like($vacuum->finish, qr/due to user request.*while vacuuming index "rstar_index"/s, 'and can be cancelled there');
$slow->is_sound($node, 'sound after that');

$node->stop;
done_testing();
