"""Prices every way to put a customer into a settled fleet, each in O(1) from the routes' labels."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.edits import add_sortie, add_stop, longest, settle
from solvers.kernels.fleet import NOWHERE, Fleet, record
from solvers.kernels.jit import Array, Record, helper, inline
from solvers.kernels.problem import Problem
from solvers.kernels.random import below, uniform
from solvers.kernels.terms import may_fly, overload
from solvers.kernels.timing import hover_counts, launch_time, service_at

TRUCK, DRONE, EITHER = 1, 2, 3
FEW_ROUTES, NEAR_ROUTES = 4, 12
SHORTER_ROUTES = 0.05  # under makespan, the worth of a route's duration beside the longest's

OPTION = record("route launch land", "price tail")  # land is NOWHERE for a truck stop after position `launch`
STYLE = record(
    "means keep span",  # TRUCK, DRONE or EITHER; how many options to keep; the most legs a sortie spans
    "weight noise"  # the price of a unit of excess; each price is scaled by up to 1 ± noise
    " truck_tie drone_tie"  # under makespan, the price of truck time and of drone time that delay nothing
    " lottery radius"  # if finite: draw at random among prices up to this, or truck stops this near
    " makespan",  # of the fleet being priced
)


class Pricing(NamedTuple):
    """`style[0]` says how to price, and `options` receives the cheapest few, cheapest first."""

    style: Array
    options: Array
    random: Array


def pricing(problem: Problem, random: Array) -> Pricing:
    style = np.zeros(1, STYLE)
    style[0] = (
        EITHER,
        1,
        len(problem.nodes) + 1,
        1e3 * unit_price(problem),
        0.0,
        0.1,
        0.1,
        math.inf,
        math.inf,
        0.0,
    )
    return Pricing(style, np.zeros(3, OPTION), random)


def unit_price(problem: Problem) -> float:
    """About what a unit of the truck's time adds to the objective."""
    time, length = math.fsum(problem.drive[0].tolist()), math.fsum(problem.drive_length[0].tolist())
    return (max(problem.truck_rate, problem.drone_rate) * length / time if time else 0.0) or 1.0


@inline
def clear(fleet: Fleet, prices: Pricing) -> None:
    """Before pricing a customer."""
    prices.style[0].makespan = longest(fleet)
    for option in prices.options:
        option.route, option.price = NOWHERE, math.inf


@inline
def is_empty(route: Record) -> bool:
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
    fresh = _begin(problem, fleet, prices)
    for index in range(fleet.used[0]):
        if index == fresh or not is_empty(fleet.routes[index]):
            price_route(problem, fleet, prices, customer, index)


@helper
def price_near(problem: Problem, fleet: Fleet, prices: Pricing, customer: int) -> None:
    """The routes of the customer's neighbours, a new one, and one at random, in case those are all full."""
    if fleet.used[0] <= FEW_ROUTES:
        price_all(problem, fleet, prices, customer)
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
    style, route, node = prices.style[0], fleet.routes[index], problem.nodes[customer]
    base = style.weight * (overload(problem, route.load + node.demand) - overload(problem, route.load))
    if style.means & TRUCK:
        _price_stops(problem, fleet, prices, customer, index, base)
    if style.means & DRONE and node.eligible:
        _price_sorties(problem, fleet, prices, customer, index, base)


@helper
def insert(problem: Problem, fleet: Fleet, option: Record, customer: int) -> None:
    if option.land == NOWHERE:
        add_stop(fleet, option.route, option.launch, customer)
    else:
        add_sortie(fleet, option.route, option.launch, customer, option.land, option.tail)
    settle(problem, fleet, option.route)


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
        price += base + style.weight * excess + _delay(problem, style, route, arrive + there.after_arrival)
        _offer(prices, price, index, position, NOWHERE, 0.0)


