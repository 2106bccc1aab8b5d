# A server with sample tables, and the proof that an index agrees with its table.
#
# A table is (id, k, note) and its index is named TABLE_index.  A row follows from its id alone.
# Some keys are NULL, some have a NaN, and some are too large for an R+-tree to copy, so that every
# side tree is in use.
package SampleTable;

use strict;
use warnings;

use Exporter 'import';
use IndexFile;
use PostgreSQL::Test::Cluster;
use Test::More;

our @EXPORT_OK = qw(@variants $soak replay_all seed_random start_server);

our @variants = qw(rstar rtree hilbert rplus);
our $soak = $ENV{RFAMILY_SOAK};

my $functions = <<'SQL';
CREATE EXTENSION rfamily;

CREATE FUNCTION fraction(id int, salt int) RETURNS float8 IMMUTABLE
RETURN (hashint4extended(id, salt) & 1048575) / 1048576::float8;

CREATE FUNCTION place_of(id int) RETURNS point IMMUTABLE
RETURN point(1000 * fraction(id, 1), 1000 * fraction(id, 2));

CREATE FUNCTION key_of(id int) RETURNS box IMMUTABLE
RETURN CASE WHEN id % 23 = 0 THEN NULL
            WHEN id % 29 = 0 THEN box(point('NaN', id))
            WHEN id % 31 = 0 THEN box(place_of(id), place_of(-id))
            ELSE box(place_of(id), place_of(id) + point(id % 7, id % 5)) END;

CREATE FUNCTION note_of(id int) RETURNS text IMMUTABLE
RETURN CASE WHEN id % 11 <> 0 THEN repeat(md5(id::text), id % 3) END;

-- The rows of a query, whose plan must have this kind of node.  The kind is a regular expression.
CREATE FUNCTION rows_by(node text, query text) RETURNS text[] LANGUAGE plpgsql
SET enable_seqscan = on SET enable_indexscan = on SET enable_bitmapscan = on SET enable_sort = on AS $$
DECLARE
    plan json;
    result text[];
BEGIN
    PERFORM set_config('enable_seqscan', (node = 'Seq Scan')::text, true),
            set_config('enable_indexscan', (node ~ '^Index')::text, true),
            set_config('enable_bitmapscan', (node ~ '^Bitmap')::text, true),
            set_config('enable_sort', (node !~ 'Order By')::text, true);
    EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
    ASSERT plan::text ~ ('"Node Type": "' || node), format('no %s for %s', node, query);
    EXECUTE format('SELECT array_agg(r::text %s) FROM (%s) r',
                   CASE WHEN query !~ 'ORDER BY' THEN 'ORDER BY r::text' END, query) INTO result;
    RETURN result;
END $$;

CREATE PROCEDURE compare(node text, query text) LANGUAGE plpgsql AS $$
BEGIN
    ASSERT rows_by(node, query) IS NOT DISTINCT FROM rows_by('Seq Scan', query),
           format('%s differs for %s', node, query);
END $$;
SQL

my $cube_functions = <<'SQL';
CREATE EXTENSION cube;
CREATE EXTENSION rfamily_cube;

-- A box with further axes.  They follow from its height above 0, which no test's drift changes.
CREATE FUNCTION cube_of(b box, axes int) RETURNS cube IMMUTABLE STRICT PARALLEL SAFE LANGUAGE plpgsql AS $$
DECLARE
    lo float8[] := ARRAY[(b[1])[0], (b[1])[1]];
    hi float8[] := ARRAY[(b[0])[0], (b[0])[1]];
BEGIN
    FOR axis IN 3 .. axes LOOP
        lo[axis] := 1000 * public.fraction(hashfloat8(lo[2]), axis);
        hi[axis] := lo[axis] + (hi[2] - lo[2]);
    END LOOP;
    RETURN public.cube(lo, hi);
END $$;
SQL

# Call this once.  RFAMILY_SEED gives other choices than the usual ones.
sub seed_random
{
	my $seed = $ENV{RFAMILY_SEED} // 1;

	note "seed $seed";
	return srand $seed;
}

