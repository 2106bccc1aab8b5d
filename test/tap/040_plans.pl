# With the planner left alone, the queries of test/plans give GiST's answers and touch about as few
# buffers.  To see some queries' plans: RFAMILY_PLANS=REGEX make tap T='040*' PROVE_FLAGS=-v
use strict;
use warnings;

use JSON::PP qw(decode_json);
use List::Util qw(sum);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

# ANALYZE reads every one of 30,000 rows, so that the plans are the same in every run.
my $rows = $ENV{RFAMILY_SOAK} ? 300_000 : 30_000;
my $spare_buffers = 10;
my $only = $ENV{RFAMILY_PLANS};

my $node = PostgreSQL::Test::Cluster->new('plans');
$node->init;

# A snapshot of autovacuum's would keep the deleted rows from being dead.
$node->append_conf('postgresql.conf', "autovacuum = off\nshared_buffers = 256MB\nlog_statement = none");
$node->start;

sub read_queries
{
	my ($family) = @_;
	my @queries;

	for my $paragraph (split /\n\n/, slurp_file("test/plans/${family}_queries.sql"))
	{
		my ($name, $flags, $text) = $paragraph =~ /\A-- (\w+):([\w ]*)\n(.*);\s*\z/s;

		# The others are headings.
		next if !defined $name && $paragraph !~ /^(?!--)./m;
		die "not a query: $paragraph" if !defined $name;

		my @setup = split /;\n/, $text;
		my $statement = pop @setup;

		next if $only && "$family $name" !~ /$only/;
		push @queries,
		  {
			name => "$family $name",
			setup => \@setup,
			statement => $statement,
			map { $_ => 1 } split ' ', $flags
		  };
	}
	return @queries;
}

# Successive executions' places spread evenly over the map.
sub execution
{
	my ($statement, $number) = @_;
	my %values = (
		rows => $rows,
		step => 100 / sqrt $rows,
		x => 5 + $number * 6793 % 9000 / 100,
		y => 5 + $number * 5129 % 9000 / 100);

	return $statement =~ s/(?<!:):(rows|step|x|y)\b/$values{$1}/gr;
}

# Prints four parts, each ended by a line: scans so far, the answers, the plans, scans so far.
sub script
{
	my ($query, $schema, $am) = @_;
	my $varies = $query->{statement} =~ /:x\b/;
	my @answered = map { execution($query->{statement}, $_) } $varies ? 1 .. 6 : 1;
	my @explained = map { execution($query->{statement}, $_) } $varies ? 7 .. 9 : 1;
	my $scans = qq{
		DO 'BEGIN PERFORM pg_stat_force_next_flush(); END';
		SELECT sum(pg_stat_get_numscans(c.oid)) FROM pg_class c JOIN pg_am a ON a.oid = relam
		WHERE amname = '$am';};
	my $setup = join '', map { "$_;\n" } @{ $query->{setup} };

	return join "\n\\echo ====\n",
	  "DISCARD ALL; SET search_path = $schema, public; $setup $scans",
	  join("\n", map { "BEGIN; $_; ROLLBACK;" } @answered),
	  join("\n\\echo ,\n",
		map { "BEGIN; EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) $_; ROLLBACK;" } @explained),
	  $scans, '';
}

sub outline
{
	my ($plan, $indent) = @_;
	my $target = $plan->{'Index Name'} // $plan->{'Relation Name'} // '';

	return join '',
	  "$indent$plan->{'Node Type'} $target (rows $plan->{'Plan Rows'}, cost $plan->{'Total Cost'}; "
	  . "found $plan->{'Actual Rows'}, loops $plan->{'Actual Loops'})\n",
	  map { outline($_, "$indent  ") } @{ $plan->{Plans} // [] };
}

sub observe
{
	my ($family, $am, @queries) = @_;
	my $schema = "${family}_$am";

	$node->safe_psql('postgres',
		"\\set schema $schema\n\\set am $am\n\\set rows $rows\n\\i test/plans/${family}_schema.sql");
	my @parts = split /^====\n?/m,
	  $node->safe_psql('postgres', join '', map { script($_, $schema, $am) } @queries);
	my @observations;

	for my $query (@queries)
	{
		my ($before, $answer, $explained, $after) = splice @parts, 0, 4;
		my @found = sort split /\n/, $answer;
		my @plans = map { $_->[0]{Plan} } @{ decode_json("[$explained]") };

		push @observations,
		  {
			answer => $query->{any_rows} ? [ scalar @found ] : \@found,
			scans => $after - $before,
			buffers => sum(map { $_->{'Shared Hit Blocks'} + $_->{'Shared Read Blocks'} } @plans) / @plans,
			plan => "with $am:\n" . outline($plans[0], '  ')
		  };
	}
	return @observations;
}

# How many times GiST's buffers a query may touch.
sub factor
{
	my ($query) = @_;

	my ($loss) = map { /^loses_(\d+)x$/ } keys %$query;

	return $loss if $loss && $ENV{RFAMILY_SOAK};
	return $query->{batches} || $query->{slices} ? 3 : 1.5;
}

sub compare
{
	my ($family) = @_;
	my @queries = read_queries($family) or return;
	my @gist = observe($family, 'gist', @queries);
	my @ours = observe($family, 'rfamily', @queries);

	for my $query (@queries)
	{
		my ($gist, $ours) = (shift @gist, shift @ours);
		my $plans = $ours->{plan} . $gist->{plan};

		is_deeply($ours->{answer}, $gist->{answer}, "$query->{name}: the answers agree");
		ok($ours->{scans} > 0, "$query->{name}: the index is used") if $query->{spatial};
		is($ours->{scans}, 0, "$query->{name}: the index is left alone") if $query->{btree};
		ok( $ours->{buffers} <= factor($query) * $gist->{buffers} + $spare_buffers,
			sprintf("%s: %.0f buffers, and %.0f with GiST",
				$query->{name}, $ours->{buffers}, $gist->{buffers})
		) or diag($plans);
		note($plans) if $only;
	}
	return;
}

$node->safe_psql('postgres', 'CREATE EXTENSION rfamily');
compare('builtin');
compare('columns');

SKIP:
{
	skip 'PostGIS is not installed', 1
	  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

	$node->safe_psql('postgres', 'CREATE EXTENSION rfamily_postgis CASCADE');
	compare('geometry');
}

$node->stop;
done_testing();
