# A scan's memory grows neither with its rescans nor, unless it is ordered, with its result beyond
# work_mem.
use strict;
use warnings;

use SampleTable qw($soak start_server);
use Test::More;

# A leak of the smallest chunk at each rescan is well above this.
my $tolerance = 64 * 1024;
my $node = start_server('memory');

$node->safe_psql('postgres', <<'SQL');
CREATE SEQUENCE counter CACHE 100000;
CREATE FUNCTION memory_used() RETURNS bigint LANGUAGE plpgsql AS
$$ BEGIN RETURN (SELECT sum(used_bytes) FROM pg_backend_memory_contexts); END $$;
SQL

# The query has columns n, from 1 to $count, and found.  Measures in its first tenth and at its end.
sub stays_flat
{
	my ($title, $plan_node, $query, $count) = @_;
	my $samples = "SELECT n, CASE WHEN n IN (1, $count / 10, $count) THEN memory_used() END AS used, found "
	  . "FROM ($query) q";
	my $summary = "SELECT sum(found), max(used) FILTER (WHERE n = $count) - max(used) FILTER (WHERE n = $count / 10) "
	  . "FROM ($samples OFFSET 0) s";
	my ($found, $growth) =
	  $node->safe_psql('postgres', "SELECT rows_by('$plan_node', \$\$$summary\$\$)") =~ /\((\d+),(-?\d+)\)/;

	return ok($found > $count / 10 && $growth < $tolerance, "$title: $found rows, $growth bytes more");
}

my @tables = SampleTable->all('small');
$node->safe_psql('postgres', join '', map { $_->create . $_->insert(1, 60) . "VACUUM $_->{name};" } @tables);

my $window = 'k <@ box(point(n % 900, 0), point(n % 900 + 40, 500))';
my @scans = (
	[ 'window', 'Index Scan', "SELECT count(ctid) FROM %s WHERE $window" ],
	[ 'index-only', 'Index Only Scan', "SELECT count(k) FROM %s WHERE $window" ],
	[ 'ordered', 'Index.*Order By', 'SELECT 1 FROM %s ORDER BY k <-> point(n % 900, 500) LIMIT 1' ],
	[ 'bitmap', 'Bitmap Index Scan', "SELECT count(ctid) FROM %s WHERE $window" ]);

# Each kind of scan has a million rescans on one table, and in the soak on all.
while (my ($t, $table) = each @tables)
{
	while (my ($s, $scan) = each @scans)
	{
		my ($name, $plan_node, $inner) = @$scan;
		my $count = $soak || $t == 2 * $s + $s % 2 ? 1_000_000 : 20_000;
		my $rescan = $inner =~ s/%s/$table->{name}/r;

		stays_flat("$table->{name}: $count $name rescans",
			$plan_node, "SELECT n, ($rescan) AS found FROM (SELECT generate_series(1, $count) n) outer_rows", $count);
	}
}

$node->safe_psql('postgres', "ALTER DATABASE postgres SET work_mem = '64kB'");
my $rows = 30_000;
for my $table (SampleTable->all('large', options => 'max_entries = 32', persistence => 'UNLOGGED'))
{
	my $all = "FROM $table->{name} WHERE k IS NOT NULL";
	my $count = $rows - int($rows / 23);

	$node->safe_psql('postgres', $table->create_table . $table->insert(1, $rows) . $table->create_index);
	for my $scan ([ 'Index Scan', 'ctid' ], [ 'Index Only Scan', 'k' ])
	{
		my ($plan_node, $column) = @$scan;

		$node->safe_psql('postgres', 'ALTER SEQUENCE counter RESTART');
		stays_flat("$table->{name}: $plan_node of all rows",
			$plan_node, "SELECT nextval('counter') AS n, num_nonnulls($column) AS found $all", $count);
	}
}

$node->stop;
done_testing();
