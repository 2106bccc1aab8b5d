# rfamily_check names each kind of damage, no other statement is harmed by it, and REINDEX mends it.
use strict;
use warnings;

use DamagedTable;
use IndexFile;
use SampleTable qw($soak start_server);
use Test::More;

my $nan = unpack 'd', "\xFF" x 8;
my $root = 1;

# The helpers below work on the file being damaged.
our $file;

sub set
{
	my ($block, $name, $value, $element) = @_;

	return $file->put($file->field($block, $name, $element), $value);
}

sub last_side
{
	return ($file->sides)[-1];
}

sub children
{
	my ($block) = @_;

	return grep { $_ != $IndexFile::no_block }
	  map { $file->get($file->payload($block, $_, 'child')) } $file->slots($block);
}

# The fullest node at a level.
sub node_at
{
	my ($level) = @_;
	my %count = map { ($_ => $level == 0 ? scalar $file->slots($_) : scalar children($_)) }
	  $file->blocks('main', $level);

	return (sort { $count{$b} <=> $count{$a} || $a <=> $b } keys %count)[0];
}

sub entry_at
{
	my ($level, $which) = @_;
	my $block = node_at($level);

	return ($block, ($file->slots($block))[ $which // 0 ]);
}

sub set_payload
{
	my ($level, $name, $value, $element) = @_;

	return $file->put($file->payload(entry_at($level), $name, $element), $value);
}

# A leaf entry whose row has a copy in another leaf.
sub copied_entry
{
	my %seen;

	for my $block ($file->blocks('main', 0))
	{
		$seen{ $file->get($file->payload($block, $_)) }++ and return ($block, $_) for $file->slots($block);
	}
	die 'no row has two copies';
}

sub overlap_included_columns
{
	my $leaf = node_at(0);
	my $start = $file->value($leaf, 'pd_upper');
	my @slots = $file->slots($leaf);

	$file->put($file->payload($leaf, $_, 'included'), $start) for @slots;
	return $file->put($file->included_info($leaf, $slots[0]), $file->key($leaf, 0, 0)->[1] - $start);
}

# Name, what rfamily_check says, and the damage.
my %cases = (
	rstar => [
		[ 'empty file', qr/too short/, sub { $file->cut_off(0) } ],
		[ 'short file', qr/where no node can be/, sub { $file->cut_off($file->nblocks / 2) } ],
		[ 'zeroed metapage', qr/not an rfamily metapage/, sub { $file->zero(0) } ],
		[ 'short metapage', qr/not that of a metapage/, sub { set(0, 'pd_lower', 60) } ],
		[ 'other width', qr/does not match the index's columns/, sub { set(0, 'dimensions', 4) } ],
		[ 'unknown variant', qr/unknown or conflicting policies/, sub { set(0, 'variant', 200) } ],
		[ 'tiny max_entries', qr/has max_entries 1/, sub { set(0, 'max_entries', 1) } ],
		[ 'moved main root', qr/main root at block 2/, sub { set(0, 'roots', 2, 0) } ],
		[ 'lost side root', qr/lists side trees/, sub { set(0, 'roots', $IndexFile::no_block, 5) } ],
		[ 'side root on the main one', qr/should be a node with role 21/, sub { set(0, 'roots', $root, 5) } ],
		[ 'unlisted side trees', qr/lists side trees 0x0/, sub { set($root, 'side_trees', 0) } ],
		[ 'zeroed root', qr/has role 0/, sub { $file->zero($root) } ],
		[ 'zeroed leaf', qr/epoch 0, but its downlink/, sub { $file->zero(node_at(0)) } ],
		[ 'root too high', qr/not that of a node at level 200/, sub { set($root, 'level', 200) } ],
		[ 'wrong level', qr/has level 2 .* expects 1/, sub { set(node_at(1), 'level', 2) } ],
		[ 'wrong epoch', qr/epoch 7, but its downlink/, sub { set(node_at(0), 'epoch', 7) } ],
		[ 'unknown role', qr/role 99/, sub { set(node_at(0), 'role', 99) } ],
		[ 'free page in the tree', qr/has role 2/, sub { set(node_at(0), 'role', $IndexFile::role{free}) } ],
		[ 'too many bundles', qr/layout/, sub { set(node_at(0), 'nbundles', 255) } ],
		[ 'too many entries', qr/16 entries, but room for 8/, sub { set(node_at(0), 'used', 0xFFFF) } ],
		[ 'link beyond the file', qr/block 1000000, where no/, sub { set_payload(1, 'child', 1000000) } ],
		[ 'link to nothing', qr/block 4294967295, where no/, sub { set_payload(1, 'child', $IndexFile::no_block) } ],
		[ 'link to the metapage', qr/block 0, where no/, sub { set_payload(1, 'child', 0) } ],
		[ 'link to itself', qr/has level 1 .* expects 0/, sub { $file->redirect(entry_at(1), node_at(1)) } ],
		[ 'link to the root', qr/block 1\n.* expects 0/, sub { $file->redirect(entry_at(1), $root) } ],
		[
			'link to a side tree', qr/has role 21/,
			sub { $file->redirect(entry_at(1), ($file->blocks('null', 0))[0]) }
		],
		[ 'repeated downlink', qr/second downlink/, sub { $file->copy_entry(entry_at(1), entry_at(1, 1)) } ],
		[ 'lost downlink', qr/no downlink leads to it/, sub { $file->toggle_slot(entry_at(1)) } ],
		[
			'swapped leaves', qr/but its downlink/,
			sub { $file->swap(map { $file->page($_) } (children(node_at(1)))[ 0, 1 ]) }
		],
		[ 'forwarder to itself', qr/forwarder links to block/, sub { $file->forward((node_at(1)) x 2) } ],
		[ 'forwarder to the root', qr/has role 3/, sub { $file->forward(node_at(1), $root) } ],
		[
			'forwarders in a ring', qr/has role 3/,
			sub { my @ring = (children(node_at(2)))[ 0, 1 ]; $file->forward(@ring); $file->forward(reverse @ring) }
		],
		[ 'forwarder with 9 links', qr/has 9 links/, sub { set(($file->blocks('retired'))[0], 'nlinks', 9) } ],
		[ 'NaN origin', qr/origin .* is not finite/, sub { $file->put($file->origin(node_at(0), $file->{width} - 1), $nan) } ],
		[ 'small summary', qr/summary does not cover/, sub { $file->put($file->summary(node_at(0), 0, last_side()), -1e9) } ],
		[ 'NaN box', qr/box in slot \d+ has a NaN/, sub { $file->put($file->key(entry_at(1), 0), $nan) } ],
		[
			'small box', qr/outside its downlink's box/,
			sub { $file->put($file->key(entry_at(1), last_side()), $file->get($file->key(entry_at(1), $file->{width} - 1))) }
		],
		[ 'NaN key', qr/not of the kind that its tree holds/, sub { $file->put($file->key(entry_at(0), 0), $nan) } ],
		[
			'wrong key', qr/not that in the table/,
			sub { $file->put($file->key(entry_at(0), $_), $file->get($file->key(entry_at(0, 1), $_))) for $file->sides }
		],
		[ 'TID beyond the table', qr/\(60000,\d+\), which the table/, sub { set_payload(0, 'tid_block', 60000) } ],
		[
			'live row marked dead', qr/is marked dead, but is not/,
			sub { set_payload(0, 'tid_offset', 0x8000 | $file->get($file->payload(entry_at(0), 'tid_offset'))) }
		],
		[ 'TID with offset 0', qr/,0\), which the table/, sub { set_payload(0, 'tid_offset', 0) } ],
		[ 'repeated entry', qr/two entries for row/, sub { $file->copy_entry(entry_at(0), entry_at(0, 1)) } ],
		[ 'lost entry', qr/has no entry/, sub { $file->toggle_slot(entry_at(0)) } ],
	],
	rtree => [
		[ 'INCLUDE offset in the header', qr/outside their area/, sub { set_payload(0, 'included', 8) } ],
		[ 'INCLUDE offset past the page', qr/outside their area/, sub { set_payload(0, 'included', 65528) } ],
		[ 'huge INCLUDE size', qr/outside their area/, sub { $file->put($file->included_info(entry_at(0)), 8191) } ],
		[ 'tiny INCLUDE size', qr/outside their area/, sub { $file->put($file->included_info(entry_at(0)), 1) } ],
		[
			'shared INCLUDE columns', qr/share their INCLUDE columns/,
			sub { set_payload(0, 'included', $file->get($file->payload(entry_at(0, 1), 'included'))) }
		],
		[ 'overlapping INCLUDE columns', qr/INCLUDE columns/, \&overlap_included_columns ],
		[
			'changed INCLUDE value', qr/do not match their checksum/,
			sub { my ($block, $offset) = @{ $file->included_info(entry_at(0)) }; $file->put([ $block, $offset + 10, 'l' ], -1) }
		],
	],
	hilbert => [
		[ 'small Hilbert value', qr/under an earlier downlink/, sub { set_payload(1, 'guide', 0, $_) for 0 .. 2 } ],
		[ 'large Hilbert value', qr/exceeds the largest/, sub { set_payload(1, 'guide', $nan, $_) for 0 .. 2 } ],
	],
	rplus => [
		[ 'gap between cells', qr/do not tile/, sub { set_payload(1, 'guide', 1e9) } ],
		[ 'NaN cell', qr/do not tile/, sub { set_payload(2, 'guide', $nan, 2) } ],
		[ 'lost cell', qr/do not tile/, sub { $file->toggle_slot(entry_at(1)) } ],
		[
			'swapped cells', qr/does not meet the leaf's cell/,
			sub { $file->swap(map { $file->payload(entry_at(1, $_->[0]), 'guide', $_->[1]) } [ 0, $_ ], [ 1, $_ ]) for $file->sides }
		],
		[ 'lost copy', qr/one copy for each cell/, sub { $file->toggle_slot(copied_entry()) } ],
	]);

my $mismatch = qr/does not match the index's columns/;
my $bad_scales = qr/scales are not sound/;

# What only an index beyond the plane has.
my @axes_cases = (
	[ 'width that no engine has', $mismatch, sub { set(0, 'dimensions', 7) } ],
	[ 'planar width', $mismatch, sub { set(0, 'dimensions', 2) } ],
	[ 'lost feature bit', $mismatch, sub { set(0, 'features', $file->value(0, 'features') ^ $IndexFile::axes_feature) } ],
	[ 'planar metapage', qr/not that of a metapage/, sub { set(0, 'pd_lower', 112) } ],
	[ 'two key columns', $mismatch, sub { set(0, 'key_columns', 2) } ],
	[ 'no axes', $mismatch, sub { set(0, 'axes', 0) } ],
	[ 'nine axes', $mismatch, sub { set(0, 'axes', 9) } ],
	[ 'one axis less', qr/$mismatch|$bad_scales/, sub { set(0, 'axes', $file->{width} - 1) } ],
	[ 'special class', $mismatch, sub { set(0, 'special_columns', 1) } ],
	[ 'keys of two kinds', $mismatch, sub { set(0, 'chosen_kind', 1 - $file->value(0, 'key_kind')) } ],
	[ 'keys of floats', $mismatch, sub { set(0, $_, 2) for qw(key_kind chosen_kind) } ],
	[ 'keys of the other kind', qr/layout/, sub { set(0, $_, 1 - $file->value(0, $_)) for qw(key_kind chosen_kind) } ],
	[ 'NaN scale', $bad_scales, sub { set(0, 'scale_origin', $nan, 2) } ],
	[ 'no spread', $bad_scales, sub { set(0, 'scale_spread', 0, 2) } ],
	[ 'negative factor', $bad_scales, sub { set(0, 'scale_factor', -1, 7) } ],
	[ 'scales for many axes', $bad_scales, sub { set(0, 'scale_axes', 200) } ],
	[ 'scales set twice', $bad_scales, sub { set(0, 'scales_set', 2) } ],
	[ 'lost traits', qr/lacks the .* dimensions/, sub { set(0, 'traits', 0, 1) } ],
	[ 'other traits', qr/lacks the .* dimensions/, sub { set(0, 'traits', 1 << 1, 1) } ]);
my %more_cases = (
	rstar => \@axes_cases,
	hilbert => [ [ 'other scales', qr/downlink|largest/, sub { set(0, 'scale_origin', 400, 2) } ] ]);

my %futures = (
	'format version 2' => sub { set(0, 'version', 2) },
	'feature bits 0x80000000' => sub { set(0, 'features', 0x80000000) });

my $node = start_server('damage_named', cubes => 1);
my (@twins, @newer);

sub add_twins
{
	my ($variant, $axes, @cases) = @_;
	my @own = DamagedTable->new("${variant}_$axes", $variant,
		include => $variant eq 'rtree',
		axes => $axes,
		type => $axes == 8 && $variant eq 'rstar' ? 'point' : 'box')->prepare($node, 500, scalar @cases);

	@{ $own[$_] }{qw(damage expected action)} = @{ $cases[$_] } for 0 .. $#own;
	$_->{damage} .= " on $axes axes" for $axes ? @own : ();
	return push @twins, @own;
}

# Each case runs in the plane and on 3 or 8 axes by turns; under the soak, on both.
for my $variant (sort keys %cases)
{
	my @cases = (@{ $cases{$variant} }, @{ $more_cases{$variant} // [] });

	add_twins($variant, 0, @{ $cases{$variant} });
	for my $axes (3, 8)
	{
		add_twins($variant, $axes, @cases[ grep { $soak || $_ % 2 == $axes % 2 } 0 .. $#cases ]);
	}
}
push @twins, DamagedTable->new('long', 'rstar')->prepare($node, 50, 1);
$node->safe_psql('postgres', "INSERT INTO long VALUES (0, '(0,0),(1e30,1)'); VACUUM (FREEZE) long;");
@{ $twins[-1] }{qw(damage expected action)} = (
	'forgotten long key', qr/has a long key/,
	sub { set($root, 'side_trees', $file->value($root, 'side_trees') & 0x7F) });

@newer = DamagedTable->new('newer', 'rstar')->prepare($node, 50, scalar keys %futures);
for my $i (0 .. $#newer)
{
	my $name = (sort keys %futures)[$i];

	@{ $newer[$i] }{qw(damage action)} = ($name, $futures{$name});
}

$node->stop;
for my $twin (@twins, @newer)
{
	local $file = $twin->sound_file->copy;

	$twin->{action}->();
	$twin->install($file);
}
$node->start;

DamagedTable->run($node, sub { "SELECT rfamily_check('$_[0]{index}', true);\n" }, @twins);
like($_->messages, qr/^XX002: (?=.*$_->{expected}).*^HINT:  Please REINDEX it/ms, "$_->{damage} is found")
  for @twins;

# A parallel scan divides the tree among its workers by a walk of its own.
my $parallel = join '', map { "SET $_;\n" } 'max_parallel_workers_per_gather = 1', 'enable_seqscan = off',
  'enable_bitmapscan = off', 'cpu_tuple_cost = 1',
  map { "$_ = 0" } qw(parallel_setup_cost min_parallel_table_scan_size min_parallel_index_scan_size);
my $count_in = sub { "SELECT count(id) FROM $_[0]{name} WHERE k IS NOT NULL;\n" };

like($node->safe_psql('postgres', $parallel . 'EXPLAIN ' . $count_in->($twins[0])),
	qr/Parallel Index/, 'a parallel plan');
DamagedTable->run($node, sub { $parallel . $count_in->(@_) }, @twins);
is(join('', map { $_->surprises } @twins), '', 'parallel scans raise no other error');

DamagedTable->run($node, \&DamagedTable::exercise, @twins);
is($_->surprises, '', "$_->{damage} raises no other error") for @twins;

DamagedTable->run($node, \&DamagedTable::exercise, @newer);
for my $twin (@newer)
{
	my @errors = @{ $twin->{errors} };
	my $clear = qr/^0A000: .* newer version of rfamily.*\Q$twin->{damage}\E.*^HINT: .*REINDEX/ms;

	cmp_ok(scalar @errors, '>', 20, "$twin->{damage}: statements are refused");
	is(join('', grep { !/$clear/ } @errors), '', "$twin->{damage}: the error says why");
}

DamagedTable->run($node, sub { "REINDEX INDEX $_[0]{index};\n" . $_[0]->insert(1, 50) . $_[0]->verify },
	@twins, @newer);
is(join('', map { $_->messages } @twins, @newer), '', 'REINDEX mends them all');

$node->stop;
done_testing();
