# pg_dump and restore keep indexes of each class, with PostGIS and both extensions in schemas of their own.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my @variants = qw(rstar rtree hilbert rplus);

my $node = PostgreSQL::Test::Cluster->new('postgis_dump');
$node->init;
$node->start;

plan skip_all => 'PostGIS is not installed'
  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

$node->safe_psql('postgres', 'CREATE DATABASE original');
$node->safe_psql(
	'original', q{
	CREATE SCHEMA gis; CREATE SCHEMA trees; CREATE SCHEMA "Odd name";
	CREATE EXTENSION postgis SCHEMA gis;
	CREATE EXTENSION rfamily SCHEMA trees;
	CREATE EXTENSION rfamily_postgis SCHEMA "Odd name"});

# Only PostGIS can say that the collection is empty, and a restore has no search_path to find it by.
for my $variant (@variants)
{
	$node->safe_psql(
		'original', qq{
		CREATE TABLE $variant AS
		SELECT i, gis.ST_MakePoint(i / 50, i % 50) AS geom FROM generate_series(0, 2499) i;
		INSERT INTO $variant VALUES (-1, NULL), (-2, 'GEOMETRYCOLLECTION(POINT EMPTY)'),
			(-3, gis.ST_Buffer('POINT(3 4)'::gis.geometry, 0.5, 500));
		CREATE INDEX ON $variant USING rfamily (geom) WITH (variant = $variant);
	});
}

# A geography's box too comes from PostGIS, if its edge is very long.
$node->safe_psql(
	'original', q{
	SET search_path = public, gis, "Odd name";
	CREATE TABLE globe AS
	SELECT i, geom::geography AS geog, ST_Force3D(geom, i) AS solid FROM rstar
	UNION ALL SELECT -4, 'LINESTRING(-87 4, 88 4)', postgis_dropbbox('LINESTRING(3 4 0, 3 4 200, 9 9 9)');
	CREATE INDEX in_space ON globe USING rfamily (solid geometry_ops_nd (dimensions = 4));
	CREATE INDEX on_earth ON globe USING rfamily (i, geog)});

my $dump = PostgreSQL::Test::Utils::tempdir . '/dump';
$node->command_ok([ 'pg_dump', '--format=custom', '-f', $dump, 'original' ], 'dump');
$node->safe_psql('postgres', 'CREATE DATABASE restored');
$node->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', $dump ], 'restore');

for my $variant (@variants)
{
	my $index = "${variant}_geom_idx";
	my $query = "SELECT i FROM $variant WHERE gis.ST_Intersects(geom, 'POINT(3 4)'::gis.geometry)";

	is( $node->safe_psql(
			'restored',
			"SELECT variant, trees.rfamily_check('$index', true) FROM trees.rfamily_info('$index')"),
		"$variant|",
		"$variant: the index is sound");

	# Each call is a new connection, so these are first queries.
	like($node->safe_psql('restored', "EXPLAIN $query"), qr/$index.*Index Cond/s,
		"$variant: ST_Intersects uses it");
	is($node->safe_psql('restored', "$query ORDER BY i"), "-3\n154", "$variant: and answers");
}

for my $case (
	[ 'in_space', '{4}', "gis.ST_3DDWithin(solid, 'POINT(3 4 154)', 0.1)", '-4 154' ],
	[ 'on_earth', '{1,3}', "gis.ST_DWithin(geog, 'POINT(3 4)', 100)", '-3 154' ])
{
	my ($index, $axes, $condition, $rows) = @$case;
	my $query = "SELECT string_agg(i::text, ' ' ORDER BY i) FROM globe WHERE $condition";

	is($node->safe_psql('restored', "SELECT trees.rfamily_dimensions('$index'), trees.rfamily_check('$index', true)"),
		"$axes|", "$index is sound");
	like($node->safe_psql('restored', "EXPLAIN $query; $query"), qr/$index.*Index Cond.*\n$rows\z/s, "$index answers");
}

$node->stop;
done_testing();
