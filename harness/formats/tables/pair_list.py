"""A matrix as a CSV file with a row for each pair of places, as QGIS and many route planners write it."""

import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from harness.formats import column_titles, units
from harness.formats.tables import matrix_csv
from harness.formats.text.cells import Notation
from harness.formats.text.source import Source
from harness.formats.units import Unit
from harness.model.geometry import Matrix

_ORIGIN = re.compile(r"(from|origin|source|start|input|von)(id|name|node)?")
_DESTINATION = re.compile(r"(to|dest|destination|target|end|nach)(id|name|node)?")
_VALUE = {"time": "time|dur|minutes|seconds|totalcost", "length": "dist|length|km|met(er|re)s|totalcost"}
_SAMPLE = 10_000  # rows that show how the file writes its decimals


def recognises(source: Source, labels: Sequence[Sequence[str]]) -> bool:
    """Its header has an origin and a destination, and those are not the names of two nodes."""
    _, titles = next(matrix_csv.rows_of(source), (0, []))
    names = {each.casefold() for row in labels for each in row}
    others = [column_titles.bare(title) for title in titles if title.casefold() not in names]
    return any(map(_ORIGIN.fullmatch, others)) and any(map(_DESTINATION.fullmatch, others))


def read(source: Source, name: str, labels: Sequence[Sequence[str]]) -> tuple[Matrix, Unit | None]:
    """The matrix of this name, and the unit that its column's title gives."""
    rows = matrix_csv.rows_of(source)
    header_line, titles = next(rows)
    origin, destination, value = _columns(source, header_line, titles, name)
    node_of = _nodes(source, origin, destination, len(titles), labels)
    sample = (row[value] for _, row in islice(matrix_csv.rows_of(source), 1, _SAMPLE))
    notation = Notation.of(sample, dot_is_usual=";" not in source.text)
    matrix = np.full((len(labels), len(labels)), np.nan)
    np.fill_diagonal(matrix, 0)
    for line, row in rows:
        pair = node_of[row[origin]], node_of[row[destination]]
        if pair[0] == pair[1]:
            continue
        entry = matrix_csv.entry(source, line, row[value], notation)
        if not np.isnan(matrix[pair]) and matrix[pair] != entry:
            raise source.error(line, f"the way from {row[origin]} to {row[destination]} has a second value; keep one")
        matrix[pair] = entry
    missing = np.argwhere(np.isnan(matrix))
    if len(missing):
        label_of = {node: label for label, node in node_of.items()}
        start, end = (label_of[node] for node in missing[0])
        advice = "give each pair both ways, with inf where there is no road"
        raise source.error(None, f"there is no row from {start} to {end}; {advice}")
    return matrix, units.BY_WORD.get(titles[value].lower()) or column_titles.unit(titles[value])


def _columns(source: Source, line: int, titles: list[str], name: str) -> tuple[int, int, int]:
    """The places of the origin, the destination and the value."""
    bare = [column_titles.bare(title) for title in titles]
    origin = next(index for index, title in enumerate(bare) if _ORIGIN.fullmatch(title))
    destination = next(index for index, title in enumerate(bare) if _DESTINATION.fullmatch(title))
    values = [index for index, title in enumerate(titles) if title and index not in (origin, destination)]
    if len(values) > 1:
        values = [index for index in values if re.search(_VALUE[units.KINDS[name]], bare[index])]
    if len(values) != 1:
        raise source.error(
            line, f"it is not clear which column is {name}; keep only that, the origin and the destination"
        )
    return origin, destination, values[0]


def _nodes(
    source: Source, origin: int, destination: int, width: int, labels: Sequence[Sequence[str]]
) -> dict[str, int]:
    """The table's row for each label of the file."""
    first_line: dict[str, int] = {}
    for line, row in islice(matrix_csv.rows_of(source), 1, None):
        if len(row) != width:
            raise source.error(line, f"found {len(row)} values under {width} columns")
        first_line.setdefault(row[origin], line)
        first_line.setdefault(row[destination], line)
    if len(first_line) != len(labels):
        raise source.error(None, f"it names {len(first_line)} places; the table has {len(labels)} nodes")
    order = matrix_csv.order_of(source, [(line, label) for label, line in first_line.items()], labels)
    return dict(zip(first_line, order, strict=True))
