"""Murray and Chu's instances: a folder of matrices (10 customers), or one file of coordinates (20)."""

import re
from dataclasses import replace
from pathlib import Path

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.cells import plain_rows
from harness.formats.text.source import Source, node_lines, read_source
from harness.model import InputError, Instance, Node, Rules
from harness.model.instance import check_size

_RULES = Rules(launch_time=1, recovery_time=1, depot_launch_free=True, endurance=20)
_MILES_A_MINUTE = 25 / 60


def recognises(source: Source) -> bool:
    return re.match(r'\s*(sep=.\s*)?"?0([.,]0+)?([eE][+-]?0+)?"?\s*[,;\t|]', source.text) is not None


def read_file(source: Source, reading: Reading) -> Instance:
    rules = replace(_RULES, truck_metric="manhattan", truck_speed=_MILES_A_MINUTE, drone_speed=_MILES_A_MINUTE)
    try:
        nodes, lines = _nodes(source)
    except InputError as error:
        advice = "Without a header it is read as a file of Murray and Chu's; a table needs a header, such as id,x,y"
        raise InputError(f"{error}. {advice}") from None
    notes = instance_notes.implied("Murray and Chu's format, in miles and minutes,", rules, reading)
    if len(nodes) > 1 and instance_notes.is_the_depot_again(nodes[-1], nodes[0]):
        nodes = nodes[:-1]
        notes = (f"{source.path.name}, line {lines[-1]} is the depot again, and no customer", *notes)
    with source.locating(node_lines(lines)):
        return Instance(nodes, rules, name=source.path.stem, notes=notes)


def read_folder(folder: Path, reading: Reading) -> Instance:
    places = read_source(folder / "nodes.csv")
    nodes, lines = _nodes(places)
    notes: tuple[str, ...] = ()
    if (folder / "Cprime.csv").exists():
        eligible = _eligible(read_source(folder / "Cprime.csv"), len(nodes) - 2)
    else:
        eligible = {index for index, node in enumerate(nodes) if node.drone}
        if not reading.of_a_set:
            notes = ("there is no Cprime.csv, so nodes.csv says whom a drone may serve",)
    matrices = {
        "truck_time": _times(read_source(folder / "tau.csv"), len(nodes)),
        "drone_time": _times(read_source(folder / "tauprime.csv"), len(nodes)),
    }
    nodes = [replace(node, drone=index in eligible) for index, node in enumerate(nodes[:-1])]
    with places.locating(node_lines(lines)):
        notes += instance_notes.implied("Murray and Chu's format", _RULES, reading)
        return Instance(nodes, _RULES, name=folder.resolve().name, matrices=matrices, notes=notes)


def _eligible(listing: Source, customers: int) -> set[int]:
    eligible = {0}
    for line, cells in plain_rows(listing):
        for cell in cells:
            customer = listing.whole(line, cell, "a customer")
            if not 0 < customer <= customers:
                raise listing.error(line, f"there is no customer {customer}; they are 1 to {customers}")
            eligible.add(customer)
    return eligible


def _nodes(source: Source) -> tuple[list[Node], list[int]]:
    nodes: list[Node] = []
    lines = []
    for line, cells in plain_rows(source):
        number, x, y, heavy = source.numbers(line, cells, ("id", "x", "y", "too heavy"))
        if number != len(nodes):
            raise source.error(line, f"the id is {number:g}; the next in order is {len(nodes)}")
        if nodes and heavy not in (0, 1):
            raise source.error(line, f"too heavy is {heavy:g}; it must be 0 or 1")
        nodes.append(Node(x, y, drone=not nodes or not heavy))  # the depot's last value is a speed
        lines.append(line)
        with source.locating():
            check_size(len(nodes))
    return nodes, lines


def _times(source: Source, size: int) -> list[list[float]]:
    """The last row and column are the end depot: times to it become times to node 0."""
    rows = []
    for line, cells in plain_rows(source):
        if len(cells) != size:
            raise source.error(line, f"found {len(cells)} times; nodes.csv has {size} nodes")
        row = [source.number(line, cell, "a time") for cell in cells]
        if min(row) < 0:
            raise source.error(line, f"a time is {min(row):g}; it must be 0 or more")
        rows.append([row[-1], *row[1:-1]])
    if len(rows) != size:
        raise source.error(len(rows), f"found {len(rows)} rows; nodes.csv has {size} nodes")
    return rows[:-1]
