"""Whole ng-routes, read off the labels.

A route is a row of steps, which reads the same from either end. The truck's node may come twice in a row, and is then
one stop: `3 MEET, 5 FLY, 3 MEET` is a loop from 3.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route, Sortie
from solvers.exact import bits, joins
from solvers.exact.joins import Opposite
from solvers.exact.labels import DRIVING, LAUNCHED, MET, NO_LABEL, Bucket, Duals, Labels, choices, memory
from solvers.exact.network import Network
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.records import Array, Int16, Record, Rows, column, table
from solvers.kernels.giant_tour.split import DRIVE, FLY, MEET

END = -1  # the node after a route's last step
MOST_JOINED = 500  # of a bucket's labels that are apart


class Step(Record):
    """One step of an ng-route."""

    node: Int16
    role: Int16  # MEET, DRIVE or FLY


class Routes(NamedTuple):
    """Some ng-routes, one in each row."""

    steps: Array  # each row is a `Rows[Step]`
    costs: Array  # the reduced costs; infinite for a row that holds no route
    served: Array  # by row and node, how often the route serves it


class Join(NamedTuple):
    """A label and an opposite one that make a whole route."""

    cost: float
    row: int
    opposite_row: int
    customer: int  # of the sortie that is under way at the joint, or 0


def no_routes(count: int, nodes: int) -> Routes:
    """Make room for so many routes."""
    steps = np.asarray(table(Step, count, 2 * nodes + 4))
    return Routes(steps, np.full(count, math.inf), np.zeros((count, nodes), np.int16))


def cheapest_first(*parts: Routes) -> Routes:
    """Put routes together, without empty rows, and keep only the cheapest for each set of services."""
    steps = np.concatenate([part.steps for part in parts], dtype=parts[0].steps.dtype)
    costs = np.concatenate([part.costs for part in parts])
    served = np.concatenate([part.served for part in parts])
    order = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < math.inf)]
    cheapest = {served[row].tobytes(): row for row in order[::-1].tolist()}
    order = order[np.isin(order, list(cheapest.values()))]
    return Routes(steps[order], costs[order], served[order])


def nodes_in(steps: Rows[Step]) -> list[int]:
    """List the nodes of a route's steps."""
    nodes: list[int] = column(steps, "node").tolist()
    return nodes[: nodes.index(END)]


def plan_of(steps: Rows[Step]) -> Plan:
    """Make the plan of a route that serves nobody twice. One that does not start at node 0 was found backwards."""
    listed = list(zip(nodes_in(steps), column(steps, "role").tolist(), strict=False))
    if steps[0].node != 0:
        listed.reverse()
    stops: list[int] = []
    sorties = []
    last_meeting = flown = 0
    for node, role in listed:
        if role == FLY:
            flown = node
        elif not stops or stops[-1] != node:
            stops.append(node)
        if role == MEET:
            if flown:
                sorties.append(Sortie(0, last_meeting, (flown,), len(stops) - 1))
            last_meeting = len(stops) - 1
            flown = 0
    return Plan((Route((0, *stops[1:-1], 0), tuple(sorties)),))


@kernel
def read_whole(network: Network, labels: Labels, routes: Routes) -> None:
    """Read the cheapest routes of a pass that has reached the far depot."""
    bucket = labels.buckets[len(network.out), network.finish]
    for rank in range(min(bucket.end - bucket.first_together, len(routes.costs))):
        row = bucket.first_together + rank
        _close(routes, rank, _trace(labels, row, routes.steps[rank], 0), labels.rows[row].cost)


@kernel
def read_joined(network: Network, labels: Labels, opposite: Opposite, duals: Duals, level: int, routes: Routes) -> None:
    """For each customer, read the cheapest route that is there at this level together, and the cheapest apart."""
    for row in range(2, 2 * len(network.out) - 2):
        node = row // 2
        is_apart = row % 2 == 1
        own = labels.buckets[level, node]
        facing = joins.facing(opposite, level, node, is_apart)
        if is_apart:
            join = _best_apart(network, labels, opposite, duals, own, facing)
        else:
            join = _best_together(labels, opposite, own, facing)
        if join.cost < math.inf:
            steps = routes.steps[row]
            count = _trace(labels, join.row, steps, 0)
            _reverse(steps, count)
            if is_apart:
                count = _append(steps, count, join.customer, FLY)
            count = _trace(opposite.labels, join.opposite_row, steps, count)
            _close(routes, row, count, join.cost + duals.of[node])  # both halves have taken off that dual


@inline
def _best_together(labels: Labels, opposite: Opposite, own: Bucket, facing: Bucket) -> Join:
    best = Join(math.inf, 0, 0, 0)
    for row in range(own.first_together, own.end):
        label = labels.rows[row]
        opposite_row = joins.cheapest_together(opposite, facing, memory(label), best.cost - label.cost)
        if opposite_row != NO_LABEL:
            best = Join(label.cost + opposite.labels.rows[opposite_row].cost, row, opposite_row, 0)
    return best


@inline
def _best_apart(
    network: Network, labels: Labels, opposite: Opposite, duals: Duals, own: Bucket, facing: Bucket
) -> Join:
    best = Join(math.inf, 0, 0, 0)
    for row in range(own.first_apart, min(own.first_together, own.first_apart + MOST_JOINED)):
        label = labels.rows[row]
        for opposite_row in range(facing.first_apart, min(facing.first_together, facing.first_apart + MOST_JOINED)):
            other = opposite.labels.rows[opposite_row]
            if label.cost + other.cost - duals.falling[0] >= best.cost:
                break
            is_loop = label.phase == LAUNCHED and other.phase == LAUNCHED
            is_from_depots = label.origin == network.start and other.origin == opposite.network.start
            if is_loop or (is_from_depots and not network.depot_sorties) or bits.overlap(memory(label), memory(other)):
                continue
            shared = bits.both(choices(label), choices(other))
            while bits.some(shared):
                customer, shared = bits.pop(shared)
                cost = joins.joined_cost(network, opposite, label, other, customer) - duals.of[customer]
                if cost < best.cost:
                    best = Join(cost, row, opposite_row, customer)
    return best


@inline
def _append(steps: Rows[Step], count: int, node: int, role: int) -> int:
    steps[count].node = node
    steps[count].role = role
    return count + 1


@inline
def _reverse(steps: Rows[Step], count: int) -> None:
    for position in range(count // 2):
        front = steps[position]
        back = steps[count - 1 - position]
        front.node, back.node = back.node, front.node
        front.role, back.role = back.role, front.role


@helper
def _trace(labels: Labels, row: int, steps: Rows[Step], count: int) -> int:
    """Append the steps from a label back to its depot, and return how many steps there then are."""
    while row != NO_LABEL:
        label = labels.rows[row]
        if label.phase == MET:
            count = _append(steps, count, label.node, MEET)
        elif label.phase == DRIVING:
            count = _append(steps, count, label.node, DRIVE)
        if label.flown:
            count = _append(steps, count, label.flown, FLY)
        row = label.parent
    return count


@helper
def _close(routes: Routes, row: int, count: int, cost: float) -> None:
    """End a route after so many steps, and count its services."""
    steps: Rows[Step] = routes.steps[row]
    steps[count].node = END
    routes.costs[row] = cost
    truck_at = END
    for position in range(count):
        step = steps[position]
        if step.role == FLY:
            routes.served[row, step.node] += 1
        elif step.node != truck_at:
            routes.served[row, step.node] += 1
            truck_at = step.node
