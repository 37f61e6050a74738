"""The sheets of an .xlsx file as rows of text, with what a person sees in each cell."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.formats.text.cells import MAX_COLUMNS, Row, exact_text
from harness.formats.text.source import MAX_BYTES, read_bytes
from harness.model import InputError

_NO_VALUE = "is a formula with no stored value; open the workbook in a spreadsheet program, and save it"
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=.([A-Z]+\d+:[A-Z]+\d+)")
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how Excel writes a control code, such as a carriage return
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row [^>]*?hidden=.(?:1|true)")


class Unreadable(str):
    """In place of a cell's value, why it has none."""


class Repeated(str):
    """The value of a merged cell, in a row below its first."""


class Spanned(str):
    """The value of a cell that is merged across columns, in its first one."""


@dataclass(frozen=True)
class Sheet:
    name: str
    is_hidden: bool
    has_hidden_rows: bool
    rows: Iterator[Row]


def sheets(path: Path) -> Iterator[Sheet]:
    """A sheet's rows must be read before the next sheet is asked for."""
    import openpyxl

    read_bytes(path)
    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path}: it unpacks to more than {MAX_BYTES / 1e6:.0f} MB, the most")
            settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
            if b"purl.oclc.org/ooxml/spreadsheetml" in settings:
                raise InputError(f"{path}: this is a Strict Open XML workbook; save it as an ordinary .xlsx, or as CSV")
            values, formulas = (openpyxl.load_workbook(file, read_only=True, data_only=each) for each in (True, False))
            # A program that cannot calculate stores 0 for every formula, and asks the next one to do it.
            uncalculated = re.search(rb"fullCalcOnLoad=.(1|true)", settings) is not None
            for shown, typed in zip(values.worksheets, formulas.worksheets, strict=True):
                markup = archive.read(shown._worksheet_path)  # type: ignore[attr-defined]
                rows = _rows(path, shown, typed, _MERGED.findall(markup), uncalculated)
                yield Sheet(shown.title, shown.sheet_state != "visible", bool(_HIDDEN_ROW.search(markup)), rows)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets whatever its XML and zip libraries raise through
        raise _damaged(path, error) from None


def _rows(path: Path, shown: Any, typed: Any, merged: list[bytes], uncalculated: bool) -> Iterator[Row]:
    from openpyxl.utils.cell import range_boundaries

    try:
        starting: dict[int, list[tuple[int, bool, int]]] = {}
        bounds: list[Any] = [range_boundaries(each.decode()) for each in merged]
        for left, top, right, bottom in bounds:
            starting.setdefault(top, []).append((left - 1, right > left, bottom))
        above: dict[int, tuple[str, int]] = {}  # by column, a merged value and its last row
        shown.reset_dimensions()  # some programs state a wrong size
        typed.reset_dimensions()
        for number, pair in enumerate(zip(shown.iter_rows(), typed.iter_rows(), strict=True), 1):
            both = zip(*(cells[:MAX_COLUMNS] for cells in pair), strict=True)
            texts = dict(enumerate(_text(value, formula, shown.parent.epoch, uncalculated) for value, formula in both))
            has_its_own = any(texts.values())
            texts |= {column: text for column, (text, last) in above.items() if number <= last}
            for column, is_wide, last in starting.get(number, ()):
                text = texts.get(column)
                if text and not isinstance(text, Unreadable):
                    texts[column] = Spanned(text) if is_wide else text
                    above[column] = Repeated(text), last
                elif text:
                    above[column] = text, last
            if has_its_own:
                yield number, [texts.get(column, "") for column in range(max(texts) + 1)]
    except Exception as error:
        raise _damaged(path, error) from None


def _text(cell: Any, typed: Any, epoch: datetime.datetime, uncalculated: bool) -> str:
    value = cell.value
    if typed.data_type == "f" and ((value is None and cell.data_type != "str") or (uncalculated and value == 0)):
        return Unreadable(_NO_VALUE)
    if isinstance(value, datetime.datetime) and value - epoch < datetime.timedelta(days=30):
        value -= epoch + datetime.timedelta(days=epoch.year == 1899)  # 24:00 and later are stored as early dates
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float):
        return exact_text(value)
    text = "" if value is None else _ESCAPED.sub(lambda code: chr(int(code[1], 16)), str(value))
    return text.replace("\u00a0", " ").strip()


def as_shown(cell: str) -> str:
    """A cell for people to read. One without a value is empty."""
    return "" if isinstance(cell, Unreadable) else str(cell)


def _damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path}: not a readable .xlsx workbook ({error}); save it again as .xlsx or CSV")
