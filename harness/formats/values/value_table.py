"""A text file with a row for each instance, such as a table of best-known values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import dropwhile, islice
from pathlib import Path
from typing import NamedTuple

from harness.formats.text import cells
from harness.formats.text.cells import Notation
from harness.formats.text.source import Source, folded, read_source

_MOST_TITLE_LINES = 20  # above the header


class Line(NamedTuple):
    """One row, by the titles of its columns."""

    number: int
    cells: dict[str, str]


class Printed(NamedTuple):
    """A number as it was printed."""

    value: float
    tolerance: float  # half of its last digit


@dataclass(frozen=True)
class ValueTable:
    """The titles are in lower case, with `_` for spaces."""

    source: Source
    titles: list[str]
    lines: list[Line]
    delimiter: str
    numbers: tuple[str, ...]  # the columns that show how it writes its decimals

    @cached_property
    def notation(self) -> Notation:
        written = (line.cells.get(title, "") for line in self.lines for title in self.numbers)
        return Notation.of(written, dot_is_usual=self.delimiter in ", ")

    def printed(self, line: Line, title: str) -> Printed:
        """Read a number, with a decimal point or a decimal comma."""
        text = line.cells[title]
        value = self.notation.number(self.source, line.number, text, title)
        mantissa = re.split("[eE]", folded(text))[0]
        digits = Decimal(re.sub(r"\D", "", mantissa))
        if not digits:  # such as 0.00
            decimals = len(re.split("[.,]", f"{mantissa}.")[1])
            return Printed(value, 10.0**-decimals / 2)
        last_digit = abs(value) / float(digits)
        return Printed(value, last_digit / 2)


def read(path: Path, required: tuple[str, ...], numbers: tuple[str, ...]) -> ValueTable:
    """Read a table that has the `required` columns. Those named in `numbers` show how it writes its decimals."""
    source = read_source(path)
    for delimiter, rows in _partings(source):
        for header_line, header in islice(rows, _MOST_TITLE_LINES):
            titles = [re.sub(r"[\s\-]+", "_", title.lower()) for title in header]
            if "objective" not in titles:  # as `harness references` calls it
                titles = ["objective" if title == "value" else title for title in titles]
            if not set(required) <= set(titles):
                continue
            twice = [title for title in titles if title and titles.count(title) > 1]
            if twice:
                raise source.error(header_line, f"there are two columns {twice[0]}; remove one")
            lines = [
                _line(source, number, row, titles) for number, row in rows if row != header and not _is_a_rule(row)
            ]
            return ValueTable(source, [title for title in titles if title], lines, delimiter, numbers)
    raise source.error(None, f"found no header with the columns {' and '.join(required)}")


def _partings(source: Source) -> Iterator[tuple[str, Iterator[cells.Row]]]:
    """The rows by each delimiter. If columns are set out with several spaces, a cell may hold single ones."""
    for delimiter in cells.DELIMITERS:
        if delimiter == " ":
            rows = [(line, re.split(r"\s{2,}", text)) for line, text in source.lines() if not _is_a_rule([text])]
            if len({len(row) for _, row in dropwhile(lambda each: len(each[1]) == 1, rows)}) == 1:
                yield delimiter, iter(rows)
        yield delimiter, cells.csv_rows(source, delimiter)


def _is_a_rule(row: list[str]) -> bool:
    """A line that is drawn across the table, as under the header in Markdown."""
    return re.fullmatch(r"[-=:+_\u2500]{3,}", "".join(row)) is not None


def _line(source: Source, number: int, row: list[str], titles: list[str]) -> Line:
    if any(row[len(titles) :]):
        raise source.error(number, f"found {len(row)} values under {len(titles)} columns; put quotes round a comma")
    return Line(number, dict.fromkeys(titles, "") | dict(zip(titles, row, strict=False)))
