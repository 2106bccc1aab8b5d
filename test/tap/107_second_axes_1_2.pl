# Index files whose strings, networks and ranges of numerics have a second axis can still be checked,
# searched and written to.
use strict;
use warnings;

use Fixtures;
use Test::More;

# Release 1.1 knows the bits below this one, and refuses an index with any other.
my $second_axes_feature = 0x10;

sub has_the_feature
{
	my ($name, $file) = @_;

	return ok($file->value(0, 'features') & $second_axes_feature, "$name has the feature bit");
}

Fixtures::run_test('test/fixtures/second-axes-1.2', 6, \&has_the_feature);
