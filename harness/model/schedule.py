"""When everything on a route happens. The one definition of the driver's work at a stop."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from harness.model.instance import Instance
from harness.model.plan import Route
from harness.model.tolerance import opens


class Visit(NamedTuple):
    """The truck at one stop. `served` is when service starts, or None if nobody is served here."""

    node: int
    arrive: float
    served: float | None
    depart: float


class Flight(NamedTuple):
    """The moments of one sortie, in the order they happen."""

    launch_start: float
    take_off: float
    reach_customer: float
    served: float
    arrive: float
    recovery_start: float
    recovery_end: float


@dataclass(frozen=True)
class Schedule:
    """A visit for each stop and a flight for each sortie of one route, in the route's own order."""

    visits: tuple[Visit, ...]
    flights: tuple[Flight, ...]

    @property
    def duration(self) -> float:
        return self.visits[-1].depart - self.visits[0].arrive


def sorties_by_drone(route: Route) -> dict[int, list[int]]:
    """Each drone's sorties, as indices into the route's list, in the order it flies them."""
    flown: dict[int, list[int]] = {}
    for index, sortie in sorted(enumerate(route.sorties), key=lambda each: (each[1].launch, each[1].land)):
        flown.setdefault(sortie.drone, []).append(index)
    return flown


def schedule(instance: Instance, route: Route) -> Schedule:
    """Play a well-formed route through. Times count from the depot's opening, so that no digit is lost to it."""
    rules, sorties, origin = instance.rules, route.sorties, opens(instance, 0)
    from_truck, relaunch = _launch_order(route)
    outbound: dict[int, tuple[float, float, float, float, float]] = {}
    due: dict[int, list[tuple[float, int]]] = {}  # position -> (arrival, sortie) of the drones bound there
    flights: dict[int, Flight] = {}
    visits: list[Visit] = []
    seen = {0}

    def launch(index: int, now: float) -> float:
        sortie = sorties[index]
        [customer] = sortie.customers
        take_off = now if sortie.launch == 0 and rules.depot_launch_free else now + rules.launch_time
        reach = take_off + instance.drone_time.item(route.stops[sortie.launch], customer)
        served = max(reach, opens(instance, customer) - origin)
        leave = served + instance.service(customer, by_drone=True)
        arrive = leave + instance.drone_time.item(customer, route.stops[sortie.land])
        outbound[index] = (now, take_off, reach, served, arrive)
        due.setdefault(sortie.land, []).append((arrive, index))
        return take_off

    now = 0.0
    for position, node in enumerate(route.stops):
        if position:
            now += instance.truck_time.item(route.stops[position - 1], node)
        arrive, served = now, None
        for index in from_truck.get(position, ()):
            now = launch(index, now)
        while queue := due.get(position):
            arrival, index = min(queue)
            queue.remove((arrival, index))
            start = max(now, arrival)
            now = start + rules.recovery_time
            flights[index] = Flight(*outbound[index], start, now)
            if index in relaunch:
                now = launch(relaunch[index], now)
        if node not in seen and not instance.nodes[node].site:
            seen.add(node)
            served = max(now, opens(instance, node) - origin)
            now = served + instance.service(node)
        visits.append(Visit(node, arrive, served, now))
    return Schedule(tuple(visits), tuple(flights[index] for index in range(len(sorties))))


def on_the_clock(played: Schedule, origin: float) -> Schedule:
    """The same schedule for trucks that leave at `origin`."""
    if not origin:
        return played
    visits = (
        Visit(node, origin + arrive, None if served is None else origin + served, origin + depart)
        for node, arrive, served, depart in played.visits
    )
    flights = (Flight(*(origin + time for time in flight)) for flight in played.flights)
    return Schedule(tuple(visits), tuple(flights))


def _launch_order(route: Route) -> tuple[dict[int, list[int]], dict[int, int]]:
    """By position, the sorties whose drone arrives on the truck; and by sortie, its immediate successor."""
    relaunch = {}
    for flown in sorties_by_drone(route).values():
        for before, after in pairwise(flown):
            if route.sorties[before].land == route.sorties[after].launch:
                relaunch[before] = after
    relaunched = set(relaunch.values())
    from_truck: dict[int, list[int]] = {}
    for index, sortie in enumerate(route.sorties):
        if index not in relaunched:
            from_truck.setdefault(sortie.launch, []).append(index)
    return from_truck, relaunch
