# A connection in which loading the library has failed, at any step, loads it at its next use.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;

my $max_steps = 100;
my $node = PostgreSQL::Test::Cluster->new('failed_load');

$node->init;
$node->start;
$node->safe_psql('postgres', <<'SQL');
CREATE EXTENSION rfamily;
CREATE TABLE spots AS SELECT point(i % 100, i / 100) AS p FROM generate_series(0, 9999) i;
CREATE INDEX ON spots USING rfamily (p) WITH (variant = hilbert);
VACUUM ANALYZE spots;
SQL

# The count needs the hooks and the plan node, and the rebuild needs the options.
my $count = "SELECT count(*) FROM spots WHERE p <@ box '(0,0),(49,49)';";
my $work = <<"SQL";
$count
EXPLAIN (COSTS off) $count
REINDEX TABLE spots;
SELECT variant FROM rfamily_info('spots_p_idx');
SELECT name, setting FROM pg_settings WHERE name ~ '^rfamily[.]' ORDER BY name;
SQL
my $before_loading = "SET rfamily.kernel = portable;\n";
my $expected = $node->safe_psql('postgres', $before_loading . $work);

like($expected, qr/^2500\nCustom Scan.*^hilbert\n.*^rfamily[.]kernel[|]portable$/ms, 'a load that does not fail');

# Returns false if the load has no more steps than the first of these.
sub recovers_after
{
	my (@steps) = @_;
	my $failures = join '', map { "SET rfamily_test.load_steps = $_; $count\n" } @steps;
	my (undef, $output, $errors) =
	  $node->psql('postgres', "$before_loading$failures RESET rfamily_test.load_steps;\n$work", on_error_stop => 0);

	return 0 if $errors eq '';
	is_deeply([ $errors =~ /^(?:psql:\S+ )?(.+)$/mg ], [ ('ERROR:  out of memory: test fault') x @steps ],
		"loads fail after steps @steps");
	is($output, $expected, 'and the next one works');
	return 1;
}

my $steps = 0;
$steps++ while $steps < $max_steps && recovers_after($steps);
cmp_ok($steps, '>', scalar(() = $expected =~ /^rfamily[.]/mg), 'each setting is a step');
ok(recovers_after(0 .. $steps - 1), 'one connection can fail at each step in turn');

$node->stop;
done_testing();
