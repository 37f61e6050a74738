"""One claim of a table, with its instance and its plan."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from harness.formats.values.claims import Claim
from harness.model import Instance, evaluate
from harness.run_folder.manifest import Case
from harness.runner.outside.plan_sources import PlanFile

Changes = Mapping[str, str]  # to the stated rules


class Scored(NamedTuple):
    """What the referee makes of a claim's plan."""

    objective: float | None  # None if it breaks a rule
    faults: str
    is_in_doubt: bool  # whether its file leaves choices open, of which we may have missed the best


@dataclass(frozen=True)
class Item:
    """`under` gives the instance under the stated rules with some changed."""

    case: Case
    claim: Claim
    under: Callable[[Changes], Instance]
    plan_file: PlanFile | None

    def scored(self, instance: Instance) -> Scored | None:
        """Referee its plan, if it has one."""
        if self.plan_file is None:
            return None
        solution = self.plan_file.read(instance, self.claim.fits)
        verdict = evaluate(instance, solution.plan)
        return Scored(verdict.objective, verdict.faults_in_short(), solution.is_in_doubt)
