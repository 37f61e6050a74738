"""From a folder's manifest and journal to one row for each run, with gaps and alarms."""

import contextlib
import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from harness.formats.text.files import for_file_name
from harness.formats.text.names import natural
from harness.model.bounds import Bounds
from harness.report.results import alarms, columns, earlier
from harness.report.results.columns import COLUMNS, Row
from harness.run_folder import claimed_values, own_references, proofs
from harness.run_folder.keys import DRONE_FREE, CaseKey, RunKey
from harness.run_folder.manifest import Case, Manifest, representatives
from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED, Outcome
from harness.run_folder.reader import Folder, Run, Trace
from harness.run_folder.solver_records import Identity
from harness.run_folder.variants import values_in
from harness.sets.catalogue import family_of
from harness.sets.references import Reference

CASE = list(CaseKey._fields)
RUN = [*CASE, "solver", "seed"]
METRIC = "metric_"  # what the columns of the solvers' own figures begin with
LOWEST_CLAIM = "lowest_claim"  # the kind of reference of a case that has nothing but claims


@dataclass(frozen=True)
class Results:
    """A run folder as one report shows it.

    Attributes
    ----------
    manifest
        The folder's, with this report's references, claims and time limit.
    rows
        Those of results.csv.
    runs
        The run of each row.
    """

    folder: Folder
    manifest: Manifest
    rows: pd.DataFrame
    runs: list[Run]

    @property
    def traces(self) -> pd.DataFrame:
        """A row for each better plan of each run. `run` is that run's row in the results."""
        traces = [run.trace for run in self.runs]
        run = np.repeat(np.arange(len(traces)), [len(trace) for trace in traces])
        steps = np.concatenate([np.empty((0, 2)), *traces])
        keys = self.rows[RUN].iloc[run].reset_index(drop=True)
        return keys.assign(run=run, time_s=steps[:, 0], objective=steps[:, 1])

    @property
    def retried(self) -> dict[str, int]:
        """By solver, how many runs were made again because they had been starved."""
        return dict(Counter(run.key.solver for run in self.runs if any(map(_was_starved, run.earlier))))

    @cached_property
    def planned(self) -> pd.DataFrame:
        """The rows, and one with the status `missing` for each run that was asked for and has not finished."""
        missing = [
            (*key, self.folder.cases[key.case].customers, family_of(key.set, key.instance))
            for key in dict.fromkeys(self.manifest.planned())
            if key not in self.folder.runs
        ]
        if not missing:
            return self.rows
        absent = columns.of_missing_runs(pd.DataFrame(missing, columns=[*RUN, "customers", "family"]))
        return pd.concat([self.rows, absent], ignore_index=True)

    @cached_property
    def compared(self) -> pd.DataFrame:
        """What the tables and verdicts rest on: the planned runs, but for those without drones.

        Where cases come out the same and were run once, each of them has those runs.
        """
        if not self.manifest.varied:
            return self.planned
        run_as = representatives(self.manifest.cases)
        shown = [(*run_as[key], key.problem, key.variant) for key in _in_order(self.manifest) if not key.is_drone_free]
        rows = pd.DataFrame(shown, columns=[*CASE, "own_problem", "own_variant"]).merge(self.planned, on=CASE)
        return rows.assign(problem=rows["own_problem"], variant=rows["own_variant"])[COLUMNS + self.metrics]

    @cached_property
    def one_of_each_kind(self) -> pd.DataFrame:
        """A few runs that show each solver's conditions, for the titles of tables."""
        return self.rows.drop_duplicates(["solver", "status", "amortised"])

    def run_of(self, key: RunKey) -> Run:
        """The run that was made for a finished row of `compared`."""
        return self._by_key[RunKey(*self.folder.run_as[key.case], key.solver, key.seed)]

    def traces_of(self, rows: pd.DataFrame) -> dict[int, Trace]:
        """The traces of some finished runs of `compared`, by their index there."""
        return {index: self.run_of(RunKey(*key)).trace for index, *key in rows[RUN].itertuples()}

    @cached_property
    def _by_key(self) -> dict[RunKey, Run]:
        return {run.key: run for run in self.runs}

    @property
    def metrics(self) -> list[str]:
        """The columns of the solvers' own figures."""
        return [name for name in self.rows.columns if name.startswith(METRIC)]

    def measure(self, rows: pd.DataFrame, name: str) -> pd.Series:
        """One measure of some rows of `compared`. It is empty for a run that has not finished."""
        column = columns.of_the_measures(self.manifest.own_measures)[name]
        if column in COLUMNS:
            return rows[column].astype(float)
        finished = rows[rows["status"] != "missing"]
        values = [self.run_of(RunKey(*key)).outcome.measures.get(name) for key in finished[RUN].itertuples(index=False)]
        return pd.Series(values, finished.index, float).reindex(rows.index)

    @property
    def measures(self) -> list[str]:
        """The names of all that its plans can have."""
        return list(columns.of_the_measures(self.manifest.own_measures))

    @property
    def faulty(self) -> pd.DataFrame:
        """The runs in which a solver crashed or cheated, or that raised an alarm."""
        flagged = self.rows["flags"].str.contains("|".join(FALSE_CLAIMS))
        return self.rows[self.rows["status"].isin(["error", "invalid"]) | flagged]


