"""Reads a tour of points and colours as a plan, one point at a time."""

from typing import Any, NamedTuple

import numpy as np

from solvers.kernels import fleet as fleets
from solvers.kernels.fleet import NOWHERE, Fleet, record
from solvers.kernels.jit import Array, inline
from solvers.kernels.problem import Problem

AT_THE_END = 1 << 30  # a landing position, until the route's length is known

# What has happened to each node, valid if `stamp` is the present reading's. `route` and `number` locate a sortie.
VISIT = record("stamp state route number stopped")
WAITING, FLYING, FLOWN, DRIVEN = range(4)
READING = record("stamp left idle airborne read mark first", "spent")


class Context(NamedTuple):
    """`fleet` is the tour last read. `best` is the best feasible one, and `best_tour` its points that were read."""

    problem: Problem
    points: Array
    fleet: Fleet
    best: Fleet
    visits: Array
    reading: Array
    tour: Array
    best_tour: Array
    marks: Array
    link: Array


def create(problem: Problem, points: Array, link: Array) -> Context:
    routes = int((points["colour"] == 0).sum())
    room = len(points) + 2
    work, best = fleets.empty(problem, routes, room), fleets.empty(problem, routes, room)
    tours = np.zeros((3, len(points) + 1), np.int64)
    return Context(
        problem,
        points,
        work,
        best,
        np.zeros(len(problem.nodes), VISIT),
        np.zeros(1, READING),
        tours[0],
        tours[1],
        tours[2],
        link,
    )


@inline
def begin(context: Context) -> None:
    reading = context.reading[0]
    reading.stamp, reading.left = reading.stamp + 1, len(context.problem.customers)
    reading.idle = reading.read = 0
    reading.spent = 0.0
    context.fleet.used[0] = 0
    _open_route(context)


@inline
def _open_route(context: Context) -> None:
    route = context.fleet.routes[context.fleet.used[0]]
    route.size, route.flights = 1, 0
    context.fleet.used[0] += 1
    context.reading[0].airborne = 0
    if not context.problem.by_cost:
        context.reading[0].spent = 0.0


@inline
def _visit(context: Context, node: int) -> Any:
    visit = context.visits[node]
    if visit.stamp != context.reading[0].stamp:
        visit.stamp, visit.state, visit.stopped = context.reading[0].stamp, WAITING, NOWHERE
    return visit


@inline
def _drive_to(context: Context, place: int) -> None:
    """The truck serves a customer wherever it stops, so a sortie to this one is called off."""
    problem, fleet, reading = context.problem, context.fleet, context.reading[0]
    index = fleet.used[0] - 1
    route = fleet.routes[index]
    here = fleet.stops[index, route.size - 1].node
    if here == place:
        return
    reading.spent += problem.drive_length[here, place] * problem.truck_rate
    fleet.stops[index, route.size].node = place
    route.size += 1
    visit = _visit(context, place)
    if place and not problem.nodes[place].site:
        if visit.state == FLYING or visit.state == FLOWN:
            sortie = fleet.sorties[visit.route, visit.number]
            sortie.customer = NOWHERE
            reading.airborne -= visit.route == index and sortie.land == AT_THE_END
            reading.idle += 2
        reading.left -= visit.state == WAITING or visit.state == FLYING
        visit.state = DRIVEN
    visit.stopped = index


@inline
def _out_of_reach(context: Context, visit: Any, place: int) -> bool:
    """Whether a launch or landing here would need a drone that is not aboard, or a forbidden revisit.

    Skipping such a point, where the paper adds a hard term, leaves LKH far more moves that keep the rules.
    """
    problem, fleet = context.problem, context.fleet
    if visit.state == WAITING and context.reading[0].airborne >= problem.drones:
        return True
    index = fleet.used[0] - 1
    if fleet.stops[index, fleet.routes[index].size - 1].node == place:
        return False
    there = _visit(context, place)
    if place == 0 or there.stopped == index:
        return not problem.revisits
    return bool(there.state == DRIVEN)  # by another truck


@inline
def read_point(context: Context, number: int) -> None:
    """Take in one point of the tour."""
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
        _open_route(context)
        return
    visit = _visit(context, max(point.colour, 0))
    if point.colour < 0 or visit.state >= FLOWN:
        reading.idle += 1
        return
    index = fleet.used[0] - 1
    route = fleet.routes[index]
    if visit.state == FLYING and point.place == 0 and not problem.revisits and (route.size > 1 or not problem.loops):
        visit.state, reading.left = FLOWN, reading.left - 1  # it stays in the air until the end depot
        return
    if point.place != point.colour and _out_of_reach(context, visit, point.place):
        reading.idle += 1
        return
    _drive_to(context, point.place)
    if visit.state == WAITING:
        sortie = fleet.sorties[index, route.flights]
        sortie.customer, sortie.launch, sortie.land = point.colour, route.size - 1, AT_THE_END
        visit.state, visit.route, visit.number = FLYING, index, route.flights
        route.flights, reading.airborne = route.flights + 1, reading.airborne + 1
    elif visit.state == FLYING:
        fleet.sorties[index, visit.number].land = route.size - 1
        visit.state, reading.left, reading.airborne = FLOWN, reading.left - 1, reading.airborne - 1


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
    kept = 0
    for number in range(fleet.routes[index].flights):
        if fleet.sorties[index, number].customer != NOWHERE:
            if kept < number:
                fleet.sorties[index, kept] = fleet.sorties[index, number]
            kept += 1
    fleet.routes[index].flights = kept
