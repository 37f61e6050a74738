"""Lists every route that could end within the limit, by a depth-first branch and bound on insertions.

It starts with no stop but the depots. At each node of the tree it takes the undecided customer whose cheapest
insertion is dearest. One branch flies that customer, and each of the others inserts it into one leg. So every route is
reached exactly once.
"""

from typing import NamedTuple

import numpy as np

from solvers.exact.several_drones import drone_time
from solvers.exact.several_drones.partial_route import (
    FLOWN,
    STOP,
    UNDECIDED,
    PartialRoute,
    detour,
    least_driving,
    least_handling,
)
from solvers.exact.several_drones.ticks import NEVER, Ticks
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.records import Array, Record, Rows, rows, single

PAUSED, AT_A_ROUTE, FINISHED = range(3)  # how a call of `advance` ends
PRUNED, COMPLETE, OPEN = range(3)  # what a node of the tree turns out to be
BY_DRONE = -1  # in place of a leg: the branch that flies the customer


class Branching(Record):
    """One node on the way from the root to the present one."""

    size: int  # its stops, with both depots
    is_examined: bool
    customer: int  # whom it branches on
    next_leg: int  # its next branch
    longest_detour: int  # that still fits into the limit


class TreeState(Record):
    """Where the search stands."""

    depth: int  # of the present node; -1 once the tree is finished
    examined: int  # the partial routes so far


class Tree(NamedTuple):
    """The way from the root to the present node. Each array has a row for each depth."""

    branchings: Rows[Branching]
    stops: Array
    roles: Array
    discounts: Array  # a node hands its own down to its branches
    test: drone_time.DroneTime
    state: TreeState


def create(ticks: Ticks) -> Tree:
    """Make a tree that stands at its root."""
    nodes = len(ticks.drive)
    tree = Tree(
        branchings=rows(Branching, nodes),
        stops=np.zeros((nodes, nodes), np.int64),
        roles=np.full((nodes, nodes), UNDECIDED, np.int64),
        discounts=np.zeros((nodes, nodes)),
        test=drone_time.create(nodes),
        state=single(TreeState),
    )
    depots = [0, nodes - 1]
    tree.branchings[0].size = len(depots)
    tree.stops[0, : len(depots)] = depots
    tree.roles[0, depots] = STOP
    return tree


def present_stops(tree: Tree) -> Array:
    """Give the route at which `advance` has stopped."""
    depth = tree.state.depth
    stops: Array = tree.stops[depth, : tree.branchings[depth].size]
    return stops


@kernel
def advance(ticks: Ticks, tree: Tree, limit: int, count: int) -> int:
    """Go on to the next full route that is not pruned, but examine no more than `count` partial routes.

    The limit may fall from one call to the next.
    """
    state = tree.state
    until = state.examined + count
    while state.depth >= 0:
        branching = tree.branchings[state.depth]
        if branching.is_examined:
            if not _take_next_branch(ticks, tree):
                state.depth -= 1
            continue
        if state.examined == until:
            return PAUSED
        state.examined += 1
        branching.is_examined = True
        outcome = _examine(ticks, tree, limit)
        branching.next_leg = BY_DRONE if outcome == OPEN else branching.size  # which is past its last leg
        if outcome == COMPLETE:
            return AT_A_ROUTE
    return FINISHED


@helper
def _examine(ticks: Ticks, tree: Tree, limit: int) -> int:
    """Fly each customer that no longer fits into the route, choose one to branch on, and try to prune."""
    depth = tree.state.depth
    branching = tree.branchings[depth]
    route = PartialRoute(tree.stops[depth, : branching.size], tree.roles[depth])
    slack = limit - least_driving(ticks, route.stops)
    branching.longest_detour = slack - least_handling(ticks, _count_flown(route))
    dearest = -1
    for customer in range(len(route.roles)):
        if route.roles[customer] == UNDECIDED:
            cheapest = _cheapest_detour(ticks, route.stops, customer)
            if cheapest > branching.longest_detour:
                route.roles[customer] = FLOWN
            elif cheapest > dearest:
                dearest = cheapest
                branching.customer = customer
    if least_handling(ticks, _count_flown(route)) > slack:
        return PRUNED
    if drone_time.is_too_short(ticks, route, limit, branching.longest_detour, tree.discounts[depth], tree.test):
        return PRUNED
    return OPEN if dearest >= 0 else COMPLETE


@inline
def _count_flown(route: PartialRoute) -> int:
    flown = 0
    for role in route.roles:
        if role == FLOWN:
            flown += 1
    return flown


@inline
def _cheapest_detour(ticks: Ticks, stops: Array, customer: int) -> int:
    cheapest = NEVER
    for leg in range(len(stops) - 1):
        cheapest = min(cheapest, detour(ticks, stops, leg, customer))
    return cheapest


@helper
def _take_next_branch(ticks: Ticks, tree: Tree) -> bool:
    """Go down to the present node's next branch. Return False if it has none left."""
    branching = tree.branchings[tree.state.depth]
    stops = tree.stops[tree.state.depth]
    legs = branching.size - 1
    if ticks.is_symmetric and legs == 2:  # the second leg would give the same routes as the first, but backwards
        legs = 1
    while branching.next_leg < legs:
        leg = branching.next_leg
        branching.next_leg += 1
        if leg == BY_DRONE or detour(ticks, stops, leg, branching.customer) <= branching.longest_detour:
            _descend(tree, branching.customer, leg)
            return True
    return False


@inline
def _descend(tree: Tree, customer: int, leg: int) -> None:
    """Make the node below the present one, in which the customer is flown or is inserted into this leg."""
    parent = tree.state.depth
    child = parent + 1
    size = tree.branchings[parent].size
    for node in range(tree.roles.shape[1]):
        tree.roles[child, node] = tree.roles[parent, node]
    for position in range(size):
        tree.stops[child, position] = tree.stops[parent, position]
        tree.discounts[child, position] = tree.discounts[parent, position]
    if leg == BY_DRONE:
        tree.roles[child, customer] = FLOWN
    else:
        for position in range(leg, size):  # both halves of the leg keep its discount
            tree.stops[child, position + 1] = tree.stops[parent, position]
            tree.discounts[child, position + 1] = tree.discounts[parent, position]
        tree.stops[child, leg + 1] = customer
        tree.roles[child, customer] = STOP
        size += 1
    tree.branchings[child].size = size
    tree.branchings[child].is_examined = False
    tree.state.depth = child
