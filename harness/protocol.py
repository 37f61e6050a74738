"""What a solver is, and what the harness gives it. With `harness.model`, all that a solver may import."""

import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Protocol

from harness.model import Instance, Plan

__all__ = ["Run", "Solver"]


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run's seed and budget, and the solver's line to the harness.

    The budget is `iterations` if that is set, otherwise `time_limit` seconds. With both, the iterations
    pace the search and the time limit only cuts it short.
    """

    seed: int
    time_limit: float | None
    iterations: int | None
    _send: Callable[[dict[str, object]], None] = field(repr=False)
    _started: float = field(default_factory=time.monotonic, repr=False)

    @property
    def time_left(self) -> float:
        """Seconds until the limit; infinite without one."""
        if self.time_limit is None:
            return float("inf")
        return self._started + self.time_limit - time.monotonic()

    def progress(self, done: int = 0) -> float:
        """The share of the budget that is used after `done` iterations. Stop when it reaches 1."""
        if self.time_left <= 0:
            return 1.0
        if self.iterations is not None:
            return done / self.iterations
        return 1 - self.time_left / self.time_limit if self.time_limit else 0.0

    def submit(self, plan: Plan, objective: float | None = None) -> None:
        """Hand over a feasible plan, as soon as it is found. `objective` is only checked, never used."""
        routes = [
            {"stops": route.stops, "sorties": [vars(sortie) for sortie in route.sorties]}
            | ({} if route.tasks is None else {"tasks": route.tasks})
            for route in plan.routes
        ]
        self._send({"routes": routes, "objective": objective})

    def report(self, *, iterations: int | None = None, bound: float | None = None, remark: str = "") -> None:
        """State the iterations done so far, a proven lower bound, or words for the run's `message`."""
        self._send({"iterations": iterations, "bound": bound} | ({"remark": remark} if remark else {}))

    def proved_optimal(self) -> None:
        """State that the best plan handed over is optimal."""
        self._send({"status": "optimal"})

    def proved_infeasible(self) -> None:
        """State that the instance has no feasible plan."""
        self._send({"status": "infeasible"})


class Solver(Protocol):
    """A solver. Its options are the keyword arguments of its constructor, which must all have defaults.

    The harness also uses these members if they exist:

    - `max_nodes: int`, the largest instance it takes;
    - `decline(instance) -> str | None`, a reason beyond `supports` not to take an instance;
    - `unavailable() -> str | None`, why it cannot run on this machine;
    - `warm_up() -> None`, imports and compilation, off the clock and before any instance is known.
    """

    @property
    def supports(self) -> Collection[str]:
        """The names in `harness.model.FEATURES` that it handles. Empty for plain FSTSP."""

    def solve(self, instance: Instance, run: Run) -> None:
        """Search, and hand each better plan to `run.submit`."""
