"""The matrices beside a table of nodes, such as `town.truck_time.csv` beside `town.csv`: finding and reading them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness.formats import units
from harness.formats.tables import matrix_csv, pair_list
from harness.formats.text import documents
from harness.formats.text.source import Source, read_source
from harness.formats.units import Unit
from harness.model.errors import slip_for
from harness.model.geometry import Matrix
from harness.model.instance import MATRICES

HOW = "give a table with a row for each node as the instance, and put the matrix beside it as TABLE.truck_time.csv"

_NAME = re.compile(rf"(.+)[._-]({'|'.join(MATRICES)})\.(csv|tsv|json)", re.IGNORECASE)
_OF_OSRM = {"time": ("durations", units.SECONDS), "distance": ("distances", units.METRES)}


class Given(NamedTuple):
    """A matrix as its file has it, in the order of the table's rows."""

    path: Path
    values: Matrix
    unit: Unit | None = None
    has_labels: bool = False


def table_of(path: Path) -> str | None:
    """The stem of the table that a file belongs to, if it is named as a matrix."""
    match = _NAME.fullmatch(path.name)
    if match:
        return match[1]
    return None


def beside(table: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(table.parent.glob("*_[tTdD]*.*")):
        match = _NAME.fullmatch(path.name)
        if match and match[1] == table.stem and found.setdefault(match[2].lower(), path) != path:
            raise Source(path, "").error(None, f"{found[match[2].lower()].name} is the same matrix; keep one")
    return found


def near_misses(table: Path) -> list[str]:
    """A remark on each file beside a table whose name is nearly that of a matrix that the table lacks."""
    stem = table.stem.casefold()
    found = beside(table)
    names = next(os.walk(table.parent), ("", [], []))[2]  # none, if the folder cannot be listed
    remarks = []
    for name in sorted(name for name in names if name.casefold().startswith(stem)):
        words = re.fullmatch(r"[._\- ]+([\w\- ]+)(\.\w{1,4})*", name[len(stem) :].casefold())
        meant = words and _matrix_meant(words[1])
        if meant and meant not in found:
            advice = f"to use it as a matrix, save it as CSV with the name {table.stem}.{meant}.csv"
            remarks.append(f"{name} is not read; {advice}. If it is none, move it")
    return remarks


def _matrix_meant(words: str) -> str | None:
    bare = re.sub(r"[\W_]", "", words)
    match = re.fullmatch(r"(truck|drone|travel|)(time|duration|dist|matrix)(s|ance|ances|)(matrix)?", bare)
    if match:
        vehicle = "drone" if match[1] == "drone" else "truck"
        return f"{vehicle}_{'distance' if match[2] == 'dist' else 'time'}"
    return slip_for(words, MATRICES, 0.85)


def read_all(table: Path, labels: Sequence[Sequence[str]], encoding: str | None) -> dict[str, Given]:
    """By the matrices' names. `labels` lists, for each row of the table, what it may be called."""
    near = near_misses(table)
    if near:
        raise Source(table, "").error(None, near[0])
    files = beside(table)
    found: dict[str, Given] = {}
    for name, path in files.items():
        source = read_source(path, encoding)
        if path.suffix.lower() == ".json":
            answer = _osrm_answer(source, name, len(labels))
            found |= {each: given for each, given in answer.items() if each == name or each not in files}
        elif pair_list.recognises(source, labels):
            found[name] = Given(path, *pair_list.read(source, name, labels), has_labels=True)
        else:
            values, has_labels = matrix_csv.read(source, labels)
            found[name] = Given(path, values, has_labels=has_labels)
    return found


def _osrm_answer(source: Source, name: str, size: int) -> dict[str, Given]:
    """The times and the distances that OSRM's `table` service has answered. There, null is no road."""
    vehicle, _, wanted = name.partition("_")
    answer = documents.parse_json(source)
    if not isinstance(answer, dict) or _OF_OSRM[wanted][0] not in answer:
        raise source.error(None, f"it has no `{_OF_OSRM[wanted][0]}`, as an answer of OSRM's table service has")
    found = {}
    for quantity, (key, unit) in _OF_OSRM.items():
        if key not in answer:
            continue
        try:
            values = np.array(answer[key], dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise source.error(None, f"`{key}` must be rows of numbers, all of one length") from None
        if values.shape != (size, size):
            raise source.error(None, f"`{key}` is {' × '.join(map(str, values.shape))}; the table has {size} nodes")
        values[np.isnan(values)] = np.inf
        found[f"{vehicle}_{quantity}"] = Given(source.path, values, unit)
    return found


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
