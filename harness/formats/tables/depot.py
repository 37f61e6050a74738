"""Which row of a table is the depot, and which rows only repeat it."""

import re
from collections.abc import Iterator

from harness.formats import column_titles
from harness.formats.instance_notes import is_the_depot_again
from harness.formats.text import cells
from harness.formats.text.source import Source, is_number
from harness.formats.text.workbook import Unreadable
from harness.model import Node
from harness.model.errors import unknown

Record = tuple[int, dict[str, str]]

_DEPOT = re.compile(
    r"(start|end|source|sink|origin)?(d[eé]p[oô]t|warehouse)\d*(start|end)?|仓库|配送中心|倉庫|デポ|창고|склад|депо"
)
_TYPES = {"customer": "customer", "client": "customer", "客户": "customer", "site": "site", "c": "customer", "": ""}
_TYPES |= dict.fromkeys(("origin", "source", "start", "sink", "end", "hub", "base", "d"), "depot")
_SWITCHES = ("depot", "isdepot")


def is_called_depot(text: str) -> bool:
    return _DEPOT.fullmatch(column_titles.bare(text)) is not None


def types(source: Source, records: list[Record]) -> tuple[list[str], list[str]]:
    """Each row's type, or "" where the table is silent; and notes."""
    given = [record.get("type", "") for _, record in records]
    codes = [cells.flag(text) if is_number(text) else None for text in given]
    if set(codes) == {False, True} and codes.count(False) <= 2 <= codes.count(True):
        note = f"{source.path.name}: the type 0 is taken for the depot, and 1 for a customer"
        return ["customer" if each else "depot" for each in codes], [note]
    found = []
    for (line, record), text in zip(records, given, strict=True):
        switch = _switch(source, line, record)
        if is_called_depot(text) or switch:
            found.append("depot")
        elif column_titles.bare(text) not in _TYPES:
            fault = unknown("type", text, ("depot", "customer", "site"))
            raise source.error(line, f"{fault}. To have the column only shown, give --column type=note")
        else:
            found.append(_TYPES[column_titles.bare(text)])
    if records and "depot" not in found and _switch(source, *records[0]) is False:
        first_line, _ = records[0]
        raise source.error(first_line, "this row is marked as no depot, and no other is marked as one")
    return found, []


def _switch(source: Source, line: int, record: dict[str, str]) -> bool | None:
    """What a column such as is_depot says of a row. None if it is silent."""
    for column in filter(record.__contains__, _SWITCHES):
        text = record[column]
        switch = True if text.lower() == "x" or is_called_depot(text) else cells.flag(text)
        if switch is None:
            advice = "it must be yes, no or empty. If the column means something else, rename it"
            raise source.error(line, f"{column} is {text[:40]!r}; {advice}")
        return switch
    return None


def is_a_note(column: str) -> bool:
    """Whether the user has said that it is only to be shown."""
    return column.startswith(f"{column_titles.NOTE} ")


def uses(column: str) -> bool:
    return column in _SWITCHES


def arranged(source: Source, records: list[Record], kinds: list[str], nodes: list[Node]) -> tuple[list[int], list[str]]:
    """The rows that are nodes, the depot first; and notes."""
    if not records:
        return [], []
    if kinds[0] and "depot" not in kinds:
        first_line, _ = records[0]
        raise source.error(first_line, "no row has the type depot; give it to one")
    depot = kinds.index("depot") if "depot" in kinds else 0
    order = [depot]
    notes = []
    for index, (line, record) in enumerate(records):
        if index == depot:
            continue
        where = f"{source.path.name}, line {line}"
        named, marked = (_says_depot(record, of_name=each) for each in (True, False))
        ends_a_tour = index == len(records) - 1 and not is_the_depot_again(nodes[index - 1], nodes[depot])
        closes = ends_a_tour and not kinds[index] and (named or _is_unnamed(record, records[depot][1]))
        if (kinds[index] == "depot" or marked or closes) and is_the_depot_again(nodes[index], nodes[depot]):
            notes.append(f"{where} is the depot again, and no customer")
            continue
        if kinds[index] == "depot":
            raise source.error(line, "this is a second depot; an instance has one")
        if "depot" not in kinds and marked:
            raise source.error(
                line, "this row is marked as a depot in a column that is not read; call that column type"
            )
        if "depot" not in kinds and named:
            advice = "move the depot to the first row, or mark it in a column type"
            raise source.error(line, f"this row is called {record['name']}, but the first row is the depot; {advice}")
        order.append(index)
    return order, notes


def repeated_ids(source: Source, records: list[Record]) -> Iterator[str]:
    """Two parcels for one customer are two rows. So are two opening times, but then it is to be served only once."""
    lines: dict[tuple[str, ...], list[int]] = {}
    for line, record in records:
        place = [record.get(column, "") for column in ("name", "x", "y", "lat", "lon")]
        if ("id" in record or "name" in record) and not isinstance(record.get("id"), Unreadable):
            lines.setdefault((record["id"],) if "id" in record else tuple(place), []).append(line)
    repeated = [(key[0], own) for key, own in lines.items() if len(own) > 1]
    windows = {line: (record.get("earliest"), record.get("latest")) for line, record in records}
    for label, own in repeated:
        if len({windows[line] for line in own}) > 1:
            advice = "a customer has one window. Keep one row, or if each is to be served, give them different names"
            raise source.error(own[1], f"{label!r} is also on line {own[0]}, with another window; {advice}")
    if repeated:
        label, (first, second, *_) = repeated[0]
        more = f", and so are {len(repeated) - 1} more" if len(repeated) > 1 else ""
        found = f"{source.path.name}: {label!r} is on lines {first} and {second}{more}"
        yield f"{found}; each row is a customer of its own, and is served"


def _says_depot(record: dict[str, str], *, of_name: bool) -> bool:
    unread = (text for column, text in record.items() if column not in column_titles.KNOWN and not is_a_note(column))
    return any(map(is_called_depot, [record.get("name", "")] if of_name else unread))


def _is_unnamed(record: dict[str, str], depot: dict[str, str]) -> bool:
    return record.get("name") in (None, depot.get("name"))
