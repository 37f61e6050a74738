"""Has quality fallen since a baseline? Run by run under iteration budgets, by a paired test under time limits."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from harness.model import InputError
from harness.report.results import ALARMS, CASE, RUN
from harness.report.statistics import holm
from harness.runner.job import SOLVED
from harness.runner.manifest import rule_difference

ALPHA = 0.01
TIMED_TOLERANCE_PCT = 1.0  # a machine that runs a tenth slower today makes short runs truly worse, by up to this
COUNTED_TOLERANCE_PCT = 1e-6
GROSS_PCT = 25.0
FEWEST_FOR_A_TEST = 3

_NAMED = 10


@dataclass(frozen=True)
class Regression:
    solver: str
    case: str
    kind: str
    detail: str


@dataclass(frozen=True)
class Verdict:
    """`checked` lists each (solver, case) of the baseline, and `remarks` says how each solver moved."""

    method: str
    checked: list[tuple[str, str]]
    regressions: list[Regression]
    remarks: list[str]


def check(now: pd.DataFrame, before: pd.DataFrame, tolerance: float | None = None) -> Verdict:
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise InputError(f"the tolerance is {tolerance}; it must be a percentage, 0 or more")
    before = before[before["status"] != "missing"]
    _refuse_unlike(now[now["status"] != "missing"], before)
    runs = before.merge(now, on=RUN, how="left", suffixes=("_before", ""))
    runs = runs.assign(case=runs["instance"] + " (" + runs["problem"] + ")", status=runs["status"].fillna("missing"))
    both = runs[runs["status"].isin(SOLVED) & runs["status_before"].isin(SOLVED)]
    both = both.assign(
        change=100 * np.log((both["objective"] + 1e-300) / (both["objective_before"] + 1e-300)),
        optimal_before=_optimal(both, "_before"),
        optimal=_optimal(both, ""),
    )
    regressions = list(_failures(runs))
    if before["iteration_limit"].notna().any():
        tolerance = COUNTED_TOLERANCE_PCT if tolerance is None else tolerance
        method = f"run by run, with a tolerance of {tolerance:g}%"
        regressions += _run_by_run(both, tolerance)
    else:
        tolerance = TIMED_TOLERANCE_PCT if tolerance is None else tolerance
        method = f"paired over instances, at a level of {ALPHA:g} and a tolerance of {tolerance:g}% in the mean"
        regressions += _paired(both, tolerance)
    remarks = [
        f"{solver}: objective {_percent(part['change'].mean()):+.3f}% on average over {len(part)} runs"
        for solver, part in both.groupby("solver")
    ]
    return Verdict(method, list(dict.fromkeys(zip(runs["solver"], runs["case"], strict=True))), regressions, remarks)


def _refuse_unlike(now: pd.DataFrame, before: pd.DataFrame) -> None:
    if before.empty:
        raise InputError("the baseline holds no finished run")
    if now.empty:
        return
    for column, flag in (("time_limit_s", "--time-limit"), ("iteration_limit", "--iterations")):
        was, found = (f"{value:g}" if pd.notna(value := each[column].iloc[0]) else "none" for each in (before, now))
        if was != found:
            raise InputError(f"cannot compare different limits: the baseline has {flag} {was}, the run {found}")
    shared = before.drop_duplicates(CASE).merge(now.drop_duplicates(CASE), on=CASE, suffixes=("_before", ""))
    if shared.empty:
        was, found = (", ".join(dict.fromkeys(each["set"] + " " + each["problem"])) for each in (before, now))
        raise InputError(f"cannot compare different data: no case of the baseline ({was}) is in the run ({found})")
    for row in shared.to_dict("records"):
        if row["data_hash_before"] != row["data_hash"]:
            raise InputError(f"cannot compare different data: {row['instance']} is not the baseline's")
        if row["rules_before"] != row["rules"]:
            difference = rule_difference(row["rules_before"], row["rules"])
            raise InputError(f"cannot compare different rules: for {row['instance']} the baseline has {difference}")


def _optimal(runs: pd.DataFrame, suffix: str) -> pd.Series:
    """Known to be optimal. A later run is too if it is no worse than a baseline that was."""
    reached = runs[f"at_reference{suffix}"].astype(bool) & (runs[f"reference_kind{suffix}"] == "optimum")
    known = reached | (runs[f"status{suffix}"] == "optimal")
    return (
        known
        if suffix
        else known | (_optimal(runs, "_before") & (runs["objective"] <= runs["objective_before"] * (1 + 1e-8)))
    )


def _failures(runs: pd.DataFrame) -> Iterator[Regression]:
    for row in runs.to_dict("records"):
        was, status, where = row["status_before"], row["status"], (row["solver"], row["case"])
        cheated = any(flag in str(row.get("flags")) for flag in ("misreported", *ALARMS))
        if status == "missing":
            yield Regression(*where, "missing case", f"seed {row['seed']} is in the baseline and not in the run")
        elif cheated or (status != was and status not in SOLVED and (was in SOLVED or status in ("error", "invalid"))):
            yield Regression(
                *where,
                "new failure",
                f"seed {row['seed']} was {was} and is {status}. {row['message']}".strip(),
            )


def _run_by_run(both: pd.DataFrame, tolerance: float) -> Iterator[Regression]:
    for row in both.to_dict("records"):
        lost = row["optimal_before"] and not row["optimal"]
        if lost or _percent(row["change"]) > tolerance:
            yield Regression(
                row["solver"],
                row["case"],
                "lost optimum" if lost else "worse",
                f"seed {row['seed']}: {_moved(row)}",
            )


def _paired(both: pd.DataFrame, tolerance: float) -> Iterator[Regression]:
    """Two one-sided tests for each solver, under Holm's correction: a higher mean, and fewer optima."""
    measures = ["change", "objective", "objective_before", "optimal", "optimal_before"]
    by_solver = {
        str(solver): part.groupby(["set", "case"])[measures].mean().sort_values("change", ascending=False).reset_index()
        for solver, part in both.groupby("solver")
    }
    tests = [p for cases in by_solver.values() for p in (_p_worse(cases["change"]), _p_lost(cases))]
    adjusted = iter(holm(tests))
    for solver, cases in by_solver.items():
        p_worse, p_lost, mean = next(adjusted), next(adjusted), _percent(cases["change"].mean())
        named = _percent(cases["change"]) > max(GROSS_PCT, tolerance)
        if mean > tolerance and (p_worse < ALPHA or len(cases) < FEWEST_FOR_A_TEST):
            evidence = f"p = {p_worse:.2g}" if len(cases) >= FEWEST_FOR_A_TEST else "too few for a test"
            yield Regression(
                solver,
                "all cases",
                "worse",
                f"by {mean:.2f}% on average over {len(cases)} cases ({evidence})",
            )
            named |= (cases["change"] > 0) & (cases.index < _NAMED)
        lost = (cases["optimal"] < cases["optimal_before"]) & (p_lost < ALPHA)
        for row, is_lost in zip(cases[named | lost].to_dict("records"), lost[named | lost], strict=True):
            yield Regression(solver, row["case"], "lost optimum" if is_lost else "worse", _moved(row))


