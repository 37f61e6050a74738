"""Annealing by ruin and recreate, for every rule: a few related customers go out and back in, greedily."""

import math
from typing import NamedTuple

import numpy as np

from solvers.anneal import ruin
from solvers.anneal.reshape import reshape
from solvers.anneal.shifts import draw_biases, nudge
from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import below, threshold, uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import free_driver
from solvers.kernels.routes import solution as fleets
from solvers.kernels.routes.candidates import EITHER, SHORTER_ROUTES, TRUCK, Pricing, pricing
from solvers.kernels.routes.edits import Pending, measure, no_pending, remove, reschedule, settle, settle_stale, take
from solvers.kernels.routes.insertion import place, price_near
from solvers.kernels.routes.schedule import look_ahead
from solvers.kernels.routes.solution import Fleet, copy_all, copy_changed, record

# `seeds` counts those of the array that a move may start from. `effort` is the weight of travel beside the makespan.
# `variety` is 1 up to VARIED customers and then falls: a larger plan has no moves to spare for unlikely ones.
STATE = record("seeds", "temperature objective excess score best effort nudging variety")

MOST_REMOVED = 7
TAKE_OVER, REVERSE = 0.25, 0.25  # the shares of the moves that begin by reshaping the truck's route
OVERHEAD = 0.5  # the chance of also removing sorties that compete for the same drones
SPARE_STOP = 0.6  # the chance that a truck stop is passed over in removing
BY_TRUCK = 0.4  # the chance that one more customer must go back by truck
NOISE = 0.3
VARIED = 25
FAR_AWAY = 0.3  # the chance, at full variety, of also removing a customer from anywhere
TRUCK_TIE, DRONE_TIE, TIE_SPREAD = 0.3, 0.3, 1.5  # the prices of time that delays nothing; ± at full variety
REORDERINGS, FEW_SORTIES = 6, 12  # other orders of tasks to try, on a route with no more sorties than this
NUDGING = 0.3  # the share of the moves that take nobody out


class Rebuild(NamedTuple):
    """Between moves `work` equals `kept`."""

    work: Fleet
    kept: Fleet
    best: Fleet
    pending: Pending
    prices: Pricing
    seeds: Array
    state: Array


def create(problem: Problem, random: Array) -> Rebuild:
    """A search with no plan; `adopt` gives it one."""
    state = np.zeros(1, STATE)
    state["best"], state["seeds"] = math.inf, len(problem.customers)
    state["effort"] = 0.03 / max(problem.drones, 1)
    state["nudging"] = NUDGING if problem.free_driver or problem.drone_stops > 1 else 0.0
    state["variety"] = min(VARIED / len(problem.customers), 1.0)
    prices = pricing(problem, random)
    prices.style["span"], prices.style["truck_tie"] = 12, TRUCK_TIE
    work, kept, best = (fleets.empty(problem) for _ in range(3))
    return Rebuild(work, kept, best, no_pending(problem), prices, problem.customers.copy(), state)


@kernel
def adopt(problem: Problem, search: Rebuild, start: Fleet) -> None:
    """Go on from a settled fleet."""
    copy_all(start, search.work)
    for index in range(search.work.used[0]):
        search.work.routes[index].changed = 1
    state = search.state[0]
    state.objective, state.excess = measure(problem, search.work)
    copy_all(search.work, search.kept)
    note_best(search)


@kernel
def anneal(problem: Problem, search: Rebuild, moves: int) -> None:
    """Make moves at the state's temperature."""
    state, work, weight = search.state[0], search.work, search.prices.style[0].weight
    state.score = score_of(problem, work, state.objective, state.effort) + weight * state.excess
    for _ in range(moves):
        allowed = state.score + threshold(search.prices.random, state.temperature)
        keep = state.nudging > 0 and uniform(search.prices.random) < state.nudging and _nudge(problem, search)
        if not keep:
            _ruin(problem, search)
            keep = _recreate(problem, search, allowed)
        if keep:
            objective, excess = measure(problem, work)
            score = score_of(problem, work, objective, state.effort) + weight * excess
            if problem.free_driver and excess == 0 and 0 < abs(objective - state.best) < 0.01 * state.best:
                objective, score = _reordered(problem, search, objective, score)
            keep = score <= allowed or (excess == 0 and objective < state.best * (1 - 1e-10))
            if keep:
                state.objective, state.excess, state.score = objective, excess, score
        copy_changed(work, search.kept, keep)
        if keep:
            note_best(search)


@inline
def note_best(search: Rebuild) -> None:
    """Copy the present plan if it is the best that keeps the rules."""
    state = search.state[0]
    if state.excess == 0 and state.objective < state.best * (1 - 1e-10):
        state.best = state.objective
        copy_all(search.work, search.best)


@inline
def score_of(problem: Problem, fleet: Fleet, objective: float, effort: float) -> float:
    """A makespan has wide plateaus, so all routes' durations and all travel count a little too."""
    if problem.by_cost:
        return objective
    score = (1 - SHORTER_ROUTES) * objective
    for index in range(fleet.used[0]):
        score += SHORTER_ROUTES * fleet.routes[index].duration + effort * fleet.routes[index].cost
    return score


