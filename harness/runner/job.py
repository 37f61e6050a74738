"""What is asked of one run, and what comes back."""

from dataclasses import dataclass, field, replace
from typing import Any

from harness.model import InputError, Plan
from harness.runner.registry import SolverSpec

CLAIMED = "claimed"  # the status of a value from a paper's table, which has no plan
SOLVED = ("optimal", "feasible", CLAIMED)
FAILED = ("no_solution", "invalid", "error")  # the runs that leave a log
STATUSES = (*SOLVED, "no_solution", "infeasible", "invalid", "error", "unsupported")
ALARMS = ("below_optimum", "bound_above_plan", "false_infeasible")
FALSE_CLAIMS = ("misreported", *ALARMS)
BOUND_TOLERANCE = 1e-5  # the share by which a bound may pass a plan, as MIP solvers' do
LONG_ENOUGH = 0.5  # of its time limit: a run that has ended sooner would have ended so with more CPU too
LONGEST_S = 1e8  # that a run may be given
MOST_ITERATIONS = 2**63 - 1  # that a table can hold

Needs = tuple[frozenset[str], int]  # what a warm-up must know: the features of an instance, and its customers


@dataclass(frozen=True)
class Limits:
    """The budget of a campaign, of one of its cases, or of a job.

    Only a campaign's may be `per_customer`. A job's seconds are this machine's own, so its `time_factor` is 1.
    """

    time_limit: float | None
    iterations: int | None = None
    stop_at_optimum: bool = False
    memory_limit: int | None = None
    per_customer: bool = False  # whether `time_limit` is for each customer
    time_factor: float = 1.0  # the seconds that this machine needs for one second of the tables

    def for_case(self, customers: int) -> "Limits":
        """The limits of a case of this size. One without customers gets as long as one with a single customer."""
        if not (self.per_customer and self.time_limit):
            return self
        return replace(self, time_limit=_tidy(self.time_limit * max(customers, 1)), per_customer=False)

    def for_job(self, customers: int) -> "Limits":
        """The limits of such a case by this machine's clock."""
        seconds = self.for_case(customers).time_limit
        if seconds is not None and self.time_factor != 1:
            seconds = _tidy(seconds * self.time_factor)
        if (seconds or 0) > LONGEST_S:
            raise InputError(f"a run on {customers:,} customers would have {seconds:g} s; the most is {LONGEST_S:g}")
        return replace(self, time_limit=seconds, per_customer=False, time_factor=1.0)

    def for_batch(self, jobs: int) -> "Limits":
        """The sum of so many jobs' limits. They share one limit on memory."""
        seconds = self.time_limit and min(self.time_limit * jobs, LONGEST_S)
        return replace(self, time_limit=seconds, iterations=self.iterations and self.iterations * jobs)

    def difference(self, other: "Limits", *, but_for_the_factor: bool = False) -> str | None:
        """The first limit in which the two differ, in words. A time factor only makes up for another CPU."""
        for flag, own in self._as_flags().items():
            if (theirs := other._as_flags()[flag]) != own and not (but_for_the_factor and flag == "--time-factor"):
                return f"{flag} {own}, not {theirs}"
        return None

    def _as_flags(self) -> dict[str, str]:
        """Each limit as it is typed."""
        return {
            "--time-limit": f"{self.time_limit}n" if self.per_customer else str(self.time_limit),
            "--iterations": str(self.iterations),
            "--stop-at-optimum": str(self.stop_at_optimum),
            "--memory-limit": str(self.memory_limit),
            "--time-factor": str(self.time_factor),
        }


def _tidy(seconds: float) -> float:
    """So that 0.05 × 3 is 0.15, in a table and in a baseline alike."""
    return float(f"{seconds:.12g}")


@dataclass(frozen=True)
class Job:
    """`instance` is pickled. `target` is the objective that ends the run, and never reaches the solver."""

    solver: SolverSpec
    instance: bytes = field(repr=False)
    seed: int
    limits: Limits
    target: float | None = None
    start: Plan | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Terms:
    """All that a solver is told of its job, but for the instance."""

    seed: int
    limits: Limits
    start: Plan | None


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


def failed_warm_up(cause: str, traceback: str = "") -> Outcome:
    """The outcome of each run of a solver that could not be warmed up."""
    return Outcome("error", f"its warm-up failed: {cause}", log=Log(traceback=traceback))
