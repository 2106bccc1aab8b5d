# Versions 1.0 and 1.1 of the extensions work with this library, and so do their updates, which leave
# the objects, definitions and privileges of a fresh installation.
use strict;
use warnings;

use IndexFile;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('update');
$node->init(extra => [ IndexFile::without_checksums($node) ]);
$node->start;

plan skip_all => 'PostGIS is not installed'
  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

my %extensions_of = ('1.0' => [qw(rfamily rfamily_postgis)], '1.1' => [qw(rfamily rfamily_postgis rfamily_cube)]);

sub script
{
	my (@names) = @_;

	return join '', map { slurp_file("test/fixtures/update/$_.sql") } @names;
}

sub objects_of
{
	my ($database) = @_;

	return [ split /\n/, $node->safe_psql($database, script('objects')) ];
}

sub errors_of
{
	my (@names) = @_;

	return ($node->psql('old', script(@names)))[2];
}

sub dump_and_restore
{
	my ($database) = @_;
	my $dump = $node->basedir . "/$database.dump";

	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS restored; CREATE DATABASE restored');
	$node->command_ok([ 'pg_dump', '-Fc', '-f', $dump, $database ], "$database is dumped");
	return $node->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', $dump ], 'and restored');
}

# This library has built the grids' indexes.  Release 1.0 recorded no traits, and gave a column of
# points the keys that an untyped one has.
sub make_grids_old
{
	my %path_of = split /[|\n]/,
	  $node->safe_psql('old', "SELECT name, pg_relation_filepath(name || '_index') FROM grids");

	$node->stop;
	for my $name (keys %path_of)
	{
		my $source = $name =~ /points/ ? 'untyped_points' : $name;
		my $file = IndexFile->load($node->data_dir . "/$path_of{$source}");
		my (undef, $traits_offset) = @{ $file->field(0, 'roots', 6) };

		$file->put($file->field(0, 'features'), 0);
		$file->put($file->field(0, 'pd_lower'), $traits_offset);
		$file->put([ 0, $traits_offset, 'Q' ], 0);
		$file->save($node->data_dir . "/$path_of{$name}");
	}
	return $node->start;
}

$node->safe_psql('postgres', 'CREATE DATABASE fresh');
for my $version (sort keys %extensions_of)
{
	my @extensions = @{ $extensions_of{$version} };
	my @exercises = ('exercise', $version eq '1.1' ? 'exercise-1.1' : ());

	$node->safe_psql('fresh', "CREATE EXTENSION IF NOT EXISTS $_ CASCADE") for @extensions;
	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS old; CREATE DATABASE old');
	$node->safe_psql('old', script('create'));
	make_grids_old();
	$node->safe_psql('old', "SET rfamily.test_break = row_limit;\n" . script('create-1.1')) if $version eq '1.1';

	my $files = "SELECT pg_relation_filenode(name || '_index') FROM grids";
	my $old_files = $node->safe_psql('old', $files);

	is(errors_of(@exercises), '', "version $version works");
	$node->safe_psql('old', 'ALTER EXTENSION ' . shift(@extensions) . ' UPDATE');
	is(errors_of(@exercises), '', 'it works with only rfamily updated');
	like(errors_of('shapes'), qr/skips nothing/, 'scans do not skip yet') if $version eq '1.0';

	$node->safe_psql('old', "ALTER EXTENSION $_ UPDATE") for @extensions;
	is(errors_of(@exercises), '', 'it works with all updated');
	is(errors_of('shapes'), '', 'the old indexes skip and accept');
	is($node->safe_psql('old', $files), $old_files, 'with no rebuild');
	is_deeply(objects_of('old'), objects_of('fresh'), 'the objects are those of a fresh database');
}

# Who may use each function and type of the extensions.
my $privileges = <<'SQL';
SELECT pg_describe_object(classid, objid, 0),
       ARRAY(SELECT unnest(coalesce(proacl, typacl, acldefault(CASE WHEN p.oid IS NULL THEN 'T' ELSE 'f' END::"char",
                                                               coalesce(proowner, typowner))))::text ORDER BY 1)
FROM pg_extension e JOIN pg_depend ON refclassid = e.tableoid AND refobjid = e.oid AND deptype = 'e'
LEFT JOIN pg_proc p ON (p.tableoid, p.oid) = (classid, objid)
LEFT JOIN pg_type t ON (t.tableoid, t.oid) = (classid, objid) AND typelem = 0
WHERE extname ~ '^rfamily' AND coalesce(p.oid, t.oid) IS NOT NULL ORDER BY 1
SQL
my $update = 'ALTER EXTENSION rfamily UPDATE %1$s; ALTER EXTENSION rfamily_postgis UPDATE %1$s;';
my $dangling = 'SELECT count(*) FROM pg_init_privs, aclexplode(initprivs) a '
  . 'WHERE a.grantee <> 0 AND a.grantee NOT IN (SELECT oid FROM pg_roles)';

