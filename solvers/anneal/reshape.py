"""Moves of the truck's route that are chosen by its own travel, before any drone is thought of."""

import math

from solvers.anneal.ruin import reverse
from solvers.kernels.compilation.jit import Array, helper, inline
from solvers.kernels.compilation.random import below
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import Pending
from solvers.kernels.routes.solution import Fleet

TRIES = 12


@helper
def reshape(problem: Problem, fleet: Fleet, pending: Pending, random: Array, index: int, position: int) -> None:
    """The best of a few ways to cut the route at a stop and near it, and join it again. O(TRIES × its stops).

    With cuts before a, b and c, the stretches a..b and b..c change places, and one may turn round. Where b is c,
    the one stretch turns round. Sorties that cross a cut are dropped.
    """
    route, stops = fleet.routes[index], fleet.stops[index]
    best, chosen = math.inf, (0, 0, 0, 0)
    for _ in range(TRIES):
        one = position + below(random, 2)
        two = _cut_near(problem, fleet, random, index, position)
        three = _cut_near(problem, fleet, random, index, min(max(two - below(random, 2), 0), route.size - 1))
        a, c, turned = min(one, two, three), max(one, two, three), below(random, 3)
        b = one + two + three - a - c
        if below(random, 3) == 0 or a == b or b == c:
            a, b, c, turned = min(one, two), max(one, two), max(one, two), 1
        if not (route.head < a < b and c < route.size - route.foot and c - a > 1):
            continue
        longer = -problem.drive[stops[a - 1].node, stops[a].node] - problem.drive[stops[c - 1].node, stops[c].node]
        here = stops[a - 1].node
        if b < c:
            more, here = _drive_through(problem, stops, here, b, c - 1, turned == 2)
            longer += more - problem.drive[stops[b - 1].node, stops[b].node]
        more, here = _drive_through(problem, stops, here, a, b - 1, turned == 1)
        longer += more + problem.drive[here, stops[c].node]
        if longer < best:
            best, chosen = longer, (a, b, c, turned)
    a, b, c, turned = chosen
    if turned != 1:
        reverse(problem, fleet, pending, index, a, b - 1)
    if turned != 2:
        reverse(problem, fleet, pending, index, b, c - 1)
    reverse(problem, fleet, pending, index, a, c - 1)


@inline
def _cut_near(problem: Problem, fleet: Fleet, random: Array, index: int, position: int) -> int:
    """Before or after where a neighbour of this stop is served from; 0 if that is another route."""
    place = fleet.places[problem.near[fleet.stops[index, position].node, below(random, problem.near.shape[1])]]
    return int(place.position + below(random, 2)) if place.route == index else 0


@inline
def _drive_through(
    problem: Problem, stops: Array, here: int, first: int, last: int, backwards: bool
) -> tuple[float, int]:
    """The time to get into a stretch, with what turning it round adds; and the node at which it is left."""
    if not backwards:
        return problem.drive[here, stops[first].node], stops[last].node
    time = problem.drive[here, stops[last].node]
    for position in range(first, last):
        a, b = stops[position].node, stops[position + 1].node
        time += problem.drive[b, a] - problem.drive[a, b]
    return time, stops[first].node
