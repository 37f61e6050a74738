"""Box plots of the gap, with the virtual best solver: the one that has, on each case, the best of their gaps."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cbook import boxplot_stats
from matplotlib.figure import Figure

from harness.drawing import style
from harness.report.figures import charts
from harness.report.results import references
from harness.report.results.loading import CASE

VIRTUAL_BEST = "virtual best"


def gaps_by_case(rows: pd.DataFrame, solvers: Sequence[str]) -> pd.DataFrame:
    """A column for each solver, with its mean gap over the seeds that it solved."""
    gaps = rows.groupby([*CASE, "solver"])["gap_pct"].mean().unstack()
    return gaps[[solver for solver in solvers if solver in gaps]]


def draw(rows: pd.DataFrame, styles: charts.Styles, width: float | None = None) -> Figure:
    gaps = gaps_by_case(rows, list(styles))
    boxes = [(str(solver), gaps[solver].dropna(), styles[str(solver)]["color"]) for solver in gaps]
    if len(boxes) > 1:
        boxes.append((VIRTUAL_BEST, gaps.min(axis=1).dropna(), "white"))
    names = [name if len(own) == len(gaps) else f"{name}\n({len(own):,} of {len(gaps):,})" for name, own, _ in boxes]
    figure, axes = charts.for_rows(width, names)
    for row, (_, own, colour) in enumerate(boxes):
        if len(own):
            _draw_box(axes, row, own, colour)
    lowest = min(gaps.min().min(), 0.0)
    highest = max(gaps.max().max(), 0.1)
    spare = 0.04 * min(highest - lowest, 5)
    scale = charts.scale_in_per_cent(axes, "x", 1.2 * lowest - spare, 1.2 * highest)
    axes.set_xlabel(f"Gap, %{scale}")
    style.add_heading(figure, f"Against: {references.in_short(rows)}")
    return figure


def _draw_box(axes: Axes, row: int, gaps: pd.Series, colour: str) -> None:
    """Tukey's: the quartiles, whiskers to the last case within 1.5 boxes, and a ring for each case beyond."""
    [figures] = boxplot_stats(gaps.to_numpy())
    axes.plot([figures["whislo"], figures["whishi"]], [row, row], color=style.TRUCK, linewidth=0.8, marker="|")
    length = figures["q3"] - figures["q1"]
    axes.barh(row, length, 0.55, figures["q1"], color=colour, edgecolor=style.TRUCK, linewidth=0.8, zorder=3)
    axes.vlines(figures["med"], row - 0.36, row + 0.36, color="black", linewidth=1.6, zorder=4)
    outliers = np.unique(figures["fliers"])
    axes.plot(outliers, [row] * len(outliers), "o", color=style.TRUCK, fillstyle="none", markersize=3, mew=0.6)
