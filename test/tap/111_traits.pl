# A row of a new SRID or type reaches scans in other connections, on a standby and after a crash.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use SampleTable qw(replay_all start_server);
use Test::More;

my $primary = start_server('primary',
	settings => [ 'wal_level = replica', 'max_wal_senders = 4', 'wal_consistency_checking = generic', 'jit = off' ]);

plan skip_all => 'PostGIS is not installed'
  unless $primary->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

# The area is a thin L that holds 304 points of the grid.
$primary->safe_psql('postgres', <<'SQL');
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE TABLE exact (geom geometry(Point));
CREATE TABLE untyped (geom geometry);
CREATE TABLE vacant (geom geometry(Point));
SELECT format('CREATE INDEX ON %s USING rfamily (geom) WITH (max_entries = 8)', name)
FROM unnest('{exact, untyped, vacant}'::text[]) name \gexec
INSERT INTO exact SELECT ST_Point(i % 40, i / 40, 4326) FROM generate_series(0, 1599) i;
INSERT INTO untyped TABLE exact;
VACUUM exact;

CREATE FUNCTION ell() RETURNS geometry IMMUTABLE
RETURN 'SRID=4326;POLYGON((-1 -1, 41 -1, 41 3.5, 3.5 3.5, 3.5 41, -1 41, -1 -1))'::geometry;

-- The count, and how many of the rows went to PostGIS.  A scan of the table would count none there.
CREATE FUNCTION outcome(tab text) RETURNS text LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
    index constant regclass := tab || '_geom_idx';
    scans constant bigint := pg_stat_get_xact_numscans(index);
    before record;
    result text;
BEGIN
    SELECT * INTO before FROM rfamily_counters();
    BEGIN
        EXECUTE format('SELECT count(*) FROM %s WHERE ST_Within(geom, ell())', tab) INTO result;
        ASSERT rows_by_shape - before.rows_by_shape >= 304 FROM rfamily_counters();
        result := concat(result, ' ', rows_by_postgis - before.rows_by_postgis) FROM rfamily_counters();
    EXCEPTION WHEN internal_error THEN
        result := coalesce(substring(SQLERRM FROM 'mixed SRID'), SQLERRM);
    END;
    ASSERT pg_stat_get_xact_numscans(index) > scans, 'the index was not used';
    RETURN result;
END $$;
SQL
$primary->backup('base');

my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;

my $outcomes = "SELECT outcome('exact'), outcome('untyped') ~ '^304 0'";
my %sessions = (primary => $primary->background_psql('postgres'), standby => $standby->background_psql('postgres'));
my $cursors = $primary->background_psql('postgres');

is($sessions{$_}->query_safe($outcomes), '304 0|t', "$_: shapes decide every row") for sort keys %sessions;

# Each FETCH starts a scan again.  The new points of "vacant" are on an edge.
$cursors->query_safe(<<'SQL');
BEGIN;
SET LOCAL enable_seqscan = off;
DECLARE counts CURSOR FOR
SELECT (SELECT count(*) FROM exact WHERE ST_Within(geom, area)),
       (SELECT count(*) FROM vacant WHERE ST_Within(geom, area))
FROM (SELECT ST_Translate(ell(), 0, n / 10.0) FROM generate_series(0, 1) n OFFSET 0) a (area);
SQL
is($cursors->query_safe('FETCH counts'), '304|0', 'a cursor begins');

$primary->safe_psql('postgres', <<'SQL');
INSERT INTO exact VALUES ('SRID=3857;POINT(30 30)');
INSERT INTO untyped VALUES ('SRID=4326;LINESTRING(2 2, 2 2)');
INSERT INTO vacant VALUES ('SRID=4326;POINT(-1 5)');
SQL
replay_all($primary, $standby);
is($cursors->query_safe('FETCH counts'), '304|0', 'and is not troubled by rows that it cannot see');
is($cursors->query_safe("SELECT pg_stat_get_xact_numscans('${_}_geom_idx'::regclass)"), 2, "each FETCH searched $_")
  for qw(exact vacant);
$cursors->quit;

# Whether a line of no length is within anything is for PostGIS to say.
$outcomes = "SELECT outcome('exact'), outcome('untyped') ~ '^30[45] 1\$'";
for my $name (sort keys %sessions)
{
	is($sessions{$name}->query_safe($outcomes), 'mixed SRID|t', "$name: the new rows go to PostGIS");
	$sessions{$name}->quit;
}

$standby->stop;
$primary->stop('immediate');
$primary->start;
is($primary->safe_psql('postgres', $outcomes), 'mixed SRID|t', 'and do so after a crash');

done_testing;
