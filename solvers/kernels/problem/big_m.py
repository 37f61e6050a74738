"""Closed arcs, and arcs closed by a huge number, as barriers: long enough to be shunned, and no longer.

A search adds and subtracts times. Infinity would give it NaN, and 10¹² would round the ordinary times away.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Instance
from solvers.kernels.compilation.jit import Array

ORDINARY_SPREAD = 1e4  # up to this many times a short drive, no arc can be a barrier


class Arcs(NamedTuple):
    """The truck's and the drone's matrix. No entry lies between `ordinary` and the lowest barrier."""

    truck: Array
    drone: Array
    ordinary: float
    changed: bool


def times(instance: Instance) -> Arcs:
    """A barrier takes longer than any plan without one."""
    rules, nodes = instance.rules, range(len(instance.nodes))
    work = max(max(instance.service(node), instance.service(node, by_drone=True)) for node in nodes)
    start = (instance.nodes[0].window or (0.0,))[0]
    waiting = max(node.window[0] - start if node.window else 0.0 for node in instance.nodes)
    extra = work + rules.launch_time + rules.recovery_time + max(waiting, 0.0) / len(nodes)
    return _lowered(instance.truck_time, instance.drone_time, extra, 1.0)


def lengths(instance: Instance) -> Arcs:
    """A barrier costs more than any plan without one, for the cheaper vehicle too."""
    rates = [rate for rate in (instance.rules.truck_cost, instance.rules.drone_cost) if rate] or [1.0]
    return _lowered(instance.truck_distance, instance.drone_distance, 0.0, max(rates) / min(rates))


def _lowered(truck: Array, drone: Array, extra: float, margin: float) -> Arcs:
    """Huge entries shrink in proportion, so that they keep their order. Closed arcs come above them all.

    With 3 nodes, entries up to 9 and then 1e9, 2e9 and inf: the barriers are 108, 216 and 2592.
    """
    top, short = max(float(truck.max()), float(drone.max())), _short_arc(truck, drone)
    if top <= ORDINARY_SPREAD * short:
        return Arcs(truck, drone, top, False)
    legs = 4 * len(truck) * margin  # no plan has so many
    ceiling = _first_gap(truck, drone, short, extra, legs)
    ordinary = max(float(each.max(where=each < ceiling, initial=short)) for each in (truck, drone))
    if top <= ordinary:
        return Arcs(truck, drone, top, False)
    huge = np.concatenate([each[(each > ordinary) & (each < math.inf)] for each in (truck, drone)])
    highest = ordinary + extra
    factor = legs * highest / huge.min() if len(huge) else 1.0
    closed = legs * (factor * huge.max() if len(huge) else highest)
    truck, drone = (np.minimum(np.where(each > ordinary, each * factor, each), closed) for each in (truck, drone))
    truck.flags.writeable = drone.flags.writeable = False  # as the instance's own, or kernels would compile again
    return Arcs(truck, drone, ordinary, True)


def _short_arc(truck: Array, drone: Array) -> float:
    """The lower quartile, over some nodes, of the shortest arc that takes any time."""
    step = max(len(truck) // 32, 1)
    rows = np.concatenate([truck[::step], drone[::step]])
    shortest = np.sort(rows.min(axis=1, where=rows > 0, initial=math.inf))
    shortest = shortest[shortest < math.inf]
    return float(shortest[len(shortest) // 4]) if len(shortest) else 1.0


def _first_gap(truck: Array, drone: Array, short: float, extra: float, legs: float) -> float:
    """The lowest power of two above `short` from which the next entry is more than a whole plan away."""
    exponents = sum(np.bincount((each.view(np.int64) >> 52).ravel() & 2047, minlength=2048) for each in (truck, drone))
    ceiling = 2.0 ** (math.frexp(short)[1])
    for exponent in np.flatnonzero(np.asarray(exponents)[:2047]).tolist():
        lowest = 2.0 ** (exponent - 1023)
        if lowest > legs * (ceiling + extra):
            break
        ceiling = max(ceiling, 2 * lowest)
    return float(ceiling)
