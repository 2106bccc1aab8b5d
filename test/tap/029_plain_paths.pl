# On a major version that has not been checked, scans and builds leave the server's internals alone,
# and give the same answers.
use strict;
use warnings;

use SampleTable qw(@variants start_server);
use Test::More;

my $node = start_server('plain');
my $plain = 'SET rfamily.test_break = internals;';

for my $workers (0, 1)
{
	my $table = SampleTable->new("workers_$workers", $variants[$workers], include => 1);

	# The build meets rows that are dead, and rows in HOT chains.
	$node->safe_psql('postgres',
		    $table->create_table
		  . "ALTER TABLE $table->{name} SET (parallel_workers = $workers, fillfactor = 80);"
		  . $table->insert(1, 3000)
		  . "DELETE FROM $table->{name} WHERE id % 7 = 0; UPDATE $table->{name} SET id = id WHERE id % 50 = 0");
	$table->is_sound($node, 'built and searched', $plain . $table->create_index);
	$table->is_sound($node, 'changed and vacuumed',
		$plain . $table->insert(3001, 3500) . "DELETE FROM $table->{name} WHERE id % 3 = 0; VACUUM $table->{name};");
}

# Each use of an internal has a pause point, at which a statement here times out.
my $gate = $node->background_psql('postgres');
my $scan = q{SELECT rows_by('Index Scan', 'SELECT ctid FROM workers_0 WHERE k IS NOT NULL');};
my %statements = (pin_by_guess => $scan x 2, unpinned_read => $scan, own_table_scan => 'REINDEX TABLE workers_0');

$gate->query_safe('SELECT pg_advisory_lock(1)');
for my $point (sort keys %statements)
{
	my $sql = "SET lock_timeout = '100ms'; SET rfamily.test_pause_at = $point; $statements{$point}";

	like(($node->psql('postgres', $sql))[2], qr/lock timeout/, "a version that has been checked comes to $point");
	is(($node->psql('postgres', $plain . $sql))[2], '', 'another does not');
}
$gate->quit;

done_testing;
