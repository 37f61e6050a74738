"""A partial route, and the places at which a drone could meet the truck once the route is complete.

Each customer is a stop, is flown, or is undecided. An undecided customer may yet become a stop in any leg where its
detour fits. So a *place* is a stop, or an undecided customer in one such leg.
"""

from typing import NamedTuple

from solvers.exact.several_drones.ticks import Ticks
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Array, Record, Rows, integers, rows

UNDECIDED, STOP, FLOWN = range(3)  # the roles of a node


class PartialRoute(NamedTuple):
    """The stops so far, and what is decided about each node."""

    stops: Array  # with both depots, and no more entries than stops
    roles: Array  # by node


class Place(Record):
    """Where a drone could leave the truck or land on it."""

    node: int
    leg: int  # a stop belongs to the leg that starts at it
    earliest: int  # the least time in which the truck can get here
    detour: int  # what it adds to its leg; 0 for a stop
    progress: int  # how far along its leg it lies, from 0 to the leg's length


class Places(NamedTuple):
    """The places of one partial route, leg by leg."""

    listed: Rows[Place]
    of_stop: Array  # for each position in the route, the number of its stop in `listed`


def no_places(nodes: int) -> Places:
    """Make room for the places of any partial route."""
    return Places(rows(Place, nodes * nodes), integers(nodes + 1))


@inline
def detour(ticks: Ticks, stops: Array, leg: int, customer: int) -> int:
    """Give the least that a leg grows by if the truck also visits this customer in it."""
    before = stops[leg]
    after = stops[leg + 1]
    return int(ticks.shortest[before, customer] + ticks.shortest[customer, after] - ticks.shortest[before, after])


@inline
def least_driving(ticks: Ticks, stops: Array) -> int:
    """Give the least that the truck drives on any route which has these stops in this order."""
    driving = 0
    for leg in range(len(stops) - 1):
        driving += ticks.shortest[stops[leg], stops[leg + 1]]
    return driving


@inline
def least_handling(ticks: Ticks, flown: int) -> int:
    """Give the least time that the driver takes to launch and recover the drones of so many customers."""
    from_the_depot = min(flown, ticks.drones)
    return from_the_depot * ticks.depot_launch + (flown - from_the_depot) * ticks.launch + flown * ticks.recovery


@helper
def find_places(ticks: Ticks, route: PartialRoute, longest_detour: int, places: Places) -> None:
    """List each stop, and after it the undecided customers that fit into its leg."""
    stops = route.stops
    count = 0
    driven = 0
    for leg in range(len(stops)):
        places.of_stop[leg] = count
        _describe(places.listed[count], stops[leg], leg, driven, 0, 0)
        count += 1
        if leg == len(stops) - 1:
            return
        length = ticks.shortest[stops[leg], stops[leg + 1]]
        for customer in range(len(route.roles)):
            if route.roles[customer] != UNDECIDED:
                continue
            added = detour(ticks, stops, leg, customer)
            if added <= longest_detour:
                way_there = ticks.shortest[stops[leg], customer]
                progress = min(max((2 * way_there - added) // 2, 0), length)
                _describe(places.listed[count], customer, leg, driven + way_there, added, progress)
                count += 1
        driven += length


@inline
def _describe(place: Place, node: int, leg: int, earliest: int, added: int, progress: int) -> None:
    place.node = node
    place.leg = leg
    place.earliest = earliest
    place.detour = added
    place.progress = progress


@inline
def driving_between(ticks: Ticks, origin: Place, target: Place) -> int:
    """Give the least that the truck drives from one place to another in the same leg or a later one."""
    if origin.leg == target.leg:
        return int(ticks.shortest[origin.node, target.node])
    return target.earliest - origin.earliest + origin.detour
