"""The surrogate route for several drones: the truck's route alone, with every other customer flown from a stop.

No sortie is scheduled. The route lasts as long as the driver's work or the drones' share of the flying, whichever
is more. That is rough, but a move takes a fiftieth of the time, so the route's overall shape can be annealed.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import Random, below, threshold, uniform
from solvers.kernels.compilation.records import Array, Record, integers, single
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem

BUSY = 1.25  # a factor on the flying, as drones cannot fly all the time
EFFORT = 0.03  # the weight of flying that delays nothing
LAUNCHES = 0.6  # the share of the drones that can leave each stop
OUT_OF_RANGE = 20  # the weight of a unit of time that a round trip is too long


class RouteState(Record):
    """A surrogate route's totals."""

    size: int  # its stops, with the depot at both ends
    flying: float  # the sum of its round trips


class SurrogateRoute(NamedTuple):
    """The truck's stops, and what the other customers take."""

    stops: Array  # only the first `state.size`
    trips: Array  # for each node, the round trip from its nearest stop; 0 if it is a stop
    state: RouteState


class SurrogateState(Record):
    """The figures of the search."""

    temperature: float
    value: float  # of the kept route


class Surrogate(NamedTuple):
    """A search on surrogate routes."""

    kept: SurrogateRoute
    draft: SurrogateRoute  # a move changes this one
    round_trips: Array  # by stop and customer
    state: SurrogateState
    random: Random


def create(problem: Problem, stops: list[int], random: Random) -> Surrogate:
    """Start a search from this route. It takes O(nodes²)."""
    nodes = len(problem.nodes)
    kept, draft = (SurrogateRoute(integers(nodes + 2), np.zeros(nodes), single(RouteState)) for _ in range(2))
    kept.stops[: len(stops)] = stops
    kept.state.size = len(stops)
    search = Surrogate(kept, draft, np.zeros((nodes, nodes)), single(SurrogateState), random)
    _begin(problem, search)
    return search


def stops_of(search: Surrogate) -> list[int]:
    """List the stops of the present route."""
    stops: list[int] = search.kept.stops[: search.kept.state.size].tolist()
    return stops


@kernel
def _begin(problem: Problem, search: Surrogate) -> None:
    for stop in range(len(problem.nodes)):
        for customer in problem.customers:
            if stop != customer:
                flight = flights.to_one(problem, stop, customer, stop)
                overrun = max(flight.time - flights.most_aloft(problem, flight, False), 0.0)
                trip = flight.time + problem.launch + problem.recovery + OUT_OF_RANGE * problem.drones * overrun
                search.round_trips[stop, customer] = max(trip, 1e-9 * problem.leg)  # as 0 marks a stop
    for customer in problem.customers:
        _fly_from_nearest_stop(search, search.kept, customer)
    search.state.value = _value(problem, search.kept)


@kernel
def anneal(problem: Problem, search: Surrogate, moves: int) -> None:
    """Make so many moves at the state's temperature. Each takes O(nodes).

    Half the moves are 3-opt. The others drop a stop, add one near it, or do both.
    """
    state = search.state
    random = search.random
    draft = search.draft
    for _ in range(moves):
        _copy(search.kept, draft)
        kind = uniform(random)
        position = 1 + below(random, max(draft.state.size - 2, 1))
        node = draft.stops[position]
        if kind < 0.5:
            second_cut = _cut_near(problem, search, node)
            third_cut = _cut_near(problem, search, draft.stops[position - 1])
            _three_opt(draft.stops, random, position, second_cut, third_cut)
        else:
            neighbour = problem.near[node, below(random, problem.near.shape[1])]
            if kind < 0.85 and problem.nodes[node].eligible:
                _drop_stop(search, position)
            if kind > 0.65 and draft.trips[neighbour] > 0:
                _add_stop(problem, search, neighbour)
        value = _value(problem, draft)
        if value <= state.value + threshold(random, state.temperature):
            state.value = value
            _copy(draft, search.kept)


