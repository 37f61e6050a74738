"""This machine's warm processes, started when a solver is first needed."""

import contextlib
import re
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, BinaryIO, Self

from harness.formats.text.files import no_temporary_room
from harness.formats.text.private import with_relative_paths
from harness.run_folder.outcome import Outcome
from harness.runner.isolation.job import ANY_INSTANCE, REFEREE, Groundwork, Job, Needs, Policy, RunParameters
from harness.runner.isolation.transcript import Observations
from harness.runner.loading.registry import SolverSpec
from harness.runner.pools.warm_process import NotWarm, WarmProcess
from harness.runner.system import machine

QUICK_S = 0.5  # after a run that is over within this, its supervisor and its referee stay, which saves 20 ms
_SHUTDOWN_S = 0.3  # a batch system signals every process in turn; ours must come before a failure is recorded


class Pool:
    """Runs jobs on this machine. `execute` may be called from many threads."""

    def __init__(self, policy: Policy | None = None) -> None:
        self._policy = policy or Policy()
        self._warm: dict[SolverSpec | Groundwork, WarmProcess] = {}
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def warm_up(self, specs: list[SolverSpec], needs: Needs = ANY_INSTANCE) -> None:
        """Side by side, and all before the first run, which compilation would otherwise starve.

        With `needs`, the next jobs all have those, and a solver may compile no more than they call for.
        """
        for warm in [self._get(REFEREE), *(self._get(spec, needs) for spec in specs)]:
            warm.cover(needs)
            warm.failure()

    @contextlib.contextmanager
    def for_a_while(self, spec: SolverSpec, groundwork: Groundwork, policy: Policy) -> Iterator["Pool"]:
        """Lend a pool for one solver. It has this one's referee, and a copy of its process with the groundwork."""
        referee = self._get(REFEREE)
        brief = Pool(policy)
        brief._warm = {REFEREE: referee, spec: WarmProcess(spec, ANY_INSTANCE, policy, self._get(groundwork))}
        try:
            yield brief
        finally:
            brief.close(but_for=referee)

    def how_warm(self, spec: SolverSpec) -> tuple[Outcome | None, int]:
        """Wait for a solver's warm-up. Give the outcome of its runs if that has failed, and its size of batch."""
        warm = self._get(spec)
        return warm.failure(), warm.batch_size

    def dismiss(self, groundwork: Groundwork) -> None:
        """End the process that holds this."""
        with self._lock:
            warm = self._warm.pop(groundwork, None)
        if warm:
            warm.close()

    def is_current(self) -> bool:
        """Whether every warm process works, and is what a new one would be."""
        return all(warm.is_current for warm in self._warm.values())

    def execute(self, job: Job) -> Outcome:
        """Run one job."""
        return self.execute_all([job])[0]

    def execute_all(self, jobs: Sequence[Job]) -> list[Outcome]:
        """Run one job; or a batch, whose jobs have the same solver, seed and limits."""
        outcomes = self._execute(jobs)
        host = machine.host_name()
        for outcome in outcomes:
            outcome.host = host
            outcome.cpu = machine.cpu_name()
            outcome.versions = dict(machine.versions())
            if outcome.message:
                outcome.message = with_relative_paths(outcome.message)
        return outcomes

    def _execute(self, jobs: Sequence[Job]) -> list[Outcome]:
        """A run is not the solver's failure if the process that watched it was killed, so it gets one more try."""
        for _ in range(2):
            referee = self._get(REFEREE)
            warm = self._get(jobs[0].solver)
            failure = referee.failure() or warm.failure()
            if failure:
                return [replace(failure) for _ in jobs]
            with tempfile.TemporaryFile() as record:
                try:
                    outcomes = self._run_and_judge(jobs, warm, referee, record)
                except _Killed:
                    time.sleep(_SHUTDOWN_S)
                    continue
                except NotWarm as failed:
                    return [replace(failed.outcome) for _ in jobs]
            if any(each.status == "error" and re.search("SIG(TERM|KILL)", each.message) for each in outcomes):
                time.sleep(_SHUTDOWN_S)
            return outcomes
        return [Outcome("error", "the process that watched it died") for _ in jobs]

    def _run_and_judge(
        self, jobs: Sequence[Job], warm: WarmProcess, referee: WarmProcess, record: BinaryIO
    ) -> list[Outcome]:
        """Have a supervisor make the runs, and the referee score them. A full disk is an error, and no outcome."""
        target = jobs[0].target if len(jobs) == 1 else None
        for_the_supervisor = [(job.instance, RunParameters(job.seed, job.limits, job.start)) for job in jobs]
        # The next solver would inherit this supervisor's memory, so it must have held nothing that could help.
        has_held_a_hint = target is not None or any(job.start for job in jobs)
        with warm.turn():
            started = time.monotonic()
            supervisor, (seen, has_a_warm_solver) = _ask(warm, record, for_the_supervisor, target)
            is_quick = time.monotonic() - started < QUICK_S
            is_fit = warm.forks and is_quick and not (has_held_a_hint or _has_failed(seen))
            warm.release(supervisor, may_stay=is_fit or has_a_warm_solver)
        if seen[0].disk_error:
            raise no_temporary_room(seen[0].disk_error)
        if all(each.refusal for each in seen):
            return [Outcome("unsupported", each.refusal) for each in seen]
        for_the_referee = [(job.instance, job.limits, each) for job, each in zip(jobs, seen, strict=True)]
        line, outcomes = _ask(referee, record, for_the_referee)
        referee.release(line, may_stay=is_quick)
        for outcome in outcomes:
            warm.complete(outcome.files)
        return list(outcomes)

    def close(self, but_for: WarmProcess | None = None) -> None:
        with self._lock:
            self._closed = True
            for warm in self._warm.values():
                if warm is not but_for:
                    warm.close()
            self._warm.clear()

    def _get(self, spec: SolverSpec | Groundwork, needs: Needs = ANY_INSTANCE) -> WarmProcess:
        with self._lock:
            if self._closed:
                raise RuntimeError("the pool is closed")
            if spec in self._warm and self._warm[spec].is_lost:
                self._warm.pop(spec).close()
            if spec not in self._warm:
                self._warm[spec] = WarmProcess(spec, needs, self._policy)
            return self._warm[spec]


class _Killed(Exception):
    """A supervisor or a referee has died before it answered."""


def _ask(warm: WarmProcess, record: BinaryIO, *messages: object) -> tuple[Connection, Any]:
    """Send the messages to one of a warm process's workers. Return the line to it, and its answer."""
    with contextlib.ExitStack() as unless_it_answers:
        try:
            line = unless_it_answers.enter_context(warm.worker(record))
            for message in messages:
                line.send(message)
            answer = line.recv()
        except (EOFError, OSError):
            raise _Killed from None
        unless_it_answers.pop_all()
    return line, answer


def _has_failed(seen: Sequence[Observations]) -> bool:
    return any(each.failure or each.disk_error for each in seen)
