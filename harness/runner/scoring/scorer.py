"""Turns a run's transcript into its outcome, after the run and in a process where no solver's code has been."""

import contextlib
import json
import math
import os
import pickle
import re
from collections.abc import Iterable, Sequence
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from typing import Any, NamedTuple

from harness.formats.plans import plan_json
from harness.formats.text.files import well_formed
from harness.model import Instance, evaluate
from harness.model.bounds import Bound, Bounds
from harness.model.own_measure import MeasureError
from harness.model.referee.diagnosis import impossibility
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import FAILED, MOST_ITERATIONS, Log, Outcome
from harness.run_folder.proofs import outsiders_bound
from harness.runner.changes import reads
from harness.runner.isolation import transcript
from harness.runner.isolation.job import Policy
from harness.runner.isolation.transcript import Observations
from harness.runner.scoring import closest, submissions
from harness.runner.scoring.submissions import Submissions
from harness.runner.system import processes
from harness.runner.system.cores import Lease

MOST_METRICS = 100

_TAG = re.compile(rb"(\d{1,9}) ")


class Entry(NamedTuple):
    """One job, and what was seen of it."""

    instance: Instance
    limits: Limits
    seen: Observations


def referee(policy: Policy, harness: Connection) -> None:
    """Take transcripts from the harness until it hangs up, and answer each with the outcomes of its jobs."""
    processes.die_with_parent()
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            with os.fdopen(recv_handle(harness), "rb") as file:
                jobs = harness.recv()
                with Lease(waits=policy.waits):  # the core that the run has left, so that no other run loses time
                    entries = [Entry(pickle.loads(pickled), limits, seen) for pickled, limits, seen in jobs]
                    outcomes = judge(entries, transcript.read(file))
            harness.send(outcomes)


def judge(entries: Sequence[Entry], messages: Iterable[tuple[float, bytes]]) -> list[Outcome]:
    """In a batch, a message begins with the number of its job, or else is about them all.

    Each job is charged an equal share of the time, so a plan counts if it came within the sum of the limits.
    """
    scorers = {
        index: _Scorer(instance, limits.time_limit, limits.for_batch(seen.batch_size).iterations)
        for index, (instance, limits, seen) in enumerate(entries)
        if not (seen.refusal or seen.impossible)
    }
    for stamp, line in messages:
        tag = _TAG.match(line) if len(entries) > 1 else None
        if tag and int(tag[1]) in scorers:
            scorers[int(tag[1])].receive(stamp / len(scorers), line[tag.end() :])
            continue
        for scorer in scorers.values():
            scorer.receive(stamp / len(scorers), line)
    return [
        scorers[index].finish(entry.seen) if index in scorers else _without_a_run(entry)
        for index, entry in enumerate(entries)
    ]


def _without_a_run(entry: Entry) -> Outcome:
    if entry.seen.refusal:
        return Outcome("unsupported", entry.seen.refusal)
    reason = impossibility(entry.instance)
    if reason:
        return Outcome("infeasible", reason)
    return Outcome("error", "it has altered the harness's checks")


