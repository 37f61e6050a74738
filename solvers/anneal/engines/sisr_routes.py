"""The state of SISR. With no sortie to schedule, a route needs only two times at each stop."""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import Random
from solvers.kernels.compilation.records import Array, Record, Rows, Table
from solvers.kernels.problem.flat import Problem


class Stop(Record):
    """A stop of a route without drones."""

    node: int
    depart: float  # the earliest departure
    latest: float  # the latest arrival that keeps all later windows
    leg: float  # the length to the next stop


class Route(Record):
    """A route's totals."""

    size: int  # its stops, with the depot at both ends
    last_priced: int  # the number of the last pricing that looked at it
    load: float
    length: float


class Routes(NamedTuple):
    """A solution without drones."""

    stops: Table[Stop]  # by route and position
    routes: Rows[Route]


class SisrState(Record):
    """The counters and the figures of the search."""

    used: int  # the routes that have ever had a customer
    touched: int  # how many of the array of that name count
    pending: int  # the same
    pricings: int  # how many customers have been priced
    is_timed: bool  # whether there are windows or a route limit
    temperature: float
    objective: float
    best: float
    is_best_unsaved: bool  # whether the best solution is the present one, and not yet copied


class Sisr(NamedTuple):
    """A search by SISR."""

    work: Routes  # a move changes this one
    kept: Routes  # the present solution; between moves, `work` equals it
    best: Routes
    route_of: Array  # by node
    touched: Array  # the routes that this move has changed
    pending: Array  # the customers that it has taken out
    keys: Array  # scratch, for sorting those
    near: Array  # longer neighbour lists than the problem's
    lengths_to: Array  # the transpose of the lengths, so that pricing a customer reads two rows
    state: SisrState
    random: Random


@helper
def copy_route(source: Routes, target: Routes, index: int) -> None:
    """Copy one route with its stops."""
    target.routes[index] = source.routes[index]
    for position in range(source.routes[index].size):
        target.stops[index, position] = source.stops[index, position]


@inline
def touch(search: Sisr, index: int) -> bool:
    """Note that this move changes a route. Return False if it has already."""
    state = search.state
    for other in search.touched[: state.touched]:
        if other == index:
            return False
    search.touched[state.touched] = index
    state.touched += 1
    return True


@inline
def change_in_cost(problem: Problem, search: Sisr) -> float:
    """Say what this move has added to the cost so far."""
    longer = 0.0
    for index in search.touched[: search.state.touched]:
        longer += search.work.routes[index].length - search.kept.routes[index].length
    return problem.truck_rate * longer


@helper
def label_route(problem: Problem, search: Sisr, index: int) -> bool:
    """Set a route's totals and times, and say whether it is on time.

    Even taking a stop out can make it late, where the times break the triangle inequality.
    """
    route = search.work.routes[index]
    stops = search.work.stops[index]
    load = length = 0.0
    for position in range(1, route.size):
        before = stops[position - 1]
        node = stops[position].node
        before.leg = problem.drive_length[before.node, node]
        length += before.leg
        load += problem.nodes[node].demand
        search.route_of[node] = index
    route.load = load
    route.length = length
    stops[route.size - 1].latest = problem.route_limit
    return not search.state.is_timed or update_times(problem, stops, route.size, 1, route.size - 2)


@inline
def update_times(problem: Problem, stops: Rows[Stop], size: int, first: int, last: int) -> bool:
    """Set the departures from `first` on, and the latest arrivals from `last` back. Say whether all are on time."""
    is_on_time = True
    for position in range(first, size):
        before = stops[position - 1]
        stop = stops[position]
        node = problem.nodes[stop.node]
        served = max(before.depart + problem.drive[before.node, stop.node], node.opens)
        stop.depart = served + node.service
        closes = node.closes if position < size - 1 else problem.route_limit
        if served > closes:
            is_on_time = False
    for position in range(last, 0, -1):
        stop = stops[position]
        following = stops[position + 1]
        node = problem.nodes[stop.node]
        latest_departure = following.latest - problem.drive[stop.node, following.node]
        stop.latest = min(node.closes, latest_departure - node.service)
    return is_on_time
