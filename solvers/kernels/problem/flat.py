"""An instance as the kernels see it: flat arrays, infinite limits for absent ones, and the clock from 0."""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Instance, Node
from harness.model.tolerance import SEARCH, deadline, most, opens
from solvers.kernels.compilation.jit import Array, kernel
from solvers.kernels.problem import battery as power
from solvers.kernels.problem import big_m as barriers

NEAR = 24

_TIMES = ("service", "drone_service", "opens", "closes")
_LOAD = ("demand", "ends", "cruising")  # and the rates of `power`, with this parcel aboard
NODE = np.dtype([*((name, "f8") for name in (*_TIMES, *_LOAD)), ("eligible", "?"), ("site", "?")], align=True)


class Problem(NamedTuple):
    """Lengths times rates are costs; under makespan the lengths are the times, and both rates are 1."""

    drive: Array
    fly: Array
    drive_length: Array
    fly_length: Array
    nodes: Array
    near: Array  # for each node, the nearest others by truck, nearest first
    customers: Array
    by_cost: bool
    truck_rate: float
    drone_rate: float
    trucks: int
    drones: int
    launch: float
    depot_launch: float
    recovery: float
    endurance: float
    launch_counts: bool
    hover_counts: bool
    depot_hover_counts: bool
    battery: power.Battery
    drone_stops: int
    payload: float
    free_driver: bool
    capacity: float
    route_limit: float
    windows: bool
    loops: bool
    revisits: bool
    depot_sorties: bool
    sites: bool
    barriers: bool  # whether some arcs stand for closed or huge ones, so that only the referee knows a plan's worth
    leg: float  # a typical short drive: the time that an excess is measured in
    parcel: float  # a typical demand


def flatten(instance: Instance) -> Problem:
    """O(nodes²), for the lists of near nodes."""
    rules, by_cost = instance.rules, instance.rules.objective == "cost"
    start = opens(instance, 0)
    nodes, battery = np.zeros(len(instance.nodes), NODE), power.battery_of(rules)
    for index, node in enumerate(instance.nodes):
        nodes[index] = (
            instance.service(index),
            instance.service(index, by_drone=True),
            max(opens(instance, index) - start, 0.0),
            deadline(instance, index, SEARCH),
            node.demand if index else 0.0,
            *power.rates(battery, node.demand if index else 0.0)[:2],
            rules.drones > 0 and instance.eligible(index),
            node.site,
        )
    times = barriers.times(instance)
    lengths = barriers.lengths(instance) if by_cost else times
    near = nearest(times.truck, NEAR)
    hops = np.minimum(times.truck[np.arange(len(nodes))[:, None], near[:, :3]], times.ordinary)
    customers = len(instance.customers)
    return Problem(
        drive=times.truck,
        fly=times.drone,
        drive_length=lengths.truck,
        fly_length=lengths.drone,
        nodes=nodes,
        near=near,
        customers=np.array(instance.customers, np.int64),
        by_cost=by_cost,
        truck_rate=rules.truck_cost if by_cost else 1.0,
        drone_rate=rules.drone_cost if by_cost else 1.0,
        trucks=max(1, min(rules.trucks or customers, customers)),
        drones=rules.drones,
        launch=rules.launch_time,
        depot_launch=0.0 if rules.depot_launch_free else rules.launch_time,
        recovery=rules.recovery_time,
        endurance=most(rules.endurance, SEARCH),
        launch_counts=rules.endurance_includes_launch,
        hover_counts=rules.hover != "free",
        depot_hover_counts=rules.hover == "counted",
        battery=battery,
        drone_stops=min(rules.drone_stops or customers, customers),
        payload=most(rules.drone_payload, SEARCH),
        free_driver=rules.driver == "free",
        capacity=most(rules.truck_capacity, SEARCH),
        route_limit=min(most(rules.route_limit, SEARCH), deadline(instance, 0, SEARCH)),
        windows=any(node.window for node in instance.nodes[1:]),
        loops=rules.loops,
        revisits=rules.revisits,
        depot_sorties=rules.depot_sorties,
        sites=customers < len(nodes) - 1,
        barriers=times.changed or lengths.changed,
        leg=_mean(hops) or float(times.truck.max()) or 1.0,
        parcel=_mean(nodes["demand"]) or 1.0,
    )


def nearest(times: Array, count: int) -> Array:
    """For each node, up to `count` others, nearest first."""
    near = np.zeros((len(times), min(count, len(times) - 1)), np.int64)
    _find_nearest(times, near)
    return near


def symmetric(problem: Problem) -> bool:
    """Whether a stretch of route between two customers is worth the same in both directions."""
    matrices = (problem.drive, problem.fly, problem.drive_length, problem.fly_length)[: 4 if problem.by_cost else 2]
    if problem.battery.capacity < math.inf and np.ptp(problem.nodes["cruising"]):
        return False  # the load is aboard on the way out
    services = problem.nodes["service"][problem.customers]
    return all(np.array_equal(each, each.T) for each in matrices) and len(set(services.tolist())) <= 1


def rehearsal(**rules: object) -> Instance:
    """A small instance to warm up on, which makes every kernel compile."""
    nodes = [Node(float(3 * index % 7), float(index * index % 5)) for index in range(7)]
    return Instance(nodes).with_rules(drone_speed=2, **rules)


def _mean(values: Array) -> float:
    """With an exact sum, which no CPU's vector width can change."""
    return math.fsum(values.ravel().tolist()) / max(values.size, 1)


@kernel
def _find_nearest(times: Array, near: Array) -> None:
    """Insertion into a short sorted list, with ties by index. O(nodes²)."""
    width = near.shape[1]
    for node in range(len(times)):
        count = 0
        for other in range(len(times)):
            if other == node or (count == width and times[node, other] >= times[node, near[node, width - 1]]):
                continue
            slot = min(count, width - 1)
            while slot > 0 and times[node, near[node, slot - 1]] > times[node, other]:
                near[node, slot] = near[node, slot - 1]
                slot -= 1
            near[node, slot] = other
            count = min(count + 1, width)
