"""The battery as solvers count it: in the time for which it would let an empty drone hover."""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Instance, Rules
from harness.model.geometry import Matrix
from harness.model.tolerance import SEARCH, Allowance, most

_COS_10_DEGREES = 0.984807753012208


class Battery(NamedTuple):
    """Either energy model. The linear one has only the first two fields, and Murray and Raj's all but the second."""

    capacity: float
    per_load: float  # what each unit of load adds to the drain
    climb_time: float  # with the turn at the top
    descent_time: float
    climb_speed: float
    descent_speed: float
    cruise_speed: float


class DrainRates(NamedTuple):
    """What flying with some load takes from the battery."""

    vertical: float  # the climb and the descent of one leg
    cruise: float  # each unit of time between them
    hover_watts: float  # the power of an empty drone's hovering, of which the other two are multiples


def battery_of(rules: Rules, allowance: Allowance = SEARCH, clock: float = 0.0) -> Battery:
    """Read the battery from the rules. Its capacity allows for floating-point noise in times of up to `clock`."""
    energy = math.inf if rules.battery is None else rules.battery
    if rules.energy_model == "linear":
        capacity = most(energy / rules.power, allowance, clock)
        return Battery(capacity, rules.power_per_load / rules.power, 0.0, 0.0, 0.0, 0.0, 0.0)
    battery = Battery(
        capacity=1.0,
        per_load=0.0,
        climb_time=rules.altitude / rules.climb_speed + 0.5,
        descent_time=rules.altitude / rules.descent_speed,
        climb_speed=rules.climb_speed,
        descent_speed=rules.descent_speed,
        cruise_speed=rules.drone_speed,
    )
    return battery._replace(capacity=most(energy / drain_rates(battery, 0.0).hover_watts, allowance, clock))


def drain_rates(battery: Battery, load: float) -> DrainRates:
    """Work out what flying with this load takes. The constants are those of Murray and Raj 2020."""
    if battery.climb_time == 0:  # the linear model
        return DrainRates(0.0, 1 + battery.per_load * load, 1.0)

    def watts(kg: float, forward: float, vertical: float) -> float:
        drag = 0.0296 * forward * forward
        weight = 9.8 * (1.5 + kg) - 0.0279 * (forward * _COS_10_DEGREES) * (forward * _COS_10_DEGREES)
        thrust = math.sqrt(weight * weight + drag * drag)
        inflow = vertical / 2 + math.sqrt(vertical * vertical / 4 + thrust / (0.3051 * 0.3051))
        return thrust * (0.8554 * inflow + 0.3177 * math.sqrt(thrust)) + drag * forward

    hover = watts(0.0, 0.0, 0.0)
    climb = battery.climb_time * watts(load, 0.0, battery.climb_speed)
    descent = battery.descent_time * watts(load, 0.0, battery.descent_speed)
    return DrainRates((climb + descent) / hover, watts(load, battery.cruise_speed, 0.0) / hover, hover)


def drains(instance: Instance) -> tuple[Matrix, Matrix]:
    """Give, by node and customer, what the flight out with that one parcel takes, and what the flight back takes."""
    battery = battery_of(instance.rules)
    times = instance.drone_time
    cruising = np.maximum(times - battery.climb_time - battery.descent_time, 0.0)
    vertical, cruise, _ = np.array([drain_rates(battery, node.demand) for node in instance.nodes]).T
    empty = drain_rates(battery, 0.0)
    out = np.where(times > 0, vertical + cruise * cruising, 0.0)
    back = np.where(times > 0, empty.vertical + empty.cruise * cruising, 0.0)
    return out, back.T
