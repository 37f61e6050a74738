"""Alarms: what a run has claimed or found contradicts a proof, or a known plan."""

import math

from harness.formats.claims import Claim
from harness.run_folder.manifest import Case
from harness.run_folder.outcome import BOUND_TOLERANCE, Outcome
from harness.run_folder.own_references import is_beaten
from harness.sets.references import Reference, margin


def add_to(outcome: Outcome, case: Case, best_in_run: float | None) -> None:
    """Add the alarms that a run raises to its flags and its message."""
    alarms = _raised_by(outcome, case.reference, best_in_run)
    if (own := case.own_reference) and outcome.objective is not None and is_beaten(own, outcome.objective):
        text = f"{outcome.objective:.9g} is below {own.value:.9g}, which {own.file} calls the optimum"
        alarms.setdefault("below_optimum", text)
    for flag, text in alarms.items():
        if flag not in outcome.flags:
            outcome.flags.append(flag)
            outcome.message = "; ".join(filter(None, [outcome.message, text]))


def add_to_a_claim(outcome: Outcome, known: Reference | None) -> None:
    """Flag a printed value that is below what has been proved, even with its digits allowed for."""
    if outcome.claim and known and known.floor:
        claim = Claim(**outcome.claim)
        if claim.is_below(known.lowest_possible):
            proven = "optimum" if known.kind == "optimum" else "bound"
            outcome.flags = ["below_optimum"]
            outcome.message = f"we could not reproduce {claim.value:.9g}: the proven {proven} is {known.floor:.9g}"


def _raised_by(outcome: Outcome, reference: Reference | None, best_in_run: float | None) -> dict[str, str]:
    alarms = {}
    known = math.inf if best_in_run is None else best_in_run
    if reference and reference.kind != "indicative":
        slack = margin(reference.value, reference.tolerance)
        known = min(known, reference.value + slack)
        if (
            reference.kind == "optimum"
            and outcome.objective is not None
            and outcome.objective < reference.value - slack
        ):
            alarms["below_optimum"] = f"{outcome.objective:.9g} is below the proven optimum {reference.value:.9g}"
        if reference.bound and outcome.objective is not None and outcome.objective < reference.bound * (1 - 1e-6):
            alarms["below_optimum"] = f"{outcome.objective:.9g} is below the proven bound {reference.bound:.9g}"
    bound = outcome.objective if outcome.status == "optimal" else outcome.bound
    if bound is not None and max(bound, outcome.bound or 0) > known * (1 + BOUND_TOLERANCE):
        alarms["bound_above_plan"] = (
            f"it claims that no plan is below {max(bound, outcome.bound or 0):.9g}, but one has {known:.9g}"
        )
    if outcome.status == "infeasible" and known < math.inf:
        alarms["false_infeasible"] = f"it claims that there is no plan, but one has {known:.9g}"
    return alarms
