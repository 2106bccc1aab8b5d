# Crashes at random moments of inserts, VACUUM, builds and checkpoints lose no committed row.
use strict;
use warnings;
use feature 'state';

use Job;
use PostgreSQL::Test::Utils;
use SampleTable qw($soak seed_random start_server);
use Test::More;
use Time::HiRes qw(sleep);

my $crashes = $soak ? 192 : 12;
my $batch_size = 40;
my $batches_kept = 25;
my $rows_to_build = 1500;

# With so few buffers, pages and WAL reach the files at any point of a statement.
seed_random();
my $node = start_server(
	'crash',
	checksums => 1,
	cubes => 1,
	settings => [ 'shared_buffers = 2MB', 'wal_buffers = 64kB' ]);

# Each transaction adds a batch of rows and deletes the oldest.
sub writer
{
	my ($table, $first_batch) = @_;
	my $insert = $table->insert("batch * $batch_size", "(batch + 1) * $batch_size - 1");

	return <<"SQL";
DO \$\$ BEGIN
    FOR batch IN $first_batch .. 10000000 LOOP
        $insert
        DELETE FROM $table->{name} WHERE id / $batch_size = batch - $batches_kept;
        COMMIT;
        RAISE INFO 'committed %', batch;
    END LOOP;
END \$\$;
SQL
}

sub builder
{
	my ($table) = @_;
	my $rebuild = join '',
	  map { "BEGIN; DROP INDEX $table->{index};\n" . $table->create_index($_) . "COMMIT;\n" } qw(pack pack insert);

	return $rebuild x 2000;
}

# Returns how the server will have logged the stop, if it does.
sub crash
{
	my ($how, $pid) = @_;
	my $log_offset = -s $node->logfile;

	if ($how eq 'immediate stop')
	{
		$node->stop('immediate');
		$node->start;
		return;
	}

	# scripts/run-tests.sh takes any other death for a failure.
	append_to_file($node->logfile, "the test kills PID $pid\n");
	kill 'KILL', $pid or die "cannot kill backend $pid: $!";
	$node->wait_for_log(qr/database system is ready to accept connections/, $log_offset);
	return "(PID $pid) was terminated by signal 9";
}

# The signs in the log, since the last call, that a process has come to a bad end.
sub deaths
{
	state $log_offset = 0;
	my $log = substr slurp_file($node->logfile), $log_offset;

	$log_offset += length $log;
	return [ $log =~ /( [(]PID\ \d+[)]\ was\ terminated\ by\ signal\ \d+ | [(]PID\ \d+[)]\ exited\ with\ exit\ code\ (?!1\b)\d+
	                  | TRAP:.* | PANIC:.* | \w+Sanitizer.* | runtime\ error.* )/xg ];
}

# Returns the last batch whose commit the client heard of.
sub crash_during_work
{
	my ($how, $table, $built, $settings) = @_;
	my @jobs = map { Job->start($node, $settings . $_) } writer($table, $table->{next_batch}),
	  "VACUUM $table->{name};\n" x 20000, builder($built), "SELECT pg_sleep(0.1); CHECKPOINT;\n" x 5000;
	my @pids = map { $_->backend_pid } @jobs;
	my (@planned, @outputs);

	$jobs[0]->wait_for(qr/committed (\d+)/);
	sleep 0.05 + rand 0.4;
	unlike(join('', map { $_->output } @jobs), qr/^psql:(?!\S+ INFO:)/m, "$table->{name}: all is well before the $how");
	@planned = crash($how, $pids[ rand 3 ]);
	@outputs = map { $_->finish } @jobs;
	unlike("@outputs", qr/ERROR/, 'no statement failed');
	is_deeply(deaths(), \@planned, 'and no process died but by plan');
	return ($outputs[0] =~ /committed (\d+)/g)[-1];
}

sub sample_tables
{
	my ($prefix) = @_;
	my @deep = (SampleTable->all($prefix), SampleTable->all_cubes($prefix));

	return @deep[ 0 .. $crashes - 1 ] if !$soak;
	return (@deep, map { SampleTable->$_("${prefix}_wide", options => '') } qw(all all_cubes));
}

my @tables = sample_tables('written');
my @built = sample_tables('built');
$_->{next_batch} = $batches_kept for @tables;
$node->safe_psql(
	'postgres', join '',
	(map { $_->create . $_->insert(0, $batches_kept * $batch_size - 1) } @tables),
	(map { $_->create_table . $_->insert(1, $rows_to_build) . $_->create_index } @built));

for my $round (0 .. $crashes - 1)
{
	my ($table, $built) = map { $_->[ $round % @tables ] } \@tables, \@built;
	my $how = rand() < 0.5 ? 'immediate stop' : 'SIGKILL';

	# Replay then compares each page that it makes with the one that the writer had.
	my $settings = $round % 3 ? '' : "SET wal_consistency_checking = 'generic';\n";
	my $heard = crash_during_work($how, $table, $built, $settings);
	my ($count, $lowest, $highest) = split /\|/, $node->safe_psql(
		'postgres', <<"SQL");
SELECT count(DISTINCT id), min(id), max(id)
FROM unnest(rows_by('Index', 'SELECT id FROM $table->{name} WHERE k IS NULL') ||
            rows_by('Index', 'SELECT id FROM $table->{name} WHERE k IS NOT NULL')) r,
     CAST(btrim(r, '()') AS int) id
SQL

	$table->{next_batch} = ($highest + 1) / $batch_size;
	cmp_ok($table->{next_batch}, '>', $heard, "crash $round: the index has the last batch that was committed");
	is_deeply([ $count, $highest - $lowest + 1 ], [ ($batches_kept * $batch_size) x 2 ], 'and all others');
	$table->is_sound($node, 'sound after recovery');
	$built->is_sound($node, 'sound after recovery');
}

$_->is_sound($node, 'sound after a last VACUUM', "VACUUM $_->{name};") for @tables;
$node->stop;
is_deeply(deaths(), [], 'no process died after the last crash');
done_testing();
