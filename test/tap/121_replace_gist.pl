# The statements that docs/moving-from-gist.md writes for \gexec replace the indexes that rfamily can
# take over, change nothing else about them, and leave the others alone.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

use Manual qw(code_blocks);

my $recipe = join '', grep { /\breplacements\b/ } code_blocks('docs/moving-from-gist.md', 'sql');

my $node = PostgreSQL::Test::Cluster->new('replace_gist');
$node->init;
$node->append_conf('postgresql.conf', 'allow_in_place_tablespaces = on');
$node->start;

sub sql { return $node->safe_psql('postgres', shift) }

# Apart from the access method, an index's definition and all that is attached to it.
sub describe
{
	return sql(
		q{
		SELECT regexp_replace(concat_ws(' ', pg_get_indexdef(c.oid), pg_get_constraintdef(x.oid)),
				   'USING \w+| kd_point_ops|(gis\.)?\mgist_(?=geometry_ops_nd|bpchar_ops)| WITH \(buffering[^)]*\)', '', 'g'),
			   indisvalid, indisclustered, reltablespace,
			   obj_description(c.oid, 'pg_class'), obj_description(x.oid, 'pg_constraint')
		FROM pg_index JOIN pg_class c ON c.oid = indexrelid LEFT JOIN pg_constraint x ON conindid = c.oid
		WHERE relnamespace::regnamespace::text !~ '^pg_' AND NOT relispartition ORDER BY 1});
}

sub remaining
{
	return sql(
		q{SELECT string_agg(relname, ' ' ORDER BY relname) FROM pg_class JOIN pg_am a ON a.oid = relam
		  WHERE amname IN ('gist', 'spgist')});
}

sub index_oids { return sql('SELECT indexrelid FROM pg_index ORDER BY 1') }

sub check_recipe
{
	my ($name, $remaining) = @_;
	my $before = describe();

	sql($recipe);
	is(remaining(), $remaining, "$name: the right indexes are replaced");
	is(describe(), $before, "$name: by their equals");

	my $oids = index_oids();

	sql($recipe);
	is(index_oids(), $oids, "$name: a second run has nothing to do");
	return;
}

sql(<<'SQL');
CREATE EXTENSION rfamily;
CREATE EXTENSION btree_gist;
CREATE EXTENSION cube;
CREATE TABLESPACE "Far away" LOCATION '';
CREATE SCHEMA "Odd %s";
CREATE DOMAIN spot AS point;
CREATE TABLE "Odd %s"."it's USING gist" AS
SELECT n AS "select", box(point(n, 0), point(n + 0.5, 1)) AS "a ""box""", point(n, n)::spot AS p,
	   circle(point(n, 0), 0.2) AS c, polygon(box(point(n, 0), point(n, 1))) AS g, int4range(n, n + 1) AS r
FROM generate_series(1, 500) n;
SET search_path = "Odd %s", public;
\set t '"it''s USING gist"'

CREATE INDEX "plain; %I" ON :t USING gist ("a ""box""") WITH (buffering = on);
COMMENT ON INDEX "plain; %I" IS 'it''s 100% \ fine';
ALTER TABLE :t CLUSTER ON "plain; %I";
CREATE INDEX a_name_that_takes_all_of_the_sixty_three_bytes_that_a_name_gets ON :t USING gist (g);
CREATE INDEX covering ON :t USING gist (p) INCLUDE (r, "select") TABLESPACE "Far away" WHERE "select" > 9;
CREATE INDEX by_function ON :t USING gist (center(c)) WHERE "select"::text NOT LIKE '%s USING gist';
CREATE INDEX by_operator ON :t USING gist ((c + point(1, 1)));
CREATE INDEX by_cast ON :t USING gist ((g::box));
CREATE INDEX quadtree ON :t USING spgist (p);
CREATE INDEX kd ON :t USING spgist (p kd_point_ops);
ALTER TABLE :t ADD CONSTRAINT "Apart" EXCLUDE USING gist (c WITH &&),
	ADD CONSTRAINT elaborate EXCLUDE USING gist ((p + point(1, 1)) WITH ~=) INCLUDE ("select")
		USING INDEX TABLESPACE "Far away" WHERE ("select" < 99) DEFERRABLE INITIALLY DEFERRED;
COMMENT ON CONSTRAINT "Apart" ON :t IS 'no two''s';
CREATE MATERIALIZED VIEW kept AS SELECT p FROM :t;
CREATE INDEX of_view ON kept USING gist (p);
CLUSTER kept USING of_view;

