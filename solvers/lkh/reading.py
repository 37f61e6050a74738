"""Reads a tour of points and colours as a plan, one point at a time."""

from typing import Any, NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, inline
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import solution as fleets
from solvers.kernels.routes.solution import NOWHERE, Fleet, record

AT_THE_END = 1 << 30  # a landing position, until the route's length is known

# What has happened to each node, valid if `stamp` is the present reading's. `route` and `number` locate a sortie.
VISIT = record("stamp state route number stopped due")
WAITING, FLYING, FLOWN, DRIVEN = range(4)
READING = record("stamp left airborne read oldest skipped", "spent")  # oldest: no earlier sortie is still to land


class Context(NamedTuple):
    """`fleet` is the tour last read. `best` is the best feasible one, and `best_tour` its points that count."""

    problem: Problem
    points: Array
    fleet: Fleet
    best: Fleet
    visits: Array
    reading: Array
    tour: Array
    best_tour: Array
    link: Array


def create(problem: Problem, points: Array, link: Array) -> Context:
    routes = int((points["colour"] == 0).sum())
    room = len(points) + 2
    work, best = fleets.empty(problem, routes, room), fleets.empty(problem, routes, room)
    tours = np.zeros((2, 2 * len(points) + 1), np.int64)
    return Context(
        problem,
        points,
        work,
        best,
        np.zeros(len(problem.nodes), VISIT),
        np.zeros(1, READING),
        tours[0],
        tours[1],
        link,
    )


@inline
def begin(context: Context) -> None:
    """Start a reading, in O(1)."""
    reading = context.reading[0]
    reading.stamp, reading.left = reading.stamp + 1, len(context.problem.customers)
    reading.read = 0
    reading.skipped = 0
    reading.spent = 0.0
    context.fleet.used[0] = 0
    open_route(context)


@inline
def open_route(context: Context) -> None:
    """Put the next truck at the depot, with all its drones aboard."""
    route = context.fleet.routes[context.fleet.used[0]]
    route.size, route.flights = 1, 0
    context.fleet.used[0] += 1
    context.reading[0].airborne = context.reading[0].oldest = 0
    if not context.problem.by_cost:
        context.reading[0].spent = 0.0


@inline
def visit_of(context: Context, node: int) -> Any:
    """What has happened to a node in this reading."""
    visit = context.visits[node]
    if visit.stamp != context.reading[0].stamp:
        visit.stamp, visit.state, visit.stopped, visit.due = context.reading[0].stamp, WAITING, NOWHERE, 0
    return visit


@inline
def add_stop(context: Context, place: int) -> None:
    """Drive the present truck on to another place."""
    problem, fleet = context.problem, context.fleet
    index = fleet.used[0] - 1
    context.reading[0].spent += problem.drive_length[truck_place(context), place] * problem.truck_rate
    fleet.stops[index, fleet.routes[index].size].node = place
    fleet.routes[index].size += 1


@inline
def launch(context: Context, customer: int) -> None:
    """Send a drone to this customer from where the truck is."""
    index = context.fleet.used[0] - 1
    route = context.fleet.routes[index]
    sortie = context.fleet.sorties[index, route.flights]
    sortie.customer = customer
    sortie.launch = route.size - 1
    sortie.land = AT_THE_END
    visit = context.visits[customer]
    visit.state = FLYING
    visit.route = index
    visit.number = route.flights
    route.flights += 1
    context.reading[0].airborne += 1


@inline
def land(context: Context, customer: int) -> None:
    """Land this customer's drone where the truck is."""
    visit = context.visits[customer]
    context.fleet.sorties[visit.route, visit.number].land = context.fleet.routes[visit.route].size - 1
    visit.state = FLOWN
    context.reading[0].left -= 1
    context.reading[0].airborne -= 1


