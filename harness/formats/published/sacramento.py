"""Sacramento, Pisinger and Ropke's instances: miles, minutes, kilograms and euros."""

import re

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.source import Source, node_lines
from harness.model import Instance, Node, Rules
from harness.model.instance import check_size

_EUROS_A_MILE = 1.13 * 0.07 * 1.61
_RULES = Rules(
    objective="cost",
    trucks=None,
    truck_speed=35 / 60,
    drone_speed=50 / 60,
    truck_cost=_EUROS_A_MILE,
    drone_cost=_EUROS_A_MILE / 10,
    launch_time=1,
    recovery_time=1,
    truck_service=2,
    drone_service=1,
    endurance=30,
    endurance_includes_launch=True,
    hover="free-at-depot",
    drone_payload=5,
    truck_capacity=1300,
    route_limit=480,
)


def recognises(source: Source) -> bool:
    return re.match(r"\s*Customers[ \t]+\S+\s+Coordinate", source.text, re.IGNORECASE) is not None


def read(source: Source, reading: Reading) -> Instance:
    rows = source.lines()
    first, title = next(rows)
    count = source.whole(first, title.split()[1], "the customer count")
    next(rows, None)  # the column titles
    nodes = [Node(0.0, 0.0)]
    lines = [first]
    for line, text in rows:
        x, y, demand = source.numbers(line, text.split(), ("x", "y", "demand"))
        nodes.append(Node(x, y, demand=demand))
        lines.append(line)
        with source.locating():
            check_size(len(nodes))
    if count != len(nodes) - 1:
        raise source.error(first, f"the customer count is {count}, but {len(nodes) - 1} customers follow")
    with source.locating(node_lines(lines)):
        notes = instance_notes.implied("Sacramento's format, with its depot at (0, 0),", _RULES, reading)
        return Instance(nodes, _RULES, name=source.path.name.removesuffix(".txt"), notes=notes)
