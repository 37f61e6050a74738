"""Annealing over the order of the customers, for one drone on each truck.

The tour carries its split. A move cuts it into pieces and joins them in another way; only the few
positions round each joint are split again, so pricing a move does not depend on the tour's length.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import below, threshold
from solvers.kernels.giant_tour.moves import propose
from solvers.kernels.giant_tour.multi_drop_split import best_split
from solvers.kernels.giant_tour.split import CELL, FLY, MEET, assign_roles
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE, record
from solvers.kernels.routes.violations import overload

# `cost` and `time` belong to the leg to the next position; an operation's lie on one of its legs.
SLOT = record("token node role", "cost time")
WAKING = record("tries queued")  # tries: left to this token; queued: the token in this place of the queue
PIECE = record("first last")  # positions, read from first to last, which may be backwards
# With `patience`, moves start only from the tokens that are awake, and each gets so many tries from its waking.
STATE = record("reach reversible limited screens at_best patience awake", "temperature weight objective excess best")

SCREENED_FROM = 30  # customers; below that, every move is priced


class Order(NamedTuple):
    """`tour` starts and ends at the depot. Tokens are nodes, and past them the further depot copies."""

    tour: Array
    draft: Array
    best: Array
    position: Array
    pieces: Array
    cells: Array
    waking: Array
    state: Array
    random: Array


def from_nodes(problem: Problem, nodes: list[int], random: Array, *, reversible: bool = False) -> Order:
    """`reversible` says that a stretch is worth the same in both directions."""
    tour = np.zeros(len(nodes), SLOT)
    tour["node"] = tour["token"] = nodes
    copies = np.flatnonzero(tour["node"] == 0)[1:]
    tour["token"][copies] = len(problem.nodes) + np.arange(len(copies))
    position = np.full(len(problem.nodes) + len(copies), -1, np.int64)
    position[tour["token"]] = np.arange(len(tour))
    state = np.zeros(1, STATE)
    state["best"], state["reach"] = math.inf, 3 if problem.by_cost else 6
    state["reversible"] = reversible
    state["screens"] = not problem.by_cost and len(problem.customers) >= SCREENED_FROM
    state["limited"] = min(problem.capacity, problem.route_limit) < math.inf
    return Order(
        tour,
        tour.copy(),
        tour.copy(),
        position,
        np.zeros(5, PIECE),
        np.zeros(len(nodes), CELL),
        np.zeros(len(position), WAKING),
        state,
        random,
    )


@kernel
def resplit(problem: Problem, order: Order) -> None:
    """Split the whole tour afresh, which also clears the rounding that sums of deltas collect."""
    state, last = order.state[0], len(order.tour) - 1
    _save_best(order)
    for position in range(last + 1):
        order.draft[position] = order.tour[position]
        order.cells[position].node = order.tour[position].node
    state.objective = best_split(problem, order.cells, last + 1, state.reach)
    _write_split(order, 0, last + 1)
    state.excess = _excess(problem, order, 0, last)
    _commit(order, 0, last)


@kernel
def anneal(problem: Problem, order: Order, moves: int) -> int:
    """Make moves at the state's temperature, and return how many. Afterwards `best` is up to date."""
    state, made = order.state[0], 0
    while made < moves and (state.awake or not state.patience):
        made += 1
        count = propose(problem, order, _origin(order))
        if count == 0:
            continue
        allowed = threshold(order.random, state.temperature) + state.weight * state.excess
        if state.screens and _least_likely_cost(problem, order, count) > allowed:
            continue
        if _rejoin(problem, order, count, False)[0] > allowed:
            continue
        delta, first, last = _rejoin(problem, order, count, True)
        excess = _excess(problem, order, first, last)
        if delta + state.weight * excess <= allowed:
            if delta > 0 or excess > 0:
                _save_best(order)
            if state.patience and abs(delta) > 1e-10 * state.objective:
                for piece in order.pieces[:count]:
                    wake(order, piece.first)
                    wake(order, piece.last)
            state.objective += delta
            state.excess = excess
            _commit(order, first, last)
    _save_best(order)
    return made


@inline
def wake(order: Order, position: int) -> None:
    """Give the customer at a position all its tries again."""
    state, slot = order.state[0], order.tour[position]
    if slot.node:
        if not order.waking[slot.token].tries:
            order.waking[state.awake].queued = slot.token
            state.awake += 1
        order.waking[slot.token].tries = state.patience


@inline
def _origin(order: Order) -> int:
    """The position from which the next move starts."""
    state, waking = order.state[0], order.waking
    if not state.patience:
        return 1 + below(order.random, len(order.tour) - 2)
    place = below(order.random, state.awake)
    token = waking[place].queued
    waking[token].tries -= 1
    if not waking[token].tries:
        state.awake -= 1
        waking[place].queued = waking[state.awake].queued
    return int(order.position[token])


@inline
def _save_best(order: Order) -> None:
    """Copy only on leaving a best tour, not on each step of the way down to it."""
    if order.state[0].at_best:
        order.state[0].at_best = 0
        for position in range(len(order.tour)):
            order.best[position] = order.tour[position]


@inline
def _commit(order: Order, first: int, last: int) -> None:
    state = order.state[0]
    for position in range(first, last + 1):
        order.tour[position] = order.draft[position]
        order.position[order.draft[position].token] = position
    if state.excess == 0 and state.objective < state.best * (1 - 1e-10):
        state.best, state.at_best = state.objective, 1


