# SERIALIZABLE clients book the same places: each looks, waits, and inserts if it has found nothing.
# Others reshape the tree at READ COMMITTED, and VACUUM loops.  No place is ever booked twice.
use strict;
use warnings;

use SampleTable qw(@variants $soak start_server);
use Stress;
use Test::More;

my $node = start_server('serializable', settings => ['max_pred_locks_per_transaction = 1024']);

$node->safe_psql(
	'postgres', q{
	CREATE SEQUENCE clock;

	-- A few clients in a row get the same place, and each takes another spot in it.
	CREATE PROCEDURE book(scan int, salt int) LANGUAGE plpgsql AS $$
	DECLARE
		wanted int := nextval('clock') / 4;
		corner point := point(wanted * 37 % 101 * 10, wanted / 101 * 100);
		area box := box(corner, corner + point(9, 99));
		query text := CASE scan
			WHEN 0 THEN 'SELECT true FROM (SELECT k FROM places WHERE place >= 0
				ORDER BY k <-> center(%1$L::box) LIMIT 1) nearest WHERE k && %1$L'
			WHEN 1 THEN 'SELECT true FROM places WHERE k && %L AND place >= 0'
			ELSE 'SELECT owner FROM places WHERE k && %L AND place >= 0' END;
	BEGIN
		IF rows_by((ARRAY['Index.*Order By', 'Index Only Scan', 'Index Scan', 'Bitmap Index Scan'])[scan + 1],
				   format(query, area)) IS NULL THEN
			PERFORM pg_sleep(0.001);
			INSERT INTO places VALUES (wanted, 0,
				box(center(area) + point(salt % 7 - 3, salt % 5 - 2), center(area) + point(0, salt % 3)));
		END IF;
	END $$;
});

my $salt = "\\set salt random(1, 1000000000)\n";
my @scripts = (
	[ 20, "${salt}BEGIN ISOLATION LEVEL SERIALIZABLE;\nCALL book(:salt / 1000 % 4, :salt);\nCOMMIT;" ],
	[ 6, "${salt}INSERT INTO places SELECT -1, :client_id, key_of(:salt + i) FROM generate_series(1, 8) i;" ],
	[ 1, 'DELETE FROM places WHERE place = -1 AND owner = :client_id;' ],
	[ 1, 'VACUUM (SKIP_LOCKED, INDEX_CLEANUP on, TRUNCATE off) places;' ]);

# Returns the number of places that were booked twice, and the errors.
sub compete
{
	my ($variant, $break) = @_;

	$node->safe_psql(
		'postgres', qq{
		DROP TABLE IF EXISTS places;
		CREATE TABLE places (place int, owner int, k box);
		CREATE INDEX places_k ON places USING rfamily (k) INCLUDE (place) WITH (variant = $variant, max_entries = 8);
		ALTER SEQUENCE clock RESTART;
		ALTER DATABASE postgres SET rfamily.test_break = $break;});
	my @errors = Stress::start_pgbench($node, 6, $soak ? 3000 : 200, @scripts)->();
	my $twice = $node->safe_psql(
		'postgres', q{
		SELECT count(*) FROM rfamily_check('places_k', true),
			(SELECT FROM places WHERE place >= 0 GROUP BY place HAVING count(*) > 1) twice});

	return ($twice, @errors);
}

for my $variant (@variants)
{
	my ($twice, @errors) = compete($variant, 'nothing');
	my $booked = $node->safe_psql('postgres', 'SELECT count(*) FROM places WHERE place >= 0');

	is($twice, 0, "$variant: no place is booked twice");
	cmp_ok($booked, '>', 100, "$variant: places were booked");
	cmp_ok(scalar @errors, '>', 0, "$variant: rivals met");
	is(join("\n", grep { !/could not serialize access/ } @errors), '', "$variant: no other error");
}

my $twice = 0;
($twice) = $twice ? $twice : compete('rstar', 'locks_growth') for 1 .. 5;
cmp_ok($twice, '>', 0, 'places are booked twice if a downlink that grows inherits no locks');

done_testing;
