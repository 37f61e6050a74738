"""From a folder's manifest and journal to one row for each run, with gaps and alarms."""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from harness.formats.detect import natural
from harness.model import InputError
from harness.report import alarms, earlier
from harness.report.earlier import Trace
from harness.run_folder import claimed_values, journal, logs, manifest, own_references, proofs
from harness.run_folder.entrants import Identity
from harness.run_folder.keys import DRONE_FREE, CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case, Manifest, stand_ins
from harness.run_folder.outcome import FAILED, FALSE_CLAIMS, SOLVED, Outcome
from harness.run_folder.variants import values_in
from harness.sets.families import family_of
from harness.sets.references import Reference, margin

CASE = list(CaseKey._fields)
RUN = [*CASE, "solver", "seed"]
COLUMNS = [
    *("set", "instance", "problem", "customers", "solver", "seed", "status", "objective", "bound"),
    *("reference", "reference_kind", "gap_pct", "dcus", "drones_used", "routes", "iterations"),
    *(
        "time_to_best_s",
        "runtime_s",
        "cpu_s",
        "peak_mb",
        "primal_integral",
        "time_limit_s",
        "plan",
        "message",
    ),
    *("flags", "at_reference", "iteration_limit", "data_hash", "rules", "host", "cpu"),
    *("solver_hash", "earlier_errors", "reference_source", "reference_bound", "above_optimal_pct", "family"),
    *("variant", "log", "from_start", "reference_file"),
    *("truck_distance", "drone_distance", "amortised", "printed_tolerance"),
]
METRIC = "metric_"  # what the columns of the solvers' own figures begin with
GAP_CAP = 10.0

_WHOLE = ("customers", "seed", "dcus", "drones_used", "routes", "iterations", "iteration_limit", "earlier_errors")
_REAL = ("objective", "bound", "reference", "gap_pct", "time_to_best_s", "primal_integral", "time_limit_s")
_LATER_REAL = (
    "runtime_s",
    "reference_bound",
    "above_optimal_pct",
    "truck_distance",
    "drone_distance",
    "printed_tolerance",
)


@dataclass(frozen=True)
class Results:
    """`traces` has an entry for each row.

    `outdated` counts, by solver, the runs that are left out because other code made them, and not yet made again.
    `retried` counts those that were made again because they had been starved.
    """

    manifest: Manifest
    rows: pd.DataFrame
    traces: list[Trace]
    outdated: dict[str, int]
    retried: dict[str, int]

    @cached_property
    def planned(self) -> pd.DataFrame:
        """The rows, and one with the status `missing` for each run that was asked for and has not finished."""
        done = set(zip(*(self.rows[column].tolist() for column in RUN), strict=True))
        customers = {case.key: case.customers for case in self.manifest.cases}
        families = {case.key: family_of(case.set, case.instance) for case in self.manifest.cases}
        missing = [
            (*key, customers[key.case], "missing", families[key.case])
            for key in dict.fromkeys(self.manifest.planned())
            if key not in done
        ]
        if not missing:
            return self.rows
        absent = _typed(pd.DataFrame(missing, columns=[*RUN, "customers", "status", "family"]).reindex(columns=COLUMNS))
        return pd.concat(
            [self.rows, absent.assign(flags="", message="", at_reference=False, from_start=False, amortised=False)],
            ignore_index=True,
        )

    @cached_property
    def compared(self) -> pd.DataFrame:
        """What the tables and verdicts rest on: the planned runs, without the drone-free baselines.

        Where cases come out the same and were run once, each of them has those runs.
        """
        if not self.manifest.varied:
            return self.planned
        run_as = stand_ins(self.manifest.cases)
        shown = [(*run_as[key], key.problem, key.variant) for key in _in_order(self.manifest) if not key.is_baseline]
        rows = pd.DataFrame(shown, columns=[*CASE, "own_problem", "own_variant"]).merge(self.planned, on=CASE)
        return rows.assign(problem=rows["own_problem"], variant=rows["own_variant"])[COLUMNS + self.metrics]

    @cached_property
    def one_of_each_kind(self) -> pd.DataFrame:
        """A few runs that show each solver's conditions, for the titles of tables."""
        return self.rows.drop_duplicates(["solver", "status", "amortised"])

    def traces_of(self, rows: pd.DataFrame) -> dict[int, Trace]:
        """The traces of some finished runs of `compared`, by their index there."""
        if not self.manifest.varied:
            return {index: self.traces[index] for index in rows.index}
        run_as = stand_ins(self.manifest.cases)
        found = {}
        for index, *case, solver, seed in rows[RUN].itertuples():
            found[index] = self.traces[self._row_of[*run_as[CaseKey(*case)], solver, seed]]
        return found

    @cached_property
    def _row_of(self) -> dict[tuple[Any, ...], int]:
        return {key: index for index, key in enumerate(self.rows[RUN].itertuples(index=False, name=None))}

    @property
    def metrics(self) -> list[str]:
        """The columns of the solvers' own figures."""
        return [name for name in self.rows.columns if name.startswith(METRIC)]

    @property
    def faulty(self) -> pd.DataFrame:
        """The runs in which a solver crashed or cheated, or that raised an alarm."""
        flagged = self.rows["flags"].str.contains("|".join(FALSE_CLAIMS))
        return self.rows[self.rows["status"].isin(["error", "invalid"]) | flagged]


