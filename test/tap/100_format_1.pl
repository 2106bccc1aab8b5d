# Index files written by format version 1 can still be checked, searched and written to.
use strict;
use warnings;

use Config;
use IO::Uncompress::Gunzip qw(gunzip);
use IndexFile;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $folder = 'test/fixtures/format-1';
my $page_size = 8192;

my $node = PostgreSQL::Test::Cluster->new('format_1');
$node->init(extra => [ IndexFile::without_checksums($node) ]);
$node->start;

if ($Config{byteorder} ne '12345678' || $node->safe_psql('postgres', 'SHOW block_size') != $page_size)
{
	plan skip_all => 'the files are for little-endian 64-bit servers with 8 kB pages';
}

$node->safe_psql('postgres', slurp_file("$folder/create.sql"));
my %path_of = split /[|\n]/,
  $node->safe_psql('postgres', "SELECT name, pg_relation_filepath(name || '_index') FROM fixtures");
is(scalar keys %path_of, 12, 'an index for each variant and kind of key');
$node->stop;

# Put the old files in the place of the indexes that this release has just built.
for my $name (sort keys %path_of)
{
	my $path = $node->data_dir . "/$path_of{$name}";

	gunzip("$folder/$name.gz" => \my $pages) or die "cannot read $folder/$name.gz";

	# Their LSNs are those of another cluster's WAL.
	substr($pages, $_ * $page_size, 8, "\0" x 8) for 0 .. length($pages) / $page_size - 1;
	unlink $path, "${path}_fsm";
	append_to_file($path, $pages);
}

$node->start;
is( $node->safe_psql(
		'postgres',
		"SELECT DISTINCT format_version FROM fixtures, rfamily_info((name || '_index')::regclass)"),
	'1',
	'the files are of format version 1');

my ($status, undef, $errors) = $node->psql('postgres', slurp_file("$folder/exercise.sql"));
is($status, 0, 'they pass rfamily_check and give right answers, before and after writes');
is($errors, '', 'with no warning');

$node->stop;
done_testing();
