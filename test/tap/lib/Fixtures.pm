# Index files that an earlier build wrote, in the place of those that this one builds.
package Fixtures;

use strict;
use warnings;

use Config;
use IndexFile;
use IO::Uncompress::Gunzip qw(gunzip);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

# Runs a whole test on a folder of test/fixtures, which has so many files.  The function gets each
# one's name and IndexFile, and its row of the view "fixtures" as far as the columns are named.
# exercise.sql is followed by any scripts for what later releases have added, as exercise_1.2.sql.
sub run_test
{
	my ($folder, $count, $look_at, @columns) = @_;
	my $node = PostgreSQL::Test::Cluster->new('fixtures');
	my $list = join ', ', 'name', "pg_relation_filepath(name || '_index')", @columns;

	$node->init(extra => [ IndexFile::without_checksums($node), '--encoding=UTF8', '--locale=C' ]);
	$node->append_conf('postgresql.conf', 'autovacuum = off');
	$node->start;

	plan skip_all => 'the files are for little-endian 64-bit servers with 8 kB pages'
	  if $Config{byteorder} ne '12345678' || $node->safe_psql('postgres', 'SHOW block_size') != $IndexFile::page_size;
	plan skip_all => 'PostGIS is not installed'
	  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

	$node->safe_psql('postgres', slurp_file("$folder/create.sql"));
	my @rows = split /\n/, $node->safe_psql('postgres', "SELECT $list FROM fixtures ORDER BY 1");
	is(scalar @rows, $count, 'the tables are there');
	$node->stop;

	for my $row (@rows)
	{
		my ($name, $relative_path, @values) = split /\|/, $row;
		my $path = $node->data_dir . "/$relative_path";

		gunzip("$folder/$name.gz" => $path) or die "cannot read $folder/$name.gz";
		my $file = IndexFile->load($path);

		$look_at->($name, $file, @values);

		# Their LSNs are those of another cluster's WAL.
		$file->put([ $_, 0, 'Q' ], 0) for 0 .. $file->nblocks - 1;
		$file->save($path);
		unlink "${path}_fsm";
	}

	$node->start;
	my $script = join '', map { slurp_file($_) } sort glob "$folder/exercise*.sql";
	my ($status, undef, $errors) = $node->psql('postgres', $script);
	is($status, 0, 'they pass rfamily_check and give right answers, before and after writes');
	is($errors, '', 'with no warning');

	$node->stop;
	return done_testing();
}

1;
