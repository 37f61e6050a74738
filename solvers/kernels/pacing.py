"""The Python side of a search: slices of a few milliseconds, and handing over each better plan."""

import math
import time
from collections.abc import Callable

from harness.model import Plan
from harness.protocol import Run

SLICE_S = 0.002


def rehearse(iterations: int) -> Run:
    """A run whose plans go nowhere, for warming up."""
    return Run(seed=1, time_limit=None, iterations=iterations, _send=lambda _: None)


class Pacer:
    """Under an iteration budget nothing here depends on the clock, except when plans are handed over."""

    def __init__(self, run: Run) -> None:
        self.run = run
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
        """Note the search's best. `plan` must go on giving that plan until a better one is offered or `flush`.

        Building and sending plans is held to about a twentieth of the time, but no plan waits longer than a
        twentieth of the limit: the last one may come too late to count.
        """
        if objective < self.best * (1 - 1e-12):
            self.best, self._unsent = objective, plan
        if time.perf_counter() >= self._next_send:
            self.flush()

    def flush(self) -> None:
        if self._unsent:
            started = time.perf_counter()
            self.run.submit(self._unsent(), self.best)
            self._unsent, self._send_took = None, time.perf_counter() - started
            self._next_send = started + min(20 * self._send_took, (self.run.time_limit or math.inf) / 20)

    def finish(self) -> None:
        self.flush()
        self.run.report(iterations=self.done)
