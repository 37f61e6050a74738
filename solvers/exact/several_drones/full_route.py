"""A full route and the sorties that are possible on it, in terms of delays.

A *delay* is the clock less the pure driving up to that point. The route's *slack* is the limit less all its driving,
so a plan keeps the limit if the truck's last delay is within the slack. A sortie's *excess* is by how much its flight
outlasts the driving between its ends, or 0. A drone that leaves with one delay lands with that delay plus the excess,
and the truck leaves each stop with the greatest delay so far.
"""

from typing import NamedTuple

from solvers.exact.several_drones.ticks import Ticks
from solvers.kernels.compilation.jit import inline, kernel
from solvers.kernels.compilation.records import Array, Record, Rows, integers, rows, single

LEVELS = 64  # the tables in `earnings` round a delay down to one of so many levels


class Sortie(Record):
    """One way to serve a customer."""

    customer: int  # its number in the route's `flown`
    launch: int  # a position in the route
    land: int
    excess: int


class RouteState(Record):
    """The figures of a full route."""

    size: int  # its stops, with both depots
    flown: int  # the other customers
    sorties: int  # in `all_sorties`
    slack: int
    bits_dropped: int  # from the end of a delay, to give its level


class FullRoute(NamedTuple):
    """A route, and the sorties that a best plan on it may need."""

    stops: Array
    driven: Array  # for each position, the driving up to it
    flown: Array  # the customers that are not stops
    all_sorties: Rows[Sortie]  # in the order of their launches
    sorties: Rows[Sortie]  # those of them that fit into the present box
    first_sortie: Array  # for each position, where the latter that leave there start
    state: RouteState


class Box(NamedTuple):
    """For each position, an interval that holds the truck's delay when it leaves. Neither end falls along the route."""

    low: Array
    high: Array


def create(nodes: int) -> FullRoute:
    """Make room for any route."""
    most_sorties = nodes**3 // 8  # stops² / 2 × flown is at most 2 / 27 of nodes³
    return FullRoute(
        stops=integers(nodes),
        driven=integers(nodes),
        flown=integers(nodes),
        all_sorties=rows(Sortie, most_sorties),
        sorties=rows(Sortie, most_sorties),
        first_sortie=integers(nodes + 1),
        state=single(RouteState),
    )


def whole_box(route: FullRoute) -> Box:
    """Make the box that holds every plan on the route."""
    return Box(integers(route.state.size), integers(route.state.size, route.state.slack))


@inline
def least_delay_on_arrival(box: Box, position: int) -> int:
    """Give the least delay with which the truck reaches a stop. No drone can leave there with less."""
    return int(box.low[position - 1]) if position > 0 else 0


@kernel
def load(ticks: Ticks, stops: Array, limit: int, route: FullRoute) -> bool:
    """Take these stops for the route, and list its sorties. Return False if the driving alone is over the limit."""
    state = route.state
    state.size = len(stops)
    for position in range(len(stops)):
        route.stops[position] = stops[position]
        if position > 0:
            route.driven[position] = route.driven[position - 1] + ticks.drive[stops[position - 1], stops[position]]
    state.slack = limit - route.driven[state.size - 1]
    if state.slack < 0:
        return False
    state.bits_dropped = 0
    while state.slack >> state.bits_dropped >= LEVELS:
        state.bits_dropped += 1
    _find_flown(route, len(ticks.drive))
    count = 0
    for launch in range(state.size):
        for customer in range(state.flown):
            count = _list_sorties(ticks, route, launch, customer, count)
    state.sorties = count
    return True


@kernel
def select_sorties(route: FullRoute, box: Box) -> None:
    """Keep the sorties that fit into a box."""
    count = 0
    number = 0
    for launch in range(route.state.size):
        route.first_sortie[launch] = count
        least_delay = least_delay_on_arrival(box, launch)
        while number < route.state.sorties and route.all_sorties[number].launch == launch:
            sortie = route.all_sorties[number]
            if least_delay + sortie.excess <= box.high[sortie.land]:
                route.sorties[count] = sortie
                count += 1
            number += 1
    route.first_sortie[route.state.size] = count


@inline
def _find_flown(route: FullRoute, nodes: int) -> None:
    on_the_route = 0
    for position in range(route.state.size):
        on_the_route |= 1 << route.stops[position]
    route.state.flown = 0
    for customer in range(1, nodes - 1):
        if not on_the_route & (1 << customer):
            route.flown[route.state.flown] = customer
            route.state.flown += 1


@inline
def _list_sorties(ticks: Ticks, route: FullRoute, launch: int, customer: int, count: int) -> int:
    """Add the sorties from one stop to one customer to the `count` in the list, and return the new count.

    A sortie is *dominated*, and left out, if it spans another to the same customer that has no excess. Its drone can
    fly that one instead and ride for the rest of the way, and nobody is later for it.
    """
    for land in range(launch + 1, route.state.size):
        if route.driven[land] - route.driven[launch] > ticks.longest_span:
            break
        if land > launch + 1 and _excess(ticks, route, launch + 1, customer, land) == 0:
            break
        excess = _excess(ticks, route, launch, customer, land)
        if excess <= route.state.slack:
            sortie = route.all_sorties[count]
            sortie.customer = customer
            sortie.launch = launch
            sortie.land = land
            sortie.excess = excess
            count += 1
        if excess == 0:
            break
    return count


@inline
def _excess(ticks: Ticks, route: FullRoute, launch: int, customer: int, land: int) -> int:
    flight = ticks.flight[route.flown[customer], route.stops[launch], route.stops[land]]
    return int(max(flight - (route.driven[land] - route.driven[launch]), 0))