def _p_worse(changes: pd.Series) -> float:
    """The lower of a t test and a signed-rank test, doubled. One outlier blinds the first, few cases the second."""
    moved = changes[changes.abs() > 1e-7].to_numpy()
    if len(changes) < FEWEST_FOR_A_TEST or not len(moved):
        return 1.0
    error = max(changes.std() / math.sqrt(len(changes)), 1e-300)
    by_mean = stats.t.sf(changes.mean() / error, len(changes) - 1)
    by_rank = stats.wilcoxon(moved, alternative="greater", method="exact" if len(moved) <= 25 else "approx").pvalue
    return min(1.0, 2 * float(min(by_mean, by_rank)))


def _p_lost(cases: pd.DataFrame) -> float:
    """A sign test of optima lost against optima gained."""
    lost, gained = (
        (cases["optimal"] < cases["optimal_before"]).sum(),
        (cases["optimal"] > cases["optimal_before"]).sum(),
    )
    return float(stats.binom.sf(lost - 1, lost + gained, 0.5)) if lost else 1.0


def _percent(log_change: Any) -> Any:
    return 100 * np.expm1(np.minimum(log_change / 100, 50))


def _moved(row: dict[Any, Any]) -> str:
    return f"{row['objective_before']:.9g} became {row['objective']:.9g} ({_percent(row['change']):+.3g}%)"
