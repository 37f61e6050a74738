"""One run, seen from outside the solver: this process owns the clock, stamps plans and does the killing."""

import contextlib
import errno
import math
import os
import pickle
import resource
import select
import signal
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from pathlib import Path
from typing import BinaryIO

from harness.model.referee.diagnosis import impossibility
from harness.run_folder.limits import Limits
from harness.runner.isolation import child, transcript
from harness.runner.isolation.child import Loaded, Task
from harness.runner.isolation.job import RunParameters
from harness.runner.isolation.target import Target
from harness.runner.isolation.transcript import CappedOutput, Observations
from harness.runner.loading import abilities
from harness.runner.programs.program import Executable
from harness.runner.system import processes
from harness.runner.system.cores import Lease
from harness.runner.system.memory import PeakMemory

GRACE_S = 0.1
SAMPLE_S = 0.05
MAX_LINE_BYTES = 50_000_000
MAX_TRANSCRIPT_BYTES = 2_000_000_000

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def supervise(loaded: Loaded, harness: Connection) -> None:
    """Take jobs from the harness, one or one batch at a time, until it hangs up.

    The solver's code has been in this process, so nothing is decided here but when to stop it.
    """
    processes.adopt_orphans()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that it kills its solver on the way out
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            harness.send(_take_a_job(loaded, harness))


def _take_a_job(loaded: Loaded, harness: Connection) -> list[Observations]:
    """Write the transcript of the next job or batch, and return what was seen of each job."""
    record = os.fdopen(recv_handle(harness), "wb", buffering=1 << 16)
    jobs, waits = harness.recv()
    try:
        with Lease(waits=waits) as lease, record:
            return _run_all(loaded, jobs, _Own(harness, record, lease))
    except (EOFError, ConnectionError):
        raise  # the harness is gone
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return [Observations(disk_error=error.errno)] * len(jobs)
        return [Observations(failure=child.describe(error))] * len(jobs)


@dataclass(frozen=True)
class _Own:
    """What the supervisor holds, and the solver must not."""

    harness: Connection
    record: BinaryIO
    lease: Lease


def _run_all(loaded: Loaded, jobs: list[tuple[bytes, RunParameters]], own: _Own) -> list[Observations]:
    """The jobs of a batch have equal limits. Those that the solver takes get the sum of theirs."""
    seen = {}
    taken = {}
    for index, (pickled, parameters) in enumerate(jobs):
        instance = pickle.loads(pickled).unnamed()
        reason = abilities.refusal(loaded.solver, instance)
        if reason or impossibility(instance):
            seen[index] = Observations(refusal=reason or "", impossible=not reason)
        else:
            taken[index] = Task.of(loaded.solver, instance, parameters, b"%d " % index if len(jobs) > 1 else b"")
    if not taken:
        own.harness.recv()
        return list(seen.values())
    limits = jobs[0][1].limits.for_batch(len(taken))
    tasks = [
        task._replace(parameters=RunParameters(task.parameters.seed, limits, task.parameters.start))
        for task in taken.values()
    ]
    together = replace(_run(loaded, tasks, own), batch_size=len(tasks))
    for index, task in taken.items():
        seen[index] = replace(together, had_a_start=jobs[index][1].start is not None, forgone=task.forgone)
    return [seen[index] for index in range(len(jobs))]


def _run(loaded: Loaded, tasks: list[Task], own: _Own) -> Observations:
    for task in tasks:
        child.prepare(loaded.solver, task.instance)
    first = tasks[0]
    with tempfile.TemporaryDirectory(prefix="harness-") as scratch:
        if isinstance(loaded.solver, Executable):
            loaded.solver.prepare(first.instance, first.parameters.start, Path(scratch))
        earlier_cpu = _cpu_of_the_children()
        process = _start(loaded, tasks, own, scratch)
        try:
            # The target is read only now, so that it is nowhere in the memory that the solver inherited.
            watch = _Watch(process, first.parameters.limits, own, Target(first.instance, own.harness.recv()))
            watch.until_the_end(own.harness)
        finally:
            ending = processes.kill_all(process.pid)
            for pipe in (process.start, process.messages, process.log):
                os.close(pipe)
    return watch.observations(ending, _cpu_of_the_children() - earlier_cpu)


def _cpu_of_the_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass(frozen=True)
class _Process:
    pid: int
    start: int
    messages: int
    log: int