# What happens between 1.0 and the last update.  A role may also be gone by then.
my %histories = (
	'from 1.0' => '',
	'from 1.1' => sprintf($update, "TO '1.1'") . <<'SQL');
REVOKE EXECUTE ON FUNCTION rfamily_extent, rfamily_may_overlap FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION rfamily_dimensions, rfamily_may_equal FROM heir, app;
GRANT EXECUTE ON FUNCTION rfamily_svg TO PUBLIC;
DROP OWNED BY gone;
DROP ROLE gone;
SQL

for my $history (sort keys %histories)
{
	$node->safe_psql('postgres', 'DROP DATABASE IF EXISTS granted; CREATE DATABASE granted');
	$node->safe_psql('granted', <<"SQL");
CREATE ROLE app;
CREATE ROLE heir;
CREATE ROLE gone;
CREATE SCHEMA gis;
CREATE EXTENSION postgis SCHEMA gis;
ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO heir, gone;
ALTER DEFAULT PRIVILEGES GRANT USAGE ON TYPES TO heir, gone;
ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
CREATE EXTENSION rfamily VERSION '1.0';
CREATE EXTENSION rfamily_postgis VERSION '1.0';
GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA public TO app, gone;
GRANT EXECUTE ON FUNCTION rfamily_reach TO app WITH GRANT OPTION;
$histories{$history}
SQL
	my %before = split /[|\n]/, $node->safe_psql('granted', $privileges);
	my %after = split /[|\n]/, $node->safe_psql('granted', sprintf($update, '') . $privileges);

	like($after{'function rfamily_reach(gis.geometry,double precision)'}, qr/app=X[*]/, "$history: a grant is kept");
	is_deeply({ %after{ keys %before } }, \%before, 'no privilege changes') if $history eq 'from 1.1';
	dump_and_restore('granted');
	is_deeply({ split /[|\n]/, $node->safe_psql('restored', $privileges) }, \%after, 'with the same privileges');

	$node->safe_psql('postgres', 'DROP DATABASE restored');
	my $roles = $node->safe_psql('postgres', "SELECT string_agg(rolname, ',') FROM pg_roles WHERE rolname ~ '^(app|heir|gone)\$'");
	is($node->safe_psql('granted', "DROP OWNED BY $roles; DROP ROLE $roles; $dangling"), 0, 'dropped roles leave no trace');
	dump_and_restore('granted');
}

# The update replaces rfamily_counters.
$node->safe_psql('postgres', 'CREATE DATABASE watched');
$node->safe_psql('watched', <<'SQL');
CREATE EXTENSION rfamily VERSION '1.0';
CREATE ROLE "Night watch";
CREATE ROLE deputy;
CREATE ROLE stranger;
REVOKE ALL ON FUNCTION rfamily_counters() FROM PUBLIC;
GRANT EXECUTE ON FUNCTION rfamily_counters() TO "Night watch" WITH GRANT OPTION;
GRANT EXECUTE ON FUNCTION rfamily_counters() TO deputy;
CREATE VIEW pages AS SELECT * FROM rfamily_counters();
GRANT SELECT ON pages TO deputy;
CREATE TABLE spots AS SELECT point(1, 1) AS p;
CREATE INDEX ON spots USING rfamily (p);
GRANT SELECT ON spots TO deputy;
ALTER EXTENSION rfamily UPDATE;
SQL

dump_and_restore('watched');
for my $database (qw(watched restored))
{
	is($node->safe_psql($database, <<'SQL'), "Night watch|t|t\ndeputy|t|f\nstranger|f|f", "$database: the grants are kept");
SELECT name, has_function_privilege(name, 'rfamily_counters()', 'EXECUTE'),
       has_function_privilege(name, 'rfamily_counters()', 'EXECUTE WITH GRANT OPTION')
FROM unnest('{Night watch, deputy, stranger}'::name[]) name
SQL
	is($node->safe_psql($database, <<'SQL'), "1\nt|t", "$database: the view has the first three counters");
SET ROLE deputy;
SET enable_seqscan = off;
SELECT count(*) FROM spots WHERE p ~= point(1, 1);
SELECT p.leaf_pages > 0, ROW(p.*) = (c.inner_pages, c.leaf_pages, c.rereads) FROM pages p, rfamily_counters() c;
SQL
}

$node->safe_psql($_, 'REVOKE ALL ON FUNCTION rfamily_counters(), rfamily_counters_1_0() FROM "Night watch"')
  for qw(watched restored);
is(($node->psql('postgres', 'DROP ROLE "Night watch"'))[2], '', 'a role is free once they are revoked');

done_testing;
