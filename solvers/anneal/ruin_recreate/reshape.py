"""Changes of the truck's route with which a move of `rebuild` may begin. Sorties that no longer fit are dropped."""

import math
from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import Random, below, uniform
from solvers.kernels.compilation.records import Rows
from solvers.kernels.problem.flat import NOWHERE, Problem
from solvers.kernels.routes.edits import Pending, drop_delivery, drop_sortie, release
from solvers.kernels.routes.solution import STALE, Route, Solution, Sortie, Stop, sortie_of
from solvers.kernels.routes.violations import may_fly

TRIES = 12  # the 3-opt moves from which the best is taken
NEITHER, EARLY, LATE = range(3)  # which of a 3-opt move's two segments turns round


class ThreeOpt(NamedTuple):
    """Cuts before three positions. The two segments between them change places; the late one may be empty."""

    early: int  # where the early segment starts
    late: int  # where the late one starts
    rest: int  # where the rest of the route starts
    turned: int  # NEITHER, EARLY or LATE


@helper
def take_over(problem: Problem, solution: Solution, pending: Pending, random: Random, seed: int) -> None:
    """If a drone serves the seed, let it take the place of a stop near it, with that stop's launches and landings."""
    index = solution.places[seed].route
    number = sortie_of(solution, index, seed)
    if number == NOWHERE:
        return
    for other in problem.near[seed]:
        position = solution.places[other].position
        if solution.places[other].route != index or not _is_movable(solution.routes[index], position):
            continue
        if solution.stops[index, position].node == other and uniform(random) < 0.7:
            drop_delivery(solution, pending, index, number, seed)
            pending.state.count -= 1  # the seed does not stay out
            solution.stops[index, position].node = seed
            solution.places[seed].route = index
            if not problem.nodes[other].site:
                release(solution, pending, other)
            return


@inline
def two_opt(problem: Problem, solution: Solution, pending: Pending, random: Random, seed: int) -> None:
    """Reverse the segment between the seed and one of its neighbours, if they are on one route."""
    own = solution.places[seed]
    other = solution.places[problem.near[seed, below(random, problem.near.shape[1])]]
    if other.route == own.route:
        side = below(random, 2)
        first = min(own.position, other.position) + side
        last = max(own.position, other.position) + side - 1
        reverse(problem, solution, pending, own.route, first, last)


@helper
def three_opt(
    problem: Problem, solution: Solution, pending: Pending, random: Random, index: int, position: int
) -> None:
    """Make the best of a few 3-opt moves at a stop, judged by the truck's travel alone. It takes O(TRIES × stops)."""
    route = solution.routes[index]
    best = ThreeOpt(0, 0, 0, NEITHER)  # which changes nothing
    least = math.inf
    for _ in range(TRIES):
        move = _draw_three_opt(problem, solution, random, index, position)
        fits = route.locked_head < move.early < move.late and move.rest < route.size - route.locked_foot
        if fits and move.rest - move.early > 1:
            longer = _added_driving(problem, solution.stops[index], move)
            if longer < least:
                best = move
                least = longer
    # To reverse each segment, and then both together, makes them change places.
    if best.turned != EARLY:
        reverse(problem, solution, pending, index, best.early, best.late - 1)
    if best.turned != LATE:
        reverse(problem, solution, pending, index, best.late, best.rest - 1)
    reverse(problem, solution, pending, index, best.early, best.rest - 1)


@inline
def _draw_three_opt(problem: Problem, solution: Solution, random: Random, index: int, position: int) -> ThreeOpt:
    """Cut at the stop, near it, and near that second cut. A third of the moves use two cuts only, and so are 2-opt."""
    one = position + below(random, 2)
    two = _cut_near(problem, solution, random, index, position)
    beside_two = min(max(two - below(random, 2), 0), solution.routes[index].size - 1)
    three = _cut_near(problem, solution, random, index, beside_two)
    turned = below(random, 3)
    early = min(one, two, three)
    rest = max(one, two, three)
    late = one + two + three - early - rest
    if below(random, 3) == 0 or early == late or late == rest:
        return ThreeOpt(min(one, two), max(one, two), max(one, two), EARLY)
    return ThreeOpt(early, late, rest, turned)


@inline
def _cut_near(problem: Problem, solution: Solution, random: Random, index: int, position: int) -> int:
    """Cut before or after where a neighbour of this stop is served from. Return 0 if that is on another route."""
    node = solution.stops[index, position].node
    place = solution.places[problem.near[node, below(random, problem.near.shape[1])]]
    if place.route != index:
        return 0
    return place.position + below(random, 2)


@inline
def _added_driving(problem: Problem, stops: Rows[Stop], move: ThreeOpt) -> float:
    here = stops[move.early - 1].node
    rest = stops[move.rest].node
    longer = -problem.drive[here, stops[move.early].node] - problem.drive[stops[move.rest - 1].node, rest]
    if move.late < move.rest:
        added, here = _drive_through(problem, stops, here, move.late, move.rest - 1, move.turned == LATE)
        longer += added - problem.drive[stops[move.late - 1].node, stops[move.late].node]
    added, here = _drive_through(problem, stops, here, move.early, move.late - 1, move.turned == EARLY)
    longer += added + problem.drive[here, rest]
    return float(longer)


@inline
def _drive_through(
    problem: Problem, stops: Rows[Stop], here: int, first: int, last: int, backwards: bool
) -> tuple[float, int]:
    """Return the time to get into a segment, with what turning it round adds; and the node at which it is left."""
    if not backwards:
        return problem.drive[here, stops[first].node], stops[last].node
    time = problem.drive[here, stops[last].node]
    for position in range(first, last):
        a, b = stops[position].node, stops[position + 1].node
        time += problem.drive[b, a] - problem.drive[a, b]
    return time, stops[first].node


@helper
def reverse(problem: Problem, solution: Solution, pending: Pending, index: int, first: int, last: int) -> None:
    """Drive a segment backwards. Sorties within it turn round, and those that are half in it are dropped."""
    route = solution.routes[index]
    stops = solution.stops[index]
    if not (first < last and _is_movable(route, first) and _is_movable(route, last)):
        return
    for step in range((last - first + 1) // 2):
        front = stops[first + step]
        back = stops[last - step]
        front.node, back.node = back.node, front.node
    route.status = STALE
    for number in range(route.flights - 1, -1, -1):
        sortie = solution.sorties[index, number]
        leaves_inside = first <= sortie.launch <= last
        lands_inside = first <= sortie.land <= last
        if leaves_inside and lands_inside:
            sortie.launch, sortie.land = first + last - sortie.land, first + last - sortie.launch
            _reverse_customers(solution, sortie)
        elif leaves_inside or lands_inside or not may_fly(problem, solution, index, sortie.launch, sortie.land):
            drop_sortie(solution, pending, index, number)


@inline
def _reverse_customers(solution: Solution, sortie: Sortie) -> None:
    behind = NOWHERE
    customer = sortie.customer
    while customer != NOWHERE:
        ahead = solution.places[customer].next_customer
        solution.places[customer].next_customer = behind
        behind = customer
        customer = ahead
    sortie.customer = behind


@inline
def _is_movable(route: Route, position: int) -> bool:
    return route.locked_head < position < route.size - 1 - route.locked_foot
