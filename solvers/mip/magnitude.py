"""How large an instance's objective can be, which decides the unit that a model counts in."""

import math

import numpy as np

from harness.model import Instance
from harness.model.geometry import Matrix


def arc_values(instance: Instance) -> tuple[Matrix, Matrix]:
    """What each arc adds at least to a route's objective, by truck and by drone. A closed one is infinite."""
    rules = instance.rules
    if rules.objective == "makespan":
        return instance.truck_time, instance.drone_time
    truck, drone = (
        np.multiply(lengths, rate, where=lengths < math.inf, out=np.full(lengths.shape, math.inf))
        for lengths, rate in ((instance.truck_distance, rules.truck_cost), (instance.drone_distance, rules.drone_cost))
    )
    return truck, drone


def least(instance: Instance) -> float:
    """A value above 0 that no objective is below, unless it is 0: the longest of the shortest round trips."""
    truck, drone = arc_values(instance)
    ways = np.minimum(truck, drone) if instance.rules.drones else truck
    for node in range(len(ways)):
        ways = np.minimum(ways, ways[:, node, None] + ways[node])
    amounts = np.concatenate([truck.ravel(), drone.ravel(), _delays(instance)])
    smallest = float(amounts.min(where=amounts > 0, initial=math.inf))
    return float((ways[0] + ways[:, 0]).max()) or (smallest if smallest < math.inf else 1.0)


def most(instance: Instance) -> float:
    """A value that no plan's objective is above: everything one after another, on the longest open arcs."""
    longest = max(float(each.max(where=each < math.inf, initial=0.0)) for each in arc_values(instance))
    return 2 * len(instance.nodes) * (longest + 2 * float(_delays(instance).max(initial=0.0)))


def long_time(instance: Instance) -> float:
    """Far more than a route takes on ordinary arcs, and far less than a road closed by a huge number."""
    times = np.concatenate([instance.truck_time, instance.drone_time])
    shortest = np.sort(times.min(axis=1, where=times > 0, initial=math.inf))
    usual = float(shortest[len(shortest) // 2])
    return 256 * (usual if usual < math.inf else 1.0)


def _delays(instance: Instance) -> Matrix:
    """The times other than travel that can add to a makespan."""
    rules = instance.rules
    start = (instance.nodes[0].window or (0.0,))[0]
    if rules.objective == "cost":
        return np.zeros(0)
    services = [instance.service(node, by_drone=flown) for node in instance.customers for flown in (False, True)]
    waits = [max(node.window[0] - start, 0.0) for node in instance.nodes if node.window]
    return np.array([rules.launch_time, rules.recovery_time, *services, *waits])
