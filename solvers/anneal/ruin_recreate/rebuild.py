"""Annealing by ruin and recreate, for every rule: a few related customers go out, and back in greedily."""

import math
from typing import NamedTuple

from solvers.anneal.ruin_recreate.blind import insert_blindly
from solvers.anneal.ruin_recreate.meetings import drop_idle_meetings, has_meetings
from solvers.anneal.ruin_recreate.ruin import ruin
from solvers.anneal.ruin_recreate.shifts import draw_biases, has_shifts, shift
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import Random, below, coin, threshold, uniform
from solvers.kernels.compilation.records import Array, Record, single
from solvers.kernels.problem.flat import NOWHERE, Problem
from solvers.kernels.routes import free_driver
from solvers.kernels.routes.candidates import SHORTER_ROUTES, Pricing, new_pricing
from solvers.kernels.routes.detours import NO_DETOURS, Detours, add_detours
from solvers.kernels.routes.edits import Pending, measure, no_pending, reschedule, take
from solvers.kernels.routes.insertion import insert_unsettled, price_near
from solvers.kernels.routes.labels import label_route
from solvers.kernels.routes.solution import (
    CHANGED,
    UNCHANGED,
    Room,
    Solution,
    copy_all,
    empty_solution,
    keep_or_undo,
    objective_of,
)

SHIFTS = 0.3  # the share of the moves that are shift moves, where the rules call for them
BLIND = 0.3  # the share of the moves that may insert blindly, on a tiny instance
TINY = 8  # customers. With 10 or 12, blind insertions cost more optima than they find
DETOURS = 0.9  # the chance that a move then takes the shortest way between its stops, where revisits allow one
LONGEST_SPAN = 12  # legs under a new sortie
DRONE_TIE = 0.3  # the price of drone time that delays nothing
TIE_SPREAD = 1.5  # by how much of itself it varies from move to move, at full variety
FULL_VARIETY = 25  # customers; a larger plan has fewer moves to spare for unlikely ones
REORDERINGS = 6  # other orders of a free driver's tasks to try,
FEW_SORTIES = 12  # on a route with no more sorties than this


class Habits(NamedTuple):
    """How a move puts customers back."""

    by_truck: float  # the chance that one more customer must go back by truck
    noise: float  # the most by which a price is scaled up or down
    truck_tie: float  # the price of truck time that delays nothing
    farthest_first: float  # the share of the moves that begin with the customers farthest from the route


USUAL = Habits(by_truck=0.4, noise=0.3, truck_tie=0.3, farthest_first=0.0)
# In the best plans with several drones, every drone is nearly always in the air. As in bin packing, the sorties then
# only fit if the longest go in first and at nearly their true prices.
PACKING = Habits(by_truck=0.3, noise=0.15, truck_tie=0.25, farthest_first=0.6)


class RebuildState(Record):
    """The settings and the figures of the search."""

    seeds: int  # how many of the array of that name count
    effort: float  # the weight of travel beside the makespan
    variety: float  # from 0 to 1: how freely it makes unlikely moves
    by_truck: float  # these three are its `Habits`
    noise: float
    farthest_first: float
    temperature: float
    objective: float  # of the present solution
    excess: float  # of the present solution
    best: float  # the objective of the best feasible solution


class Rebuild(NamedTuple):
    """A search by ruin and recreate."""

    work: Solution  # a move changes this one
    kept: Solution  # the present solution; between moves, `work` equals it
    best: Solution
    pending: Pending
    pricing: Pricing
    next_hop: Array  # that of the `Detours`
    seeds: Array  # the customers that a move may start from
    state: RebuildState