@dataclass
class _Run:
    """The last try of a run."""

    outcome: Outcome
    trace: Trace
    path: str  # of its plan within the folder, or empty
    log: str  # the same of its log
    earlier_errors: int
    was_starved: bool  # whether an earlier try was


def load(
    folder: Path,
    on_plan: Callable[[str, dict[str, Any]], None] | None = None,
    *,
    references: Path | None = None,
    values: Mapping[str, Path] | None = None,
    at: str | None = None,
) -> Results:
    """Read a run folder. Plans pass through `on_plan` one at a time, and are not kept.

    `references` take the place of the folder's own. `values` are tables of claims to add, by label.
    With `at`, the runs are as they stood at that time.
    """
    record = manifest.read(folder)
    if references:
        own_references.attach(record, references, record.notices.append)
    claimed = [run for label, path in (values or {}).items() for run in claimed_values.add_to(record, label, path)]
    shown = earlier.shortened(record, at) if at else record
    runs, outdated = _read_runs(folder, record, chain(journal.read(folder), claimed), on_plan)
    if references:
        known = ((key.case, run.outcome.objective or 0.0, key.solver) for key, run in runs.items() if run.path)
        own_references.refuse_if_beaten(record, known)
    cases = {case.key: case for case in record.cases}
    measured_against = _check_against_references(record, runs)
    if at:
        _cut_short(shown, runs)
    place = {key: index for index, key in enumerate(_in_order(record))}
    order = sorted(runs, key=lambda key: (place[key.case], key.solver, key.seed))
    rows = [_row(shown, cases[key.case], key, runs[key], measured_against[key.case]) for key in order]
    metrics = pd.DataFrame([runs[key].outcome.metrics for key in order], dtype=float).sort_index(axis=1)
    frame = _typed(pd.DataFrame(rows, columns=COLUMNS))
    frame = frame.join(varied_columns(frame["variant"], record.varied)).join(metrics.add_prefix(METRIC))
    retried = Counter(key.solver for key, run in runs.items() if run.was_starved)
    return Results(shown, frame, [runs[key].trace for key in order], outdated, dict(retried))


def _read_runs(
    folder: Path,
    record: Manifest,
    tries: Iterable[tuple[RunKey, Outcome]],
    on_plan: Callable[[str, dict[str, Any]], None] | None,
) -> tuple[dict[RunKey, _Run], dict[str, int]]:
    """Give the runs that count; and for each solver, how many more were made by other code than its latest."""
    cases = {case.key for case in record.cases}
    runs: dict[RunKey, _Run] = {}
    outdated = set()
    for key, outcome in tries:
        if key.case not in cases:
            raise InputError(f"{folder}: the journal has a run on {key.instance}, which the manifest lacks")
        if key.solver not in record.identities:
            raise InputError(f"{folder}: the journal has a run of {key.solver}, which the manifest lacks")
        if not record.counts(key.solver, outcome.solver_hash):
            outdated.add(key)
            continue
        run = _Run(outcome, np.array(outcome.trace, dtype=float).reshape(-1, 2), "", "", 0, False)
        if outcome.plan is not None:
            run.path = f"plans/{key.file_stem}.json"
            if on_plan:
                on_plan(run.path, outcome.plan)
        if outcome.status in FAILED and (folder / logs.path_of(key)).is_file():
            run.log = logs.path_of(key)
        if (before := runs.get(key)) and not outcome.claim:
            run.earlier_errors = before.earlier_errors + int(before.outcome.status == "error")
            run.was_starved = before.was_starved or before.outcome.status != "error"
        outcome.trace = []
        outcome.plan = None
        runs[key] = run
    return runs, dict(Counter(key.solver for key in outdated - runs.keys()))


def _check_against_references(record: Manifest, runs: dict[RunKey, _Run]) -> dict[CaseKey, Reference | None]:
    """Add its alarms to each run, and say what each case's gaps are measured against."""
    by_case: dict[CaseKey, list[tuple[Identity, Outcome]]] = defaultdict(list)
    for key in sorted(runs):
        by_case[key.case].append((record.identities[key.solver], runs[key].outcome))
    found = {}
    for case in record.cases:
        own = by_case[case.key]
        best = min((outcome.objective for _, outcome in own if outcome.objective is not None), default=None)
        known = proofs.reference_for(case.reference, best, own)
        found[case.key] = proofs.with_the_users_own(known, case.own_reference)
        for _, outcome in own:
            alarms.add_to(outcome, case, best)
            alarms.add_to_a_claim(outcome, known)
    return found


