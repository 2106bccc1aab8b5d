# pg_dump and restore keep indexes, their options and exclusion constraints.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my @variants = qw(rstar rtree hilbert rplus);

my $node = PostgreSQL::Test::Cluster->new('dump');
$node->init;
$node->start;

# A restore runs with an empty search_path, so the extension lives off the usual one.
$node->safe_psql('postgres', 'CREATE DATABASE original');
$node->safe_psql('original', 'CREATE SCHEMA "Odd name"; CREATE EXTENSION rfamily SCHEMA "Odd name"');
for my $variant (@variants)
{
	$node->safe_psql(
		'original', qq{
		CREATE TABLE $variant AS
		SELECT i, box(p, p + '(0.5,0.5)') AS b, p, circle(p, 2) AS c
		FROM generate_series(0, 2499) i, point(i / 50, i % 50) p;
		CREATE INDEX ON $variant USING rfamily (p) INCLUDE (i) WITH (variant = $variant, fillfactor = 70);
		CREATE INDEX ON $variant USING rfamily (c) WITH (variant = $variant, build = insert) WHERE i > 9;
		CREATE INDEX ON $variant USING rfamily (polygon(b)) WITH (variant = $variant, max_entries = 8);
		ALTER TABLE $variant ADD EXCLUDE USING rfamily (b WITH &&) WITH (variant = $variant);
		ALTER TABLE $variant CLUSTER ON ${variant}_p_i_idx;
	});
}

# A restore gives an enum's values other OIDs, which are their keys.
$node->safe_psql(
	'original', q{
	CREATE EXTENSION cube SCHEMA "Odd name";
	CREATE EXTENSION rfamily_cube;
	CREATE TYPE mood AS ENUM ('sad', 'happy');
	ALTER TYPE mood ADD VALUE 'calm' BEFORE 'happy';
	CREATE TYPE floatrange AS RANGE (subtype = float8);
	CREATE TABLE stays AS
	SELECT (enum_range(NULL::mood))[1 + i % 3] AS mood, 'guest ' || i % 7 AS guest,
		   floatrange(i, i + 1) AS during, "Odd name".cube(ARRAY[i, 1, 2, 3]) AS taste
	FROM generate_series(0, 299) i;
	CREATE INDEX ON stays USING rfamily (taste cube_ops (dimensions = 2), guest COLLATE "C", multirange(during));
	ALTER TABLE stays ADD EXCLUDE USING rfamily (mood WITH =, during WITH &&,
		taste cube_ops (dimensions = 5) WITH OPERATOR("Odd name".&&))});

my $describe = q{
	SELECT pg_get_indexdef(c.oid), indisclustered, indisexclusion, variant,
		   "Odd name".rfamily_dimensions(c.oid), "Odd name".rfamily_check(c.oid, true)
	FROM (SELECT c.oid FROM pg_class c JOIN pg_am am ON am.oid = relam
		  WHERE amname = 'rfamily' OFFSET 0) c
	JOIN pg_index ON indexrelid = c.oid, "Odd name".rfamily_info(c.oid)
	ORDER BY 1};
my $original = $node->safe_psql('original', $describe);
is(scalar(split /\n/, $original), 18, 'four indexes of each variant, and two of several columns');

my $folder = PostgreSQL::Test::Utils::tempdir;
my %restore_with = (
	plain => [ 'psql', '-X', '-q', '-v', 'ON_ERROR_STOP=1', '-d', 'plain', '-f', "$folder/plain" ],
	custom => [ 'pg_restore', '--exit-on-error', '--jobs=2', '-d', 'custom', "$folder/custom" ]);

for my $format (sort keys %restore_with)
{
	$node->command_ok([ 'pg_dump', "--format=$format", '-f', "$folder/$format", 'original' ],
		"$format: dump");
	$node->safe_psql('postgres', "CREATE DATABASE $format");
	$node->command_ok($restore_with{$format}, "$format: restore");
	is($node->safe_psql($format, $describe), $original, "$format: the same indexes, all sound");
	is( $node->safe_psql(
			$format, q{
			INSERT INTO stays SELECT m, guest, during, taste FROM stays, unnest('{calm,happy}'::mood[]) m
			WHERE during @> 1.5::float8 ON CONFLICT DO NOTHING RETURNING mood}),
		'happy',
		"$format: several columns exclude");

	for my $variant (@variants)
	{
		my $query = "SELECT i FROM $variant ORDER BY p <-> point '(3.1,4.2)' LIMIT 2";

		like(
			$node->safe_psql($format, "EXPLAIN $query; $query"),
			qr/Scan using ${variant}_p_i_idx.*\n154\n155\z/s,
			"$format: $variant answers");

		my (undef, undef, $error) =
		  $node->psql($format, "INSERT INTO $variant (b) VALUES ('(7,7),(7.1,7.1)')");
		like($error, qr/violates exclusion constraint/, "$format: $variant excludes");
	}
}

$node->stop;
done_testing();
