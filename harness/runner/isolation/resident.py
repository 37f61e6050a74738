"""A solver that cannot be forked stays in one process, and makes its runs there, one after another.

That is a model on a GPU, or a program that serves. Between its runs it is stopped, so it uses no core. It is killed
if a run fails or overruns, or leaves anything at work. Its supervisor then leaves, and the next one has a new resident.
"""

import contextlib
import os
import select
import signal
import tempfile
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from harness.runner.isolation import child, warming
from harness.runner.isolation.child import Loaded, Messenger
from harness.runner.isolation.job import Jobs, Needs, Policy, WarmUp
from harness.runner.isolation.solver_process import Ends, SolverProcess, Usage
from harness.runner.isolation.transcript import Observations
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import processes
from harness.runner.system.cores import Lease

SETTLE_S = 2.0  # for a program to come back to its reading after a run
STRAY_S = 0.05  # for a thread or a process of the run to end after it

_LOOK_EVERY_S = 0.05


class _Lost(Exception):
    """The resident has died, or has not answered in time."""


class Resident:
    """A `Host`, once it has been warmed up."""

    is_resident = True

    def __init__(self, spec: SolverSpec, needs: Needs, policy: Policy, harness: Connection) -> None:
        self.has_a_warm_solver = False
        self.accelerator = ""
        self._spec = spec
        self._needs = needs
        self._policy = policy
        self._harness = harness
        self._leftovers = contextlib.ExitStack()
        self._own_threads: set[int] = set()  # that it had when it was warm
        self._earlier_cpu = 0.0

    def warm_up(self) -> WarmUp:
        """Start the solver, on a core that no run has."""
        scratch = Path(self._leftovers.enter_context(tempfile.TemporaryDirectory(prefix="harness-")))
        self._line, theirs = Pipe()
        with Lease(waits=self._policy.waits) as lease, theirs:

            def let_go() -> None:
                self._harness.close()
                self._line.close()
                lease.release()

            self.process = SolverProcess(lambda ends: self._stay(theirs, ends), scratch, let_go)
            self.has_a_warm_solver = True
            theirs.close()
            try:
                done: WarmUp = self._answer(self._policy, watches_the_harness=True)
            except _Lost as loss:
                done = WarmUp(str(loss))
            if done.fault:
                self.close()
            else:
                self._own_threads = set(processes.threads(_family()))
                self._stop()
        done.output = self.process.take_the_output()
        self.accelerator = done.accelerator
        return done

    def prepare(self, jobs: Jobs, scratch: Path, lease: Lease, let_go: Callable[[], None]) -> list[Observations]:
        family = _family()
        lease.take_in(family)
        processes.send_to_each(family, signal.SIGCONT)
        with contextlib.suppress(OSError):  # waiting for it will show that it has died
            self._line.send((jobs, scratch))
        try:
            seen: list[Observations] = self._answer(self._policy)
        except _Lost as loss:
            seen = [Observations(failure=f"{loss} between two runs")] * len(jobs)
        if seen[0].failure or seen[0].disk_error:
            self.close()
            seen[0].output = self.process.take_the_output()
        elif any(each.is_taken for each in seen):
            self._earlier_cpu = processes.cpu_time(family)
        else:
            self._stop()
        return seen

    def finish(self, *, has_ended: bool) -> Usage:
        usage = Usage(max(processes.cpu_time(_family()) - self._earlier_cpu, 0.0), 0)
        if has_ended and self._has_settled(usage):
            self._stop()
        elif self.has_a_warm_solver:
            usage.status = self._kill().status
        return usage

    def close(self) -> None:
        if self.has_a_warm_solver:
            self._kill()
        self._leftovers.close()

    def _has_settled(self, usage: Usage) -> bool:
        """Whether nothing of this run can reach the next."""
        try:
            usage.failure = self._answer(Policy(warm_up_s=SETTLE_S))
        except _Lost:
            if self.has_a_warm_solver:
                usage.flags["restarted"] = f"it was not back at its reading {SETTLE_S:g} s after this run"
            return False
        deadline = time.monotonic() + STRAY_S
        while not usage.failure and self._has_strays():
            if time.monotonic() > deadline:
                usage.flags["restarted"] = (
                    "it left a thread or a process of this run behind; start those in its warm-up"
                )
                return False
            time.sleep(0.001)
        return not usage.failure

    def _has_strays(self) -> bool:
        """Any thread of a program might print. One in Python has lost its line to us, and matters only if it works."""
        family = _family()
        new = {each: is_busy for each, is_busy in processes.threads(family).items() if each not in self._own_threads}
        return any(is_busy or thread in family or self._spec.command for thread, is_busy in new.items())

    def _stop(self) -> None:
        os.killpg(self.process.pid, signal.SIGSTOP)
        family = _family()
        processes.send_to_each(family, signal.SIGSTOP)
        for pid in set(family) - {self.process.pid}:  # an orphan of its own may have ended
            with contextlib.suppress(ChildProcessError):
                os.waitpid(pid, os.WNOHANG)
        while select.select([self.process.messages], [], [], 0)[0] and os.read(self.process.messages, 1 << 16):
            pass

    def _kill(self) -> processes.Ending:
        self.has_a_warm_solver = False
        self._line.close()
        return self.process.kill()

    def _answer(self, limits: Policy, *, watches_the_harness: bool = False) -> Any:
        """Wait for the resident's next word, and keep its log from filling up meanwhile."""
        started = time.monotonic()
        while True:
            pipes = [self._line.fileno(), self.process.log] if self.process.is_log_open else [self._line.fileno()]
            ready = select.select(pipes, [], [], _LOOK_EVERY_S)[0]
            self.process.read_the_log()
            if watches_the_harness and self._harness.poll():
                raise EOFError
            with contextlib.suppress(EOFError, OSError):
                if self._line.fileno() in ready:
                    return self._line.recv()
            if self._line.fileno() in ready or processes.has_ended(self.process.pid):
                raise _Lost(processes.how_it_ended(os.waitstatus_to_exitcode(self._kill().status)))
            breach = limits.breach(started, self.process.pid)
            if breach:
                raise _Lost(breach)

    def _stay(self, supervisor: Connection, ends: Ends) -> None:
        """All that happens in the resident's own process."""
        done = WarmUp()
        with warming.noted_in(done, self._policy):
            loaded = warming.load(self._spec, self._needs, done, is_a_resident=True)
        supervisor.send(done)
        while not done.fault and _has_made_a_run(loaded, supervisor, ends):
            pass


def _has_made_a_run(loaded: Loaded, supervisor: Connection, ends: Ends) -> bool:
    """Take the next job or batch, and say whether the solver is fit for another."""
    jobs, scratch = supervisor.recv()
    try:
        seen, tasks = child.made_ready(loaded, jobs, scratch)
    except Exception as error:
        supervisor.send([child.failed(error)] * len(jobs))
        return False
    supervisor.send(seen)
    if not tasks:
        return True
    if not child.run_solver(loaded, tasks, ends.clock, Messenger(ends.messages, ends.lock_file)):
        return False
    try:
        if loaded.is_a_program:
            loaded.solver.settle()
    except processes.ProgramError as error:
        supervisor.send(str(error))
        return False
    supervisor.send("")
    return True


def _family() -> list[int]:
    """The resident and all that it has started."""
    return processes.descendants(os.getpid())
