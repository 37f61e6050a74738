"""The truck-only start: a short tour, cut into routes that keep the rules."""

import math

import numpy as np

from harness.model import Plan, Route
from solvers.kernels.compilation.jit import Array, inline, kernel
from solvers.kernels.compilation.random import seeded
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import solution as fleets
from solvers.kernels.routes.candidates import TRUCK, Pricing, pricing
from solvers.kernels.routes.edits import measure, settle_all
from solvers.kernels.routes.insertion import insert, price_all
from solvers.kernels.routes.solution import Fleet


def truck_only(problem: Problem) -> Fleet:
    """A settled fleet. It may break rules where windows or too few trucks make a start hard to find."""
    fleet = cut(problem, short_tour(problem))
    if measure(problem, fleet)[1] > 0:
        fleet, prices = fleets.empty(problem), pricing(problem, seeded(0))
        prices.style["means"] = TRUCK
        nodes = problem.nodes[problem.customers]
        _insert_all(problem, fleet, prices, problem.customers[np.lexsort((-nodes["demand"], nodes["closes"]))])
    return fleet


def around(problem: Problem, stops: list[int]) -> Fleet:
    """A settled fleet with this route, and every other customer put in by the cheapest means."""
    fleet = fleets.from_plan(problem, Plan((Route(tuple(stops)),)))
    settle_all(problem, fleet)
    _insert_all(problem, fleet, pricing(problem, seeded(0)), np.setdiff1d(problem.customers, stops))
    return fleet


def warm_up(problem: Problem) -> None:
    _insert_all(problem, fleets.empty(problem), pricing(problem, seeded(0)), problem.customers)


def nearest_neighbour_tour(problem: Problem) -> Array:
    """The depot, every customer, and the depot again."""
    tour = np.concatenate([[0], problem.customers, [0]]).astype(np.int64)
    _nearest_neighbour(problem.drive, tour)
    return tour


def short_tour(problem: Problem) -> Array:
    """The nearest-neighbour tour after 2-opt."""
    tour = nearest_neighbour_tour(problem)
    _two_opt(problem, tour, np.full(len(problem.nodes), -1, np.int64))
    return tour


def cut(problem: Problem, tour: Array) -> Fleet:
    """Start a new route wherever the next customer would not fit; under makespan, also to share the work."""
    legs = problem.drive[tour[:-1], tour[1:]] + problem.nodes["service"][tour[1:]]
    share = math.inf if problem.by_cost else math.fsum(legs.tolist()) / problem.trucks
    routes: list[list[int]] = [[0]]
    load = clock = 0.0
    for customer in tour[1:-1].tolist():
        service, demand = problem.nodes[["service", "demand"]][customer].tolist()
        done = clock + problem.drive[routes[-1][-1], customer] + service
        full = load + demand > problem.capacity or done + problem.drive[customer, 0] > problem.route_limit
        may_cut = len(routes[-1]) > 1 and len(routes) < problem.trucks
        if may_cut and (full or done - problem.drive[0, routes[-1][1]] > share):
            routes.append([0])
            load, done = 0.0, problem.drive[0, customer] + service
        routes[-1].append(customer)
        load, clock = load + demand, done
    fleet = fleets.from_plan(problem, Plan(tuple(Route((*stops, 0)) for stops in routes)))
    settle_all(problem, fleet)
    return fleet


@kernel
def _insert_all(problem: Problem, fleet: Fleet, prices: Pricing, customers: Array) -> None:
    for customer in customers:
        price_all(problem, fleet, prices, customer)
        insert(problem, fleet, prices.options[0], customer)


@kernel
def _nearest_neighbour(times: Array, tour: Array) -> None:
    for position in range(1, len(tour) - 2):
        nearest = position
        for other in range(position + 1, len(tour) - 1):
            if times[tour[position - 1], tour[other]] < times[tour[position - 1], tour[nearest]]:
                nearest = other
        tour[position], tour[nearest] = tour[nearest], tour[position]


@kernel
def _two_opt(problem: Problem, tour: Array, position_of: Array) -> None:
    """Reverse stretches while one that joins near nodes shortens the tour, there and back."""
    for position in range(len(tour) - 1):
        position_of[tour[position]] = position
    improved = True
    while improved:
        improved = False
        for node in problem.customers:
            for other in problem.near[node]:
                for shift in range(2):
                    a, b = position_of[node] - shift, position_of[other] - shift
                    a, b = min(a, b), max(a, b)
                    if a < 0 or b - a < 2:
                        continue
                    before = _both_ways(problem, tour[a], tour[a + 1]) + _both_ways(problem, tour[b], tour[b + 1])
                    after = _both_ways(problem, tour[a], tour[b]) + _both_ways(problem, tour[a + 1], tour[b + 1])
                    if after < before * (1 - 1e-9):
                        improved = True
                        for step in range((b - a + 1) // 2):
                            x, y = a + 1 + step, b - step
                            tour[x], tour[y] = tour[y], tour[x]
                            position_of[tour[x]], position_of[tour[y]] = x, y


@inline
def _both_ways(problem: Problem, a: int, b: int) -> float:
    return float(problem.drive[a, b] + problem.drive[b, a])
