"""How a run has ended."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import Field, StrictBool, StrictInt

from harness.formats.plans import plan_json
from harness.formats.values.claims import Claim
from harness.model import Instance, Plan, evaluate
from harness.model.own_measure import MeasureError
from harness.model.referee import worth
from harness.run_folder.files_used import FilesUsed
from harness.run_folder.limits import Limits

CLAIMED = "claimed"  # the status of a value from a paper's table, which has no plan
SOLVED = ("optimal", "feasible", CLAIMED)
FAILED = ("no_solution", "invalid", "error")  # the runs that leave a log
STATUSES = (*SOLVED, "no_solution", "infeasible", "invalid", "error", "unsupported")
ALARMS = ("below_optimum", "bound_above_plan", "false_infeasible")
FALSE_CLAIMS = ("misreported", *ALARMS)
BOUND_TOLERANCE = 1e-5  # the share by which a bound may pass a plan, as MIP solvers' do
LONG_ENOUGH = 0.5  # of its time limit: a run that has ended sooner would have ended so with more CPU too
MOST_TRIES = 3  # of a run that is starved every time. The last try counts, whether it is better or worse
MOST_ITERATIONS = 2**63 - 1  # that a table can hold
COUNTS = ("dcus", "drones_used", "trucks_used")  # the measures that a run has fields for


Text = Annotated[str, Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Count = Annotated[int, Field(strict=True, ge=0, le=MOST_ITERATIONS)]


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
    """One run. The journal keeps all but the last three fields, and checks each type when it is read."""

    status: Annotated[Text, Field(pattern=f"^({'|'.join(STATUSES)})$")]
    message: Text = ""
    flags: list[Text] = field(default_factory=list)
    objective: Number | None = None
    bound: Number | None = None
    dcus: Count | None = None
    drones_used: Count | None = None
    routes: Count | None = None
    iterations: StrictInt | None = None
    time_to_best_s: Number | None = None
    runtime_s: Number = 0.0
    cpu_s: Number = 0.0
    peak_mb: Number = 0.0
    host: Text = ""
    cpu: Text = ""
    solver_hash: Text = ""
    trace: list[tuple[Number, Number]] = field(default_factory=list)  # the time and objective of each better plan
    plan: dict[str, Any] | None = None
    metrics: dict[str, Number] = field(default_factory=dict)
    from_start: StrictBool = False  # whether the solver began from a plan that it was given
    forgone: list[Text] = field(default_factory=list)  # the rules that allow more plans, and that it does not know
    measures: dict[str, Number] = field(default_factory=dict)  # of the plan, but for the three counts above
    batch_size: Count = 1  # the runs that were made together with this one. Its times are an equal share of theirs
    paced_s: Number | None = None  # under `--time-limit like:LABEL`, the time that solver took. It may have none
    shared_process: StrictBool = False  # whether the solver's runs were made in one process, one after another
    accelerator: Text = ""  # that it has used, such as a GPU
    claim: Claim | None = None  # it is kept apart, so that none is taken for a plan
    versions: dict[str, Text] = field(default_factory=dict)  # of the libraries, where they are not the manifest's
    log: Log = Log()
    files: FilesUsed = field(default_factory=FilesUsed)
    measure_fault: str = ""  # how a measure of the user's own has failed. Such a run is no run

    def checked(self) -> "Outcome":
        """Itself, unless a measure has failed. That stops the command, and counts against no solver."""
        if self.measure_fault:
            raise MeasureError(self.measure_fault)
        return self

    @property
    def has_claimed_falsely(self) -> bool:
        return any(flag in FALSE_CLAIMS for flag in self.flags)

    def take_plan(self, instance: Instance, plan: Plan) -> None:
        """Keep a feasible plan, with the figures that the tables give of it."""
        self.plan = plan_json.to_document(plan)
        self.take_measures(instance, evaluate(instance, plan).measures)

    def take_measures(self, instance: Instance, measures: Mapping[str, float]) -> None:
        self.measures = worth.shown(instance, measures)
        self.dcus, self.drones_used, self.routes = (int(self.measures.pop(name)) for name in COUNTS)

    @property
    def every_measure(self) -> dict[str, float]:
        """With the three counts, as far as they are known."""
        counts = zip(COUNTS, (self.dcus, self.drones_used, self.routes), strict=True)
        return self.measures | {name: count for name, count in counts if count is not None}

    def drop_plan(self) -> None:
        self.plan = self.objective = self.time_to_best_s = None
        self.dcus = self.drones_used = self.routes = None
        self.measures = {}

    def rebase_versions(self, made_with: Mapping[str, str], usual: Mapping[str, str]) -> None:
        """Keep those versions that are not the `usual` ones of the folder that it goes into."""
        own = {**made_with, **self.versions}
        self.versions = {name: version for name, version in own.items() if usual.get(name, version) != version}

    def is_worth_another_try(self, limits: Limits, *, is_a_pacer: bool = False) -> bool:
        """Whether it has lost time that mattered. One with a fault is not tried again, as that would hide the fault."""
        is_faultless = self.status in (*SOLVED, "no_solution") and not self.has_claimed_falsely
        return is_faultless and (is_a_pacer or self.status != "optimal") and self.lost_time(limits)

    def divide_times(self, factor: float) -> None:
        """Turn this machine's seconds into those of the tables."""
        if factor == 1:
            return
        self.runtime_s = round(self.runtime_s / factor, 6)
        self.cpu_s = round(self.cpu_s / factor, 6)
        self.trace = [(round(time / factor, 6), objective) for time, objective in self.trace]
        if self.time_to_best_s is not None:
            self.time_to_best_s = round(self.time_to_best_s / factor, 6)

    @property
    def pace(self) -> float | None:
        """The time that others get if this is a pacer's run. One that has crashed or never started gives none."""
        return self.runtime_s if self.runtime_s and self.status != "error" else None

    def lost_time(self, limits: Limits) -> bool:
        """Whether it was starved, and ran long enough for that to have cost it something."""
        seconds = limits.at_the_pace(self.paced_s).time_limit
        is_long = seconds is not None and self.runtime_s >= LONG_ENOUGH * seconds
        return is_long and "starved" in self.flags
