"""The axes, scales and line styles that the report's figures share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from harness.drawing import lettering
from harness.drawing.style import COLOURS, POINTS_AN_INCH, figure
from harness.run_folder.reader import Trace

USUAL_WIDTH = 5.0  # in inches, of a plot with one pair of axes

_LINES = ("-", "--", "-.", ":")
_MOST_LINEAR = 5.0  # per cent. An axis that goes further is logarithmic above 1
_MOST_TICKS = 7

Styles = dict[str, dict[str, Any]]


def for_curves(width: float | None) -> tuple[Figure, Axes]:
    """A figure with one pair of axes, and a grid."""
    width = width or USUAL_WIDTH
    drawn = figure(width, min(max(0.55 * width, 2.1), 3.4))
    axes = drawn.subplots()
    axes.grid(alpha=0.25)
    return drawn, axes


def solver_styles(solvers: Sequence[str]) -> Styles:
    return {
        solver: {
            "color": COLOURS[index % len(COLOURS)],
            "linestyle": _LINES[(index + index // len(COLOURS)) % len(_LINES)],
        }
        for index, solver in enumerate(solvers)
    }


def present(rows: pd.DataFrame, styles: Styles) -> list[str]:
    """The solvers that have any of these runs, in the order of their styles."""
    labels = set(rows["solver"])
    return [solver for solver in styles if solver in labels]


def scale_in_per_cent(axes: Axes, which: Literal["x", "y"], low: float, high: float) -> str:
    """Give an axis of gaps its scale, its limits and its ticks. Return what its label must say of the scale."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    is_linear = max(-low, high) <= _MOST_LINEAR
    if is_linear:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        decades = math.log10(max(high, 1)) + math.log10(max(-low, 1))
        set_scale = axes.set_xscale if which == "x" else axes.set_yscale
        set_scale("symlog", linthresh=1, linscale=max(0.5, decades / 5))  # which keeps 0 and 1 apart
        axis.set_ticks(_logarithmic_ticks(low, high))
        axis.set_minor_locator(NullLocator())
    axis.set_major_formatter("{x:g}")
    axes.set(**{f"{which}lim": (low, high)})
    return "" if is_linear else " (logarithmic above 1)"


def _logarithmic_ticks(low: float, high: float) -> list[float]:
    """1, 2, 5, 10 and so on; or if those are too many, some of the powers of ten."""
    powers = range(math.ceil(math.log10(max(-low, high))) + 1)
    choices = [[factor * 10.0**power for power in powers for factor in (1, 2, 5)]]
    choices += [[10.0**power for power in powers[::step]] for step in range(1, len(powers) + 1)]
    most = _MOST_TICKS if max(-low, high) < 1000 else 4  # long numbers need more room
    for sizes in choices:
        ticks = sorted(tick for tick in (0.0, *sizes, *(-size for size in sizes)) if low <= tick <= high)
        if len(ticks) <= most:
            break
    return ticks


def span_of_time(runs: pd.DataFrame, traces: Mapping[int, Trace]) -> tuple[float, float]:
    """From a little before the first plan to the time limit, which is a factor of 10 to 1,000."""
    end = max(runs["time_limit_s"].fillna(runs["runtime_s"]).max(), 1e-3)
    first = min((traces[index][0, 0] for index in runs.index if len(traces[index])), default=0.0)
    return min(max(first / 2, end / 1000), end / 10), end


def scale_in_seconds(axes: Axes, start: float, end: float) -> None:
    """A logarithmic axis of time."""
    axes.set_xscale("log")
    axes.set(xlim=(start, end), xlabel="Seconds")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")


def for_rows(width: float | None, names: Sequence[str]) -> tuple[Figure, Axes]:
    """A figure with a row for each name, the first on top. A name may have further lines under it."""
    width = width or USUAL_WIDTH
    room = 0.4 * width * POINTS_AN_INCH
    labels = ["\n".join(lettering.name(line, room) for line in name.split("\n")) for name in names]
    row = max(map(lettering.height_of, labels)) + 8
    drawn = figure(width, 0.6 + len(labels) * row / POINTS_AN_INCH)
    axes = drawn.subplots()
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(axis="x", alpha=0.25)
    return drawn, axes
