# Index files with what release 1.1 added to the format can still be checked, searched and written
# to: dead marks, traits, and exact keys for geometry(Point).
use strict;
use warnings;

use Fixtures;
use Test::More;

my %feature_of = (dead => 0x2, traits => 0x4, exact => 0x4);

sub has_its_feature
{
	my ($name, $file) = @_;
	my $feature = $feature_of{ $name =~ s/_.*//r };

	return is($file->value(0, 'features') & $feature, $feature, "$name has its feature bit");
}

Fixtures::run_test('test/fixtures/features-1.1', 9, \&has_its_feature);
