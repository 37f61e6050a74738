"""A plan as papers print it: a line for each truck's route, and its sorties by node numbers.

truck: 0 4 1 2 0
drone: (0, 6, 1), (1, 5, 0)

A route may also have its sorties after it on the same line, and then needs no word: 0 4 1 2 0 (0 6 1) (1 5 0)

As JSON it is {"truck": [0, 4, 1, 2, 0], "drone": [[0, 6, 1], [1, 5, 0]]}, or for a fleet a list of each.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from harness.formats.text import documents
from harness.formats.text.documents import Document
from harness.formats.text.source import Source
from harness.model import InputError, Instance, Plan, Route, Sortie, evaluate, printed
from harness.model.printed import Sharing, Span

_TRUCK = re.compile(r"(?im)^[ \t]*truck[ \t]*#?\d*[ \t]*:[ \t]*[\[(]?[ \t]*\d+[ \t,\-\u2013>\u2192]+\d")
_LINE = re.compile(r"(?i)(truck|drones?|sorties?|objective)\s*#?(\d{0,6})\s*:(.*)")
_ROUTE_AND_SORTIES = re.compile(r"([\[(]?0[\d \t,\-\u2013>\u2192]+[\])]?)[ \t,;|]*([(\[<\u27e8].*)")
_GROUP = re.compile(r"[(\[<\u27e8]([^()\[\]<\u27e8\u27e9]*?)(?:[)\]\u27e9]|(?<!-)>)")
_BETWEEN = re.compile(r"(?:\s|,|->|-|\u2013|\u2192)+")

Fits = Callable[[float], bool]  # whether an objective is the one that a plan's author has stated


class _OneTruck(Document):
    truck: list[int]
    drone: list[list[int]] = []  # noqa: RUF012 (pydantic copies defaults)
    objective: float | None = None


class _Fleet(Document):
    truck: list[list[int]]
    drone: list[list[list[int]]] = []  # noqa: RUF012
    objective: float | None = None


class PrintedPlan(NamedTuple):
    """What such a file holds."""

    plan: Plan
    stated: str  # its objective, as it is written there
    is_in_doubt: bool  # whether another choice of drones, or another order of launches, might make it better


@dataclass
class _Truck:
    stops: tuple[int, ...]  # as they are written, so the last may have a number of its own
    spans: list[Span] = field(default_factory=list)
    drones: list[int] = field(default_factory=list)  # of the sorties, if the file numbers them

    @cached_property
    def positions(self) -> printed.Positions:
        return printed.positions_in(self.stops)


def recognises(source: Source) -> bool:
    """Whether it has a line with a truck's route."""
    head = source.text[:5000]
    if _TRUCK.search(head):
        return True
    parts = filter(None, (_ROUTE_AND_SORTIES.match(line.strip()) for line in head.splitlines()))
    return any(re.match(r"\W+\d+\W+\d+\W+\d", each[2]) for each in parts)


def read(source: Source, instance: Instance | None, fits: Fits | None = None) -> PrintedPlan:
    """With the instance, the end depot may be numbered after the last node, and the drones are chosen for the best.

    But a choice whose objective `fits` comes first, as the plan's authors need not have made the best.
    """
    trucks: list[_Truck] = []
    stated = ""
    for line, word, number, rest in _statements(source):
        if word.lower() == "objective":
            source.number(line, rest, "the objective")
            stated = rest.strip().replace(",", ".")
            continue
        try:
            if word.lower() == "truck":
                trucks.append(_new_truck(_nodes(rest.strip().strip("()[]")), instance))
            elif trucks:
                _add_sorties(trucks[-1], rest, number if word.lower().startswith("drone") else "")
            else:
                raise InputError("these sorties come before any truck's route; put them under it")
        except InputError as error:
            raise source.error(line, str(error)) from None
    return _with_drones(trucks, stated, instance, fits)


def from_document(value: dict[str, Any], instance: Instance | None, fits: Fits | None = None) -> PrintedPlan:
    """The same from JSON."""
    is_a_fleet = isinstance(value["truck"], list) and any(isinstance(each, list) for each in value["truck"])
    if is_a_fleet:
        fleet = documents.validate(_Fleet, value)
        routes = fleet.truck
        sorties = fleet.drone or [[] for _ in routes]
    else:
        one = documents.validate(_OneTruck, value)
        routes = [one.truck]
        sorties = [one.drone]
    if len(sorties) != len(routes):
        raise InputError(
            f"drone has {len(sorties)} lists of sorties for {len(routes)} trucks; give each one", ("drone",)
        )
    try:
        trucks = [_new_truck(stops, instance) for stops in routes]
        for truck, own in zip(trucks, sorties, strict=True):
            truck.spans = [printed.span_of(truck.positions, nodes) for nodes in own]
    except InputError as error:
        raise InputError(str(error), ("truck",)) from None
    return _with_drones(trucks, "", instance, fits)


