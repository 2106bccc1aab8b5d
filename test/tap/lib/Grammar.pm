# Draws random SQL from a grammar, in the notation that test/queries/README.md describes.
package Grammar;

use strict;
use warnings;

use PostgreSQL::Test::Utils;

# Text in braces, which may hold more of them.
my $call = qr/(\{(?:[^{}]++|(?-1))*\})/;

# The forms of a file that apply in one world.
sub new
{
	my ($class, $file, $world) = @_;
	my (%rules, $rule, $applies);

	for my $line (split /\n/, slurp_file($file) =~ s/\n +/ /gr)
	{
		next if $line =~ /^(--|$)/;
		if ($line =~ /^\[(\w+)(?:: ([\w ]+))?\]$/)
		{
			$rule = $1;
			$applies = !defined $2 || grep { $_ eq $world } split ' ', $2;
		}
		elsif ($applies)
		{
			my ($weight, $form) = $line =~ /^(?:(\d+)\* )?(.*)$/;

			push @{ $rules{$rule} }, ($form) x ($weight // 1);
		}
	}
	return bless { rules => \%rules }, $class;
}

sub forms
{
	my ($self, $rule) = @_;

	return @{ $self->{rules}{$rule} // die "the grammar has no rule \"$rule\"" };
}

# Forgets the forms drawn so far.  With $parameters, a {value} becomes a parameter.
sub begin
{
	my ($self, $parameters) = @_;

	@$self{qw(with_parameters drawn latest)} = ($parameters, {}, {});
	return;
}

# The forms drawn since then, as the keys of a hash.
sub drawn
{
	my ($self) = @_;

	return $self->{drawn};
}

# A form of a rule, with its calls still in it.
sub choose
{
	my ($self, $rule) = @_;
	my @forms = $self->forms($rule);
	my $form = $forms[ rand @forms ];

	$self->{drawn}{$form} = 1;
	return $form;
}

sub expand
{
	my ($self, $text) = @_;

	return $text =~ s/$call/$self->expand_call(substr $1, 1, -1)/ger;
}

# The text of a statement, and for each of its parameters a text to expand into a value.
sub statement
{
	my ($self, $form) = @_;

	local $self->{parameters} = [];
	return ($self->expand($form), @{ $self->{parameters} });
}

sub expand_call
{
	my ($self, $text) = @_;
	my @words;

	push @words, $1 while $text =~ /((?:[^\s{}]|$call)+)/g;
	my ($rule, @arguments) = @words;

	return $arguments[0] + int rand($arguments[1] - $arguments[0] + 1) if $rule eq 'between';
	return $self->{latest}{ $arguments[0] } if $rule eq 'same';
	return $self->value(@arguments) if $rule eq 'value';
	return $self->{latest}{$rule} = $self->expand($self->choose($rule) =~ s/#(\d)/$arguments[$1 - 1]/gr);
}

sub value
{
	my ($self, $type, $value) = @_;

	return $self->expand($value eq 'NULL' ? "NULL::$type" : $value) unless $self->{with_parameters};
	push @{ $self->{parameters} }, $value;
	return '$' . @{ $self->{parameters} } . '::' . $self->expand($type);
}

1;