def _cut_short(record: Manifest, runs: dict[RunKey, _Run]) -> None:
    """Put each run as it stood at the manifest's limit. Its report is a folder further down than its plans."""
    budgets = record.budgets()
    for key, run in runs.items():
        last = run.outcome.objective
        if not key.case.is_baseline:  # that is a reference, and is not compared
            run.outcome, run.trace = earlier.as_it_stood(run.outcome, run.trace, budgets[key.case])
        run.path = f"../{run.path}" if run.path and run.outcome.objective == last else ""
        run.log = f"../{run.log}" if run.log else ""


def _in_order(record: Manifest) -> list[CaseKey]:
    """The cases as tables list them. Variants keep the order in which their values were typed."""
    variants = {name: number for number, name in enumerate(dict.fromkeys(case.variant for case in record.cases))}

    def place(case: Case) -> tuple[object, ...]:
        variant = case.key.is_baseline, variants[case.variant]
        return case.set, case.problem, variant, case.customers, natural(case.instance)

    return [case.key for case in sorted(record.cases, key=place)]


def varied_columns(variants: pd.Series, varied: list[str]) -> pd.DataFrame:
    """A column for each varied rule. It holds numbers, unless one of its values is a word."""
    values = {name: values_in(name) for name in variants.unique()}
    for name, own in values.items():
        if name.startswith(DRONE_FREE):
            own["drones"] = own["depot_drones"] = "0"
    columns = pd.DataFrame(index=variants.index)
    for rule in varied:
        columns[rule] = variants.map({name: own.get(rule) for name, own in values.items()})
        with contextlib.suppress(ValueError):
            columns[rule] = pd.to_numeric(columns[rule])
    return columns


def gap(objective: Any, reference: float) -> Any:
    """In per cent; positive is worse. Against a reference of 0, anything more counts as 100."""
    if reference == 0:
        return 100.0 if objective > 0 else 0.0
    return 100 * (objective - reference) / reference


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    kinds = dict.fromkeys(_WHOLE, "Int64") | dict.fromkeys((*_REAL, *_LATER_REAL), "float64")
    return frame.astype(kinds | {"flags": str, "at_reference": bool})


def _row(record: Manifest, case: Case, key: RunKey, run: _Run, reference: Reference | None) -> list[Any]:
    outcome = run.outcome
    is_outside = record.identities[key.solver].is_outside
    limits = Limits(time_limit=None) if is_outside else case.budget(record.limits)
    horizon = limits.time_limit
    values = {
        **vars(outcome),
        **key._asdict(),
        "customers": case.customers,
        "family": family_of(case.set, case.instance),
        "data_hash": case.data_hash,
        "rules": case.rules,
        "plan": run.path,
        "log": run.log,
        "earlier_errors": run.earlier_errors,
        "flags": " ".join(outcome.flags),
        "time_limit_s": limits.time_limit,
        "iteration_limit": limits.iterations,
        "at_reference": False,
        "amortised": outcome.batch_size > 1,
    }
    if is_outside:
        values |= dict.fromkeys(("runtime_s", "cpu_s", "peak_mb"))
    objective = outcome.objective
    tolerance = 0.0
    if outcome.claim:
        objective = outcome.claim["value"]
        tolerance = outcome.claim["tolerance"]
        values |= {"objective": objective, "printed_tolerance": tolerance, "runtime_s": outcome.claim.get("seconds")}
    if reference:
        floor = reference.floor
        values |= {"reference": reference.value, "reference_kind": reference.kind}
        values |= {"reference_source": reference.source, "reference_bound": floor, "reference_file": reference.file}
        if outcome.status != "unsupported" and horizon:  # over a run's own time, it would reward running long
            counted = run.trace if outcome.status in SOLVED else run.trace[:0]
            values["primal_integral"] = _primal_integral(counted, reference.value, horizon)
        if outcome.status in SOLVED and objective is not None:
            if outcome.claim and abs(objective - reference.value) <= margin(objective, tolerance):
                objective = reference.value  # which it is, as far as it was printed
            values["gap_pct"] = round(gap(objective, reference.value), 9) + 0.0
            values["above_optimal_pct"] = round(gap(objective, floor), 9) + 0.0 if floor else None
            values["at_reference"] = objective <= reference.value + margin(reference.value, reference.tolerance)
    return [values.get(column) for column in COLUMNS]


def _primal_integral(trace: Trace, reference: float, horizon: float) -> float:
    """The mean gap over the time allowed, capped at 10, which is also the gap before the first plan."""
    if not len(trace):
        return GAP_CAP
    gaps = np.minimum(gap(trace[:, 1], reference), GAP_CAP)
    return round(float(GAP_CAP * trace[0, 0] + gaps @ np.diff(trace[:, 0], append=horizon)) / horizon, 6)
