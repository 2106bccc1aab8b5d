# An index file in memory, to be read and damaged field by field.  docs/internals/format.md has the layout.
#
# A field is [block, offset, pack template].  Take its address before damaging what that depends on.
package IndexFile;

use strict;
use warnings;

use PostgreSQL::Test::Utils;

our $page_size = 8192;
our $no_block = 0xFFFFFFFF;
our %role = (free => 2, retired => 3, main => 16, shelf => 17, nan => 18, empty => 20, null => 21);
our $axes_feature = 0x8;

my $lanes = 16;
my %fields = (
	pd_lower => [ 12, 'S' ],
	pd_upper => [ 14, 'S' ],
	epoch => [ 40, 'L' ],
	revision => [ 44, 'L' ],
	role => [ 48, 'C' ],
	level => [ 49, 'C' ],
	nbundles => [ 50, 'C' ],
	side_trees => [ 51, 'C' ],
	used => [ 52, 'S' ],

	# The metapage.
	magic => [ 56, 'L' ],
	version => [ 60, 'L' ],
	features => [ 64, 'L' ],
	dimensions => [ 68, 'C' ],
	key_columns => [ 69, 'C' ],
	key_kind => [ 70, 'C' ],
	variant => [ 72, 'C' ],
	split => [ 73, 'C' ],
	overflow => [ 74, 'C' ],
	packing => [ 75, 'C' ],
	max_entries => [ 76, 'L' ],
	roots => [ 80, 'L' ],
	traits => [ 104, 'L' ],    # an SRID and a set of types for each column
	empty_columns => [ 168, 'L' ],
	axes => [ 172, 'C' ],
	special_columns => [ 180, 'C' ],
	chosen_kind => [ 181, 'C' ],
	scale_origin => [ 184, 'd' ],
	scale_spread => [ 248, 'd' ],
	scale_factor => [ 312, 'd' ],
	scale_blocks => [ 376, 'L' ],
	scale_axes => [ 380, 'C' ],
	scales_set => [ 381, 'C' ],

	# A retired page, whose links are a block and an epoch each.
	retired_at => [ 56, 'Q' ],
	nlinks => [ 64, 'L' ],
	links => [ 68, 'L' ]);

my %payload_fields = (
	tid_block => [ 2, 'S' ],    # the lower half
	tid_offset => [ 4, 'S' ],
	included => [ 6, 'S' ],
	child => [ 0, 'L' ],
	child_epoch => [ 4, 'L' ],
	load => [ 8, 'C' ],
	guide => [ 9, 'd' ]);

sub load
{
	my ($class, $path) = @_;
	my $self = bless { bytes => slurp_file($path) }, $class;

	$self->{width} = $self->value(0, 'dimensions');
	return $self;
}

sub copy
{
	my ($self) = @_;

	return bless {%$self}, ref $self;
}

sub save
{
	my ($self, $path) = @_;

	unlink $path;
	append_to_file($path, $self->{bytes});
	return;
}

sub nblocks
{
	my ($self) = @_;

	return length($self->{bytes}) / $page_size;
}

sub cut_off
{
	my ($self, $nblocks) = @_;

	$self->{bytes} = substr $self->{bytes}, 0, $nblocks * $page_size;
	return;
}

sub width
{
	my ($template) = @_;

	return length pack $template, 0;
}

sub get
{
	my ($self, $field) = @_;
	my ($block, $offset, $template) = @$field;

	return unpack $template, substr $self->{bytes}, $block * $page_size + $offset, width($template);
}

sub put
{
	my ($self, $field, $value) = @_;
	my ($block, $offset, $template) = @$field;
	my $bytes = pack $template, $value;

	substr $self->{bytes}, $block * $page_size + $offset, length $bytes, $bytes;
	return;
}

sub page
{
	my ($self, $block) = @_;

	return [ $block, 0, "a$page_size" ];
}

sub zero
{
	my ($self, $block) = @_;

	return $self->put($self->page($block), '');
}

sub swap
{
	my ($self, $one, $other) = @_;
	my $first = $self->get($one);

	$self->put($one, $self->get($other));
	return $self->put($other, $first);
}

