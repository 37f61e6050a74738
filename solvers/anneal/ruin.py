"""The ways in which a move of `rebuild` unsettles a fleet before its customers are put back."""

from solvers.kernels.compilation.jit import Array, Record, helper, inline
from solvers.kernels.compilation.random import below, uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import (
    STALE,
    Pending,
    add_stop,
    drop_delivery,
    drop_sortie,
    drop_stop,
    release,
    remove,
    sortie_of,
)
from solvers.kernels.routes.insertion import empty_route
from solvers.kernels.routes.solution import NOWHERE, Fleet
from solvers.kernels.routes.violations import is_anchor, may_fly


@helper
def remove_near(
    problem: Problem, fleet: Fleet, pending: Pending, random: Array, seed: int, count: int, spare: float
) -> None:
    """Some of the seed's neighbours, until `count` are out. A truck stop is spared with chance `spare`."""
    for other in problem.near[seed]:
        if pending.size[0] >= count:
            return
        place = fleet.places[other]
        if other == 0 or problem.nodes[other].site or place.route == NOWHERE:
            continue
        if uniform(random) < (spare if sortie_of(fleet, place.route, other) == NOWHERE else 0.25):
            continue
        remove(problem, fleet, pending, other, below(random, 3) - 1)


@helper
def remove_overhead(fleet: Fleet, pending: Pending, random: Array, index: int, position: int, count: int) -> None:
    """Some of the sorties that leave, land or pass at a stop: they compete for drones, however far apart."""
    flights = fleet.routes[index].flights
    first = below(random, flights) if flights else 0
    for step in range(flights):
        if pending.size[0] >= count:
            return
        number = (first + step) % fleet.routes[index].flights
        sortie = fleet.sorties[index, number]
        if sortie.launch <= position <= sortie.land and uniform(random) < 0.6:
            drop_sortie(fleet, pending, index, number)
            if fleet.routes[index].flights == 0:
                return


@inline
def _movable(fleet: Fleet, index: int, position: int) -> bool:
    route = fleet.routes[index]
    return bool(route.head < position < route.size - 1 - route.foot)


@helper
def take_over(problem: Problem, fleet: Fleet, pending: Pending, random: Array, seed: int) -> None:
    """A drone's customer becomes the stop near it, with that stop's launches and landings."""
    index = fleet.places[seed].route
    number = sortie_of(fleet, index, seed)
    if number == NOWHERE:
        return
    for other in problem.near[seed]:
        position = fleet.places[other].position
        if fleet.places[other].route != index or not _movable(fleet, index, position):
            continue
        if fleet.stops[index, position].node == other and uniform(random) < 0.7:
            drop_delivery(fleet, pending, index, number, seed)
            pending.size[0] -= 1
            fleet.stops[index, position].node, fleet.places[seed].route = seed, index
            if not problem.nodes[other].site:
                release(fleet, pending, other)
            return


