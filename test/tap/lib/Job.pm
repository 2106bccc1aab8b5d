# A psql script that runs in the background until it ends, fails or loses its server.
package Job;

use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use Time::HiRes qw(sleep time);

my $folder;
my $count = 0;

# Output goes to a file, so that the script never waits for us to read it.
sub start
{
	my ($class, $node, $sql) = @_;
	my $path = ($folder //= PostgreSQL::Test::Utils::tempdir()) . '/job' . ++$count;
	my $self = bless { output => "$path.out" }, $class;

	append_to_file("$path.sql", "SELECT 'backend', pg_backend_pid();\n$sql");
	$self->{process} = IPC::Run::start(
		[
			$node->installed_command('psql'), '-XAtq', '-v', 'ON_ERROR_STOP=1',
			'-d', $node->connstr('postgres'), '-f', "$path.sql"
		],
		'<', \undef, '>&', $self->{output});
	return $self;
}

sub output
{
	my ($self) = @_;

	return slurp_file($self->{output});
}

# Returns the pattern's first group.
sub wait_for
{
	my ($self, $pattern) = @_;
	my $deadline = time + $PostgreSQL::Test::Utils::timeout_default;

	while (time < $deadline)
	{
		my $output = $self->output;
		my ($group) = $output =~ $pattern;

		return $group if defined $group;
		die "the script failed before it printed $pattern: $output" if $output =~ /^psql:/m;
		sleep 0.005;
	}
	die "the script never printed $pattern";
}

sub backend_pid
{
	my ($self) = @_;

	return $self->wait_for(qr/^backend\|(\d+)\n/);
}

sub finish
{
	my ($self) = @_;

	$self->{process}->finish;
	return $self->output;
}

1;
