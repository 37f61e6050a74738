"""The text format of Agatz, Bouman and Schmidt's instances, and of Poikonen's, which lack the speeds."""

import re
from collections.abc import Iterator
from itertools import islice

from harness.formats import instance_notes
from harness.formats.reading import Reading
from harness.formats.text.cells import Row
from harness.formats.text.source import Source, is_number, node_lines
from harness.model import Instance, Node, Plan, Route, Rules, Sortie
from harness.model.instance import check_size
from harness.model.problems import problem_rules

POI_RULES = Rules(drone_speed=1 / 0.7, decimals=1)


def recognises(source: Source) -> bool:
    """Past its comments, it starts with a limit or with one number on a line."""
    _, first = next(_rows(Source(source.path, source.text[:100_000])), (0, [""]))
    return first[0].upper() in ("#MAXFLY", "#NOVISIT") or (len(first) == 1 and is_number(first[0]))


def is_solution(source: Source) -> bool:
    """A count, and then operations: four whole numbers, the last of which says how many more follow."""
    rows = [words for _, words in islice(_rows(Source(source.path, source.text[:100_000])), 6)]
    whole = all(re.fullmatch(r"-?[0-9]{1,9}", word) for words in rows for word in words)
    return whole and len(rows) > 1 and len(rows[0]) == 1 and all(each[3:4] == [str(len(each) - 4)] for each in rows[1:])


def read(source: Source, reading: Reading) -> Instance:
    header: list[Row] = []
    limits: list[Row] = []
    rows: list[Row] = []
    with source.locating(lambda _: header[-1][0] if header else None):
        for line, words in _rows(source):
            if words[0].startswith("#"):
                limits.append((line, words))
            elif len(words) == 1 and not rows and len(header) < 3:
                header.append((line, words))
            else:
                rows.append((line, words))
                check_size(len(rows))
    if len(header) not in (1, 3):
        raise source.error(None, "it must start with the node count, or with two time factors and the count")
    count_line, [count] = header[-1]
    if source.whole(count_line, count, "the node count") != len(rows):
        raise source.error(count_line, f"the node count is {count}, but {len(rows)} nodes follow")
    lines = [line for line, _ in rows]
    if len(rows) > 1 and all(len(words) > 2 and is_number(words[2]) for _, words in rows):
        raise source.error(lines[0], "every node has three numbers or more; expected x, y and perhaps a name")
    endurance, truck_only = _limits(source, limits, len(rows))
    nodes = [
        Node(*source.numbers(line, words[:2], "xy"), name=" ".join(words[2:]), drone=index not in truck_only)
        for index, (line, words) in enumerate(rows)
    ]
    with source.locating(node_lines(lines)):
        rules = POI_RULES if len(header) == 1 else _tspd_rules(source, header[:2])
        if endurance is not None:
            rules = rules.updated({"endurance": endurance, "hover": "free"})
        if len(header) == 1:
            notes = instance_notes.implied("Poikonen's format", rules, reading, ("endurance",))
        else:
            notes = instance_notes.implied(
                "Agatz's format", rules, reading, ("truck_speed", "drone_speed", "endurance")
            )
        return Instance(nodes, rules, name=source.path.stem, notes=notes)


def read_solution(source: Source) -> Plan:
    """A list of operations: start, end, the drone's customer if any, and the truck's stops between."""
    rows = [(line, [source.whole(line, word, "a node") for word in words]) for line, words in _rows(source)]
    first_line, count = rows[0] if rows else (None, [])
    if count != [len(rows) - 1]:
        message = f"it must start with the number of operations; {max(len(rows) - 1, 0)} follow"
        raise source.error(first_line, message)
    stops = [0]
    sorties = []
    for line, values in rows[1:]:
        if len(values) < 4 or values[3] != len(values) - 4:
            raise source.error(line, "an operation is: start, end, drone customer, a count, that many stops")
        start, end, customer, _, *between = values
        if start != stops[-1]:
            raise source.error(line, f"the operation starts at {start}, but the truck is at {stops[-1]}")
        launch = len(stops) - 1
        if between or end != start:
            stops += [*between, end]
        if customer > 0:
            sorties.append(Sortie(0, launch, (customer,), len(stops) - 1))
    return Plan((Route(tuple(stops) if len(stops) > 1 else (0, 0), tuple(sorties)),))


def _rows(source: Source) -> Iterator[Row]:
    bare = re.sub(r"(?s)/\*.*?(\*/|\Z)", lambda comment: " " + "\n" * comment[0].count("\n"), source.text)
    return ((number, line.split()) for number, line in Source(source.path, bare).lines())


def _tspd_rules(source: Source, header: list[Row]) -> Rules:
    speeds = {}
    for name, (line, [word]) in zip(("truck", "drone"), header, strict=True):
        factor = source.number(line, word, f"the {name}'s time per unit of distance")
        if factor <= 0:
            raise source.error(line, f"the {name}'s time per unit of distance is {word}; it must be above 0")
        speeds[f"{name}_speed"] = 1 / factor
    return Rules().updated({**problem_rules("tspd"), **speeds})


def _limits(source: Source, limits: list[Row], nodes: int) -> tuple[float | None, set[int]]:
    """#MAXFLY is in the drone's own measure, distance × its factor, so it is an endurance as it stands."""
    endurance = None
    truck_only = set()
    for line, words in limits:
        keyword, value = islice([*words, ""], 2)
        if keyword.upper() == "#MAXFLY":
            endurance = None if value.lower() == "infinity" else source.number(line, value, keyword)
        elif keyword.upper() == "#NOVISIT":
            node = source.whole(line, value, keyword)
            if not 0 <= node < nodes:
                raise source.error(line, f"{keyword} is {node}; nodes are 0 to {nodes - 1}")
            truck_only.add(node)
        elif keyword[1:].isupper():
            raise source.error(line, f"found {keyword}; the keywords are #MAXFLY and #NOVISIT")
    return endurance, truck_only
