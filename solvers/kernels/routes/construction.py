"""The first solution, which uses no drones: a short tour, cut into routes that keep the rules."""

import math

import numpy as np

from harness.model import Plan, Route
from solvers.kernels.compilation.jit import inline, kernel
from solvers.kernels.compilation.random import seeded
from solvers.kernels.compilation.records import Array, column, integers
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem
from solvers.kernels.routes.candidates import Pricing, new_pricing
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.insertion import insert, price_all
from solvers.kernels.routes.plans import from_plan
from solvers.kernels.routes.solution import Solution, empty_solution


def truck_only(problem: Problem) -> Solution:
    """Make a settled solution without drones. It may break rules where windows or few trucks make a start hard."""
    solution = _cut_into_routes(problem, short_tour(problem))
    if measure(problem, solution).excess > 0:
        return _by_cheapest_insertion(problem)
    return solution


def around(problem: Problem, stops: list[int]) -> Solution:
    """Make a settled solution with this route, and insert every other customer by the cheapest means."""
    solution = from_plan(problem, Plan((Route(tuple(stops)),)))
    _insert_all(problem, solution, new_pricing(problem, seeded(0)), np.setdiff1d(problem.customers, stops))
    return solution


def short_tour(problem: Problem) -> Array:
    """Make the nearest-neighbour tour, from the depot and back, and improve it by 2-opt."""
    tour = np.concatenate([[DEPOT], problem.customers, [DEPOT]]).astype(np.int64)
    _nearest_neighbour(problem.drive, tour)
    _two_opt(problem, tour, integers(len(problem.nodes), NOWHERE))
    return tour


def warm_up(problem: Problem) -> None:
    """Compile all that `truck_only` and `around` may call."""
    truck_only(problem)
    _by_cheapest_insertion(problem)


def _cut_into_routes(problem: Problem, tour: Array) -> Solution:
    """Start a new route wherever the next customer would not fit; under makespan, also to share the work."""
    share = math.inf
    if not problem.by_cost:
        legs = problem.drive[tour[:-1], tour[1:]] + column(problem.nodes, "service")[tour[1:]]
        share = math.fsum(legs.tolist()) / problem.trucks
    routes = [[DEPOT]]
    load = clock = 0.0
    for customer in tour[1:-1].tolist():
        node = problem.nodes[customer]
        stops = routes[-1]
        clock = clock + problem.drive[stops[-1], customer] + node.service
        load += node.demand
        if len(stops) > 1 and len(routes) < problem.trucks:
            is_full = load > problem.capacity or clock + problem.drive[customer, DEPOT] > problem.route_limit
            has_done_its_share = clock - problem.drive[DEPOT, stops[1]] > share
            if is_full or has_done_its_share:
                routes.append([DEPOT])
                clock = problem.drive[DEPOT, customer] + node.service
                load = node.demand
        routes[-1].append(customer)
    return from_plan(problem, Plan(tuple(Route((*stops, DEPOT)) for stops in routes)))


def _by_cheapest_insertion(problem: Problem) -> Solution:
    """Insert first the customers whose windows close first, and among those the heaviest."""
    closes = column(problem.nodes, "closes")[problem.customers]
    demands = column(problem.nodes, "demand")[problem.customers]
    solution = empty_solution(problem)
    pricing = new_pricing(problem, seeded(0))
    pricing.settings.by_drone = False
    _insert_all(problem, solution, pricing, problem.customers[np.lexsort((-demands, closes))])
    return solution


@kernel
def _insert_all(problem: Problem, solution: Solution, pricing: Pricing, customers: Array) -> None:
    for customer in customers:
        price_all(problem, solution, pricing, customer)
        insert(problem, solution, pricing.cheapest[0], customer)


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
    """Reverse segments for as long as one that joins two neighbours shortens the tour."""
    for position in range(len(tour) - 1):
        position_of[tour[position]] = position
    has_improved = True
    while has_improved:
        has_improved = False
        for node in problem.customers:
            for other in problem.near[node]:
                for shift in range(2):  # cut after the two nodes, or before them
                    first_cut = min(position_of[node], position_of[other]) - shift
                    second_cut = max(position_of[node], position_of[other]) - shift
                    if _reversal_pays(problem.drive, tour, first_cut, second_cut):
                        _reverse(tour, position_of, first_cut + 1, second_cut)
                        has_improved = True


@inline
def _reversal_pays(times: Array, tour: Array, first_cut: int, second_cut: int) -> bool:
    """Compare the two old legs with the two new ones. Each counts in both directions, so that the search ends."""
    if first_cut < 0 or second_cut - first_cut < 2:
        return False
    a, b = tour[first_cut], tour[first_cut + 1]
    c, d = tour[second_cut], tour[second_cut + 1]
    before = (times[a, b] + times[b, a]) + (times[c, d] + times[d, c])
    after = (times[a, c] + times[c, a]) + (times[b, d] + times[d, b])
    return bool(after < before * (1 - 1e-9))


@inline
def _reverse(tour: Array, position_of: Array, first: int, last: int) -> None:
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        position_of[tour[first]] = first
        position_of[tour[last]] = last
        first += 1
        last -= 1
