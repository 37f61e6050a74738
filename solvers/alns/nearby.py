"""Pricing for both variants. On a large instance it looks only round a customer's neighbours."""

from solvers.alns.state import PRICED_PLACES, Search
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem
from solvers.kernels.routes.candidates import clear
from solvers.kernels.routes.insertion import empty_route, price_all, price_route
from solvers.kernels.routes.solution import Place, is_empty

REACH = 5  # stops on each side of a neighbour


@inline
def price_of_a_violation(problem: Problem, search: Search) -> float:
    """A price above this holds a penalty for breaking a rule."""
    return 0.05 * search.pricing.settings.weight * problem.leg


@helper
def price(problem: Problem, search: Search, customer: int) -> None:
    """Price everywhere, if the instance is small or no place near the neighbours keeps the rules.

    With windows, the neighbours in space may all be served at other hours. So it also looks before it opens a route.
    """
    pricing = search.pricing
    if search.state.is_large:
        _price_round_neighbours(problem, search, customer)
        cheapest = pricing.cheapest[0]
        keeps_the_rules = cheapest.price < price_of_a_violation(problem, search)
        if not pricing.settings.by_truck:
            return
        if keeps_the_rules and not (problem.windows and is_empty(search.work.routes[cheapest.route])):
            return
    price_all(problem, search.work, pricing, customer)


@inline
def _price_round_neighbours(problem: Problem, search: Search, customer: int) -> None:
    """Price a new route, and the stops round a few neighbours. The rest of each route is locked meanwhile."""
    work = search.work
    fresh = empty_route(problem, work)
    clear(work, search.pricing)
    if fresh != NOWHERE:
        price_route(problem, work, search.pricing, customer, fresh)
    count = 0
    for other in problem.near[customer]:
        if count == PRICED_PLACES:
            return
        place = work.places[other]
        if other == DEPOT or place.route == NOWHERE or _is_covered(search, count, place):
            continue
        search.priced_places[count] = place
        count += 1
        route = work.routes[place.route]
        route.locked_head = max(place.position - REACH, 0)
        route.locked_foot = max(route.size - 1 - place.position - REACH, 0)
        price_route(problem, work, search.pricing, customer, place.route)
        route.locked_head = route.locked_foot = 0


@inline
def _is_covered(search: Search, count: int, place: Place) -> bool:
    """Say whether a place is within reach of one of the `count` that have been priced."""
    for slot in range(count):
        priced = search.priced_places[slot]
        if priced.route == place.route and abs(priced.position - place.position) < REACH:
            return True
    return False