@dataclass(frozen=True)
class View:
    """How a report differs from the folder's own.

    Attributes
    ----------
    references
        They take the place of the folder's own.
    values
        Tables of claims to add, by label.
    at
        The time at which the runs are shown as they stood.
    """

    references: Path | None = None
    values: Mapping[str, Path] | None = None
    at: str | None = None

    @property
    def subfolder(self) -> str:
        """Where such a report goes within the run folder. It is empty for the folder's own."""
        parts = []
        if self.at:
            parts.append(f"at-{re.sub('[ *]', '', self.at)}")
        if self.references:
            parts.append(f"references-{for_file_name(self.references.resolve().stem.lower())}")
        parts += [f"values-{for_file_name(label.lower())}" for label in self.values or {}]
        return "_".join(parts)


def load(path: Path, view: View | None = None, data: Path | None = None) -> Results:
    """Read a run folder, and work out each run's gap and alarms."""
    view = view or View()
    folder = Folder(path, data)
    _add_what_is_from_outside(folder, view)
    references = _set_against_what_is_known(folder)
    shown = earlier.shortened(folder.manifest, view.at) if view.at else folder.manifest
    place = {key: index for index, key in enumerate(_in_order(shown))}
    rows = []
    for key in sorted(folder.runs, key=lambda key: (place[key.case], key.solver, key.seed)):
        rows.append(_row(folder, shown, folder.runs[key], references[key.case], view))
    return Results(folder, shown, _table(rows, shown), [row.run for row in rows])


def without_a_folder(record: Manifest, solver: Identity, outcomes: Mapping[RunKey, Outcome]) -> pd.DataFrame:
    """The rows of results.csv for one solver's runs, on cases that all have a reference."""
    cases = {case.key: case for case in record.cases}
    rows = []
    for key, outcome in outcomes.items():
        case = cases[key.case]
        reference = case.own_reference or case.reference
        alarms.add_to(outcome, solver, case, case.reference.bounds if case.reference else Bounds())
        run = Run(key, outcome, np.reshape(outcome.trace, (-1, 2)))
        rows.append(Row(None, run, case, record.limits.for_case(case.customers), reference, False, "", ""))
    return _table(rows, record)


