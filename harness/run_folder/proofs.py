"""What a run shows of its case's optimum, and what a case's gaps are then measured against."""

import math
from dataclasses import replace

from harness.model.bounds import Bound, Bounds
from harness.run_folder.outcome import BOUND_TOLERANCE, SOLVED, Outcome
from harness.run_folder.solver_records import Identity
from harness.sets import records, references
from harness.sets.references import Reference

_WHERE_TO_WRITE = ("write",)  # the options of a prover that change nothing in its proof


def claimed_by(solver: Identity, outcome: Outcome) -> Bound | None:
    """The value that a run says no plan is below, with the tolerance that its solver has."""
    if outcome.status == "infeasible":
        value = math.inf
    elif outcome.status == "optimal":
        value = max(outcome.objective or 0.0, outcome.bound or 0.0)
    elif outcome.bound is not None:
        value = outcome.bound
    else:
        return None
    if solver.built_in not in records.PROVERS:
        return outsiders_bound(value)
    options = {key: text for key, text in solver.options.items() if key not in _WHERE_TO_WRITE}
    return records.proved_by(solver.model_copy(update={"options": options}).unlabelled, value)


def outsiders_bound(value: float) -> Bound:
    """A bound of any solver, which may be as loose as MIP solvers are."""
    return Bound(value, BOUND_TOLERANCE * value if value < math.inf else 0.0)


def shown_by(solver: Identity, outcome: Outcome) -> Bounds:
    """A run's refereed plan, and its bound. Nobody can check a bound, so only those of our own provers count."""
    known = Bounds()
    if outcome.objective is not None:
        known = Bounds(Bound(outcome.objective))
    claimed = claimed_by(solver, outcome)
    if claimed is None or outcome.status not in (*SOLVED, "infeasible") or outcome.has_claimed_falsely:
        return known
    return replace(known, lower=claimed) if claimed.source else known


def reference_for(given: Reference | None, best: float, known: Bounds) -> Reference | None:
    """Choose what a case's gaps are measured against.

    `given` is its reference in the manifest, `best` the objective of the folder's best plan or else infinite, and
    `known` all that the two show together.
    """
    if best == math.inf or (given and given.kind == "optimum"):
        return given
    if known.lower.source != references.OURS:  # or it is the bound that was given
        known = references.credited(known)
    if known.is_optimum:
        return replace(Reference.of(known), value=known.upper.value)
    found = given or Reference(best, "best_in_run", "", 0.0)
    return replace(found, bound=known.lower.value if known.has_a_proof and known.lower.value > 0 else None)
