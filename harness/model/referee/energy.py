"""What a drone takes from its battery: by the linear model, or by that of Murray and Raj 2020."""

import math

from harness.model.rules import Rules

HALF_TURN_S = 0.5


def hover_power(rules: Rules) -> float:
    if rules.energy_model == "linear":
        return rules.power
    return _watts(0.0, 0.0, 0.0)


def leg_energy(rules: Rules, time: float, load: float) -> float:
    """For Murray and Raj a leg is a climb, a descent, and a cruise for the rest of its time."""
    if rules.energy_model == "linear" or time == 0:
        return (rules.power + rules.power_per_load * load) * time
    up = rules.altitude / rules.climb_speed + HALF_TURN_S
    down = rules.altitude / rules.descent_speed
    cruising = max(time - up - down, 0.0) * _watts(load, rules.drone_speed, 0.0)
    return up * _watts(load, 0.0, rules.climb_speed) + cruising + down * _watts(load, 0.0, rules.descent_speed)


def _watts(kg: float, forward: float, vertical: float) -> float:
    """Induced, profile and parasite power, at speeds in m/s."""
    lift = 0.0279 * (forward * math.cos(math.radians(10))) ** 2
    drag = 0.0296 * forward**2
    thrust = math.hypot(9.8 * (1.5 + kg) - lift, drag)
    induced = 0.8554 * thrust * (vertical / 2 + math.sqrt(vertical**2 / 4 + thrust / 0.3051**2))
    return induced + 0.3177 * thrust * math.sqrt(thrust) + drag * forward