@helper
def _excess(problem: Problem, order: Order, first: int, last: int) -> float:
    """Over capacity and route limit, with the draft in place of `first..last`. O(tour), if there are limits."""
    excess = load = time = 0.0
    if order.state[0].limited:
        for position in range(len(order.tour)):
            slot = order.draft[position] if first <= position <= last else order.tour[position]
            if slot.node == 0:
                excess += overload(problem, load) + max(time - problem.route_limit, 0.0)
                load = time = 0.0
            load += problem.nodes[slot.node].demand
            time += slot.time
    return excess


@inline
def _least_likely_cost(problem: Problem, order: Order, count: int) -> float:
    """A guess from how much longer the truck's way gets. It spares half the moves their split.

    A customer with a sortie to itself is passed over, or no move that takes one far would be priced.
    """
    state, tour, longer, behind = order.state[0], order.tour, 0.0, 0
    passed = FLY if problem.drone_stops == 1 else NOWHERE
    for index in range(count):
        enter, leave = order.pieces[index].first, order.pieces[index].last
        if enter == leave and tour[enter].role == passed:
            continue
        step, after = 1 if enter <= leave else -1, max(enter, leave) + 1
        enter, leave = enter + step * (tour[enter].role == passed), leave - step * (tour[leave].role == passed)
        if index:
            longer += problem.drive_length[behind, tour[enter].node]
        if index < count - 1:
            after += tour[after].role == passed
            longer -= problem.drive_length[tour[max(enter, leave)].node, tour[after].node]
        behind = tour[leave].node
    return float(0.5 * longer - 1.25 * state.objective / len(tour))


@inline
def _core(order: Order, low: int, high: int) -> tuple[int, int]:
    """The outermost meetings of a piece that are clear of its joints; between them the split is kept."""
    tour, end = order.tour, len(order.tour) - 1
    start, stop = min(low + 1, end) if low else 0, max(high - 1, 0) if high < end else end
    while start <= stop and tour[start].role != MEET:
        start += 1
    while stop >= start and tour[stop].role != MEET:
        stop -= 1
    return start, stop


@inline
def _rejoin(problem: Problem, order: Order, count: int, write: bool) -> tuple[float, int, int]:
    """The change in the objective. With `write` it is exact, and `draft[first..last]` is the new stretch.

    Without, a reversed core is taken to be worth what it was, and nothing is done for its length.

    Take `0 a B c D | e F g H i | j K l 0`, with meetings in capitals, and reverse the middle piece. The cores are
    `0 a B`, `H g F` and `K l 0`, and keep their split. Only `B c D i H` and `F e j K` are split again.
    """
    state, tour, cells = order.state[0], order.tour, order.cells
    delta, filled, first, out = 0.0, 0, 0, 0  # `filled` cells wait to be split; they will start at `out`
    for index in range(count):
        begin, finish = order.pieces[index].first, order.pieces[index].last
        step, low, high = 1 if begin <= finish else -1, min(begin, finish), max(begin, finish)
        start, stop = _core(order, low, high)
        if start > stop or (write and step < 0 and not state.reversible):
            filled = _gather(order, begin, finish, step, filled, out, write)
            delta -= _cost(tour, low, high)
            continue
        delta -= _cost(tour, low, start - 1) + _cost(tour, stop, high)
        enter, leave = (start, stop) if step > 0 else (stop, start)
        if index == 0:
            first = out = leave
        else:
            filled = _gather(order, begin, enter, step, filled, out, write)
            delta += best_split(problem, cells, filled, state.reach)
            if write:
                _write_split(order, out, filled)
            out += filled - 1
            if index == count - 1:
                if write:
                    order.draft[out] = tour[enter]
                break
            if write:
                _write_core(order, enter, leave, step, out)
            out += stop - start
        filled = _gather(order, leave, finish, step, 0, out, write)
    return delta, first, out


@inline
def _cost(tour: Array, first: int, last: int) -> float:
    total = 0.0
    for position in range(first, last + 1):
        total += tour[position].cost
    return total


@inline
def _gather(order: Order, begin: int, finish: int, step: int, filled: int, out: int, write: bool) -> int:
    for taken in range((finish - begin) * step + 1):
        slot = order.tour[begin + taken * step]
        order.cells[filled].node = slot.node
        if write:
            order.draft[out + filled] = slot
        filled += 1
    return filled


@helper
def _write_split(order: Order, out: int, count: int) -> None:
    cells = order.cells
    assign_roles(cells, count)
    for position in range(1, count):
        cell, leg = cells[position], order.draft[out + position - 1]
        order.draft[out + position].role = cell.role
        leg.time, leg.cost = cell.time, cell.best - cells[cell.origin].best if cell.role == MEET else 0.0


@inline
def _write_core(order: Order, enter: int, leave: int, step: int, out: int) -> None:
    for taken in range((leave - enter) * step):
        position, slot = enter + taken * step, order.draft[out + taken]
        old, leg = order.tour[position], order.tour[position if step > 0 else position - 1]
        slot.token, slot.node, slot.role, slot.cost, slot.time = (
            old.token,
            old.node,
            old.role,
            leg.cost,
            leg.time,
        )
