"""A plan as a person reads it: who does what, where and when, by the referee's schedule."""

import csv
import io
from collections.abc import Iterator
from typing import NamedTuple

from harness.model import Instance, Plan, Route, Schedule, evaluate
from harness.report.escaping import for_csv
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
        own = [*_of_the_driver(instance, truck, route, played), *_of_the_drones(instance, truck, route, played)]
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
        place, wait = name_of(instance, entry.node), wait * (wait != time_text(instance, 0))
        rows.setdefault(entry.truck, []).append([entry.vehicle, entry.task, place, ready, wait, start, end])
    names = ("Who", "Does", "Where", "Ready", "Waits", "Starts", "Ends")
    return [plain(f"Timetable of truck {truck}", names, own, 3) for truck, own in rows.items()]


def as_csv(instance: Instance, plan: Plan) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(("truck", "vehicle", "task", "node", "name", "ready", "wait", "start", "end"))
    for entry in entries(instance, plan):
        name = for_csv(name_of(instance, entry.node))
        writer.writerow((entry.truck, entry.vehicle, entry.task, entry.node, name, *_times(instance, entry)))
    return text.getvalue()


def _times(instance: Instance, entry: Entry) -> list[str]:
    wait = max(round(entry.start - entry.ready, 9), 0.0) + 0.0
    return [time_text(instance, time) for time in (entry.ready, wait, entry.start, entry.end)]


def _of_the_driver(instance: Instance, truck: int, route: Route, played: Schedule) -> Iterator[Entry]:
    tasks: list[list[tuple[float, float, int, str]]] = [[] for _ in route.stops]
    for sortie, flight in zip(route.sorties, played.flights, strict=True):
        tasks[sortie.launch].append((flight.launch_start, flight.take_off, 1, f"launch drone {sortie.drone}"))
        tasks[sortie.land].append((flight.recovery_start, flight.recovery_end, 0, f"recover drone {sortie.drone}"))
    for position, (visit, own) in enumerate(zip(played.visits, tasks, strict=True)):
        if visit.served is not None:
            own.append((visit.served, visit.served + instance.service(visit.node), 2, "deliver"))
        if position in (0, len(route.stops) - 1) or not own:
            own.append((visit.depart, visit.depart, 3, "leave" if position < len(route.stops) - 1 else "finish"))
        ready = visit.arrive
        for start, end, _, task in sorted(own):
            yield Entry(truck, None, task, visit.node, ready, start, end)
            ready = end


def _of_the_drones(instance: Instance, truck: int, route: Route, played: Schedule) -> Iterator[Entry]:
    for sortie, flight in zip(route.sorties, played.flights, strict=True):
        [customer] = sortie.customers
        end = flight.served + instance.service(customer, by_drone=True)
        yield Entry(truck, sortie.drone, "deliver", customer, flight.reach_customer, flight.served, end)
        landing = flight.arrive, flight.recovery_start, flight.recovery_end
        yield Entry(truck, sortie.drone, "land", route.stops[sortie.land], *landing)
