"""The solvers' own schedule of a route: forward for the times, backward for what a delay would cost."""

import math

from solvers.kernels.compilation.jit import Record, helper, inline
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import free_driver
from solvers.kernels.routes import tasks as work
from solvers.kernels.routes.solution import NOWHERE, Fleet


@inline
def schedule(problem: Problem, fleet: Fleet, index: int) -> None:
    """Set every time of a route, and its duration, cost and load. O(stops + sorties × drones)."""
    route, stops, driven = fleet.routes[index], fleet.stops[index], 0.0
    if problem.free_driver:
        free_driver.schedule(problem, fleet, index)
        for position in range(1, route.size):
            driven += problem.drive_length[stops[position - 1].node, stops[position].node]
    else:
        driven = _in_fixed_order(problem, fleet, index)
    route.cost = driven * problem.truck_rate + route.flown * problem.drone_rate


@inline
def _in_fixed_order(problem: Problem, fleet: Fleet, index: int) -> float:
    """Returns the length driven."""
    route, stops, sorties = fleet.routes[index], fleet.stops[index], fleet.sorties[index]
    work.begin(fleet, index)
    now = driven = 0.0
    aboard, waiting, grounded = problem.drones, 0, 0  # `waiting` is the next sortie to launch
    for position in range(route.size):
        stop = stops[position]
        if position:
            now += problem.drive[stops[position - 1].node, stop.node]
            driven += problem.drive_length[stops[position - 1].node, stop.node]
        stop.arrive, stop.spare = now, math.inf
        landed = NOWHERE
        while True:
            to_launch = waiting < route.flights and sorties[waiting].launch == position
            next_down = stop.landing if landed == NOWHERE else sorties[landed].queued
            if to_launch and (aboard > 0 or next_down == NOWHERE):
                sorties[waiting].follows = landed
                now = work.launch(problem, fleet, index, waiting, now)
                grounded += aboard <= 0
                aboard, waiting = aboard - 1, waiting + 1
                continue
            if aboard > 0:
                stop.spare = min(stop.spare, now)
            if next_down == NOWHERE:
                break
            landed, aboard = next_down, aboard + 1
            now = work.recover(problem, sorties[landed], now)
        work.arrive(fleet, index, position)
        if stop.serves:
            now = work.serve(problem, route, stop, now)
        stop.depart, stop.airborne = now, problem.drones - aboard
    route.duration, route.grounded = now, grounded
    return driven


@helper
def look_ahead(problem: Problem, fleet: Fleet, index: int) -> None:
    """Label a scheduled route so that an insertion can be priced in O(1). O(stops + sorties).

    The labels are exact for one drone. With more, they leave out how handling one drone holds up another.
    """
    route, stops, sorties = fleet.routes[index], fleet.stops[index], fleet.sorties[index]
    number = route.flights - 1
    for position in range(route.size - 1, -1, -1):
        stop = stops[position]
        stop.after_departure = 0.0
        if position < route.size - 1:
            onward = stops[position + 1]
            stop.after_departure = problem.drive[stop.node, onward.node] + onward.after_arrival
        busy = service_at(problem, stop)
        landing = stop.landing
        while landing != NOWHERE:
            busy += problem.recovery
            landing = sorties[landing].queued
        launch, next_slot = flights.launch_time(problem, position == 0), stop.spare
        stop.squeezed, stop.rival, stop.slack, longest = 0.0, -math.inf, math.inf, 0.0
        while number >= 0 and sorties[number].launch == position:
            sortie = sorties[number]
            target = stops[sortie.land]
            flight = problem.fly[stop.node, sortie.customer] + (sortie.arrive - sortie.served)
            rest = max(after_recovery(problem, target), sortie.onward)
            sortie.tail = flight + problem.recovery + rest
            stop.squeezed = max(stop.squeezed, next_slot + launch + sortie.tail)
            next_slot, busy = sortie.start, busy + launch
            if sortie.follows != NOWHERE:
                sorties[sortie.follows].onward = launch + sortie.tail
            else:
                longest = max(longest, launch + sortie.tail)
                if stop.rival == -math.inf:
                    stop.rival = launch + sortie.tail
            number -= 1
        stop.after_arrival = max(busy + stop.after_departure, longest)
    if flights.is_limited(problem) and problem.hover_counts:
        _label_slack(problem, fleet, index)
    if problem.windows:
        _label_deadlines(problem, fleet, index)


@inline
def service_at(problem: Problem, stop: Record) -> float:
    """Only the first stop at a customer serves it."""
    return float(problem.nodes[stop.node].service) if stop.serves else 0.0


@inline
def after_recovery(problem: Problem, stop: Record) -> float:
    """The longest way from a recovery to the route's end. A free driver serves while waiting for the drone."""
    return float((0.0 if problem.free_driver else service_at(problem, stop)) + stop.after_departure)


@inline
def _label_slack(problem: Problem, fleet: Fleet, index: int) -> None:
    route, stops = fleet.routes[index], fleet.stops[index]
    for number in range(route.flights):
        sortie = fleet.sorties[index, number]
        if flights.hover_counts(problem, sortie.land == route.size - 1):
            truck_waits = max(sortie.arrive - stops[sortie.land].arrive, 0.0)
            slack = max(-work.overrun(problem, route, sortie), 0.0) + truck_waits
            for position in range(sortie.launch, sortie.land):
                stops[position].slack = min(stops[position].slack, slack)


@inline
def _label_deadlines(problem: Problem, fleet: Fleet, index: int) -> None:
    """A stop's deadline is never before its present arrival, so only new lateness is charged."""
    route, stops, sorties = fleet.routes[index], fleet.stops[index], fleet.sorties[index]
    number, latest = route.flights - 1, math.inf
    for position in range(route.size - 1, -1, -1):
        stop = stops[position]
        if position < route.size - 1:
            latest -= problem.drive[stop.node, stops[position + 1].node]
        if stop.serves:
            latest = min(latest - problem.nodes[stop.node].service, problem.nodes[stop.node].closes)
        while number >= 0 and sorties[number].launch == position:
            customer = sorties[number].customer
            by_drone = problem.nodes[customer].closes - problem.fly[stop.node, customer]
            latest = min(latest, by_drone) - flights.launch_time(problem, position == 0)
            number -= 1
        if stop.landing != NOWHERE:
            latest -= problem.recovery
        stop.deadline = latest = max(latest, stop.arrive)