@helper
def reverse(problem: Problem, fleet: Fleet, pending: Pending, index: int, first: int, last: int) -> None:
    """Drive a stretch of stops backwards. Sorties within it turn round; those half in it are dropped."""
    route, stops = fleet.routes[index], fleet.stops[index]
    if not (first < last and _movable(fleet, index, first) and _movable(fleet, index, last)):
        return
    for step in range((last - first + 1) // 2):
        a, b = stops[first + step], stops[last - step]
        a.node, b.node = b.node, a.node
    route.changed = STALE
    for number in range(route.flights - 1, -1, -1):
        sortie = fleet.sorties[index, number]
        leaves_inside, lands_inside = first <= sortie.launch <= last, first <= sortie.land <= last
        if leaves_inside and lands_inside:
            sortie.launch, sortie.land = first + last - sortie.land, first + last - sortie.launch
            _turn_round(fleet, sortie)
        elif leaves_inside or lands_inside or not may_fly(problem, fleet, index, sortie.launch, sortie.land):
            drop_sortie(fleet, pending, index, number)


@inline
def _turn_round(fleet: Fleet, sortie: Record) -> None:
    behind, customer = NOWHERE, sortie.customer
    while customer != NOWHERE:
        place = fleet.places[customer]
        behind, customer, place.onward = customer, place.onward, behind
    sortie.customer = behind


@helper
def open_route(problem: Problem, fleet: Fleet, pending: Pending, seed: int) -> None:
    """Give a customer a truck of its own, which cheapest insertion would seldom do."""
    index = empty_route(problem, fleet)
    for slot in range(pending.size[0] if index != NOWHERE else 0):
        if pending.customers[slot] == seed:
            pending.size[0] -= 1
            pending.customers[slot] = pending.customers[pending.size[0]]
            add_stop(fleet, index, 0, seed)
            return


@helper
def add_meeting(problem: Problem, fleet: Fleet, random: Array, seed: int, index: int, position: int) -> None:
    """Add a stop that serves nobody, for drones to use: a site near the seed, or a stop once more."""
    route, stops = fleet.routes[index], fleet.stops[index]
    if problem.revisits and _is_full(problem, fleet, index):
        return
    after = min(max(position + below(random, 4) - 2, 0), route.size - 2)
    node = NOWHERE
    if problem.revisits and (not problem.sites or uniform(random) < 0.5):
        anywhere = uniform(random) < 0.3
        again = below(random, route.size) if anywhere else after - 1 + 3 * below(random, 2)  # or the next but one
        node = stops[min(max(again, 0), route.size - 1)].node
    else:
        for other in problem.near[seed]:
            if problem.nodes[other].site and uniform(random) < 0.6:
                node = other
                break
        for each in range(0 if problem.revisits else route.size):
            if stops[each].node == node:
                return
    if node != NOWHERE:
        add_stop(fleet, index, after, node)


@inline
def _serves_nobody(problem: Problem, fleet: Fleet, index: int, position: int) -> bool:
    """Whether the stop is a site, or at a node where the route also stops at another position."""
    node = fleet.stops[index, position].node
    for other in range(fleet.routes[index].size):
        if other != position and fleet.stops[index, other].node == node:
            return True
    return bool(problem.nodes[node].site)


@helper
def stand_in(problem: Problem, fleet: Fleet, pending: Pending, random: Array, seed: int) -> None:
    """The truck goes to a near stop once more instead of to the seed, with the seed's launches and landings."""
    index, position = fleet.places[seed].route, fleet.places[seed].position
    stops = fleet.stops[index]
    if (
        stops[position].node != seed
        or _serves_nobody(problem, fleet, index, position)
        or _is_full(problem, fleet, index)
    ):
        return
    for other in problem.near[seed]:
        place = fleet.places[other]
        is_a_stop = other != 0 and place.route == index and stops[place.position].node == other
        if is_a_stop and other != stops[position - 1].node and other != stops[position + 1].node and below(random, 2):
            stops[position].node, fleet.routes[index].changed = other, STALE
            release(fleet, pending, seed)
            return


@inline
def _is_full(problem: Problem, fleet: Fleet, index: int) -> bool:
    """Whether one more revisit might leave no room for the customers."""
    return bool(fleet.routes[index].size >= len(fleet.stops[index]) - len(problem.customers) - 1)


@helper
def drop_meeting(problem: Problem, fleet: Fleet, pending: Pending, random: Array, index: int, near: int) -> None:
    """Perhaps drop one stop that serves nobody, within two positions of `near`."""
    for position in range(max(near - 2, 1), min(near + 3, fleet.routes[index].size - 1)):
        if uniform(random) < 0.5 and _serves_nobody(problem, fleet, index, position):
            drop_stop(problem, fleet, pending, index, position, below(random, 3) - 1)
            return


@helper
def drop_idle_meeting(problem: Problem, fleet: Fleet, pending: Pending, index: int) -> bool:
    """In a settled route, drop one stop that neither serves nor meets a drone. Returns whether there was one."""
    for position in range(fleet.routes[index].size - 2, 0, -1):
        stop = fleet.stops[index, position]
        suspect = not stop.serves or problem.nodes[stop.node].site or fleet.places[stop.node].position != position
        if suspect and not is_anchor(fleet, index, position):
            drop_stop(problem, fleet, pending, index, position, 0)
            return True
    return False
