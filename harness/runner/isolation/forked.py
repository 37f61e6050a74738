"""The usual way to run a solver: each run is a copy of the warm solver, and is killed at its end."""

import contextlib
import resource
import signal
from collections.abc import Callable, Iterator
from pathlib import Path

from harness.runner.isolation import child
from harness.runner.isolation.child import Loaded, Messenger
from harness.runner.isolation.job import Jobs, Policy
from harness.runner.isolation.solver_process import Ends, SolverProcess, Usage
from harness.runner.isolation.transcript import Observations
from harness.runner.system.cores import Lease


class Forked:
    """A `Host`."""

    process: SolverProcess
    is_resident = has_a_warm_solver = False
    accelerator = ""

    def __init__(self, loaded: Loaded, policy: Policy) -> None:
        self._loaded = loaded
        self._policy = policy
        self._earlier_cpu = 0.0
        self._is_running = False

    def prepare(self, jobs: Jobs, scratch: Path, lease: Lease, let_go: Callable[[], None]) -> list[Observations]:
        with _at_most(self._policy.warm_up_s):
            seen, tasks = child.made_ready(self._loaded, jobs, scratch)

        def work(ends: Ends) -> None:
            child.run_solver(self._loaded, tasks, ends.clock, Messenger(ends.messages, ends.lock_file))

        if tasks:
            self._earlier_cpu = _cpu_of_the_children()
            self.process = SolverProcess(work, scratch, let_go)
            self._is_running = True
        return seen

    def finish(self, *, has_ended: bool) -> Usage:
        self._is_running = False
        ending = self.process.kill()
        return Usage(_cpu_of_the_children() - self._earlier_cpu, ending.peak_bytes, ending.status)

    def close(self) -> None:
        if self._is_running:
            self.finish(has_ended=False)


@contextlib.contextmanager
def _at_most(seconds: float) -> Iterator[None]:
    def give_up(*_: object) -> None:
        raise TimeoutError(f"it took over {seconds:g} s before its clock had started")

    before = signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before or signal.SIG_DFL)


def _cpu_of_the_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
