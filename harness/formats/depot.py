"""Which row of a table is the depot, and which rows only repeat it."""

import re

from harness.formats import columns
from harness.formats.text import Source
from harness.model import Node
from harness.model.errors import unknown
from harness.model.rules import truth

Record = tuple[int, dict[str, str]]

_DEPOT = re.compile(
    r"(start|end|source|sink|origin)?(d[eé]p[oô]t|warehouse)\d*(start|end)?|仓库|配送中心|倉庫|デポ|창고|склад|депо"
)
_TYPES = {"customer": "customer", "client": "customer", "客户": "customer", "site": "site", "": ""}
_SWITCHES = ("depot", "isdepot")


def is_called_depot(text: str) -> bool:
    return _DEPOT.fullmatch(columns.bare(text)) is not None


def types(source: Source, records: list[Record]) -> tuple[list[str], list[str]]:
    """Each row's type, or "" where the table is silent; and notes."""
    given = [record.get("type", "") for _, record in records]
    if set(given) == {"0", "1"} and given.count("0") <= 2 <= given.count("1"):
        note = f"{source.path.name}: the type 0 is taken for the depot, and 1 for a customer"
        return ["depot" if each == "0" else "customer" for each in given], [note]
    found = []
    for (line, record), text in zip(records, given, strict=True):
        if is_called_depot(text) or any(truth(record.get(column)) for column in _SWITCHES):
            found.append("depot")
        elif columns.bare(text) in _TYPES:
            found.append(_TYPES[columns.bare(text)])
        else:
            raise source.error(line, str(unknown("type", text, ("depot", "customer", "site"))))
    return found, []


def uses(column: str) -> bool:
    return column in _SWITCHES


def arranged(source: Source, records: list[Record], kinds: list[str], nodes: list[Node]) -> tuple[list[int], list[str]]:
    """The rows that are nodes, the depot first; and notes."""
    if not records:
        return [], []
    if kinds[0] and "depot" not in kinds:
        raise source.error(records[0][0], "no row has the type depot; give it to one")
    depot = kinds.index("depot") if "depot" in kinds else 0
    order, notes = [depot], []
    for index, (line, record) in enumerate(records):
        if index == depot:
            continue
        where = f"{source.path.name}, line {line}"
        named, marked = (_says_depot(record, of_name=each) for each in (True, False))
        ends_a_tour = index == len(records) - 1 and not repeats(nodes[index - 1], nodes[depot])
        closes = ends_a_tour and not kinds[index] and (named or _is_unnamed(record, records[depot][1]))
        if (kinds[index] == "depot" or marked or closes) and repeats(nodes[index], nodes[depot]):
            notes.append(f"{where} is the depot again, and no customer")
            continue
        if kinds[index] == "depot":
            raise source.error(line, "this is a second depot; an instance has one")
        if "depot" not in kinds and marked:
            raise source.error(
                line, "this row is marked as a depot in a column that is not read; call that column type"
            )
        if "depot" not in kinds and named:
            notes.append(
                f"{where} is called {record['name']}, but the depot is the first row; a column type says otherwise"
            )
        order.append(index)
    return order, notes


def repeats(node: Node, depot: Node) -> bool:
    """Whether a node is at the depot's place and asks for nothing of its own."""
    same_place = node.x is not None and (node.x, node.y) == (depot.x, depot.y)
    return (
        same_place
        and not node.demand
        and node.service in (None, 0, depot.service)
        and node.window in (None, depot.window)
    )


def _says_depot(record: dict[str, str], *, of_name: bool) -> bool:
    unread = (text for column, text in record.items() if column not in columns.KNOWN)
    return any(map(is_called_depot, [record.get("name", "")] if of_name else unread))


def _is_unnamed(record: dict[str, str], depot: dict[str, str]) -> bool:
    return record.get("name") in (None, depot.get("name"))
