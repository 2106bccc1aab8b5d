# Reading an index into shared buffers at any stage of a packed build leaves no stale page there.
use strict;
use warnings;

use Job;
use PostgreSQL::Test::Utils;
use SampleTable qw(start_server);
use Test::More;

my $node = start_server('prewarm', checksums => 1, settings => ['shared_buffers = 32MB']);

plan skip_all => 'pg_prewarm is not installed'
  unless $node->safe_psql('postgres', "SELECT 1 FROM pg_available_extensions WHERE name = 'pg_prewarm'");

$node->safe_psql('postgres', 'CREATE EXTENSION pg_prewarm');

my $gate = $node->background_psql('postgres');
my @tables;

# Returns the number of blocks that were read, the number of workers, and the build's errors.
sub prewarm_at
{
	my ($table, $stage) = @_;
	my $create = $table->create_index =~ s/INDEX/INDEX CONCURRENTLY/r;
	my $log_offset = -s $node->logfile;

	$gate->query_safe('SELECT pg_advisory_lock(1)');
	my $build = Job->start($node, "SET log_min_messages = debug1; SET rfamily.test_pause_at = $stage; $create");

	$node->poll_query_until('postgres', "SELECT count(*) > 0 FROM pg_locks WHERE locktype = 'advisory' AND NOT granted")
	  or die "the build did not reach $stage";
	my $blocks = $gate->query_safe("SELECT pg_prewarm('$table->{index}')");

	$gate->query_safe('SELECT pg_advisory_unlock(1)');
	my $errors = join "\n", $build->finish =~ /^psql:.*/mg;
	my ($launched) = slurp_file($node->logfile, $log_offset) =~ /packing index .* with (\d+) parallel workers/;

	return ($blocks, $launched // 0, $errors);
}

for my $workers (0, 1)
{
	for my $stage (qw(scanned reserved before_write packed written))
	{
		my $table = SampleTable->new("${stage}_$workers", $workers ? 'rplus' : 'rstar', options => 'max_entries = 16');

		$node->safe_psql('postgres',
			    $table->create_table
			  . $table->insert(1, 3000)
			  . "ALTER TABLE $table->{name} SET (parallel_workers = $workers)");
		my ($blocks, $launched, $errors) = prewarm_at($table, "build_$stage");

		is($errors, '', "$table->{name}: built");
		is($launched, $workers, "$table->{name}: by so many workers");
		is($blocks > 0, $stage ne 'scanned', "$table->{name}: there are blocks only after the scan");
		$table->is_sound($node, 'sound', $table->insert(3001, 3100));
		push @tables, $table;
	}
}
$gate->quit;

# Only the building backend can see an ordinary build, from an expression that it evaluates.
is( $node->psql(
		'postgres', q{
		CREATE FUNCTION warm(k box) RETURNS box IMMUTABLE LANGUAGE plpgsql AS
		$$ BEGIN PERFORM public.pg_prewarm('public.own_index'::text::regclass); RETURN k; END $$;
		CREATE TABLE own AS SELECT key_of(i) AS k FROM generate_series(1, 500) i;
		CREATE INDEX own_index ON own USING rfamily (warm(k));
		SELECT rfamily_check('own_index', true);}),
	0,
	'an index whose expression reads it is sound');

$node->stop('immediate');
$node->start;
$_->is_sound($node, 'sound after a crash') for @tables[ 0, -1 ];

done_testing;
