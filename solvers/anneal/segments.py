"""Ruin and recreate on a long route, one stretch at a time, so that a move's cost does not grow with it.

A stretch is annealed as a route of its own. The whole route, scheduled exactly, then decides whether it is kept.
"""

from solvers.anneal import rebuild
from solvers.anneal.rebuild import Rebuild, note_best, score_of
from solvers.kernels.compilation.jit import helper, kernel
from solvers.kernels.compilation.random import threshold
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import segments as stretch
from solvers.kernels.routes.edits import measure, settle
from solvers.kernels.routes.solution import Fleet, copy_all, copy_changed

CUSTOMERS = 40  # in a stretch
MOVES = 200  # on a stretch


@kernel
def anneal(problem: Problem, whole: Rebuild, part: Rebuild, moves: int) -> None:
    """Spend `moves` on stretches chosen at random. Each stretch costs O(the route) once."""
    state, random = whole.state[0], whole.prices.random
    for done in range(0, moves, MOVES):
        first, last = stretch.choose(whole.work, random, CUSTOMERS)
        before = score_of(problem, whole.work, state.objective, state.effort)
        if not _extract(problem, whole.work, part, first, last):
            continue
        expected = before - score_of(problem, part.work, part.state[0].objective, state.effort)
        rebuild.anneal(problem, part, min(MOVES, moves - done))
        expected += score_of(problem, part.work, part.state[0].objective, state.effort)
        stretch.splice(whole.kept, part.work, whole.work, first, last)
        settle(problem, whole.work, 0)
        objective, excess = measure(problem, whole.work)
        allowed = max(before, expected) + threshold(random, state.temperature)
        keep = excess <= state.excess and score_of(problem, whole.work, objective, state.effort) <= allowed
        copy_changed(whole.work, whole.kept, keep)
        if keep:
            state.objective, state.excess = objective, excess
            note_best(whole)


@helper
def _extract(problem: Problem, whole: Fleet, part: Rebuild, first: int, last: int) -> bool:
    """Returns False if crossing sorties lock the whole stretch."""
    work, state, route = part.work, part.state[0], part.work.routes[0]
    state.seeds = stretch.extract(whole, work, part.seeds, state.seeds, first, last)
    settle(problem, work, 0)
    state.objective, state.excess = measure(problem, work)
    state.best = 0.0  # a stretch keeps no best of its own
    copy_all(work, part.kept)
    return bool(route.head + route.foot < route.size - 1 and state.seeds)
