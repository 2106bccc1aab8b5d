# A standby's old snapshot still finds the rows whose entries the primary has marked dead, and is
# cancelled before the primary's inserts remove them.  Without either guard it misses rows.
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
	$session->query_safe("BEGIN ISOLATION LEVEL REPEATABLE READ; $count");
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

($session, $table, $count) = outdated_session('rstar');
$primary->stop;
$standby->promote;
is(overflow($standby, $table, 'nothing'), 55, 'after promotion, marked entries stay for an old snapshot');
is($session->query_safe($count), 45, 'which still finds their rows');
$session->quit;

unlike(slurp_file($standby->logfile), qr/inconsistent page/, 'replay made the same pages');

done_testing;
