"""How far a limit may be passed: by floating-point noise and no more, whatever the unit or the clock's origin."""

import math

from harness.model.instance import Instance

TOLERANCE = 1e-9
ROUNDINGS = 64  # units in the last place that a clock may be off by


def exceeds(amount: float, limit: float | None, clock: float = 0.0) -> bool:
    """Whether an amount is over its limit. If it is the difference of two times, `clock` is the later."""
    return limit is not None and amount > limit * (1 + TOLERANCE) + ROUNDINGS * math.ulp(clock)


def is_late(instance: Instance, node: int, elapsed: float) -> bool:
    """Whether a node's window has closed, so long after the trucks left.

    A closing time is a reading of a clock, so its size says nothing. The tolerance is a share of the time
    since the last window opened, which is the same wherever the clock starts.
    """
    window, start = instance.nodes[node].window, opens(instance, 0)
    if window is None or elapsed <= window[1] - start:
        return False
    closes = window[1]
    since = closes - max(each.window[0] for each in instance.nodes if each.window and each.window[0] <= closes)
    return elapsed > closes - start + TOLERANCE * since + ROUNDINGS * math.ulp(closes)


def opens(instance: Instance, node: int) -> float:
    """When a node's window opens. The depot's is when the trucks leave."""
    window = instance.nodes[node].window
    return window[0] if window else 0.0
