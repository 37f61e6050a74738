"""Whole relaxed routes: read off labels, and searched for customers that they serve twice.

A route is a row of steps, which reads the same from either end. A step is a node with the role MEET, DRIVE or
FLY. The truck's node may come twice in a row, and is then one stop: `3 MEET, 5 FLY, 3 MEET` is a loop from 3.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route, Sortie
from solvers.exact import bits, joins
from solvers.exact.joins import Bucket, Opposite
from solvers.exact.labels import DRIVING, LAUNCHED, MET, Labels, Prices, choices, memory
from solvers.exact.network import Network
from solvers.kernels.compilation.jit import Array, Record, helper, inline, kernel
from solvers.kernels.giant_tour.split import DRIVE, FLY, MEET

STEP = np.dtype([("node", "i2"), ("role", "i2")])
END = -1  # the node after a route's last step


class Routes(NamedTuple):
    """`clocks` is infinite for a row that holds no route. `served[row, node]` counts its visits to a customer."""

    steps: Array
    clocks: Array
    served: Array


def no_routes(count: int, nodes: int) -> Routes:
    return Routes(np.zeros((count, 2 * nodes + 4), STEP), np.full(count, math.inf), np.zeros((count, nodes), np.int16))


@kernel
def read_whole(network: Network, labels: Labels, routes: Routes) -> None:
    """The cheapest routes of a sweep that has reached the far depot."""
    bucket = labels.bounds[len(network.out), network.finish]
    for row in range(min(bucket[2] - bucket[1], len(routes.clocks))):
        _close(routes, row, _trace(labels, bucket[1] + row, routes.steps[row], 0), labels.rows[bucket[1] + row].clock)


@kernel
def read_joined(
    network: Network, labels: Labels, opposite: Opposite, prices: Prices, level: int, routes: Routes
) -> None:
    """For each customer, the cheapest route that is there at this level together, and the cheapest that is apart."""
    for row in range(2, 2 * len(network.out) - 2):
        node, apart = row // 2, row % 2 == 1
        own, facing = labels.bounds[level, node], joins.facing(opposite, level, node, apart)
        if apart:
            clock, index, other, customer = _best_apart(network, labels, opposite, prices, own, facing)
        else:
            clock, index, other, customer = _best_together(labels, opposite, own, facing)
        if clock < math.inf:
            steps = routes.steps[row]
            count = _trace(labels, index, steps, 0)
            for front in range(count // 2):
                a, b = steps[front], steps[count - 1 - front]
                a.node, a.role, b.node, b.role = b.node, b.role, a.node, a.role
            count = _append(steps, count, customer, FLY) if apart else count
            _close(routes, row, _trace(opposite.labels, other, steps, count), clock + prices.of[node])


@inline
def _best_together(labels: Labels, opposite: Opposite, own: Record, facing: Bucket) -> tuple[float, int, int, int]:
    best = (math.inf, 0, 0, 0)
    for index in range(own[1], own[2]):
        label = labels.rows[index]
        other = joins.first_together(opposite, facing, memory(label), best[0] - label.clock)
        if other >= 0:
            best = (label.clock + opposite.labels.rows[other].clock, index, other, 0)
    return best


@inline
def _best_apart(
    network: Network, labels: Labels, opposite: Opposite, prices: Prices, own: Record, facing: Bucket
) -> tuple[float, int, int, int]:
    best = (math.inf, 0, 0, 0)
    for index in range(own[0], min(own[1], own[0] + 500)):
        label = labels.rows[index]
        for other_index in range(facing[0], min(facing[1], facing[0] + 500)):
            other = opposite.labels.rows[other_index]
            if label.clock + other.clock - prices.falling[0] >= best[0]:
                break
            is_loop = label.state == LAUNCHED and other.state == LAUNCHED
            is_from_depots = label.origin == network.start and other.origin == opposite.network.start
            if is_loop or (is_from_depots and not network.depot_sorties):
                continue
            shared = bits.both(choices(label), choices(other))
            while bits.some(shared) and not bits.some(bits.both(memory(label), memory(other))):
                customer, shared = bits.pop(shared)
                clock = joins.sortie_clock(network, opposite, label, other, customer) - prices.of[customer]
                if clock < best[0]:
                    best = (clock, index, other_index, customer)
    return best


@inline
def _append(steps: Array, count: int, node: int, role: int) -> int:
    steps[count].node, steps[count].role = node, role
    return count + 1


@helper
def _trace(labels: Labels, index: int, steps: Array, count: int) -> int:
    """Append the steps from a label back to its depot."""
    while index >= 0:
        label = labels.rows[index]
        if label.state == MET or label.state == DRIVING:
            count = _append(steps, count, label.node, MEET if label.state == MET else DRIVE)
        if label.flown:
            count = _append(steps, count, label.flown, FLY)
        index = label.parent
    return count


@helper
def _close(routes: Routes, row: int, count: int, clock: float) -> None:
    steps, here = routes.steps[row], END
    steps[count].node, routes.clocks[row] = END, clock
    for step in steps[:count]:
        routes.served[row, step.node] += step.role == FLY or step.node != here
        here = here if step.role == FLY else step.node


@kernel
def forbid_repeats(steps: Array, neighbours: Array, most: int, scratch: Array) -> tuple[int, int]:
    """Let the nodes between two services of a customer remember it, unless that gives one over `most` neighbours.

    Returns how many repeats were forbidden already, and how many are now. `scratch` has a row for each step.
    """
    stops, left_at, forbidden, added = scratch[:, 0], scratch[:, 1], 0, 0
    left_at[:] = END  # for each customer, the first stop after its last service
    count, met, flown = 0, 0, 0
    for step in steps:
        if step.node == END:
            break
        if step.role == FLY:
            flown = step.node
            continue
        is_new_stop = count == 0 or stops[count - 1] != step.node
        stops[count - (not is_new_stop)], count = step.node, count + is_new_stop
        for by_drone in range(2):
            if by_drone and step.role == MEET and flown:
                customer, last, after, flown = flown, met, count - 1, 0
            elif not by_drone and is_new_stop:
                customer, last, after = step.node, count - 2, count
            else:
                continue
            if customer and left_at[customer] != END:
                verdict = _remember(neighbours, stops[left_at[customer] : last + 1], customer, most)
                forbidden, added = forbidden + (verdict == 0), added + (verdict > 0)
            left_at[customer] = after
        met = count - 1 if step.role == MEET else met
    return forbidden, added


@inline
def _remember(neighbours: Array, stops: Array, customer: int, most: int) -> int:
    """How many stops had to be told of the customer; or -1 if one has no room."""
    lacking = 0
    for stop in stops:
        known = bits.of(neighbours[stop])
        if not bits.some(bits.both(known, bits.only(customer))):
            lacking, size = lacking + 1, 0
            while bits.some(known):
                known, size = bits.pop(known)[1], size + 1
            if size >= most:
                return -1
    for stop in stops:
        bits.include(neighbours[stop], bits.only(customer))
    return lacking


def plan_of(steps: Array) -> Plan:
    """Of a route that serves nobody twice. One that does not start at node 0 was found backwards."""
    listed = steps[: np.argmax(steps["node"] == END)].tolist()
    stops: list[int] = []
    sorties, met, flown = [], 0, 0
    for node, role in reversed(listed) if listed[0][0] else listed:
        if role == FLY:
            flown = node
        elif stops[-1:] != [node]:
            stops.append(node)
        if role == MEET:
            sorties += [Sortie(0, met, (flown,), len(stops) - 1)] * bool(flown)
            met, flown = len(stops) - 1, 0
    return Plan((Route((0, *stops[1:-1], 0), tuple(sorties)),))
