"""How far a limit may be passed: by floating-point noise and no more, whatever the unit or the clock's origin.

This is the one home of that tolerance. The referee, the searches and the provers all take their limits from here.
"""

import math
from typing import NamedTuple

TOLERANCE = 1e-9


class Allowance(NamedTuple):
    """A share of the limit, and the units in the last place that a clock may be off by."""

    share: float
    roundings: int


REFEREE = Allowance(TOLERANCE, 64)
# Solvers add the same times in another order, so their sums differ from the referee's in the last places.
SEARCH = Allowance(0.9 * TOLERANCE, 16)  # a little less, so that the referee accepts each plan that a search does
PROOF = Allowance(TOLERANCE, 128)  # a little more, so that a proof covers each plan that the referee accepts


def most(limit: float | None, allowance: Allowance = REFEREE, clock: float = 0.0) -> float:
    """The largest amount that keeps a limit. If the amount is the difference of two times, `clock` is the later."""
    if limit is None or limit == math.inf:
        return math.inf
    return limit * (1 + allowance.share) + allowance.roundings * math.ulp(max(clock, limit))


def exceeds(amount: float, limit: float | None, clock: float = 0.0) -> bool:
    """Whether the referee finds an amount to be over its limit."""
    return amount > most(limit, REFEREE, clock)
