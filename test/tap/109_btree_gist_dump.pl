# rfamily_btree_gist adds to the families of another extension.  That survives a dump and pg_upgrade,
# and so does its going without a trace.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my $old = PostgreSQL::Test::Cluster->new('old');
my $new = PostgreSQL::Test::Cluster->new('new');
my $folder = PostgreSQL::Test::Utils::tempdir;

sub is_whole
{
	my ($node, $database, $name) = @_;
	my $query = q{SELECT n FROM numbers ORDER BY n OPERATOR("b's".<->) 77 LIMIT 1};

	like($node->safe_psql($database, "EXPLAIN $query"), qr/Order By/, "$name: the index gives the order");
	is($node->safe_psql($database, $query), 77, "$name: the answer is right");
	$node->safe_psql($database, 'DROP EXTENSION rfamily_btree_gist');
	like($node->safe_psql($database, "EXPLAIN $query"), qr/Sort Key/, "$name: the operators go with the extension");
	return;
}

$_->init for $old, $new;
$old->start;
$old->safe_psql(
	'postgres', q{
	CREATE SCHEMA "b's"; CREATE SCHEMA "r's"; CREATE SCHEMA elsewhere;
	CREATE EXTENSION btree_gist SCHEMA "b's";
	CREATE EXTENSION rfamily SCHEMA "r's";
	CREATE EXTENSION rfamily_btree_gist;
	ALTER EXTENSION rfamily_btree_gist SET SCHEMA elsewhere;
	CREATE TABLE numbers AS SELECT n FROM generate_series(1, 5000) n;
	CREATE INDEX ON numbers USING rfamily (n);
	CREATE DATABASE restored TEMPLATE template0});

$old->command_ok([ 'pg_dump', '-f', "$folder/dump.sql", 'postgres' ], 'pg_dump');
$old->safe_psql('restored', slurp_file("$folder/dump.sql"));
is_whole($old, 'restored', 'restored');
$old->safe_psql('postgres', 'DROP DATABASE restored');
$old->stop;

# pg_upgrade writes into the current folder.
my $programs = $old->config_data('--bindir');
chdir $folder or die "cannot enter $folder: $!";
command_ok(
	[ 'pg_upgrade', '--no-sync', '-d', $old->data_dir, '-D', $new->data_dir, '-b', $programs, '-B', $programs,
		'-s', $new->host, '-p', $old->port, '-P', $new->port ],
	'pg_upgrade');
chdir $new->basedir or die "cannot leave $folder: $!";
$new->start;
is_whole($new, 'postgres', 'upgraded');
$new->stop;

done_testing();
