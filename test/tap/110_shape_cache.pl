# The cache of shapes serves no stale one, keeps to its size, and survives a cancel.
use strict;
use warnings;

use SampleTable qw(start_server);
use Test::More;

my $node = start_server('shapes', settings => [ 'autovacuum = off', 'jit = off', 'max_prepared_transactions = 2' ]);

plan skip_all => 'PostGIS is not installed'
  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'postgis'");

# The two halves of a square have the same box and size, and so would have the same TOAST pointer.
$node->safe_psql('postgres', <<'SQL');
CREATE EXTENSION postgis;
CREATE EXTENSION rfamily_postgis;
CREATE TABLE zone (geom geometry);
ALTER TABLE zone ALTER geom SET STORAGE external;

CREATE FUNCTION half(corner int, step float8 = 0.05) RETURNS geometry LANGUAGE sql
RETURN ST_Segmentize(format('POLYGON((0 10, %s %1$s, 10 0, 0 10))', corner)::geometry, step);

CREATE PROCEDURE store(corner int) LANGUAGE plpgsql AS $$
BEGIN
    SET rfamily.test_next_oid = 3000000;
    RESET rfamily.test_next_oid;
    INSERT INTO zone VALUES (half(corner));
END $$;

-- With the stored value on the left, and on the right.
CREATE VIEW seen AS
SELECT concat(geom @@ rfamily_contains('POINT(1 1)'), 'POINT(1 1)'::geometry @@ rfamily_within(geom))
FROM zone;

CREATE VIEW cached AS
SELECT count(*) FILTER (WHERE name = 'rfamily shape data') AS shapes,
       coalesce(sum(total_bytes), 0) AS bytes
FROM pg_backend_memory_contexts WHERE name IN ('rfamily shape', 'rfamily shape data');
SQL

sub answers
{
	my ($script) = @_;
	return join ' ', split /\n/, $node->safe_psql('postgres', $script);
}

# Each script sees the lower half and then, under the same value id, the upper.
my $elsewhere = '\! psql -Xq -d "' . $node->connstr('postgres') . '"';
my $other_database = '\! psql -Xq -d "' . $node->connstr('template1') . '"';
my $hold_xmin = qq{$other_database -c 'BEGIN' -c 'CREATE TABLE held ()' -c "PREPARE TRANSACTION 'xmin'"};
my $release_xmin = qq{$other_database -c "ROLLBACK PREPARED 'xmin'"};
my $replace = "$elsewhere -c 'DELETE FROM zone' -c 'VACUUM (TRUNCATE false) zone' -c 'CALL store(10)'";
my %reuses = (
	'VACUUM' => 'CALL store(0); TABLE seen; DELETE FROM zone; VACUUM zone; CALL store(10); TABLE seen;',
	'TRUNCATE' => 'CALL store(0); TABLE seen; TRUNCATE zone; CALL store(10); TABLE seen;',
	'a rollback' => 'BEGIN; CALL store(0); TABLE seen; ROLLBACK; VACUUM zone; CALL store(10); TABLE seen;',
	'a rollback that brings the old value back' => 'CALL store(10); BEGIN; SAVEPOINT s;'
	  . ' TRUNCATE zone; CALL store(0); TABLE seen; ROLLBACK TO s; TABLE seen; COMMIT;',
	'TRUNCATE of a file that is new in the transaction' =>
	  'BEGIN; TRUNCATE zone; CALL store(0); TABLE seen; TRUNCATE zone; CALL store(10); TABLE seen; COMMIT;',
	'VACUUM in another connection, between two statements of a transaction' => <<"SQL",
CALL store(0);
BEGIN;
TABLE seen;
$replace
TABLE seen;
COMMIT;
SQL
	'the same, while a transaction in another database keeps our xmin as it was' => <<"SQL",
CALL store(0);
$hold_xmin
BEGIN;
TABLE seen;
$replace
TABLE seen;
COMMIT;
$release_xmin
SQL
);
for my $way (sort keys %reuses)
{
	is(answers("TRUNCATE zone; $reuses{$way}"), 'tt ff', "a value id is used again after $way");
	is(answers("SET rfamily.test_break = toast_check; TRUNCATE zone; $reuses{$way}"),
		'tt tt', '... and without the check the old shape is served');
}

is(answers(<<'SQL'), 'tt ff tt tt', 'an update, its rollback and a rewrite are all seen');
TRUNCATE zone; INSERT INTO zone VALUES (half(0)); TABLE seen;
BEGIN; UPDATE zone SET geom = half(10); TABLE seen; ROLLBACK; TABLE seen;
VACUUM FULL zone; TABLE seen;
SQL

is(answers(<<'SQL'), 'tt tt t', 'in a later transaction a value of 100 pages costs one');
TRUNCATE zone; INSERT INTO zone VALUES (half(0, 0.0005)); TABLE seen;
SELECT reltoastrelid AS toast FROM pg_class WHERE oid = 'zone'::regclass \gset
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS before \gset
TABLE seen;
SELECT pg_stat_get_xact_blocks_fetched(:toast) - :before = 1 AND pg_relation_size(:toast) > 100 * 8192;
SQL

