"""Writes plans in the form that a file's ending asks for."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from harness.drawing.panel import Panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURES = (".png", ".pdf", ".svg")
PAGES = (".html", ".htm")

_NO_MAP = "The instance has no coordinates, so there is no map."


def figure_of(panels: Sequence[Panel], width: float | None = None, *, as_a_timeline: bool = False) -> "Figure":
    """Maps side by side. Plans without coordinates get their timelines, and a sentence that says why."""
    from harness.drawing import route_map, style, timeline

    with style.applied():
        if as_a_timeline:
            return timeline.draw(panels, width)
        if any(panel.instance.points is None for panel in panels):
            return timeline.draw(panels, width, _NO_MAP)
        return route_map.draw(panels, width)


def picture_for(path: Path, figure: "Figure") -> bytes:
    """In the format that a file's ending names."""
    content = io.BytesIO()
    figure.savefig(content, format=path.suffix[1:].lower())
    return content.getvalue()
