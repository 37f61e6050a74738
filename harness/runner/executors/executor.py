"""Where jobs run. An executor takes keys with their jobs lazily, and yields each key with its outcomes.

A key has one job, or the jobs of one batch.
"""

from collections.abc import Generator, Hashable, Iterable
from typing import Protocol, TypeVar

from harness.run_folder.outcome import Outcome
from harness.runner.isolation.job import Job
from harness.runner.loading.registry import SolverSpec

K = TypeVar("K", bound=Hashable)


class Executor(Protocol):
    """This machine, or a cluster."""

    @property
    def slots(self) -> int:
        """How many runs go at once."""

    def warm_up(self, specs: list[SolverSpec]) -> None: ...

    def run(self, jobs: Iterable[tuple[K, list[Job]]]) -> Generator[tuple[K, list[Outcome]], None, None]: ...

    def close(self) -> None: ...
