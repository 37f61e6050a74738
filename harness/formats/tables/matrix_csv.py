"""Matrices as CSV files beside a table of nodes: `town.truck_time.csv` beside `town.csv`."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness.formats.text import cells
from harness.formats.text.cells import Notation, Row
from harness.formats.text.source import Source, is_number, read_source
from harness.model.errors import slip_for
from harness.model.geometry import Matrix
from harness.model.instance import MATRICES, MAX_NODES

HOW = "give a table with a row for each node as the instance, and put the matrix beside it as TABLE.truck_time.csv"

_NAME = re.compile(rf"(.+)[._-]({'|'.join(MATRICES)})\.[ct]sv", re.IGNORECASE)
_JOINT = "\0"  # which no text file holds
_CLOSED = ("inf", "infinity", "null")


def table_of(path: Path) -> str | None:
    """The stem of the table that a file belongs to, if it is named as a matrix."""
    match = _NAME.fullmatch(path.name)
    if match:
        return match[1]
    return None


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


def beside(table: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(table.parent.glob("*_[tTdD]*.[cCtT][sS][vV]")):
        match = _NAME.fullmatch(path.name)
        if match and match[1] == table.stem and found.setdefault(match[2].lower(), path) != path:
            raise Source(path, "").error(None, f"{found[match[2].lower()].name} is the same matrix; keep one")
    return found


def near_misses(table: Path) -> list[str]:
    """A note on each file beside a table whose name is nearly that of one of its matrices."""
    stem = table.stem.casefold()
    notes = []
    used = beside(table).values()
    names = next(os.walk(table.parent), ("", [], []))[2]  # none, if the folder cannot be listed
    for name in sorted(name for name in names if name.casefold().startswith(stem)):
        path = table.with_name(name)
        words = re.fullmatch(r"[._\- ]+([\w\- ]+)(\.\w{1,4})*", name[len(stem) :].casefold())
        if path in used or not words or not (meant := _matrix_meant(words[1])):
            continue
        advice = f"to use it as a matrix, save it as CSV with the name {table.stem}.{meant}.csv"
        notes.append(f"{name} is not read; {advice}")
    return notes


def _matrix_meant(words: str) -> str | None:
    bare = re.sub(r"[\W_]", "", words)
    match = re.fullmatch(r"(truck|drone|travel|)(time|duration|dist|matrix)(s|ance|ances|)(matrix)?", bare)
    if match:
        vehicle = "drone" if match[1] == "drone" else "truck"
        return f"{vehicle}_{'distance' if match[2] == 'dist' else 'time'}"
    return slip_for(words, MATRICES, 0.85)


def recognises(source: Source) -> bool:
    """Square, with one filler all along the start of its diagonal. It may have labels."""
    rows = [row for _, row in islice(_rows(Source(source.path, source.text[:200_000])), 8)]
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


def read(path: Path, labels: Sequence[Sequence[str]], encoding: str | None) -> Matrix:
    """From each row's node to each column's. `labels` lists, for each row of the table, what it may be called."""
    source = read_source(path, encoding)
    size = len(labels)
    rows = [_PackedRow.of(*row) for row in islice(_rows(source), MAX_NODES + 2)]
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
    across = _order(source, [(row.line, text) for row in header for text in row.last(size)], labels)
    down = _order(source, [(row.line, row.text.partition(_JOINT)[0]) for row in body if width > size], labels)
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
            values = np.array([_entry(source, row.line, cell, notation) for cell in entries])
        matrix[origin, targets] = values
    return matrix


def with_the_depot_once(path: Path, matrix: Matrix, order: list[int]) -> Matrix:
    """The matrix of the rows in `order`, the depot first. Any other row is the depot again, as at a tour's end.

    Such a table often has the ways out at one of the two, the ways home at the other, and fillers for the rest.
    """
    depot = order[0]
    customers = order[1:]
    for copy in sorted(set(range(len(matrix))) - set(order)):
        for ways, what in ((matrix, "ways out"), (matrix.T, "ways home")):
            own = ways[depot, customers]
            other = ways[copy, customers]
            if _is_filler(own) and not _is_filler(other):
                ways[depot, customers] = other
            elif not (_is_filler(other) or np.array_equal(own, other)):
                advice = "make them equal, or delete one from the table and the matrix"
                raise Source(path, "").error(None, f"the depot is there twice, with different {what}; {advice}")
    if order == list(range(len(matrix))):
        return matrix
    return matrix[np.ix_(order, order)]


def _is_filler(values: Matrix) -> bool:
    return not values.any() or bool(np.isinf(values).all())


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


def _rows(source: Source) -> Iterator[Row]:
    head = source.text[:100_000]
    delimiter = next((each for each in ";\t|," if each in head), " ")
    return ((line, values) for line, values in cells.csv_rows(source, delimiter) if not values[0].startswith("sep="))


def _entry(source: Source, line: int, cell: str, notation: Notation) -> float:
    if cell.lower() in _CLOSED:
        return math.inf
    if not cell:
        raise source.error(line, "an entry is empty; write inf where there is no road")
    value = notation.number(source, line, cell, "an entry")
    if value < 0:
        raise source.error(line, f"an entry is {value:g}; it must be 0 or more, or inf where there is no road")
    return value


def _order(source: Source, found: list[tuple[int, str]], labels: Sequence[Sequence[str]]) -> list[int]:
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
