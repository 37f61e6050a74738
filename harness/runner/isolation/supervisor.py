"""One run, seen from outside the solver: this process owns the clock, stamps plans and does the killing."""

import contextlib
import math
import os
import select
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path
from typing import BinaryIO

from harness.run_folder.limits import Limits
from harness.runner.isolation import child, transcript
from harness.runner.isolation.job import Jobs, Needs, Policy
from harness.runner.isolation.resident import Resident
from harness.runner.isolation.solver_process import Host, SolverProcess, Usage
from harness.runner.isolation.target import Target
from harness.runner.isolation.transcript import Observations
from harness.runner.loading.registry import SolverSpec
from harness.runner.system import accelerator, processes
from harness.runner.system.cores import Lease
from harness.runner.system.memory import PeakMemory
from harness.runner.system.processes import MAX_LINE_BYTES

GRACE_S = 0.1
SAMPLE_S = 0.05
MAX_TRANSCRIPT_BYTES = 2_000_000_000


def supervise(host: Host, policy: Policy, harness: Connection) -> None:
    """Take jobs from the harness, one or one batch at a time, until it hangs up.

    The solver's code may have been in this process, so nothing is decided here but when to stop it.
    """
    with _responsible_for(host):
        while True:
            seen = _take_a_job(host, policy, harness)
            harness.send((seen, host.has_a_warm_solver))


def with_a_resident(spec: SolverSpec, needs: Needs, policy: Policy, harness: Connection) -> None:
    """The same for a solver that cannot be forked. The harness is first told how its warm-up has gone."""
    resident = Resident(spec, needs, policy, harness)
    with _responsible_for(resident):
        harness.send(resident.warm_up())
        supervise(resident, policy, harness)


@contextlib.contextmanager
def _responsible_for(host: Host) -> Iterator[None]:
    """However this block ends, the solver ends with it."""
    processes.adopt_orphans()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        with contextlib.suppress(EOFError, ConnectionError):
            yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        host.close()


def _take_a_job(host: Host, policy: Policy, harness: Connection) -> list[Observations]:
    """Write the transcript of the next job or batch, and return what was seen of each job."""
    record = os.fdopen(recv_handle(harness), "wb", buffering=1 << 16)
    jobs = harness.recv()
    try:
        with Lease(waits=policy.waits) as lease, record, tempfile.TemporaryDirectory(prefix="harness-") as scratch:
            try:
                return _run_all(host, jobs, Path(scratch), _Own(harness, record, lease))
            except BaseException:
                host.close()  # before its folder goes
                raise
    except (EOFError, ConnectionError):
        raise  # the harness is gone
    except Exception as error:
        return [child.failed(error)] * len(jobs)


@dataclass(frozen=True)
class _Own:
    """What the supervisor holds, and the solver must not."""

    harness: Connection
    record: BinaryIO
    lease: Lease

    def let_go(self) -> None:
        self.harness.close()
        self.record.close()
        self.lease.release()


def _run_all(host: Host, jobs: Jobs, scratch: Path, own: _Own) -> list[Observations]:
    admitted = host.prepare(jobs, scratch, own.lease, own.let_go)
    # The target is read only now, so that it is nowhere in the memory that the solver inherited.
    objective = own.harness.recv()
    taken = sum(each.is_taken for each in admitted)
    if not taken:
        return admitted
    pickled, parameters = jobs[0]
    watch = _Watch(host.process, parameters.limits.for_batch(taken), own, Target(pickled, objective))
    watch.until_the_end()
    if host.is_resident:  # no call will tell its memory afterwards
        watch.sample()
    together = watch.observations(host.finish(has_ended=watch.has_ended_well))
    together.batch_size = taken
    together.is_resident = host.is_resident
    together.accelerator = host.accelerator or together.accelerator
    return [
        replace(together, had_a_start=each.had_a_start, forgone=each.forgone) if each.is_taken else each
        for each in admitted
    ]