def _new_truck(stops: list[int], instance: Instance | None) -> _Truck:
    end_depot = len(instance.nodes) if instance else 0
    return _Truck(printed.with_depots(stops, end_depot))


def _with_drones(trucks: list[_Truck], stated: str, instance: Instance | None, fits: Fits | None) -> PrintedPlan:
    sharings = [_sharing(truck, instance) for truck in trucks]
    best = Plan(tuple(_route(truck, sharing.drones) for truck, sharing in zip(trucks, sharings, strict=True)))
    if instance and fits:
        for plan in chain([best], _other_choices(best, trucks, instance)):
            objective = evaluate(instance, plan).objective
            if objective is not None and fits(objective):
                return PrintedPlan(plan, stated, is_in_doubt=False)
    return PrintedPlan(best, stated, not all(sharing.is_the_best for sharing in sharings))


def _statements(source: Source) -> Iterator[tuple[int, str, str, str]]:
    """Each with its line, its word, the number after that word, and the rest."""
    for line, text in source.lines():
        if text.startswith("#"):
            continue
        match = _LINE.fullmatch(text)
        word, number, rest = match.groups() if match else ("truck", "", text)
        both = _ROUTE_AND_SORTIES.fullmatch(rest.strip()) if word.lower() == "truck" else None
        if both:
            yield line, word, number, both[1]
            yield line, "sorties", "", both[2]
        elif match or not _BETWEEN.sub("", text).strip("0123456789"):
            yield line, word, number, rest
        else:
            raise source.error(line, f"found {text[:40]!r}; a line must begin with truck:, drone: or objective:")


def _other_choices(best: Plan, trucks: list[_Truck], instance: Instance) -> Iterator[Plan]:
    """The last truck to come home sets the makespan, so it is enough to change one truck's drones at a time."""
    for index, truck in enumerate(trucks):
        if not truck.drones:
            sharings = printed.all_sharings(truck.spans, instance.rules.drones)
            for drones in sharings or [printed.shared_plainly(truck.spans)]:
                yield Plan((*best.routes[:index], _route(truck, drones), *best.routes[index + 1 :]))


def _nodes(text: str) -> list[int]:
    words = [word for word in _BETWEEN.split(text) if word]
    for word in words:
        if not re.fullmatch("[0-9]{1,9}", word):
            raise InputError(f"found {word[:40]!r}; a node is a whole number, and the depot is 0")
    return [int(word) for word in words]


def _add_sorties(truck: _Truck, text: str, drone: str) -> None:
    """A line has one sortie, or several in brackets or between semicolons."""
    groups = _GROUP.findall(text)
    if groups and (rest := _GROUP.sub("", text).strip(" \t,;[]{}")):
        raise InputError(f"found {rest[:40]!r} outside the brackets of the sorties")
    for group in groups or text.split(";"):
        nodes = _nodes(group)
        if nodes:
            truck.spans.append(printed.span_of(truck.positions, nodes))
            if drone:
                truck.drones.append(int(drone))
    if 0 < len(truck.drones) < len(truck.spans):
        raise InputError("some of this truck's sorties have a drone's number and some have none; give all, or none")


def _route(truck: _Truck, drones: tuple[int, ...]) -> Route:
    sorties = (Sortie(drone, *span) for drone, span in zip(drones, truck.spans, strict=True))
    return Route((*truck.stops[:-1], 0), tuple(sorties))


def _sharing(truck: _Truck, instance: Instance | None) -> Sharing:
    if truck.drones:
        numbers = sorted(set(truck.drones))  # they may count from 1
        sharing = Sharing(tuple(map(numbers.index, truck.drones)), is_the_best=True)
    elif instance is None:
        return Sharing(printed.shared_plainly(truck.spans), is_the_best=False)
    else:
        drones = instance.rules.drones
        sharing = printed.shared_best(truck.spans, drones, lambda each: _value(instance, _route(truck, each)))
    return sharing._replace(is_the_best=sharing.is_the_best and not (instance and _has_open_turns(truck, instance)))


def _has_open_turns(truck: _Truck, instance: Instance) -> bool:
    """Whether the order of the driver's work matters somewhere, which such a file does not give."""
    launches = [span.launch for span in truck.spans]
    has_a_queue = instance.rules.launch_time > 0 and len(set(launches)) < len(launches)
    return has_a_queue or (instance.rules.driver == "free" and bool(launches))


def _value(instance: Instance, route: Route) -> tuple[float, ...]:
    """Fewer broken rules come first, then an earlier end, and then earlier departures from all the stops."""
    verdict = evaluate(instance, Plan((route,)))
    if not verdict.schedules:
        return (math.inf,)
    [played] = verdict.schedules
    return len(verdict.violations), played.duration, sum(visit.depart for visit in played.visits)
