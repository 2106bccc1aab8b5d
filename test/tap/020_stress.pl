# Writers move rows, VACUUM loops, and every kind of scan must agree with a sequential scan under
# the same snapshot: no wrong answer, no error, no deadlock.  See Stress.pm.
use strict;
use warnings;

use SampleTable qw(@variants start_server);
use Stress;
use Test::More;

my $node = start_server('stress', cubes => 1);
Stress::create_functions($node);

sub stress
{
	my ($rows, $table, @arguments) = @_;
	my $stress = Stress->new($node, ref $table ? $table : SampleTable->new($table, @arguments), $rows);

	return $stress->went_well($node, 'scans are right though overtaken', $stress->run($node));
}

for my $variant (@variants)
{
	stress(400, "${variant}_deep", $variant);

	# So few rows that the root keeps rising and falling.
	stress(24, "${variant}_tiny", $variant, type => 'circle');

	# Nodes of several bundles, for which an ordered scan comes back.
	stress(600, "${variant}_wide", $variant, type => 'point', include => 1, options => 'max_entries = 36');
}

stress(400, $_) for (SampleTable->all_cubes('deep'))[ 0 .. ($SampleTable::soak ? 15 : 3) ];
stress(600, $_) for $SampleTable::soak ? SampleTable->all_cubes('wide', options => 'max_entries = 36') : ();

# Most rows are counted without a look at the table, while regroups move them.
for my $variant (@variants)
{
	my $stress = Stress->new($node, SampleTable->new("${variant}_settled", $variant), 800, settled => 1);

	$stress->went_well($node, 'counts are right though overtaken', $stress->run($node));
}

# Each split, overflow and packing policy; under the soak, each pairing of the first two.
my @splits = qw(linear quadratic rstar angtan optimal kmeans);
my @overflows = qw(split reinsert graft compact shift);
my @packings = qw(kd hilbert str zorder quadtree priority);
for my $i (0 .. $#splits)
{
	for my $j ($SampleTable::soak ? 0 .. $#overflows : $i % @overflows)
	{
		stress(
			400, "$splits[$i]_$overflows[$j]", ($i + $j) % 4 ? 'rtree' : 'rstar',
			include => $i % 2,
			beside => $i % 3 == 0 && 'id',
			options => "max_entries = 8, split = $splits[$i], overflow = $overflows[$j], "
			  . "packing = $packings[$i]");
	}
}

done_testing;
