"""TSPLIB and VRPLIB files. The truck keeps the file's own weights; drones are the user's to describe."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from harness.formats.keywords import Keywords
from harness.formats.text import Source, node_lines
from harness.model import Instance, Node, Rules
from harness.model.errors import unknown
from harness.model.geometry import Matrix, distances, round_half_up

_TYPES = ("TSP", "ATSP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", "TSPTW")
_WEIGHTS = ("EUC_2D", "MAN_2D", "CEIL_2D", "EXACT_2D", "ATT", "GEO", "EXPLICIT")
_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "SERVICE_TIME_SECTION": ("service",),
    "TIME_WINDOW_SECTION": ("earliest", "latest"),
}
_SECTIONS = (*_NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION")
_LIMITS = {"CAPACITY": "truck_capacity", "DISTANCE": "route_limit", "SERVICE_TIME": "truck_service"}
_TRIANGLES = {  # whether the rows are those of the upper triangle, and whether they hold the diagonal
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (True, False)),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (False, False)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (True, True)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (False, True)),
}


def recognises(source: Source) -> bool:
    return re.search(r"(?im)^[ \t]*DIMENSION[ \t]*[:=]?[ \t]*\S+[ \t]*$", source.text[:5000]) is not None


def read(source: Source) -> Instance:
    file = Keywords.of(source)
    kind, weights = _choice(file, "TYPE", _TYPES), _choice(file, "EDGE_WEIGHT_TYPE", _WEIGHTS)
    for section in file.sections:
        if section not in _SECTIONS:
            raise source.error(file.values[section][0], str(unknown("section", section, _SECTIONS)))
    file.require("EDGE_WEIGHT_SECTION" if weights == "EXPLICIT" else "NODE_COORD_SECTION")
    nodes, lines = _nodes(file)
    depot = _depot(file)
    order = [depot, *(index for index in range(file.size) if index != depot)]
    nodes, lines = [nodes[index] for index in order], [lines[index] for index in order]
    rules: dict[str, object] = {rule: file.number(key) for key, rule in _LIMITS.items() if key in file.values}
    if "VRP" in kind:
        rules |= {"objective": "cost", "trucks": file.text("VEHICLES", "unlimited")}
    with source.locating(node_lines(lines)):
        name = file.text("NAME") or source.path.stem
        if weights == "EXPLICIT":
            lengths = _explicit(file)[np.ix_(order, order)]
        else:
            lengths = _computed(weights, np.asarray(Instance(nodes).points))
        matrices = {"truck_distance": lengths, "drone_distance": lengths}
        if weights == "MAN_2D":
            del matrices["drone_distance"]
        return Instance(nodes, Rules().updated(rules), name=name, matrices=matrices, notes=source.notes)


def _choice(file: Keywords, key: str, valid: tuple[str, ...]) -> str:
    line, text = file.values.get(key, (0, ""))
    word = (text.upper().split() or valid)[0]
    if word not in valid:
        raise file.source.error(line, f"{key} is {text!r}; it must be one of {', '.join(valid)}")
    return word


def _nodes(file: Keywords) -> tuple[list[Node], list[int]]:
    nodes, lines = [Node()] * file.size, [0] * file.size
    for section, names in _NODE_SECTIONS.items():
        for index, (line, values) in enumerate(file.node_rows(section, names) if section in file.sections else ()):
            changes: dict[str, Any] = dict(zip(names, values, strict=True))
            nodes[index] = replace(nodes[index], **({"window": tuple(values)} if "latest" in names else changes))
            lines[index] = lines[index] or line
            _check(file.source, line, nodes[index], index)
    return nodes, lines


def _check(source: Source, line: int, node: Node, index: int) -> None:
    """A node is spread over several sections, so only now is it known which line a fault is on."""
    times = (node.service or 0, *(node.window or ()))
    if node.demand < 0 or min(times) < 0 or (node.window and node.window[1] < node.window[0]):
        raise source.error(line, f"node {index + 1} has a negative value, or a window that ends before it starts")


def _depot(file: Keywords) -> int:
    rows = file.sections.get("DEPOT_SECTION", [])
    ids = [(n, file.source.whole(n, word, "the depot")) for n, text in rows for word in text.split()]
    depots = [(line, node) for line, node in ids if node != -1]
    for count, (line, node) in enumerate(depots):
        if count or not 0 <= node <= file.size:
            raise file.source.error(line, f"found depot {node}; there must be one, from 1 to {file.size}")
    return max(depots[0][1] - 1, 0) if depots else 0


def _explicit(file: Keywords) -> Matrix:
    layout, size = _choice(file, "EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES)), file.size
    rows = []
    for line, text in file.sections["EDGE_WEIGHT_SECTION"]:
        rows.append(np.array([file.source.number(line, word, "a weight") for word in text.split()]))
        if rows[-1].min() < 0:
            raise file.source.error(line, f"a weight is {rows[-1].min():g}; it must be 0 or more")
    values = np.concatenate([np.empty(0), *rows])
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    wanted = size * size if layout == "FULL_MATRIX" else size * (size + (1 if diagonal else -1)) // 2
    if len(values) != wanted:
        message = f"found {len(values)} weights; {layout} with DIMENSION {size} has {wanted}"
        raise file.source.error(file.values["EDGE_WEIGHT_SECTION"][0], message)
    if layout == "FULL_MATRIX":
        return values.reshape(size, size)
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size, not diagonal) if upper else np.tril_indices(size, -(not diagonal))] = values
    return np.asarray(matrix + matrix.T)


def _computed(weights: str, points: Matrix) -> Matrix:
    """The weights as TSPLIB defines them, with its own rounding and its own value of pi."""
    if weights == "GEO":
        degrees = np.trunc(points)
        lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
        q1, q2, q3 = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat), np.cos(lat[:, None] + lat)
        angle = np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1))
        return np.asarray(np.floor(6378.388 * angle + 1))
    lengths = distances(points, manhattan=weights == "MAN_2D")
    if weights in ("CEIL_2D", "ATT"):
        return np.asarray(np.ceil(lengths / (np.sqrt(10) if weights == "ATT" else 1) - 1e-9) + 0.0)
    return lengths if weights == "EXACT_2D" else round_half_up(lengths, 0)
