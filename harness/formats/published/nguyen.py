"""The text files of the PDSTSP and of its fleet form: lines of `KEY,value`, and then `id x y last` for each node.

In a file with a drone's capacity, `last` is the parcel's weight. In the others it is 1 where only the truck may serve.
"""

import re

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.source import Source, node_lines
from harness.model import InputError, Instance, Node, Rules
from harness.model.errors import unknown
from harness.model.instance import check_size

_OF_EVERY_FILE = {"NUM DRONES": "depot_drones", "TRUCK SPEED": "truck_speed", "DRONE SPEED": "drone_speed"}
_OF_A_FLEET = {
    "NUM TRUCKS": "trucks",
    "TRUCK CAP": "truck_capacity",
    "DRONE CAP": "drone_payload",
    "DRONE ENDURANCE": "endurance",
    "DRONE TIME LIMIT": "depot_drone_limit",
    "TRUCK TIME LIMIT": "route_limit",
    "TRUCK UNIT COST": "truck_cost",
    "DRONE UNIT COST": "drone_cost",
}
_RULE_OF = _OF_EVERY_FILE | _OF_A_FLEET
_SETTING = re.compile(r'"?([A-Za-z][A-Za-z ]*?)"?\s*[,;\t]\s*"?([^\s"]*?)"?[\s,;]*')


def recognises(source: Source) -> bool:
    return re.search(r'(?im)^[ \t]*"?NUM DRONES"?[ \t]*[,;\t]', source.text[:2000]) is not None


def read(source: Source, reading: Reading) -> Instance:
    settings: dict[str, tuple[int, str]] = {}  # by key, its line and its value
    rows = []
    for line, text in source.lines():
        setting = _SETTING.fullmatch(text.strip())
        if setting:
            key = " ".join(setting[1].upper().split())
            if key not in _RULE_OF:
                raise source.error(line, str(unknown("key", key, _RULE_OF)))
            if key in settings:
                raise source.error(line, f"{key} appears twice; keep one")
            settings[key] = line, setting[2]
        else:
            rows.append((line, text))
    is_a_fleet = bool(settings.keys() & _OF_A_FLEET)
    missing = [key for key in (_RULE_OF if is_a_fleet else _OF_EVERY_FILE) if key not in settings]
    if missing:
        raise source.error(None, f"the header lacks {', '.join(missing)}")
    implied = Rules(drones=0, truck_metric="manhattan", objective="cost" if is_a_fleet else "makespan")
    rules = implied
    for key, (line, value) in settings.items():
        try:
            rules = rules.updated({_RULE_OF[key]: value})
        except InputError as error:
            raise source.error(line, f"{key}: {error}") from None
    nodes = _nodes(source, rows, is_a_fleet)
    with source.locating(node_lines([line for line, _ in rows])):
        notes = instance_notes.implied("This format, for drones that fly from the depot,", implied, reading)
        return Instance(nodes, rules, name=source.path.name.removesuffix(".txt"), notes=notes)


def _nodes(source: Source, rows: list[tuple[int, str]], has_weights: bool) -> list[Node]:
    with source.locating():
        check_size(len(rows))
    nodes: list[Node] = []
    for line, text in rows:
        number, x, y, last = source.numbers(
            line, text.split(), ("id", "x", "y", "weight" if has_weights else "truck only")
        )
        if number != len(nodes):
            raise source.error(line, f"the id is {number:g}; the next in order is {len(nodes)}")
        if not has_weights and last not in (0, 1):
            raise source.error(line, f"truck only is {last:g}; it must be 0 or 1")
        nodes.append(Node(x, y, demand=last) if has_weights else Node(x, y, drone=not nodes or not last))
    return nodes
