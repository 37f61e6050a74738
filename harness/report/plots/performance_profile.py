"""Dolan and Moré's performance profile, on the objective. A failed run never counts as within any margin."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.report.plots import style
from harness.report.results import CASE


def draw(rows: pd.DataFrame, styles: style.Styles) -> Figure:
    figure = style.figure(6, 3.4)
    axes = figure.subplots()
    scored = rows.assign(objective=rows["objective"].where(rows["gap_pct"].notna()))
    best = scored.groupby(CASE)["objective"].transform("min")
    excess = (100 * (scored["objective"] - best) / best.where(best > 0, 1.0)).round(6)
    end = max(1.05 * excess.max(), 1.0)
    solvers = [solver for solver in styles if solver in set(rows["solver"])]
    for solver in solvers:
        own = excess[rows["solver"] == solver]
        margins = np.unique(np.concatenate([[0.0, end], own.dropna()]))
        shares = 100 * np.searchsorted(np.sort(own.dropna()), margins, side="right") / len(own)
        axes.step(margins, shares, where="post", **styles[solver])
    axes.set_xscale("symlog", linthresh=1, subs=[2, 5])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("{x:g}")
    axes.set(
        xlim=(0, end),
        ylim=(0, 102),
        xlabel="Above the best run, % (logarithmic above 1)",
        ylabel="Runs within, %",
    )
    style.finish_curves(figure, axes, solvers)
    return figure
