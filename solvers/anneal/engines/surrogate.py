"""The surrogate route for several drones: the truck's route alone, with every other customer flown from a stop.

No sortie is scheduled. A route is worth the driver's work and the drones' share of the flying, each at a price, as in
the ring star problem. The prices follow whichever of the two is more. That is rough, but a move takes a fiftieth of the
time, so the route's overall shape can be annealed.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import Random, below, coin, threshold, uniform
from solvers.kernels.compilation.records import Array, Record, Rows, column, integers, rows, single
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem, nearest

OUT_OF_RANGE = 20  # the weight of a unit of time that a round trip is too long
NEIGHBOURS = 48  # among which a customer's stop is looked for
THREE_OPTS = 0.4  # their share of the moves. The others drop a stop, add one, or do both
MOST_SAVED = 4  # times its own round trip, by a new stop. A dearer one is refused unseen


class Place(Record):
    """How a node is served."""

    position: int  # on the route, or NOWHERE
    base: int  # the stop that it is flown from, or itself
    trip: float  # the time of that round trip; 0 if it is a stop


class SurrogateState(Record):
    """The route's totals, and the figures of the search."""

    size: int  # its stops, with the depot at both ends
    driver: float  # the time that the driver works
    flying: float  # the sum of the round trips
    driver_price: float
    flying_price: float
    flying_rate: float  # the makespan that a unit of round trips takes
    launches: float  # how many customers a stop can serve by drone
    is_symmetric: bool  # whether the truck's times are
    temperature: float


class Surrogate(NamedTuple):
    """A search on surrogate routes."""

    stops: Array  # only the first `state.size`
    places: Rows[Place]  # by node
    near: Array  # for each node, the nearest others by drone
    trips: Array  # the round trips to it from each of those
    state: SurrogateState
    random: Random


def create(problem: Problem, stops: list[int], random: Random, busy: float) -> Surrogate:
    """Start a search from a route through all the customers. It takes O(nodes²).

    `busy` is a factor on the flying, as drones cannot fly all the time. The higher it is, the longer the truck's route.
    """
    nodes = len(problem.nodes)
    near = nearest(problem.fly, NEIGHBOURS)
    search = Surrogate(
        integers(nodes + 2), rows(Place, nodes), near, np.zeros(near.shape), single(SurrogateState), random
    )
    search.stops[: len(stops)] = stops
    search.state.size = len(stops)
    shared = math.sqrt(min(problem.drone_stops, 4))  # a sortie to several customers saves round trips
    search.state.flying_rate = busy / shared / problem.drones
    search.state.launches = 0.6 * shared * problem.drones
    search.state.is_symmetric = np.array_equal(problem.drive, problem.drive.T)
    column(search.places, "position")[:] = NOWHERE
    column(search.places, "base")[:] = np.arange(nodes)
    _begin(problem, search)
    return search


def stops_of(search: Surrogate) -> list[int]:
    """List the stops of the present route."""
    stops: list[int] = search.stops[: search.state.size].tolist()
    return stops


def farthest_first(search: Surrogate) -> Array:
    """List the customers that are flown to, by their round trips."""
    trips = column(search.places, "trip")
    return np.argsort(-trips, kind="stable")[: np.count_nonzero(trips)]


def estimate(search: Surrogate) -> float:
    """Estimate the makespan."""
    return max(search.state.driver, search.state.flying_rate * search.state.flying)


@kernel
def _begin(problem: Problem, search: Surrogate) -> None:
    for customer in problem.customers:
        for rank in range(search.near.shape[1]):
            stop = search.near[customer, rank]
            flight = flights.to_one(problem, stop, customer, stop)
            overrun = max(flight.time - flights.most_aloft(problem, flight, False), 0.0)
            trip = flight.time + problem.launch + problem.recovery + OUT_OF_RANGE * problem.drones * overrun
            search.trips[customer, rank] = max(trip, 1e-9 * problem.leg)  # as 0 marks a stop
    _renumber(search, 0, search.state.size - 1)
    for position in range(1, search.state.size):
        node = search.stops[position]
        search.state.driver += problem.drive[search.stops[position - 1], node] + problem.nodes[node].service


