"""The solver's own process: it waits for the clock to start, solves, and talks in lines of JSON."""

import contextlib
import errno
import fcntl
import inspect
import json
import os
import pickle
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, cast

from harness.model import Instance, Plan, evaluate
from harness.model.codec import encode
from harness.model.own_measure import MeasureError
from harness.model.referee.diagnosis import impossibility
from harness.model.referee.drones import are_numbered_through
from harness.protocol import BatchRun, Run, Solver
from harness.runner.changes import reads
from harness.runner.isolation import generators
from harness.runner.isolation.job import Jobs, RunParameters
from harness.runner.isolation.transcript import LAST_OUTPUT_BYTES, Observations
from harness.runner.loading import abilities
from harness.runner.loading.factories import takes_batches
from harness.runner.system import processes

END = b'{"end": true}'

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Task(NamedTuple):
    """One instance for the solver. Several make a batch."""

    instance: Instance
    parameters: RunParameters
    tag: bytes = b""  # what its messages begin with, to tell them from those about the batch's other instances
    forgone: Sequence[str] = ()  # the rules by which the true instance allows plans that this one does not

    @classmethod
    def of(cls, solver: Solver, instance: Instance, parameters: RunParameters, tag: bytes = b"") -> "Task":
        """Give a solver only what it can read: no rule that it forgoes, and no start that needs one."""
        given = abilities.narrowed(solver, instance)
        if given is instance:
            return cls(instance, parameters, tag)
        start = parameters.start
        if start and (are_numbered_through(instance, start) or not evaluate(given, start).feasible):
            parameters = replace(parameters, start=None)
        return cls(given, parameters, tag, abilities.forgone(instance, given))


@dataclass(frozen=True)
class Loaded:
    """A solver as its warm process holds it."""

    solver: Any
    generators: list[Any]  # of random numbers
    watch: reads.Watch | None  # of the files that it uses, unless it is ours or a program
    is_a_program: bool


def admit(solver: Solver, jobs: Sequence[tuple[Instance, RunParameters]]) -> tuple[list[Observations], list[Task]]:
    """Say of each job whether the solver takes it. Those of a batch that it takes get the sum of their limits."""
    seen = []
    tasks = []
    for index, (named, parameters) in enumerate(jobs):
        instance = named.unnamed()
        reason = abilities.refusal(solver, instance)
        if reason or impossibility(instance):
            seen.append(Observations(refusal=reason or "", impossible=not reason))
            continue
        tasks.append(Task.of(solver, instance, parameters, b"%d " % index if len(jobs) > 1 else b""))
        seen.append(Observations(had_a_start=parameters.start is not None, forgone=tasks[-1].forgone))
    limits = jobs[0][1].limits.for_batch(len(tasks))
    return seen, [task._replace(parameters=replace(task.parameters, limits=limits)) for task in tasks]


def prepare(solver: Any, task: Task) -> None:
    """Do what is off the clock: build the matrices, and let the solver compile the user's measures, on no real data."""
    instance = task.instance
    instance.build_matrices()
    if instance.own_measures and hasattr(solver, "warm_up_measures"):
        solver.warm_up_measures(instance.blank())


def made_ready(loaded: Loaded, jobs: Jobs, scratch: Path) -> tuple[list[Observations], list[Task]]:
    """Admit the jobs, and prepare those that the solver takes. A program gets its files in `scratch`."""
    seen, tasks = admit(loaded.solver, [(pickle.loads(pickled), parameters) for pickled, parameters in jobs])
    for task in tasks:
        prepare(loaded.solver, task)
        if loaded.is_a_program:
            loaded.solver.prepare(task.instance, task.parameters.start, scratch)
    return seen, tasks


def run_solver(loaded: Loaded, tasks: Sequence[Task], clock: int, messenger: "Messenger") -> bool:
    """Make one run, or one batch, and say whether that has gone well. `clock` is a pipe that brings its zero."""
    leader = os.getpid()
    send = messenger.send
    generators.seed(loaded.generators, tasks[0].parameters.seed)
    if loaded.watch:
        loaded.watch.start(lambda use: send({"file": use}), tempfile.gettempdir())
    zero = float(os.read(clock, 64))
    runs = [new_run(task.parameters, partial(send, tag=task.tag), zero=zero) for task in tasks]
    failure = None
    try:
        solve(loaded.solver, [task.instance for task in tasks], runs)
    except BaseException as error:
        if not (isinstance(error, SystemExit) and not error.code):
            failure = error
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    if os.getpid() != leader:  # a helper that the solver forked has come back here, and the run goes on
        os._exit(_exit_status(failure))
    if isinstance(failure, MeasureError) and failure.plan is not None:
        send({"measure_fails_on": encode(failure.plan)})
    if failure is not None:
        send({"error": describe(failure), "traceback": whole_traceback(failure)})
    messenger.end()
    return failure is None


