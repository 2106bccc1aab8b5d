# Two copies of a world's tables, of which one has spatial indexes, and the same random queries on both.
package Twins;

use strict;
use warnings;

use Grammar;
use PostgreSQL::Test::Utils;

my $folder = 'test/queries';

my %plane = (
	type => 'geometry',
	point => 'geometry(Point, 3857)',
	class => '',
	central => q{ST_Intersects(g, 'SRID=3857;POLYGON((-2 -2, 14 0, 0 14, -2 -2))'::geometry)});

# The psql variables of each world of worlds.sql.
my %worlds = (
	valid => {%plane},
	compound => {%plane},
	curved => {%plane},
	invalid => { %plane, central => 'ST_DWithin(g, ST_Point(4, 4, 3857), 5)' },
	volume => {
		%plane,
		point => 'geometry(PointZ, 3857)',
		class => 'geometry_ops_nd',
		central => 'ST_3DDWithin(g, ST_PointZ(4, 4, 1, 3857), 5)'
	},
	globe => {
		%plane,
		type => 'geography',
		point => 'geography(Point, 4326)',
		central => q{ST_DWithin(g, 'POINT(0 45)'::geography, 5123456)}
	});

# How a query is sent: the plan_cache_mode of a prepared statement, and how often it is executed.
# The server weighs a generic plan on the sixth execution.
my @ways = (([ undef, 1 ]) x 14, ([ 'force_custom_plan', 1 ]) x 2, ([ 'force_generic_plan', 2 ]) x 3, [ 'auto', 7 ]);

# A connection's first query is planned while the library loads.
my $queries_per_connection = 40;

# Makes the database of a seed.  Policies do not bind a superuser, so the queries have a role.
sub create_database
{
	my ($node, $seed) = @_;

	$node->safe_psql('postgres', <<'SQL');
DROP DATABASE IF EXISTS twins;
DROP ROLE IF EXISTS visitor;
CREATE DATABASE twins;
CREATE ROLE visitor IN ROLE pg_read_all_data, pg_write_all_data;
SQL
	$node->safe_psql('twins', <<"SQL");
CREATE EXTENSION rfamily_postgis CASCADE;
\\set seed $seed
\\i $folder/worlds.sql

-- The server's count of scans shows that an index was used, however EXPLAIN words it.
CREATE FUNCTION rfamily_scans() RETURNS numeric
RETURN (SELECT sum(pg_stat_get_xact_numscans(c.oid)) FROM pg_class c JOIN pg_am a ON a.oid = c.relam
        WHERE amname = 'rfamily');
SQL
	return;
}

