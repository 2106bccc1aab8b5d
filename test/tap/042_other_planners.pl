# The planner's hooks work from a connection's first statement, under GEQO, beside another
# extension's, and beside foreign tables.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('planners');
$node->init;
$node->append_conf('postgresql.conf', "autovacuum = off\nmax_parallel_workers_per_gather = 0");
$node->start;

sub sql
{
	my ($script) = @_;

	return $node->safe_psql('postgres', $script);
}

sub is_available
{
	my ($extension) = @_;

	return sql("SELECT 1 FROM pg_available_extensions WHERE name = '$extension'");
}

plan skip_all => 'PostGIS is not installed' unless is_available('postgis');

sql(<<'SQL');
CREATE EXTENSION rfamily_postgis CASCADE;
CREATE TABLE dots AS SELECT n AS id, ST_Point(n % 150, n / 150) AS geom FROM generate_series(0, 22499) n;
CREATE TABLE zones AS SELECT n AS id, ST_Expand(ST_Point(n * 10, n * 10), 1.5) AS geom FROM generate_series(1, 10) n;
CREATE TABLE parts (LIKE dots) PARTITION BY RANGE (id);
CREATE TABLE south PARTITION OF parts FOR VALUES FROM (0) TO (7500);
INSERT INTO parts SELECT * FROM dots WHERE id < 7500;
CREATE TABLE far_north AS SELECT * FROM dots WHERE id >= 7500;
CREATE INDEX ON dots USING rfamily (geom);
CREATE INDEX ON zones USING rfamily (geom);
CREATE INDEX ON south USING rfamily (geom);
CREATE INDEX ON far_north USING rfamily (geom);
VACUUM ANALYZE;
SQL

my $window = 'ST_DWithin(geom, ST_MakeEnvelope(50, 40, 51, 41), 20)';
my $join = 'SELECT count(*) FROM zones z JOIN %s d ON ST_Contains(z.geom, d.geom)';

for my $query ("SELECT sum(id) FROM dots WHERE $window", "SELECT sum(id) FROM parts WHERE $window", sprintf $join, 'dots')
{
	my ($first, $second) = split /\n====\n/, sql("EXPLAIN $query;\n\\echo ====\nEXPLAIN $query;");

	like($first, qr/Index Cond: .*rfamily_/, "a first statement uses the index: $query");
	is($first, $second, 'and is planned as the second is');
}

my $chain = 'SELECT count(*) FROM zones z0 ' . join ' ', map {
	"JOIN zones z$_ ON z$_.id = z0.id "
	  . "JOIN dots d$_ ON ST_Contains(z$_.geom, d$_.geom) AND ST_DWithin(d$_.geom, ST_Point(20, 20), 1)"
} 1 .. 3;
my $genetic = 'SET geqo_threshold = 2; SET join_collapse_limit = 20;';

like(sql("$genetic EXPLAIN $chain"), qr/dots_geom_idx/, 'GEQO uses the index');
is(sql("$genetic $chain"), 5**3, 'and its plan is right');

SKIP:
{
	skip 'HypoPG is not installed', 1 unless is_available('hypopg');

	sql('CREATE EXTENSION hypopg');
	for my $first (qw(rfamily hypopg))
	{
		my $imagine = "LOAD '$first'; SELECT FROM hypopg_create_index('CREATE INDEX ON dots (id)');";

		like(sql("$imagine EXPLAIN SELECT * FROM dots WHERE id = 7 AND $window"),
			qr/btree_dots_id/, "$first loaded first: a hypothetical index is chosen where it is better");
		like(
			sql("$imagine EXPLAIN SELECT * FROM dots WHERE id > 7 AND ST_Intersects(geom, ST_Point(3, 3))"),
			qr/dots_geom_idx.*rows=1 .*rfamily_st_intersects/s,
			"$first loaded first: and ours elsewhere");
	}
}

my ($host, $port) = ($node->host, $node->port);
sql(<<"SQL");
CREATE EXTENSION postgres_fdw;
CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw
	OPTIONS (host '$host', port '$port', dbname 'postgres', extensions 'postgis', use_remote_estimate 'on');
CREATE USER MAPPING FOR CURRENT_USER SERVER itself;
CREATE FOREIGN TABLE north PARTITION OF parts DEFAULT SERVER itself OPTIONS (table_name 'far_north');
CREATE FOREIGN TABLE far_zones (id int, geom geometry) SERVER itself OPTIONS (table_name 'zones');
ANALYZE north, far_zones;
SQL

my $sent = qr/Remote SQL: .*public\.st_/;
my $restricted = sql("EXPLAIN (VERBOSE) SELECT id FROM parts WHERE $window");

like($restricted, $sent, 'a foreign partition is sent the predicate');
like($restricted, qr/south_geom_idx/, 'while its sibling uses the index');
is(sql("SELECT count(*) FROM parts WHERE $window"), sql("SELECT count(*) FROM dots WHERE $window"), 'and both are right');

like(sql('EXPLAIN (VERBOSE) ' . sprintf $join, 'north'), $sent, 'a foreign table is sent the predicate of a join');
is(sql(sprintf $join, 'parts'), 90, 'a join with both kinds of partition is right');

my $from_afar = sprintf($join, 'dots') =~ s/zones/far_zones/r;

like(sql("EXPLAIN $from_afar"), qr/dots_geom_idx/, 'the rows of a foreign table are looked up in the index');
is(sql($from_afar), 90, 'rightly');

$node->stop;
done_testing();
