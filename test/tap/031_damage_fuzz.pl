# Whatever has happened to an index's pages, a statement gives an answer or says to REINDEX, and
# what it writes can be replayed.  Data checksums are off, or they would catch most of this first.
use strict;
use warnings;

use DamagedTable;
use IndexFile;
use List::Util qw(sum);
use SampleTable qw(@variants $soak seed_random start_server);
use Test::More;

my $rounds = $soak ? 60 : 3;
my $twins_each = 8;
my $infinity = 9**9**9;

sub pick
{
	my (@choices) = @_;

	return $choices[ rand @choices ];
}

sub random_bytes
{
	my ($count) = @_;

	return pack 'C*', map { rand 256 } 1 .. $count;
}

# Near misses get further than noise does.
sub wrong_value
{
	my ($sound, $field) = @_;
	my $template = $field->[2];
	my $width = IndexFile::width($template);
	my $old = $sound->get($field);
	my $noise = unpack $template, random_bytes($width);
	my $ones = unpack $template, "\xFF" x $width;

	return $noise if $template =~ /^a/;
	return pick($noise, $ones, $infinity, -$infinity, 0, -$old, rand 1000, rand 1000) if $template =~ /[df]/;
	return $ones & pick($noise, $ones, 0, $old + 1, $old + $ones, $old ^ 1 << rand 8 * $width,
		int rand $sound->nblocks + 2);
}