sub start_server
{
	my ($name, %options) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);

	$node->init(extra => [ $options{checksums} ? '--data-checksums' : IndexFile::without_checksums($node) ]);
	$node->append_conf(
		'postgresql.conf',
		join "\n",
		'autovacuum = off',
		'jit = off',
		'log_statement = none',
		'max_parallel_workers_per_gather = 0',
		'restart_after_crash = on',
		"session_preload_libraries = 'rfamily'",
		@{ $options{settings} // [] });
	$node->start;
	$node->safe_psql('postgres', $functions . ($options{cubes} ? $cube_functions : ''));
	return $node;
}

# wait_for_catchup alone would miss the WAL that is not flushed: VACUUM's, and that of dead marks.
sub replay_all
{
	my ($primary, $standby) = @_;

	$primary->safe_psql('postgres', q{SELECT pg_logical_emit_message(true, 'flush', '')});
	return $primary->wait_for_catchup($standby);
}

# type is box, point or circle; options are those of the index, beside the variant.  With axes, the
# column holds cubes of so many dimensions: boxes, or if type is point, points and a few boxes.
# beside lists further key columns.
sub new
{
	my ($class, $name, $variant, %details) = @_;

	return bless {
		name => $name,
		index => "${name}_index",
		variant => $variant,
		type => 'box',
		include => 0,
		options => 'max_entries = 8',
		persistence => '',
		%details
	}, $class;
}

# For each variant, boxes alone and points with INCLUDE columns.
sub all
{
	my ($class, $prefix, %details) = @_;

	return map {
		(
			$class->new("${prefix}_${_}_box", $_, %details),
			$class->new("${prefix}_${_}_point", $_, type => 'point', include => 1, %details))
	} @variants;
}

# For each variant, boxes and points on 3 and 8 axes.  The first four have each variant once.
sub all_cubes
{
	my ($class, $prefix, %details) = @_;
	my @kinds = map { ([ $_, 'box' ], [ 11 - $_, 'point' ]) } 3, 8;

	return map {
		my $variant = $variants[ $_ % 4 ];
		my ($axes, $type) = @{ $kinds[ ($_ + int($_ / 4)) % 4 ] };

		$class->new("${prefix}_${variant}_$type$axes", $variant,
			type => $type, axes => $axes, include => $type eq 'point', %details)
	} 0 .. 15;
}

# The methods below return SQL.

# A value for k, from a box.
sub key
{
	my ($self, $box) = @_;

	return "($box)::$self->{type}" if !$self->{axes};
	return "cube_of($box, $self->{axes})" if $self->{type} eq 'box';
	return "(SELECT cube_of(CASE WHEN width(b) > 100 THEN b ELSE box(center(b)) END, $self->{axes}) "
	  . "FROM (SELECT $box OFFSET 0) s (b))";
}

sub create_table
{
	my ($self) = @_;
	my $type = $self->{axes} ? 'cube' : $self->{type};

	return "CREATE $self->{persistence} TABLE $self->{name} (id int, k $type, note text);\n";
}

sub create_index
{
	my ($self, $build) = @_;
	my $include = $self->{include} ? 'INCLUDE (id, note)' : '';
	my $key = $self->{axes} ? "k cube_ops (dimensions = $self->{axes})" : 'k';
	my $columns = join ', ', $key, $self->{beside} || ();
	my $options = join ', ', "variant = $self->{variant}", 'build = ' . ($build // 'pack'),
	  $self->{options} || ();

	return "CREATE INDEX $self->{index} ON $self->{name} USING rfamily ($columns) $include WITH ($options);\n";
}

sub create
{
	my ($self) = @_;

	return $self->create_table . $self->create_index;
}

sub insert
{
	my ($self, $first, $final) = @_;

	return "INSERT INTO $self->{name} SELECT i, "
	  . $self->key('key_of(i)')
	  . ", note_of(i) FROM generate_series($first, $final) i;\n";
}

# A condition on k for the rows inside a box, or for circles inside the circle around it.
sub within
{
	my ($self, $box) = @_;

	if ($self->{axes})
	{
		my @rest = map { ",$_" x ($self->{axes} - 2) } 30, 1200;

		return "k <@ cube '" . ($box =~ s/\)/shift(@rest) . ')'/ger) . "'";
	}
	return $self->{type} eq 'circle' ? "k <@ circle(box '$box')" : "k <@ box '$box'";
}

# The distance of k from a point, which on any further axes is in the middle.
sub distance
{
	my ($self, $x, $y) = @_;

	return "k <-> point '($x,$y)'" if !$self->{axes};
	return "k <-> cube '($x,$y" . ',500' x ($self->{axes} - 2) . ")'";
}

# Raises an error unless the index is sound, and each kind of scan returns what the table holds.
sub verify
{
	my ($self) = @_;
	my $name = $self->{name};
	my $window = $self->within('(100,100),(700,800)');
	my $distance = $self->distance(300, 400);
	my $stored = $self->{include} ? 'k, id, note' : 'k';

	return <<"SQL";
DO \$do\$ BEGIN
PERFORM rfamily_check('$self->{index}', true);
CALL compare('Index Scan', \$\$SELECT ctid, id FROM $name WHERE k IS NOT NULL\$\$);
CALL compare('Bitmap Index Scan', \$\$SELECT ctid, id FROM $name WHERE k IS NULL\$\$);
CALL compare('Index.*"Index Cond"', \$\$SELECT $stored FROM $name WHERE $window\$\$);
CALL compare('Index.*"Order By"', \$\$SELECT $distance FROM $name ORDER BY 1\$\$);
END \$do\$;
SQL
}

# A test that runs some SQL and then verify, and expects no message from either.
sub is_sound
{
	my ($self, $node, $title, $sql) = @_;
	my (undef, undef, $errors) = $node->psql('postgres', ($sql // '') . $self->verify);
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	return is($errors, '', "$self->{name}: $title");
}

1;
