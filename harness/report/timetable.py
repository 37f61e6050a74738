"""A plan as a person reads it: who does what, where and when, by the referee's schedule."""

import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

from harness.model import Instance, Plan, Route, Schedule, evaluate
from harness.report.escaping import as_cell
from harness.report.grid import Table, plain


class Entry(NamedTuple):
    """One task. The vehicle is there and free at `ready`, and waits until `start`. `drone` is None for a truck."""

    truck: int
    drone: int | None
    task: str
    node: int
    ready: float
    start: float
    end: float

    @property
    def vehicle(self) -> str:
        return "truck" if self.drone is None else f"drone {self.drone}"


def entries(instance: Instance, plan: Plan) -> list[Entry]:
    """Of a feasible plan, by truck and then by time. A launch or a recovery is the driver's task."""
    found = []
    for truck, (route, played) in enumerate(zip(plan.routes, evaluate(instance, plan).schedules, strict=True)):
        own = [*_of_the_driver(instance, truck, route, played), *_of_the_drones(truck, route, played)]
        found += sorted(own, key=lambda entry: entry.start)
    return found


def name_of(instance: Instance, node: int) -> str:
    kind = "site" if instance.nodes[node].site else "customer"
    return instance.nodes[node].name or (f"{kind} {node}" if node else "depot")


def time_text(instance: Instance, time: float) -> str:
    if not instance.clock_times:
        return f"{time:.3f}".rstrip("0").rstrip(".") if time >= 1 else f"{time:.4g}"
    minutes, seconds = divmod(round(60 * time), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def shown(instance: Instance, plan: Plan) -> list[Table]:
    rows: dict[int, list[list[str]]] = {}
    for entry in entries(instance, plan):
        ready, wait, start, end = _times(instance, entry)
        place = name_of(instance, entry.node)
        if wait == time_text(instance, 0):
            wait = ""
        rows.setdefault(entry.truck, []).append([entry.vehicle, entry.task, place, ready, wait, start, end])
    names = ("Who", "Does", "Where", "Ready", "Waits", "Starts", "Ends")
    return [plain(f"Timetable of truck {truck}", names, own, 3) for truck, own in rows.items()]


def as_csv(instance: Instance, plan: Plan) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(("truck", "vehicle", "task", "node", "name", "ready", "wait", "start", "end"))
    for entry in entries(instance, plan):
        name = as_cell(name_of(instance, entry.node))
        writer.writerow((entry.truck, entry.vehicle, entry.task, entry.node, name, *_times(instance, entry)))
    return text.getvalue()


def _times(instance: Instance, entry: Entry) -> list[str]:
    wait = max(round(entry.start - entry.ready, 9), 0.0) + 0.0
    return [time_text(instance, time) for time in (entry.ready, wait, entry.start, entry.end)]


def _of_the_driver(instance: Instance, truck: int, route: Route, played: Schedule) -> Iterator[Entry]:
    for position, (visit, tasks) in enumerate(zip(played.visits, played.tasks, strict=True)):
        ready = visit.arrive
        for verb, _, number in (task.partition(" ") for task in tasks):
            if verb == "serve":
                task = "deliver"
                start = visit.served or 0.0
                end = start + instance.service(visit.node)
            else:
                flight = played.flights[int(number)]
                task = f"{verb} drone {route.sorties[int(number)].drone}"
                start, end = flight[:2] if verb == "launch" else flight[-2:]
            yield Entry(truck, None, task, visit.node, ready, start, end)
            ready = end
        if position in (0, len(route.stops) - 1) or not tasks:
            task = "leave" if position < len(route.stops) - 1 else "finish"
            yield Entry(truck, None, task, visit.node, ready, ready, ready)


def _of_the_drones(truck: int, route: Route, played: Schedule) -> Iterator[Entry]:
    for sortie, flight, deliveries in zip(route.sorties, played.flights, played.deliveries, strict=True):
        yield from (Entry(truck, sortie.drone, "deliver", *delivery) for delivery in deliveries)
        landing = flight.arrive, flight.recovery_start, flight.recovery_end
        yield Entry(truck, sortie.drone, "land", route.stops[sortie.land], *landing)
