#!/usr/bin/env perl
# A solver in another language: harness run --solvers examples/nearest.pl,anneal --set gen --per-size 2
use strict;
use warnings;
use JSON::PP;
use List::Util qw(reduce);

my ($path, $limit, $seed) = @ARGV;
$| = 1;    # flush each line, or the harness sees it too late
open my $file, '<', $path or die "$path: $!";
my $instance = decode_json(do { local $/; <$file> });

my @stops = (0);
my @left = grep { !$instance->{nodes}[$_]{site} } 1 .. $#{ $instance->{nodes} };
while (@left) {
    my $times = $instance->{truck_time}[ $stops[-1] ];
    my $next = reduce { $times->[$b] < $times->[$a] ? $b : $a } @left;
    push @stops, $next;
    @left = grep { $_ != $next } @left;
}
print encode_json({ routes => [ { stops => [ @stops, 0 ], sorties => [] } ] }), "\n";