is(answers(<<'SQL'), '1000 t', '... however many rows of a statement have it');
SELECT reltoastrelid AS toast FROM pg_class WHERE oid = 'zone'::regclass \gset
SELECT count(*) AS warmed FROM seen WHERE concat = 'tt' \gset
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS before \gset
SELECT count(*) FROM zone, generate_series(1, 1000) n WHERE geom @@ rfamily_contains(ST_Point(1, n / 200.0));
SELECT pg_stat_get_xact_blocks_fetched(:toast) - :before = 1;
SQL

is(answers(<<'SQL'), '1000 t 0', 'a value too large for the cache is read twice a query, and not kept');
SET rfamily.shape_cache_size = '100kB';
SELECT reltoastrelid AS toast FROM pg_class WHERE oid = 'zone'::regclass \gset
BEGIN;
SELECT pg_stat_get_xact_blocks_fetched(:toast) AS before \gset
SELECT count(*) FROM zone, generate_series(1, 1000) n
WHERE geom @@ rfamily_contains(ST_Point(1, n / 200.0)) AND ST_Point(2, n / 200.0) @@ rfamily_within(geom);
SELECT pg_stat_get_xact_blocks_fetched(:toast) - :before < 2.5 * pg_relation_size(:toast) / 8192;
SELECT shapes FROM cached;
SQL

is(answers(<<'SQL'), '20 40 t 20 t|t 0', 'the cache keeps to its size, as soon as that is lowered');
TRUNCATE zone;
INSERT INTO zone SELECT half(n % 2 * 10) FROM generate_series(1, 40) n;
SELECT count(*) FROM seen WHERE concat = 'tt';
SELECT shapes FROM cached;
SET rfamily.shape_cache_size = '200kB';
SELECT bytes <= 200 * 1024 FROM cached;
SELECT count(*) FROM seen WHERE concat = 'tt';
SELECT shapes > 0, bytes <= 200 * 1024 FROM cached;
SET rfamily.shape_cache_size = 0;
SELECT bytes FROM cached;
SQL

is(answers(<<'SQL'), 't 10 2', 'compressed inline values are kept by their content');
CREATE TEMP TABLE packed AS
SELECT ST_Segmentize(ST_MakeEnvelope(0, 0, 8, 8 + n % 2 * 8), 1 / 16.0) AS geom FROM generate_series(1, 20) n;
SELECT bool_and(pg_column_compression(geom) IS NOT NULL AND pg_column_size(geom) < 8000) FROM packed;
SELECT count(*) FROM packed WHERE geom @@ rfamily_dwithin('POINT(1 9)', 0.5);
SELECT shapes FROM cached;
SQL

# The request comes while the call's last argument is evaluated, when the large value is in memory
# already.  Unless preparing notices it, the answer is assigned before anything else does.
is(answers(<<'SQL'), 'cancelled 0 t', 'preparing a million vertices can be cancelled');
CREATE FUNCTION attempt(large geometry) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    answer bool;
BEGIN
    answer := large @@ CASE WHEN pg_cancel_backend(pg_backend_pid())
                            THEN rfamily_contains('POINT(1 1)') END;
    PERFORM pg_sleep(60);
EXCEPTION WHEN query_canceled THEN
    RETURN coalesce(answer::text, 'cancelled');
END $$;
SELECT attempt(half(0, 0.00003));
SELECT bytes FROM cached;
SELECT ST_NPoints(g) > 1000000 AND g @@ rfamily_contains('POINT(1 1)') FROM half(0, 0.00003) g;
SQL

# Each point lies in the boxes of all the comb's teeth, and all are in one leaf.  The time limit
# is raised until it runs out among the rows, however slow the machine.
$node->safe_psql('postgres', <<'SQL');
TRUNCATE zone;
INSERT INTO zone
SELECT ST_MakePolygon(ST_MakeLine(
    ARRAY(SELECT ST_Point(n * 2e-6 + 10 * (n % 2), 10 * (n % 2)) FROM generate_series(0, 500000) n)
    || ARRAY[ST_Point(1, -1), ST_Point(0, -1), ST_Point(0, 0)]));
CREATE TABLE specks AS
SELECT ST_Point(2 + n / 30.0 + n % 7 / 7.1, 2 + n / 30.0)::geometry(Point) AS geom FROM generate_series(1, 200) n;
CREATE INDEX ON specks USING rfamily (geom);
SQL

# How many rows had been judged when the time ran out, or undef if it did not.
sub judged_within
{
	my ($call, $milliseconds) = @_;
	my ($status, $output, $errors) = $node->psql('postgres', <<"SQL", on_error_stop => 0);
SET enable_seqscan = off;
SELECT concat FROM seen \\gset
SELECT rows_by_shape AS before FROM rfamily_counters() \\gset
SET statement_timeout = $milliseconds;
SELECT count(*) FROM specks WHERE $call \\gset
RESET statement_timeout;
SELECT rows_by_shape - :before FROM rfamily_counters();
SQL
	return $errors =~ /due to statement timeout/ ? $output : undef;
}

for my $call ('ST_Intersects(geom, (TABLE zone))', 'ST_DWithin(geom, (TABLE zone), 1e-8)')
{
	my ($judged, $milliseconds) = (0, 0);

	$judged = judged_within($call, $milliseconds += 40) while defined $judged && $judged == 0;
	ok(defined $judged && $judged < 150, "$call: a timeout does not wait for all rows of a leaf");
}

done_testing();