def flags_of(cpu_s: float, runtime_s: float) -> dict[str, str]:
    """Say whether a run has had more than one core's time, or much less. How many threads had it does not matter."""
    had = f"{cpu_s:.2f} s of CPU in {runtime_s:.2f} s"
    if cpu_s > 1.1 * runtime_s + 0.1:
        return {"multicore": f"it had more than one core, with {had}"}
    if cpu_s < 0.8 * runtime_s - 0.05:
        return {"starved": f"it had {had}"}
    return {}


class _Watch:
    def __init__(self, process: SolverProcess, limits: Limits, own: _Own, target: Target) -> None:
        self._process = process
        self._limits = limits
        self._own = own
        self._target = target
        self._seen = Observations()
        self._partial_line = bytearray()
        self._message_bytes = 0
        self._memory = PeakMemory()
        self._runtime = 0.0
        self._stopped = self._ended = self._has_hung_up = False

    @property
    def has_ended_well(self) -> bool:
        """Whether the solver has ended the run itself, within its limits."""
        return self._ended and not self._stopped

    def until_the_end(self) -> None:
        process = self._process
        harness = self._own.harness.fileno()
        deadline = (self._limits.time_limit or math.inf) + GRACE_S
        next_sample = SAMPLE_S
        zero = time.monotonic()
        os.write(process.clock, repr(zero).encode())
        while not (self._ended or self._stopped or self._has_hung_up):
            pipes = [harness, process.messages, process.log] if process.is_log_open else [harness, process.messages]
            ready = select.select(pipes, [], [], max(min(deadline, next_sample) - self._runtime, 0))[0]
            if harness in ready:
                raise EOFError
            if process.messages in ready:
                self._read_messages(zero)
            if process.log in ready:
                process.read_the_log()
            self._runtime = time.monotonic() - zero
            if self._runtime >= next_sample:
                self.sample()
                if processes.has_ended(process.pid) and not select.select([process.messages], [], [], 0)[0]:
                    break  # it has died, and a helper of its holds the pipe open
                next_sample = self._runtime + SAMPLE_S
            if self._runtime >= deadline and not self._ended:
                self._seen.flags["killed"] = "it was still running after the limit"
                self._stopped = True
            self._stopped |= not self._ended and self._target.reached(self._runtime)

    def observations(self, usage: Usage) -> Observations:
        seen = self._seen
        runtime = self._runtime
        cpu = usage.cpu_s
        peak = max(self._memory.bytes, usage.peak_bytes)
        self._check_memory(peak)
        if not (self._ended or self._stopped):
            seen.fail(processes.how_it_ended(os.waitstatus_to_exitcode(usage.status)))
        seen.fail(usage.failure)
        seen.flags |= usage.flags | flags_of(cpu, runtime)
        seen.output = self._process.take_the_output()
        return replace(seen, runtime_s=round(runtime, 6), cpu_s=round(cpu, 6), peak_mb=round(peak / 2**20, 1))

    def sample(self) -> None:
        pids = processes.descendants(os.getpid())
        self._own.lease.avoid_crowding(pids)
        self._seen.accelerator = self._seen.accelerator or accelerator.held_by(pids)
        self._memory.look(pids)
        self._check_memory(self._memory.bytes)

    def _read_messages(self, zero: float) -> None:
        data = os.read(self._process.messages, 1 << 16)
        stamp = time.monotonic() - zero
        self._has_hung_up = not data
        self._partial_line += data
        if b"\n" in data:
            *lines, self._partial_line = self._partial_line.split(b"\n")
            for line in lines:
                transcript.write(self._own.record, stamp, message := bytes(line))
                self._ended |= message == child.END
                self._target.hear(message)
        self._message_bytes += len(data)
        if len(self._partial_line) > MAX_LINE_BYTES or self._message_bytes > MAX_TRANSCRIPT_BYTES:
            most = f"{MAX_LINE_BYTES / 1e6:.0f} MB in a message, or {MAX_TRANSCRIPT_BYTES / 1e9:.0f} GB in all"
            self._seen.fail(f"it sent over {most}")
            self._stopped = True

    def _check_memory(self, peak: int) -> None:
        limit = self._limits.memory_limit
        if limit and peak > limit:
            self._seen.fail(f"it used {peak / 2**20:,.0f} MB, over the memory limit of {limit / 2**20:,.0f} MB")
            self._stopped = True
