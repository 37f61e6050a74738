"""Simulated annealing on a giant tour.

With don't-look bits, moves start only from *active* customers. A customer gets so many tries, and gets them all
again whenever an accepted move makes a joint beside it.
"""

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import below, threshold
from solvers.kernels.giant_tour.moves import propose
from solvers.kernels.giant_tour.multi_drop_split import best_split
from solvers.kernels.giant_tour.rejoining import draft_split, estimate_change, guess_change, write_draft
from solvers.kernels.giant_tour.tour import GiantTour
from solvers.kernels.problem.flat import DEPOT, Problem
from solvers.kernels.routes.violations import overload, overtime


@kernel
def resplit(problem: Problem, tour: GiantTour) -> None:
    """Split the whole tour afresh. That also clears the rounding that a sum of many changes collects."""
    state = tour.state
    size = len(tour.slots)
    _save_best(tour)
    for position in range(size):
        tour.draft[position] = tour.slots[position]
        tour.cells[position].node = tour.slots[position].node
    state.objective = best_split(problem, tour.cells, size, state.reach)
    draft_split(tour, 0, size)
    state.excess = _excess(problem, tour, 0, size - 1)
    _accept_draft(tour, 0, size - 1)


@kernel
def anneal(problem: Problem, tour: GiantTour, moves: int) -> int:
    """Try so many moves at the state's temperature, and bring `tour.best` up to date.

    Return how many were tried. With don't-look bits that may be fewer, as it stops when no customer is active.
    """
    state = tour.state
    tried = 0
    while tried < moves and (state.active > 0 or state.patience == 0):
        tried += 1
        count = propose(problem, tour, _next_origin(tour))
        if count == 0:
            continue
        allowed = threshold(tour.random, state.temperature) + state.weight * state.excess
        if state.screens and guess_change(problem, tour, count) > allowed:
            continue
        if estimate_change(problem, tour, count) > allowed:
            continue
        draft = write_draft(problem, tour, count)
        excess = _excess(problem, tour, draft.first, draft.last)
        if draft.change + state.weight * excess <= allowed:
            if draft.change > 0 or excess > 0:
                _save_best(tour)
            if state.patience > 0 and abs(draft.change) > 1e-10 * state.objective:
                for index in range(count):
                    activate(tour, tour.pieces[index].first)
                    activate(tour, tour.pieces[index].last)
            state.objective += draft.change
            state.excess = excess
            _accept_draft(tour, draft.first, draft.last)
    _save_best(tour)
    return tried


@inline
def activate(tour: GiantTour, position: int) -> None:
    """Clear the don't-look bit of the customer at a position, and give it all its tries again."""
    state = tour.state
    slot = tour.slots[position]
    if slot.node == DEPOT:
        return
    if tour.tries_left[slot.token] == 0:
        tour.active[state.active] = slot.token
        state.active += 1
    tour.tries_left[slot.token] = state.patience


@inline
def _next_origin(tour: GiantTour) -> int:
    """Draw the position from which the next move starts."""
    state = tour.state
    if state.patience == 0:
        return 1 + below(tour.random, len(tour.slots) - 2)
    drawn = below(tour.random, state.active)
    token = tour.active[drawn]
    tour.tries_left[token] -= 1
    if tour.tries_left[token] == 0:
        state.active -= 1
        tour.active[drawn] = tour.active[state.active]
    return int(tour.position_of[token])


@inline
def _save_best(tour: GiantTour) -> None:
    """Copy a best tour only on leaving it, and not at each step of the way down to it."""
    if tour.state.is_best_unsaved:
        tour.state.is_best_unsaved = False
        for position in range(len(tour.slots)):
            tour.best[position] = tour.slots[position]


@inline
def _accept_draft(tour: GiantTour, first: int, last: int) -> None:
    state = tour.state
    for position in range(first, last + 1):
        tour.slots[position] = tour.draft[position]
        tour.position_of[tour.draft[position].token] = position
    if state.excess == 0 and state.objective < state.best * (1 - 1e-10):
        state.best = state.objective
        state.is_best_unsaved = True


@helper
def _excess(problem: Problem, tour: GiantTour, first: int, last: int) -> float:
    """Add up overload and overtime, with the draft from `first` to `last`. It takes O(tour), if there are limits."""
    excess = load = time = 0.0
    if tour.state.has_limits:
        for position in range(len(tour.slots)):
            slot = tour.draft[position] if first <= position <= last else tour.slots[position]
            if slot.node == DEPOT:
                excess += overload(problem, load) + overtime(problem, time)
                load = time = 0.0
            load += problem.nodes[slot.node].demand
            time += slot.time
    return excess
