"""What the search needs from a formulation, and the numbers that formulations are built from."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from harness.model import Instance, Route


@dataclass(frozen=True)
class Formulation:
    """A Pyomo model that every feasible plan satisfies at its true objective, divided by `unit`.

    The values of the binary `choices` fix a plan, up to the order of launches at a stop; `routes` reads it.
    A `tight` model is large and its relaxation usually integral, so that is tried first, without presolve.
    """

    model: Any
    unit: float
    choices: list[Any]
    routes: Callable[[], list[Route]]
    tight: bool = False


def chosen(variable: Any) -> bool:
    return bool((variable.value or 0) > 0.5)


class Data:
    """The instance in plain lists, with the clock from 0 and scaled so that a long drive takes about 100."""

    def __init__(self, instance: Instance) -> None:
        rules, count = instance.rules, len(instance.nodes)
        self.rules, self.customers = rules, list(instance.customers)
        self.eligible = [node for node in self.customers if rules.drones and instance.eligible(node)]
        self.trucks = min(rules.trucks or count - 1, count - 1)
        self.by_cost = rules.objective == "cost"
        self.time_unit = unit = _unit(max(instance.truck_time.max(), instance.drone_time.max()))
        self.drive: list[list[float]] = (instance.truck_time / unit).tolist()
        self.fly: list[list[float]] = (instance.drone_time / unit).tolist()
        self.service = [instance.service(node) / unit for node in range(count)]
        self.drone_service = [instance.service(node, by_drone=True) / unit for node in range(count)]
        self.launch = [0.0 if rules.depot_launch_free else rules.launch_time / unit]
        self.launch += [rules.launch_time / unit] * (count - 1)
        self.recovery = rules.recovery_time / unit
        self.endurance = _limit(rules.endurance) / unit
        start, end = instance.nodes[0].window or (0.0, math.inf)
        self.route_limit = min(_limit(rules.route_limit), _limit(end) - start) / unit
        windows = [node.window or (0.0, math.inf) for node in instance.nodes]
        self.opens = [max(opens - start, 0.0) / unit for opens, _ in windows]
        self.closes = [(_limit(closes) - start) / unit for _, closes in windows]
        load_unit = _unit(max(node.demand for node in instance.nodes))
        self.demand = [0.0] + [node.demand / load_unit for node in instance.nodes[1:]]
        self.capacity = _limit(rules.truck_capacity) / load_unit
        driving, flying = (
            instance.truck_distance * rules.truck_cost,
            instance.drone_distance * rules.drone_cost,
        )
        self.unit = _unit(max(driving.max(), flying.max())) if self.by_cost else unit
        self.drive_cost: list[list[float]] = (driving / self.unit).tolist() if self.by_cost else self.drive
        self.fly_cost: list[list[float]] = (flying / self.unit).tolist() if self.by_cost else self.fly

    def hover_counts(self, at_depot: bool) -> bool:
        return self.rules.hover == "counted" or (self.rules.hover == "free-at-depot" and not at_depot)

    def counted_handling(self, launch: int) -> float:
        """The handling time that counts towards the endurance of a sortie from this node."""
        return self.recovery + self.launch[launch] * self.rules.endurance_includes_launch


def require(constraints: Any, relations: Iterable[Any]) -> None:
    """Add relations to a ConstraintList. One with no variable left in it is a plain bool."""
    for relation in relations:
        if relation is False:
            raise Contradiction
        if relation is not True:
            constraints.add(relation)


class Contradiction(Exception):
    """The model is infeasible before any solver sees it."""


def _unit(largest: float) -> float:
    """A power of two, so that scaling rounds nothing."""
    return float(2.0 ** math.ceil(math.log2(largest / 128))) if largest else 1.0


def _limit(value: float | None) -> float:
    return math.inf if value is None else value + 1e-10 * max(1.0, value)
