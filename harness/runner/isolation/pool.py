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
from collections.abc import Sequence
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import send_handle
from typing import Any, BinaryIO, Self

from harness.formats.text.files import no_temporary_room
from harness.formats.text.private import with_relative_paths
from harness.model import Instance
from harness.model.features import search_features
from harness.run_folder.outcome import FilesUsed, Outcome
from harness.runner.changes import file_hashes, reads
from harness.runner.isolation.job import Job, Needs, Terms, failed_warm_up
from harness.runner.isolation.transcript import Sightings
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import processes

WARM_UP_LIMIT_S = 900
QUICK_S = 0.5  # after a run that is over within this, its supervisor and its referee stay for the next
_SHUTDOWN_S = 0.3  # a batch system signals every process in turn; ours must come before a failure is recorded


def needs_of(instance: Instance) -> Needs:
    return search_features(instance), len(instance.customers)


class _Warm:
    """A solver's warm process, or without a solver the referee's."""

    def __init__(self, spec: SolverSpec | None, needs: Needs | None, is_kept: bool) -> None:
        self._line, theirs = Pipe()
        self._lock = threading.Lock()
        self._ready = False
        self._failure: Outcome | None = None
        self._covered = {needs}  # the kinds of instance that it is warm for. None stands for all
        self._folder = spec.folder if spec else None
        self._module_stamps: reads.Stamps = {}
        self._files = FilesUsed()  # that it used while it warmed up, with their hashes
        self._hasher = reads.Hasher(self._folder)
        self._idle: list[Connection] = []
        # Its own session keeps Ctrl-C away from it; it leaves when the line closes, however we end.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "harness.runner.isolation.warm", str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env=processes.solver_environment(),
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
        if self.failure() or self.lost or reads.stamps_of(self._module_stamps) != self._module_stamps:
            return False
        inputs = {name: digest for name, digest in self._files.read.items() if name not in self._files.written}
        stamps = {name: file_hashes.stamp(file_hashes.path_of(name, self._folder)) for name in inputs}
        return self._hasher.hashed(stamps) == inputs

    def complete(self, files: FilesUsed) -> None:
        """Hash what a run has read, and add what was used in the warm-up."""
        files.read = self._files.read | self._hasher.hashed(files.read)
        files.written |= self._files.written
        files.has_run_a_program |= self._files.has_run_a_program

    def cover(self, needs: Needs | None) -> None:
        """Have it warm up for a further kind of instance."""
        if needs is None or self._covered & {None, needs} or self.failure():
            return
        with self._lock:
            self._dismiss_the_idle()  # they would lack what it compiles now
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
                        self._failure, self._files, stamps = self._line.recv()
                        self._files.read = self._hasher.hashed(self._files.read)
                        self._module_stamps |= stamps
                    else:
                        self._failure = failed_warm_up(f"it took over {WARM_UP_LIMIT_S} s")
                except (EOFError, OSError):
                    self._failure = failed_warm_up("its process died")
                self._ready = True
        return self._failure

    def attendant(self, record: BinaryIO) -> Connection:
        """A line to an idle supervisor or referee, or to a new one. It has been given the file for the transcript."""
        with self._lock:
            while self._idle and self._idle[-1].poll():  # an idle one says nothing, unless it has died
                self._idle.pop().close()
            ours = self._idle.pop() if self._idle else self._fork()
        send_handle(ours, record.fileno(), self._process.pid)
        return ours

    def keep(self, attendant: Connection) -> None:
        """Let an attendant wait for the next job, which saves a fork."""
        with self._lock:
            self._idle.append(attendant)

    def _fork(self) -> Connection:
        ours, theirs = Pipe()
        with theirs:
            self._line.send(None)
            send_handle(self._line, theirs.fileno(), self._process.pid)
        return ours

    def _dismiss_the_idle(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self._process.pid, signal.SIGTERM)  # supervisors kill their solvers on the way out
        try:
            self._process.wait(2)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._line.close()
        self._dismiss_the_idle()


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
        """Run one job."""
        return self.execute_all([job])[0]

    def execute_all(self, jobs: Sequence[Job]) -> list[Outcome]:
        """Run one job; or a batch, whose jobs have the same solver, seed and limits."""
        outcomes = self._execute(jobs)
        host = processes.host_name()
        for outcome in outcomes:
            outcome.host = host
            outcome.cpu = processes.cpu_name()
            outcome.versions = dict(processes.versions())
            outcome.message = with_relative_paths(outcome.message) if outcome.message else ""
        return outcomes

    def _execute(self, jobs: Sequence[Job]) -> list[Outcome]:
        """A run is not the solver's failure if the process that watched it was killed, so it gets one more try."""
        for _ in range(2):
            referee = self._get(None)
            warm = self._get(jobs[0].solver)
            if failure := referee.failure() or warm.failure():
                return [replace(failure) for _ in jobs]
            with tempfile.TemporaryFile() as record:
                try:
                    outcomes = self._run_and_judge(jobs, warm, referee, record)
                except _Killed:
                    time.sleep(_SHUTDOWN_S)
                    continue
            if any(each.status == "error" and re.search("SIG(TERM|KILL)", each.message) for each in outcomes):
                time.sleep(_SHUTDOWN_S)
            return outcomes
        return [Outcome("error", "the process that watched it died") for _ in jobs]

    def _run_and_judge(self, jobs: Sequence[Job], warm: _Warm, referee: _Warm, record: BinaryIO) -> list[Outcome]:
        """A full disk is raised, and counts against no solver."""
        started = time.monotonic()
        target = jobs[0].target if len(jobs) == 1 else None
        for_the_supervisor = [(job.instance, Terms(job.seed, job.limits, job.start)) for job in jobs]
        supervisor, seen = _ask(warm, record, (for_the_supervisor, self._waits), target)
        is_quick = time.monotonic() - started < QUICK_S
        # The next solver would inherit this supervisor's memory, so it must have held nothing that could help.
        has_held_a_hint = target is not None or any(job.start for job in jobs)
        if is_quick and not (has_held_a_hint or _has_failed(seen)):
            warm.keep(supervisor)
        else:
            supervisor.close()
        if seen[0].disk_error:
            raise no_temporary_room(seen[0].disk_error)
        if all(each.refusal for each in seen):
            return [Outcome("unsupported", each.refusal) for each in seen]
        for_the_referee = [(job.instance, job.limits, each) for job, each in zip(jobs, seen, strict=True)]
        line, outcomes = _ask(referee, record, (for_the_referee, self._waits))
        if is_quick:
            referee.keep(line)
        else:
            line.close()
        for outcome in outcomes:
            warm.complete(outcome.files)
        return list(outcomes)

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


class _Killed(Exception):
    """A supervisor or a referee has died before it answered."""


def _ask(warm: _Warm, record: BinaryIO, *messages: object) -> tuple[Connection, Any]:
    """Send the messages to one of a warm process's attendants. Return the line to it, and its answer."""
    with contextlib.ExitStack() as unless_it_answers:
        try:
            line = unless_it_answers.enter_context(warm.attendant(record))
            for message in messages:
                line.send(message)
            answer = line.recv()
        except (EOFError, OSError):
            raise _Killed from None
        unless_it_answers.pop_all()
    return line, answer


def _has_failed(seen: Sequence[Sightings]) -> bool:
    return any(each.failure or each.disk_error for each in seen)
