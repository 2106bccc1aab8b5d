# Clients book and give up places under an exclusion constraint while VACUUM loops.  No two bookings
# ever overlap, and a booking of a place that is free is never refused.
use strict;
use warnings;

use SampleTable qw(@variants $soak start_server);
use Stress;
use Test::More;

my $node = start_server('exclusion');

$node->safe_psql(
	'postgres', q{
	CREATE SEQUENCE refusals MINVALUE 0;

	-- In the crowded square, where all clients compete.
	CREATE PROCEDURE compete(client int, salt int) LANGUAGE plpgsql AS $$
	BEGIN
		INSERT INTO places VALUES (client, box(place_of(salt), place_of(salt) + point(70, 70)), true,
			salt % 2, int8range(salt % 5, salt % 5 + 3))
		ON CONFLICT DO NOTHING;
		IF NOT found THEN
			PERFORM nextval('refusals');
		END IF;
	END $$;

	-- In a strip of the client's own, over the dead rows of its earlier bookings.
	CREATE PROCEDURE rebook(client int) LANGUAGE plpgsql AS $$
	DECLARE
		own box := box '(0,2000),(9,2009)' + point(20 * client, 0);
	BEGIN
		DELETE FROM places WHERE owner = -client - 1;
		COMMIT;
		INSERT INTO places VALUES (-client - 1, own, true) ON CONFLICT DO NOTHING;
		ASSERT found, 'a free place was refused';
	END $$;

	CREATE FUNCTION assert_no_overlap() RETURNS void LANGUAGE plpgsql
	SET enable_indexscan = off SET enable_bitmapscan = off AS $$
	BEGIN
		ASSERT NOT EXISTS (
			SELECT FROM places a, places b WHERE a.ctid < b.ctid AND a.booked AND b.booked AND a.k && b.k
			AND (NOT (SELECT indnkeyatts > 1 FROM pg_index WHERE indrelid = a.tableoid)
				OR (a.floor = b.floor AND a.nights && b.nights AND a.party <> b.party))),
			'two bookings overlap';
	END $$;
});

my $salt = "\\set salt random(1, 1000000000)\n";
my @scripts = (
	[ 30, "${salt}CALL compete(:client_id, :salt);" ],
	[ 10, 'CALL rebook(:client_id);' ],
	[ 3, "${salt}DELETE FROM places WHERE owner = :client_id AND hashtext(k::text || :salt) % 2 = 0;" ],
	[ 3, 'VACUUM (SKIP_LOCKED, INDEX_CLEANUP on, TRUNCATE off) places;' ],
	[ 1, 'SELECT assert_no_overlap();' ]);

# Rows that a partial constraint leaves out may lie anywhere.
my $exempt = [ 5, "INSERT INTO places VALUES (:client_id, '(0,0),(3000,3000)', false);" ];

my @constraints = (
	[ '', 'k WITH &&', '' ],
	[ ', partial', 'k WITH &&', 'WHERE (booked)' ],
	[ ', several columns', 'floor WITH =, party WITH <>, nights WITH &&, k WITH &&', '' ]);

for my $variant (@variants)
{
	for my $constraint (@constraints)
	{
		my ($kind, $key, $predicate) = @$constraint;
		my $title = "$variant$kind";

		$node->safe_psql(
			'postgres', qq{
			CREATE TABLE places (owner int, k box, booked bool, floor text DEFAULT '',
				nights int8range DEFAULT '(,)', party int DEFAULT random() * 9,
				CONSTRAINT apart EXCLUDE USING rfamily ($key) WITH (variant = $variant, max_entries = 8) $predicate);
			ALTER SEQUENCE refusals RESTART;});
		my @errors = Stress::start_pgbench($node, 6, $soak ? 3000 : 150, @scripts, $predicate ? $exempt : ())->();

		is(join("\n", @errors), '', "$title: no error");
		is( $node->safe_psql(
				'postgres', q{
				SELECT last_value > 0 FROM refusals, assert_no_overlap(), rfamily_check('apart', true) c;
				DROP TABLE places;}),
			't',
			"$title: bookings were refused, and none overlap");
	}
}

done_testing;
