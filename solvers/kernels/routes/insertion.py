"""Prices every way to put a customer into a settled fleet, each in O(1) from the routes' labels."""

from solvers.kernels.compilation.jit import Record, helper, inline
from solvers.kernels.compilation.random import below
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import DRONE, JOIN, TRUCK, Pricing, clear, delay, offer
from solvers.kernels.routes.drone_insertion import price_joining, price_sorties
from solvers.kernels.routes.edits import add_sortie, add_stop, link, settle
from solvers.kernels.routes.solution import NOWHERE, Fleet
from solvers.kernels.routes.violations import overload

FEW_ROUTES, NEAR_ROUTES = 4, 12


@inline
def is_empty(route: Record) -> bool:
    """Whether a route has neither a stop nor a sortie."""
    return bool(route.size == 2 and route.flights == 0)


@helper
def empty_route(problem: Problem, fleet: Fleet) -> int:
    """A settled route with no customer, or NOWHERE if every truck is out."""
    for index in range(fleet.used[0]):
        if is_empty(fleet.routes[index]):
            return index
    index = int(fleet.used[0])
    if index == len(fleet.routes):
        return NOWHERE
    fleet.used[0] += 1
    settle(problem, fleet, index)
    return index


@helper
def price_all(problem: Problem, fleet: Fleet, prices: Pricing, customer: int) -> None:
    """Every route in use, and one new one."""
    _price_all(problem, fleet, prices, customer)


@inline
def _price_all(problem: Problem, fleet: Fleet, prices: Pricing, customer: int) -> None:
    fresh = _begin(problem, fleet, prices)
    for index in range(fleet.used[0]):
        if index == fresh or not is_empty(fleet.routes[index]):
            price_route(problem, fleet, prices, customer, index)


@inline
def price_near(problem: Problem, fleet: Fleet, prices: Pricing, customer: int) -> None:
    """The routes of the customer's neighbours, a new one, and one at random, in case those are all full."""
    if fleet.used[0] <= FEW_ROUTES:
        _price_all(problem, fleet, prices, customer)
        return
    fresh, near = _begin(problem, fleet, prices), problem.near[customer, :NEAR_ROUTES]
    price_route(problem, fleet, prices, customer, below(prices.random, fleet.used[0]))
    if fresh != NOWHERE:
        price_route(problem, fleet, prices, customer, fresh)
    for rank in range(len(near)):
        index = fleet.places[near[rank]].route
        is_new = index != NOWHERE
        for earlier in range(rank):
            is_new &= fleet.places[near[earlier]].route != index
        if is_new:
            price_route(problem, fleet, prices, customer, index)


@inline
def _begin(problem: Problem, fleet: Fleet, prices: Pricing) -> int:
    """Returns the one empty route that is worth pricing."""
    fresh = empty_route(problem, fleet) if len(fleet.routes) > 1 or not fleet.used[0] else 0
    clear(fleet, prices)
    return fresh


@helper
def price_route(problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int) -> None:
    """Offer each place in one route, between its locked ends."""
    style, route, node = prices.style[0], fleet.routes[index], problem.nodes[customer]
    base = style.weight * (overload(problem, route.load + node.demand) - overload(problem, route.load))
    if style.means & TRUCK:
        _price_stops(problem, fleet, prices, customer, index, base)
    if style.means & DRONE and node.eligible:
        price_sorties(problem, fleet, prices, customer, index, base)
        if problem.drone_stops > 1:
            price_joining(problem, fleet, prices, customer, index, base)


@helper
def insert(problem: Problem, fleet: Fleet, option: Record, customer: int) -> None:
    """Put a customer where an option says, and settle that route."""
    place(fleet, option, customer)
    settle(problem, fleet, option.route)


@inline
def place(fleet: Fleet, option: Record, customer: int) -> None:
    """As `insert`, but the route is left stale."""
    if option.land == NOWHERE:
        add_stop(fleet, option.route, option.launch, customer)
    elif option.land == JOIN:
        link(fleet, fleet.sorties[option.route, option.launch], option.after, customer)
    else:
        add_sortie(fleet, option.route, option.launch, customer, option.land, option.tail)


@inline
def _price_stops(problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int, base: float) -> None:
    style, route, node = prices.style[0], fleet.routes[index], problem.nodes[customer]
    for position in range(route.head, route.size - 1 - route.foot):
        here, there = fleet.stops[index, position], fleet.stops[index, position + 1]
        out, back = problem.drive_length[here.node, customer], problem.drive_length[customer, there.node]
        if min(out, back) > style.radius and route.size > 2:
            continue
        detour = out + back - problem.drive_length[here.node, there.node]
        served = max(here.depart + problem.drive[here.node, customer], node.opens)
        arrive = served + node.service + problem.drive[customer, there.node]
        excess = max(arrive - there.arrive - here.slack, 0.0)
        if problem.windows:
            excess += max(served - node.closes, 0.0) + max(arrive - there.deadline, 0.0)
        price = detour * (problem.truck_rate if problem.by_cost else style.truck_tie)
        price += base + style.weight * excess + delay(problem, style, route, arrive + there.after_arrival)
        offer(prices, price, index, position, NOWHERE, 0.0, NOWHERE)
