"""A matrix as a CSV file with a row for each origin and a column for each destination."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from harness.formats.text import cells
from harness.formats.text.cells import Notation, Row
from harness.formats.text.source import Source, is_number
from harness.model.geometry import Matrix
from harness.model.instance import MAX_NODES

_JOINT = "\0"  # which no text file holds
_MOST_TITLE_ROWS = 30
_CLOSED = ("inf", "infinity", "null")


class _PackedRow(NamedTuple):
    """A row as one string. With a string for each cell, a large matrix would take gigabytes."""

    line: int
    text: str
    width: int
    filled: int

    @classmethod
    def of(cls, line: int, row: list[str]) -> "_PackedRow":
        return cls(line, _JOINT.join(row), len(row), len(row) - row.count(""))

    def last(self, count: int) -> list[str]:
        return self.text.split(_JOINT)[-count:]


def recognises(source: Source) -> bool:
    """Square, with one filler all along the start of its diagonal. It may have labels."""
    rows = [row for _, row in islice(rows_of(Source(source.path, source.text[:200_000])), 8)]
    for top, left in ((0, 0), (1, 1), (1, 0)):
        body = [row[left:] for row in rows[top : top + 6]]
        is_square = len(body) >= 3 and len({len(row) for row in body}) == 1 and len(body[0]) >= len(body)
        if is_square and _has_a_filler(body):
            return len(body[0]) + top == sum(1 for _ in source.lines())
    return False


def _has_a_filler(rows: list[list[str]]) -> bool:
    """A filler is 0, or else one value that no entry is above, or one that is no travel time at all."""
    diagonal = {row[index] for index, row in enumerate(rows)}
    others = [cell for index, row in enumerate(rows) for cell in (*row[:index], *row[index + 1 :])]
    if not all(is_number(cell) or cell.lower() in ("", *_CLOSED) for cell in others):
        return False
    if all(re.fullmatch(r"0*[.,]?0*", cell) for cell in diagonal):
        return True
    if len(diagonal) > 1:
        return False
    [filler] = diagonal
    if not is_number(filler):
        return True
    value = float(filler.replace(",", "."))
    entries = [float(cell.replace(",", ".")) for cell in others if is_number(cell)]
    return value < 0 or (min(entries, default=0) < value >= max(entries, default=0))


def read(source: Source, labels: Sequence[Sequence[str]]) -> tuple[Matrix, bool]:
    """The matrix, and whether it has labels. `labels` lists, for each row of the table, what it may be called."""
    size = len(labels)
    rows = [_PackedRow.of(*row) for row in islice(rows_of(source), MAX_NODES + 2 + _MOST_TITLE_ROWS)]
    while len(rows) > size and rows[0].filled < size:  # a title, or a remark on where it is from
        del rows[0]
    if len(rows) not in (size, size + 1):
        raise source.error(None, f"found {len(rows)} rows; the table has {size} nodes")
    if all(row.width > size and row.text.endswith(_JOINT) for row in rows):  # each line ends in a separator
        rows = [row._replace(text=row.text[:-1], width=row.width - 1) for row in rows]
    header = rows[: len(rows) - size]
    body = rows[len(rows) - size :]
    _refuse_a_triangle(source, [row.filled for row in body])
    width = size + 1 if body[0].width > size else size  # with a column of labels, or without
    for row in body:
        if row.width != width:
            raise source.error(row.line, f"found {row.width} values; the table has {size} nodes")
    across = order_of(source, [(row.line, text) for row in header for text in row.last(size)], labels)
    down = order_of(source, [(row.line, row.text.partition(_JOINT)[0]) for row in body if width > size], labels)
    has_labels = bool(across or down)
    across = across or down or list(range(size))
    down = down or across
    sample = {cell for row in body[: min(200, 100_000 // size + 1)] for cell in row.last(size)}
    notation = Notation.of(sample, dot_is_usual=";" not in source.text)
    targets = np.array(across)
    positions = np.argsort(targets)  # of each node's column
    matrix = np.zeros((size, size))
    for origin, row in zip(down, body, strict=True):
        entries = row.last(size)
        entries[positions[origin]] = "0"  # whatever filler stands on the diagonal
        values = _plain_numbers(entries, notation)
        if values is None:
            values = np.array([entry(source, row.line, cell, notation) for cell in entries])
        matrix[origin, targets] = values
    return matrix, has_labels


def _refuse_a_triangle(source: Source, counts: list[int]) -> None:
    """Each row of a triangle has one entry more than the last, or one fewer."""
    if len(counts) > 2 and set(np.diff(counts).tolist()) in ({1}, {-1}):
        raise source.error(None, "half of the matrix is empty; fill in both halves, also if they are the same")


def _plain_numbers(entries: list[str], notation: Notation) -> Matrix | None:
    """A row that holds only digits, the file's decimal mark and inf. That is the usual one, and can be read fast."""
    text = "\n".join(entries)
    mark = next(iter(notation.marks)) if len(notation.marks) == 1 else ""
    if text.replace("inf", "").encode().translate(None, f"0123456789\n{mark}".encode()):
        return None
    try:
        values = np.fromiter(
            map(float, entries if mark != "," else (cell.replace(",", ".") for cell in entries)), float
        )
    except ValueError:
        return None
    if np.isinf(values).sum() == text.count("inf"):
        return values
    return None  # or a number was too long


def rows_of(source: Source) -> Iterator[Row]:
    last_line = source.text[-200_000:].rstrip().rpartition("\n")[2]  # the first may be a title
    delimiter = next((each for each in ";\t|," if each in last_line), " ")
    return ((line, values) for line, values in cells.csv_rows(source, delimiter) if not values[0].startswith("sep="))


def entry(source: Source, line: int, cell: str, notation: Notation) -> float:
    if cell.lower() in _CLOSED:
        return math.inf
    if not cell:
        raise source.error(line, "an entry is empty; write inf where there is no road")
    value = notation.number(source, line, cell, "an entry")
    if value < 0:
        raise source.error(line, f"an entry is {value:g}; it must be 0 or more, or inf where there is no road")
    return value


def order_of(source: Source, found: list[tuple[int, str]], labels: Sequence[Sequence[str]]) -> list[int]:
    """The table's row for each label: by name or id, or else by counting from 0 or 1."""
    texts = [text.casefold() for _, text in found]
    size = len(labels)
    if not found:
        return []
    counts = ([str(start + index) for index in range(size)] for start in (0, 1))
    for names in (*([each.casefold() for each in column] for column in zip(*labels, strict=True)), *counts):
        if texts == names:
            return list(range(size))
        if len(set(texts)) == size and set(texts) == set(names):
            return list(map({name: index for index, name in enumerate(names)}.__getitem__, texts))
    known = {each.casefold() for row in labels for each in row}
    line, text = next((each for each in found if each[1].casefold() not in known), found[0])
    raise source.error(line, f"the labels, such as {text!r}, are not the table's names or ids, each once")
