"""What a user may choose about the figures."""

import re
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from harness.formats.text.files import json_line, write_text
from harness.model import InputError

KEPT = "figures.json"

_INCHES = {"in": 1.0, "": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}  # the point is TeX's
_NARROWEST = 2.5
_WIDEST = 20.0


@dataclass(frozen=True)
class FigureOptions:
    width: float | None = None  # in inches. By default each figure has a width that suits it
    target: float = 1.0  # of the time-to-target curves: a gap, in per cent

    def __post_init__(self) -> None:
        if not 0 <= self.target <= 1000:
            raise InputError(f"--target is {self.target:g}; it must be a gap in per cent, from 0 to 1000")

    @classmethod
    def kept_in(cls, *folders: Path) -> "FigureOptions":
        """The options that the first of these reports was last drawn with, if any was."""
        for folder in folders:
            if (folder / KEPT).is_file():
                try:
                    return TypeAdapter(cls).validate_json((folder / KEPT).read_bytes())
                except ValidationError:
                    raise InputError(f"{folder / KEPT} is damaged; delete it, and give --width again") from None
        return cls()

    def changed(self, width: str | None, target: float | None) -> "FigureOptions":
        """The same, but for the flags that were given."""
        return FigureOptions(self.width if width is None else inches(width), self.target if target is None else target)

    def keep_in(self, folder: Path) -> None:
        if self != FigureOptions() or (folder / KEPT).exists():
            write_text(folder / KEPT, json_line(vars(self)))


def inches(width: str | None) -> float | None:
    """Read a width as it is typed after `--width`."""
    if width in (None, "auto"):
        return None
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) *(in|cm|mm|pt|)", str(width).strip().lower())
    value = float(found[1]) * _INCHES[found[2]] if found else 0.0
    if not _NARROWEST <= value <= _WIDEST:
        limits = f"from {_NARROWEST:g}in to {_WIDEST:g}in"
        raise InputError(f"--width is {width!r}; it must be a length {limits}, such as 3.4in, 8.6cm or 246pt; or auto")
    return value
