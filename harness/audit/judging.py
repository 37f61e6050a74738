"""The verdict on one claim under one set of rules. It says what we could not reproduce, and never why."""

import math
from typing import NamedTuple

from harness.audit.item import Scored
from harness.audit.proving import Known
from harness.formats.claims import Claim
from harness.sets.references import margin

VERDICTS = ("optimal", "above", "new_best", "unconfirmed", "impossible")


class Finding(NamedTuple):
    """What an audit says of one claim."""

    verdict: str  # one of VERDICTS
    plan: str  # `confirmed`, `contradicted` or `in_doubt`; empty without a plan
    remark: str
    known: Known
    plan_objective: float | None
    is_disputed: bool = False  # whether it is flagged under some of the conventions that fit alike, but not under all

    @property
    def is_flagged(self) -> bool:
        """Whether the claim cannot be right under these rules."""
        return self.verdict == "impossible" or self.plan == "contradicted"


def judge(claim: Claim, known: Known, scored: Scored | None) -> Finding:
    """Set a claim against what is known, and against its own plan."""
    plan, on_the_plan = _on_the_plan(claim, scored)
    objective = scored.objective if scored else None
    if objective is not None and objective < known.floor:
        on_the_plan = f"its plan scores {objective:.9g}, which refutes the proof by {known.proof}; please report this"
        known = known._replace(floor=0.0, proof="", is_optimum=False)
    verdict, remark = _verdict(claim, known, objective if plan == "confirmed" else None)
    return Finding(verdict, plan, "; ".join(filter(None, [remark, on_the_plan])), known, objective)


def _on_the_plan(claim: Claim, scored: Scored | None) -> tuple[str, str]:
    if scored is None:
        return "", ""
    if scored.objective is not None and claim.fits(scored.objective):
        return "confirmed", ""
    found = (
        f"its plan breaks {scored.faults}" if scored.objective is None else f"its plan scores {scored.objective:.9g}"
    )
    if scored.is_in_doubt:
        return "in_doubt", f"{found} as we have read it, but its file leaves some choices open"
    return "contradicted", found


def _verdict(claim: Claim, known: Known, confirmed: float | None) -> tuple[str, str]:
    """`confirmed` is the objective of the claim's plan, if the referee agrees with the claim."""
    if known.floor == math.inf:
        return (
            "impossible",
            f"we could not reproduce this: there is no plan under these rules (proved by {known.proof})",
        )
    if claim.is_below(known.floor):
        floor = f"the optimum is {known.best:.9g}" if known.is_optimum else f"no plan is below {known.floor:.7g}"
        return "impossible", f"we could not reproduce this: {floor} (proved by {known.proof})"
    best = "the optimum" if known.is_optimum else "the best plan known,"
    if known.best < math.inf and claim.is_above(known.best + known.best_tolerance):
        starred = ", and is marked as optimal" if claim.is_starred else ""
        excess = float(f"{claim.value - known.best:.4g}")  # four digits, but 339500 and not 3.395e+05
        return "above", f"it is {excess:.12g} above {best} {known.best:.9g}{starred}"
    if known.is_optimum:
        return "optimal", ""
    if known.best == math.inf:
        if confirmed is None:
            return "unconfirmed", "we know no plan for this case"
        return "new_best", "we knew no plan for this case"
    if confirmed is not None and confirmed < known.best - margin(known.best, known.best_tolerance):
        return "new_best", f"its plan scores {confirmed:.9g}, below {best} {known.best:.9g}"
    if claim.is_below(known.best - known.best_tolerance):
        return "unconfirmed", f"it is below {best} {known.best:.9g}, and no proof rules it out"
    return "unconfirmed", "it equals the best plan known, which is not proved optimal"