@kernel
def anneal(problem: Problem, search: Surrogate, moves: int) -> None:
    """Make so many moves at the state's temperature."""
    state = search.state
    random = search.random
    for move in range(moves):
        if move % 64 == 0:
            _set_prices(problem, state)
        allowed = threshold(random, state.temperature)
        node = problem.customers[below(random, len(problem.customers))]
        if uniform(random) < THREE_OPTS:
            _try_three_opt(problem, search, search.places[node].base, allowed)
        elif search.places[node].trip == 0:
            _try_exchange(problem, search, node, NOWHERE, allowed)
        else:
            _try_exchange(problem, search, search.places[node].base if coin(random) else DEPOT, node, allowed)


@inline
def _set_prices(problem: Problem, state: SurrogateState) -> None:
    """The two add up to the price of a unit of makespan. Nearly all of it falls on whichever is done later."""
    rate = state.flying_rate
    ratio = (rate * state.flying + problem.leg) / (state.driver + problem.leg)
    weight = ratio * ratio * ratio
    state.driver_price = 1 / (1 + weight)
    state.flying_price = rate * weight / (1 + weight)


@inline
def _try_exchange(problem: Problem, search: Surrogate, old: int, new: int, allowed: float) -> None:
    """Try to drop the stop `old` and to add the stop `new`. The depot is never dropped, and NOWHERE not added."""
    state = search.state
    stops = search.stops
    if old != DEPOT and not problem.nodes[old].eligible:
        return
    gap = search.places[old].position if old != DEPOT else NOWHERE
    driver = 0.0
    size = state.size
    handling = problem.launch + problem.recovery
    if old != DEPOT:
        driver -= _detour(problem, stops[gap - 1], old, stops[gap + 1]) - handling
        size -= 1
    before = NOWHERE
    if new != NOWHERE:
        before, detour = _cheapest_place(problem, search, new, gap)
        driver += detour - handling
        size += 1
    too_many = _too_many(problem, state, size) - _too_many(problem, state, state.size)
    change = state.driver_price * driver + problem.leg * too_many
    if new != NOWHERE and change - state.flying_price * search.places[new].trip * MOST_SAVED > allowed:
        return
    flying = _fly_again(search, old, new, False)
    if change + state.flying_price * flying > allowed:
        return
    state.flying += _fly_again(search, old, new, True)
    state.driver += driver
    if new != NOWHERE:
        for later in range(state.size, before + 1, -1):
            stops[later] = stops[later - 1]
        stops[before + 1] = new
        gap += gap > before
    if old != DEPOT:
        search.places[old].position = NOWHERE
        for later in range(gap, size):
            stops[later] = stops[later + 1]
    state.size = size
    _renumber(search, 1, size - 1)


@inline
def _detour(problem: Problem, before: int, node: int, after: int) -> float:
    way = problem.drive[before, node] + problem.drive[node, after] - problem.drive[before, after]
    return float(way + problem.nodes[node].service)


@inline
def _too_many(problem: Problem, state: SurrogateState, size: int) -> float:
    """Count the launches for which a route of this size has too few stops."""
    flown = len(problem.customers) - (size - 2)
    return max(flown - state.launches * size, 0.0)


@inline
def _cheapest_place(problem: Problem, search: Surrogate, node: int, gap: int) -> tuple[int, float]:
    """Find the position near its base after which a node adds least, if the stop at `gap` is dropped."""
    stops = search.stops
    base = search.places[search.places[node].base].position
    cheapest = 0
    least = math.inf
    for step in range(-2, 2):
        position = (base + step + 2 * (search.state.size - 1)) % (search.state.size - 1)
        if position != gap:
            detour = _detour(problem, stops[position], node, stops[position + 1 + (position + 1 == gap)])
            if detour < least:
                cheapest = position
                least = detour
    return cheapest, least


