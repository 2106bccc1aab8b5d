# What a rebuild makes of the index that it replaces: after a crash, if that is damaged, and if it
# holds a row that is no longer let in.  sql/cube_rebuilds.sql tries the commands.
use strict;
use warnings;

use IndexFile;
use SampleTable qw(start_server);
use Test::More;

my $node = start_server('rebuilds', cubes => 1, checksums => 1);

# Points on two axes, where an index that has seen no row has boxes on three.
sub flat_table
{
	my ($name, $kind) = @_;

	return <<"SQL";
CREATE $kind $name AS SELECT cube(ARRAY[i % 10, i / 10]) AS c FROM generate_series(0, 99) i;
CREATE INDEX ${name}_c ON $name USING rfamily (c);
SQL
}

sub choice
{
	my ($name) = @_;

	return "SELECT rfamily_dimensions('${name}_c'), leaf_capacity, rfamily_check('${name}_c', true) "
	  . "FROM rfamily_info('${name}_c');";
}

my %damages = (
	missing => sub { return unlink $_[0] },
	short => sub { return truncate $_[0], 0 },
	torn => sub {
		my $file = IndexFile->load($_[0]);

		$file->put($file->field(0, 'axes'), 1);
		return $file->save($_[0]);
	});

$node->safe_psql('postgres', join '', map { flat_table($_, 'TABLE') } keys %damages);
$node->safe_psql('postgres', flat_table('unlogged', 'UNLOGGED TABLE') . 'TRUNCATE unlogged;');
$node->safe_psql('postgres', 'BEGIN;' . flat_table('emptied', 'UNLOGGED TABLE') . 'TRUNCATE emptied; COMMIT;');
my $chosen = $node->safe_psql('postgres', choice('torn'));
my %path_of = map { $_ => $node->safe_psql('postgres', "SELECT pg_relation_filepath('${_}_c')") } keys %damages;

like($chosen, qr/^[{]2[}][|]/, 'the rows show two axes');
$node->safe_psql('postgres', 'CHECKPOINT');
$node->stop('immediate');
$damages{$_}->($node->data_dir . "/$path_of{$_}") for keys %damages;
$node->start;

for my $name (qw(unlogged emptied))
{
	is($node->safe_psql('postgres', choice($name)), $chosen, "$name: a crash keeps the choice");
	is($node->safe_psql('postgres', "REINDEX TABLE $name;" . choice($name)), $chosen, 'and so does a rebuild after it');
}
for my $name (sort keys %damages)
{
	like($node->safe_psql('postgres', "TRUNCATE $name;" . choice($name)), qr/^[{]3[}][|]/,
		"$name: TRUNCATE replaces the index, and believes nothing of it");
}

# Without its limit, an insert meets a row that no leaf of the shelf can take.
for my $variant (qw(rstar rplus))
{
	my (undef, $output, $errors) = $node->psql('postgres', <<"SQL", on_error_stop => 0);
CREATE TABLE wide_$variant AS SELECT cube(ARRAY[i, i, i]) AS c, '' AS body FROM generate_series(1, 100) i;
ALTER TABLE wide_$variant ALTER body SET STORAGE plain;
CREATE INDEX wide_${variant}_c ON wide_$variant USING rfamily (c) INCLUDE (body) WITH (variant = $variant);
SET rfamily.test_break = row_limit;
SET statement_timeout = '20s';
INSERT INTO wide_$variant VALUES ('(0,0,0),(1,1,1)', repeat('x', 7360));
INSERT INTO wide_$variant SELECT cube_enlarge(c, 1, 0), body FROM wide_$variant;
INSERT INTO wide_$variant VALUES ('(0,0,0),(1,1,1)', repeat('x', 7360));
SELECT shelf_rows, rfamily_check('wide_${variant}_c', true) FROM rfamily_info('wide_${variant}_c');
SQL

	is_deeply([ $errors =~ /ERROR:  (\D+)/g ], [ ('could not make room for a row in block ') x 2 ],
		"$variant: an insert that makes no progress gives up, in an empty tree and in a full one");
	is($output, '100|', 'and leaves the index sound');
}

$node->stop;
done_testing();