# A level is chosen first, or nearly all damage would fall on leaves.
sub any_node
{
	my ($sound, $lowest, $highest) = @_;
	my $groups = $sound->{groups} //= [
		grep { @{ $_->[1] } } map {
			my $level = $_;
			map { [ $level, [ $sound->blocks($_, $level) ] ] } qw(main main main shelf nan null)
		} 0 .. 9
	];

	return pick(@{ pick(grep { $_->[0] >= $lowest && $_->[0] <= ($highest // 9) } @$groups)->[1] });
}

sub any_entry
{
	my ($sound, @levels) = @_;
	my $block = any_node($sound, @levels);

	return ($block, pick($sound->slots($block)) // 0);
}

sub any_block
{
	my ($sound) = @_;

	return int rand $sound->nblocks;
}

# Each of these chooses a field of the sound file.
my %fields = (
	header => sub {
		my ($sound) = @_;
		my $block = any_node($sound, 0);
		return pick($sound->origin($block, int rand $sound->{width}),
			map { $sound->field($block, $_) } qw(pd_lower pd_upper epoch revision role level level nbundles side_trees));
	},
	mask => sub {
		my ($sound) = @_;
		my ($block, $slot) = any_entry($sound, 0);
		return $sound->field($block, 'used', int($slot / 16));
	},
	summary => sub {
		my ($sound) = @_;
		my ($block, $slot) = any_entry($sound, 0);
		return $sound->summary($block, int($slot / 16), pick($sound->sides));
	},
	key => sub {
		my ($sound) = @_;
		return $sound->key(any_entry($sound, 0), pick($sound->sides));
	},
	downlink => sub {
		my ($sound) = @_;
		return $sound->payload(any_entry($sound, 1), pick(qw(child child child_epoch load)));
	},
	guide => sub {
		my ($sound) = @_;
		return $sound->payload(any_entry($sound, 1), 'guide', pick($sound->sides));
	},
	tid => sub {
		my ($sound) = @_;
		return $sound->payload(any_entry($sound, 0, 0), pick('tid_block', 'tid_offset', undef));
	},
	included => sub {
		my ($sound) = @_;
		my @entry = any_entry($sound, 0, 0);
		return $sound->payload(@entry) if !($sound->value(0, 'features') & 1);
		return pick($sound->payload(@entry, 'included'), $sound->included_info(@entry));
	},
	metapage => sub {
		my ($sound) = @_;
		return pick(
			$sound->field(0, 'roots', int rand 6),
			$sound->field(0, pick(qw(pd_lower role magic key_kind variant split overflow max_entries))));
	},
	key_format => sub {
		my ($sound) = @_;
		return pick(
			$sound->field(0, pick(qw(scale_origin scale_spread scale_factor)), int rand $sound->{width}),
			$sound->field(0, 'traits', pick(0, 1, 1, 2)),
			$sound->field(0, pick(qw(dimensions key_columns axes special_columns chosen_kind empty_columns))),
			$sound->field(0, pick(qw(scale_blocks scale_axes scales_set))));
	},
	unused_page => sub {
		my ($sound) = @_;
		my $block = pick($sound->blocks('retired'), $sound->blocks('free')) // 1;
		return $sound->field($block, pick(qw(pd_lower role level epoch retired_at nlinks links)));
	},

	# Not the server's own header: its LSN and flags are the server's to check.
	bytes => sub {
		my ($sound) = @_;
		my $length = pick(1, 8, 64, 512);
		my $offset = pick(24 + int rand 600, $IndexFile::page_size - $length - int rand 512);
		return [ any_node($sound, 0), $offset, "a$length" ];
	});

my %damages = (
	zeroed => sub {
		my ($file, $sound) = @_;
		return $file->zero(pick(any_node($sound, 0), any_block($sound)));
	},
	swapped => sub {
		my ($file, $sound) = @_;
		return $file->swap($sound->page(any_node($sound, 0)), $sound->page(any_block($sound)));
	},
	overwritten => sub {
		my ($file, $sound) = @_;
		return $file->put($sound->page(any_node($sound, 0)), $sound->get($sound->page(any_block($sound))));
	},
	cut_off => sub {
		my ($file, $sound) = @_;
		return $file->cut_off(any_block($sound));
	},
	redirected => sub {
		my ($file, $sound) = @_;
		my ($block, $slot) = any_entry($sound, 1);
		my $below = $sound->value($block, 'level') - 1;
		return $file->redirect($block, $slot,
			pick($block, 1, any_block($sound), any_node($sound, $below, $below), $sound->blocks('retired', $below)));
	},
	repeated => sub {
		my ($file, $sound) = @_;
		my ($block, $slot) = any_entry($sound, 0);
		return $file->copy_entry($block, $slot, $block, pick($sound->slots($block)) // 0);
	},
	forwarded => sub {
		my ($file, $sound) = @_;
		my $level = $sound->value(any_node($sound, 1), 'level');
		my @ring = map { any_node($sound, $level, $level) } 1 .. 3;
		$file->forward($_, map { pick(@ring, 1, any_block($sound)) } 1 .. rand 3) for @ring;
		return;
	});

# Returns a damaged copy of the file, and what was done to it.
sub damage
{
	my ($sound) = @_;
	my $file = $sound->copy;
	my $kind = pick(sort(keys %damages), (sort keys %fields) x 2);

	if ($damages{$kind})
	{
		$damages{$kind}->($file, $sound);
		return ($file, $kind);
	}
	for (1 .. pick(1, 1, 3, 20))
	{
		my $field = $fields{$kind}->($sound);

		$file->put($field, wrong_value($sound, $field));
	}
	return ($file, $kind);
}

seed_random();
my $node = start_server('damage_fuzz', cubes => 1, settings => ['log_min_messages = log']);
my @twins;

for my $variant (@variants)
{
	push @twins,
	  DamagedTable->new("${variant}_box", $variant)->prepare($node, 500, $twins_each),
	  DamagedTable->new("${variant}_point", $variant, type => 'point', include => 1)->prepare($node, 500, $twins_each),
	  DamagedTable->new("${variant}_circle", $variant, type => 'circle')->prepare($node, 300, $twins_each / 2),
	  DamagedTable->new("${variant}_wide", $variant, include => 1, options => '')->prepare($node, 800, $twins_each / 2);
}
push @twins, $_->prepare($node, 400, $twins_each / 2) for (DamagedTable->all_cubes('deep'))[ 0 .. ($soak ? 15 : 3) ];
push @twins, $_->prepare($node, 600, $twins_each / 4)
  for (DamagedTable->all_cubes('wide', options => ''))[ $soak ? 0 .. 15 : 4 .. 7 ];
for my $policies (qw(linear/graft angtan/compact optimal/shift kmeans/reinsert))
{
	my ($split, $overflow) = split m{/}, $policies;

	push @twins,
	  DamagedTable->new("${split}_$overflow", 'rstar',
		options => "max_entries = 8, split = $split, overflow = $overflow")
	  ->prepare($node, 500, $twins_each / 2);
}

# Without damage the same statements raise nothing.
my @controls = grep { $_->{name} =~ /_1$/ } @twins;
$node->stop;
$_->install($_->sound_file) for @controls;
$node->start;
DamagedTable->run($node, \&DamagedTable::exercise, @controls);
is(join('', map { $_->messages } @controls), '', 'sound files');

my %noticed;
for my $round (1 .. $rounds)
{
	$node->stop;
	for my $twin (@twins)
	{
		(my $file, $twin->{damage}) = damage($twin->sound_file);
		$twin->install($file);
	}
	$node->start;

	DamagedTable->run($node, \&DamagedTable::exercise, @twins);
	$noticed{ $_->{damage} } += $_->messages ne '' for @twins;
	is(join('', map { $_->surprises } @twins), '', "round $round: no other error than for a corrupted index");

	$node->stop('immediate');
	ok($node->start(fail_ok => 1), "round $round: the WAL replays") or last;
}

note "$_: noticed $noticed{$_} times" for sort keys %noticed;
cmp_ok(sum(values %noticed), '>', $rounds * @twins / 2, 'most damage was noticed, of ' . $rounds * @twins);

$node->stop;
done_testing();
