# A standby's old snapshot still finds the rows whose entries the primary has marked dead, and is
# cancelled before the primary's inserts remove them.  Without either guard it misses rows.
# The snapshot can outlive a promotion, and pass to other processes.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use SampleTable qw(@variants replay_all start_server);
use Test::More;

my $primary = start_server('primary',
	settings => [ 'wal_level = replica', 'max_wal_senders = 4', 'wal_consistency_checking = generic' ]);
$primary->backup('base');

my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', "hot_standby_feedback = off\nmax_standby_streaming_delay = 10ms");
$standby->start;

my $tables = 0;

# Returns a session on the standby that can still see 40 rows whose entries are marked.  Their heap
# page has room, so nothing prunes it, which would cancel the session by itself.
sub outdated_session
{
	my ($variant) = @_;
	my $table = 'spots' . ++$tables;
	my $count = "SELECT cardinality(rows_by('Index Scan', 'SELECT id FROM $table WHERE p IS NOT NULL'))";

	$primary->safe_psql(
		'postgres', qq{
		CREATE TABLE $table (id int, p point);
		CREATE INDEX ON $table USING rfamily (p) WITH (variant = $variant, max_entries = 48);
		INSERT INTO $table SELECT i, place_of(i) FROM generate_series(1, 45) i});
	replay_all($primary, $standby);

	my $session = $standby->background_psql('postgres', on_error_stop => 0);
	$session->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
	$primary->safe_psql('postgres', "DELETE FROM $table WHERE id > 5; $count");
	replay_all($primary, $standby);
	return ($session, $table, $count);
}

sub overflow
{
	my ($node, $table, $broken) = @_;

	return $node->safe_psql(
		'postgres', qq{
		SET rfamily.test_break = $broken;
		INSERT INTO $table SELECT i, place_of(i) FROM generate_series(101, 110) i;
		SELECT sum(entries) FROM rfamily_nodes('${table}_p_idx') WHERE level = 0});
}

for my $variant (@variants)
{
	my ($session, $table, $count) = outdated_session($variant);
	my $offset = -s $standby->logfile;

	is($session->query_safe($count), 45, "$variant: the old snapshot finds rows that are marked");
	is(overflow($primary, $table, 'nothing'), 15, "$variant: an insert removes them");
	replay_all($primary, $standby);
	like(slurp_file($standby->logfile, $offset), qr/conflict with recovery/, "$variant: and cancels it");
	$session->{run}->kill_kill;
	is($standby->safe_psql('postgres', "SELECT rfamily_check('${table}_p_idx', true); $count"),
		"\n15", "$variant: a new snapshot is right");
}

my ($session, $table, $count) = outdated_session('rstar');
is($session->query_safe("SET rfamily.test_break = standby_ignores_marks; $count"),
	5, 'a standby that heeded the marks would miss rows');
$session->query_safe('RESET rfamily.test_break');
overflow($primary, $table, 'removal_conflict');
replay_all($primary, $standby);
is($session->query_safe($count), 5, 'so would one that was not told of their removal');
$session->quit;

my ($clustered_session, $clustered) = outdated_session('rstar');
($session, $table, $count) = outdated_session('rstar');
my $exported = $session->query_safe('SELECT pg_export_snapshot()');
$primary->stop;
$standby->promote;

# A worker's transaction and an importer's begin after the promotion.  Only their snapshot is older.
my $window = "FROM $table WHERE p <@ box '(0,0),(1000,1000)'";
my %scans = (
	'Index Scan' => "SELECT id $window",
	'Index Only Scan' => "SELECT p $window",
	'Bitmap Index Scan' => "SELECT id $window",
	'Index Scan.*Order By' => "SELECT id FROM $table ORDER BY p <-> point '(0,0)'");
my $import = "BEGIN ISOLATION LEVEL REPEATABLE READ; SET TRANSACTION SNAPSHOT '$exported'";

for my $node (sort keys %scans)
{
	is( $standby->safe_psql(
			'postgres', "$import; SELECT cardinality(rows_by('$node', \$\$$scans{$node}\$\$))"),
		45,
		"after promotion, an imported snapshot finds marked rows by $node");
}
like(
	$standby->safe_psql(
		'postgres', "$import; SET enable_seqscan = off; EXPLAIN SELECT count(*) $window; SELECT count(*) $window"),
	qr/Custom Scan.*\n45\z/s,
	'and counts them');

my $in_worker = $standby->safe_psql('postgres', q{SELECT name FROM pg_settings WHERE name ~ '^(force_parallel_mode|debug_parallel_query)$'});
like(
	$session->query_safe(
		qq{SET $in_worker = on; SET max_parallel_workers_per_gather = 1; SET enable_seqscan = off;
		EXPLAIN (ANALYZE) SELECT id $window}),
	qr/^Gather .*\(actual [^)]*rows=45\b.*Workers Launched: 1.*Index Scan/s,
	'so does a parallel worker');
$session->query_safe('RESET ALL');

# CLUSTER must copy every row that anyone can see, whatever its own snapshot is.
$standby->safe_psql('postgres', "CLUSTER $clustered USING ${clustered}_p_idx");
is($clustered_session->query_safe("SELECT count(*) FROM $clustered"), 45, 'CLUSTER keeps them');
$clustered_session->quit;

is(overflow($standby, $table, 'nothing'), 55, 'after promotion, marked entries stay for an old snapshot');
is($session->query_safe($count), 45, 'which still finds their rows');
$session->quit;

unlike(slurp_file($standby->logfile), qr/inconsistent page/, 'replay made the same pages');

done_testing;
