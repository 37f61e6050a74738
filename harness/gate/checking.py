"""Has quality fallen since a baseline? Run by run under iteration budgets, by paired tests under time limits."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from harness.formats.text.private import without_home
from harness.gate import timed
from harness.gate.timed import Regression, moved, percent
from harness.markup.escaping import as_read_back
from harness.model import InputError
from harness.report.results.conditions import (
    claimants,
    has_no_budget,
    lost_time,
    not_refereed,
    unknown_budget,
    without_budget,
)
from harness.report.results.loading import CASE, RUN
from harness.run_folder.keys import DRONE_FREE
from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED
from harness.run_folder.resuming import rule_difference

TIMED_TOLERANCE_PCT = 1.0  # a machine that runs a tenth slower today makes short runs truly worse, by up to this
COUNTED_TOLERANCE_PCT = 1e-6
_TINY = 1e-300
_LIMITS = {"time_limit_s": "--time-limit", "iteration_limit": "--iterations"}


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
    now = _finished(now)
    before = _finished(before)
    _refuse_unlike(now, before)
    runs = _side_by_side(now, before)
    is_timed = bool(before["iteration_limit"].isna().all())
    shared = runs[runs["status"].notna() & runs["status_before"].notna()]
    regressions = list(_failures(runs, is_timed))
    if is_timed:
        tolerance = TIMED_TOLERANCE_PCT if tolerance is None else tolerance
        method = f"paired over instances, at a level of {timed.ALPHA:g} and a tolerance of {tolerance:g}% in the mean"
        regressions += timed.regressions(shared, tolerance)
    else:
        tolerance = COUNTED_TOLERANCE_PCT if tolerance is None else tolerance
        method = f"run by run, with a tolerance of {tolerance:g}%"
        regressions += _run_by_run(shared[shared["solved"] | ~shared["solved_before"]], tolerance)
    remarks = [
        f"{solver}: objective {percent(part['change'].mean()):+.3f}% on average over {len(part)} runs"
        for solver, part in shared.dropna(subset="change").groupby("solver")
    ]
    if unknown := int(runs["status_before"].isna().sum()):
        remarks.append(f"{unknown} runs are not in the baseline, and were checked only for faults")
    for solver, count in Counter(now.loc[lost_time(now), "solver"]).items():
        remarks.append(f"{solver}: {count} of its runs were starved of CPU, and may be worse for that alone")
    if outside := without_budget(now):
        remarks.append(unknown_budget(outside))
    if claims := not_refereed(claimants(now)):
        remarks.append(claims)
    checked = runs[runs["status_before"].notna()]
    return Verdict(
        method, list(dict.fromkeys(zip(checked["solver"], checked["case"], strict=True))), regressions, remarks
    )


def _finished(rows: pd.DataFrame) -> pd.DataFrame:
    """The finished runs, under names that are the same whether they come from a folder or from a CSV file."""
    rows = rows[rows["status"] != "missing"]
    rows = rows.assign(
        instance=rows["instance"].map(as_read_back), solver=rows["solver"].map(as_read_back).map(without_home)
    )
    for row in rows[rows.duplicated(RUN)].head(1).to_dict("records"):
        names = f"{row['solver']!r} on {row['instance']!r}"
        raise InputError(f"two runs are both {names}, but for spaces or unseen characters; rename one")
    return rows


def _side_by_side(now: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    """Every run of either. `change` is 100 × the log ratio of the objectives, where both have a plan.

    `bound_loss` is how far the bound has fallen, in per cent of the baseline's objective. No bound is one of 0.
    """
    kept = [*RUN, "status", "objective", "bound", "at_reference", "reference_kind"]
    runs = before[kept].merge(now, on=RUN, how="outer", suffixes=("_before", ""))
    variants = runs["variant"].where(runs["variant"] == "", " with " + runs["variant"])
    columns = {"case": runs["instance"] + " (" + runs["problem"] + variants + ")"}
    for side in ("_before", ""):
        status = runs[f"status{side}"]
        reached = (runs[f"at_reference{side}"].fillna(False).astype(bool)) & (
            runs[f"reference_kind{side}"] == "optimum"
        )
        columns |= {
            f"solved{side}": status.isin(SOLVED),
            f"proved{side}": status.isin(["optimal", "infeasible"]),
            f"bounded{side}": (runs[f"bound{side}"] > 0) | (status == "optimal"),
            f"optimal{side}": reached | (status == "optimal"),
            f"bound{side}": runs[f"bound{side}"].mask(status == "optimal", runs[f"objective{side}"]).fillna(0.0),
        }
    runs = runs.assign(**columns)
    ratio = (runs["objective"] + _TINY) / (runs["objective_before"] + _TINY)
    scale = runs["objective_before"].fillna(runs["bound_before"]) + _TINY
    return runs.assign(
        change=100 * np.log(ratio.where(runs["solved"] & runs["solved_before"])),
        optimal=runs["optimal"] | (runs["optimal_before"] & (ratio <= 1 + 1e-8)),
        bound_loss=(100 * (runs["bound_before"] - runs["bound"]) / scale).clip(lower=-100),
    )


def _refuse_unlike(now: pd.DataFrame, before: pd.DataFrame) -> None:
    if before.empty:
        raise InputError("the baseline holds no finished run")
    if now.empty:
        return
    terms = [*CASE, *_LIMITS]
    before, now = (rows[~rows["variant"].str.startswith(DRONE_FREE)] for rows in (before, now))  # each has its own unit
    before, now = (rows.assign(is_outside=has_no_budget(rows)).drop_duplicates(terms) for rows in (before, now))
    shared = before.merge(now, on=CASE, suffixes=("_before", ""))
    if shared.empty:
        was, found = map(_kinds_of_case, (before, now))
        raise InputError(f"cannot compare different data: no case of the baseline ({was}) is in the run ({found})")
    for row in shared.to_dict("records"):
        for column, flag in _LIMITS.items():
            was, found = (_limit_text(row[column + side]) for side in ("_before", ""))
            if was != found and not (row["is_outside_before"] or row["is_outside"]):
                difference = f"the baseline has {flag} {was}, the run {found}"
                raise InputError(f"cannot compare different limits: for {row['instance']} {difference}")
        if row["data_hash_before"] != row["data_hash"]:
            raise InputError(f"cannot compare different data: {row['instance']} is not the baseline's")
        if row["rules_before"] != row["rules"]:
            difference = rule_difference(row["rules_before"], row["rules"])
            raise InputError(f"cannot compare different rules: for {row['instance']} the baseline has {difference}")


def _kinds_of_case(rows: pd.DataFrame) -> str:
    kinds = (rows["set"] + " " + rows["problem"] + " " + rows["variant"]).str.strip().unique()
    return ", ".join(kinds[:6]) if len(kinds) <= 6 else ", ".join(kinds[:5]) + " and more"


def _limit_text(limit: float) -> str:
    return f"{limit:.12g}" if pd.notna(limit) else "none"


def _failures(runs: pd.DataFrame, is_timed: bool) -> Iterator[Regression]:
    """Under a clock, a solver that ran out of time in the baseline too may do so elsewhere; a test judges that."""
    chancy = set(runs.loc[runs["status_before"] == "no_solution", "solver"]) if is_timed else set()
    for row in runs.fillna({"status": "missing", "status_before": "absent", "flags": ""}).to_dict("records"):
        was = row["status_before"]
        status = row["status"]
        where = (row["solver"], row["case"])
        cheated = any(flag in row["flags"] for flag in FALSE_CLAIMS)
        crashed = status in ("error", "invalid") and status != was
        excused = status == "no_solution" and row["solver"] in chancy
        if status == "missing":
            yield Regression(*where, "missing case", f"seed {row['seed']} is in the baseline and not in the run")
        elif cheated or crashed or (was in SOLVED and status not in SOLVED and not excused):
            detail = f"seed {row['seed']} was {was} and is {status}. {row['message']}"
            yield Regression(*where, "new failure", detail.strip())


def _run_by_run(runs: pd.DataFrame, tolerance: float) -> Iterator[Regression]:
    for row in runs.to_dict("records"):
        where = (row["solver"], row["case"])
        seed = f"seed {row['seed']}"
        if row["optimal_before"] and not row["optimal"]:
            yield Regression(*where, "lost optimum", f"{seed}: {moved(row)}")
        elif percent(row["change"]) > tolerance:
            yield Regression(*where, "worse", f"{seed}: {moved(row)}")
        if row["proved_before"] and not row["proved"]:
            yield Regression(*where, "lost proof", f"{seed} was {row['status_before']} and is {row['status']}")
        elif row["bound_loss"] > tolerance:
            yield Regression(*where, "weaker bound", f"{seed}: {row['bound_before']:.9g} became {row['bound']:.9g}")
