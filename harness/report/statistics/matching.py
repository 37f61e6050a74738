"""How much sooner one solver reaches the value with which another has ended."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from harness.model.bounds import EXACT
from harness.report.results.conditions import has_no_budget
from harness.report.statistics.rankings import PAIR, finished_pairs
from harness.run_folder.reader import Trace

_SHORTEST_S = 1e-6  # that the clock tells


class Match(NamedTuple):
    """`solver` against `other`, on the cases and seeds that both have finished and `other` has solved.

    The figures are medians over those runs. A run that never matches takes for ever, so it cannot flatter them.
    """

    solver: str
    other: str
    runs: int
    matched: int  # the runs in which it has reached the other's final value
    seconds: float  # until then
    others_seconds: float  # until the other had that value
    times_sooner: float  # the ratio of those two. It is NaN unless more than half the runs have matched


def of(solver: str, other: str, rows: pd.DataFrame, traces: Mapping[int, Trace]) -> Match:
    """`traces` has an entry for each finished run of `rows`, by its index."""
    timed = rows[~has_no_budget(rows)].assign(row=lambda each: each.index)
    own, theirs = (timed[timed["solver"] == label] for label in (solver, other))
    both = finished_pairs(own, theirs, PAIR, "row")
    both = both[~both["second_failed"]]
    times = []
    for row, others_row, has_failed in both[["row", "row_second", "first_failed"]].itertuples(index=False):
        if len(traces[others_row]):
            others_seconds, value = traces[others_row][-1]
            times.append((math.inf if has_failed else _first_at(traces[row], value), others_seconds))
    if not times:
        return Match(solver, other, 0, 0, math.nan, math.nan, math.nan)
    seconds, others_seconds = np.maximum(times, _SHORTEST_S).T
    later = float(np.median(seconds / others_seconds))
    medians = float(np.median(seconds)), float(np.median(others_seconds))
    matched = int(np.isfinite(seconds).sum())
    return Match(solver, other, len(times), matched, *medians, 1 / later if later < math.inf else math.nan)


def _first_at(trace: Trace, value: float) -> float:
    return float(trace[trace[:, 1] <= value * (1 + EXACT), 0].min(initial=math.inf))
