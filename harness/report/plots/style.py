"""The look of all plots: Okabe and Ito's colour-blind safe colours, with line styles as a second cue."""

import io
import logging
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.report.escaping import printable

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#000000")
TRUCK = "#333333"

_LINES = ("-", "--", "-.", ":")
_LEGEND_ROWS = 12  # that fit beside the axes
_CURVES_WIDTH = 5.0  # in inches, without the legend

Styles = dict[str, dict[str, Any]]


@contextmanager
def applied() -> Iterator[None]:
    """Names are never read as mathematics, and a glyph that the font lacks is no cause for a warning."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    settings: Any = {
        "text.parse_math": False,
        "text.usetex": False,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "savefig.dpi": 110,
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


def figure(width: float, height: float) -> Figure:
    return _Figure(figsize=(width, height), layout="constrained")


def label(name: str) -> str:
    text = printable(name)
    return text if len(text) <= 40 else f"…{text[-39:]}"


def solver_styles(solvers: Sequence[str]) -> Styles:
    return {
        solver: {
            "color": drone_colour(index),
            "linestyle": _LINES[(index + index // len(COLOURS)) % len(_LINES)],
        }
        for index, solver in enumerate(solvers)
    }


def drone_colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def finish_curves(drawn: Figure, axes: Axes, solvers: Sequence[str]) -> None:
    """A grid, and a legend for the lines in the order they were drawn. The figure grows to hold it."""
    axes.grid(alpha=0.25)
    columns = max(1, math.ceil(len(solvers) / _LEGEND_ROWS))
    names = [label(each) for each in solvers]
    legend = axes.legend(axes.get_lines(), names, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    drawn.set_figwidth(_CURVES_WIDTH + legend.get_window_extent().width / drawn.dpi)