def _table(rows: list[Row], record: Manifest) -> pd.DataFrame:
    table = columns.table_of(rows)
    metrics = pd.DataFrame([row.outcome.metrics for row in rows], dtype=float).sort_index(axis=1)
    for name, column in columns.of_the_measures(record.own_measures).items():
        if column not in COLUMNS:
            table[column] = pd.Series([row.outcome.measures.get(name) for row in rows], dtype=float)
    return table.join(varied_columns(table["variant"], record.varied)).join(metrics.add_prefix(METRIC))


def solved(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs that gave a plan."""
    return rows[rows["status"].isin(SOLVED)]


def plan_path(key: RunKey) -> str:
    """Where a run's plan is written within its folder."""
    return f"plans/{key.file_stem}.json"


def _add_what_is_from_outside(folder: Folder, view: View) -> None:
    record = folder.manifest
    if view.references:
        own_references.attach(record, view.references, record.warnings.append)
        plans = (
            (key.case, run.outcome.objective or 0.0, key.solver) for key, run in folder.runs.items() if run.has_a_plan
        )
        own_references.refuse_if_beaten(record, plans)
    for label, path in (view.values or {}).items():
        claimed_values.add_to(folder, label, path)


def _set_against_what_is_known(folder: Folder) -> dict[CaseKey, Reference | None]:
    """Add its alarms to each run, and say what each case's gaps are measured against."""
    found = {}
    impossible = []
    for key, runs in folder.runs_by_case().items():
        case = folder.cases[key]
        known = folder.bounds(case, runs)
        for run in runs:
            alarms.add_to(run.outcome, folder.manifest.identities[run.key.solver], case, known)
        own = case.own_reference
        if own and own_references.is_impossible(own, known):
            impossible.append(
                f"{own.file} has {own.value:.9g} for {case.title}, and no plan is below {known.lower.value:.9g}"
            )
            own = None
        found[key] = _reference(case, own, runs, known)
    if impossible:
        count = f"{len(impossible):,} of your references"
        folder.manifest.warnings.append(f"No plan can reach {count}, so they are not used: {impossible[0]}")
    return found


def _reference(case: Case, own: Reference | None, runs: list[Run], known: Bounds) -> Reference | None:
    """The user's `own` takes the place of any other. What has been proved stays, as its bound."""
    best = min((run.outcome.objective for run in runs if run.outcome.objective is not None), default=math.inf)
    usual = proofs.reference_for(case.reference, best, known)
    if own:
        return replace(own, bound=usual.floor if usual else None)
    claims = [run.outcome.claim for run in runs if run.outcome.claim and not run.outcome.flags]
    if usual is None and claims:  # or the case would drop out of every comparison
        return Reference(min(claim.value for claim in claims), LOWEST_CLAIM, "", 0.0)
    return usual


def _row(folder: Folder, shown: Manifest, run: Run, reference: Reference | None, view: View) -> Row:
    key = run.key
    case = folder.cases[key.case]
    limits = shown.budget(case, key.solver).at_the_pace(run.outcome.paced_s)
    way_up = "../" if view.subfolder else ""
    log = folder.log(run)
    if view.at and not key.case.is_drone_free:  # that is a reference, and is not compared
        run = earlier.as_it_stood(run, limits)
    has_its_last_plan = run.has_a_plan and run.outcome.objective == folder.runs[key].outcome.objective
    return Row(
        folder=folder,
        run=run,
        case=case,
        limits=limits,
        reference=reference,
        is_outside=shown.identities[key.solver].is_outside,
        plan_file=way_up + plan_path(key) if has_its_last_plan else "",
        log_file=way_up + log if log else "",
    )


def _was_starved(run: Run) -> bool:
    return "starved" in run.outcome.flags and run.outcome.status != "error"


def _in_order(record: Manifest) -> list[CaseKey]:
    """The cases as tables list them. Variants keep the order in which their values were typed."""
    variants = {name: number for number, name in enumerate(dict.fromkeys(case.variant for case in record.cases))}

    def place(case: Case) -> tuple[object, ...]:
        variant = case.key.is_drone_free, variants[case.variant]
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
