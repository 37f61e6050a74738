"""A plan as a person reads it: who does what, where and when, by the referee's schedule."""

import csv
import io
import math
from collections.abc import Iterator
from typing import NamedTuple

from harness.drawing import movements
from harness.drawing.panel import Panel, figure_text
from harness.formats.annotations import Annotations, Column
from harness.markup.escaping import as_cell
from harness.markup.grid import Table, plain
from harness.model import Evaluation, Instance, Plan, Route, Schedule, evaluate
from harness.model.windows import opens

COLUMNS = ("truck", "vehicle", "task", "node", "name", "ready", "wait", "start", "end")

_TIMES = ("Ready", "Waits", "Starts", "Ends")


class Entry(NamedTuple):
    """One task. The vehicle is there and free at `ready`, and waits until `start`.

    `drone` is None for a truck, and `truck` is None for a drone of the depot.
    """

    truck: int | None
    drone: int | None
    task: str
    node: int
    ready: float
    start: float
    end: float

    @property
    def vehicle(self) -> str:
        if self.truck is None:
            return f"depot drone {self.drone}"
        return "truck" if self.drone is None else f"drone {self.drone}"

    @property
    def times(self) -> tuple[float, float, float, float]:
        """When it is ready, how long it waits, and when it starts and ends."""
        return self.ready, max(round(self.start - self.ready, 9), 0.0) + 0.0, self.start, self.end


def entries(instance: Instance, plan: Plan, *, with_take_offs: bool = False) -> list[Entry]:
    """Of a plan that can be played through, by truck and then by time, with the depot's drones last."""
    evaluation = evaluate(instance, plan)
    found = []
    for truck, (route, played) in enumerate(zip(plan.routes, evaluation.schedules, strict=True)):
        own = [*_of_the_driver(instance, truck, route, played), *_of_the_drones(truck, route, played)]
        found += sorted(own, key=lambda entry: entry.start)
    if not with_take_offs:  # a launch from a truck is among its driver's tasks already
        found = [entry for entry in found if entry.task != "take off"]
    return found + sorted(_of_the_depots_drones(instance, plan, evaluation), key=lambda entry: entry.start)


def name_of(instance: Instance, node: int) -> str:
    kind = "site" if instance.nodes[node].site else "customer"
    return instance.nodes[node].name or (f"{kind} {node}" if node else "depot")


def time_text(instance: Instance, time: float) -> str:
    if not instance.clock_times:
        return f"{time:.3f}".rstrip("0").rstrip(".") if time >= 1 else f"{time:.4g}"
    minutes, seconds = divmod(round(60 * time), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def shown(instance: Instance, plan: Plan) -> list[Table]:
    """A table for each truck, with its drones' tasks among its own."""
    rows: dict[int | None, list[list[str]]] = {}
    for entry in entries(instance, plan):
        place = name_of(instance, entry.node)
        rows.setdefault(entry.truck, []).append([entry.vehicle, entry.task, place, *_times_to_read(instance, entry)])
    titles = {truck: "the depot's drones" if truck is None else f"truck {truck}" for truck in rows}
    names = ("Who", "Does", "Where", *_TIMES)
    return [plain(f"Timetable of {titles[truck]}", names, own, 3) for truck, own in rows.items()]


def for_each_vehicle(panel: Panel, annotations: Annotations) -> list[Table]:
    """A table for each truck and each drone, with the other columns of the user's file."""
    instance = panel.instance
    tasks: dict[tuple[int | None, int | None], list[Entry]] = {}
    for entry in entries(instance, panel.plan, with_take_offs=True):
        tasks.setdefault((entry.truck, entry.drone), []).append(entry)
    columns = details(instance, annotations)
    names = (*_TIMES, "Does", "Where", *(column.title for column in columns))
    tables = []
    for vehicle in panel.vehicles:
        rows = []
        for entry in tasks[vehicle.truck, vehicle.drone]:
            others = [column.cells[entry.node] for column in columns]
            rows.append([*_times_to_read(instance, entry), entry.task, name_of(instance, entry.node), *others])
        tables.append(plain(f"Timetable of {vehicle.name(in_a_fleet=panel.is_a_fleet)}", names, rows, len(names)))
    return tables


def details(instance: Instance, annotations: Annotations) -> list[Column]:
    """What a driver may want to know of each node: the file's other columns, the demand and the window."""
    demands = [figure_text(node.demand) if node.demand else "" for node in instance.nodes]
    windows = [_window_text(instance, *node.window) if node.window else "" for node in instance.nodes]
    own = [Column("Demand", demands), Column("Window", windows)]
    return [*annotations.columns, *(column for column in own if any(column.cells))]


def _window_text(instance: Instance, opening: float, closes: float) -> str:
    start = time_text(instance, opening).removesuffix(":00")
    return f"from {start}" if closes == math.inf else f"{start} to {time_text(instance, closes).removesuffix(':00')}"


def _times_to_read(instance: Instance, entry: Entry) -> list[str]:
    ready, wait, start, end = _times(instance, entry)
    return [ready, "" if wait == time_text(instance, 0) else wait, start, end]


def as_csv(instance: Instance, plan: Plan) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(COLUMNS)
    for entry in entries(instance, plan):
        name = as_cell(name_of(instance, entry.node))
        writer.writerow((entry.truck, entry.vehicle, entry.task, entry.node, name, *_times(instance, entry)))
    return text.getvalue()


def _times(instance: Instance, entry: Entry) -> list[str]:
    return [time_text(instance, time) for time in entry.times]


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
    for index in movements.in_order_of_launch(played):
        sortie = route.sorties[index]
        flight = played.flights[index]
        launch = flight.launch_start, flight.launch_start, flight.take_off
        yield Entry(truck, sortie.drone, "take off", route.stops[sortie.launch], *launch)
        yield from (Entry(truck, sortie.drone, "deliver", *delivery) for delivery in played.deliveries[index])
        landing = flight.arrive, flight.recovery_start, flight.recovery_end
        yield Entry(truck, sortie.drone, "land", route.stops[sortie.land], *landing)


def _of_the_depots_drones(instance: Instance, plan: Plan, evaluation: Evaluation) -> Iterator[Entry]:
    free_at: dict[int, float] = {}
    for trip, flight, deliveries in zip(plan.trips, evaluation.trips, evaluation.trip_deliveries, strict=True):
        ready = free_at.get(trip.drone, opens(instance, 0))
        yield Entry(None, trip.drone, "take off", 0, ready, flight.launch_start, flight.take_off)
        yield from (Entry(None, trip.drone, "deliver", *delivery) for delivery in deliveries)
        yield Entry(None, trip.drone, "land", 0, flight.arrive, flight.recovery_start, flight.recovery_end)
        free_at[trip.drone] = flight.recovery_end
