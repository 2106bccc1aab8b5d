# CREATE INDEX CONCURRENTLY and REINDEX CONCURRENTLY beside writers lose no row, and repeat none.
use strict;
use warnings;

use Job;
use Specimen qw(@variants $soak start_server);
use Test::More;

my $node = start_server('concurrently');
$node->safe_psql('postgres', 'CREATE SEQUENCE clock; CREATE TABLE work AS SELECT false AS goes_on');

sub ticks
{
	return $node->safe_psql('postgres', 'SELECT last_value FROM clock');
}

# Runs a command while writers are at work, and returns all errors.  The writers keep on until the
# command has ended.
sub beside_writers
{
	my ($specimen, $command) = @_;
	my $name = $specimen->{name};

	$node->safe_psql('postgres', 'UPDATE work SET goes_on = true');
	my $writers = Job->start(
		$node, qq{
		DO \$\$ DECLARE tick int; BEGIN
			WHILE goes_on FROM work LOOP
				tick := nextval('clock');
				INSERT INTO $name SELECT tick, key_of(8 * tick + i), note_of(i) FROM generate_series(1, 8) i;
				UPDATE $name SET k = key_of(-tick) WHERE ctid = format('(%s,%s)', tick % 5, tick % 59 + 1)::tid;
				PERFORM pg_sleep(0.001);
				COMMIT;
			END LOOP;
		END \$\$;});
	my $before = ticks();

	$node->poll_query_until('postgres', "SELECT last_value > $before FROM clock")
	  or die 'the writers did not start';
	my (undef, undef, $errors) = $node->psql(
		'postgres', qq{
		SELECT last_value AS before FROM clock \\gset
		$command
		SELECT last_value > :before AS overlapped FROM clock \\gset
		\\if :overlapped \\else \\warn no overlap \\endif
		});

	$node->safe_psql('postgres', 'UPDATE work SET goes_on = false');
	return $errors . join "\n", $writers->finish =~ /^psql:.*/mg;
}

for my $variant (@variants)
{
	for my $build (qw(pack insert))
	{
		my $specimen = Specimen->new("${variant}_$build", $variant, include => $build eq 'insert');

		$node->safe_psql('postgres', $specimen->create_table . $specimen->insert(1, $soak ? 10_000 : 1500));
		for my $command ($specimen->create_index($build) =~ s/INDEX/INDEX CONCURRENTLY/r,
			"REINDEX INDEX CONCURRENTLY $specimen->{index};")
		{
			my ($verb) = $command =~ /(\w+)/;

			is(beside_writers($specimen, $command), '', "$specimen->{name}: $verb beside writers");
			$specimen->is_sound($node, "sound after $verb");
		}
	}
}

done_testing;
