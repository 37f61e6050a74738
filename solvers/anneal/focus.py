"""Ruin and recreate on a long route, one stretch at a time, so that a move's cost does not grow with it.

A stretch is annealed as a route of its own. Sorties that cross its ends are left out of it, and the stops
that they pass are locked. The whole route, scheduled exactly, then decides whether the result is kept.
"""

from solvers.anneal import rebuild
from solvers.anneal.rebuild import Rebuild, note_best, score_of
from solvers.kernels.edits import add_sortie, measure, settle
from solvers.kernels.fleet import NOWHERE, Fleet, copy_all, copy_changed
from solvers.kernels.jit import Record, helper, kernel
from solvers.kernels.problem import Problem
from solvers.kernels.random import below, threshold

CUSTOMERS = 40  # in a stretch
MOVES = 200  # on a stretch


@kernel
def anneal(problem: Problem, whole: Rebuild, part: Rebuild, moves: int) -> None:
    """Spend `moves` on stretches chosen at random. Each stretch costs O(the route) once."""
    state, random = whole.state[0], whole.prices.random
    for done in range(0, moves, MOVES):
        first, last = _stretch(whole.work, below(random, whole.work.routes[0].size))
        before = score_of(problem, whole.work, state.objective, state.effort)
        if not _extract(problem, whole.work, part, first, last):
            continue
        expected = before - score_of(problem, part.work, part.state[0].objective, state.effort)
        rebuild.anneal(problem, part, min(MOVES, moves - done))
        expected += score_of(problem, part.work, part.state[0].objective, state.effort)
        _splice(whole.kept, part.work, whole.work, first, last)
        settle(problem, whole.work, 0)
        objective, excess = measure(problem, whole.work)
        allowed = max(before, expected) + threshold(random, state.temperature)
        keep = excess <= state.excess and score_of(problem, whole.work, objective, state.effort) <= allowed
        copy_changed(whole.work, whole.kept, keep)
        if keep:
            state.objective, state.excess = objective, excess
            note_best(whole)


@helper
def _stretch(fleet: Fleet, middle: int) -> tuple[int, int]:
    route = fleet.routes[0]
    half = max(CUSTOMERS * route.size // (2 * (route.size + route.flights)), 2)
    return max(middle - half, 0), min(middle + half, route.size - 1)


@helper
def _extract(problem: Problem, whole: Fleet, part: Rebuild, first: int, last: int) -> bool:
    """Returns False if crossing sorties lock the whole stretch."""
    work, state, route = part.work, part.state[0], part.work.routes[0]
    for seed in part.seeds[: state.seeds]:
        work.places[seed].route = NOWHERE
    route.size, route.flights, route.head, route.foot, state.seeds = last - first + 1, 0, 0, 0, 0
    work.used[0] = 1
    for position in range(route.size):
        work.stops[0, position].node = whole.stops[0, first + position].node
        if work.stops[0, position].node:
            part.seeds[state.seeds], state.seeds = work.stops[0, position].node, state.seeds + 1
    for sortie in whole.sorties[0, : whole.routes[0].flights]:
        if first <= sortie.launch and sortie.land <= last:
            _copy_sortie(whole, sortie, work, sortie.launch - first, sortie.land - first)
            customer = sortie.customer
            while customer != NOWHERE:
                part.seeds[state.seeds], state.seeds, customer = (
                    customer,
                    state.seeds + 1,
                    whole.places[customer].onward,
                )
        elif sortie.launch < first:
            route.head = max(route.head, min(sortie.land, last) - first)
        else:
            route.foot = max(route.foot, last - sortie.launch)
    settle(problem, work, 0)
    state.objective, state.excess = measure(problem, work)
    state.best = 0.0  # a stretch keeps no best of its own
    copy_all(work, part.kept)
    return bool(route.head + route.foot < route.size - 1 and state.seeds)


@helper
def _splice(old: Fleet, part: Fleet, new: Fleet, first: int, last: int) -> None:
    """`new` becomes `old` with the stretch replaced."""
    route, size, foot = new.routes[0], part.routes[0].size, part.routes[0].foot
    shift = size - (last - first + 1)
    for position in range(first, old.routes[0].size + shift):
        inside = position < first + size
        new.stops[0, position].node = (
            part.stops[0, position - first] if inside else old.stops[0, position - shift]
        ).node
    route.size, route.flights = old.routes[0].size + shift, 0
    for sortie in old.sorties[0, : old.routes[0].flights]:
        if sortie.launch < first:
            _copy_sortie(old, sortie, new, sortie.launch, sortie.land + shift * (sortie.land >= last - foot))
    for sortie in part.sorties[0, : part.routes[0].flights]:
        _copy_sortie(part, sortie, new, first + sortie.launch, first + sortie.land)
    for sortie in old.sorties[0, : old.routes[0].flights]:
        if sortie.launch >= first and sortie.land > last:
            _copy_sortie(old, sortie, new, sortie.launch + shift, sortie.land + shift)


@helper
def _copy_sortie(source: Fleet, sortie: Record, target: Fleet, launch: int, land: int) -> None:
    copy, customer = (
        target.sorties[0, add_sortie(target, 0, launch, sortie.customer, land, sortie.tail)],
        sortie.customer,
    )
    copy.launch_bias, copy.recovery_bias = sortie.launch_bias, sortie.recovery_bias
    while customer != NOWHERE:
        target.places[customer].onward = source.places[customer].onward
        customer = source.places[customer].onward
