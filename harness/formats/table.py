"""Users' own instances: a CSV file or workbook with a header and a row for each node."""

import math
import re
import unicodedata
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from harness.formats import cells
from harness.formats.cells import Notation, Row
from harness.formats.instance_json import GEOGRAPHIC_RULES
from harness.formats.text import Source, node_lines
from harness.model import Instance, Node, Rules
from harness.model.errors import unknown
from harness.model.instance import MAX_NODES
from harness.model.rules import truth

_NUMBERS = ("x", "y", "lat", "lon", "demand", "service", "earliest", "latest")
_COLUMNS = (*_NUMBERS, "name", "drone", "type")
_SYNONYMS = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "servicetime": "service"}
_TIMES = ("service", "earliest", "latest")
_TYPES = ("depot", "customer", "site")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum(me)?|gesamt):?", re.IGNORECASE)
_HEADER_WITHIN = 30
_NO_HEADER = "found no header with the columns x and y, or lat and lon"

Cells = dict[str, str]


def recognises(source: Source) -> bool:
    return _delimiter(source) is not None


def read_csv(source: Source) -> Instance:
    delimiter = _delimiter(source)
    rows = cells.csv_rows(source, delimiter or ",")
    if (header := _find_header(rows)) is None:
        raise source.error(None, _NO_HEADER)
    return _read(source, header, rows, dot_is_usual=delimiter != ";")


def read_xlsx(path: Path) -> Instance:
    source = Source(path, "")
    found = [
        _read(source, header, rows, dot_is_usual=True) for rows in cells.sheets(path) if (header := _find_header(rows))
    ]
    if len(found) != 1:
        raise source.error(None, f"{len(found)} sheets hold nodes; keep one" if found else _NO_HEADER)
    return found[0]


def _column(title: str) -> str:
    bare = re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", title[:100].lower())
    return _SYNONYMS.get(bare, bare)


def _find_header(rows: Iterator[Row]) -> Row | None:
    for line, titles in islice(rows, _HEADER_WITHIN):
        columns = {_column(title) for title in titles[: cells.MAX_COLUMNS]}
        if {"x", "y"} <= columns or {"lat", "lon"} <= columns:
            return line, titles
    return None


def _delimiter(source: Source) -> str | None:
    head = Source(source.path, source.text[:100_000])
    return next((each for each in cells.DELIMITERS if _find_header(cells.csv_rows(head, each))), None)


def _read(source: Source, header: Row, rows: Iterator[Row], *, dot_is_usual: bool) -> Instance:
    columns, notes = _check_header(source, header)
    records = list(islice(_records(source, columns, rows), MAX_NODES + 1))
    if len(records) > MAX_NODES:
        raise source.error(records[-1][0], f"there are more than {MAX_NODES:,} nodes, which is the most")
    types = [_type(source, line, record) for line, record in records]
    if types.count("depot") > 1:
        line = records[types.index("depot", types.index("depot") + 1)][0]
        raise source.error(line, "this is a second depot; an instance has one")
    if "depot" in types:
        records.insert(0, records.pop(types.index("depot")))
    elif types and types[0]:
        raise source.error(records[0][0], "no row has the type depot; give it to one")
    numeric = (record.get(column, "") for _, record in records for column in _NUMBERS)
    notation = Notation.of(numeric, dot_is_usual=dot_is_usual)
    geographic = "lat" in columns
    nodes = [_node(source, line, record, notation, geographic) for line, record in records]
    _refuse_totals(source, records, nodes)
    with source.locating(node_lines([line for line, _ in records])):
        rules = GEOGRAPHIC_RULES if geographic else Rules()
        return Instance(nodes, rules, name=source.path.stem, geographic=geographic, notes=source.notes + notes)


def _refuse_totals(source: Source, records: list[tuple[int, Cells]], nodes: list[Node]) -> None:
    """A row that is called a total and holds a column's sum. A customer may be called Total too."""
    for (line, record), node in zip(records, nodes, strict=True):
        if any(_TOTAL.fullmatch(cell) for cell in record.values()):
            for column in ("x", "y", "demand"):
                value, total = getattr(node, column), sum(getattr(each, column) or 0 for each in nodes)
                if value and math.isclose(2 * value, total, rel_tol=1e-4):
                    raise source.error(line, "this is a row of totals, not a node; delete it")


def _check_header(source: Source, header: Row) -> tuple[list[str], tuple[str, ...]]:
    line, titles = header
    columns = [_column(title) for title in titles]
    for column in _COLUMNS:
        if columns.count(column) > 1:
            raise source.error(line, f"the column {column} appears twice; keep one")
    if {"x", "y"} & set(columns) and {"lat", "lon"} & set(columns):
        raise source.error(line, "there are both x, y and lat, lon columns; keep one pair")
    unused = [column for column in columns if column and column not in _COLUMNS]
    absent = [column for column in _COLUMNS if column not in columns]
    for column in unused:
        if get_close_matches(column, absent, cutoff=0.8):
            raise source.error(line, str(unknown("column", column, absent)))
    return columns, (f"{source.path.name}: columns not used: {', '.join(unused)}",) if unused else ()


def _records(source: Source, columns: list[str], rows: Iterator[Row]) -> Iterator[tuple[int, Cells]]:
    for line, values in rows:
        if [_column(value) for value in values] == columns:
            continue  # the header again, as after joining two files
        if values[0].startswith("#") and not any(values[1:]):
            continue
        if any(values[len(columns) :]):
            advice = "quote any value that holds the separator, such as a decimal comma"
            raise source.error(line, f"found {len(values)} values under {len(columns)} columns; {advice}")
        yield line, {column: value for column, value in zip(columns, values, strict=False) if value}


def _type(source: Source, line: int, record: Cells) -> str:
    kind = unicodedata.normalize("NFKC", record.get("type", "")).lower()
    if kind and kind not in _TYPES:
        raise source.error(line, str(unknown("type", record["type"], _TYPES)))
    return kind


def _node(source: Source, line: int, record: Cells, notation: Notation, geographic: bool) -> Node:
    def number(column: str) -> float | None:
        if column not in record:
            return None
        if column in _TIMES and (time := cells.minutes(record[column])) is not None:
            return time
        return notation.number(source, line, record[column], column)

    if (drone := truth(record.get("drone", "yes"))) is None:
        raise source.error(line, f"drone is {record['drone']!r}; it must be yes or no")
    earliest, latest = number("earliest"), number("latest")
    window = (earliest or 0.0, math.inf if latest is None else latest)
    return Node(
        number("lon" if geographic else "x"),
        number("lat" if geographic else "y"),
        name=record.get("name", ""),
        demand=number("demand") or 0.0,
        service=number("service"),
        drone=drone,
        window=None if earliest is None and latest is None else window,
        site=_type(source, line, record) == "site",
    )
