"""How a run has ended."""

from dataclasses import dataclass, field
from typing import Any

from harness.run_folder.limits import Limits

CLAIMED = "claimed"  # the status of a value from a paper's table, which has no plan
SOLVED = ("optimal", "feasible", CLAIMED)
FAILED = ("no_solution", "invalid", "error")  # the runs that leave a log
STATUSES = (*SOLVED, "no_solution", "infeasible", "invalid", "error", "unsupported")
ALARMS = ("below_optimum", "bound_above_plan", "false_infeasible")
FALSE_CLAIMS = ("misreported", *ALARMS)
BOUND_TOLERANCE = 1e-5  # the share by which a bound may pass a plan, as MIP solvers' do
LONG_ENOUGH = 0.5  # of its time limit: a run that has ended sooner would have ended so with more CPU too
MOST_ITERATIONS = 2**63 - 1  # that a table can hold


@dataclass(frozen=True)
class Log:
    """What helps to see why a run has failed."""

    output: str = ""  # what the solver printed
    traceback: str = ""
    refused_plan: str = ""  # the first that the referee refused, as JSON

    def as_text(self) -> str:
        """Each part that there is, under a heading."""
        parts = {"What it printed": self.output, "Where it failed": self.traceback}
        return "\n".join(f"--- {heading} ---\n{text.rstrip()}\n" for heading, text in parts.items() if text.strip())


@dataclass
class Outcome:
    """One run. `trace` holds the time and objective of each better plan. The journal keeps all but the `log`."""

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
    metrics: dict[str, float] = field(default_factory=dict)
    from_start: bool = False  # whether the solver began from a plan that it was given
    truck_distance: float | None = None
    drone_distance: float | None = None
    batch_size: int = 1  # the runs that were made together with this one. Its times are an equal share of theirs
    claim: dict[str, Any] | None = None  # the fields of a `Claim`. It is kept apart, so that none is taken for a plan
    log: Log = Log()

    def divide_times(self, factor: float) -> None:
        """Turn this machine's seconds into those of the tables."""
        if factor == 1:
            return
        self.runtime_s = round(self.runtime_s / factor, 6)
        self.cpu_s = round(self.cpu_s / factor, 6)
        self.trace = [(round(time / factor, 6), objective) for time, objective in self.trace]
        if self.time_to_best_s is not None:
            self.time_to_best_s = round(self.time_to_best_s / factor, 6)

    def lost_time(self, limits: Limits) -> bool:
        """Whether it was starved, and ran long enough for that to have cost it something."""
        is_long = limits.time_limit is not None and self.runtime_s >= LONG_ENOUGH * limits.time_limit
        return is_long and "starved" in self.flags
