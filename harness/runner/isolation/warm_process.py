"""The harness's end of a warm process. The other end is `warm`."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import send_handle
from typing import BinaryIO

from harness.run_folder.files_used import FilesUsed
from harness.run_folder.outcome import Log, Outcome
from harness.runner.changes import file_hashes, reads
from harness.runner.isolation.job import ANY_INSTANCE, FORK, Needs, WarmUp
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import processes

WARM_UP_LIMIT_S = 900


class WarmProcess:
    """Has done a solver's imports and compilation, and forks a worker for each run. Several threads may use it."""

    def __init__(self, spec: SolverSpec, needs: Needs, is_kept: bool) -> None:
        self._line, self._process = _started()
        self._line.send((spec, needs, sys.path, is_kept))
        self._lock = threading.Lock()
        self._folder = spec.folder
        self._hasher = reads.Hasher(spec.folder)
        self._covered = {needs}
        self._is_warming = True
        self._warm_up = WarmUp()
        self._idle: list[Connection] = []

    @property
    def is_lost(self) -> bool:
        """Whether it was working, and something has since killed it."""
        return not (self._is_warming or self._warm_up.fault) and self._process.poll() is not None

    @property
    def is_current(self) -> bool:
        """Whether it works, and no file that it read while it warmed up has changed."""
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

    def cover(self, needs: Needs) -> None:
        """Have it warm up for a further kind of instance."""
        if self._covered & {ANY_INSTANCE, needs} or self.failure():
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
                done.files.read = self._hasher.hashed(done.files.read)
                done.modules |= self._warm_up.modules
                self._warm_up = done
                self._is_warming = False
        if not self._warm_up.fault:
            return None
        log = Log(traceback=self._warm_up.traceback)
        return Outcome("error", f"its warm-up failed: {self._warm_up.fault}", log=log)

    def worker(self, transcript: BinaryIO) -> Connection:
        """A line to an idle supervisor or referee, or to a new one. It has been given the file for the transcript."""
        with self._lock:
            while self._idle and self._idle[-1].poll():  # an idle one says nothing, unless it has died
                self._idle.pop().close()
            line = self._idle.pop() if self._idle else self._fork()
        send_handle(line, transcript.fileno(), self._process.pid)
        return line

    def release(self, worker: Connection, *, may_stay: bool) -> None:
        """A worker that stays for the next job saves a fork."""
        if not may_stay:
            worker.close()
            return
        with self._lock:
            self._idle.append(worker)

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

    def _answer(self) -> WarmUp:
        try:
            if not self._line.poll(WARM_UP_LIMIT_S):
                return WarmUp(f"it took over {WARM_UP_LIMIT_S} s")
            done: WarmUp = self._line.recv()
        except (EOFError, OSError):
            return WarmUp("its process died")
        return done

    def _fork(self) -> Connection:
        ours, theirs = Pipe()
        with theirs:
            self._line.send(FORK)
            send_handle(self._line, theirs.fileno(), self._process.pid)
        return ours

    def _dismiss_the_idle(self) -> None:
        while self._idle:
            self._idle.pop().close()


def _started() -> tuple[Connection, "subprocess.Popen[bytes]"]:
    """Its own session keeps Ctrl-C away from the process. It leaves when the line closes, however we end."""
    ours, theirs = Pipe()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "harness.runner.isolation.warm", str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env=processes.solver_environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    return ours, process
