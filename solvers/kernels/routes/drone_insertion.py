"""The prices of serving a customer by drone: on a new sortie, on a loop, or on a sortie that flies already."""

import math

from solvers.kernels.compilation.jit import Record, helper, inline
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import tasks as work
from solvers.kernels.routes.candidates import JOIN, Pricing, delay, is_too_dear, offer
from solvers.kernels.routes.edits import link, unlink
from solvers.kernels.routes.schedule import after_recovery, service_at
from solvers.kernels.routes.solution import NOWHERE, Fleet
from solvers.kernels.routes.violations import may_fly


@inline
def price_sorties(problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int, base: float) -> None:
    """From each stop with a drone to spare, to each later one that it can reach before that drone is needed.

    The route then lasts the longer of two ways: through the new flight, or `floor`, the truck's own with the
    handling. Say the truck leaves a stop at 10 with 30 to go, and handling takes 2 in all: the floor is 42. A
    drone that is back at 25, at a stop with 20 to go, makes it 45.
    """
    style, route, stops = prices.style[0], fleet.routes[index], fleet.stops[index]
    last, tie = route.size - 1 - route.foot, 0.0 if problem.by_cost else style.drone_tie / problem.drones
    for launch in range(route.head, last + 1):
        origin = stops[launch]
        if problem.loops:
            _price_loop(problem, fleet, prices, customer, index, launch, base)
        if origin.airborne >= problem.drones:
            continue
        handling = flights.launch_time(problem, launch == 0)
        take_off = origin.spare + handling
        floor = origin.depart + origin.after_departure + handling + problem.recovery
        least = base + delay(problem, style, route, floor)
        if problem.by_cost:
            least += problem.drone_rate * problem.fly_length[origin.node, customer]
        if is_too_dear(prices, least + tie * (handling + problem.fly[origin.node, customer])):
            continue
        outward = flights.journey_to_one(problem, origin.node, customer, customer, take_off)
        reached = problem.fly[origin.node, customer] if problem.free_driver else outward.served - take_off
        if outward.late > 0 or reached > flights.most_aloft(problem, outward.flight, launch == 0):
            continue
        for land in range(launch + 1, min(launch + style.span, last) + 1):
            target, is_the_end = stops[land], land == route.size - 1
            if is_too_dear(prices, least + tie * (target.arrive + handling - origin.spare)):
                break
            journey = flights.journey_to_one(problem, origin.node, customer, target.node, take_off)
            arrive, flight = journey.arrive, journey.flight
            met = max(arrive, target.arrive + handling)
            flying, away = arrive - take_off, met - take_off
            if problem.free_driver:  # it can be launched last
                flying, away = flight.time, max(flight.time, target.arrive - origin.depart)
            over = flights.overrun(problem, flights.most_aloft(problem, flight, launch == 0), flying, away, is_the_end)
            if over <= 0 and may_fly(problem, fleet, index, launch, land):
                rest = after_recovery(problem, target)
                if target.spare > target.arrive:  # it takes a drone that was needed there
                    rest = max(rest, min(target.rival, target.squeezed - arrive))
                duration = arrive + problem.recovery + rest
                # It may also jump the queue at its launch, and hold up the others there instead.
                duration = min(duration, max(duration - origin.spare + origin.arrive, origin.squeezed))
                price = base + delay(problem, style, route, max(duration, floor))
                if problem.by_cost:
                    price += problem.drone_rate * flight.length
                else:
                    price += style.drone_tie * (met - origin.spare) / problem.drones
                if problem.windows:
                    price += style.weight * max(met + problem.recovery - target.deadline, 0.0)
                tail = arrive - journey.served + problem.fly[origin.node, customer] + problem.recovery + rest
                offer(prices, price, index, launch, land, tail, NOWHERE)
            if target.airborne >= problem.drones:
                break
            floor = max(floor, target.squeezed)


@inline
def _price_loop(
    problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int, at: int, base: float
) -> None:
    style, route, stop = prices.style[0], fleet.routes[index], fleet.stops[index, at]
    aboard = problem.drones - (fleet.stops[index, at - 1].airborne if at else 0)
    if aboard == 0 and stop.landing == NOWHERE:
        return
    start = min(stop.spare, stop.depart)
    take_off = start + flights.launch_time(problem, at == 0)
    journey = flights.journey_to_one(problem, stop.node, customer, stop.node, take_off)
    flying = journey.flight.time if problem.free_driver else journey.arrive - take_off
    if flying > flights.most_aloft(problem, journey.flight, at == 0) or journey.late > 0:
        return
    took = journey.arrive + problem.recovery - start
    tail = took + (0.0 if problem.free_driver else service_at(problem, stop)) + stop.after_departure
    duration = stop.spare + tail if stop.spare < math.inf else route.duration + took
    price = journey.flight.length * problem.drone_rate if problem.by_cost else style.drone_tie * took / problem.drones
    offer(prices, base + price + delay(problem, style, route, duration), index, at, at, tail, NOWHERE)


@helper
def price_joining(problem: Problem, fleet: Fleet, prices: Pricing, customer: int, index: int, base: float) -> None:
    """On each leg of each sortie that has room. O(1) a leg; with a battery or windows, O(its sortie)."""
    style, route, node = prices.style[0], fleet.routes[index], problem.nodes[customer]
    for number in range(route.flights):
        sortie = fleet.sorties[index, number]
        if not _has_room(problem, fleet, sortie, node.demand):
            continue
        after, here, there = NOWHERE, fleet.stops[index, sortie.launch].node, sortie.customer
        while True:
            end = fleet.stops[index, sortie.land].node if there == NOWHERE else there
            detour = flights.to_one(problem, here, customer, end)
            later, most, late = detour.time - problem.fly[here, end], sortie.most, 0.0
            if problem.windows or flights.has_battery(problem):
                link(fleet, sortie, after, customer)
                journey = work.journey_of(problem, fleet, index, sortie, sortie.take_off)
                unlink(fleet, sortie, after)
                most = flights.most_aloft(problem, journey.flight, sortie.launch == 0)
                later, late = journey.arrive - sortie.arrive, max(journey.late - sortie.late, 0.0)
            price = base + style.weight * (late + _more_overrun(problem, route, sortie, most, later))
            price += delay(problem, style, route, sortie.take_off + sortie.tail + later)
            if problem.by_cost:
                price += problem.drone_rate * (detour.length - problem.fly_length[here, end])
            else:
                price += style.drone_tie * later / problem.drones
            offer(prices, price, index, number, JOIN, 0.0, after)
            if there == NOWHERE:
                break
            after, here, there = there, there, fleet.places[there].onward


@inline
def _has_room(problem: Problem, fleet: Fleet, sortie: Record, load: float) -> bool:
    count, customer = 1, sortie.customer
    while customer != NOWHERE:
        count, load, customer = count + 1, load + problem.nodes[customer].demand, fleet.places[customer].onward
    return count <= problem.drone_stops and load <= problem.payload


@inline
def _more_overrun(problem: Problem, route: Record, sortie: Record, most: float, later: float) -> float:
    flying = sortie.arrive + later - sortie.take_off
    away = max(flying, sortie.end - problem.recovery - sortie.take_off)
    over = flights.overrun(problem, most, flying, away, sortie.land == route.size - 1)
    return max(over - max(work.overrun(problem, route, sortie), 0.0), 0.0)
