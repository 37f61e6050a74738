"""The outline of a plan for several drones: the truck's route alone, with every other customer flown from a stop.

No sortie is scheduled. The route lasts as long as the driver's work or the drones' share of the flying, whichever
is more. That is rough, but a move takes a fiftieth of the time, so the route's overall shape can be annealed.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import below, threshold, uniform
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import record

SIZES = record("size", "flying")
STATE = record(real="temperature value")
BUSY = 1.25  # drones cannot fly all the time
EFFORT = 0.03  # the weight of flying that delays nothing
LAUNCHES = 0.6  # the share of the drones that can leave each stop
OUT_OF_RANGE = 20  # the weight of a unit of time that a round trip is too long


class Sketch(NamedTuple):
    """`stops[: size]` has the depot at both ends. `trips` has each node's round trip, which is 0 for a stop."""

    stops: Array
    trips: Array
    sizes: Array


class Outline(NamedTuple):
    """`round_trips` is by stop and customer."""

    kept: Sketch
    draft: Sketch
    round_trips: Array
    state: Array
    random: Array


def create(problem: Problem, stops: list[int], random: Array) -> Outline:
    """The outline of this route. O(nodes²)."""
    nodes = len(problem.nodes)
    kept, draft = (Sketch(np.zeros(nodes + 2, np.int64), np.zeros(nodes), np.zeros(1, SIZES)) for _ in range(2))
    kept.stops[: len(stops)], kept.sizes["size"] = stops, len(stops)
    outline = Outline(kept, draft, np.zeros((nodes, nodes)), np.zeros(1, STATE), random)
    _begin(problem, outline)
    return outline


@kernel
def _begin(problem: Problem, outline: Outline) -> None:
    for stop in range(len(problem.nodes)):
        for customer in problem.customers:
            flight = flights.to_one(problem, stop, customer, stop)
            over = max(flight.time - flights.most_aloft(problem, flight, False), 0.0)
            trip = flight.time + problem.launch + problem.recovery + OUT_OF_RANGE * problem.drones * over
            outline.round_trips[stop, customer] = 0.0 if stop == customer else max(trip, 1e-9 * problem.leg)
    for customer in problem.customers:
        _cover(outline, outline.kept, customer)
    outline.state[0].value = _value(problem, outline.kept)


@kernel
def anneal(problem: Problem, outline: Outline, moves: int) -> None:
    """A move costs O(nodes)."""
    state, random, draft = outline.state[0], outline.random, outline.draft
    for _ in range(moves):
        _copy(outline.kept, draft)
        kind, position = uniform(random), 1 + below(random, max(draft.sizes[0].size - 2, 1))
        node = draft.stops[position]
        if kind < 0.5:
            second = _position_near(problem, outline, node)
            _reorder(draft, random, position, second, _position_near(problem, outline, draft.stops[position - 1]))
        else:
            other = problem.near[node, below(random, problem.near.shape[1])]
            if kind < 0.85 and problem.nodes[node].eligible:
                _drop(outline, position)
            if kind > 0.65 and draft.trips[other] > 0:
                _add(problem, outline, other)
        value = _value(problem, draft)
        if value <= state.value + threshold(random, state.temperature):
            state.value = value
            _copy(draft, outline.kept)


@inline
def _copy(source: Sketch, target: Sketch) -> None:
    target.sizes[0] = source.sizes[0]
    for position in range(source.sizes[0].size):
        target.stops[position] = source.stops[position]
    for node in range(len(source.trips)):
        target.trips[node] = source.trips[node]


@inline
def _value(problem: Problem, sketch: Sketch) -> float:
    size, flying = sketch.sizes[0].size, sketch.sizes[0].flying / problem.drones
    flown = len(problem.customers) - (size - 2)
    driver = flown * (problem.launch + problem.recovery)
    for position in range(1, size):
        driver += problem.drive[sketch.stops[position - 1], sketch.stops[position]]
        driver += problem.nodes[sketch.stops[position]].service
    crowded = max(flown - LAUNCHES * problem.drones * size, 0.0)
    return float(max(driver, BUSY * flying) + EFFORT * flying + problem.leg * crowded)


@inline
def _cover(outline: Outline, sketch: Sketch, customer: int) -> None:
    least = math.inf
    for stop in sketch.stops[: sketch.sizes[0].size - 1]:
        least = min(least, outline.round_trips[stop, customer])
    sketch.sizes[0].flying += least - sketch.trips[customer]
    sketch.trips[customer] = least


@inline
def _drop(outline: Outline, position: int) -> None:
    draft, node = outline.draft, outline.draft.stops[position]
    draft.sizes[0].size -= 1
    for later in range(position, draft.sizes[0].size):
        draft.stops[later] = draft.stops[later + 1]
    for customer in range(1, len(draft.trips)):
        if draft.trips[customer] == outline.round_trips[node, customer]:
            _cover(outline, draft, customer)


@inline
def _add(problem: Problem, outline: Outline, node: int) -> None:
    """Where it lengthens the route least."""
    draft, least, place = outline.draft, math.inf, 1
    stops, sizes = draft.stops, draft.sizes[0]
    for position in range(1, sizes.size):
        a, b = stops[position - 1], stops[position]
        detour = problem.drive[a, node] + problem.drive[node, b] - problem.drive[a, b]
        if detour < least:
            least, place = detour, position
    for later in range(sizes.size, place, -1):
        stops[later] = stops[later - 1]
    stops[place], sizes.size = node, sizes.size + 1
    for customer in range(1, len(draft.trips)):
        trip = min(draft.trips[customer], outline.round_trips[node, customer])
        sizes.flying, draft.trips[customer] = sizes.flying + trip - draft.trips[customer], trip


@inline
def _position_near(problem: Problem, outline: Outline, node: int) -> int:
    """Just before or after a stop that is a neighbour of this node."""
    draft, near = outline.draft, problem.near[node]
    rank = below(outline.random, len(near))
    while rank and draft.trips[near[rank]] > 0:
        rank -= 1
    position = 1
    while position < draft.sizes[0].size - 1 and draft.stops[position] != near[rank]:
        position += 1
    return min(position + below(outline.random, 2), draft.sizes[0].size - 1)


@helper
def _reorder(sketch: Sketch, random: Array, one: int, two: int, three: int) -> None:
    """Cut before three positions. The two stretches change places, and either may turn round; or just one does."""
    a, c = min(one, two, three), max(one, two, three)
    b, kind = one + two + three - a - c, below(random, 5)
    if kind > 2:
        _reverse(sketch.stops, min(one, two), max(one, two))
        return
    if kind != 1:
        _reverse(sketch.stops, a, b)
    if kind != 2:
        _reverse(sketch.stops, b, c)
    _reverse(sketch.stops, a, c)


@inline
def _reverse(stops: Array, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        stops[first + step], stops[end - 1 - step] = stops[end - 1 - step], stops[first + step]
