# A table partitioned over two servers answers window and nearest-neighbour queries through the
# rfamily indexes on each.  docs/scaling-out.md gives the same recipe.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $rows = 20_000;

# The hub has no rfamily of its own.
my $hub = PostgreSQL::Test::Cluster->new('hub');
$hub->init;
$hub->start;
$hub->safe_psql(
	'postgres', q{
	CREATE EXTENSION postgres_fdw;
	CREATE TABLE places (id bigint, location point) PARTITION BY HASH (id);
});

my @shards;
for my $variant (qw(rstar rplus))
{
	my $shard = PostgreSQL::Test::Cluster->new($variant);
	my ($host, $port, $remainder) = ($shard->host, $shard->port, scalar @shards);

	$shard->init;
	$shard->append_conf(
		'postgresql.conf', q{
		session_preload_libraries = auto_explain
		auto_explain.log_min_duration = 0
		auto_explain.log_analyze = on
		auto_explain.log_timing = off
	});
	$shard->start;
	$shard->safe_psql(
		'postgres', qq{
		CREATE EXTENSION rfamily;
		CREATE TABLE places (id bigint, location point);
		CREATE INDEX ON places USING rfamily (location) WITH (variant = $variant);
	});
	$hub->safe_psql(
		'postgres', qq{
		CREATE SERVER $variant FOREIGN DATA WRAPPER postgres_fdw
			OPTIONS (host '$host', port '$port', dbname 'postgres',
					 use_remote_estimate 'on', batch_size '1000');
		CREATE USER MAPPING FOR CURRENT_USER SERVER $variant;
		CREATE FOREIGN TABLE places_$remainder PARTITION OF places
			FOR VALUES WITH (MODULUS 2, REMAINDER $remainder)
			SERVER $variant OPTIONS (table_name 'places');
	});
	push @shards, $shard;
}

$hub->safe_psql(
	'postgres', qq{
	SELECT setseed(0.5);
	CREATE TABLE unindexed AS
	SELECT i AS id, point(random() * 1000, random() * 1000) AS location FROM generate_series(1, $rows) i;
	INSERT INTO places TABLE unindexed;
});
$_->safe_psql('postgres', 'VACUUM ANALYZE places') for @shards;
$hub->safe_psql('postgres', 'ANALYZE places');

# The query must agree with a local sequential scan, and read few rows of each shard, by its index.
sub check_query
{
	my ($name, $query, $remote_plan) = @_;
	my @log_sizes = map { -s $_->logfile } @shards;
	my $expected = $hub->safe_psql('postgres', $query =~ s/places/unindexed/r);

	isnt($expected, '', "$name: finds rows");
	is($hub->safe_psql('postgres', $query), $expected, "$name: the right ones");
	for my $i (0 .. $#shards)
	{
		my $log = slurp_file($shards[$i]->logfile, $log_sizes[$i]);
		my ($read) = $log =~ /places_location_idx .*\(actual rows=(\d+).*\n\s*$remote_plan/;

		ok(defined $read && $read > 0 && $read <= 100, "$name: shard $i reads few rows, by index")
		  or diag $log;
	}
	return;
}

check_query(
	'window',
	"SELECT id FROM places WHERE location <@ box '(100,100),(150,150)' ORDER BY id + 0",
	qr/Index Cond: \(location <@/);

my $nearest = "SELECT id FROM places ORDER BY location <-> point '(500,500)' LIMIT 10";
check_query('nearest', $nearest, qr/Order By: \(location <->/);
like($hub->safe_psql('postgres', "EXPLAIN $nearest"), qr/Merge Append/, 'the hub only merges');

$_->stop for $hub, @shards;
done_testing();
