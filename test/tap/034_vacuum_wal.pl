# After a checkpoint VACUUM logs the live rows of a thinned leaf and not its page, which keeps it
# near GiST's WAL.  Replay gives the same pages.
use strict;
use warnings;

use SampleTable qw(@variants start_server);
use Test::More;

my $node = start_server('vacuum_wal', checksums => 1, settings => ['wal_level = replica']);

sub sql
{
	return $node->safe_psql('postgres', shift);
}

# The bytes that VACUUM logs, the table's included.
sub wal_of
{
	my ($method, $condition) = @_;

	return sql(<<"SQL");
CREATE TABLE thinned AS SELECT i AS id, box(place_of(i)) AS k FROM generate_series(1, 30000) i;
CREATE INDEX ON thinned USING $method (k);
VACUUM thinned;
DELETE FROM thinned WHERE $condition;
CHECKPOINT;
SELECT pg_current_wal_insert_lsn() AS start \\gset
VACUUM (INDEX_CLEANUP on, TRUNCATE off) thinned;
SELECT pg_current_wal_insert_lsn() - :'start';
DROP TABLE thinned;
SQL
}

for my $condition ('id % 10 > 0', 'id % 2 = 0', '(center(k))[0] < 500')
{
	my $ratio = wal_of('rfamily', $condition) / wal_of('gist', $condition);

	cmp_ok($ratio, '<', 1.15, sprintf 'deleting where %s: %.2f times the WAL with GiST', $condition, $ratio);
}

# Emptying a strip frees the pages that the other leaves then move to.
my @tables = map {
	(
		SampleTable->new("${_}_wide", $_, options => ''),
		SampleTable->new("${_}_included", $_, type => 'point', include => 1, options => 'max_entries = 32'))
} @variants;

sql(join '', map { $_->create_table . $_->insert(1, 4000) . $_->create_index } @tables);
for my $condition ('id % 2 = 0 OR (place_of(id))[0] < 300', 'id % 7 > 1')
{
	sql(join('', map { "DELETE FROM $_->{name} WHERE $condition;" } @tables) . 'CHECKPOINT');
	sql(    'SET wal_consistency_checking = generic;'
		  . join('', map { "VACUUM $_->{name};" } @tables)
		  . q{SELECT pg_logical_emit_message(true, 'flush', '')});
	$node->stop('immediate');
	$node->start;
	$_->is_sound($node, 'sound after the replay of VACUUM') for @tables;
}
$_->is_sound($node, 'and takes new rows', $_->insert(4001, 5000)) for @tables;

$node->stop;
done_testing();
