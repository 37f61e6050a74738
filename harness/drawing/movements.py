"""Where each truck and drone is at every moment, by the referee's schedule. Timelines and moving maps show this."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from harness.model import Delivery, Evaluation, Flight, Instance, Plan, Route, Schedule
from harness.model.windows import opens

WAITING = "waiting"
DRIVING = "driving"
FLYING = "flying"
SERVING = "service"
HANDLING = "launch, recovery"
ABOARD = "aboard"  # a drone rides on its truck
ACTIVITIES = (WAITING, DRIVING, FLYING, SERVING, HANDLING, ABOARD)


class Step(NamedTuple):
    """What a vehicle does from the end of its last step until `end`. It is then at `node`."""

    activity: str
    end: float
    node: int


@dataclass
class Vehicle:
    """A truck, one of its drones, or a drone of the depot, whose `truck` is None.

    It is at the depot at `start`, and its steps follow without a break.
    """

    truck: int | None
    drone: int | None
    start: float
    steps: list[Step] = field(default_factory=list)

    def name(self, *, in_a_fleet: bool) -> str:
        """A truck's number is given only where there are several."""
        if self.truck is None:
            return f"depot drone {self.drone}"
        if self.drone is None:
            return f"truck {self.truck}" if in_a_fleet else "truck"
        return f"truck {self.truck}, drone {self.drone}" if in_a_fleet else f"drone {self.drone}"

    def spans(self, activity: str) -> list[tuple[float, float]]:
        """The start and the end of each step of this activity that takes time."""
        starts = [self.start, *(step.end for step in self.steps)]
        steps = zip(starts, self.steps, strict=False)
        return [(start, step.end) for start, step in steps if step.activity == activity and step.end > start]

    def add(self, activity: str, end: float, node: int) -> None:
        """Add a step, unless it takes no time and leads nowhere."""
        last = self.steps[-1] if self.steps else Step(WAITING, self.start, 0)
        if end > last.end or node != last.node:
            self.steps.append(Step(activity, max(end, last.end), node))


def vehicles(instance: Instance, plan: Plan, evaluation: Evaluation) -> list[Vehicle]:
    """Each truck, followed by those of its drones that fly; and then the depot's."""
    found = []
    for number, (route, played) in enumerate(zip(plan.routes, evaluation.schedules, strict=True)):
        found.append(_truck(instance, number, played))
        found += _drones(number, route, played)
    at_the_depot = {trip.drone: Vehicle(None, trip.drone, opens(instance, 0)) for trip in plan.trips}
    for trip, flight, deliveries in zip(plan.trips, evaluation.trips, evaluation.trip_deliveries, strict=True):
        at_the_depot[trip.drone].add(WAITING, flight.launch_start, 0)
        _add_flight(at_the_depot[trip.drone], trip.path, flight, deliveries)
    return found + [at_the_depot[drone] for drone in sorted(at_the_depot)]


def in_order_of_launch(played: Schedule) -> list[int]:
    """A route's sorties, as indices into its list."""
    return [int(task.split()[1]) for tasks in played.tasks for task in tasks if task.startswith("launch")]


def _truck(instance: Instance, number: int, played: Schedule) -> Vehicle:
    truck = Vehicle(number, None, played.visits[0].arrive)
    for visit, tasks in zip(played.visits, played.tasks, strict=True):
        truck.add(DRIVING, visit.arrive, visit.node)
        for verb, _, sortie in (task.partition(" ") for task in tasks):
            if verb == "serve":
                start = visit.served or 0.0
                end = start + instance.service(visit.node)
            elif verb == "launch":
                start = played.flights[int(sortie)].launch_start
                end = played.flights[int(sortie)].take_off
            else:
                start = played.flights[int(sortie)].recovery_start
                end = played.flights[int(sortie)].recovery_end
            truck.add(WAITING, start, visit.node)
            truck.add(SERVING if verb == "serve" else HANDLING, end, visit.node)
    return truck


def _drones(truck: int, route: Route, played: Schedule) -> Iterator[Vehicle]:
    launched = in_order_of_launch(played)
    for number in sorted({sortie.drone for sortie in route.sorties}):
        drone = Vehicle(truck, number, played.visits[0].arrive)
        for index in launched:
            if route.sorties[index].drone == number:
                path = route.path_of(route.sorties[index])
                drone.add(ABOARD, played.flights[index].launch_start, path[0])
                _add_flight(drone, path, played.flights[index], played.deliveries[index])
        drone.add(ABOARD, played.visits[-1].depart, 0)
        yield drone


def _add_flight(drone: Vehicle, path: tuple[int, ...], flight: Flight, deliveries: tuple[Delivery, ...]) -> None:
    landing_node = path[-1]
    drone.add(HANDLING, flight.take_off, path[0])
    for delivery in deliveries:
        drone.add(FLYING, delivery.arrive, delivery.node)
        drone.add(WAITING, delivery.served, delivery.node)
        drone.add(SERVING, delivery.depart, delivery.node)
    drone.add(FLYING, flight.arrive, landing_node)
    drone.add(WAITING, flight.recovery_start, landing_node)
    drone.add(HANDLING, flight.recovery_end, landing_node)
