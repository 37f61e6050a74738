"""The process in which a solver runs, as its supervisor holds it."""

import faulthandler
import io
import os
import select
import signal
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from harness.runner.isolation.job import Jobs
from harness.runner.isolation.transcript import CappedOutput, Observations
from harness.runner.system import processes
from harness.runner.system.cores import Lease


class Ends(NamedTuple):
    """The solver's ends of the pipes, and the file by which its processes take turns on them."""

    clock: int
    messages: int
    lock_file: int


class SolverProcess:
    """A fork of this process that does `work`. It first calls `let_go`, to close what the solver must not hold.

    Attributes
    ----------
    clock, messages, log
        The pipes: the first takes the clock's zero, and the last brings what it prints.
    """

    def __init__(self, work: Callable[[Ends], object], scratch: Path, let_go: Callable[[], None]) -> None:
        clock_in, self.clock = os.pipe()
        self.messages, messages_out = os.pipe()
        self.log, log_out = os.pipe()
        ends = Ends(clock_in, messages_out, os.open(scratch / ".messages.lock", os.O_CREAT | os.O_WRONLY, 0o600))
        self._output = CappedOutput()
        self.is_log_open = True
        self.pid = os.fork()
        if self.pid == 0:
            try:
                let_go()
                _set_apart(log_out, scratch)
                work(ends)
            finally:
                os._exit(0)
        for end in (*ends, log_out):
            os.close(end)

    def read_the_log(self) -> None:
        """Take what is there. One read takes all that a pipe holds."""
        if self.is_log_open and select.select([self.log], [], [], 0)[0]:
            data = os.read(self.log, 1 << 16)
            self._output.add(data)
            self.is_log_open = bool(data)

    def take_the_output(self) -> str:
        """What it has printed since this was last asked."""
        self.read_the_log()
        text = self._output.as_text()
        self._output = CappedOutput()
        return text

    def kill(self) -> processes.Ending:
        """With all that it has started."""
        ending = processes.kill_all(self.pid)
        self.read_the_log()
        self.is_log_open = False
        for pipe in (self.clock, self.messages, self.log):
            os.close(pipe)
        return ending


def _set_apart(log: int, scratch: Path) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.setpgid(0, 0)
    processes.die_with_parent()
    os.environ["TMPDIR"] = tempfile.tempdir = str(scratch)  # removed even if the solver is killed
    os.dup2(log, 1)
    os.dup2(log, 2)
    if isinstance(sys.stdout, io.TextIOWrapper):  # so that a solver that crashes has printed its last line
        sys.stdout.reconfigure(line_buffering=True)
    faulthandler.enable(2, all_threads=False)


@dataclass
class Usage:
    """What a run has taken, and what was found after it."""

    cpu_s: float
    peak_bytes: int
    status: int = 0  # the wait status, if the process is gone
    failure: str = ""
    flags: dict[str, str] = field(default_factory=dict)


class Host(Protocol):
    """Gives each run a process: a new one if the solver is `forked`, or the same one if it is a `resident`."""

    process: SolverProcess
    is_resident: bool
    accelerator: str

    @property
    def has_a_warm_solver(self) -> bool:
        """Whether it has one that would be lost if its supervisor left."""

    def prepare(self, jobs: Jobs, scratch: Path, lease: Lease, let_go: Callable[[], None]) -> list[Observations]:
        """Do all that is off the clock. If any job `is_taken`, its `process` then waits for the clock to start."""

    def finish(self, *, has_ended: bool) -> Usage:
        """Call this after the run. From then on the solver uses no core."""

    def close(self) -> None: ...
