"""Alarms: what a run has claimed or found contradicts a proof, or a known plan."""

import math

from harness.model.bounds import Bounds
from harness.run_folder import proofs
from harness.run_folder.manifest import Case
from harness.run_folder.outcome import Outcome
from harness.run_folder.solver_records import Identity


def add_to(outcome: Outcome, solver: Identity, case: Case, known: Bounds) -> None:
    """Add a run's alarms to its flags and its message. `known` has all that the folder shows of the case."""
    alarms = _of_its_plan(outcome, case) | _of_its_proof(outcome, solver, known) | _of_its_claim(outcome, known)
    for flag, text in alarms.items():
        if flag not in outcome.flags:
            outcome.flags.append(flag)
            outcome.message = "; ".join(filter(None, [outcome.message, text]))


def _of_its_plan(outcome: Outcome, case: Case) -> dict[str, str]:
    """A proof that is made in this folder is not held against a plan. It is the prover that gets the alarm."""
    objective = outcome.objective
    if objective is None:
        return {}
    if case.reference and case.reference.bounds.refutes(objective):
        return {"below_optimum": f"{objective:.9g} is below the proven {_floor(case.reference.bounds)}"}
    own = case.own_reference
    if own and own.bounds.refutes(objective):
        return {"below_optimum": f"{objective:.9g} is below {own.value:.9g}, which {own.file} calls the optimum"}
    return {}


def _of_its_proof(outcome: Outcome, solver: Identity, known: Bounds) -> dict[str, str]:
    claimed = proofs.claimed_by(solver, outcome)
    if claimed is None or not known.refutes_bound(claimed):
        return {}
    plan = f"but one has {known.upper.value:.9g}"
    if claimed.value == math.inf:
        return {"false_infeasible": f"it claims that there is no plan, {plan}"}
    return {"bound_above_plan": f"it claims that no plan is below {claimed.value:.9g}, {plan}"}


def _of_its_claim(outcome: Outcome, known: Bounds) -> dict[str, str]:
    """A printed value may be below what has been proved, even with its digits allowed for."""
    if outcome.claim is None or not known.refutes(outcome.claim.highest):
        return {}
    cause = "it has been proved that there is no plan" if known.is_infeasible else f"the proven {_floor(known, ' is')}"
    return {"below_optimum": f"we could not reproduce {outcome.claim.value:.9g}: {cause}"}


def _floor(known: Bounds, verb: str = "") -> str:
    return f"{'optimum' if known.is_optimum else 'bound'}{verb} {known.lower.value:.9g}"
