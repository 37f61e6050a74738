"""Has quality fallen since a baseline? Run by run under iteration budgets, by paired tests under time limits."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from harness.gate import pairing, timed
from harness.gate.regressions import Regression, moved, percent
from harness.model import InputError
from harness.report.results.conditions import (
    claimants,
    lost_time,
    not_refereed,
    unknown_budget,
    whose_time,
    without_budget,
)
from harness.run_folder.outcome import FALSE_CLAIMS, SOLVED

TIMED_TOLERANCE_PCT = 1.0  # a machine that runs a tenth slower today makes short runs truly worse, by up to this
COUNTED_TOLERANCE_PCT = 1e-6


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
    now = pairing.finished(now)
    before = pairing.finished(before)
    runs = pairing.side_by_side(now, before)
    of_the_baseline = runs[runs["status_before"].notna()]
    shared = of_the_baseline[of_the_baseline["status"].notna()]
    is_timed = bool(before["iteration_limit"].isna().all())
    if tolerance is None:
        tolerance = TIMED_TOLERANCE_PCT if is_timed else COUNTED_TOLERANCE_PCT
    regressions = list(_failures(runs, is_timed))
    if is_timed:
        method = f"paired over instances, at a level of {timed.ALPHA:g} and a tolerance of {tolerance:g}% in the mean"
        regressions += timed.regressions(shared, tolerance)
    else:
        method = f"run by run, with a tolerance of {tolerance:g}%"
        regressions += _run_by_run(shared[shared["solved"] | ~shared["solved_before"]], tolerance)
    checked = dict.fromkeys(zip(of_the_baseline["solver"], of_the_baseline["case"], strict=True))
    return Verdict(method, list(checked), regressions, list(filter(None, _remarks(runs, now))))


def _remarks(runs: pd.DataFrame, now: pd.DataFrame) -> Iterator[str]:
    for solver, part in runs.dropna(subset="change").groupby("solver"):
        yield f"{solver}: objective {percent(part['change'].mean()):+.3f}% on average over {len(part)} runs"
    new = runs["status_before"].isna().sum()
    if new:
        yield f"{new} runs are not in the baseline, and were checked only for faults"
    for solver, count in Counter(now.loc[lost_time(now), "solver"]).items():
        yield f"{solver}: {count} of its runs were starved of CPU, and may be worse for that alone"
    yield unknown_budget(without_budget(now))
    yield not_refereed(claimants(now))
    yield whose_time(now)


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