@helper
def _reordered(problem: Problem, search: Rebuild, objective: float, score: float) -> tuple[float, float]:
    """A plan that is nearly the best may only have its tasks in the wrong order. Try a few others."""
    work, random = search.work, search.prices.random
    index = work.places[search.seeds[below(random, search.state[0].seeds)]].route
    if not (work.routes[index].changed and 1 < work.routes[index].flights <= FEW_SORTIES):
        return objective, score
    for _ in range(REORDERINGS):
        sortie = work.sorties[index, below(random, work.routes[index].flights)]
        usual = sortie.launch_bias, sortie.recovery_bias
        draw_biases(problem, random, sortie)
        _schedule_freely(problem, work, index)
        new, excess = measure(problem, work)
        new_score = score_of(problem, work, new, search.state[0].effort)
        if excess == 0 and new_score <= score:
            objective, score = new, new_score
        else:
            sortie.launch_bias, sortie.recovery_bias = usual
    _schedule_freely(problem, work, index)
    look_ahead(problem, work, index)
    measure(problem, work)
    return objective, score


@helper
def _schedule_freely(problem: Problem, fleet: Fleet, index: int) -> None:
    """One copy of a large inline function, for both calls."""
    free_driver.schedule(problem, fleet, index)


@helper
def _nudge(problem: Problem, search: Rebuild) -> bool:
    random = search.prices.random
    seed = search.work.places[search.seeds[below(random, search.state[0].seeds)]]
    index, position = seed.route, seed.position
    if not nudge(problem, search.work, random, index, position):
        return False
    while uniform(random) < 0.3:
        nudge(problem, search.work, random, index, position)
    settle(problem, search.work, index)
    return True


@helper
def _ruin(problem: Problem, search: Rebuild) -> None:
    state, work, pending, random = search.state[0], search.work, search.pending, search.prices.random
    seed = search.seeds[below(random, state.seeds)]
    index, position = work.places[seed].route, work.places[seed].position
    count, kind = 1 + below(random, MOST_REMOVED), uniform(random)
    meetings = problem.revisits or problem.sites
    if kind < TAKE_OVER and problem.revisits:
        ruin.stand_in(problem, work, pending, random, seed)
    elif kind < TAKE_OVER:
        ruin.take_over(problem, work, pending, random, seed)
    elif kind < TAKE_OVER + REVERSE and (problem.free_driver or problem.drone_stops > 1):
        reshape(problem, work, pending, random, index, position)
    elif kind < TAKE_OVER + REVERSE:
        other = work.places[problem.near[seed, below(random, problem.near.shape[1])]]
        if other.route == index:
            side = below(random, 2)
            first, last = min(position, other.position) + side, max(position, other.position) + side - 1
            ruin.reverse(problem, work, pending, index, first, last)
    elif meetings and uniform(random) < 0.2:
        ruin.drop_meeting(problem, work, pending, random, index, position)
    if not pending.size[0]:
        remove(problem, work, pending, seed, below(random, 3) - 1)
    if uniform(random) < FAR_AWAY * state.variety:
        remove(problem, work, pending, search.seeds[below(random, state.seeds)], below(random, 3) - 1)
    if uniform(random) < OVERHEAD:
        ruin.remove_overhead(work, pending, random, index, position, count)
    ruin.remove_near(problem, work, pending, random, seed, count, SPARE_STOP)
    if len(work.routes) > 1 and uniform(random) < 0.05:
        ruin.open_route(problem, work, pending, seed)
    if meetings and uniform(random) < 0.3:
        ruin.add_meeting(problem, work, random, seed, index, position)
    settle_stale(problem, work)


@helper
def _recreate(problem: Problem, search: Rebuild, allowed: float) -> bool:
    """Put everyone back. Gives up, with False, once the partial plan is already worse than allowed."""
    state, work, pending, prices = search.state[0], search.work, search.pending, search.prices
    style, random = prices.style[0], prices.random
    style.noise = NOISE * uniform(random)
    # At a fixed price the shortest flight always wins a tie, and plans that need a longer one are out of reach.
    style.drone_tie = DRONE_TIE * (1 + TIE_SPREAD * state.variety * (2 * uniform(random) - 1))
    by_truck = 0
    while uniform(random) < BY_TRUCK:
        by_truck += 1
    while pending.size[0]:
        customer = take(pending, below(random, pending.size[0]))
        style.means, by_truck = TRUCK if by_truck > 0 else EITHER, by_truck - 1
        price_near(problem, work, prices, customer)
        place(work, prices.options[0], customer)
        reschedule(problem, work, prices.options[0].route)
        meetings = problem.revisits or problem.sites
        if not meetings and _lower_score(problem, work, state.effort) > allowed and state.excess == 0:
            pending.size[0] = 0
            return False
        look_ahead(problem, work, prices.options[0].route)
        if meetings and not pending.size[0]:
            _drop_idle_meetings(problem, search)
    return True


@inline
def _lower_score(problem: Problem, fleet: Fleet, effort: float) -> float:
    objective = 0.0
    for index in range(fleet.used[0]):
        route = fleet.routes[index]
        objective = objective + route.cost if problem.by_cost else max(objective, route.duration)
    return score_of(problem, fleet, objective, effort)


@inline
def _drop_idle_meetings(problem: Problem, search: Rebuild) -> None:
    work = search.work
    for index in range(work.used[0]):
        while work.routes[index].changed and ruin.drop_idle_meeting(problem, work, search.pending, index):
            settle(problem, work, index)
