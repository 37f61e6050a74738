"""The solvers' own schedule of a route: forward for the times, backward for what a delay would cost."""

import math

from solvers.kernels.fleet import NOWHERE, Fleet
from solvers.kernels.jit import Record, helper, inline
from solvers.kernels.problem import Problem


@helper
def schedule(problem: Problem, fleet: Fleet, index: int) -> None:
    """Set every time of a route, and its duration, cost and load. O(stops + sorties × drones)."""
    route, stops, sorties = fleet.routes[index], fleet.stops[index], fleet.sorties[index]
    fleet.clock[0] += 1
    for position in range(route.size):
        stops[position].landing = NOWHERE
    now = driven = flown = load = 0.0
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
                sortie = sorties[waiting]
                sortie.follows = landed
                now = _launch(problem, fleet, index, waiting, now)
                flown += problem.fly_length[stop.node, sortie.customer]
                flown += problem.fly_length[sortie.customer, stops[sortie.land].node]
                load += problem.nodes[sortie.customer].demand
                grounded += aboard <= 0
                aboard, waiting = aboard - 1, waiting + 1
                continue
            if aboard > 0:
                stop.spare = min(stop.spare, now)
            if next_down == NOWHERE:
                break
            landed = next_down
            now = max(now, sorties[landed].arrive) + problem.recovery
            sorties[landed].end = now
            aboard += 1
        place, node = fleet.places[stop.node], problem.nodes[stop.node]
        stop.serves = place.stamp != fleet.clock[0]
        place.route, place.position, place.stamp = index, position, fleet.clock[0]
        if stop.serves:
            stop.served = max(now, node.opens)
            now = stop.served + node.service
            load += node.demand
        stop.depart, stop.airborne = now, problem.drones - aboard
    route.duration, route.load, route.grounded = now, load, grounded
    route.cost = driven * problem.truck_rate + flown * problem.drone_rate


@inline
def launch_time(problem: Problem, position: int) -> float:
    return problem.launch if position else problem.depot_launch


@inline
def _launch(problem: Problem, fleet: Fleet, index: int, number: int, now: float) -> float:
    """Fly a sortie, and queue it at its landing stop in the order of arrival. Returns the take-off."""
    stops, sorties = fleet.stops[index], fleet.sorties[index]
    sortie = sorties[number]
    node, target = problem.nodes[sortie.customer], stops[sortie.land]
    sortie.start, sortie.onward = now, -math.inf
    sortie.take_off = now + launch_time(problem, sortie.launch)
    sortie.served = max(sortie.take_off + problem.fly[stops[sortie.launch].node, sortie.customer], node.opens)
    sortie.arrive = sortie.served + node.drone_service + problem.fly[sortie.customer, target.node]
    before, after = NOWHERE, target.landing
    while after != NOWHERE and sorties[after].arrive <= sortie.arrive:
        before, after = after, sorties[after].queued
    sortie.queued = after
    if before == NOWHERE:
        target.landing = number
    else:
        sorties[before].queued = number
    place = fleet.places[sortie.customer]
    place.route, place.position = index, sortie.launch
    return float(sortie.take_off)


@inline
def hover_counts(problem: Problem, route: Record, land: int) -> bool:
    return problem.depot_hover_counts if land == route.size - 1 else problem.hover_counts


@inline
def endurance_used(problem: Problem, route: Record, sortie: Record) -> float:
    end = sortie.end if hover_counts(problem, route, sortie.land) else sortie.arrive + problem.recovery
    return float(end - (sortie.start if problem.launch_counts else sortie.take_off))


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
        launch, next_slot = launch_time(problem, position), stop.spare
        stop.squeezed, stop.rival, stop.slack, longest = 0.0, -math.inf, math.inf, 0.0
        while number >= 0 and sorties[number].launch == position:
            sortie = sorties[number]
            target = stops[sortie.land]
            flight = problem.fly[stop.node, sortie.customer] + (sortie.arrive - sortie.served)
            rest = max(service_at(problem, target) + target.after_departure, sortie.onward)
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
    if problem.endurance < math.inf and problem.hover_counts:
        _label_slack(problem, fleet, index)
    if problem.windows:
        _label_deadlines(problem, fleet, index)


@inline
def service_at(problem: Problem, stop: Record) -> float:
    return float(problem.nodes[stop.node].service) if stop.serves else 0.0


@inline
def _label_slack(problem: Problem, fleet: Fleet, index: int) -> None:
    route, stops = fleet.routes[index], fleet.stops[index]
    for number in range(route.flights):
        sortie = fleet.sorties[index, number]
        if hover_counts(problem, route, sortie.land):
            truck_waits = max(sortie.arrive - stops[sortie.land].arrive, 0.0)
            slack = max(problem.endurance - endurance_used(problem, route, sortie), 0.0) + truck_waits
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
            latest = min(latest, by_drone) - launch_time(problem, position)
            number -= 1
        if stop.landing != NOWHERE:
            latest -= problem.recovery
        stop.deadline = latest = max(latest, stop.arrive)