def create(problem: Problem, random: Random, room: Room, detours: Detours = NO_DETOURS) -> Rebuild:
    """Make a search with no solution. `adopt` gives it one, which must fit into this room."""
    state = single(RebuildState)
    state.seeds = len(problem.customers)
    state.effort = usual_effort(problem)
    state.variety = min(FULL_VARIETY / len(problem.customers), 1.0)
    state.best = math.inf
    pricing = new_pricing(problem, random)
    pricing.settings.span = LONGEST_SPAN
    work, kept, best = (empty_solution(problem, room) for _ in range(3))
    search = Rebuild(work, kept, best, no_pending(problem), pricing, detours.next_hop, problem.customers.copy(), state)
    take_up(search, USUAL)
    return search


def usual_effort(problem: Problem) -> float:
    """Give the weight of travel beside the makespan."""
    return 0.03 / max(problem.drones, 1)


def take_up(search: Rebuild, habits: Habits) -> None:
    """Give a search other habits."""
    search.state.by_truck = habits.by_truck
    search.state.noise = habits.noise
    search.state.farthest_first = habits.farthest_first
    search.pricing.settings.truck_tie = habits.truck_tie


@kernel
def adopt(problem: Problem, search: Rebuild, start: Solution) -> None:
    """Go on from a settled solution."""
    copy_all(start, search.work)
    for index in range(search.work.state.used):
        search.work.routes[index].status = CHANGED  # so that its rules are checked
    search.state.objective, search.state.excess = measure(problem, search.work)
    copy_all(search.work, search.kept)
    note_best(search)


@kernel
def anneal(problem: Problem, search: Rebuild, moves: int) -> None:
    """Make so many moves at the state's temperature."""
    state = search.state
    work = search.work
    random = search.pricing.random
    weight = search.pricing.settings.weight
    present = smoothed(problem, work, state.objective, state.effort) + weight * state.excess
    for _ in range(moves):
        allowed = present + threshold(random, state.temperature)
        keep = move(problem, search, allowed)
        if keep:
            objective, excess = measure(problem, work)
            value = smoothed(problem, work, objective, state.effort) + weight * excess
            if problem.free_driver and excess == 0 and 0 < abs(objective - state.best) < 0.01 * state.best:
                objective, value = _reorder_tasks(problem, search, objective, value)
            keep = value <= allowed or (excess == 0 and objective < state.best * (1 - 1e-10))
            if keep:
                state.objective = objective
                state.excess = excess
                present = value
        keep_or_undo(work, search.kept, keep)
        if keep:
            note_best(search)


@inline
def move(problem: Problem, search: Rebuild, allowed: float) -> bool:
    """Change `search.work`, and settle it. Return False if it is already sure to be worth more than `allowed`."""
    state = search.state
    random = search.pricing.random
    if has_shifts(problem) and uniform(random) < SHIFTS and shift(problem, search.work, random, _seed(search)):
        return True
    ruin(problem, search.work, search.pending, random, search.seeds[: state.seeds], state.variety)
    return recreate(problem, search, allowed)


@inline
def _seed(search: Rebuild) -> int:
    """Draw a customer for a move to start from."""
    return int(search.seeds[below(search.pricing.random, search.state.seeds)])


@inline
def note_best(search: Rebuild) -> None:
    """Copy the present solution if it is the best that keeps the rules."""
    state = search.state
    if state.excess == 0 and state.objective < state.best * (1 - 1e-10):
        state.best = state.objective
        copy_all(search.work, search.best)


@inline
def smoothed(problem: Problem, solution: Solution, objective: float, effort: float) -> float:
    """Give the value that is annealed. A makespan has wide plateaus, so all durations and travel count a little too."""
    if problem.by_cost:
        return objective
    value = (1 - SHORTER_ROUTES) * objective
    for index in range(solution.state.used):
        value += SHORTER_ROUTES * solution.routes[index].duration + effort * solution.routes[index].cost
    return value


