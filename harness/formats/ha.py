"""Ha, Deville, Pham and Hà's instances. The files are in km and hours; instances are in minutes."""

import re

from harness.formats.keywords import Keywords
from harness.formats.text import Source, node_lines
from harness.model import Instance, Node, Rules


def recognises(source: Source) -> bool:
    return re.search(r"(?im)^[ \t]*RETRIEVE_TIME\b", source.text[:5000]) is not None


def read(source: Source) -> Instance:
    file = Keywords.of(source)
    rows = file.node_rows("NODE_COORD_SECTION", ("x", "y", "truck-only"))

    def minutes(key: str) -> float:
        return round(file.number(key) * 60, 3)  # the files write 20 minutes as 0.333333 hours

    with source.locating(node_lines([line for line, _ in rows])):
        rules = Rules(
            truck_metric="manhattan",
            truck_speed=file.number("TRUCK_SPEED") / 60,
            drone_speed=file.number("DRONE_SPEED") / 60,
            endurance=minutes("ENDURANCE"),
            launch_time=minutes("LAUNCH_TIME"),
            recovery_time=minutes("RETRIEVE_TIME"),
        )
        nodes = [Node(x, y, drone=not truck_only) for _, (x, y, truck_only) in rows]
        return Instance(nodes, rules, name=source.path.stem)