def solve(solver: Any, instances: list[Instance], runs: list[Run]) -> None:
    """Call the solver. It may hand its plans over, or return them."""
    if not takes_batches(solver):
        returned = solver.solve(instances[0], runs[0])
        if isinstance(returned, Plan):
            runs[0].submit(returned)
        elif inspect.isgenerator(returned):
            for each in cast(Iterable[Plan], returned):
                runs[0].submit(each)
        elif returned is not None:
            runs[0].send({"returned": type(returned).__name__})
        return
    returned = solver.solve_batch(instances, BatchRun(runs))
    if returned is None:
        return
    plans = list(returned)
    if len(plans) != len(runs):
        raise ValueError(f"solve_batch has returned {len(plans):,} plans for {len(runs):,} instances")
    for run, plan in zip(runs, plans, strict=True):
        if plan is not None:
            run.submit(plan)


def new_run(parameters: RunParameters, send: Callable[[dict[str, object]], None], *, zero: float) -> Run:
    """Make the run that a solver is handed. Its clock has been going since `zero`."""
    return Run(
        seed=parameters.seed,
        time_limit=parameters.limits.time_limit,
        iterations=parameters.limits.iterations,
        send=send,
        started=zero,
        given_start=parameters.start,
    )


class Messenger:
    """Sends one run's lines down a pipe, each whole, from any thread of any process that the solver starts."""

    _threads = threading.Lock()

    def __init__(self, pipe: int, lock_file: int) -> None:
        self._pipe = pipe
        self._lock_file = lock_file
        self._has_ended = False

    def send(self, message: dict[str, object], tag: bytes = b"") -> None:
        self._write(tag + encoded(message), is_the_last=False)

    def end(self) -> None:
        """Whatever a thread sends after this is dropped, so that it cannot reach a later run."""
        self._write(END, is_the_last=True)

    def _write(self, line: bytes, *, is_the_last: bool) -> None:
        """A pipe takes a long line in pieces, so the others must wait for its end."""
        left = memoryview(line + b"\n")
        with self._threads:
            if self._has_ended:
                return
            self._has_ended = is_the_last
            self._lock(fcntl.LOCK_EX)
            try:
                while left:
                    left = left[os.write(self._pipe, left) :]
            finally:
                self._lock(fcntl.LOCK_UN)

    def _lock(self, command: int) -> None:
        with contextlib.suppress(OSError):  # some network file systems have no locks
            fcntl.lockf(self._lock_file, command)

    @classmethod
    def forget_other_threads(cls) -> None:
        cls._threads = threading.Lock()


os.register_at_fork(after_in_child=Messenger.forget_other_threads)


def _exit_status(failure: BaseException | None) -> int:
    """As Python would end a process of its own."""
    if failure is None:
        return 0
    if isinstance(failure, SystemExit) and isinstance(failure.code, int):
        return failure.code
    traceback.print_exception(failure)
    return 1


def failed(error: BaseException) -> Observations:
    """A job that has failed before its clock started. A full disk counts against no solver."""
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return Observations(disk_error=error.errno)
    return Observations(failure=describe(error), traceback=whole_traceback(error))


def describe(error: BaseException) -> str:
    """An exception on one line, with the place that raised it."""
    if isinstance(error, processes.ProgramError):
        return str(error)
    frames = traceback.extract_tb(error.__traceback__)
    place = f" ({frames[-1].filename.rpartition('/')[2]}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {' '.join(str(error).split())[:400]}{place}"


def whole_traceback(error: BaseException) -> str:
    """As Python would print it, but without the frames in which the harness called the solver."""
    if isinstance(error, processes.ProgramError):
        return ""
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename).is_relative_to(Path(__file__).parents[1]):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))[-LAST_OUTPUT_BYTES:]


def encoded(message: dict[str, object]) -> bytes:
    """A solver's message as JSON. It may hold NumPy's numbers and arrays."""
    return json.dumps(message, default=_plain).encode()


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value)
