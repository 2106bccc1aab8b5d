# From PostgreSQL 18 a subscriber finds rows by an rfamily index, if its columns have an equality.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $publisher = PostgreSQL::Test::Cluster->new('publisher');
my $subscriber = PostgreSQL::Test::Cluster->new('subscriber');

plan skip_all => 'this server searches only B-trees and hash indexes' if $publisher->pg_version < 18;

# The index's columns, and how many of the 40 changed rows it finds.  Boxes have no equality, but
# the table must, so that one is of an expression.
my %tables = (
	ranges => [ 'during', 40 ],
	multiranges => [ 'days', 40 ],
	bookings => [ 'room, during', 40 ],
	guests => [ 'guest, room', 40 ],
	places => [ 'room, box(point(room, id))', 0 ]);

$publisher->init(allows_streaming => 'logical');
$subscriber->init;
$_->start for $publisher, $subscriber;
$subscriber->safe_psql('postgres', 'CREATE EXTENSION rfamily');
for my $table (sort keys %tables)
{
	$_->safe_psql(
		'postgres', qq{
		CREATE TABLE $table AS
		SELECT id, nullif(id % 10, 0) AS room, 'guest ' || id % 7 AS guest, during, multirange(during) AS days
		FROM generate_series(1, 1000) id, nullif(int4range(id / 3, id / 3 + id % 4), '[7,8)') during;
		ALTER TABLE $table REPLICA IDENTITY FULL}) for $publisher, $subscriber;
	$subscriber->safe_psql('postgres', "CREATE INDEX ON $table USING rfamily ($tables{$table}[0])");
}

my $source = $publisher->connstr('postgres') =~ s/'/''/gr;
$publisher->safe_psql('postgres', 'CREATE PUBLICATION changes FOR ALL TABLES');
$subscriber->safe_psql('postgres',
	"CREATE SUBSCRIPTION changes CONNECTION '$source' PUBLICATION changes WITH (copy_data = off)");

# Among these rows are NULLs, empty ranges and equal keys.
$publisher->safe_psql('postgres', "UPDATE $_ SET id = -id WHERE id <= 20; DELETE FROM $_ WHERE id BETWEEN 21 AND 40")
  for keys %tables;
$publisher->wait_for_catchup('changes');

# The worker reports its counts when it ends.
$subscriber->safe_psql('postgres', 'DROP SUBSCRIPTION changes');
for my $table (sort keys %tables)
{
	my $rows = "SELECT t::text FROM $table t ORDER BY id";
	my $statistics = "FROM pg_stat_user_tables WHERE relname = '$table'";

	$subscriber->poll_query_until('postgres', "SELECT n_tup_del = 20 $statistics")
	  or die "the changes to $table were not counted";
	is($subscriber->safe_psql('postgres', "SELECT idx_scan $statistics"), $tables{$table}[1], "$table: the searches");
	is($subscriber->safe_psql('postgres', $rows), $publisher->safe_psql('postgres', $rows), "$table: the rows");
}

$_->stop for $subscriber, $publisher;
done_testing();
