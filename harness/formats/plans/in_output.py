"""Finds the plans that a program has printed as text, one after another and among the lines of its log."""

import re
from collections.abc import Iterator, Sequence

_NODES = r"[\d \t,\-\u2013>\u2192]+"
_ROUTE = re.compile(rf"(?i)(?:truck|route)\s*#?\s*\d*\s*:\s*[\[(]?({_NODES})(?:$|[\])(\[<\u27e8;|])")
_ROUTE_AND_SORTIES = re.compile(rf"[\[(]?(0{_NODES})[\])]?[ \t,;|]*[(\[<\u27e8]\W*\d+\W+\d+\W+\d")
_SORTIES = re.compile(r"(?i)(?:drones?|sorties?)\s*#?\d*\s*:\W*\d+\W+\d+\W+\d")
_WHOLE_NUMBERS = re.compile(r"(-?\d{1,9}(?:\s+-?\d{1,9})*)\s*(?:/\*.*)?$")
_OF_A_TOUR = re.compile(r"(?:NAME|COMMENT|TYPE|DIMENSION)\s*:|TOUR_SECTION")


def may_be_of_a_plan(line: str) -> bool:
    """Any other line is only a log. A line has no spaces at its ends."""
    return any(kind.match(line) for kind in (_ROUTE, _ROUTE_AND_SORTIES, _SORTIES, _WHOLE_NUMBERS, _OF_A_TOUR))


def plans_in(lines: Sequence[str], *, has_one_truck: bool) -> Iterator[slice]:
    """Say which of such lines make each plan."""
    start = 0
    while start < len(lines):
        end = _end_of_routes(lines, start, has_one_truck) or _end_of_a_tour(lines, start)
        end = end or _end_of_operations(lines, start)
        if end:
            yield slice(start, end)
        start = end or start + 1


def _end_of_routes(lines: Sequence[str], start: int, has_one_truck: bool) -> int | None:
    """The next plan begins with a route that this one has no truck for, or that has one of its customers."""
    visited = _stops(lines[start])
    if visited is None:
        return None
    for end in range(start + 1, len(lines)):
        if _SORTIES.match(lines[end]):
            continue
        stops = _stops(lines[end])
        if stops is None or has_one_truck or stops & visited:
            return end
        visited |= stops
    return len(lines)


def _stops(line: str) -> set[str] | None:
    """The nodes of a route, but for its ends if those are the depot. None if the line is no route."""
    route = _ROUTE.match(line) or _ROUTE_AND_SORTIES.match(line)
    nodes = re.findall(r"\d+", route[1]) if route else []
    if not nodes:
        return None
    return set(nodes[1:-1] if nodes[0] == "0" else nodes)


def _end_of_a_tour(lines: Sequence[str], start: int) -> int | None:
    """TSPLIB's tour ends with -1."""
    end = start
    while end < len(lines) and _OF_A_TOUR.match(lines[end]):
        end += 1
    if end == start or not lines[end - 1].startswith("TOUR_SECTION"):
        return None
    while end < len(lines) and _numbers(lines[end]):
        end += 1
        if -1 in _numbers(lines[end - 1]):
            break
    return end


def _end_of_operations(lines: Sequence[str], start: int) -> int | None:
    """Agatz's solution is a count, and so many operations. The fourth number of each says how many more follow."""
    count = _numbers(lines[start])
    if len(count) != 1 or not 0 < count[0] < len(lines) - start:
        return None
    end = start + 1 + count[0]
    operations = (_numbers(lines[index]) for index in range(start + 1, end))
    return end if all(each[3:4] == [len(each) - 4] for each in operations) else None


def _numbers(line: str) -> list[int]:
    found = _WHOLE_NUMBERS.match(line)
    return [int(word) for word in found[1].split()] if found else []
