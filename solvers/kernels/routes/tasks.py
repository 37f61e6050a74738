"""The driver's three tasks, whatever their order. Each returns when it is over."""

import math

from solvers.kernels.compilation.jit import Record, inline
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE, Fleet


@inline
def begin(fleet: Fleet, index: int) -> None:
    """Start a route's schedule: nothing is loaded, flown or queued."""
    route = fleet.routes[index]
    fleet.clock[0] += 1
    route.load = route.flown = 0.0
    for position in range(route.size):
        fleet.stops[index, position].landing = NOWHERE


@inline
def arrive(fleet: Fleet, index: int, position: int) -> None:
    """Note where the stop's node is, and whether this is the first visit."""
    stop = fleet.stops[index, position]
    place = fleet.places[stop.node]
    stop.serves = place.stamp != fleet.clock[0]
    place.route, place.position, place.stamp = index, position, fleet.clock[0]


@inline
def serve(problem: Problem, route: Record, stop: Record, now: float) -> float:
    """Deliver, once the window has opened."""
    node = problem.nodes[stop.node]
    stop.served = max(now, node.opens)
    route.load += node.demand
    return float(stop.served + node.service)


@inline
def journey_of(problem: Problem, fleet: Fleet, index: int, sortie: Record, take_off: float) -> flights.Journey:
    """A sortie's journey, were it to take off then."""
    a, b = fleet.stops[index, sortie.launch].node, fleet.stops[index, sortie.land].node
    if fleet.places[sortie.customer].onward == NOWHERE:
        return flights.journey_to_one(problem, a, sortie.customer, b, take_off)
    return flights.journey(problem, fleet.places, a, sortie.customer, b, take_off)


@inline
def launch(problem: Problem, fleet: Fleet, index: int, number: int, now: float) -> float:
    """Fly a sortie, and queue it at its landing stop in the order of arrival."""
    route, sorties = fleet.routes[index], fleet.sorties[index]
    sortie = sorties[number]
    sortie.start, sortie.onward = now, -math.inf
    sortie.take_off = now + flights.launch_time(problem, sortie.launch == 0)
    journey = journey_of(problem, fleet, index, sortie, sortie.take_off)
    sortie.served, sortie.arrive, sortie.late = journey.served, journey.arrive, journey.late
    sortie.time, sortie.most = journey.flight.time, flights.most_aloft(problem, journey.flight, sortie.launch == 0)
    route.load, route.flown = route.load + journey.load, route.flown + journey.flight.length
    target = fleet.stops[index, sortie.land]
    before, after = NOWHERE, target.landing
    while after != NOWHERE and sorties[after].arrive <= sortie.arrive:
        before, after = after, sorties[after].queued
    sortie.queued = after
    if before == NOWHERE:
        target.landing = number
    else:
        sorties[before].queued = number
    customer = sortie.customer
    while customer != NOWHERE:
        place = fleet.places[customer]
        place.route, place.position, customer = index, sortie.launch, place.onward
    return float(sortie.take_off)


@inline
def recover(problem: Problem, sortie: Record, now: float) -> float:
    """Wait for a drone if need be, and take it aboard."""
    sortie.end = max(now, sortie.arrive) + problem.recovery
    return float(sortie.end)


@inline
def overrun(problem: Problem, route: Record, sortie: Record) -> float:
    """Of a scheduled sortie, as `flights.overrun`."""
    is_met = sortie.end - problem.recovery - sortie.take_off
    return flights.overrun(problem, sortie.most, sortie.arrive - sortie.take_off, is_met, sortie.land == route.size - 1)
