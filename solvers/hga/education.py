"""The education: first-improvement local search with 16 moves between a customer and its near nodes.

A move edits a copy of the tour, and `evaluate` refuses a copy whose sorties no longer fit together.
"""

from typing import NamedTuple

import numpy as np

from solvers.hga import tour as tours
from solvers.hga.tour import Tour, copy, evaluate
from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import shuffle
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE, record

(
    MOVE_ONE,
    MOVE_TWO,
    MOVE_TWO_REVERSED,
    SWAP_1_1,
    SWAP_2_1,
    SWAP_2_2,
    TWO_OPT_AFTER,
    TWO_OPT_BEFORE,
    MAKE_SORTIE,
    SWAP_DRONE_TRUCK,
    UNDO_SORTIE,
    RE_ANCHOR,
    SWAP_SORTIES,
    SWAP_LAUNCH_CUSTOMER,
    SWAP_CUSTOMER_LANDING,
    SWAP_LAUNCH_LANDING,
) = range(MOVES := 16)

# For each node its position (a drone customer's launch), and for a stop whether a sortie depends on it.
WHERE = record("position flown anchor")


class School(NamedTuple):
    tour: Tour
    trial: Tour
    where: Array
    order: Array
    random: Array
    neighbours: int
    turns: Array  # how many more times a customer may try its moves; a time limit may leave too few to finish


def create(problem: Problem, random: Array, neighbours: int) -> School:
    where, count = np.zeros(len(problem.nodes), WHERE), min(neighbours, problem.near.shape[1])
    turns = np.full(1, 2**62)
    return School(tours.empty(problem), tours.empty(problem), where, problem.customers.copy(), random, count, turns)


@kernel
def educate(problem: Problem, school: School, weight: float) -> tuple[float, float]:
    """Improve `school.tour` until no move does. Returns its objective and its excess endurance."""
    objective, excess = evaluate(problem, school.tour)
    _locate(school)
    shuffle(school.random, school.order, len(school.order))
    turn = quiet = 0
    while quiet < len(school.order) and school.turns[0] > 0:
        school.turns[0] -= 1
        u, turn, quiet = school.order[turn], (turn + 1) % len(school.order), quiet + 1
        for rank in range(school.neighbours):
            for move in range(MOVES if rank == 0 else SWAP_LAUNCH_CUSTOMER):  # the last three need no neighbour
                for side in range(_forms(move)):
                    if apply(problem, school, move, u, problem.near[u, rank], side):
                        new_objective, new_excess = evaluate(problem, school.trial)
                        if new_objective + weight * new_excess < (objective + weight * excess) * (1 - 1e-10):
                            objective, excess, quiet = new_objective, new_excess, 0
                            copy(school.trial, school.tour)
                            _locate(school)
    return objective, excess


@inline
def _forms(move: int) -> int:
    """Before or after the neighbour; and for a sortie, over one or two legs."""
    if move in (MAKE_SORTIE, RE_ANCHOR):
        return 4
    return 2 if move in (MOVE_ONE, UNDO_SORTIE) else 1


@helper
def _locate(school: School) -> None:
    stops = school.tour.stops[: school.tour.size[0] - 1]
    for position in range(len(stops)):
        here = school.where[stops[position].node]
        here.position, here.flown, here.anchor = position, 0, 0
    for position in range(len(stops)):
        stop = stops[position]
        if stop.flies != NOWHERE:
            school.where[stop.flies].position, school.where[stop.flies].flown = position, 1
            school.where[stop.node].anchor = school.where[stop.lands].anchor = 1


@inline
def apply(problem: Problem, school: School, move: int, u: int, v: int, side: int) -> bool:
    """Make `trial` the tour after a move, if the move applies to these two nodes."""
    if school.where[u].flown != (move >= SWAP_DRONE_TRUCK):
        return False
    if move < SWAP_LAUNCH_CUSTOMER and school.where[v].flown != (move == SWAP_SORTIES):
        return False
    if (move <= MOVE_TWO_REVERSED or move == MAKE_SORTIE) and school.where[u].anchor:
        return False
    if move == MAKE_SORTIE and not problem.nodes[u].eligible:
        return False
    copy(school.tour, school.trial)
    if move <= MAKE_SORTIE:
        return _truck_move(school, move, u, v, side)
    return _sortie_move(school, move, u, v, side)


