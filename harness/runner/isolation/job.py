"""What is asked of one run, and of the warm-up before it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from harness.model import Instance, Plan
from harness.model.features import search_features
from harness.run_folder.files_used import FilesUsed
from harness.run_folder.limits import Limits
from harness.runner.changes.reads import Stamps
from harness.runner.loading.registry import SolverSpec

REFEREE = SolverSpec("the referee", "the referee")  # it has a warm process too, which loads no solver
FORK = "fork"  # asks a warm process for a worker


@dataclass(frozen=True)
class Job:
    """One run. `instance` is pickled. `target` is the objective that ends the run, and never reaches the solver."""

    solver: SolverSpec
    instance: bytes = field(repr=False)
    seed: int
    limits: Limits
    target: float | None = None
    start: Plan | None = field(default=None, repr=False)


@dataclass(frozen=True)
class RunParameters:
    """All that a solver is told of its job, but for the instance."""

    seed: int
    limits: Limits
    start: Plan | None


class Needs(NamedTuple):
    """The kind of instance that a warm-up is for."""

    features: frozenset[str]
    customers: int


ANY_INSTANCE = Needs(frozenset(), -1)


def needs_of(instance: Instance) -> Needs:
    return Needs(search_features(instance), len(instance.customers))


@dataclass
class WarmUp:
    """How a warm-up has gone."""

    fault: str = ""
    traceback: str = ""
    files: FilesUsed = field(default_factory=FilesUsed)
    modules: Stamps = field(default_factory=dict)  # that it has imported, if the process is to be kept