@inline
def _copy(source: SurrogateRoute, target: SurrogateRoute) -> None:
    target.state.size = source.state.size
    target.state.flying = source.state.flying
    for position in range(source.state.size):
        target.stops[position] = source.stops[position]
    for node in range(len(source.trips)):
        target.trips[node] = source.trips[node]


@inline
def _value(problem: Problem, route: SurrogateRoute) -> float:
    """Estimate the makespan. A route with too few stops for its launches pays a leg for each launch too many."""
    size = route.state.size
    flown = len(problem.customers) - (size - 2)
    flying = route.state.flying / problem.drones
    driver = flown * (problem.launch + problem.recovery)
    for position in range(1, size):
        driver += problem.drive[route.stops[position - 1], route.stops[position]]
        driver += problem.nodes[route.stops[position]].service
    too_many = max(flown - LAUNCHES * problem.drones * size, 0.0)
    return max(driver, BUSY * flying) + EFFORT * flying + problem.leg * too_many


@inline
def _fly_from_nearest_stop(search: Surrogate, route: SurrogateRoute, customer: int) -> None:
    least = math.inf
    for stop in route.stops[: route.state.size - 1]:
        least = min(least, search.round_trips[stop, customer])
    route.state.flying += least - route.trips[customer]
    route.trips[customer] = least


@inline
def _drop_stop(search: Surrogate, position: int) -> None:
    draft = search.draft
    node = draft.stops[position]
    draft.state.size -= 1
    for later in range(position, draft.state.size):
        draft.stops[later] = draft.stops[later + 1]
    for customer in range(1, len(draft.trips)):
        if draft.trips[customer] == search.round_trips[node, customer]:  # it was flown from there
            _fly_from_nearest_stop(search, draft, customer)


@inline
def _add_stop(problem: Problem, search: Surrogate, node: int) -> None:
    """Add a stop where it lengthens the route least."""
    draft = search.draft
    stops = draft.stops
    cheapest = 1
    least = math.inf
    for position in range(1, draft.state.size):
        a, b = stops[position - 1], stops[position]
        detour = problem.drive[a, node] + problem.drive[node, b] - problem.drive[a, b]
        if detour < least:
            cheapest = position
            least = detour
    for later in range(draft.state.size, cheapest, -1):
        stops[later] = stops[later - 1]
    stops[cheapest] = node
    draft.state.size += 1
    for customer in range(1, len(draft.trips)):
        trip = min(draft.trips[customer], search.round_trips[node, customer])
        draft.state.flying = draft.state.flying + trip - draft.trips[customer]
        draft.trips[customer] = trip


@inline
def _cut_near(problem: Problem, search: Surrogate, node: int) -> int:
    """Draw a position just before or after a stop that is a neighbour of this node."""
    draft = search.draft
    near = problem.near[node]
    rank = below(search.random, len(near))
    while rank > 0 and draft.trips[near[rank]] > 0:
        rank -= 1
    position = 1
    while position < draft.state.size - 1 and draft.stops[position] != near[rank]:
        position += 1
    return min(position + below(search.random, 2), draft.state.size - 1)


@helper
def _three_opt(stops: Array, random: Random, one: int, two: int, three: int) -> None:
    """Cut before three positions. The two segments change places, and either may turn round; or just one does."""
    early = min(one, two, three)
    rest = max(one, two, three)
    late = one + two + three - early - rest
    kind = below(random, 5)
    if kind > 2:
        _reverse(stops, min(one, two), max(one, two))
        return
    if kind != 1:
        _reverse(stops, early, late)
    if kind != 2:
        _reverse(stops, late, rest)
    _reverse(stops, early, rest)


@inline
def _reverse(stops: Array, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        stops[first + step], stops[end - 1 - step] = stops[end - 1 - step], stops[first + step]