@inline
def _truck_move(school: School, move: int, u: int, v: int, side: int) -> bool:
    trial, stops, last = school.trial, school.trial.stops, school.trial.size[0] - 1
    a, b = school.where[u].position, last if v == 0 and side % 2 else school.where[v].position
    x = stops[a + 1].node
    if move == MOVE_ONE:
        _delete(trial, a)
        _insert(trial, b - (b > a) + 1 - side, u)
    elif move in (MOVE_TWO, MOVE_TWO_REVERSED):
        if x == 0 or x == v or school.where[x].anchor:
            return False
        _delete(trial, a)
        _delete(trial, a)
        _insert(trial, b - 2 * (b > a) + 1, x if move == MOVE_TWO else u)
        _insert(trial, b - 2 * (b > a) + 1, u if move == MOVE_TWO else x)
    elif move == MAKE_SORTIE:
        _delete(trial, a)
        return _fly(trial, u, b - (b > a), side)
    elif move in (TWO_OPT_AFTER, TWO_OPT_BEFORE):
        b = last if v == 0 and move == TWO_OPT_BEFORE else b
        return _reverse(school.tour, trial, min(a, b) + (move == TWO_OPT_AFTER), max(a, b) - (move == TWO_OPT_BEFORE))
    else:
        return _swap_stops(school, move, u, v)
    return True


@inline
def _swap_stops(school: School, move: int, u: int, v: int) -> bool:
    trial, a, b = school.trial, school.where[u].position, school.where[v].position
    x, y = trial.stops[a + 1].node, trial.stops[b + 1].node
    if v == 0 or (move != SWAP_1_1 and (x == 0 or x == v)):
        return False
    if (move == SWAP_2_1 and school.where[x].anchor) or (move == SWAP_2_2 and (y == 0 or y == u)):
        return False
    _exchange(trial, u, v)
    if move == SWAP_2_2:
        _exchange(trial, x, y)
    elif move == SWAP_2_1:
        _delete(trial, a + 1)
        _insert(trial, b - (b > a) + 1, x)
    return True


@inline
def _sortie_move(school: School, move: int, u: int, v: int, side: int) -> bool:
    trial = school.trial
    launch = trial.stops[school.where[u].position]
    b = trial.size[0] - 1 if v == 0 and side % 2 else school.where[v].position
    if move == UNDO_SORTIE:
        launch.flies = NOWHERE
        _insert(trial, b + 1 - side, u)
        return True
    if move == RE_ANCHOR:
        launch.flies = NOWHERE
        return _fly(trial, u, b, side)
    first = launch.node if move == SWAP_LAUNCH_LANDING else u
    second = v if move < SWAP_LAUNCH_CUSTOMER else launch.node if move == SWAP_LAUNCH_CUSTOMER else launch.lands
    if first == 0 or second == 0:
        return False
    _exchange(trial, first, second)
    return True


@inline
def _fly(tour: Tour, customer: int, at: int, form: int) -> bool:
    """A sortie over one or two legs that leaves position `at` (even forms) or lands there (odd)."""
    legs = 1 + form // 2
    launch = at - legs if form % 2 else at
    if launch < 0 or launch + legs >= tour.size[0] or tour.stops[launch].flies != NOWHERE:
        return False
    tour.stops[launch].flies, tour.stops[launch].lands = customer, tour.stops[launch + legs].node
    return True


@inline
def _delete(tour: Tour, position: int) -> None:
    tour.size[0] -= 1
    for later in range(position, tour.size[0]):
        tour.stops[later] = tour.stops[later + 1]


@inline
def _insert(tour: Tour, position: int, node: int) -> None:
    for later in range(tour.size[0], position, -1):
        tour.stops[later] = tour.stops[later - 1]
    tour.stops[position].node, tour.stops[position].flies = node, NOWHERE
    tour.size[0] += 1


@inline
def _exchange(tour: Tour, u: int, v: int) -> None:
    """Two customers change places and roles."""
    for stop in tour.stops[: tour.size[0]]:
        stop.node = v if stop.node == u else u if stop.node == v else stop.node
        stop.flies = v if stop.flies == u else u if stop.flies == v else stop.flies
        stop.lands = v if stop.lands == u else u if stop.lands == v else stop.lands


@inline
def _reverse(old: Tour, tour: Tour, first: int, last: int) -> bool:
    """Sorties inside the stretch turn round. One that crosses its end keeps its positions."""
    for position in range(tour.size[0]):
        tour.stops[position].flies = NOWHERE
        if first <= position <= last:
            tour.stops[position].node = old.stops[first + last - position].node
    for position in range(old.size[0] - 1):
        if old.stops[position].flies != NOWHERE:
            launch, land = position, position + 1
            while old.stops[land].node != old.stops[position].lands:
                land += 1
            if first <= launch and land <= last:
                launch, land = first + last - land, first + last - launch
            if tour.stops[launch].flies != NOWHERE:
                return False
            tour.stops[launch].flies, tour.stops[launch].lands = (
                old.stops[position].flies,
                tour.stops[land].node,
            )
    return first < last
