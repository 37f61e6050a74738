"""Joining a label to the labels of the other direction at its node, which bounds what its route can cost."""

import math
from typing import NamedTuple

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.labels import Labels, Prices, choices, drains, drone_clock, flown_out, memory
from solvers.exact.network import Network
from solvers.kernels.compilation.jit import Record, inline

Bucket = tuple[int, int, int]  # a row of `Labels.bounds`


class Opposite(NamedTuple):
    """The other direction's finished sweep, under the same prices."""

    network: Network
    labels: Labels
    lands_early: bool


@inline
def facing(opposite: Opposite, level: int, node: int, apart: bool) -> Bucket:
    """The bounds of the bucket that makes up a whole route. Both sides count the node, and a sortie's customer."""
    bounds = opposite.labels.bounds[len(opposite.network.out) + 1 + apart - level, node]
    return bounds[0], bounds[1], bounds[2]


@inline
def first_together(opposite: Opposite, bucket: Bucket, remembered: Bits, room: float) -> int:
    """The cheapest label that shares no memory, if its clock is within `room`; or else -1."""
    for index in range(bucket[1], bucket[2]):
        other = opposite.labels.rows[index]
        if other.clock > room:
            break
        if not bits.some(bits.both(memory(other), remembered)):
            return index
    return -1


@inline
def sortie_clock(network: Network, opposite: Opposite, label: Record, other: Record, customer: int) -> float:
    """The two clocks together, if both labels' halves of a sortie serve this customer. Its price is not taken off."""
    flown = flown_out(network, label, customer) + flown_out(opposite.network, other, customer)
    if max(flown, label.aloft + other.aloft) > network.endurance:
        return math.inf
    if network.battery < math.inf:
        own, rest = drains(network, label, customer), drains(opposite.network, other, customer)
        if max(own[0] + rest[0], own[1] + rest[1]) > network.battery:
            return math.inf
    by_drone = drone_clock(network, label, customer) + drone_clock(opposite.network, other, customer)
    return float(max(label.clock + other.clock, by_drone))


@inline
def least_apart(opposite: Opposite, bucket: Bucket, dearest: float) -> float:
    """No way on from a label that is apart adds less to its clock."""
    least, rows = math.inf, opposite.labels.rows
    if bucket[0] < bucket[1]:
        least = rows[bucket[0]].clock - dearest
    if opposite.lands_early and bucket[1] < bucket[2]:
        least = min(least, rows[bucket[1]].clock - opposite.network.least_closing)
    return least


@inline
def hopeful(
    network: Network, opposite: Opposite, prices: Prices, bucket: Bucket, label: Record, room: float
) -> tuple[Bits, int]:
    """The choices with which the two clocks can add up to `room` or less; and the work that it took.

    Where the other side landed early, a label that is together may stand for any that is apart.
    """
    room_beyond, open_choices = room - label.clock, choices(label)
    with_drone_back = room_beyond + opposite.network.least_closing
    if opposite.lands_early and first_together(opposite, bucket, memory(label), with_drone_back) >= 0:
        return open_choices, 1
    work, rank = 1, len(prices.falling)
    undecided = open_choices
    found = bits.without(undecided, undecided)
    for index in range(bucket[0], bucket[1]):
        other = opposite.labels.rows[index]
        while rank and other.clock - prices.falling[rank - 1] > room_beyond:
            rank -= 1
        undecided = bits.both(undecided, bits.of(prices.dearest[rank]))
        if not bits.some(undecided):
            break
        work += 1
        if bits.some(bits.both(memory(other), memory(label))):
            continue
        shared = bits.both(undecided, choices(other))
        while bits.some(shared):
            customer, shared = bits.pop(shared)
            work += 1
            if sortie_clock(network, opposite, label, other, customer) - prices.of[customer] <= room:
                found, undecided = bits.either(found, bits.only(customer)), bits.without(undecided, bits.only(customer))
    return found, work
