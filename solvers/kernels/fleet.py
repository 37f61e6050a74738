"""A plan as the kernels hold it, and its conversion to and from the model's `Plan`.

A route's sorties are sorted by launch position. They name no drone: at a stop they take, in list order,
the drones aboard and then those that land, as they land.
"""

from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route, Sortie
from solvers.kernels.jit import Array, helper, kernel
from solvers.kernels.problem import Problem

NOWHERE = -1


def record(whole: str = "", real: str = "") -> np.dtype[np.void]:
    """A structured type from the names of its integer and its floating-point fields."""
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


ROUTE = record(
    "size flights grounded"  # stops; sorties; launches for which there was no drone
    " head foot changed",  # stops after the first and before the last that no move may touch; needs copying
    "duration cost load excess",
)
STOP = record(
    "node serves airborne landing",  # airborne: on the leg from here; landing: the first sortie to land here
    "arrive served depart spare"  # spare: when a drone that no sortie here needs is ready to launch
    " after_arrival after_departure"  # the longest way from then to the route's end
    " squeezed rival"  # the duration with one drone fewer here; the tail of the launch that would lose its drone
    " deadline slack",  # the latest arrival that keeps all windows; the delay that endurance allows on the leg
)
SORTIE = record(
    "customer launch land queued follows",  # queued: the next to land at its stop; follows: whose drone it reuses
    "start take_off served arrive end tail onward",  # tail: the longest way from take-off; onward: its relaunch's
)
PLACE = record("route position stamp")  # position: of the stop, or of the launch for a drone's customer


class Fleet(NamedTuple):
    """`routes[used[0]:]` are all empty. `places` has an entry for each node."""

    routes: Array
    stops: Array
    sorties: Array
    places: Array
    used: Array
    clock: Array  # counts the schedules made, to tell a first visit without clearing anything


def empty(problem: Problem, trucks: int | None = None, room: int | None = None) -> Fleet:
    """Room for any plan, or for so many trucks and stops. Rows that are never touched take no memory."""
    nodes, trucks = len(problem.nodes), trucks or problem.trucks
    room = room or (3 * nodes if problem.revisits else nodes) + 4
    fleet = Fleet(
        np.zeros(trucks, ROUTE),
        np.zeros((trucks, room), STOP),
        np.zeros((trucks, nodes), SORTIE),
        np.zeros(nodes, PLACE),
        np.zeros(1, np.int64),
        np.zeros(1, np.int64),
    )
    fleet.routes["size"] = 2
    fleet.places["route"] = NOWHERE
    return fleet


def from_plan(problem: Problem, plan: Plan) -> Fleet:
    """The plan's stops and sorties, not yet scheduled."""
    fleet = empty(problem)
    routes = [route for route in plan.routes if route.used]
    for index, route in enumerate(routes):
        fleet.routes["size"][index], fleet.routes["flights"][index] = len(route.stops), len(route.sorties)
        fleet.stops["node"][index, : len(route.stops)] = route.stops
        rows = sorted((sortie.launch, sortie.land, sortie.customers[0]) for sortie in route.sorties)
        for name, column in zip(("launch", "land", "customer"), zip(*rows, strict=True), strict=False):
            fleet.sorties[name][index, : len(rows)] = column
    fleet.used[0] = len(routes)
    return fleet


def to_plan(fleet: Fleet) -> Plan:
    """Names the drones of a scheduled fleet."""
    routes = []
    for index in range(fleet.used[0]):
        stops = fleet.stops["node"][index, : fleet.routes["size"][index]].tolist()
        rows = fleet.sorties[index, : fleet.routes["flights"][index]]
        sorties: list[Sortie] = []
        landed: list[int] = []  # for each drone, the position where it last landed
        for customer, launch, land, follows in rows[["customer", "launch", "land", "follows"]].tolist():
            if follows != NOWHERE:
                drone = sorties[follows].drone
            else:
                drone = next((each for each, position in enumerate(landed) if position < launch), len(landed))
            landed[drone : drone + 1] = [land]
            sorties.append(Sortie(drone, launch, (customer,), land))
        routes.append(Route(tuple(stops), tuple(sorties)))
    return Plan(tuple(route for route in routes if route.used))


@helper
def copy_route(source: Fleet, target: Fleet, index: int) -> None:
    """O(the route's length)."""
    target.routes[index] = source.routes[index]
    for position in range(source.routes[index].size):
        target.stops[index, position] = source.stops[index, position]
        place = target.places[source.stops[index, position].node]
        place.route, place.position = index, position
    for number in range(source.routes[index].flights):
        sortie = source.sorties[index, number]
        target.sorties[index, number] = sortie
        place = target.places[sortie.customer]
        place.route, place.position = index, sortie.launch


@kernel
def copy_all(source: Fleet, target: Fleet) -> None:
    for index in range(max(source.used[0], target.used[0])):
        source.routes[index].changed = 0
        copy_route(source, target, index)
    target.used[0] = source.used[0]


@helper
def copy_changed(work: Fleet, other: Fleet, keep: bool) -> None:
    """Make the two equal again: keep the routes that changed in `work`, or take them back."""
    for index in range(max(work.used[0], other.used[0])):
        if work.routes[index].changed:
            work.routes[index].changed = 0
            if keep:
                copy_route(work, other, index)
            else:
                copy_route(other, work, index)
    work.used[0] = other.used[0] = work.used[0] if keep else other.used[0]
