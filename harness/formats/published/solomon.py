"""Solomon's text format for routing with time windows, which Gehring and Homberger's instances share."""

import re
from itertools import islice

import numpy as np

from harness.formats import instance_notes
from harness.formats.published import weights
from harness.formats.reading import Reading
from harness.formats.text.source import Source, is_number, node_lines
from harness.model import Instance, Node, Rules
from harness.model.instance import check_size

_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")
_END_MARK = 999  # with nothing but zeros, this number closes the TSPTW files of Dumas et al.
_FLEET = re.compile(r"\bNUMBER\b.*\bCAPACITY\b|VEHICLE NUMBER", re.IGNORECASE)
_TITLES = re.compile(r"CUST\w*\.? ?NO\.?\s+XCOORD\.?\s+YCOORD\.?\s+DEMAND\s+READY.*DUE.*SERVICE.*", re.IGNORECASE)
_HEADINGS = re.compile(r"(VEHICLES?|CUSTOMERS?|NUMBER|CAPACITY|[\s:])*", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Its titles between tabs, with no fleet above them, are a table's."""
    titles = _TITLES.search(source.text[:3000])
    return bool(titles and (_FLEET.search(source.text[:3000]) or "\t" not in titles[0]))


def read(source: Source, reading: Reading) -> Instance:
    rows = source.lines()
    name = ""
    fleet = []
    for line, text in rows:
        if _TITLES.search(text):
            break
        words = text.replace(":", " ").split()
        if _HEADINGS.fullmatch(" ".join(word for word in words if not is_number(word))):
            fleet += [source.number(line, word, "the fleet") for word in words if is_number(word)]
        elif name or fleet:
            raise source.error(line, f"found {text[:40]!r}; expected the vehicles' NUMBER and CAPACITY")
        else:
            name = text
    if fleet and (len(fleet) != 2 or not _FLEET.search(source.text[:3000])):
        raise source.error(None, "above the customers there must be two numbers, under NUMBER and CAPACITY")
    nodes: list[Node] = []
    lines = []
    notes: tuple[str, ...] = ()
    for line, text in rows:
        number, x, y, demand, ready, due, service = source.numbers(line, text.split(), _COLUMNS)
        if number == _END_MARK and not any((x, y, demand, ready, due, service)):
            for after, text in islice(rows, 1):
                raise source.error(after, f"found {text[:40]!r} after the end mark {_END_MARK}, where nothing is read")
            notes = (f"{source.path.name}, line {line} is an end mark, and no customer",)
            break
        if number != (wanted := int(nodes[-1].name) + 1 if nodes else int(number > 0)):
            raise source.error(line, f"the number is {number:g}; the next in order is {wanted}")
        nodes.append(Node(x, y, name=str(wanted), demand=demand, service=service, window=(ready, due)))
        lines.append(line)
        with source.locating():
            check_size(len(nodes))
    with source.locating(node_lines(lines)):
        trucks, capacity = fleet or (None, None)
        rules = Rules().updated({"objective": "cost", "trucks": trucks, "truck_capacity": capacity})
        matrices = weights.matrices("EXACT_2D", np.asarray(Instance(nodes).points), reading)
        notes += instance_notes.implied(
            "Solomon's format", rules, reading, ("trucks", "truck_capacity") if fleet else ()
        )
        if not weights.asked_rounding(reading):
            notes += ("Solomon's distances are left unrounded; most proven optima are for --rounding dimacs",)
        return Instance(nodes, rules, name=name or source.path.stem, matrices=matrices, notes=notes)
