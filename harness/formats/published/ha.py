"""Ha, Deville, Pham and Hà's instances. The files are in km and hours; instances are in minutes."""

import re

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.keywords import Keywords
from harness.formats.text.source import Source, node_lines
from harness.model import Instance, Node, Rules

_READ = ("TRUCK_SPEED", "DRONE_SPEED", "ENDURANCE", "LAUNCH_TIME", "RETRIEVE_TIME", "DIMENSION", "NODE_COORD_SECTION")
_OF_COSTS = ("TRUCK_COST", "DRONE_COST", "WAITING_TIME")
_DESCRIPTIVE = ("NAME", "COMMENT", "TYPE", "CUSTOMER_SIZE", "AREA_SIZE", "DEPOT_LOCATION")
_UNUSED = (*_OF_COSTS, *_DESCRIPTIVE, "EDGE_WEIGHT_TYPE", "NODE_COORD_TYPE")


def recognises(source: Source) -> bool:
    return re.search(r"(?im)^[ \t]*RETRIEVE_TIME\b", source.text[:5000]) is not None


def read(source: Source, reading: Reading) -> Instance:
    file = Keywords.of(source)
    file.refuse_unknown((*_READ, *_UNUSED))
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
        notes = instance_notes.implied("Ha's format, read in minutes,", Rules(truck_metric="manhattan"), reading)
        unused = [key for key in _OF_COSTS if key in file.values]
        if unused and not reading.of_a_set:
            notes += (f"keywords not used, as the objective is makespan: {', '.join(unused)}",)
        return Instance(nodes, rules, name=source.path.stem, notes=notes)
