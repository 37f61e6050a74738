"""What is asked of one run, and of the warm-up before it."""

import time
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.model import Instance, Plan
from harness.model.features import search_features
from harness.run_folder.files_used import FilesUsed
from harness.run_folder.limits import Limits
from harness.runner.changes.reads import Stamps
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import memory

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


Jobs = list[tuple[bytes, RunParameters]]  # one job or one batch, as a supervisor gets it


class Needs(NamedTuple):
    """The kind of instance that a warm-up is for."""

    features: frozenset[str]
    customers: int


ANY_INSTANCE = Needs(frozenset(), -1)


def needs_of(instance: Instance) -> Needs:
    return Needs(search_features(instance), len(instance.customers))


@dataclass(frozen=True)
class Policy:
    """How a pool treats its solvers."""

    waits: bool = False  # whether a run waits until a core is free of every other run on the machine
    is_kept: bool = False  # for later, so that it must be able to tell whether a solver has changed
    warm_up_s: float = 900.0  # the most for all that is off the clock
    warm_up_bytes: int | None = None

    def breach(self, started: float, pid: int) -> str:
        """The limit that a warm-up in this process has passed, in words. It is empty if there is none."""
        if time.monotonic() - started > self.warm_up_s:
            return f"it took over {self.warm_up_s:g} s"
        if self.warm_up_bytes and memory.in_use(pid) > self.warm_up_bytes:
            return f"it went over the memory limit of {self.warm_up_bytes / 2**20:,.0f} MB"
        return ""


class Groundwork(NamedTuple):
    """What many solvers have in common. A warm process that holds only this is copied for each of them."""

    libraries: tuple[str, ...] = ()  # to import
    solver: SolverSpec | None = None  # one of ours, to warm up
    reads_options: bool = False


@dataclass(frozen=True)
class Order:
    """What a warm process is started for."""

    subject: SolverSpec | Groundwork
    needs: Needs
    policy: Policy
    search_path: list[str]
    forks: bool = True  # if not, it loads no solver itself, and each of its supervisors keeps a resident


@dataclass
class WarmUp:
    """How a warm-up has gone."""

    fault: str = ""
    traceback: str = ""
    output: str = ""  # of a resident
    files: FilesUsed = field(default_factory=FilesUsed)
    modules: Stamps = field(default_factory=dict)  # that it has imported, if the process is to be kept
    batch_size: int = 1
    forks: bool = True  # whether the solver can be copied for each run
    accelerator: str = ""
