"""The look of all plots: Okabe and Ito's colour-blind safe colours, with line styles as a second cue."""

import colorsys
import io
import logging
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

import matplotlib as mpl
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from harness.drawing import lettering
from harness.run_folder.reader import Trace

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#000000")
TRUCK = "#333333"
MARKERS = "oDPXs*hp"
POINTS_AN_INCH = 72
USUAL_WIDTH = 5.0  # in inches, of a plot with one pair of axes

_LINES = ("-", "--", "-.", ":")
_MARGIN = 6.0  # in points, at each side of a title or a legend
_KEY = 3.7 * lettering.SIZE  # what a legend's entry takes beside its text
_MOST_LINEAR = 5.0  # per cent. An axis that goes further is logarithmic above 1
_MOST_TICKS = 7

Styles = dict[str, dict[str, Any]]


@contextmanager
def applied() -> Iterator[None]:
    """Names are never read as mathematics, and a glyph that the font lacks is no cause for a warning."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    settings: Any = {
        "text.parse_math": False,
        "text.usetex": False,
        "font.family": [lettering.FONT, "sans-serif"],
        "font.size": lettering.SIZE,
        "axes.titlesize": lettering.SIZE,
        "figure.titlesize": lettering.SIZE,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.columnspacing": 1.0,
        "legend.handletextpad": 0.6,
        "savefig.dpi": 150,
        "savefig.bbox": None,
        "pdf.fonttype": 42,  # TrueType. Publishers refuse the default, Type 3
        "ps.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "harness",
        "hatch.linewidth": 0.6,
    }
    with mpl.rc_context(settings), warnings.catch_warnings(action="ignore", category=UserWarning):
        yield


class _Figure(Figure):
    """A figure that keeps our look wherever it is saved, and that a notebook shows without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with applied():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def figure(width: float, height: float, *, is_laid_out_by_hand: bool = False) -> Figure:
    """`height` is that of the axes with their labels. A heading and a legend add to it."""
    drawn = _Figure(figsize=(width, height))
    drawn.set_layout_engine("none" if is_laid_out_by_hand else "constrained")
    return drawn


def for_curves(width: float | None) -> tuple[Figure, Axes]:
    """A figure with one pair of axes, and a grid."""
    width = width or USUAL_WIDTH
    drawn = figure(width, min(max(0.55 * width, 2.1), 3.4))
    axes = drawn.subplots()
    axes.grid(alpha=0.25)
    return drawn, axes


def room_in(drawn: Figure) -> float:
    """The width of a figure without its margins, in points."""
    return drawn.get_figwidth() * POINTS_AN_INCH - 2 * _MARGIN


def solver_styles(solvers: Sequence[str]) -> Styles:
    return {
        solver: {
            "color": COLOURS[index % len(COLOURS)],
            "linestyle": _LINES[(index + index // len(COLOURS)) % len(_LINES)],
        }
        for index, solver in enumerate(solvers)
    }


def colour(index: int | None) -> str:
    """A colour of its own for each truck or drone. Past the eight safe ones, the hue goes round by the golden angle."""
    if index is None:
        return TRUCK
    if index < len(COLOURS):
        return COLOURS[index]
    return to_hex(colorsys.hls_to_rgb(0.382 * index % 1, (0.3, 0.42, 0.55)[index % 3], 0.65))


def add_heading(drawn: Figure, text: str) -> None:
    """What the figure must be read with, above it. The figure grows to hold it."""
    lines = lettering.wrapped(text, room_in(drawn))
    drawn.suptitle(lines, x=_MARGIN / POINTS_AN_INCH / drawn.get_figwidth(), ha="left", ma="left")
    drawn.set_figheight(drawn.get_figheight() + (lettering.height_of(lines) + _MARGIN) / POINTS_AN_INCH)


def add_legend(drawn: Figure, keys: Mapping[str, Artist]) -> float:
    """A legend below the axes, in as many columns as fit. The figure grows by the inches that this returns."""
    if not keys:
        return 0.0
    names = [lettering.name(name, room_in(drawn) - _KEY) for name in keys]
    widest = _KEY + max(map(lettering.width_of, names))
    rows = math.ceil(len(names) / max(int(room_in(drawn) / widest), 1))
    place: Any = "outside lower center"
    legend = drawn.legend(keys.values(), names, loc=place, ncols=math.ceil(len(names) / rows))
    height = legend.get_window_extent().height / drawn.dpi + _MARGIN / POINTS_AN_INCH
    drawn.set_figheight(drawn.get_figheight() + height)
    return float(height)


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
