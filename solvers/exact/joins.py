"""Completion bounds. A label is joined to the other direction's labels at its node, which bounds what it can cost."""

import math
from typing import NamedTuple

from solvers.exact import bits
from solvers.exact.bits import Bits
from solvers.exact.labels import (
    NO_LABEL,
    Bucket,
    Duals,
    Label,
    Labels,
    choices,
    drains,
    drone_cost,
    endurance_used,
    memory,
)
from solvers.exact.network import Network
from solvers.kernels.compilation.jit import inline


class Opposite(NamedTuple):
    """The other direction's finished pass, under the same duals."""

    network: Network
    labels: Labels
    lands_early: bool  # whether its labels that are together may stand for ones that are apart


@inline
def facing(opposite: Opposite, level: int, node: int, is_apart: bool) -> Bucket:
    """Find the bucket that makes up a whole route. Both sides count the node, and a sortie's customer."""
    counted_twice = 2 if is_apart else 1
    return opposite.labels.buckets[len(opposite.network.out) + counted_twice - level, node]


@inline
def cheapest_together(opposite: Opposite, bucket: Bucket, remembered: Bits, room: float) -> int:
    """Find the cheapest label that shares no memory, if its cost is within `room`. Otherwise return NO_LABEL."""
    for row in range(bucket.first_together, bucket.end):
        other = opposite.labels.rows[row]
        if other.cost > room:
            break
        if not bits.overlap(memory(other), remembered):
            return row
    return NO_LABEL


@inline
def joined_cost(network: Network, opposite: Opposite, label: Label, other: Label, customer: int) -> float:
    """Add two labels' costs, if their halves of a sortie serve this customer. Its dual is not taken off."""
    flown = endurance_used(network, label, customer) + endurance_used(opposite.network, other, customer)
    if max(flown, label.aloft + other.aloft) > network.endurance:
        return math.inf
    if network.battery < math.inf:
        flying, hovering = drains(network, label, customer)
        more_flying, more_hovering = drains(opposite.network, other, customer)
        if max(flying + more_flying, hovering + more_hovering) > network.battery:
            return math.inf
    by_drone = drone_cost(network, label, customer) + drone_cost(opposite.network, other, customer)
    return max(label.cost + other.cost, by_drone)


@inline
def least_completion(opposite: Opposite, bucket: Bucket, highest_dual: float) -> float:
    """Give the least that any way on from a label that is apart adds to its cost."""
    rows = opposite.labels.rows
    least = math.inf
    if bucket.first_apart < bucket.first_together:
        least = rows[bucket.first_apart].cost - highest_dual
    if opposite.lands_early and bucket.first_together < bucket.end:
        least = min(least, rows[bucket.first_together].cost - opposite.network.least_closing)
    return least


@inline
def hopeful_choices(
    network: Network, opposite: Opposite, duals: Duals, bucket: Bucket, label: Label, room: float
) -> tuple[Bits, int]:
    """Find the choices with which the two costs can add up to `room` or less. Return also the work that it took."""
    room_left = room - label.cost
    with_drone_back = room_left + opposite.network.least_closing
    if opposite.lands_early and cheapest_together(opposite, bucket, memory(label), with_drone_back) != NO_LABEL:
        return choices(label), 1
    hopeful = bits.EMPTY
    undecided = choices(label)
    high_enough = len(duals.falling)  # how many duals could still bring the sum within the room
    work = 1
    for row in range(bucket.first_apart, bucket.first_together):
        other = opposite.labels.rows[row]
        while high_enough > 0 and other.cost - duals.falling[high_enough - 1] > room_left:
            high_enough -= 1
        undecided = bits.both(undecided, bits.of(duals.highest[high_enough]))
        if not bits.some(undecided):
            break
        work += 1
        if bits.overlap(memory(other), memory(label)):
            continue
        shared = bits.both(undecided, choices(other))
        while bits.some(shared):
            customer, shared = bits.pop(shared)
            work += 1
            if joined_cost(network, opposite, label, other, customer) - duals.of[customer] <= room:
                hopeful = bits.either(hopeful, bits.only(customer))
                undecided = bits.without(undecided, bits.only(customer))
    return hopeful, work
