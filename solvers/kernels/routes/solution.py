"""A plan as the kernels hold it, and its conversion to and from the model's `Plan`.

A route's sorties are sorted by launch position. They name no drone: at a stop they take, in list order,
the drones aboard and then those that land, as they land. A free driver has a turn for each task instead.
A sortie holds its first customer, and each customer's place links to the next.
"""

from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route, Sortie
from solvers.kernels.compilation.jit import Array, helper, kernel
from solvers.kernels.problem.flat import Problem

NOWHERE = -1


def record(whole: str = "", real: str = "") -> np.dtype[np.void]:
    """A structured type from the names of its integer and its floating-point fields."""
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


ROUTE = record(
    "size flights grounded"  # stops; sorties; launches for which there was no drone
    " head foot changed",  # stops after the first and before the last that no move may touch; needs copying
    "duration cost load excess flown",
)
STOP = record(
    "node serves airborne landing turn",  # airborne: on the leg from here; landing: the first sortie to land here
    "arrive served depart spare"  # spare: when a drone that no sortie here needs is ready to launch
    " after_arrival after_departure"  # the longest way from then to the route's end
    " squeezed rival"  # the duration with one drone fewer here; the tail of the launch that would lose its drone
    " deadline slack",  # the latest arrival that keeps all windows; the delay that endurance allows on the leg
)
SORTIE = record(
    "customer launch land queued follows"  # queued: the next to land at its stop; follows: whose drone it reuses
    " launch_turn recovery_turn",
    "start take_off served arrive end tail onward"  # tail: the longest way from take-off; onward: its relaunch's
    " time most late"  # of its flight, as `flights` defines them
    " launch_bias recovery_bias",  # how much later than usual a free driver comes to each
)
PLACE = record("route position stamp onward")  # position: of the stop, or of the launch for a drone's customer

TASK = record("kind number position", "not_before idled")  # number: of the sortie; idled: by the driver so far
SERVE, LAUNCH, RECOVER = range(3)


class Fleet(NamedTuple):
    """`routes[used[0]:]` are all empty. `places` has an entry for each node."""

    routes: Array
    stops: Array
    sorties: Array
    places: Array
    used: Array
    clock: Array  # counts the schedules made, to tell a first visit without clearing anything
    tasks: Array  # scratch, for a free driver; otherwise empty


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
        np.zeros((room + 2 * nodes) * problem.free_driver, TASK),
    )
    fleet.routes["size"] = 2
    fleet.places["route"] = fleet.places["onward"] = NOWHERE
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
        for sortie in route.sorties:
            fleet.places["onward"][list(sortie.customers[:-1])] = sortie.customers[1:]
    fleet.used[0] = len(routes)
    return fleet


def to_plan(fleet: Fleet) -> Plan:
    """Names the drones of a scheduled fleet."""
    routes, onward = [], fleet.places["onward"].tolist()
    for index in range(fleet.used[0]):
        stops = fleet.stops[index, : fleet.routes["size"][index]]
        rows = fleet.sorties[index, : fleet.routes["flights"][index]]
        tasks, drones = _by_turns(stops, rows) if len(fleet.tasks) else (None, _in_fixed_order(rows))
        sorties = []
        for drone, (first, launch, land) in zip(drones, rows[["customer", "launch", "land"]].tolist(), strict=True):
            customers = [first]
            while onward[customers[-1]] != NOWHERE:
                customers.append(onward[customers[-1]])
            sorties.append(Sortie(drone, launch, tuple(customers), land))
        routes.append(Route(tuple(stops["node"].tolist()), tuple(sorties), tasks))
    return Plan(tuple(route for route in routes if route.used))


def _in_fixed_order(sorties: Array) -> list[int]:
    drones: list[int] = []
    landed: list[int] = []  # for each drone, the position where it last landed
    for launch, land, follows in sorties[["launch", "land", "follows"]].tolist():
        aboard = (drone for drone, position in enumerate(landed) if position < launch)
        drones.append(drones[follows] if follows != NOWHERE else next(aboard, len(landed)))
        landed[drones[-1] : drones[-1] + 1] = [land]
    return drones


def _by_turns(stops: Array, sorties: Array) -> tuple[tuple[tuple[str, ...], ...], list[int]]:
    """The tasks at each stop, and for each sortie the first drone that is aboard at its launch."""
    turns = [(turn, position, "serve", 0) for position, turn in enumerate(stops["turn"].tolist()) if turn != NOWHERE]
    rows = sorties[["launch", "launch_turn", "land", "recovery_turn"]].tolist()
    for number, (launch, launch_turn, land, recovery_turn) in enumerate(rows):
        turns += [(launch_turn, launch, "launch", number), (recovery_turn, land, "recover", number)]
    tasks: list[list[str]] = [[] for _ in stops]
    drones, flying = [0] * len(sorties), set[int]()
    for _, position, verb, number in sorted(turns):
        tasks[position].append(verb if verb == "serve" else f"{verb} {number}")
        if verb == "launch":
            drones[number] = min(set(range(len(flying) + 1)) - flying)
            flying.add(drones[number])
        elif verb == "recover":
            flying.discard(drones[number])
    return tuple(map(tuple, tasks)), drones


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
        customer = sortie.customer
        while customer != NOWHERE:
            place = target.places[customer]
            place.route, place.position, place.onward = index, sortie.launch, source.places[customer].onward
            customer = place.onward


@kernel
def copy_all(source: Fleet, target: Fleet) -> None:
    """Make `target` equal `source`, and mark both unchanged."""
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
