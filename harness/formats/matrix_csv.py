"""Matrices as CSV files beside a table of nodes: `town.truck_time.csv` beside `town.csv`."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from harness.formats import cells
from harness.formats.cells import Notation, Row
from harness.formats.text import Source, is_number, read_source
from harness.model.geometry import Matrix
from harness.model.instance import MATRICES, MAX_NODES

HOW = "give a table with a row for each node as the instance, and put the matrix beside it as TABLE.truck_time.csv"

_NAME = re.compile(rf"(.+)[._-]({'|'.join(MATRICES)})\.[ct]sv", re.IGNORECASE)
_CLOSED = ("inf", "infinity", "null")


def table_of(path: Path) -> str | None:
    """The stem of the table that a file belongs to, if it is named as a matrix."""
    return match[1] if (match := _NAME.fullmatch(path.name)) else None


def beside(table: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(table.parent.glob("*_[tTdD]*.[cCtT][sS][vV]")):
        match = _NAME.fullmatch(path.name)
        if match and match[1] == table.stem and found.setdefault(match[2].lower(), path) != path:
            raise Source(path, "").error(None, f"{found[match[2].lower()].name} is the same matrix; keep one")
    return found


def recognises(source: Source) -> bool:
    """Square, with nothing but zeros on the start of its diagonal. It may have labels."""
    rows = [row for _, row in islice(_rows(Source(source.path, source.text[:200_000])), 8)]
    for top, left in ((0, 0), (1, 1), (1, 0)):
        body = [row[left:] for row in rows[top : top + 6]]
        if len(body) >= 3 and len({len(row) for row in body}) == 1 and len(body[0]) >= len(body):
            zeros = all(re.fullmatch(r"0*[.,]?0*", row[index]) for index, row in enumerate(body))
            if zeros and all(is_number(cell) or cell.lower() in ("", *_CLOSED) for row in body for cell in row):
                return len(body[0]) + top == sum(1 for _ in source.lines())
    return False


def read(path: Path, labels: Sequence[Sequence[str]], encoding: str | None) -> Matrix:
    """From each row's node to each column's. `labels` lists, for each row of the table, what it may be called."""
    source, size = read_source(path, encoding), len(labels)
    rows = list(islice(_rows(source), MAX_NODES + 2))
    if len(rows) not in (size, size + 1):
        raise source.error(None, f"found {len(rows)} rows; the table has {size} nodes")
    header, body = rows[: len(rows) - size], rows[len(rows) - size :]
    width = size + (len(body[0][1]) > size)
    for line, row in body:
        if len(row) != width:
            raise source.error(line, f"found {len(row)} values; the table has {size} nodes")
    across = _order(source, [(line, text) for line, row in header for text in row[-size:]], labels)
    down = _order(source, [(line, row[0]) for line, row in body if width > size], labels)
    across, down = across or down or list(range(size)), down or across or list(range(size))
    notation = Notation.of((cell for _, row in body[:200] for cell in row[-size:]), dot_is_usual=";" not in source.text)
    matrix = np.zeros((size, size))
    for origin, (line, row) in zip(down, body, strict=True):
        for target, cell in zip(across, row[-size:], strict=True):
            if origin != target:
                matrix[origin, target] = _entry(source, line, cell, notation)
    return matrix


def _rows(source: Source) -> Iterator[Row]:
    head = source.text[:100_000]
    delimiter = next((each for each in ";\t|," if each in head), " ")
    return (row for row in cells.csv_rows(source, delimiter) if not row[1][0].startswith("sep="))


def _entry(source: Source, line: int, cell: str, notation: Notation) -> float:
    if cell.lower() in _CLOSED:
        return math.inf
    if not cell:
        raise source.error(line, "an entry is empty; write inf where there is no road")
    if (value := notation.number(source, line, cell, "an entry")) < 0:
        raise source.error(line, f"an entry is {value:g}; it must be 0 or more, or inf where there is no road")
    return value


def _order(source: Source, found: list[tuple[int, str]], labels: Sequence[Sequence[str]]) -> list[int]:
    """The table's row for each label: by name or id, or else by counting from 0 or 1."""
    texts, size = [text.casefold() for _, text in found], len(labels)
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
