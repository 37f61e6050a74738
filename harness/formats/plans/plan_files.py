"""Recognises a file that holds a plan, and reads the tours and routes that other programs write."""

import re
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from harness.formats.plans import plan_json, plan_text, point_tour
from harness.formats.plans.plan_text import Fits
from harness.formats.published import agatz
from harness.formats.text import documents
from harness.formats.text.keywords import Keywords
from harness.formats.text.source import Source, is_number, read_source
from harness.model import Instance, Plan, Route

_ROUTE = re.compile(r"(?im)^[ \t]*Route[ \t]*#?[ \t]*\d+[ \t]*:")
_TOUR = re.compile(r"(?im)^[ \t]*TOUR_SECTION\b")


@dataclass(frozen=True)
class Solution:
    """`stated` is the cost that the file gives, as it is written there.

    A plan `is_in_doubt` if the file leaves choices open, such as which drone flies, and the best may have been missed.
    """

    plan: Plan
    stated: str = ""
    is_in_doubt: bool = False


def recognises(source: Source) -> bool:
    """A plan in any format but JSON."""
    head = source.text[:5000]
    return bool(_ROUTE.search(head) or _TOUR.search(head)) or plan_text.recognises(source) or agatz.is_solution(source)


def read(path: Path, instance: Instance | None = None, fits: Fits | None = None) -> Solution:
    """Where the file does not say which drone flies, a choice whose objective `fits` is preferred to the best."""
    return from_source(read_source(path), instance, fits)


def from_document(value: object, instance: Instance | None, fits: Fits | None = None) -> Solution:
    """A plan as JSON, with positions or with node numbers."""
    if isinstance(value, dict) and "truck" in value:
        return Solution(*plan_text.from_document(value, instance, fits))
    return Solution(plan_json.from_document(value))


def from_source(source: Source, instance: Instance | None, fits: Fits | None = None) -> Solution:
    if source.text.lstrip().startswith(("{", "[")) or source.path.suffix.lower() == ".json":
        with source.locating(partial(documents.json_line, source.text)):
            return from_document(documents.parse_json(source), instance, fits)
    if plan_text.recognises(source):
        return Solution(*plan_text.read(source, instance, fits))
    if _TOUR.search(source.text):
        return Solution(_tour(Keywords.of(source), instance))
    if _ROUTE.search(source.text):
        return _routes(source)
    if agatz.recognises(source):
        return Solution(agatz.read_solution(source))
    formats = (
        "our JSON, lines of truck: and drone:, VRPLIB's .sol, TSPLIB's .tour, lkh's .outtour and Agatz's solution files"
    )
    raise source.error(None, f"not a known format of plan; those are {formats}")


def _routes(source: Source) -> Solution:
    """VRPLIB counts the customers from 1, in the order of the instance's file, as we do."""
    from vrplib.parse import parse_solution

    routes = []
    stated = ""
    for line, text in source.lines():
        try:
            found = parse_solution(_ROUTE.sub("Route:", " ".join(text.split())) if _ROUTE.match(text) else text.lower())
        except ValueError:
            raise source.error(line, "a route must be whole numbers, after `Route #1:`") from None
        if is_number(text.split()[0]):
            raise source.error(line, "found numbers that belong to no route; keep each route on one line")
        routes += [Route(_closed(stops)) for stops in found["routes"] if any(stops)]
        stated = text.split()[-1].lstrip(":") if isinstance(found.get("cost"), int | float) else stated
    return Solution(Plan(tuple(routes)), stated.rpartition(":")[2])


def _tour(file: Keywords, instance: Instance | None) -> Plan:
    source = file.source
    words = [(line, word) for line, text in file.sections.get("TOUR_SECTION", []) for word in text.split()]
    ids = [source.whole(line, word, "a node") for line, word in words]
    tours = [list(group) for is_node, group in groupby(ids, lambda each: each != -1) if is_node]
    if len(tours) != 1:
        raise source.error(file.require("TOUR_SECTION")[0], f"found {len(tours)} tours; there must be one")
    [ids] = tours
    if point_tour.recognises(file):
        return point_tour.read(source, ids, instance)
    nodes = _numbered(ids[:-1] if len(ids) > 1 and ids[0] == ids[-1] else ids, instance)
    if 0 not in nodes:
        raise source.error(None, "the tour does not visit the depot")
    nodes = nodes[nodes.index(0) :] + nodes[: nodes.index(0)]
    return Plan(tuple(Route(_closed(list(stops))) for is_away, stops in groupby(nodes, bool) if is_away))


def _numbered(ids: list[int], instance: Instance | None) -> list[int]:
    """A tour has the numbers of the instance's file. With a fleet, LKH's numbers beyond those are the depot again."""
    first = int(0 not in ids)
    if instance is None:
        return [each - first for each in ids]
    names = [node.name for node in instance.nodes]
    size = len(instance.nodes)
    if not _count_up(names) and {str(each) for each in ids} == set(names):  # numbers with gaps
        nodes = {name: node for node, name in enumerate(names)}
        return [nodes[str(each)] for each in ids]
    ranks = sorted(range(size), key=lambda node: int(names[node])) if _count_up(names) else range(size)
    has_copies_of_the_depot = instance.rules.trucks != 1

    def node_of(number: int) -> int:
        if 0 <= number - first < size:
            return ranks[number - first]
        if has_copies_of_the_depot and number > 0:
            return 0
        return number - first  # no node, as the referee will say

    return [node_of(number) for number in ids]


def _count_up(names: list[str]) -> bool:
    return any(set(names) == {str(first + index) for index in range(len(names))} for first in (0, 1))


def _closed(stops: list[int]) -> tuple[int, ...]:
    """Some programs write the depot at the ends."""
    first = 1 if stops[0] == 0 else 0
    end = len(stops) - 1 if stops[-1] == 0 else len(stops)
    return (0, *stops[first:end], 0)