# A field of a page's header or body, or an element of one that is an array.
sub field
{
	my ($self, $block, $name, $element) = @_;
	my ($offset, $template) = @{ $fields{$name} };

	return [ $block, $offset + ($element // 0) * width($template), $template ];
}

sub value
{
	my ($self, @field) = @_;

	return $self->get($self->field(@field));
}

# A rectangle's sides are numbered from 0: the lower one on each axis, then the upper ones.
sub sides
{
	my ($self) = @_;

	return 0 .. 2 * $self->{width} - 1;
}

sub origin
{
	my ($self, $block, $axis) = @_;
	my $start = $self->{width} == 2 ? 24 : (52 + 2 * $self->value($block, 'nbundles') + 7) & ~7;

	return [ $block, $start + 8 * $axis, 'd' ];
}

sub summary_start
{
	my ($self, $block) = @_;

	return $self->origin($block, $self->{width})->[1] if $self->{width} > 2;
	return (52 + 2 * $self->value($block, 'nbundles') + 3) & ~3;
}

sub summary
{
	my ($self, $block, $bundle, $side) = @_;
	my $position = $side * $self->value($block, 'nbundles') + $bundle;

	return [ $block, $self->summary_start($block) + 4 * $position, 'f' ];
}

# A field of an entry's payload, or with no name all of it.
sub payload
{
	my ($self, $block, $slot, $name, $element) = @_;
	my $nbundles = $self->value($block, 'nbundles');
	my $start = $self->summary_start($block) + 8 * $self->{width} * $nbundles;
	my $size = ($self->value($block, 'pd_lower') - $start) / ($nbundles * $lanes);
	my ($offset, $template) = defined $name ? @{ $payload_fields{$name} } : (0, "a$size");

	return [ $block, $start + $slot * $size + $offset + ($element // 0) * width($template), $template ];
}

# 0 for points, 1 for boxes and 2 for boxes of floats.  Beyond the plane, this knows only cubes.
sub key_kind
{
	my ($self, $block) = @_;
	my $role = $self->value($block, 'role');

	return 1 if $self->value($block, 'level') > 0;
	return 0 if $role >= $role{empty};
	return 1 if $role != $role{main} && $self->value(0, 'features') & $axes_feature;
	return $self->value(0, 'key_kind');
}

# One side of an entry's key.  A point's upper sides are its lower ones.
sub key
{
	my ($self, $block, $slot, $side) = @_;
	my $kind = $self->key_kind($block);
	my $sides = $self->{width} * ($kind == 0 ? 1 : 2);
	my $template = $kind == 2 ? 'f' : 'd';
	my $arrays_after = ($self->value($block, 'nbundles') - int($slot / $lanes)) * $sides - $side % $sides;

	return [ $block, $page_size - ($arrays_after * $lanes - $slot % $lanes) * width($template), $template ];
}

# The size and flags of an entry's INCLUDE columns.
sub included_info
{
	my ($self, $block, $slot) = @_;

	return [ $block, $self->get($self->payload($block, $slot, 'included')) + 6, 'S' ];
}

sub slots
{
	my ($self, $block) = @_;
	my @used = map { $self->value($block, 'used', $_) } 0 .. $self->value($block, 'nbundles') - 1;

	return grep { $used[ $_ / $lanes ] >> $_ % $lanes & 1 } 0 .. @used * $lanes - 1;
}

sub toggle_slot
{
	my ($self, $block, $slot) = @_;
	my $field = $self->field($block, 'used', int($slot / $lanes));

	return $self->put($field, $self->get($field) ^ 1 << $slot % $lanes);
}

sub copy_entry
{
	my ($self, $block, $slot, $to_block, $to_slot) = @_;

	$self->put($self->payload($to_block, $to_slot), $self->get($self->payload($block, $slot)));
	$self->put($self->key($to_block, $to_slot, $_), $self->get($self->key($block, $slot, $_))) for $self->sides;
	return;
}

# The blocks with a role, and if it is given a level.
sub blocks
{
	my ($self, $name, $level) = @_;

	return grep { !defined $level || $self->value($_, 'level') == $level }
	  grep { $self->value($_, 'role') == $role{$name} } 0 .. $self->nblocks - 1;
}

# Points a downlink at a page, with that page's epoch.
sub redirect
{
	my ($self, $block, $slot, $target) = @_;

	$self->put($self->payload($block, $slot, 'child'), $target);
	return $self->put($self->payload($block, $slot, 'child_epoch'), $self->value($target, 'epoch'));
}

# Turns a page into a forwarder to up to two others.
sub forward
{
	my ($self, $block, @targets) = @_;

	$self->put($self->field($block, 'role'), $role{retired});
	$self->put($self->field($block, 'nlinks'), scalar @targets);
	for my $i (0 .. $#targets)
	{
		$self->put($self->field($block, 'links', 2 * $i), $targets[$i]);
		$self->put($self->field($block, 'links', 2 * $i + 1), $self->value($targets[$i], 'epoch'));
	}
	return;
}

# The options of initdb for a server whose files are changed by hand.  From 18 checksums are the
# default, which the TAP modules of an older version do not know.
sub without_checksums
{
	my ($node) = @_;

	return $node->pg_version >= 18 ? '--no-data-checksums' : ();
}

1;
