"""Pricing for both variants. On a large instance it looks only round a customer's neighbours."""

from solvers.alns.state import WINDOWS, Search
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import TRUCK, clear
from solvers.kernels.routes.insertion import empty_route, price_all, price_route
from solvers.kernels.routes.solution import NOWHERE

REACH = 5  # stops on each side of a neighbour


@inline
def hard(problem: Problem, search: Search) -> float:
    """A price above this holds a charge for breaking a rule."""
    return float(0.05 * search.prices.style[0].weight * problem.leg)


@helper
def price(problem: Problem, search: Search, customer: int) -> None:
    """Everywhere, if the instance is small or no place near the neighbours keeps the rules."""
    prices = search.prices
    if search.state[0].is_large:
        _price_windows(problem, search, customer)
        if prices.options[0].price < hard(problem, search) or not prices.style[0].means & TRUCK:
            return
    price_all(problem, search.work, prices, customer)


@inline
def _price_windows(problem: Problem, search: Search, customer: int) -> None:
    """A new route, and a few windows of stops. O(routes)."""
    work, count = search.work, 0
    fresh = empty_route(problem, work)
    clear(work, search.prices)
    if fresh != NOWHERE:
        price_route(problem, work, search.prices, customer, fresh)
    for other in problem.near[customer]:
        place = work.places[other]
        is_new = other != 0 and place.route != NOWHERE and count < WINDOWS
        for seen in search.windows[:count]:
            is_new &= seen.route != place.route or abs(seen.position - place.position) >= REACH
        if is_new:
            search.windows[count], count = place, count + 1
            route = work.routes[place.route]
            route.head, route.foot = max(place.position - REACH, 0), max(route.size - 1 - place.position - REACH, 0)
            price_route(problem, work, search.prices, customer, place.route)
            route.head = route.foot = 0
