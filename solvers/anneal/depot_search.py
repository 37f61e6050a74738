"""The control of `anneal` where the depot has drones. Each of the two searches cools again and again."""

import math
from collections.abc import Iterator
from dataclasses import replace

from harness.model import Instance, Plan
from solvers.anneal import stages
from solvers.anneal.cooler import Cooler
from solvers.anneal.depot_drones import trips, with_trips
from solvers.anneal.ruin_recreate import rebuild
from solvers.anneal.stages import Stage
from solvers.kernels.compilation.random import Random
from solvers.kernels.compilation.records import single
from solvers.kernels.parallel.prices import DronePrice, Prices
from solvers.kernels.parallel.search import ParallelSearch
from solvers.kernels.problem.depot import depot_of
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.detours import NO_DETOURS, Detours
from solvers.kernels.routes.plans import from_plan, to_plan
from solvers.kernels.routes.solution import room_of

_AS_THEY_ARE = Prices(0.05, 1.0)  # nearly the true makespan. A tiny instance has moves enough for that


def search_in_parallel(search: ParallelSearch, cooler: Cooler, stage: Stage, *, is_warm: bool) -> Plan:
    """Search until the budget is spent, and return the last plan, which may break a rule.

    A whole cooling finds a new overall shape. After every second one, and at the end, the best solution is reheated.
    """

    def step(moves: int, temperature: float) -> tuple[float, float]:
        search.step(moves, temperature, cooler.cooled)
        return search.best, 0.0  # it steers its own penalty

    cooler.pacer.offer(search.best, search.best_plan)
    for number, each in enumerate(_coolings(cooler, stage, is_warm), 1):
        is_near_the_end = cooler.pacer.progress > 0.8
        if not is_near_the_end:
            cooler.cool(each, step, search.best_plan)
        if is_near_the_end or number % 2 == 0:
            search.return_to_best()
            cooler.cool(stages.reheating(each), step, search.best_plan)
    return search.present_plan()


def search_with_trips(problem: Problem, search: with_trips.WithTrips, cooler: Cooler, *, is_warm: bool) -> Plan:
    """Search until the budget is spent, and return the last plan, which may break a rule."""
    routes = search.routes
    price = DronePrice(None)
    is_tiny = len(problem.customers) <= stages.TINY

    def step(moves: int, temperature: float) -> tuple[float, float]:
        routes.state.temperature = temperature
        routes.pricing.settings.weight = cooler.weight
        search.balance.price_below, search.balance.price_above = _AS_THEY_ARE if is_tiny else price.at(cooler.cooled)
        with_trips.anneal(problem, search, moves)
        price.follow(search.balance.moves_late / moves)
        return routes.state.best, routes.state.excess

    def best_plan() -> Plan:
        return Plan(to_plan(routes.best).routes, trips.to_model(search.best))

    for each in _coolings(cooler, stages.with_trips(len(problem.customers)), is_warm):
        cooler.cool(each, step, best_plan)
    return Plan(to_plan(routes.kept).routes, trips.to_model(search.kept))


def start_with_trips(
    instance: Instance, problem: Problem, random: Random, start: Plan, detours: Detours = NO_DETOURS
) -> with_trips.WithTrips:
    """Make a search that begins from a plan."""
    solution = from_plan(problem, start)
    routes = rebuild.create(problem, random, room_of(solution), detours)
    rebuild.adopt(problem, routes, solution)
    routes.state.best = math.inf  # the routes alone are not the whole plan
    depot = depot_of(instance, problem)
    work, kept, best = (trips.from_model(problem, depot, start.trips) for _ in range(3))
    return with_trips.WithTrips(routes, depot, work, kept, best, single(with_trips.Balance))


def _coolings(cooler: Cooler, stage: Stage, is_warm: bool) -> Iterator[Stage]:
    """Each is a little longer than the last. A start that the user has given first gets a cold one."""
    if is_warm:
        yield stages.polish(stage)
    for length in cooler.lengths():
        yield replace(stage, moves=stage.moves * length)
