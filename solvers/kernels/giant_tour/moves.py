"""The moves of `order`. Each is written as the pieces of the tour, in the order in which they are to be joined."""

from typing import TYPE_CHECKING

from solvers.kernels.compilation.jit import inline
from solvers.kernels.compilation.random import below, uniform
from solvers.kernels.problem.flat import Problem

if TYPE_CHECKING:
    from solvers.kernels.giant_tour.annealing import Order

NEIGHBOURS = 10
REVERSALS, SWAPS = 0.5, 0.15  # shares of the moves; the rest move a stretch elsewhere


@inline
def propose(problem: Problem, order: "Order", a: int) -> int:
    """Write the pieces of a move that brings the node at `a` beside one of its neighbours. Returns their number."""
    random, b = order.random, _neighbour(problem, order, a)
    kind, side = uniform(random), below(random, 2)
    if b < 0:
        return 0
    if problem.trucks > 1 and below(random, 2):
        a, b = min(a, b), max(a, b)
        if _route_end(problem, order, a) < b:  # two routes swap their tails, or a few customers each
            a, b = a + side, b + 1 - side
            if kind < 0.5:
                return _exchange(
                    order, a, _route_end(problem, order, a) - 1, b, _route_end(problem, order, b) - 1, False, False
                )
            return _exchange(order, a, a + below(random, 6), b, b + below(random, 6), False, False)
    if kind < REVERSALS:
        return _reverse(order, min(a, b) + side, max(a, b) + side - 1)
    if kind < REVERSALS + SWAPS:
        b += (2 * side - 1) * below(random, 2)
        return _exchange(order, min(a, b), min(a, b), max(a, b), max(a, b), False, False)
    length = 1 + int(3 * uniform(random) ** 2)
    if uniform(random) < (0.2 if problem.trucks > 1 else 0.05):
        length = 4 + below(random, 30)
    leads = below(random, 2)  # whether `a` is the first of the stretch that moves
    first, last = (a, a + length - 1) if leads else (a - length + 1, a)
    gap, flip = b + side, leads != side  # it goes before position `gap`, with `a` nearest to `b`
    if gap > last:
        return _exchange(order, first, last, last + 1, gap - 1, flip, False)
    return _exchange(order, gap, first - 1, first, last, False, flip)


@inline
def _route_end(problem: Problem, order: "Order", position: int) -> int:
    """The first depot at or after a position. O(routes)."""
    end = len(order.tour) - 1
    for depot in order.position[len(problem.nodes) :]:
        if position <= depot < end:
            end = depot
    return end


@inline
def _neighbour(problem: Problem, order: "Order", position: int) -> int:
    rank = int(min(NEIGHBOURS, problem.near.shape[1]) * uniform(order.random))
    token = problem.near[order.tour[position].node, rank]
    if token == 0 or (problem.trucks > 1 and uniform(order.random) < 0.02):
        copy = below(order.random, len(order.position) - len(problem.nodes) + 1)
        token = len(problem.nodes) + copy - 1 if copy else 0
    return int(order.position[token])


@inline
def _piece(order: "Order", count: int, first: int, last: int, flip: bool) -> int:
    order.pieces[count].first, order.pieces[count].last = (last, first) if flip else (first, last)
    return count + (first <= last)


@inline
def _reverse(order: "Order", first: int, last: int) -> int:
    end = len(order.tour) - 1
    if not 0 < first < last < end:
        return 0
    _piece(order, 0, 0, first - 1, False)
    _piece(order, 1, first, last, True)
    return _piece(order, 2, last + 1, end, False)


@inline
def _exchange(order: "Order", a: int, b: int, c: int, d: int, flip_early: bool, flip_late: bool) -> int:
    """The stretches a..b and c..d change places."""
    end = len(order.tour) - 1
    if not 0 < a <= b < c <= d < end:
        return 0
    count = _piece(order, 0, 0, a - 1, False)
    count = _piece(order, count, c, d, flip_late)
    count = _piece(order, count, b + 1, c - 1, False)
    count = _piece(order, count, a, b, flip_early)
    return _piece(order, count, d + 1, end, False)
