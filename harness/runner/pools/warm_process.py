"""The harness's end of a warm process. The other end is `warm`."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import send_handle
from typing import BinaryIO

import psutil

from harness.run_folder.files_used import FilesUsed
from harness.run_folder.outcome import Log, Outcome
from harness.runner.changes import file_hashes, reads
from harness.runner.isolation import transcript
from harness.runner.isolation.job import ANY_INSTANCE, FORK, Groundwork, Needs, Order, Policy, WarmUp
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import processes

_LOOK_EVERY_S = 0.05


class NotWarm(Exception):
    """A further resident has failed to warm up. That is the outcome of the run that needed it."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class WarmProcess:
    """Has done a solver's imports and compilation, and forks a worker for each run. Several threads may use it.

    With a `parent`, which holds the solver's groundwork, it begins as a copy of that.
    """

    def __init__(
        self, subject: SolverSpec | Groundwork, needs: Needs, policy: Policy, parent: "WarmProcess | None" = None
    ) -> None:
        self._order = Order(subject, needs, policy, sys.path.copy())
        self._parent = parent
        self._lock = threading.Lock()
        self._turn = threading.Lock()
        self._folder = subject.folder if isinstance(subject, SolverSpec) else None
        self._is_a_program = isinstance(subject, SolverSpec) and subject.command is not None
        self._hasher = reads.Hasher(self._folder)
        self._covered = {needs}
        self._is_warming = True
        self._is_closed = False
        self._warm_up = WarmUp()
        self._idle: list[Connection] = []
        self._start()

    @property
    def forks(self) -> bool:
        """Whether each run is a copy of it. If not, each of its supervisors has a resident."""
        return self._order.forks

    @property
    def batch_size(self) -> int:
        return self._warm_up.batch_size

    @property
    def is_lost(self) -> bool:
        """Whether it was working, and something has since killed it."""
        return not (self._is_warming or self._warm_up.fault) and processes.has_ended(self._process.pid)

    @property
    def is_current(self) -> bool:
        """Whether it works, and no file has changed that it may have kept in its memory."""
        if self.failure() or self.is_lost:
            return False
        files = self._warm_up.files
        modules = self._warm_up.modules
        inputs = {name: digest for name, digest in files.read.items() if name not in files.written}
        stamps = {name: file_hashes.stamp(file_hashes.path_of(name, self._folder)) for name in inputs}
        return reads.stamps_of(modules) == modules and self._hasher.hashed(stamps) == inputs

    def complete(self, files: FilesUsed) -> None:
        """Hash what a run has read, and add what was used in the warm-up."""
        earlier = self._warm_up.files
        files.read = earlier.read | self._hasher.hashed(files.read)
        files.written |= earlier.written
        files.has_run_a_program |= earlier.has_run_a_program
        if not self.forks:
            self._warm_up.files = replace(files)

    def cover(self, needs: Needs) -> None:
        """Have it warm up for a further kind of instance."""
        if self._covered & {ANY_INSTANCE, needs} or self.failure() or not self.forks:
            return
        with self._lock:
            self._dismiss_the_idle()  # they would lack what it compiles now
            self._covered.add(needs)
            self._is_warming = True
            with contextlib.suppress(OSError):  # waiting for it will show that it has died
                self._line.send(needs)

    def failure(self) -> Outcome | None:
        """Wait until it is warm. If it never will be, return the outcome of its runs."""
        with self._lock:
            if self._is_warming:
                done = self._answer()
                if not (done.fault or done.forks):
                    done = self._start_again_for_residents()
                done.files.read = self._hasher.hashed(done.files.read)
                done.modules |= self._warm_up.modules
                self._warm_up = done
                self._is_warming = False
        return _outcome_of(self._warm_up) if self._warm_up.fault else None

    def turn(self) -> contextlib.AbstractContextManager[object]:
        """Hold this for a run. A Python solver has one resident, as it may fill a GPU. A program has one a core."""
        return contextlib.nullcontext() if self.forks or self._is_a_program else self._turn

    def worker(self, record: BinaryIO) -> Connection:
        """A line to an idle supervisor or referee, or to a new one. It has been given the file for the transcript."""
        with self._lock:
            while self._idle and self._idle[-1].poll():  # an idle one says nothing, unless it has died
                self._idle.pop().close()
            is_new = not self._idle
            line = self._fork() if is_new else self._idle.pop()
        if is_new and not self.forks:
            self._wait_for_a_further_resident(line)
        send_handle(line, record.fileno(), self._process.pid)
        return line

    def release(self, worker: Connection, *, may_stay: bool) -> None:
        """A worker that stays for the next job saves a fork, or a resident's warm-up."""
        with self._lock:
            if may_stay and not self._is_closed:
                self._idle.append(worker)
            else:
                worker.close()

    def close(self) -> None:
        self._is_closed = True
        self._end()
        self._dismiss_the_idle()

    def _start(self) -> None:
        self._line, self._process = self._parent._copy() if self._parent else _started()
        self._line.send(self._order)

    def _copy(self) -> tuple[Connection, psutil.Process]:
        """A new warm process that has this one's groundwork. If this one has failed, it has none."""
        if not self.failure():
            with contextlib.suppress(EOFError, OSError, psutil.Error):
                with self._lock:
                    line = self._fork()
                return line, psutil.Process(line.recv())
        return _started()

    def _end(self) -> None:
        if self._line.closed:
            return
        with contextlib.suppress(OSError):
            os.killpg(self._process.pid, signal.SIGTERM)  # supervisors kill their solvers on the way out
        try:
            self._process.wait(2)
        except psutil.TimeoutExpired:
            processes.kill_with_descendants(self._process.pid)
            self._process.wait()
        self._line.close()

    def _answer(self) -> WarmUp:
        started = time.monotonic()
        try:
            while not self._line.poll(_LOOK_EVERY_S):
                breach = self._order.policy.breach(started, self._process.pid)
                if breach:
                    processes.kill_with_descendants(self._process.pid)
                    return WarmUp(breach)
            done: WarmUp = self._line.recv()
        except (EOFError, OSError):
            return WarmUp("its process died")
        return done

    def _start_again_for_residents(self) -> WarmUp:
        """It has loaded a solver that cannot be forked. Begin with one that has not, and warm up a first resident."""
        self._end()
        if self._is_closed:
            return WarmUp("its process died")
        self._order = replace(self._order, forks=False)
        self._start()
        done = self._answer()
        if done.fault:
            return done
        try:
            self._idle.append(self._fork())
            of_the_resident: WarmUp = self._idle[0].recv()
        except (EOFError, OSError):
            return WarmUp("its process died")
        return of_the_resident

    def _wait_for_a_further_resident(self, line: Connection) -> None:
        """What it has read counts too, so that two versions of a file do not go unnoticed."""
        done: WarmUp = line.recv()
        if done.fault:
            line.close()
            raise NotWarm(_outcome_of(done))
        files = self._warm_up.files
        files.read = files.read | self._hasher.hashed(done.files.read)

    def _fork(self) -> Connection:
        ours, theirs = Pipe()
        with theirs:
            self._line.send(FORK)
            send_handle(self._line, theirs.fileno(), self._process.pid)
        return ours

    def _dismiss_the_idle(self) -> None:
        while self._idle:
            self._idle.pop().close()


def _outcome_of(failed: WarmUp) -> Outcome:
    message = f"its warm-up failed: {failed.fault}"
    if failed.output.strip():
        message += f"; its last output: {transcript.last_words(failed.output)}"
    return Outcome("error", message, log=Log(failed.output, failed.traceback))


def _started() -> tuple[Connection, psutil.Process]:
    """Its own session keeps Ctrl-C away from the process. It leaves when the line closes, however we end."""
    ours, theirs = Pipe()
    with theirs:
        process = psutil.Popen(
            [sys.executable, "-P", "-m", "harness.runner.pools.warm", str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env=processes.solver_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    return ours, process