@inline
def _price_sorties(problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int, base: float) -> None:
    style, route, node, stops = (
        prices.style[0],
        fleet.routes[index],
        problem.nodes[customer],
        fleet.stops[index],
    )
    last = route.size - 1 - route.foot
    for launch in range(route.head, last + 1):
        origin = stops[launch]
        if problem.loops:
            _price_loop(problem, fleet, prices, customer, index, launch, base)
        if origin.airborne >= problem.drones:
            continue
        handling, out = launch_time(problem, launch), problem.fly[origin.node, customer]
        served = max(origin.spare + handling + out, node.opens)
        uncounted = 0.0 if problem.launch_counts else handling
        if served - origin.spare - uncounted > problem.endurance or served > node.closes:
            continue
        floor = origin.depart + origin.after_departure + handling + problem.recovery
        for land in range(launch + 1, min(launch + style.span, last) + 1):
            target = stops[land]
            arrive = served + node.drone_service + problem.fly[customer, target.node]
            met = max(arrive, target.arrive + handling)
            used = (met if hover_counts(problem, route, land) else arrive) + problem.recovery - origin.spare
            if used - uncounted <= problem.endurance and may_fly(problem, fleet, index, launch, land):
                rest = service_at(problem, target) + target.after_departure
                if target.spare > target.arrive:  # it takes a drone that was needed there
                    rest = max(rest, min(target.rival, target.squeezed - arrive))
                duration = arrive + problem.recovery + rest
                # It may also jump the queue at its launch, and hold up the others there instead.
                duration = min(duration, max(duration - origin.spare + origin.arrive, origin.squeezed))
                price = base + _delay(problem, style, route, max(duration, floor))
                if problem.by_cost:
                    length = problem.fly_length[origin.node, customer] + problem.fly_length[customer, target.node]
                    price += problem.drone_rate * length
                else:
                    price += style.drone_tie * (met - origin.spare) / problem.drones
                if problem.windows:
                    price += style.weight * max(met + problem.recovery - target.deadline, 0.0)
                _offer(prices, price, index, launch, land, arrive - served + out + problem.recovery + rest)
            if target.airborne >= problem.drones:
                break
            floor = max(floor, target.squeezed)


@inline
def _price_loop(
    problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int, at: int, base: float
) -> None:
    style, route, node, stop = (
        prices.style[0],
        fleet.routes[index],
        problem.nodes[customer],
        fleet.stops[index, at],
    )
    aboard = problem.drones - (fleet.stops[index, at - 1].airborne if at else 0)
    if aboard == 0 and stop.landing == NOWHERE:
        return
    handling, out = launch_time(problem, at), problem.fly[stop.node, customer]
    start = min(stop.spare, stop.depart)
    served = max(start + handling + out, node.opens)
    took = served + node.drone_service + problem.fly[customer, stop.node] + problem.recovery - start
    if took - (0.0 if problem.launch_counts else handling) > problem.endurance or served > node.closes:
        return
    tail = took + service_at(problem, stop) + stop.after_departure
    duration = stop.spare + tail if stop.spare < math.inf else route.duration + took
    length = problem.fly_length[stop.node, customer] + problem.fly_length[customer, stop.node]
    price = length * problem.drone_rate if problem.by_cost else style.drone_tie * took / problem.drones
    _offer(prices, base + price + _delay(problem, style, route, duration), index, at, at, tail)


@inline
def _delay(problem: Problem, style: Record, route: Record, duration: float) -> float:
    """The price of a route's lasting at least until `duration`."""
    duration = max(duration, route.duration)
    price = style.weight * max(duration - max(route.duration, problem.route_limit), 0.0)
    if not problem.by_cost:
        price += (1 - SHORTER_ROUTES) * max(duration - style.makespan, 0.0) + SHORTER_ROUTES * (
            duration - route.duration
        )
    return float(price)


@inline
def _offer(prices: Pricing, price: float, index: int, launch: int, land: int, tail: float) -> None:
    style, options = prices.style[0], prices.options
    slot = style.keep - 1
    if style.lottery < math.inf:
        price = uniform(prices.random) if price <= style.lottery else math.inf
    elif style.noise and price * (1 - style.noise) < options[slot].price:
        price *= 1 + style.noise * (2 * uniform(prices.random) - 1)
    if price >= options[slot].price:
        return
    while slot > 0 and options[slot - 1].price > price:
        options[slot] = options[slot - 1]
        slot -= 1
    option = options[slot]
    option.route, option.launch, option.land, option.price, option.tail = index, launch, land, price, tail
