"""The battery as solvers count it: in the time for which it would let an empty drone hover. Needs no Numba."""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Instance, Rules
from harness.model.geometry import Matrix
from harness.model.tolerance import SEARCH, Allowance, most

_COS_10_DEGREES = 0.984807753012208


class Battery(NamedTuple):
    """Under the linear model `up` and `down` are 0, and `per_load` says all."""

    capacity: float
    per_load: float
    up: float  # the time to climb and turn
    down: float
    climb: float  # speeds
    descent: float
    cruise: float


def battery_of(rules: Rules, allowance: Allowance = SEARCH, clock: float = 0.0) -> Battery:
    """The capacity includes an allowance for floating-point noise, in times of up to `clock`."""
    energy = math.inf if rules.battery is None else rules.battery
    if rules.energy_model == "linear":
        capacity = most(energy / rules.power, allowance, clock)
        return Battery(capacity, rules.power_per_load / rules.power, 0.0, 0.0, 0.0, 0.0, 0.0)
    up, down = rules.altitude / rules.climb_speed + 0.5, rules.altitude / rules.descent_speed
    speeds = rules.climb_speed, rules.descent_speed, rules.drone_speed
    battery = Battery(1.0, 0.0, up, down, *speeds)
    return battery._replace(capacity=most(energy / rates(battery, 0.0)[2], allowance, clock))


def rates(battery: Battery, load: float) -> tuple[float, float, float]:
    """What a leg's climb and descent take, and each unit of time between them; and hovering's power in watts."""
    if battery.up == 0:
        return 0.0, 1 + battery.per_load * load, 1.0

    def watts(kg: float, forward: float, vertical: float) -> float:
        drag = 0.0296 * forward * forward
        weight = 9.8 * (1.5 + kg) - 0.0279 * (forward * _COS_10_DEGREES) * (forward * _COS_10_DEGREES)
        thrust = math.sqrt(weight * weight + drag * drag)
        inflow = vertical / 2 + math.sqrt(vertical * vertical / 4 + thrust / (0.3051 * 0.3051))
        return thrust * (0.8554 * inflow + 0.3177 * math.sqrt(thrust)) + drag * forward

    hover = watts(0.0, 0.0, 0.0)
    ends = battery.up * watts(load, 0.0, battery.climb) + battery.down * watts(load, 0.0, battery.descent)
    return ends / hover, watts(load, battery.cruise, 0.0) / hover, hover


def drains(instance: Instance) -> tuple[Matrix, Matrix]:
    """By [node, customer], what the flight out with that one parcel takes, and the flight back."""
    battery, times = battery_of(instance.rules), instance.drone_time
    ends, cruising, _ = np.array([rates(battery, node.demand) for node in instance.nodes]).T
    empty, level = rates(battery, 0.0), np.maximum(times - battery.up - battery.down, 0.0)
    return np.where(times > 0, ends + cruising * level, 0.0), np.where(times > 0, empty[0] + empty[1] * level, 0.0).T
