"""The objective, Dcus and the saving over no drones, against one varied rule."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from harness.report.plots import style
from harness.report.sensitivity import MEASURES
from harness.runner.variants import values_in

_MOST_ROWS = 6
_MOST_TICKS = 7
_MARKERS = "os^DvP*X"


def draw(table: pd.DataFrame, rule: str, styles: style.Styles) -> Figure:
    """`table` is one set's and problem's part of sensitivity.csv.

    Each setting of the other varied rules has a row of panels. If there are too many, one row shows their mean.
    """
    settings = table["variant"].map(lambda name: _other_rules(name, rule))
    if settings.nunique() > _MOST_ROWS:
        settings = pd.Series("mean over the other varied rules", index=table.index)
    places = _places(table[rule])
    solvers = [solver for solver in styles if table.loc[table["solver"] == solver, "mean_objective"].notna().any()]
    looks: style.Styles = {
        solver: styles[solver] | {"marker": _MARKERS[n % len(_MARKERS)]} for n, solver in enumerate(solvers)
    }
    figure = style.figure(8.8, 2.3 * settings.nunique() + 0.3 + 0.2 * (len(solvers) // 3 + 1))
    panels = figure.subplots(settings.nunique(), len(MEASURES), squeeze=False, sharey="col")
    for row, (setting, part) in zip(panels, table.groupby(settings, sort=False), strict=True):
        row[0].set_title(str(setting), loc="left", fontsize=10)
        for axes, (measure, title) in zip(row, MEASURES.items(), strict=True):
            for solver in solvers:
                own = part[part["solver"] == solver]
                means = own[measure].groupby(own[rule].map(places)).agg(lambda each: each.mean(skipna=False))
                axes.plot(means.index, means, markersize=4, **looks[solver])
            if len(places) <= _MOST_TICKS or not pd.api.types.is_numeric_dtype(table[rule]):
                axes.set_xticks(list(places.values()), [_tick(value) for value in places])
            axes.set(xlabel=rule, ylabel=title)
            axes.grid(alpha=0.25)
    keys = [Line2D([], [], markersize=4, label=style.label(solver), **looks[solver]) for solver in solvers]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure


def _other_rules(variant: str, rule: str) -> str:
    return " ".join(f"{name}={value}" for name, value in values_in(variant).items() if name != rule)


def _places(values: pd.Series) -> dict[object, float]:
    """A number stands at its value. With a word among them, such as `unlimited`, all are evenly spaced."""
    if pd.api.types.is_numeric_dtype(values):
        return {value: float(value) for value in values}
    return {value: float(place) for place, value in enumerate(dict.fromkeys(values))}


def _tick(value: object) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