@inline
def _drive_to(context: Context, place: int) -> None:
    """The truck serves a customer wherever it stops, so a sortie to this one is called off."""
    problem, fleet, reading = context.problem, context.fleet, context.reading[0]
    index = fleet.used[0] - 1
    if truck_place(context) == place:
        return
    add_stop(context, place)
    visit = visit_of(context, place)
    if place and not problem.nodes[place].site:
        if visit.state == FLYING or visit.state == FLOWN:
            sortie = fleet.sorties[visit.route, visit.number]
            sortie.customer = NOWHERE
            reading.airborne -= visit.route == index and sortie.land == AT_THE_END
        reading.left -= visit.state == WAITING or visit.state == FLYING
        visit.state = DRIVEN
    visit.stopped = index


@inline
def truck_place(context: Context) -> int:
    """Where the present route's truck is."""
    index = context.fleet.used[0] - 1
    return int(context.fleet.stops[index, context.fleet.routes[index].size - 1].node)


@inline
def is_barred(context: Context, place: int) -> bool:
    """Whether a stop here would be a forbidden revisit."""
    problem, fleet = context.problem, context.fleet
    index = fleet.used[0] - 1
    if truck_place(context) == place:
        return False
    there = visit_of(context, place)
    if place == 0 or there.stopped == index:
        return not problem.revisits
    return bool(there.state == DRIVEN)  # by another truck


@inline
def read_point(context: Context, number: int) -> None:
    """Take in one point of the tour.

    One that needs a drone that is not aboard, or a forbidden revisit, is skipped. The paper adds a hard term.
    """
    problem, fleet, reading, point = (
        context.problem,
        context.fleet,
        context.reading[0],
        context.points[number],
    )
    context.tour[reading.read] = number
    reading.read += 1
    if point.colour == 0:
        close_route(context)
        open_route(context)
        return
    visit = visit_of(context, max(point.colour, 0))
    if point.colour < 0 or visit.state >= FLOWN or _is_used_up(context, point.colour, point.place):
        reading.read -= 1
        reading.skipped += 1
        return
    index = fleet.used[0] - 1
    route = fleet.routes[index]
    if visit.state == FLYING and point.place == 0 and not problem.revisits and (route.size > 1 or not problem.loops):
        visit.state, reading.left = FLOWN, reading.left - 1  # it stays in the air until the end depot
        return
    lacks_drone = visit.state == WAITING and reading.airborne >= problem.drones
    if point.place != point.colour and (lacks_drone or is_barred(context, point.place)):
        reading.read -= 1
        reading.skipped += 1
        return
    _drive_to(context, point.place)
    if visit.state == WAITING:
        launch(context, point.colour)
    elif visit.state == FLYING:
        land(context, point.colour)


@inline
def _is_used_up(context: Context, colour: int, place: int) -> bool:
    """Without loops a colour has one point at a place, and a launch has taken it. Only the shorthand asks twice."""
    fleet, visit = context.fleet, context.visits[colour]
    if visit.state != FLYING or context.problem.loops:
        return False
    return bool(fleet.stops[visit.route, fleet.sorties[visit.route, visit.number].launch].node == place)


@inline
def close_route(context: Context) -> None:
    """Drive home, where any drone still out lands."""
    fleet, reading = context.fleet, context.reading[0]
    index = fleet.used[0] - 1
    route = fleet.routes[index]
    if route.size == 1 or fleet.stops[index, route.size - 1].node != 0:
        fleet.stops[index, route.size].node = 0
        route.size += 1
    for number in range(route.flights):
        sortie = fleet.sorties[index, number]
        sortie.land = min(sortie.land, route.size - 1)
        if sortie.customer != NOWHERE and context.visits[sortie.customer].state == FLYING:
            context.visits[sortie.customer].state, reading.left = FLOWN, reading.left - 1


@inline
def drop_called_off(fleet: Fleet, index: int) -> None:
    """Take out the sorties whose customers the truck has served after all."""
    kept = 0
    for number in range(fleet.routes[index].flights):
        if fleet.sorties[index, number].customer != NOWHERE:
            if kept < number:
                fleet.sorties[index, kept] = fleet.sorties[index, number]
            kept += 1
    fleet.routes[index].flights = kept
