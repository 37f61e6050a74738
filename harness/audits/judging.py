"""The verdict on one claim under one set of rules. It says what we could not reproduce, and never why."""

from typing import NamedTuple

from harness.audits.item import Scored
from harness.formats.values.claims import Claim
from harness.model.bounds import Bound, Bounds

VERDICTS = ("optimal", "above", "new_best", "unconfirmed", "impossible")


class Finding(NamedTuple):
    """What an audit says of one claim."""

    verdict: str  # one of VERDICTS
    plan: str  # `confirmed`, `contradicted` or `in_doubt`; empty without a plan
    remark: str
    known: Bounds
    plan_objective: float | None
    is_disputed: bool = False  # whether it is flagged under some of the conventions that fit alike, but not under all

    @property
    def is_flagged(self) -> bool:
        """Whether the claim cannot be right under these rules."""
        return self.verdict == "impossible" or self.plan == "contradicted"


def judge(claim: Claim, known: Bounds, scored: Scored | None) -> Finding:
    """Set a claim against what is known, and against its own plan."""
    plan, on_the_plan = _on_the_plan(claim, scored)
    objective = scored.objective if scored else None
    if objective is not None and known.refutes(objective):
        proof = known.lower.source
        on_the_plan = f"its plan scores {objective:.9g}, which refutes the proof by {proof}; please report this"
        known = Bounds(known.upper)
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


def _verdict(claim: Claim, known: Bounds, confirmed: float | None) -> tuple[str, str]:
    """`confirmed` is the objective of the claim's plan, if the referee agrees with the claim."""
    proof = f"(proved by {known.lower.source})"
    best = known.upper.value
    if known.is_infeasible:
        return "impossible", f"we could not reproduce this: there is no plan under these rules {proof}"
    if known.refutes(claim.highest):
        floor = f"the optimum is {best:.9g}" if known.is_optimum else f"no plan is below {known.lower.least:.7g}"
        return "impossible", f"we could not reproduce this: {floor} {proof}"
    named = f"the optimum {best:.9g}" if known.is_optimum else f"the best plan known, {best:.9g}"
    if known.refutes_bound(Bound(claim.lowest)):
        starred = ", and is marked as optimal" if claim.is_starred else ""
        excess = float(f"{claim.value - best:.4g}")  # four digits, but 339500 and not 3.395e+05
        return "above", f"it is {excess:.12g} above {named}{starred}"
    if known.is_optimum:
        return "optimal", ""
    if not known.has_a_plan:
        if confirmed is None:
            return "unconfirmed", "we know no plan for this case"
        return "new_best", "we knew no plan for this case"
    if confirmed is not None and known.is_beaten_by(confirmed):
        return "new_best", f"its plan scores {confirmed:.9g}, below {named}"
    if known.is_beaten_by(claim.highest):
        return "unconfirmed", f"it is below {named}, and no proof rules it out"
    return "unconfirmed", "it equals the best plan known, which is not proved optimal"
