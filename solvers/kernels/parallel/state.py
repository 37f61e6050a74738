"""The state of the search. A route is a ring of links, so a stop goes in or out in O(1), however long the route.

Each ring has its own copy of the depot, whose number comes after those of the nodes.
"""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import Random
from solvers.kernels.compilation.records import Array, Record, Rows
from solvers.kernels.problem.depot import Depot
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

FLOWN = -2  # in place of a truck


class Link(Record):
    """A customer's place, or a ring's depot."""

    truck: int  # or FLOWN, or NOWHERE while it is out
    before: int
    after: int


class Truck(Record):
    """A route's totals."""

    length: float
    time: float
    load: float


class Totals(Record):
    """What belongs to the solution as a whole."""

    used: int  # the trucks from this one on have never had a customer
    trips: int
    flying: float  # the time of all trips together
    flying_cost: float
    unevenness: float  # how much later than the deadline and than an even share the last drone is done


class Routes(NamedTuple):
    """A solution. Which drone flies a trip is not part of it: `packing` decides that when it matters."""

    links: Rows[Link]
    trucks: Rows[Truck]
    totals: Rows[Totals]  # one, so that it can be copied as a whole


class State(Record):
    """The settings and the figures of the search."""

    touched: int  # how many of the array of that name count
    pending: int  # the same
    gaps: int  # the same
    temperature: float
    weight: float  # the penalty for a unit of excess
    price_below: float  # of a unit of each drone's time, before the deadline
    price_above: float  # the same after it
    moves_late: int  # of the last call's moves, those after which the drones were past the deadline
    moves_in_excess: int  # and those after which a limit was broken
    best: float  # the objective of the best feasible solution


class Search(NamedTuple):
    """All that the kernels read and write."""

    depot: Depot
    work: Routes  # a move changes this one
    kept: Routes  # the present solution; between moves, `work` equals it
    best: Routes
    drone_of: Array  # by node, as last packed
    best_drone_of: Array
    by_duration: Array  # the customers that may be flown, the longest trip first
    flown: Array  # scratch: those of them that are
    loads: Array  # scratch: each drone's time
    is_touched: Array  # by link
    touched: Array  # the links that this move has changed
    pending: Array  # the customers that it has taken out
    gaps: Array  # the links after which it has taken a string out
    near: Array  # longer neighbour lists than the problem's, as many neighbours are flown
    state: State
    random: Random


@inline
def place_of(problem: Problem, link: int) -> int:
    """Give the node that a link stands for."""
    return link if link < len(problem.nodes) else DEPOT


@inline
def depot_link(problem: Problem, truck: int) -> int:
    """Give the link at which a truck's ring begins."""
    return len(problem.nodes) + truck


@inline
def detour(problem: Problem, matrix: Array, before: int, customer: int, after: int) -> float:
    """Say how much more of a matrix it takes to serve a customer between two links."""
    origin = place_of(problem, before)
    target = place_of(problem, after)
    return float(matrix[origin, customer] + matrix[customer, target] - matrix[origin, target])


@inline
def _touch(search: Search, link: int) -> None:
    if not search.is_touched[link]:
        search.is_touched[link] = True
        search.touched[search.state.touched] = link
        search.state.touched += 1


@inline
def _count_stop(problem: Problem, search: Search, customer: int, sign: int) -> None:
    """Add a linked stop to its truck's totals, or with a `sign` of -1 take it off."""
    link = search.work.links[customer]
    truck = search.work.trucks[link.truck]
    node = problem.nodes[customer]
    truck.length += sign * detour(problem, problem.drive_length, link.before, customer, link.after)
    truck.time += sign * (detour(problem, problem.drive, link.before, customer, link.after) + node.service)
    truck.load += sign * node.demand
    _touch(search, link.before)
    _touch(search, link.after)


@inline
def _count_trip(search: Search, customer: int, sign: int) -> None:
    totals = search.work.totals[0]
    totals.trips += sign
    totals.flying += sign * search.depot.trips[customer].duration
    totals.flying_cost += sign * search.depot.trips[customer].cost


@helper
def remove(problem: Problem, search: Search, customer: int) -> None:
    """Take a customer off its route or its trip, and list it as pending."""
    links = search.work.links
    link = links[customer]
    if link.truck == FLOWN:
        _count_trip(search, customer, -1)
    else:
        _count_stop(problem, search, customer, -1)
        links[link.before].after = link.after
        links[link.after].before = link.before
    link.truck = NOWHERE
    _touch(search, customer)
    search.pending[search.state.pending] = customer
    search.state.pending += 1


@inline
def add_stop(problem: Problem, search: Search, customer: int, before: int) -> None:
    """Put a customer into a route, after the link `before`."""
    links = search.work.links
    link = links[customer]
    link.truck = links[before].truck
    link.before = before
    link.after = links[before].after
    links[before].after = customer
    links[link.after].before = customer
    _count_stop(problem, search, customer, 1)
    _touch(search, customer)
    totals = search.work.totals[0]
    totals.used = max(totals.used, link.truck + 1)


@inline
def add_trip(search: Search, customer: int) -> None:
    """Leave a customer to the drones."""
    search.work.links[customer].truck = FLOWN
    _count_trip(search, customer, 1)
    _touch(search, customer)


@helper
def keep_or_undo(search: Search, keep: bool) -> None:
    """Make `work` and `kept` equal again after a move. It takes O(the links touched + the trucks)."""
    source = search.work if keep else search.kept
    target = search.kept if keep else search.work
    for link in search.touched[: search.state.touched]:
        target.links[link] = source.links[link]
        search.is_touched[link] = False
    for truck in range(search.work.totals[0].used):
        target.trucks[truck] = source.trucks[truck]
    target.totals[0] = source.totals[0]
    search.state.touched = 0


@helper
def copy_all(source: Routes, target: Routes) -> None:
    """Make `target` equal `source`."""
    for link in range(len(source.links)):
        target.links[link] = source.links[link]
    for truck in range(len(source.trucks)):
        target.trucks[truck] = source.trucks[truck]
    target.totals[0] = source.totals[0]


@helper
def count_again(problem: Problem, search: Search) -> None:
    """Add up all the totals afresh, so that rounding errors never build up."""
    links = search.work.links
    totals = search.work.totals[0]
    for number in range(totals.used):
        truck = search.work.trucks[number]
        truck.length = truck.time = truck.load = 0.0
        here = DEPOT
        link = depot_link(problem, number)
        while True:
            link = links[link].after
            there = place_of(problem, link)
            truck.length += problem.drive_length[here, there]
            truck.time += problem.drive[here, there] + problem.nodes[there].service
            truck.load += problem.nodes[there].demand
            here = there
            if there == DEPOT:
                break
    totals.trips = 0
    totals.flying = totals.flying_cost = 0.0
    for customer in search.by_duration:
        if links[customer].truck == FLOWN:
            _count_trip(search, customer, 1)
