"""The columns of results.csv. Each is declared here once, with its type and how a run gets its value."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from harness.model import Instance, Plan
from harness.model.bounds import Bound
from harness.model.measure_rules import LIMIT, PRICE
from harness.model.referee.measures import COLLECTED, MEASURES
from harness.model.rules import RULES
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case
from harness.run_folder.outcome import COUNTS, SOLVED, Outcome
from harness.run_folder.reader import Folder, Run
from harness.sets.catalogue import family_of
from harness.sets.references import Reference

GAP_CAP = 10.0  # of the primal integral


@dataclass(frozen=True)
class Row:
    """A run, with all that its columns are worked out from."""

    folder: Folder | None  # unless the run is kept in none
    run: Run
    case: Case
    limits: Limits
    reference: Reference | None
    is_outside: bool  # whether it is a plan or a value that was made elsewhere, and so has no times
    plan_file: str  # its path, or empty
    log_file: str

    @cached_property
    def plan(self) -> Plan | None:
        """It is read only if a column asks for it."""
        return self.folder.plan(self.run) if self.folder and self.plan_file else None

    @cached_property
    def instance(self) -> Instance | None:
        return self.folder.instance(self.case) if self.folder else None

    @property
    def outcome(self) -> Outcome:
        return self.run.outcome

    @property
    def objective(self) -> float | None:
        if self.outcome.claim:
            return self.outcome.claim.value
        return self.outcome.objective

    @cached_property
    def compared(self) -> float | None:
        """The objective that is set against the reference. A claim that could be the reference is taken for it."""
        claim = self.outcome.claim
        if self.reference is None or self.outcome.status not in SOLVED:
            return None
        if claim and Bound(claim.value, claim.tolerance).equals(self.reference.value):
            return self.reference.value
        return self.objective


class Column(NamedTuple):
    name: str
    type: Any  # as pandas names it
    value: Callable[[Row], object]
    if_missing: Any = None  # for a run that is still to make
    has_a_mean: bool = False  # in summary.csv, over the solved runs


def gap(objective: Any, reference: Any) -> Any:
    """In per cent, of numbers or of whole columns. Positive is worse. Against 0, anything more counts as 100."""
    scale = np.where(reference == 0, np.where(objective == 0, 1.0, objective), reference)
    return 100 * (objective - reference) / scale


def log_ratio(objective: pd.Series, other: pd.Series) -> pd.Series:
    """100 × the logarithm of their ratio. As in `gap`, anything above 0 counts as twice as much as 0."""
    half = (objective + other).replace(0, 1.0) / 2
    return pd.Series(100 * np.log(objective.mask(objective == 0, half) / other.mask(other == 0, half)))


def of_the_measures(own: Iterable[str]) -> dict[str, str]:
    """The column of each measure. One of the user's own gives way to any other column."""
    found = {name: name for name in (*MEASURES, COLLECTED)} | {"trucks_used": "routes"}
    for name in sorted(own):
        is_taken = name in (*COLUMNS, *RULES) or name.startswith(("metric_", "measure_", PRICE, LIMIT))
        found[name] = f"measure_{name}" if is_taken else name
    return found


def _gap_to(field: str, row: Row) -> float | None:
    value = getattr(row.reference, field, None)
    if row.compared is None or value is None:
        return None
    return round(float(gap(row.compared, value)), 9) + 0.0


def _is_at_reference(row: Row) -> bool:
    return row.reference is not None and row.compared is not None and row.compared <= row.reference.printed.most


def _primal_integral(row: Row) -> float | None:
    """The mean gap over the time allowed. Over a run's own time, it would reward running long."""
    horizon = row.limits.time_limit
    if row.reference is None or row.outcome.status == "unsupported" or not horizon:
        return None
    trace = row.run.trace
    if row.outcome.status not in SOLVED or not len(trace):
        return GAP_CAP
    gaps = np.minimum(gap(trace[:, 1], row.reference.value), GAP_CAP)
    return round(float(GAP_CAP * trace[0, 0] + gaps @ np.diff(trace[:, 0], append=horizon)) / horizon, 6)


def _runtime(row: Row) -> float | None:
    if row.is_outside:
        return row.outcome.claim.seconds if row.outcome.claim else None
    return row.outcome.runtime_s


def _other_versions(row: Row) -> str:
    return ", ".join(f"{name} {version}" for name, version in row.outcome.versions.items())


