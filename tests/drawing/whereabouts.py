"""Where the referee's schedule puts each vehicle, worked out apart from the code that draws it."""

import numpy as np

from harness.model import Instance, Node, Plan, Route, Sortie, Trip, evaluate
from tests.support import route


def where(instance, plan, points, time):
    """Each vehicle's place by (truck, drone), with None for a drone that is aboard or done.

    `points` may be a picture's.
    """

    def along(moments):
        times, nodes = zip(*moments, strict=True)
        return [float(np.interp(time, times, np.asarray(points)[list(nodes), axis])) for axis in (0, 1)]

    found = {}
    for truck, (own, played) in enumerate(zip(plan.routes, evaluate(instance, plan).schedules, strict=True)):
        found[truck, None] = along([(at, each.node) for each in played.visits for at in (each.arrive, each.depart)])
        for sortie, flight, deliveries in zip(own.sorties, played.flights, played.deliveries, strict=True):
            found.setdefault((truck, sortie.drone), None)
            if flight.launch_start <= time < flight.recovery_end:
                calls = [(at, each.node) for each in deliveries for at in (each.arrive, each.depart)]
                ends = (flight.take_off, own.stops[sortie.launch]), (flight.arrive, own.stops[sortie.land])
                found[truck, sortie.drone] = along([ends[0], *calls, ends[1]])
    verdict = evaluate(instance, plan)
    for trip, flight, deliveries in zip(plan.trips, verdict.trips, verdict.trip_deliveries, strict=True):
        if found.get((None, trip.drone)) is None and time < flight.recovery_end:
            calls = [(at, each.node) for each in deliveries for at in (each.arrive, each.depart)]
            found[None, trip.drone] = along([(flight.take_off, 0), *calls, (flight.arrive, 0)])
        found.setdefault((None, trip.drone), None)
    return found


def _town(**rules):
    nodes = [Node(0, 0, window=(100, 900)), Node(9, 1), Node(12, 8, window=(125, 900)), Node(4, 9), Node(7, -6)]
    nodes += [Node(-5, 4, window=(112, 900)), Node(15, 2)]
    usual = {"drone_speed": 2, "launch_time": 1, "recovery_time": 1.5, "truck_service": 2, "drone_service": 1}
    return Instance(nodes).with_rules(**usual | rules)


_FREE_TASKS = (("launch 0",), ("serve", "launch 1", "recover 0"), ("serve",), ("serve", "recover 1"), ("serve",), ())

EXAMPLES = {
    "loops": (
        _town(loops=True, revisits=True),
        Plan((route([0, 1, 2, 1, 0], (0, 0, 5, 0), (0, 1, 4, 1), (0, 1, 6, 3), (0, 3, 3, 4)),)),
    ),
    "several customers a sortie": (
        _town(drone_stops=3),
        Plan((Route((0, 1, 2, 0), (Sortie(0, 0, (4, 6), 1), Sortie(0, 2, (3, 5), 3))),)),
    ),
    "a free driver": (  # who puts off the second launch, to keep the endurance
        _town(driver="free", drones=2, endurance=24),
        Plan((Route((0, 1, 2, 3, 5, 0), (Sortie(0, 0, (4,), 1), Sortie(1, 1, (6,), 3)), _FREE_TASKS),)),
    ),
    "depot drones": (
        _town(depot_drones=2, drone_stops=2),
        Plan((route([0, 1, 0], (0, 0, 4, 1)),), (Trip(0, (5,)), Trip(1, (3,)), Trip(0, (2, 6)))),
    ),
    "several trucks": (
        _town(trucks=2, drones=2),
        Plan((route([0, 1, 0], (0, 0, 4, 1), (1, 1, 6, 2)), route([0, 3, 2, 0], (1, 0, 5, 1)))),
    ),
}