@helper
def _fly_again(search: Surrogate, old: int, new: int, is_final: bool) -> float:
    """Say what an exchange adds to the flying, among the customers near it. If it `is_final`, also make the change."""
    places = search.places
    added = 0.0
    if old != DEPOT:
        added += _fly_from_nearest_stop(search, old, old, new, is_final)
    if new != NOWHERE:
        added -= places[new].trip
        for rank in range(search.near.shape[1]):
            customer = search.near[new, rank]
            place = places[customer]
            trip = search.trips[new, rank]  # that way round, which is about the same
            if trip < place.trip and (place.base != old or old == DEPOT) and customer != old:
                added += trip - place.trip
                if is_final:
                    place.trip = trip
                    place.base = new
        if is_final:
            places[new].trip = 0.0
            places[new].base = new
    if old != DEPOT:
        for rank in range(len(places) if is_final else search.near.shape[1]):
            customer = rank if is_final else search.near[old, rank]
            if places[customer].base == old and customer != new and customer != old:
                added += _fly_from_nearest_stop(search, customer, old, new, is_final)
    return added


@inline
def _fly_from_nearest_stop(search: Surrogate, customer: int, old: int, new: int, is_final: bool) -> float:
    """Say how much longer a customer's trip then is. If no stop is near, it is far longer."""
    place = search.places[customer]
    base = DEPOT  # or, for want of a near stop, at a price that deters
    trip = 3 * search.trips[customer, search.near.shape[1] - 1]
    for rank in range(search.near.shape[1]):
        other = search.near[customer, rank]
        if other == new or (search.places[other].position != NOWHERE and other != old):
            base = other
            trip = search.trips[customer, rank]
            break
    longer = trip - place.trip
    if is_final:
        place.trip = trip
        place.base = base
    return float(longer)


@inline
def _renumber(search: Surrogate, first: int, end: int) -> None:
    for position in range(first, end):
        search.places[search.stops[position]].position = position


@inline
def _try_three_opt(problem: Problem, search: Surrogate, node: int, allowed: float) -> None:
    """Cut at a stop, and twice near it. Two segments change places, and either may turn round; or one only turns."""
    stops = search.stops
    random = search.random
    one = _cut_at(search, node)
    two = _cut_near(search, stops[one])
    three = min(one + 1 + below(random, 3), search.state.size - 1)
    if coin(random):
        three = _cut_near(search, stops[one - 1])
    early = min(one, two, three)
    rest = max(one, two, three)
    late = one + two + three - early - rest
    kind = below(random, 5)
    if kind > 2 or early == late or late == rest:
        early = min(one, two)
        late = rest = max(one, two)
        kind = 1
    if early == late:
        return
    here = stops[early - 1]
    longer = -problem.drive[here, stops[early]] - problem.drive[stops[rest - 1], stops[rest]]
    if late < rest:
        added, here = _drive_through(problem, search, here, late, rest, kind == 2)
        longer += added - problem.drive[stops[late - 1], stops[late]]
    added, here = _drive_through(problem, search, here, early, late, kind == 1)
    longer += added + problem.drive[here, stops[rest]]
    if search.state.driver_price * longer <= allowed:
        search.state.driver += longer
        if kind != 1:
            _reverse(stops, early, late)
        if kind != 2:
            _reverse(stops, late, rest)
        _reverse(stops, early, rest)
        _renumber(search, early, rest)


@inline
def _drive_through(
    problem: Problem, search: Surrogate, here: int, first: int, end: int, turns: bool
) -> tuple[float, int]:
    """Return the time to get into a segment, with what turning it round adds; and the node at which it is left."""
    stops = search.stops
    if not turns:
        return problem.drive[here, stops[first]], stops[end - 1]
    time = problem.drive[here, stops[end - 1]]
    if not search.state.is_symmetric:
        for position in range(first + 1, end):
            a, b = stops[position - 1], stops[position]
            time += problem.drive[b, a] - problem.drive[a, b]
    return time, stops[first]


@inline
def _cut_at(search: Surrogate, stop: int) -> int:
    """Draw the position of a stop, or the next."""
    position = search.places[stop].position + below(search.random, 2)
    return position if position > 0 else search.state.size - 1


@inline
def _cut_near(search: Surrogate, node: int) -> int:
    """Draw a cut at the stop that serves a neighbour of this node."""
    return _cut_at(search, search.places[search.near[node, below(search.random, search.near.shape[1])]].base)


@inline
def _reverse(stops: Array, first: int, end: int) -> None:
    for step in range((end - first) // 2):
        stops[first + step], stops[end - 1 - step] = stops[end - 1 - step], stops[first + step]