sub new
{
	my ($class, $node, $seed, $world) = @_;
	my %variables = (%{ $worlds{$world} }, world => $world);
	my $script = join '', map { "\\set $_ '" . ($variables{$_} =~ s/'/''/gr) . "'\n" } keys %variables;

	for my $twin (qw(plain indexed))
	{
		$script .= "CREATE SCHEMA ${world}_$twin; SET search_path = ${world}_$twin, $world, public;\n";
		$script .= "\\i $folder/tables.sql\n";
		$script .= "\\i $folder/indexes.sql\n" if $twin eq 'indexed';
		$script .= "\\i $folder/settle.sql\n";
	}
	$node->safe_psql('twins', $script);
	return bless {
		node => $node,
		world => $world,
		name => "RFAMILY_SEED=$seed, world $world",
		grammar => Grammar->new("$folder/grammar.txt", $world)
	}, $class;
}

# Draws a query: its SQL, its settings, and the forms that it is made of.
sub draw
{
	my ($self) = @_;
	my $grammar = $self->{grammar};
	my ($mode, $executions) = @{ $ways[ rand @ways ] };
	my @statements;

	$grammar->begin(defined $mode);
	for my $form (split /; /, $grammar->choose('query'))
	{
		my ($text, @parameters) = $grammar->statement($form);
		my $values = @parameters ? '(' . join(', ', @parameters) . ')' : '';

		push @statements, !$mode ? $text : (
			"PREPARE q AS $text",
			(map { 'EXECUTE q' . $grammar->expand($values) } 1 .. $executions),
			'DEALLOCATE q');
	}

	my $settings = $grammar->expand('{settings}') . ($mode ? " SET LOCAL plan_cache_mode = $mode;" : '');

	return { statements => \@statements, settings => $settings, forms => $grammar->drawn };
}

sub draw_with
{
	my ($self, $form) = @_;

	for (1 .. 100_000)
	{
		my $query = $self->draw;

		return $query if $query->{forms}{$form};
	}
	die "no query has the form $form";
}

sub transaction
{
	my ($self, $twin, $settings, $body) = @_;

	return "BEGIN; SET LOCAL search_path = $self->{world}_$twin, $self->{world}, public; $settings\n"
	  . "SET LOCAL ROLE visitor;\n${body}ROLLBACK; DEALLOCATE ALL;\n";
}

# Prints each statement's rows and then a line with its error, and last the number of index scans.
sub script
{
	my ($self, $twin, $query) = @_;
	my $count_scans = 'SELECT rfamily_scans() AS scans';
	my $body = join '', map { "$_;\n\\if :ERROR\n\\echo ERROR :LAST_ERROR_MESSAGE\n\\endif\n\\echo ----\n" }
	  @{ $query->{statements} };

	return $self->transaction($twin, '', $body) . "\\echo ====\n" if $twin eq 'plain';
	return $self->transaction($twin, $query->{settings},
		"$count_scans \\gset before_\n$body$count_scans \\gset\n\\echo :scans :before_scans\n")
	  . "\\echo ====\n";
}

# Only an ORDER BY outside all parentheses orders a statement's rows.
sub is_ordered
{
	my ($query) = @_;

	return grep { s/(\((?:[^()]++|(?-1))*\))//gr =~ /ORDER BY/ } @{ $query->{statements} };
}

# Returns what each query has printed.  The script is a file, since a crash would break a pipe.
sub run_script
{
	my ($self, $twin, $script, @queries) = @_;
	my $path = $self->{node}->basedir . '/queries.sql';

	unlink $path;
	append_to_file($path, $script);
	my (undef, $output, $errors) = $self->{node}->psql('twins', "\\i '$path'", on_error_stop => 0);
	my @outputs = "$output\n" =~ /(.*?)^====\n/msg;

	return @outputs if @outputs == @queries;
	die "$self->{name} loses the connection on the $twin twin:\n"
	  . $self->replay($twin, $queries[@outputs])
	  . substr($errors, -500);
}

# Each query's rows on one twin, as lines that begin with their statement's number.
sub observe
{
	my ($self, $twin, @queries) = @_;
	my $script = '';
	my @observations;

	for my $n (0 .. $#queries)
	{
		$script .= "\\connect\n" if $twin eq 'indexed' && $n % $queries_per_connection == 0;
		$script .= $self->script($twin, $queries[$n]);
	}

	my @outputs = $self->run_script($twin, $script, @queries);

	for my $query (@queries)
	{
		my @results = split /^----\n/m, shift @outputs, -1;
		my ($after, $before) = split ' ', pop @results;
		my @rows;

		for my $n (0 .. $#{ $query->{statements} })
		{
			my @lines = $results[$n] =~ /(.*)\n/g;

			push @rows, map { "$n: $_" } is_ordered($query) ? @lines : sort @lines;
		}
		push @observations, { rows => \@rows, scanned => defined $before && $after =~ /^\d+$/ && $after > $before };
	}
	return @observations;
}

# Runs queries on both twins, and notes in each whether it scanned an rfamily index, whether it found
# anything, and what is wrong with its answer.  An error is wrong on either twin.
sub compare
{
	my ($self, @queries) = @_;
	my @plain = $self->observe('plain', @queries);
	my @indexed = $self->observe('indexed', @queries);

	for my $query (@queries)
	{
		my ($expected, $found) = (shift(@plain)->{rows}, shift @indexed);

		$query->{scanned} = $found->{scanned};
		$query->{found_rows} = grep { /: .*[1-9]/ } @$expected;
		$query->{fault} = difference($expected, $found->{rows});
	}
	return;
}

sub difference
{
	my ($expected, $found) = @_;
	my ($error) = map { /^\d+: ERROR (.*)/ } @$expected;
	my %surplus;

	return "an error without any index: $error" if $error;
	($error) = map { /^\d+: ERROR (.*)/ } @$found;
	return "an error: $error" if $error;
	return if join("\n", @$expected) eq join("\n", @$found);

	$surplus{$_}++ for @$found;
	$surplus{$_}-- for @$expected;
	my @missing = grep { $surplus{$_} < 0 } sort keys %surplus;
	my @extra = grep { $surplus{$_} > 0 } sort keys %surplus;

	return 'a wrong order' unless @missing || @extra;
	return sprintf 'a wrong answer: %d rows missing (%.200s), %d extra (%.200s)',
	  scalar @missing, join(', ', @missing), scalar @extra, join(', ', @extra);
}

# A query as one would send it by hand.
sub replay
{
	my ($self, $twin, $query) = @_;

	return $self->transaction($twin, $twin eq 'indexed' ? $query->{settings} : '',
		join '', map { "$_;\n" } @{ $query->{statements} });
}

# A query's fault, its SQL, and its plans.
sub describe
{
	my ($self, $query) = @_;
	my $explained = join '',
	  map { /^(PREPARE|DEALLOCATE)/ ? "$_;\n" : "EXPLAIN (COSTS OFF) $_;\n" } @{ $query->{statements} };
	my (undef, $plans) =
	  $self->{node}->psql('twins', $self->transaction('indexed', $query->{settings}, $explained));

	return "$self->{name} gives $query->{fault}\n"
	  . $self->replay('indexed', $query)
	  . substr($plans =~ s/[0-9A-F]{80,}/.../gr, 0, 4000);
}

1;
