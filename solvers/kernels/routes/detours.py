"""Detours: where the rules allow revisits, the shortest way between two stops may lead through other nodes.

It does where a road is closed, as at a dead end, and wherever the times break the triangle inequality.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.records import Array
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem
from solvers.kernels.routes.edits import add_stop, settle_stale
from solvers.kernels.routes.solution import UNCHANGED, Solution, sortie_of

# Finding them takes O(nodes³), so it is done only up to these sizes.
MOST_NODES = 200
MOST_NODES_IF_CLOSED = 1001

_SHORTER = 1 - 1e-9


class Detours(NamedTuple):
    """The truck's shortest ways, by origin and destination. Both arrays are empty if every one is direct."""

    lengths: Array
    next_hop: Array  # the first node on the way, which is the destination if the way is direct


NO_DETOURS = Detours(np.zeros((0, 0)), np.zeros((0, 0), np.int32))


def find_detours(problem: Problem) -> Detours:
    """Find the shortest ways, by the algorithm of Floyd and Warshall. None leads through a site."""
    nodes = len(problem.nodes)
    if not problem.revisits or nodes > (MOST_NODES_IF_CLOSED if problem.has_big_m else MOST_NODES):
        return NO_DETOURS
    lengths = problem.drive_length.copy()
    next_hop = np.tile(np.arange(nodes, dtype=np.int32), (nodes, 1))
    _shorten(lengths, next_hop, np.append(DEPOT, problem.customers))
    if np.array_equal(lengths, problem.drive_length):
        return NO_DETOURS
    lengths.flags.writeable = False  # as the instance's own, or kernels would compile again
    return Detours(lengths, next_hop)


@kernel
def _shorten(lengths: Array, next_hop: Array, passable: Array) -> None:
    for middle in passable:
        for origin in range(len(lengths)):
            first_half = lengths[origin, middle]
            hop = next_hop[origin, middle]
            for target in range(len(lengths)):
                if first_half + lengths[middle, target] < lengths[origin, target] * _SHORTER:
                    lengths[origin, target] = first_half + lengths[middle, target]
                    next_hop[origin, target] = hop


@inline
def is_a_shortcut(problem: Problem, before: int, node: int, after: int) -> bool:
    """Say whether the way through a node is quicker or shorter than the direct one."""
    time = problem.drive[before, node] + problem.drive[node, after]
    length = problem.drive_length[before, node] + problem.drive_length[node, after]
    is_quicker = time < problem.drive[before, after] * _SHORTER
    return bool(is_quicker or length < problem.drive_length[before, after] * _SHORTER)


@helper
def add_detours(problem: Problem, solution: Solution, next_hop: Array) -> None:
    """In the settled routes that have changed, take each shortest way that passes only the route's own stops."""
    for index in range(solution.state.used):
        route = solution.routes[index]
        stops = solution.stops[index]
        position = 0
        while route.status != UNCHANGED and position < route.size - 1 and not is_full(problem, solution, index):
            origin = stops[position].node
            target = stops[position + 1].node
            if next_hop[origin, target] != target and _passes_own_stops(solution, next_hop, index, origin, target):
                add_stop(solution, index, position, next_hop[origin, target])
            position += 1
    settle_stale(problem, solution)


@inline
def _passes_own_stops(solution: Solution, next_hop: Array, index: int, origin: int, target: int) -> bool:
    hop = next_hop[origin, target]
    while hop != target:
        is_own = solution.places[hop].route == index and sortie_of(solution, index, hop) == NOWHERE
        if hop != DEPOT and not is_own:
            return False
        hop = next_hop[hop, target]
    return True


@inline
def is_full(problem: Problem, solution: Solution, index: int) -> bool:
    """Say whether one more revisit might leave a route no room for its customers."""
    room = len(solution.stops[index])
    return solution.routes[index].size >= room - min(len(problem.customers), room // 3) - 1
