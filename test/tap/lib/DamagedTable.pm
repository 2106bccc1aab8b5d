# A sample table whose files are kept, so that its index can be damaged again and again.
package DamagedTable;

use strict;
use warnings;

use parent 'SampleTable';

use IndexFile;
use PostgreSQL::Test::Utils;

my @forks = ('', '_fsm', '_vm');

# Fills the table so that its index has forwarders and free pages too, and makes empty twins of it.
sub prepare
{
	my ($self, $node, $rows, $ntwins) = @_;
	my @twins = map { ref($self)->new('', '', %$self, name => "$self->{name}_$_", index => "$self->{name}_${_}_index") }
	  1 .. $ntwins;
	my $sql = join '', map { $_->create } @twins;
	my @paths;

	# Cubes get point keys only from a build that has seen some.
	my $built_on = $self->{axes} && $self->{type} eq 'point' ? 40 : 0;

	$sql .= $self->create_table . $self->insert(1, $built_on) . $self->create_index;
	$sql .= $self->insert($built_on + 1, $rows) . <<"SQL";
DELETE FROM $self->{name} WHERE fraction(id, 1) < 0.2;
VACUUM (FREEZE) $self->{name};
SQL
	$sql .= "SELECT pg_relation_filepath('$_->{name}'), pg_relation_filepath('$_->{index}');\n"
	  for $self, @twins;
	@paths = map { $node->data_dir . "/$_" } split /[|\n]/, $node->safe_psql('postgres', $sql);
	@$_{qw(table_path index_path)} = splice @paths, 0, 2 for $self, @twins;
	$_->{original} = $self for @twins;
	return @twins;
}

# The methods below are for twins, while the server is stopped.

sub sound_file
{
	my ($self) = @_;

	return $self->{original}{file} //= IndexFile->load($self->{original}{index_path});
}

# Gives the twin the original's rows, and this file for an index.
sub install
{
	my ($self, $file) = @_;

	for my $relation (qw(table_path index_path))
	{
		for my $fork (@forks)
		{
			my $from = $self->{original}{$relation} . $fork;

			unlink $self->{$relation} . $fork;
			append_to_file($self->{$relation} . $fork, slurp_file($from)) if -e $from;
		}
	}
	return $file->save($self->{index_path});
}

# SQL that plans, scans in each way, inspects, inserts, deletes and vacuums.  If rfamily_check
# finds no damage, the answers must be right.
sub exercise
{
	my ($self) = @_;
	my ($name, $index) = @$self{qw(name index)};
	my $stored = $self->{include} ? 'k, id, note' : 'k';
	my @conditions =
	  ($self->within('(300,300),(600,600)'), $self->within('(0,0),(2000,2000)'), 'k IS NULL', 'k IS NOT NULL');
	my @nearness = map { $self->distance($_, $_) } 0, 500;
	my @reads = (
		'SET enable_seqscan = off; SET enable_indexscan = off; SET enable_bitmapscan = on',
		(map { "SELECT count(ctid) FROM $name WHERE $_" } @conditions[ 0, 3 ]),
		'SET enable_indexscan = on; SET enable_bitmapscan = off',
		(map { "SELECT count(ctid) FROM $name WHERE $_" } @conditions[ 1, 2 ]),
		(map { "SELECT count(r::text) FROM (SELECT $stored FROM $name WHERE $_) r" } @conditions[ 0, 3 ]),
		"SELECT id FROM $name WHERE $conditions[0] ORDER BY $nearness[0] LIMIT 3",
		"SELECT count(r::text) FROM (SELECT $stored FROM $name ORDER BY $nearness[1]) r");
	my @inspections = map { "SELECT count(*) FROM rfamily_$_('$index')" } qw(check info stats nodes svg);

	return join '', (map { "$_;\n" } @reads, @inspections), $self->verify,
	  (map { $self->insert(100000 + 30 * $_, 100029 + 30 * $_) } 1 .. 6),
	  "DELETE FROM $name WHERE fraction(id, 2) < 0.5 OR id % 2 = 0; VACUUM $name;\n",
	  $self->insert(200000, 200040), (map { "$_;\n" } @reads),
	  "DELETE FROM $name WHERE id <> 1; VACUUM $name;\n";
}

# Runs some SQL for each twin, and leaves the errors with it.  Dies if the server crashes or hangs.
sub run
{
	my ($class, $node, $sql_for, @twins) = @_;
	my $timeout = $PostgreSQL::Test::Utils::timeout_default;
	my $script = "\\set VERBOSITY verbose\nSET statement_timeout = '${timeout}s';\n";
	my $path = $node->basedir . '/script.sql';
	my ($status, $stderr, $timed_out);
	my @reports;

	$script .= "\\warn next twin\n" . $sql_for->($_) for @twins;

	# From a file: after a crash a pipe would break, and hide which twin it was.
	unlink $path;
	append_to_file($path, $script);
	$status = $node->psql(
		'postgres', "\\i '$path'",
		stderr => \$stderr,
		on_error_stop => 0,
		timeout => 2 * $timeout,
		timed_out => \$timed_out);
	(undef, @reports) = split /^next twin$/m, $stderr, -1;
	die "the server crashed or hung on $twins[$#reports]{name} ($twins[$#reports]{damage}): $reports[-1]"
	  if $timed_out || $status != 0;

	$_->{errors} = [ grep { /\S/ } split /^psql:\S+ [A-Z]+:\s+/m, shift @reports ] for @twins;
	return;
}

# Each error of the last run starts with its SQLSTATE.
sub messages
{
	my ($self) = @_;

	return join '', @{ $self->{errors} };
}

sub is_expected
{
	my ($self, $error) = @_;

	return 1 if $error =~ /^XX002: .*^HINT:  Please REINDEX it\.$/ms;

	# The server checks pd_lower and pd_upper itself as it reads a page.
	return 1 if $error =~ /^XX001: invalid page in block/;

	# A damaged entry can look sound.  If it is lossy, the executor finds its row out of place.
	return $self->{type} eq 'circle' && $error =~ /index returned tuples in wrong order/;
}

# The errors of the last run that damage is no excuse for.
sub surprises
{
	my ($self) = @_;

	return join '', map { "$self->{name} ($self->{damage}): $_" } grep { !$self->is_expected($_) } @{ $self->{errors} };
}

1;