@helper
def recreate(problem: Problem, search: Rebuild, allowed: float) -> bool:
    """Put everyone back, one by one. Give up, with False, once the partial solution is worse than allowed."""
    state = search.state
    work = search.work
    pending = search.pending
    pricing = search.pricing
    random = pricing.random
    pricing.settings.noise = state.noise * uniform(random)
    # At a fixed price the shortest flight always wins a tie, and plans that need a longer one are out of reach.
    pricing.settings.drone_tie = DRONE_TIE * (1 + TIE_SPREAD * state.variety * (2 * uniform(random) - 1))
    by_truck = 0
    while uniform(random) < state.by_truck:
        by_truck += 1
    is_blind = len(problem.customers) <= TINY and uniform(random) < BLIND
    # Only a greedy move on plain routes gets worse with each insertion.
    may_give_up = state.excess == 0 and not has_meetings(problem) and not is_blind
    is_sorted = state.farthest_first > 0 and uniform(random) < state.farthest_first
    while pending.state.count > 0:
        if is_sorted and by_truck <= 0:
            customer = take(pending, _farthest(problem, work, pending, random))
        else:
            customer = take(pending, below(random, pending.state.count))
        pricing.settings.by_drone = by_truck <= 0
        by_truck -= 1
        if is_blind and coin(random):
            index = insert_blindly(problem, work, random, customer)
        else:
            index = _insert_greedily(problem, work, pricing, customer)
        if index != NOWHERE:
            reschedule(problem, work, index)
        if index == NOWHERE or (
            may_give_up and smoothed(problem, work, objective_of(problem, work), state.effort) > allowed
        ):
            pending.state.count = 0
            return False
        label_route(problem, work, index)
        if has_meetings(problem) and pending.state.count == 0:
            if len(search.next_hop) > 0 and uniform(random) < DETOURS:
                add_detours(problem, work, search.next_hop)
            drop_idle_meetings(problem, work, pending)
    return True


@inline
def _farthest(problem: Problem, solution: Solution, pending: Pending, random: Random) -> int:
    """Find the slot of the pending customer with the longest flight from the first route, give or take some noise."""
    chosen = 0
    longest = -1.0
    for slot in range(pending.state.count):
        flight = math.inf
        for position in range(solution.routes[0].size):
            flight = min(flight, problem.fly[solution.stops[0, position].node, pending.customers[slot]])
        flight *= 1 + 0.5 * uniform(random)
        if flight > longest:
            longest = flight
            chosen = slot
    return chosen


@inline
def _insert_greedily(problem: Problem, solution: Solution, pricing: Pricing, customer: int) -> int:
    """Take the cheapest place near a customer. Return its route, which is left stale; or NOWHERE if none has room."""
    price_near(problem, solution, pricing, customer)
    cheapest = pricing.cheapest[0]
    if cheapest.route != NOWHERE:
        insert_unsettled(solution, cheapest, customer)
    return cheapest.route


@helper
def _reorder_tasks(problem: Problem, search: Rebuild, objective: float, value: float) -> tuple[float, float]:
    """A solution that is nearly the best may only have a free driver's tasks in the wrong order. Try a few others."""
    work = search.work
    random = search.pricing.random
    index = work.places[_seed(search)].route
    route = work.routes[index]
    if route.status == UNCHANGED or not 1 < route.flights <= FEW_SORTIES:
        return objective, value
    for _ in range(REORDERINGS):
        sortie = work.sorties[index, below(random, route.flights)]
        old_biases = sortie.launch_bias, sortie.recovery_bias
        draw_biases(problem, random, sortie)
        _schedule_freely(problem, work, index)
        score = measure(problem, work)
        new_value = smoothed(problem, work, score.objective, search.state.effort)
        if score.excess == 0 and new_value <= value:
            objective = score.objective
            value = new_value
        else:
            sortie.launch_bias, sortie.recovery_bias = old_biases
    _schedule_freely(problem, work, index)
    label_route(problem, work, index)
    measure(problem, work)  # which sets the route's excess again
    return objective, value


@helper
def _schedule_freely(problem: Problem, solution: Solution, index: int) -> None:
    """This holds one copy of a large inline function, for both its callers."""
    free_driver.schedule(problem, solution, index)
