"""What is asked of one run, and what comes back."""

from dataclasses import dataclass, field
from typing import Any

from harness.runner.registry import SolverSpec

SOLVED = ("optimal", "feasible")
STATUSES = (*SOLVED, "no_solution", "infeasible", "invalid", "error", "unsupported")
ALARMS = ("below_optimum", "bound_above_plan", "false_infeasible")
FALSE_CLAIMS = ("misreported", *ALARMS)
BOUND_TOLERANCE = 1e-5  # the share by which a bound may pass a plan, as MIP solvers' do
LONG_ENOUGH = 0.5  # of its time limit: a run that has ended sooner would have ended so with more CPU too
MOST_ITERATIONS = 2**63 - 1  # that a table can hold


@dataclass(frozen=True)
class Limits:
    """The same for every run of a campaign."""

    time_limit: float | None
    iterations: int | None = None
    stop_at_optimum: bool = False
    memory_limit: int | None = None


@dataclass(frozen=True)
class Job:
    """`instance` is pickled. `target` is the objective that ends the run, and never reaches the solver."""

    solver: SolverSpec
    instance: bytes = field(repr=False)
    seed: int
    limits: Limits
    target: float | None = None


@dataclass
class Outcome:
    """One run as the journal keeps it. `trace` holds the time and objective of each better plan."""

    status: str
    message: str = ""
    flags: list[str] = field(default_factory=list)
    objective: float | None = None
    bound: float | None = None
    dcus: int | None = None
    drones_used: int | None = None
    routes: int | None = None
    iterations: int | None = None
    time_to_best_s: float | None = None
    runtime_s: float = 0.0
    cpu_s: float = 0.0
    peak_mb: float = 0.0
    host: str = ""
    cpu: str = ""
    solver_hash: str = ""
    trace: list[tuple[float, float]] = field(default_factory=list)
    plan: dict[str, Any] | None = None

    def lost_time(self, limits: Limits) -> bool:
        """Whether it was starved, and ran long enough for that to have cost it something."""
        is_long = limits.time_limit is not None and self.runtime_s >= LONG_ENOUGH * limits.time_limit
        return is_long and "starved" in self.flags
