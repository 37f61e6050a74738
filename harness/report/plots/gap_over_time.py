"""The mean gap of the best plan so far, against time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.report import references
from harness.report.earlier import Trace
from harness.report.plots import style
from harness.report.results import gap


def draw(rows: pd.DataFrame, traces: Sequence[Trace], styles: style.Styles) -> Figure:
    """`rows` keep the index that they have in the results, which is that of `traces`."""
    figure = style.figure(6, 3.4)
    axes = figure.subplots()
    scored = rows[rows["gap_pct"].notna() & rows["time_to_best_s"].notna()]
    end = max(scored["time_limit_s"].fillna(scored["runtime_s"]).max(), 1e-3)
    times = np.geomspace(end / 1000, end, 120)
    solvers = [solver for solver in styles if solver in set(scored["solver"])]
    for solver in solvers:
        own = scored[scored["solver"] == solver]
        total = np.zeros(len(times))
        for index, reference in zip(own.index, own["reference"], strict=True):
            gaps = np.concatenate([[np.nan], gap(traces[index][:, 1], reference)])
            total += gaps[np.searchsorted(traces[index][:, 0], times, side="right")]
        axes.plot(times, total / len(own), **styles[solver])
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1, subs=[2, 5])
    axes.set_ylim(bottom=min(axes.dataLim.y0 * 1.2, 0) - 0.05)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.set(xlabel="Seconds", ylabel="Mean gap, % (logarithmic above 1)")
    axes.set_title(f"Against: {references.in_short(scored)}", loc="left", fontsize="small")
    style.finish_curves(figure, axes, solvers)
    return figure
