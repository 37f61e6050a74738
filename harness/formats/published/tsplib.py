"""TSPLIB and VRPLIB files. The truck keeps the file's own weights; drones are the user's to describe."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from harness.formats import instance_notes
from harness.formats.published import weights
from harness.formats.reading import Reading
from harness.formats.text.keywords import Keywords
from harness.formats.text.source import Source, node_lines
from harness.model import Instance, Node, Rules
from harness.model.geometry import Matrix

_TYPES = ("TSP", "ATSP", "VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "TSPTW")
_WEIGHTS = (*weights.ROUNDING_OF, "EXPLICIT")
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
}
_SECTIONS = (*_NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION")
_ROUTE_LIMITS = ("DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE")
_AMOUNTS = {"CAPACITY": "truck_capacity", "SERVICE_TIME": "truck_service"}
_FLEET = ("VEHICLES", "SALESMEN")
_DESCRIPTIVE = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
_REMARKS = ("AUTHOR", "AUTHORS", "SOURCE", "DATE", "BEST_KNOWN", "OPTIMAL", "OPTIMUM", "OPTIMAL_VALUE")
_SPECIFICATION = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "SCALE")
_KEYWORDS = (*_SPECIFICATION, *_SECTIONS, *_ROUTE_LIMITS, *_AMOUNTS, *_FLEET, *_DESCRIPTIVE, *_REMARKS)
_TRIANGLES = {  # whether the rows are those of the upper triangle, and whether they hold the diagonal
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (True, False)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (False, False)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (True, True)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (False, True)),
}


def recognises(source: Source) -> bool:
    signs = r"(?im)^[ \t]*(DIMENSION[ \t]*[:=]?[ \t]*\S+|NODE_COORD_SECTION)[ \t]*$"
    return re.search(signs, source.text[:5000]) is not None


def read(source: Source, reading: Reading) -> Instance:
    file = Keywords.of(source)
    file.require("DIMENSION")
    kind = _kind(file)
    measure = _measure(file, reading)
    file.refuse_unknown(_KEYWORDS)
    file.require("EDGE_WEIGHT_SECTION" if measure == "EXPLICIT" else "NODE_COORD_SECTION")
    ids = file.ids(_NODE_SECTIONS)
    counts_up = ids[0] <= 1 and ids[-1] == ids[0] + file.size - 1
    if measure == "EXPLICIT" and not counts_up:  # the rows of a matrix have no ids
        ids = list(range(min(ids[0], 1), min(ids[0], 1) + file.size))
    nodes, lines = _nodes(file, ids)
    depot = _depot(file, ids)
    order = [depot, *(index for index in range(file.size) if index != depot)]
    nodes = [nodes[index] for index in order]
    lines = [lines[index] for index in order]
    name = file.text("NAME") or source.path.stem
    notes = list(_assumed(file, kind, measure, reading))
    if not counts_up:
        notes.append(f"{source.path.name}: the nodes' numbers have gaps, and are taken as their names")
    with source.locating(node_lines(lines)):
        if measure == "EXPLICIT":
            given = _explicit(file)
            notes += instance_notes.empty_half(f"{source.path.name}: EDGE_WEIGHT_SECTION", given)
            matrices = dict.fromkeys(("truck_distance", "drone_distance"), given[np.ix_(order, order)])
        else:
            points = np.asarray(Instance(nodes).points)
            matrices = weights.matrices(measure, points, reading, _scale(file))
            notes += weights.remarks(name, points, matrices["truck_distance"])
            notes += weights.doubts_about_degrees(name, points) if measure == "GEO" else ()
        return Instance(nodes, _rules(file, kind, nodes), name=name, matrices=matrices, notes=tuple(notes))


def _kind(file: Keywords) -> str:
    of_a_fleet = [key for key in (*_FLEET, "CAPACITY", "DEMAND_SECTION") if key in file.values]
    if of_a_fleet and not file.text("TYPE"):
        advice = "add TYPE : CVRP for a fleet at least cost, or TYPE : TSP for one truck"
        raise file.source.error(None, f"TYPE is missing, and there is {of_a_fleet[0]}; {advice}")
    return _choice(file, "TYPE", _TYPES)


def _measure(file: Keywords, reading: Reading) -> str:
    has_matrix, has_points = (key in file.sections for key in ("EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION"))
    if not file.text("EDGE_WEIGHT_TYPE"):
        if has_matrix and not has_points:
            return "EXPLICIT"
        if has_matrix or not weights.asked_rounding(reading):
            choices = "EXPLICIT for its matrix" if has_matrix else "EXACT_2D for unrounded distances"
            raise file.source.error(None, f"EDGE_WEIGHT_TYPE is missing; it is {choices}, or EUC_2D for rounded ones")
    measure = _choice(file, "EDGE_WEIGHT_TYPE", _WEIGHTS)
    if has_matrix and measure != "EXPLICIT":
        message = f"there is a matrix, but EDGE_WEIGHT_TYPE is {measure}; make that EXPLICIT, or delete the matrix"
        raise file.source.error(file.values["EDGE_WEIGHT_SECTION"][0], message)
    return measure


def _choice(file: Keywords, key: str, valid: tuple[str, ...]) -> str:
    line, text = file.values.get(key, (0, ""))
    word = (text.upper().split() or valid)[0]
    if word not in valid:
        raise file.source.error(
            line, f"{key} is {text!r}, which is not supported; it must be one of {', '.join(valid)}"
        )
    return word


def _scale(file: Keywords) -> float:
    scale = file.number("SCALE") if "SCALE" in file.values else 1.0
    if not 1 <= scale <= 1e9:
        raise file.source.error(file.values["SCALE"][0], f"SCALE is {scale:g}; it must be from 1 to 10⁹")
    return scale


def _rules(file: Keywords, kind: str, nodes: list[Node]) -> Rules:
    rules: dict[str, object] = {rule: file.number(key) for key, rule in _AMOUNTS.items() if key in file.values}
    has_windows = any(node.window for node in nodes)
    has_service = bool(rules.get("truck_service")) or any(node.service for node in nodes)
    unlike = {}  # why one of the file's limits would not be our route_limit
    if has_windows:
        unlike["VEHICLES_MAX_DURATION"] = "windows: our route_limit counts from the depot's opening"
    if has_windows or has_service:
        unlike["VEHICLES_MAX_DISTANCE"] = "service times or windows: our route_limit is a time"
    limits = [key for key in _ROUTE_LIMITS if key in file.values]
    if limits:
        rules["route_limit"] = min(map(file.number, limits))
    for key in filter(unlike.get, limits):
        raise file.source.error(file.values[key][0], f"{key} is not supported with {unlike[key]}")
    fleet = next((key for key in _FLEET if key in file.values), "VEHICLES")
    if "VRP" in kind:
        rules |= {"objective": "cost", "trucks": file.text(fleet, "unlimited")}
    elif fleet in file.values and file.number(fleet) != 1:
        raise file.source.error(file.values[fleet][0], f"{fleet} is {file.text(fleet)}, but a {kind} has one truck")
    return Rules().updated(rules)


def _assumed(file: Keywords, kind: str, measure: str, reading: Reading) -> Iterator[str]:
    name = file.source.path.name
    asked = weights.asked_rounding(reading)
    if not file.text("TYPE"):
        yield f"{name}: TYPE is missing, and is taken to be TSP"
    unused = [key for key in _REMARKS if key in file.values]
    if unused:
        yield f"{name}: keywords not used: {', '.join(unused)}"
    if ("CAPACITY" in file.values) != ("DEMAND_SECTION" in file.values):
        yield f"{name}: it lacks either CAPACITY or DEMAND_SECTION, so no load is limited"
    if "TW" in kind and "TIME_WINDOW_SECTION" not in file.values:
        yield f"{name}: TYPE is {kind}, but there is no TIME_WINDOW_SECTION"
    if {"SERVICE_TIME", "SERVICE_TIME_SECTION"} <= file.values.keys():
        yield f"{name}: SERVICE_TIME is not used, as there is a SERVICE_TIME_SECTION"
    for key in filter(file.values.__contains__, ("DISTANCE", "VEHICLES_MAX_DISTANCE")):
        yield f"{key} is read as route_limit: the time that a route takes, with its service and its waits for drones"
    if measure == "EXPLICIT" and (asked or "SCALE" in file.values):
        yield "an EDGE_WEIGHT_SECTION is read as it stands, and neither rounded nor scaled"
    if measure == "EUC_2D" and not asked and re.fullmatch(r"\d+\.\d+", file.text("COMMENT")):
        yield "EUC_2D rounds distances, but the cost in COMMENT has decimals; for such sets, give --rounding none"


def _nodes(file: Keywords, ids: list[int]) -> tuple[list[Node], list[int]]:
    """Each is named by its number in the file, which a tour refers to."""
    nodes = [Node(name=str(number)) for number in ids]
    lines = [0] * file.size
    for section, names in _NODE_SECTIONS.items():
        rows = file.node_rows(section, names, ids) if section in file.sections else []
        for index, (line, values) in enumerate(rows):
            changes: dict[str, Any] = dict(zip(names, values, strict=True))
            nodes[index] = replace(nodes[index], **({"window": tuple(values)} if "latest" in names else changes))
            lines[index] = lines[index] or line
            _check(file.source, line, nodes[index])
    return nodes, lines


def _check(source: Source, line: int, node: Node) -> None:
    """A node is spread over several sections, so only now is it known which line a fault is on."""
    times = (node.service or 0, *(node.window or ()))
    if node.demand < 0 or min(times) < 0 or (node.window and node.window[1] < node.window[0]):
        raise source.error(line, f"node {node.name} has a negative value, or a window that ends before it starts")


def _depot(file: Keywords, ids: list[int]) -> int:
    rows = file.sections.get("DEPOT_SECTION", [])
    listed = [(n, file.source.whole(n, word, "the depot")) for n, text in rows for word in text.split()]
    depots = [(line, node) for line, node in listed if node != -1]
    depot = 0
    for count, (line, node) in enumerate(depots):
        if count:
            raise file.source.error(line, f"found a second depot, {node}; several depots are not supported")
        if node in ids:
            depot = ids.index(node)
        elif node != 0:  # which can only be the first node
            raise file.source.error(line, f"the depot is {node}; nodes are {ids[0]} to {ids[-1]}")
    return depot


def _explicit(file: Keywords) -> Matrix:
    """Whatever stands on the diagonal is only a filler."""
    layout = _choice(file, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
    size = file.size
    section = file.sections["EDGE_WEIGHT_SECTION"]
    rows = [np.array([file.source.number(line, word, "a weight") for word in text.split()]) for line, text in section]
    values = np.concatenate([np.empty(0), *rows])
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    wanted = size * size if layout == "FULL_MATRIX" else size * (size + (1 if diagonal else -1)) // 2
    if len(values) != wanted:
        message = f"found {len(values)} weights; {layout} with DIMENSION {size} has {wanted}"
        raise file.source.error(file.values["EDGE_WEIGHT_SECTION"][0], message)
    if layout == "FULL_MATRIX":
        values[:: size + 1] = 0
        matrix = values.reshape(size, size)
    else:
        cells = np.triu_indices(size, not diagonal) if upper else np.tril_indices(size, -(not diagonal))
        values[cells[0] == cells[1]] = 0
        matrix = np.zeros((size, size))
        matrix[cells] = values
        matrix += matrix.T
    negative = np.flatnonzero(values < 0)
    if len(negative):
        index = negative[0]
        row = int(np.searchsorted(np.cumsum([len(each) for each in rows]), index, side="right"))
        raise file.source.error(section[row][0], f"a weight is {values[index]:g}; it must be 0 or more")
    return matrix