class _Scorer:
    def __init__(self, instance: Instance, time_limit: float | None, iterations: int | None) -> None:
        self.outcome = Outcome("no_solution")
        self._instance = instance
        self._time_limit = time_limit or math.inf
        self._most_iterations = iterations or math.inf
        self._has_counted_past = False  # the budget of iterations. A lower count later does not take that back
        self._plans = Submissions(instance)
        self._first_late_plan: float | None = None
        self._returned = ""  # the type of what `solve` returned, if that was no plan
        self._said = ""  # the solver's own remark
        self._dropped = ""
        self._traceback = ""
        self._is_called_optimal = False
        self._is_called_infeasible = False
        self._floor = 0.0  # the most that it has claimed no plan to be below, by a bound or by calling a plan optimal
        self._faults: dict[str, str] = {}
        self._remarks: dict[str, str] = {}

    def receive(self, stamp: float, line: bytes) -> None:
        try:
            self._score(stamp, json.loads(line))
        except MeasureError as error:
            self.outcome.measure_fault = self.outcome.measure_fault or str(error)
        except (TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
            self.fail(f"it sent a message that makes no sense ({error})")

    def fail(self, message: str) -> None:
        self._faults.setdefault("error", message)

    def flag(self, flag: str, message: str) -> None:
        self._remarks.setdefault(flag, message)

    def finish(self, seen: Observations) -> Outcome:
        try:
            return self._finish(seen)
        except MeasureError as error:
            return Outcome("error", measure_fault=str(error))

    def _finish(self, seen: Observations) -> Outcome:
        outcome = self.outcome
        if seen.failure:
            self.fail(seen.failure)
        self._take_the_plans()
        if seen.forgone:
            self._forget_claims()
        outcome.forgone = list(seen.forgone)
        self._check_claims()
        outcome.shared_process = seen.is_resident
        outcome.accelerator = seen.accelerator
        outcome.batch_size = seen.batch_size
        outcome.runtime_s = round(seen.runtime_s / seen.batch_size, 6)
        outcome.cpu_s = round(seen.cpu_s / seen.batch_size, 6)
        outcome.peak_mb = seen.peak_mb
        if self._faults:
            outcome.status = "invalid" if "invalid" in self._faults else "error"
        elif outcome.plan is not None:
            outcome.status = "optimal" if self._is_called_optimal else "feasible"
        elif self._is_called_infeasible:
            outcome.status = "infeasible"
        elif self._returned:
            self._said = f"it returned a {self._returned}, and no Plan; solvers.toolkit.split makes one from an order"
        elif not self._said and "late" not in self._remarks:
            self._said = self._plans.why_none or closest.explanation(self._instance)
        remarks = seen.flags | self._remarks
        outcome.flags = sorted(remarks)
        parts = [*self._faults.values(), *remarks.values(), self._said, self._dropped]
        if seen.had_a_start and not outcome.from_start:
            parts.append("it does not begin from the start that was given")
        if seen.forgone:
            parts.append(f"it makes no use of {', '.join(seen.forgone)}")
        if outcome.status == "error" and (last_words := transcript.last_words(seen.output)):
            parts.append(f"its last output: {last_words}")
        if outcome.status in FAILED:
            outcome.log = Log(seen.output, well_formed(self._traceback or seen.traceback), self._plans.refused)
        outcome.message = well_formed("; ".join(filter(None, parts)))
        return outcome

    def _take_the_plans(self) -> None:
        plans = self._plans
        plans.finish()
        if plans.fault:
            self._faults["invalid"] = plans.fault
        if plans.false_claim:
            self.flag("misreported", plans.false_claim)
        if plans.best:
            self.outcome.trace = plans.trace
            self.outcome.time_to_best_s, self.outcome.objective = plans.trace[-1]
            self.outcome.take_plan(self._instance, plans.best)
        elif self._first_late_plan is not None:
            self.flag("late", f"its first plan came at {self._first_late_plan:.3f} s, after the limit")

    def _forget_claims(self) -> None:
        """What a solver proves of a narrower problem does not hold for the true one."""
        if self.outcome.bound is not None or self._is_called_optimal or self._is_called_infeasible:
            self._dropped = "its bound or proof is left out, as it does not know every rule that allows more plans"
        self.outcome.bound = None
        self._floor = 0.0
        self._is_called_optimal = self._is_called_infeasible = False

    def _check_claims(self) -> None:
        """Every claim of the run stands against its best plan. None can be taken back."""
        objective = self.outcome.objective
        if objective is None:
            return
        if Bounds(Bound(objective)).refutes_bound(outsiders_bound(self._floor)):
            claim = f"it claims that no plan is below {self._floor:.9g}"
            self.flag("bound_above_plan", f"{claim}, but one has {objective:.9g}")
        if self._is_called_infeasible:
            self.flag("false_infeasible", f"it claims that there is no plan, but one has {objective:.9g}")

    def _score(self, stamp: float, message: dict[str, Any]) -> None:
        if "measure_fails_on" in message:  # only the referee's own word for that counts
            _ = evaluate(self._instance, plan_json.from_document(message.pop("measure_fails_on"))).measures
        if "error" in message:
            self.fail(str(message["error"]))
            self._traceback = self._traceback or str(message.get("traceback", ""))
        if "file" in message:
            reads.Use(*map(str, message.pop("file"))).add_to(self.outcome.files)
        self._returned = str(message.pop("returned", self._returned))
        iterations = message.pop("iterations", None)
        if iterations is not None:
            self._count(iterations)
        for name, value in (message.pop("metrics", None) or {}).items():
            self._keep_metric(name, value)
        if message.pop("from_start", False):
            self.outcome.from_start = True
        remark = message.pop("remark", "")
        if remark:
            self._said = str(remark)[:400]
        if stamp > self._time_limit:
            if submissions.has_a_plan(message):
                self._first_late_plan = self._first_late_plan or stamp
            return
        if self._has_counted_past:
            count = f"it made {self.outcome.iterations:,} iterations of {self._most_iterations:,}"
            self._remarks["late"] = f"{count}; what it handed over after it had counted past those is left out"
            return
        bound = message.pop("bound", None)
        if bound is not None:
            self._raise_bound(bound)
        status = message.pop("status", None)
        self._plans.take(stamp, message)
        if status == "infeasible":
            self._is_called_infeasible = True
        elif status == "optimal":
            self._is_called_optimal = True
            self._floor = max(self._floor, self._plans.objective or 0.0)

    def _count(self, iterations: float) -> None:
        if 0 <= float(iterations) < MOST_ITERATIONS:
            self.outcome.iterations = int(iterations)
            self._has_counted_past |= iterations > self._most_iterations
        else:
            self._dropped = f"its count of {iterations} iterations cannot be right, and is left out"

    def _keep_metric(self, name: str, value: object) -> None:
        """A figure that no table can hold is left out, and the run's message says so."""
        metrics = self.outcome.metrics
        if not re.fullmatch(r"\w{1,60}", name):
            self._dropped = f"its metric {name[:60]!r} is left out: a name has up to 60 letters, digits and underscores"
        elif not (isinstance(value, int | float) and abs(value) < 1e300):
            metrics.pop(name, None)  # an earlier value is no longer the last
            self._dropped = f"its metric {name} is left out, as {str(value)[:40]} is not a finite number"
        elif name not in metrics and len(metrics) == MOST_METRICS:
            self._dropped = f"its metrics after the first {MOST_METRICS} are left out"
        else:
            metrics[name] = float(value)

    def _raise_bound(self, bound: float) -> None:
        """The run's bound is the highest that it has stated."""
        if math.isfinite(bound) and (self.outcome.bound is None or bound > self.outcome.bound):
            self.outcome.bound = float(bound)
        if bound > self._floor:
            self._floor = float(bound)
