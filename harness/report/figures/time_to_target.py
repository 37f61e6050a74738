"""Time-to-target curves: the share of each solver's runs that have come near the reference by a given time."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.drawing import style
from harness.report.figures import charts
from harness.report.results import references
from harness.report.results.conditions import has_no_budget
from harness.run_folder.reader import Trace


def times_to_target(rows: pd.DataFrame, traces: Mapping[int, Trace], target: float) -> pd.Series:
    """When each run first had a gap of at most `target`. That is never, or infinity, for a run that failed.

    A run that is at the reference, within its printed digits, has reached any target.
    """
    times = []
    for index, reference, gap, is_at_it in rows[["reference", "gap_pct", "at_reference"]].itertuples():
        trace = traces[index]
        if math.isnan(gap) or not len(trace):
            times.append(math.inf)
            continue
        enough = reference * (1 + target / 100 + 1e-9)
        if is_at_it:
            enough = max(enough, trace[-1, 1])
        times.append(trace[trace[:, 1] <= enough, 0].min(initial=math.inf))
    return pd.Series(times, index=rows.index, dtype=float)


def draw(
    rows: pd.DataFrame, traces: Mapping[int, Trace], styles: charts.Styles, target: float, width: float | None = None
) -> Figure:
    """`traces` has an entry for each index of `rows`."""
    figure, axes = charts.for_curves(width)
    timed = rows[~has_no_budget(rows)]
    reached = times_to_target(timed, traces, target)
    start, end = charts.span_of_time(timed, traces)
    curves = {}
    for solver in charts.present(timed, styles):
        own = np.sort(reached[timed["solver"] == solver])
        times = np.unique(np.clip([start, *own, end], start, end))
        shares = 100 * np.searchsorted(own, times, side="right") / len(own)
        [curves[solver]] = axes.step(times, shares, where="post", **styles[solver])
    charts.scale_in_seconds(axes, start, 1.1 * end)
    axes.set(ylim=(-2, 102), ylabel="Runs at the target, %")
    style.add_heading(figure, f"Target: a gap of {target:g}%, against: {references.in_short(timed)}")
    style.add_legend(figure, curves)
    return figure
