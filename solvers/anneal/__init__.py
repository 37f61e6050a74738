"""`anneal`: our own solver, for every rule."""

from dataclasses import dataclass
from typing import Literal

from harness.model import Instance
from harness.protocol import Run


@dataclass(frozen=True, kw_only=True)
class Anneal:
    """Simulated annealing over customer orders with a local split, or by ruin and recreate."""

    moves: Literal["auto", "order", "rebuild"] = "auto"
    heat: float = 1.0
    chill: float = 1.0
    patience: float = 1.0

    supports = (
        *("cost", "trucks", "drones", "launch_time", "recovery_time", "truck_service", "drone_service", "endurance"),
        *("truck_only", "drone_payload", "truck_capacity", "route_limit", "depot_sorties", "closed_arcs"),
        *("windows", "loops", "revisits", "sites", "battery", "driver", "drone_stops"),
    )

    def __post_init__(self) -> None:
        if not all(0 < value < 1e9 for value in (self.heat, self.chill, self.patience)):
            raise ValueError("heat, chill and patience must be above 0")

    def warm_up(self) -> None:
        from solvers.anneal import search, warming  # noqa: F401

        warming.warm_up()

    def _warm_up_for(self, features: frozenset[str], customers: int) -> None:
        from solvers.anneal import search, warming  # noqa: F401

        warming.warm_up(warming.needed(features, customers, self.moves))

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.anneal import search

        search.solve(instance, run, self)
