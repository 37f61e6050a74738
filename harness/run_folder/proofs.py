"""What the built-in provers have shown within a run folder, for cases that came without a proven optimum."""

from collections.abc import Iterable
from dataclasses import replace

from harness.run_folder.entrants import Identity
from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED, Outcome
from harness.sets.records import PROVERS
from harness.sets.references import OURS, Reference, margin


def reference_for(
    given: Reference | None, best: float | None, runs: Iterable[tuple[Identity, Outcome]]
) -> Reference | None:
    """What a case's gaps are measured against.

    `given` is its reference in the manifest, `best` the best plan in the folder, and `runs` has each solver with
    its outcome. Nobody can check a bound, so only those of our own provers count, and none that a plan refutes.
    """
    if best is None or (given and given.kind == "optimum"):
        return given
    reference = given or Reference(best, "best_in_run", "", 0.0)
    lowest = min(best, given.value + given.tolerance) if given and given.kind == "best_known" else best
    for solver, outcome in runs:
        prover = solver.built_in or ""
        if prover not in PROVERS or outcome.status not in SOLVED or set(outcome.flags) & set(FALSE_CLAIMS):
            continue
        bound = outcome.objective if outcome.status == "optimal" else outcome.bound
        tolerance = PROVERS[prover] * best
        if bound is None or bound > lowest + margin(lowest, tolerance):
            continue
        if outcome.status == "optimal":
            return Reference(best, "optimum", f"{OURS} ({prover})", tolerance)
        if bound > (reference.bound or 0.0):
            reference = replace(reference, bound=min(bound, lowest))
    return reference


def with_the_users_own(known: Reference | None, own: Reference | None) -> Reference | None:
    """A value from `--references` takes the place of any other. What has been proved stays, as its bound."""
    if own is None:
        return known
    return replace(own, bound=known.floor if known else None)