def _start(loaded: Loaded, tasks: list[Task], own: _Own, scratch: str) -> _Process:
    start_in, start = os.pipe()
    messages, messages_out = os.pipe()
    log, log_out = os.pipe()
    lock_file = os.open(Path(scratch, ".messages.lock"), os.O_CREAT | os.O_WRONLY, 0o600)
    pid = os.fork()
    if pid == 0:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        own.harness.close()
        own.record.close()
        own.lease.release()
        os.dup2(log_out, 1)
        os.dup2(log_out, 2)
        os.environ["TMPDIR"] = tempfile.tempdir = scratch  # removed even if the solver is killed
        child.run_solver(loaded, tasks, start_in, child.Messenger(messages_out, lock_file))
    for end in (start_in, messages_out, log_out, lock_file):
        os.close(end)
    return _Process(pid, start, messages, log)


class _Watch:
    def __init__(self, process: _Process, limits: Limits, own: _Own, target: Target) -> None:
        self._process = process
        self._limits = limits
        self._own = own
        self._target = target
        self._seen = Observations()
        self._open = [process.messages, process.log]
        self._partial_line = bytearray()
        self._output = CappedOutput()
        self._samples = self._crowded_samples = self._message_bytes = 0
        self._memory = PeakMemory()
        self._runtime = 0.0
        self._stopped = self._ended = False

    def until_the_end(self, harness: Connection) -> None:
        deadline = (self._limits.time_limit or math.inf) + GRACE_S
        next_sample = SAMPLE_S
        zero = time.monotonic()
        os.write(self._process.start, repr(zero).encode())
        while self._process.messages in self._open and not (self._ended or self._stopped):
            wait = min(deadline, next_sample) - self._runtime
            ready = select.select([harness.fileno(), *self._open], [], [], max(wait, 0))[0]
            if harness.fileno() in ready:
                raise EOFError
            for pipe in ready:
                self._read(pipe, zero)
            self._runtime = time.monotonic() - zero
            if self._runtime >= next_sample:
                self._sample()
                if processes.has_ended(self._process.pid) and not select.select([self._process.messages], [], [], 0)[0]:
                    break  # it has died, and a helper of its holds the pipe open
                next_sample = self._runtime + SAMPLE_S
            if self._runtime >= deadline and not self._ended:
                self._seen.flags["killed"] = "it was still running after the limit"
                self._stopped = True
            self._stopped |= self._target.reached(self._runtime)
        if self._process.log in select.select(self._open, [], [], 0)[0]:  # one read takes all that a pipe holds
            self._read(self._process.log, zero)

    def observations(self, ending: processes.Ending, cpu: float) -> Observations:
        seen = self._seen
        runtime = self._runtime
        peak = max(self._memory.bytes, ending.peak_bytes)
        self._check_memory(peak)
        if not (self._ended or self._stopped):
            seen.fail(processes.how_it_ended(os.waitstatus_to_exitcode(ending.status)))
        if cpu > 1.1 * runtime + 0.1 or self._crowded_samples >= max(2, self._samples / 4):
            seen.flags["multicore"] = "it ran more than one thread or process at once"
        if cpu < 0.8 * runtime - 0.05:
            seen.flags["starved"] = f"it had {cpu:.2f} s of CPU in {runtime:.2f} s"
        seen.output = self._output.as_text()
        return replace(seen, runtime_s=round(runtime, 6), cpu_s=round(cpu, 6), peak_mb=round(peak / 2**20, 1))

    def _read(self, pipe: int, zero: float) -> None:
        data = os.read(pipe, 1 << 16)
        stamp = time.monotonic() - zero
        if not data:
            self._open.remove(pipe)
        elif pipe == self._process.log:
            self._output.add(data)
        else:
            self._partial_line += data
            if b"\n" in data:
                *lines, self._partial_line = self._partial_line.split(b"\n")
                for line in lines:
                    transcript.write(self._own.record, stamp, message := bytes(line))
                    self._ended |= message == b'{"end": true}'
                    self._target.hear(message)
            self._message_bytes += len(data)
            if len(self._partial_line) > MAX_LINE_BYTES or self._message_bytes > MAX_TRANSCRIPT_BYTES:
                most = f"{MAX_LINE_BYTES / 1e6:.0f} MB in a message, or {MAX_TRANSCRIPT_BYTES / 1e9:.0f} GB in all"
                self._seen.fail(f"it sent over {most}")
                self._stopped = True

    def _sample(self) -> None:
        pids = processes.descendants(os.getpid())
        self._own.lease.avoid_crowding(pids)
        self._samples += 1
        if processes.runnable_threads(pids) > 1:
            self._crowded_samples += 1
        self._memory.look(pids)
        self._check_memory(self._memory.bytes)

    def _check_memory(self, peak: int) -> None:
        limit = self._limits.memory_limit
        if limit and peak > limit:
            self._seen.fail(f"it used {peak / 2**20:,.0f} MB, over the memory limit of {limit / 2**20:,.0f} MB")
            self._stopped = True
