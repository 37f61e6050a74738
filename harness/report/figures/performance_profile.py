"""Dolan and Moré's performance profile, on the objective. A failed run never counts as within any margin."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from harness.drawing import lettering, style
from harness.report.figures import charts
from harness.report.results.loading import CASE


def draw(rows: pd.DataFrame, styles: charts.Styles, width: float | None = None) -> Figure:
    figure, axes = charts.for_curves(width)
    scored = rows.assign(objective=rows["objective"].where(rows["gap_pct"].notna()))
    best = scored.groupby(CASE)["objective"].transform("min")
    excess = (100 * (scored["objective"] - best) / best.where(best > 0, 1.0)).round(6)
    end = max(1.05 * excess.max(), 1.0)
    curves = {}
    for solver in charts.present(rows, styles):
        own = excess[rows["solver"] == solver]
        margins = np.unique(np.concatenate([[0.0, end], own.dropna()]))
        shares = 100 * np.searchsorted(np.sort(own.dropna()), margins, side="right") / len(own)
        [curves[solver]] = axes.step(margins, shares, where="post", **styles[solver])
    scale = charts.scale_in_per_cent(axes, "x", 0, end)
    label = lettering.wrapped(f"Above the best run, %{scale}", style.room_in(figure) - 35)  # beside the other axis
    axes.set(ylim=(0, 102), xlabel=label, ylabel="Runs within, %")
    style.add_legend(figure, curves)
    return figure
