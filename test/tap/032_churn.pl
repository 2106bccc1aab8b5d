# An index whose rows are replaced twenty times over, in a region that keeps moving, does not grow.
use strict;
use warnings;

use SampleTable qw(@variants $soak start_server);
use Test::More;

my $replacements = 20;
my $limit = 1.5;
my $node = start_server('churn', settings => ['min_parallel_index_scan_size = 0']);

# Each replacement moves the region by half its width.
sub insert_moving
{
	my ($table, $rows, $first, $count) = @_;
	my $shift = "point(500, 200) * point(i / $rows.0, 0)";

	return "INSERT INTO $table->{name} SELECT i, "
	  . $table->key("key_of(i) + $shift")
	  . ", note_of(i) FROM generate_series($first, $first + $count - 1) i;\n";
}

# Replaces the oldest rows, in so many steps a replacement.  Returns the size before and after each.
sub churn
{
	my ($table, $rows, $steps) = @_;
	my $size = "SELECT pg_relation_size('$table->{index}');\n";
	my $count = $rows / $steps;
	my $sql = $table->create . insert_moving($table, $rows, 0, $rows) . $size;

	for my $step (1 .. $replacements * $steps)
	{
		$sql .= insert_moving($table, $rows, $rows + ($step - 1) * $count, $count);
		$sql .= "DELETE FROM $table->{name} WHERE id < $step * $count; VACUUM $table->{name};\n";
		$sql .= $size if $step % $steps == 0;
	}
	return split /\n/, $node->safe_psql('postgres', $sql);
}

# Name, rows, steps a replacement, and the rest of the arguments for SampleTable.
my @runs = (
	[ 'deep', $soak ? 4000 : 800, 8 ],
	[ 'wide', $soak ? 24000 : 4000, 8, options => '' ],
	[ 'at_once', $soak ? 4000 : 800, 1, type => 'point', include => 1 ]);
push @runs, [ 'wide_at_once', 24000, 1, options => '' ], [ 'deep_at_once', 4000, 1 ] if $soak;

for my $variant (@variants)
{
	for my $run (@runs)
	{
		my ($name, $rows, $steps, @details) = @$run;
		my $table = SampleTable->new("${variant}_$name", $variant, persistence => 'UNLOGGED', @details);
		my @sizes = churn($table, $rows, $steps);

		# While all rows are replaced at once there are two of each, so that is the early size.
		my $ratio = $sizes[-1] / $sizes[ $steps == 1 ? 1 : 0 ];

		cmp_ok($ratio, '<=', $limit, sprintf '%s: %.2f times its early size', $table->{name}, $ratio);
		$table->is_sound($node, 'sound');
	}
}

# The leader takes one index and leaves the others to whoever comes first.
my $sql = SampleTable->new('shared', 'rstar')->create_table;
my @indexes = map { SampleTable->new('shared', $_, index => "shared_$_") } @variants;

$node->safe_psql('postgres', join '', $sql, $indexes[0]->insert(1, 3000), map { $_->create_index } @indexes);
my (undef, $counts, $report) = $node->psql('postgres', <<'SQL');
DELETE FROM shared WHERE id % 3 > 0;
SET vacuum_cost_delay = 1;
VACUUM (PARALLEL 2, VERBOSE) shared;
SELECT DISTINCT reltuples FROM pg_class WHERE relname LIKE 'shared\_%';
SQL
like($report, qr/launched 2 parallel vacuum workers for index vacuuming/, 'VACUUM runs in parallel');
is($counts, 1000, 'and gets the counts of all indexes');
$_->is_sound($node, "$_->{index} is sound") for @indexes;

$node->stop;
done_testing();
