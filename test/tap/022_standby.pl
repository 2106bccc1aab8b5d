# The stress test with its readers on a streaming standby, which compares each page that it replays
# with the primary's.  With feedback no scan fails.  Without, one may be cancelled, but is never
# wrong.  At last the standby is promoted, and written to.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use SampleTable qw(@variants replay_all start_server);
use Stress;
use Test::More;

my $primary = start_server(
	'primary',
	settings => [
		'wal_level = replica', 'max_wal_senders = 4', 'max_wal_size = 256MB',
		'shared_buffers = 32MB', 'wal_consistency_checking = generic'
	]);
Stress::create_functions($primary);
$primary->safe_psql('postgres', "SELECT pg_create_physical_replication_slot('standby', true)");
$primary->backup('base');

my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', 'primary_slot_name = standby');
$standby->start;

sub set_feedback
{
	my ($on, $delay) = @_;

	$standby->append_conf('postgresql.conf',
		"hot_standby_feedback = $on\nmax_standby_streaming_delay = $delay");
	$standby->restart;
	return $primary->poll_query_until('postgres',
		"SELECT active AND (xmin IS NOT NULL) = '$on' FROM pg_replication_slots")
	  || die 'the feedback did not change';
}

# Writes on the primary for as long as the standby reads.
sub round
{
	my ($stress) = @_;

	replay_all($primary, $standby);
	my $writers = Stress::start_pgbench($primary, 2, 25, $stress->writers(2));
	my $readers = Stress::start_pgbench($standby, 3, 10, $stress->readers);

	return ($writers->(), $readers->());
}

sub sorted_lines
{
	my ($text) = @_;

	return join "\n", sort split /\n/, $text;
}

# A cursor on the standby stands still while the primary splits its inner nodes, and then reuses
# them if it may.  The inserts are rolled back, so that replay sees no conflict in the table itself.
sub overtake_cursor
{
	my ($name, $variant, $clause) = @_;
	my $table = SampleTable->new($name, $variant);
	my $burst = 'BEGIN;' . $table->insert(301, 900) . "ROLLBACK; VACUUM (TRUNCATE off) $name;";

	# Later rows must keep off the heap page that the cursor pins, or replay would wait to prune it.
	$primary->safe_psql('postgres',
		    $table->create
		  . $table->insert(1, 300)
		  . "ALTER TABLE $name SET (fillfactor = 10); VACUUM (FREEZE) $name;");
	replay_all($primary, $standby);

	my $session = $standby->background_psql('postgres', on_error_stop => 0);
	my $rows = $session->query_safe(
		"SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off; BEGIN;
		DECLARE c CURSOR FOR SELECT k FROM $name $clause; FETCH 1 FROM c;");
	$primary->safe_psql('postgres', $burst x 3);
	replay_all($primary, $standby);
	$rows .= "\n" . $session->query('FETCH ALL FROM c;');

	my $errors = $session->{stderr};
	my $due = $primary->safe_psql('postgres',
		"SET enable_indexscan = off; SET enable_bitmapscan = off; SELECT k FROM $name $clause");
	$session->quit;
	return $errors || (sorted_lines($rows) eq sorted_lines($due) ? 'right' : 'wrong');
}

my %clauses = (
	window => 'WHERE k IS NOT NULL',
	nearest => "WHERE k IS NOT NULL ORDER BY k <-> point '(0,0)'");
my @stresses = map {
	Stress->new($primary, SampleTable->new($variants[$_], $variants[$_], include => $_ % 2), 200)
} 0 .. $#variants;
push @stresses, Stress->new($primary, SampleTable->new('settled', 'rstar'), 600, settled => 1);

set_feedback('on', -1);
for my $stress (@stresses)
{
	my @errors = $stress->run_rounds($standby, sub { round($stress) });

	replay_all($primary, $standby);
	$stress->went_well($standby, 'with feedback, scans are right', @errors);
}
is(overtake_cursor("kept_$_", 'rstar', $clauses{$_}), 'right', "feedback keeps a $_ cursor's pages")
  for sort keys %clauses;

set_feedback('off', '20ms');
for my $stress (@stresses)
{
	my @errors = $stress->run_rounds($standby, sub { grep { !/conflict with recovery/ } round($stress) });

	replay_all($primary, $standby);
	$stress->went_well($standby, 'without feedback, scans are right or cancelled', @errors);
}
like(
	overtake_cursor("lost_$_", 'rstar', $clauses{$_}),
	qr/conflict with recovery\nDETAIL:  The primary has reused block/,
	"without feedback, a $_ cursor that meets a reused inner page is cancelled"
) for sort keys %clauses;

# On seven axes, with rows that come in the order of two.  The metapage gains scales and empty values.
for my $variant (@variants)
{
	my $table = SampleTable->new("columns_$variant", $variant,
		beside => 'id, int4range(id, id + id % 9), place_of(id), (id % 3)');

	$primary->safe_psql('postgres',
		$table->create . $table->insert(1, 300) . "DELETE FROM columns_$variant WHERE id % 3 > 0; VACUUM columns_$variant;");
	replay_all($primary, $standby);
	$table->is_sound($standby, 'an index of several columns replays');
}

# Where the records that we write ourselves are not proven, the server's own calls write them.
for my $variant (@variants)
{
	my $table = SampleTable->new("generic_$variant", $variant, include => 1);

	$primary->safe_psql('postgres',
		    'SET rfamily.test_break = own_deltas;'
		  . $table->create
		  . $table->insert(1, 300)
		  . "DELETE FROM generic_$variant WHERE id % 3 > 0; VACUUM generic_$variant;");
	replay_all($primary, $standby);
	$table->is_sound($standby, "the server's own generic records replay");
}

# While replay restores a page's image, a look at it without the lock shows zeros.
my $look = "SET rfamily.test_break = unlocked_look; SELECT rfamily_check('generic_rstar_index', true)";
is(($standby->psql('postgres', $look))[2], '', 'on a standby, a child that shows zeros is looked at under its lock');
like(($primary->psql('postgres', $look))[2], qr/has level 0 and epoch 0/, 'on the primary, that is damage');

$primary->stop;
$standby->promote;
$standby->safe_psql('postgres', "ALTER SYSTEM SET wal_consistency_checking = ''; SELECT pg_reload_conf()");
$_->went_well($standby, 'after promotion, scans are right', $_->run($standby)) for @stresses;

unlike(slurp_file($standby->logfile), qr/inconsistent page/, 'replay made the same pages');

done_testing;
