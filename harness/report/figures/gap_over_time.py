"""The mean gap of the best plan so far, against time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.drawing import style
from harness.report.figures import charts
from harness.report.results import references
from harness.report.results.columns import gap
from harness.run_folder.reader import Trace


def draw(rows: pd.DataFrame, traces: Mapping[int, Trace], styles: charts.Styles, width: float | None = None) -> Figure:
    """`traces` has an entry for each index of `rows`."""
    figure, axes = charts.for_curves(width)
    scored = rows[rows["gap_pct"].notna() & rows["time_to_best_s"].notna()]
    start, end = charts.span_of_time(scored, traces)
    times = np.geomspace(start, end, 120)
    curves = {}
    for solver in charts.present(scored, styles):
        own = scored[scored["solver"] == solver]
        total = np.zeros(len(times))
        for index, reference in zip(own.index, own["reference"], strict=True):
            gaps = np.array([np.nan, *(gap(objective, reference) for objective in traces[index][:, 1].tolist())])
            total += gaps[np.searchsorted(traces[index][:, 0], times, side="right")]
        means = total / len(own)
        [curves[solver]] = axes.plot(times, means, **styles[solver])
        if np.isfinite(means).sum() == 1:  # a line of one point would not show: its plans came only at its end
            curves[solver].set_marker("o")
    low = min(1.2 * axes.dataLim.y0, 0)
    high = max(1.1 * axes.dataLim.y1, 0.1)
    scale = charts.scale_in_per_cent(axes, "y", low - 0.02 * min(high, 5), high)
    axes.set_ylabel("\n".join(["Mean gap, %", scale.strip()]).strip())
    charts.scale_in_seconds(axes, start, 1.1 * end)
    style.add_heading(figure, f"Against: {references.in_short(scored)}")
    style.add_legend(figure, curves)
    return figure
