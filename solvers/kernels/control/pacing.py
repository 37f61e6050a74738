"""The Python side of a search: slices of a few milliseconds, and handing over each better plan."""

import math
import time
from collections.abc import Callable

from harness.model import Instance, Plan, evaluate
from harness.protocol import Run
from solvers.kernels.problem.flat import Problem, flatten

SLICE_S = 0.002


def rehearse(iterations: int) -> Run:
    """A run whose plans go nowhere, for warming up."""
    return Run(seed=1, time_limit=None, iterations=iterations, _send=lambda _: None)


def begin(instance: Instance, run: Run) -> "tuple[Problem, Pacer]":
    """What every search starts with."""
    problem = flatten(instance)
    return problem, Pacer(run, instance if problem.barriers else None)


class Pacer:
    """Under an iteration budget nothing here depends on the clock, except when plans are handed over.

    With `judged_on`, the search's figures are not the true ones, so each plan is first scored on that instance.
    """

    def __init__(self, run: Run, judged_on: Instance | None = None) -> None:
        self.run = run
        self._judged_on = judged_on
        self.done = 0
        self.best = math.inf
        self._unsent: Callable[[], Plan] | None = None
        self._next_send = self._send_took = 0.0
        self._paces: dict[int, float] = {}

    @property
    def progress(self) -> float:
        """The share of the budget that is used. It reaches 1 early enough for a last plan to count."""
        if self.run.time_left <= min(2 * SLICE_S + 3 * self._send_took, (self.run.time_limit or 0) / 10):
            return 1.0
        return self.run.progress(self.done)

    def slice(self, step: Callable[[int], object], steady: int, at_most: int = 2**62) -> int:
        """Call `step(count)`: with `steady` iterations under an iteration budget, else with a slice's worth.

        Steps with the same `steady` are taken to be of the same kind, and so of the same speed.
        """
        if self.run.iterations is not None:
            count = min(steady, self.run.iterations - self.done, at_most)
        else:
            count = max(1, min(int(self._paces.get(steady, 1)), at_most))
        started = time.perf_counter()
        step(count)
        self._paces[steady] = count * min(4.0, SLICE_S / max(time.perf_counter() - started, 1e-9))
        self.done += count
        return count

    def offer(self, objective: float, plan: Callable[[], Plan]) -> None:
        """Note the search's best. `plan` must go on giving one as good until a better one is offered or `flush`.

        Building and sending plans is held to about a twentieth of the time, but no plan waits longer than a
        twentieth of the limit: the last one may come too late to count.
        """
        if objective < self.best * (1 - 1e-12):
            self.best, self._unsent = objective, plan
            if self.run.iterations is not None:  # or the clock would choose among plans that tie
                built = plan()
                self._unsent = lambda: built
        if time.perf_counter() >= self._next_send:
            self.flush()

    def flush(self) -> None:
        if self._unsent:
            started = time.perf_counter()
            plan = self._unsent()
            objective = evaluate(self._judged_on, plan).objective if self._judged_on else self.best
            if objective is not None:
                self.run.submit(plan, objective)
            self._unsent, self._send_took = None, time.perf_counter() - started
            self._next_send = started + min(20 * self._send_took, (self.run.time_limit or math.inf) / 20)

    def finish(self) -> None:
        self.flush()
        self.run.report(iterations=self.done)