CREATE TABLE parted (n int, b box) PARTITION BY LIST (n);
CREATE TABLE one PARTITION OF parted FOR VALUES IN (1);
CREATE TABLE rest PARTITION OF parted DEFAULT PARTITION BY HASH (n);
CREATE TABLE rest_0 PARTITION OF rest FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO parted SELECT "select", "a ""box""" FROM :t;
CREATE INDEX of_parted ON parted USING gist (b);
CREATE INDEX of_one_partition ON one USING gist (center(b));
CREATE INDEX built_ahead ON one USING rfamily (b);

CREATE INDEX of_range ON :t USING gist (r);
CREATE INDEX two_keys ON :t USING gist (p, c) INCLUDE ("select");
CREATE TYPE mood AS ENUM ('calm');
CREATE TYPE wordrange AS RANGE (subtype = text);
CREATE TABLE stays AS
SELECT "select" AS room, r, multirange(r) AS rs, ("select" || ' ')::varchar AS guest, 'calm'::mood,
	   1::money AS price, wordrange('a', 'b') AS words, macaddr '08:00:2b:01:02:03' AS address
FROM :t;
CREATE INDEX of_multirange ON stays USING gist (rs);
CREATE INDEX range_spgist ON stays USING spgist (r);
CREATE INDEX mixed ON stays USING gist (guest COLLATE "C", guest gist_bpchar_ops, mood, price, (room + 1), r);
ALTER TABLE stays ADD CONSTRAINT booked EXCLUDE USING gist (room WITH =, r WITH &&) INCLUDE (price),
	ADD CONSTRAINT alone EXCLUDE USING gist (room WITH =, guest WITH <>);

CREATE INDEX nine_axes ON :t USING gist (p, c, g, "a ""box""", r);
CREATE INDEX of_address ON stays USING gist (r, address);
CREATE INDEX of_cube ON stays USING gist (cube(room));
CREATE INDEX of_scalars ON stays USING gist (room, price);
CREATE INDEX of_words ON stays USING gist (words);
CREATE TABLE member (b box);
CREATE INDEX of_extension ON member USING gist (b);
ALTER EXTENSION plpgsql ADD TABLE member;
SQL

# The index that was built ahead has joined its parent, so it no longer counts by itself.
my $others = 'nine_axes of_address of_extension of_scalars of_words';
my $before = describe() =~ s/^CREATE INDEX built_ahead.*\n//mr;

sql($recipe);
is(remaining(), $others =~ s/of_ext/of_cube of_ext/r, 'built-in types: the right indexes are replaced');
is(describe(), $before, 'by their equals');
is(sql(q{SELECT count(*) FROM pg_partition_tree('"Odd %s".of_parted') WHERE isleaf}), 2, 'on every partition');
is(sql(q{SELECT count(*) FROM pg_stats WHERE tablename = 'by_function'}), 1, 'an expression has statistics');
like(($node->psql('postgres', $recipe))[2], qr/stays: the key columns need 9 axes/, 'a refusal is explained');

sql('CREATE EXTENSION rfamily_cube');
check_recipe('with rfamily_cube', $others);

# The expression fails from now on, and so does the build.
sql(
	q{
	CREATE FUNCTION fragile(b box) RETURNS box LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN b; END';
	CREATE TABLE failing AS SELECT box '(0,0),(1,1)' AS b;
	CREATE INDEX survivor ON failing USING gist (fragile(b));
	CREATE OR REPLACE FUNCTION fragile(b box) RETURNS box LANGUAGE plpgsql IMMUTABLE
		AS $$BEGIN RAISE 'no build'; END$$});
like(($node->psql('postgres', $recipe, on_error_stop => 0))[2], qr/no build/, 'a build fails');
like(remaining(), qr/survivor/, 'and the old index stays');
sql('DROP TABLE failing');

if (sql("SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'"))
{
	sql(
		q{
		CREATE SCHEMA gis;
		CREATE EXTENSION postgis SCHEMA gis;
		SET search_path = public, gis;
		CREATE TABLE sites AS
		SELECT ST_Point(n, 0, 4326)::geometry(Point, 4326) AS geom FROM generate_series(1, 50) n;
		CREATE INDEX flat ON sites USING gist (geom);
		CREATE INDEX flat_spgist ON sites USING spgist (ST_FlipCoordinates(geom));
		ALTER TABLE sites ADD CONSTRAINT flat_apart EXCLUDE USING gist (geom WITH &&);
		CREATE INDEX globe ON sites USING gist ((geom::geography));
		CREATE INDEX globe_spgist ON sites USING spgist ((geom::geography));
		CREATE INDEX n_d ON sites USING gist (geom gist_geometry_ops_nd)});
	check_recipe('without rfamily_postgis', "flat flat_apart flat_spgist globe globe_spgist n_d $others");
	sql('CREATE EXTENSION rfamily_postgis');
	check_recipe('with it', $others);
}

$node->stop;
done_testing();
