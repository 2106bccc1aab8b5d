# Index files whose key is not one planar column can still be checked, searched and written to: each
# width and variant, a shelf of boxes under point keys, several columns, and geography.
use strict;
use warnings;

use Fixtures;
use IndexFile;
use Test::More;

sub has_its_width
{
	my ($name, $file, $width) = @_;

	ok($file->value(0, 'features') & $IndexFile::axes_feature, "$name has the feature bit");
	is($file->value(0, 'key_kind'), 0, "$name has point keys") if $name =~ /shelf/;
	return is($file->value(0, 'dimensions'), $width, "$name has width $width");
}

Fixtures::run_test('test/fixtures/axes-1.1', 17, \&has_its_width, 'width');
