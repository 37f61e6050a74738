"""What is known of a case's optimum: the best plan above it, and the best proof below it.

Every test of a value against a proof, or of a proof against a plan, is made here.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

EXACT = 1e-9  # the share by which two sums of the same times may differ


class Bound(NamedTuple):
    """A value, how far its printing or its prover may have moved it, and whose it is."""

    value: float
    tolerance: float = 0.0
    source: str = ""

    @property
    def least(self) -> float:
        """The lowest value that counts as equal to it."""
        return self.value * (1 - EXACT) - self.tolerance

    @property
    def most(self) -> float:
        """The highest value that counts as equal to it."""
        return self.value * (1 + EXACT) + self.tolerance

    def equals(self, value: float) -> bool:
        return self.least <= value <= self.most


_NO_PLAN = Bound(math.inf)
_NO_PROOF = Bound(0.0)


@dataclass(frozen=True)
class Bounds:
    """Both sides of the optimum, for one instance under one set of rules.

    Attributes
    ----------
    upper
        The best plan known. It is infinite if none is.
    lower
        No plan is below this. It is infinite if there is no plan, and has no source if nothing has been proved.
    """

    upper: Bound = _NO_PLAN
    lower: Bound = _NO_PROOF

    @property
    def has_a_plan(self) -> bool:
        return self.upper.value < math.inf

    @property
    def has_a_proof(self) -> bool:
        return bool(self.lower.source)

    @property
    def is_infeasible(self) -> bool:
        """Whether it has been proved that there is no plan."""
        return self.lower.value == math.inf

    @property
    def is_optimum(self) -> bool:
        """Whether the best plan has been proved optimal."""
        return self.has_a_plan and self.has_a_proof and self.upper.value <= self.lower.most

    @property
    def is_settled(self) -> bool:
        """Whether solving could show nothing more."""
        return self.is_optimum or self.is_infeasible

    def refutes(self, objective: float) -> bool:
        """Whether the proof rules out a plan with this objective."""
        return objective < self.lower.least

    def refutes_bound(self, claimed: Bound) -> bool:
        """Whether the best plan lies below a value that no plan is said to be below."""
        return self.upper.most < claimed.least

    def is_beaten_by(self, objective: float) -> bool:
        """Whether a plan with this objective is better than the best one known."""
        return objective < self.upper.least

    def joined(self, *others: "Bounds") -> "Bounds":
        """Take the best plan, and the strongest proof that it does not refute. Of equals, the first counts.

        A printed value is the best plan only if it is the lowest whichever way it was rounded.
        """
        known = [self, *others]
        upper = min((each.upper for each in known), key=lambda each: each.value + each.tolerance)
        candidates = [Bounds(upper, each.lower) for each in known if each.has_a_proof]
        standing = [each for each in candidates if not each.refutes_bound(each.lower)]
        return max(standing, key=lambda each: (each.is_optimum, each.lower.least), default=Bounds(upper))
