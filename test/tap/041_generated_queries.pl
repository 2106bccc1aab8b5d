# Random whole queries answer as they do with no index.  test/queries/README.md says how to add a form.
use strict;
use warnings;

use List::Util qw(uniq);
use PostgreSQL::Test::Cluster;
use Test::More;
use Twins;

# A seed decides the rows, the indexes' options and the queries.
my $first_seed = $ENV{RFAMILY_SEED} // 1;
my $seeds = $ENV{RFAMILY_SEEDS} // ($ENV{RFAMILY_SOAK} ? 25 : 1);

# The worlds of worlds.sql, and how many queries each gets.
my @worlds = (
	[ valid => 500 ], [ compound => 80 ], [ curved => 60 ], [ invalid => 130 ], [ volume => 100 ], [ globe => 130 ]);

# The share of the queries that must both scan an rfamily index and find something.
my $telling_share = 0.4;
my @rules_to_reach = qw(query source measurable table movable filter link predicate distance);
my $faults_shown = 3;

my $node = PostgreSQL::Test::Cluster->new('queries');
$node->init;
$node->append_conf('postgresql.conf', <<'CONF');
autovacuum = off
client_min_messages = error
jit = off
log_statement = none
shared_buffers = 64MB
CONF
$node->start;

plan skip_all => 'PostGIS is not installed'
  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

my (%twins, %reached);

# Returns the queries that tell something.
sub check_queries
{
	my ($twins, @queries) = @_;

	$twins->compare(@queries);

	my @faulty = grep { $_->{fault} } @queries;
	my @telling = grep { $_->{scanned} && $_->{found_rows} } @queries;

	is(scalar @faulty, 0, "$twins->{name}: all " . @queries . ' queries answer as with no index');
	diag($twins->describe($_)) for splice @faulty, 0, $faults_shown;
	$reached{$_} = 1 for map { keys %{ $_->{forms} } } @telling;
	return @telling;
}

sub check_world
{
	my ($seed, $world, $count) = @_;
	my $twins = $twins{$world} = Twins->new($node, $seed, $world);
	my @telling = check_queries($twins, map { $twins->draw } 1 .. $count);

	cmp_ok(@telling / $count, '>=', $telling_share,
		"$twins->{name}: " . @telling . ' scan an rfamily index and find something');
	return;
}

# The forms that chance has not yet put in a query that tells something.
sub unreached
{
	my ($twins) = @_;

	return grep { !$reached{$_} } uniq map { $twins->{grammar}->forms($_) } @rules_to_reach;
}

sub reach_the_rest
{
	my ($twins) = @_;

	for (1 .. 10)
	{
		my @queries = map { $twins->draw_with($_) } (unreached($twins)) x 5 or last;

		check_queries($twins, @queries);
	}
	is(join("\n", unreached($twins)), '', "$twins->{name}: every form is in such a query");
	return;
}

for my $seed ($first_seed .. $first_seed + $seeds - 1)
{
	srand $seed;
	%reached = ();
	Twins::create_database($node, $seed);
	check_world($seed, @$_) for @worlds;
	reach_the_rest($twins{ $_->[0] }) for @worlds;
}

SKIP:
{
	skip 'needs a test build', 1 if $ENV{RFAMILY_BUILD} eq 'release';
	my @caught;

	for (1 .. 20)
	{
		my @queries = map { $twins{valid}->draw } 1 .. 50;

		$_->{settings} .= ' SET LOCAL rfamily.test_break = shape_margin;' for @queries;
		$twins{valid}->compare(@queries);
		last if @caught = grep { ($_->{fault} // '') =~ /^a wrong answer/ } @queries;
	}
	ok(scalar @caught, "without the shapes' margin, a wrong answer is caught");
}

$node->stop;
done_testing();
