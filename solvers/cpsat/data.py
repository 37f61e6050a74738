"""An instance's true times, costs and limits, as the model needs them. A closed way is infinite.

The limits have the tolerance of a proof, which is a little wider than the referee's.
"""

import math
from dataclasses import dataclass

import numpy as np

from harness.model import Instance
from harness.model.geometry import Matrix
from harness.model.tolerance import PROOF, most
from solvers.kernels.problem import battery


@dataclass(frozen=True)
class Data:
    """Each array is by node, or by origin and destination."""

    nodes: list[int]  # the depot and the customers
    leg_time: Matrix  # with the service at its end
    leg_cost: Matrix
    trip_time: Matrix  # from the start of the launch to the end of the recovery
    trip_cost: Matrix
    demand: Matrix
    by_cost: bool
    trucks: int
    drones: int
    route_limit: float
    capacity: float
    drone_limit: float


def data_of(instance: Instance) -> Data:
    rules = instance.rules
    nodes = range(len(instance.nodes))
    customers = len(instance.customers)
    leg_time = instance.truck_time + np.array([instance.service(node) for node in nodes])
    trip_time = _trip_times(instance)
    flown = instance.drone_distance[0] + instance.drone_distance[:, 0]
    return Data(
        nodes=[0, *instance.customers],
        leg_time=leg_time,
        leg_cost=_cost(rules.truck_cost, instance.truck_distance, leg_time),
        trip_time=trip_time,
        trip_cost=_cost(rules.drone_cost, flown, trip_time),
        demand=np.array([0.0, *(node.demand for node in instance.nodes[1:])]),
        by_cost=rules.objective == "cost",
        trucks=min(rules.trucks or customers, customers),
        drones=min(rules.depot_drones, customers),
        route_limit=most(rules.route_limit, PROOF),
        capacity=most(rules.truck_capacity, PROOF),
        drone_limit=most(rules.depot_drone_limit, PROOF),
    )


def longest_tour(data: Data, ceiling: float) -> float:
    """Lower a ceiling on the truck's time to the last value that a tour can have, if the legs are whole numbers.

    A tour is the sum of the triangles (depot, a, b) over its legs, less some of the round trips (depot, a). So whatever
    divides all those divides the tour. With Manhattan distances between whole coordinates, every tour is even.
    """
    legs = data.leg_time[np.ix_(data.nodes, data.nodes)]
    if legs.max() > 1e12 or not np.array_equal(legs, np.floor(legs)):
        return ceiling
    whole = legs.astype(np.int64)
    np.fill_diagonal(whole, 0)
    step = int(np.gcd.reduce((whole[0][:, None] + whole + whole[:, 0]).ravel()))
    return step * math.floor(ceiling / step) if step else ceiling


def _cost(rate: float, lengths: Matrix, times: Matrix) -> Matrix:
    """A closed way stays infinite, also if the rate is 0."""
    is_open = times < math.inf
    return np.where(is_open, rate * np.where(is_open, lengths, 0.0), math.inf)


def _trip_times(instance: Instance) -> Matrix:
    """It is infinite for a customer whom no trip may serve."""
    rules = instance.rules
    nodes = range(len(instance.nodes))
    launch = 0.0 if rules.depot_launch_free else rules.launch_time
    service = np.array([instance.service(node, by_drone=True) for node in nodes])
    aloft = instance.drone_time[0] + service + instance.drone_time[:, 0] + rules.recovery_time
    is_allowed = np.array([rules.depot_drones > 0 and instance.eligible(node) for node in nodes]) & (aloft < math.inf)
    counted = aloft + launch if rules.endurance_includes_launch else aloft
    is_allowed &= counted <= most(rules.endurance) * (1 + 1e-3)  # first roughly, so that no huge trip sets the clock
    latest = math.fsum((aloft + launch)[is_allowed].tolist())  # no drone works for longer
    is_allowed &= counted <= most(rules.endurance, PROOF, latest)
    if rules.battery is not None:
        with np.errstate(invalid="ignore"):
            out, back = battery.drains(instance)
        is_allowed &= out[0] + back[0] <= battery.battery_of(rules, PROOF, latest).capacity
    return np.where(is_allowed, aloft + launch, math.inf)
