"""The moves on a giant tour: 2-opt, swap and or-opt, and between routes 2-opt* and cross-exchange.

A move is written as the pieces of the tour, in the order in which they are to be joined. Each function returns the
number of pieces, which is 0 if the move does not fit into the tour.
"""

from solvers.kernels.compilation.jit import inline
from solvers.kernels.compilation.random import below, coin, uniform
from solvers.kernels.giant_tour.tour import GiantTour
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

NEIGHBOURS = 10  # a move brings a node beside one of its nearest so many
NEIGHBOURS_AT_LEAST_COST = 16  # where flying is cheap, a drone's customer may be far from its stops
TWO_OPTS = 0.45  # their share of the moves
SWAPS = 0.12  # the rest are or-opt
MOST_CROSSED = 6  # the customers that a cross-exchange takes from each route


@inline
def propose(problem: Problem, tour: GiantTour, one: int) -> int:
    """Write a random move that brings the node at the position `one` beside one of its neighbours."""
    random = tour.random
    other = _position_of_a_neighbour(problem, tour, one)
    kind = uniform(random)
    side = below(random, 2)  # 0 puts the node before the neighbour, and 1 after it
    if other == NOWHERE:
        return 0
    if problem.trucks > 1 and coin(random):
        one, other = min(one, other), max(one, other)
        if _route_end(problem, tour, one) < other:
            return _between_routes(problem, tour, one + side, other + 1 - side, kind < 0.5)
    if kind < TWO_OPTS:
        return _reverse(tour, min(one, other) + side, max(one, other) + side - 1)
    if kind < TWO_OPTS + SWAPS:
        if coin(random):  # swap with the node beside the neighbour
            other += 2 * side - 1
        return _exchange(tour, min(one, other), min(one, other), max(one, other), max(one, other), False, False)
    return _or_opt(problem, tour, one, other, side)


@inline
def _between_routes(problem: Problem, tour: GiantTour, early: int, late: int, whole_tails: bool) -> int:
    """Two routes swap their tails from these positions on (2-opt*), or a few customers each (cross-exchange)."""
    if whole_tails:
        early_end = _route_end(problem, tour, early) - 1
        late_end = _route_end(problem, tour, late) - 1
    else:
        early_end = early + below(tour.random, MOST_CROSSED)
        late_end = late + below(tour.random, MOST_CROSSED)
    return _exchange(tour, early, early_end, late, late_end, False, False)


@inline
def _or_opt(problem: Problem, tour: GiantTour, one: int, other: int, side: int) -> int:
    """A segment that has `one` at an end moves beside `other`, turned so that the two are next to each other."""
    random = tour.random
    length = 1 + int(3 * uniform(random) ** 2)
    long_segments = 0.12 if problem.trucks > 1 else 0.05
    if uniform(random) < long_segments:
        length = 4 + below(random, 30)
    leads = coin(random)  # whether `one` is the segment's first position
    first = one if leads else one - length + 1
    last = first + length - 1
    gap = other + side  # the segment goes before this position
    turns = leads != (side == 1)
    if gap > last:
        return _exchange(tour, first, last, last + 1, gap - 1, turns, False)
    return _exchange(tour, gap, first - 1, first, last, False, turns)


@inline
def _route_end(problem: Problem, tour: GiantTour, position: int) -> int:
    """Find the first depot at or after a position. It takes O(routes)."""
    end = len(tour.slots) - 1
    for depot in tour.position_of[len(problem.nodes) :]:
        if position <= depot < end:
            end = depot
    return end


@inline
def _position_of_a_neighbour(problem: Problem, tour: GiantTour, position: int) -> int:
    """Draw a neighbour of the node at a position. For the depot, and now and then in a fleet, draw any depot."""
    most = NEIGHBOURS_AT_LEAST_COST if problem.by_cost else NEIGHBOURS
    rank = below(tour.random, min(most, problem.near.shape[1]))
    token = problem.near[tour.slots[position].node, rank]
    if token == DEPOT or (problem.trucks > 1 and uniform(tour.random) < 0.02):
        depot = below(tour.random, len(tour.position_of) - len(problem.nodes) + 1)
        token = DEPOT if depot == 0 else len(problem.nodes) + depot - 1
    return int(tour.position_of[token])


@inline
def _add_piece(tour: GiantTour, count: int, first: int, last: int, turns: bool) -> int:
    """Add the positions from `first` to `last` to the `count` pieces, unless there are none."""
    if first > last:
        return count
    piece = tour.pieces[count]
    piece.first = last if turns else first
    piece.last = first if turns else last
    return count + 1


@inline
def _reverse(tour: GiantTour, first: int, last: int) -> int:
    """The segment from `first` to `last` turns round (2-opt)."""
    end = len(tour.slots) - 1
    if not 0 < first < last < end:
        return 0
    count = _add_piece(tour, 0, 0, first - 1, False)
    count = _add_piece(tour, count, first, last, True)
    return _add_piece(tour, count, last + 1, end, False)


@inline
def _exchange(
    tour: GiantTour, early: int, early_end: int, late: int, late_end: int, early_turns: bool, late_turns: bool
) -> int:
    """Two segments change places, and either may turn round."""
    end = len(tour.slots) - 1
    if not 0 < early <= early_end < late <= late_end < end:
        return 0
    count = _add_piece(tour, 0, 0, early - 1, False)
    count = _add_piece(tour, count, late, late_end, late_turns)
    count = _add_piece(tour, count, early_end + 1, late - 1, False)
    count = _add_piece(tour, count, early, early_end, early_turns)
    return _add_piece(tour, count, late_end + 1, end, False)
