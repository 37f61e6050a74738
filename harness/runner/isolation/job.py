"""What is asked of one run."""

from dataclasses import dataclass, field

from harness.model import Plan
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import Log, Outcome
from harness.runner.loading.registry import SolverSpec

Needs = tuple[frozenset[str], int]  # what a warm-up must know: the features of an instance, and its customers


@dataclass(frozen=True)
class Job:
    """`instance` is pickled. `target` is the objective that ends the run, and never reaches the solver."""

    solver: SolverSpec
    instance: bytes = field(repr=False)
    seed: int
    limits: Limits
    target: float | None = None
    start: Plan | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Terms:
    """All that a solver is told of its job, but for the instance."""

    seed: int
    limits: Limits
    start: Plan | None


def failed_warm_up(cause: str, traceback: str = "") -> Outcome:
    """The outcome of each run of a solver that could not be warmed up."""
    return Outcome("error", f"its warm-up failed: {cause}", log=Log(traceback=traceback))