def _of_the_case(name: str, type: Any = object) -> Column:
    return Column(name, type, attrgetter(f"case.{name}"))


def _of_the_outcome(name: str, type: Any = object, **others: Any) -> Column:
    return Column(name, type, attrgetter(f"run.outcome.{name}"), **others)


def _of_the_plan(measure: str) -> Column:
    return Column(measure, float, lambda row: row.outcome.measures.get(measure))


def _measured_here(name: str) -> Column:
    return Column(name, float, lambda row: None if row.is_outside else getattr(row.outcome, name))


def _of_the_reference(name: str, field: str, type: Any = object) -> Column:
    return Column(name, type, lambda row: row.reference and getattr(row.reference, field))


DECLARED = (
    _of_the_case("set"),
    _of_the_case("instance"),
    _of_the_case("problem"),
    _of_the_case("variant"),
    Column("family", object, lambda row: family_of(row.case.set, row.case.instance)),
    _of_the_case("customers", "Int64"),
    Column("solver", object, attrgetter("run.key.solver")),
    Column("seed", "Int64", attrgetter("run.key.seed")),
    _of_the_outcome("status", if_missing="missing"),
    Column("objective", float, attrgetter("objective"), has_a_mean=True),
    _of_the_outcome("bound", float),
    Column("gap_pct", float, partial(_gap_to, "value"), has_a_mean=True),
    Column("at_reference", bool, _is_at_reference, if_missing=False),
    _of_the_reference("reference", "value", float),
    _of_the_reference("reference_kind", "kind"),
    _of_the_reference("reference_source", "source"),
    _of_the_reference("reference_file", "file"),
    _of_the_reference("reference_bound", "floor", float),
    Column("above_optimal_pct", float, partial(_gap_to, "floor")),
    Column("printed_tolerance", float, lambda row: row.outcome.claim and row.outcome.claim.tolerance),
    _of_the_outcome("dcus", "Int64", has_a_mean=True),
    _of_the_outcome("drones_used", "Int64", has_a_mean=True),
    _of_the_outcome("routes", "Int64", has_a_mean=True),
    *(_of_the_plan(name) for name in (*MEASURES, COLLECTED) if name not in COUNTS),
    Column("time_limit_s", float, attrgetter("limits.time_limit")),
    Column("time_like", object, attrgetter("limits.like"), if_missing=""),
    Column("iteration_limit", "Int64", attrgetter("limits.iterations")),
    _of_the_outcome("iterations", "Int64"),
    _of_the_outcome("time_to_best_s", float, has_a_mean=True),
    Column("runtime_s", float, _runtime, has_a_mean=True),
    _measured_here("cpu_s"),
    _measured_here("peak_mb"),
    Column("amortised", bool, lambda row: row.outcome.batch_size > 1, if_missing=False),
    _of_the_outcome("shared_process", bool, if_missing=False),
    Column("primal_integral", float, _primal_integral),
    _of_the_outcome("from_start", bool, if_missing=False),
    Column("forgone", object, lambda row: " ".join(row.outcome.forgone), if_missing=""),
    Column("flags", str, lambda row: " ".join(row.outcome.flags), if_missing=""),
    _of_the_outcome("message", if_missing=""),
    Column("earlier_errors", "Int64", lambda row: sum(each.outcome.status == "error" for each in row.run.earlier)),
    Column("plan", object, attrgetter("plan_file")),
    Column("log", object, attrgetter("log_file")),
    _of_the_case("data_hash"),
    _of_the_case("rules"),
    _of_the_outcome("solver_hash"),
    _of_the_outcome("host"),
    _of_the_outcome("cpu"),
    _of_the_outcome("accelerator", if_missing=""),
    Column("other_versions", object, _other_versions, if_missing=""),
)
COLUMNS = [column.name for column in DECLARED]


def table_of(rows: list[Row]) -> pd.DataFrame:
    return _typed(pd.DataFrame([[column.value(row) for column in DECLARED] for row in rows], columns=COLUMNS))


def of_missing_runs(known: pd.DataFrame) -> pd.DataFrame:
    """Give every column to runs of which only some are `known`."""
    usual = {column.name: column.if_missing for column in DECLARED if column.if_missing is not None}
    return _typed(known.reindex(columns=COLUMNS).assign(**usual))


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({column.name: column.type for column in DECLARED if column.type is not object})
