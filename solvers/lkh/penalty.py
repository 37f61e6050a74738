"""The penalty function of `lkh`: read the tour as a plan, and add a hard term for each broken rule."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solvers.kernels import fleet as fleets
from solvers.kernels import jit
from solvers.kernels.fleet import NOWHERE, Fleet, copy_all, record
from solvers.kernels.jit import Array, helper, inline, kernel
from solvers.kernels.problem import Problem, flatten, rehearsal
from solvers.kernels.terms import form_excess, limits_excess
from solvers.kernels.timing import schedule
from solvers.lkh import bridge, encoding
from solvers.lkh.bridge import (
    HARD,
    PER_EXCESS_LEG,
    accepts,
    count_call,
    first_step,
    flipped_node,
    flipped_nodes,
    index_of,
    peek,
    step,
)

AT_THE_END = 1 << 30  # a landing position, until the route's length is known
REFUSED = 2**62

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


_sample = flatten(rehearsal())
_load = bridge.context_loader(create(_sample, encoding.encode(_sample, 2, 1), bridge.new_link(1.0)))


@kernel
def publish(context: Context) -> None:
    bridge.store_context(context)


@inline
def _begin(context: Context) -> None:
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
def _read(context: Context, number: int) -> None:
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
        _close_route(context)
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
def _close_route(context: Context) -> None:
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
def _drop_called_off(fleet: Fleet, index: int) -> None:
    kept = 0
    for number in range(fleet.routes[index].flights):
        if fleet.sorties[index, number].customer != NOWHERE:
            if kept < number:
                fleet.sorties[index, kept] = fleet.sorties[index, number]
            kept += 1
    fleet.routes[index].flights = kept


@helper
def _walk(context: Context, way: int, cutoff: int) -> bool:
    """Read LKH's tour until every customer is served. Gives up, with False, once it cannot beat `cutoff`."""
    link, reading = context.link[0], context.reading[0]
    most_spent = math.inf if cutoff >= HARD else cutoff / link.scale
    _begin(context)
    previous, here = link.nodes, first_step(link, way)
    while reading.left:
        _read(context, index_of(link, here))
        if reading.spent > most_spent:
            return False
        previous, here = here, step(previous, here)
    _close_route(context)
    return True


@helper
def _score(context: Context) -> tuple[float, float]:
    """The objective of the tour just read, and the sum of the terms for its rules."""
    problem, fleet = context.problem, context.fleet
    objective = excess = 0.0
    for index in range(fleet.used[0]):
        _drop_called_off(fleet, index)
        schedule(problem, fleet, index)
        route = fleet.routes[index]
        objective = objective + route.cost if problem.by_cost else max(objective, route.duration)
        excess += form_excess(problem, fleet, index) + limits_excess(problem, fleet, index)
    return objective, excess


@inline
def _total(context: Context, objective: float, excess: float) -> int:
    """The penalty, noting the tour if it is the best. Idle points cost a trifle, which keeps them parked."""
    link, reading = context.link[0], context.reading[0]
    penalty = int(min(objective * link.scale, HARD / 2)) + int(reading.idle)
    if excess > 0:
        return penalty + HARD + int(min(PER_EXCESS_LEG * excess / context.problem.leg, 2.0**58))
    if objective < link.objective * (1 - 1e-10):
        link.objective = objective
        copy_all(context.fleet, context.best)
        context.best_tour[0] = reading.read
        for position in range(reading.read):
            context.best_tour[position + 1] = context.tour[position]
    return int(penalty)


@inline
def _touches_read_part(context: Context) -> bool:
    for number in range(flipped_nodes(context.link[0])):
        if context.marks[flipped_node(context.link[0], number)] == context.reading[0].mark:
            return True
    return False


@helper
def _mark_read_part(context: Context, way: int) -> None:
    """Note which points of LKH's current tour are read, so that a move among the others needs no reading."""
    reading = context.reading[0]
    _walk(context, way, REFUSED)
    reading.mark, reading.first = reading.mark + 1, first_step(context.link[0], way)
    context.marks[0] = reading.mark
    for number in context.tour[: reading.read]:
        context.marks[number] = reading.mark


@inline
def _no_term(problem: Problem, fleet: Fleet, index: int) -> float:
    return 0.0


def _penalty_with(term: Callable[[Problem, Fleet, int], float]) -> Callable[[], int]:
    @inline
    def either_way() -> int:
        context = _load()
        link, reading = context.link[0], context.reading[0]
        count_call(link, 1)
        cutoff, best, best_way = min(peek(link.current), REFUSED), REFUSED + 1, 0
        is_move = flipped_nodes(link) > 0 and cutoff < REFUSED
        if is_move and not _touches_read_part(context):
            return cutoff
        for way in range(2):
            if is_move and first_step(link, 1 - way) == reading.first:
                continue  # this way leads into the parked points
            if _walk(context, way, min(cutoff, best)):
                objective, excess = _score(context)
                for index in range(context.fleet.used[0]):
                    excess += term(context.problem, context.fleet, index)
                penalty = _total(context, objective, excess)
                if penalty < best:
                    best, best_way = penalty, way
        if not is_move or accepts(link, best):
            _mark_read_part(context, best_way)
        return best

    return either_way


_standard = _penalty_with(_no_term)


def _penalty() -> int:
    return _standard()


@cache
def compiled(term: Callable[[Any, Any, int], float] | None = None) -> Any:
    """The function that LKH calls. With a further term it is compiled afresh, as that may have changed."""
    if term is None:
        return jit.callback(_penalty)
    extended = _penalty_with(helper(term))
    return jit.callback(lambda: extended(), cached=False)


@kernel
def read_tour(context: Context, tour: Array) -> int:
    """The penalty of a tour given as points, the depot first."""
    _begin(context)
    for number in tour[1:]:
        if context.reading[0].left:
            _read(context, number)
    _close_route(context)
    objective, excess = _score(context)
    return _total(context, objective, excess)
