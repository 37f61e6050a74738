"""The look of all plots: Okabe and Ito's colour-blind safe colours, with line styles as a second cue."""

import colorsys
import io
import logging
import math
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from harness.drawing import lettering

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999933", "#000000")
TRUCK = "#333333"
MARKERS = "oDPXs*hp"
POINTS_AN_INCH = 72

_MARGIN = 6.0  # in points, at each side of a title or a legend
_KEY = 3.7 * lettering.SIZE  # what a legend's entry takes beside its text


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


def room_in(drawn: Figure) -> float:
    """The width of a figure without its margins, in points."""
    return drawn.get_figwidth() * POINTS_AN_INCH - 2 * _MARGIN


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
