"""This machine's warm processes, started when a solver is first needed."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import send_handle
from typing import BinaryIO, Self

from harness.formats.files import no_temporary_room
from harness.model import Instance
from harness.model.features import _search_features
from harness.runner import read_files, system
from harness.runner.job import Job, Needs, Outcome, Terms, failed_warm_up
from harness.runner.registry import SolverSpec

WARM_UP_LIMIT_S = 900
_SHUTDOWN_S = 0.3  # a batch system signals every process in turn; ours must come before a failure is recorded


def needs_of(instance: Instance) -> Needs:
    return _search_features(instance), len(instance.customers)


class _Warm:
    """A solver's warm process, or without a solver the referee's."""

    def __init__(self, spec: SolverSpec | None, needs: Needs | None, is_kept: bool) -> None:
        self._line, theirs = Pipe()
        self._lock = threading.Lock()
        self._ready = False
        self._failure: Outcome | None = None
        self._covered = {needs}  # the kinds of instance that it is warm for. None stands for all
        self._stamps: read_files.Stamps = {}
        # Its own session keeps Ctrl-C away from it; it leaves when the line closes, however we end.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "harness.runner.warm", str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env=system.solver_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        theirs.close()
        self._line.send((spec, needs, sys.path, is_kept))

    @property
    def lost(self) -> bool:
        """Whether it was working, and something has since killed it."""
        return self._ready and self._failure is None and self._process.poll() is not None

    @property
    def is_current(self) -> bool:
        """Whether it works, and no file that it read while it warmed up has changed."""
        return not (self.failure() or self.lost) and read_files.stamps_of(self._stamps) == self._stamps

    def cover(self, needs: Needs | None) -> None:
        """Have it warm up for a further kind of instance."""
        if needs is None or self._covered & {None, needs} or self.failure():
            return
        with self._lock:
            self._covered.add(needs)
            self._ready = False
            with contextlib.suppress(OSError):  # waiting for it will show that it has died
                self._line.send(needs)

    def failure(self) -> Outcome | None:
        """Wait until it is warm. If it never will be, return the outcome of its runs."""
        with self._lock:
            if not self._ready:
                try:
                    if self._line.poll(WARM_UP_LIMIT_S):
                        self._failure, stamps = self._line.recv()
                        self._stamps |= stamps
                    else:
                        self._failure = failed_warm_up(f"it took over {WARM_UP_LIMIT_S} s")
                except (EOFError, OSError):
                    self._failure = failed_warm_up("its process died")
                self._ready = True
        return self._failure

    def fork(self, record: BinaryIO) -> Connection:
        """A line to a new supervisor or referee, which has been given the file for the transcript."""
        ours, theirs = Pipe()
        with self._lock, theirs:
            self._line.send(None)
            send_handle(self._line, theirs.fileno(), self._process.pid)
        send_handle(ours, record.fileno(), self._process.pid)
        return ours

    def close(self) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self._process.pid, signal.SIGTERM)  # supervisors kill their solvers on the way out
        try:
            self._process.wait(2)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._line.close()


class Pool:
    """Runs jobs on this machine. `execute` may be called from many threads.

    With `waits`, a run does not start until a core is free of every other run on the machine. A pool that
    `is_kept` for later can tell whether a solver has changed in the meantime.
    """

    def __init__(self, *, waits: bool = False, is_kept: bool = False) -> None:
        self._waits = waits
        self._is_kept = is_kept
        self._warm: dict[SolverSpec | None, _Warm] = {}
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def warm_up(self, specs: list[SolverSpec], needs: Needs | None = None) -> None:
        """Side by side, and all before the first run, which compilation would otherwise starve.

        With `needs`, the next jobs all have those, and a solver may compile no more than they call for.
        """
        for warm in [self._get(None), *(self._get(spec, needs) for spec in specs)]:
            warm.cover(needs)
            warm.failure()

    def is_current(self) -> bool:
        """Whether every warm process works, and is what a new one would be."""
        return all(warm.is_current for warm in self._warm.values())

    def execute(self, job: Job) -> Outcome:
        return replace(self._execute(job), host=system.host_name(), cpu=system.cpu_name())

    def _execute(self, job: Job) -> Outcome:
        """A run is not the solver's failure if the process that watched it was killed, so it gets one more try."""
        for _ in range(2):
            referee = self._get(None)
            warm = self._get(job.solver)
            if failure := referee.failure() or warm.failure():
                return failure
            with tempfile.TemporaryFile() as record:
                outcome = self._run_and_judge(job, warm, referee, record)
            if outcome is None or (outcome.status == "error" and re.search("SIG(TERM|KILL)", outcome.message)):
                time.sleep(_SHUTDOWN_S)
            if outcome is not None:
                return outcome
        return Outcome("error", "the process that watched it died")

    def _run_and_judge(self, job: Job, warm: _Warm, referee: _Warm, record: BinaryIO) -> Outcome | None:
        """None if the supervisor or the referee was killed. A full disk is raised, and counts against no solver."""
        try:
            with warm.fork(record) as supervisor:
                supervisor.send((job.instance, Terms(job.seed, job.limits, job.start), self._waits))
                supervisor.send(job.target)
                seen = supervisor.recv()
            if seen.refusal:
                return Outcome("unsupported", seen.refusal)
            if not seen.disk_error:
                with referee.fork(record) as line:
                    line.send((job.instance, job.limits.time_limit, seen, self._waits))
                    outcome: Outcome = line.recv()
                return outcome
        except (EOFError, OSError):
            return None
        raise no_temporary_room(seen.disk_error)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for warm in self._warm.values():
                warm.close()
            self._warm.clear()

    def _get(self, spec: SolverSpec | None, needs: Needs | None = None) -> _Warm:
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            if spec not in self._warm or self._warm[spec].lost:
                self._warm[spec] = _Warm(spec, needs, self._is_kept)
            return self._warm[spec]
