"""A segment of one truck's long route, cut out as a route of its own and put back.

Sorties that cross its ends are left out of it, and the stops that they pass over are locked.
"""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import Random, below
from solvers.kernels.compilation.records import Array, Record, integers, single
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem
from solvers.kernels.routes.edits import add_sortie, settle
from solvers.kernels.routes.solution import Solution, Sortie


class SegmentState(Record):
    """Where a segment was cut from."""

    first: int  # its first position in the whole route
    last: int  # its last
    customers: int  # how many it has


class Segment(NamedTuple):
    """A piece of a route."""

    solution: Solution  # the piece, as that solution's only route
    customers: Array  # only the first `state.customers`
    state: SegmentState


def new_segment(solution: Solution) -> Segment:
    """Make a segment that will be cut out into this empty solution."""
    return Segment(solution, integers(len(solution.places)), single(SegmentState))


@kernel
def cut_out(problem: Problem, whole: Solution, segment: Segment, random: Random, customers: int) -> bool:
    """Cut out a segment with about so many customers, at a random place, and settle it.

    Return False if there is nothing to search in it: it has no customer, or crossing sorties lock all its legs.
    """
    state = segment.state
    route = whole.routes[0]
    middle = below(random, route.size)
    half = max(customers * route.size // (2 * (route.size + route.flights)), 2)
    state.first = max(middle - half, 0)
    state.last = min(middle + half, route.size - 1)
    _copy_out(whole, segment)
    settle(problem, segment.solution, 0)
    piece = segment.solution.routes[0]
    return piece.locked_head + piece.locked_foot < piece.size - 1 and state.customers > 0


@inline
def _copy_out(whole: Solution, segment: Segment) -> None:
    state = segment.state
    part = segment.solution
    for customer in segment.customers[: state.customers]:  # those of the last segment
        part.places[customer].route = NOWHERE
    state.customers = 0
    part.state.used = 1
    route = part.routes[0]
    route.size = state.last - state.first + 1
    route.flights = route.locked_head = route.locked_foot = 0
    for position in range(route.size):
        node = whole.stops[0, state.first + position].node
        part.stops[0, position].node = node
        if node != DEPOT:
            _list(segment, node)
    for number in range(whole.routes[0].flights):
        sortie = whole.sorties[0, number]
        if state.first <= sortie.launch and sortie.land <= state.last:
            _copy_sortie(whole, sortie, part, sortie.launch - state.first, sortie.land - state.first)
            customer = sortie.customer
            while customer != NOWHERE:
                _list(segment, customer)
                customer = whole.places[customer].next_customer
        elif sortie.launch < state.first:
            route.locked_head = max(route.locked_head, min(sortie.land, state.last) - state.first)
        else:
            route.locked_foot = max(route.locked_foot, state.last - sortie.launch)


@inline
def _list(segment: Segment, customer: int) -> None:
    segment.customers[segment.state.customers] = customer
    segment.state.customers += 1


@kernel
def put_back(problem: Problem, old: Solution, segment: Segment, new: Solution) -> None:
    """Make `new`, which equals `old`, the route with the segment in the place that it was cut from, and settle it."""
    part = segment.solution
    piece = part.routes[0]
    first = segment.state.first
    last = segment.state.last
    growth = piece.size - (last - first + 1)
    route = new.routes[0]
    route.size = old.routes[0].size + growth
    for position in range(piece.size):
        new.stops[0, first + position].node = part.stops[0, position].node
    for position in range(first + piece.size, route.size):
        new.stops[0, position].node = old.stops[0, position - growth].node

    route.flights = 0
    for number in range(old.routes[0].flights):  # those that leave before the segment
        sortie = old.sorties[0, number]
        if sortie.launch < first:
            land = sortie.land + growth if sortie.land >= last - piece.locked_foot else sortie.land
            _copy_sortie(old, sortie, new, sortie.launch, land)
    for number in range(piece.flights):  # its own
        sortie = part.sorties[0, number]
        _copy_sortie(part, sortie, new, first + sortie.launch, first + sortie.land)
    for number in range(old.routes[0].flights):  # and the others that land after it
        sortie = old.sorties[0, number]
        if sortie.launch >= first and sortie.land > last:
            _copy_sortie(old, sortie, new, sortie.launch + growth, sortie.land + growth)
    settle(problem, new, 0)


@helper
def _copy_sortie(source: Solution, sortie: Sortie, target: Solution, launch: int, land: int) -> None:
    number = add_sortie(target, 0, launch, sortie.customer, land, sortie.tail)
    target.sorties[0, number] = sortie
    target.sorties[0, number].launch = launch
    target.sorties[0, number].land = land
    customer = sortie.customer
    while customer != NOWHERE:
        target.places[customer].next_customer = source.places[customer].next_customer
        customer = source.places[customer].next_customer
