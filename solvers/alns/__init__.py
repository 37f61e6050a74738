"""`alns`: adaptive large neighbourhood search, after Tu et al. 2018 and Sacramento et al. 2019."""

from dataclasses import dataclass
from typing import Literal

from harness.model import Instance
from harness.protocol import Run


@dataclass(frozen=True, kw_only=True)
class Alns:
    """Adaptive large neighbourhood search: Tu's operators for one truck, Sacramento's for fleets.

    An option left at None takes the variant's published value.
    """

    variant: Literal["auto", "tu", "sacramento"] = "auto"
    removal: float | None = None
    temperature: float | None = None
    reaction: float = 0.1
    noise: float = 0.1
    radius: float = 5.0
    patience: int = 1000

    supports = (
        *("cost", "trucks", "drones", "launch_time", "recovery_time", "truck_service", "drone_service", "endurance"),
        *("truck_only", "drone_payload", "truck_capacity", "route_limit", "depot_sorties", "closed_arcs"),
        *("windows", "loops", "battery", "driver"),
    )
    max_nodes = 2001

    def __post_init__(self) -> None:
        shares = (self.removal, self.temperature, self.reaction, self.noise)
        if not all(0 <= share <= 1 for share in shares if share is not None):
            raise ValueError("removal, temperature, reaction and noise must be from 0 to 1")
        if not (self.radius >= 0 and 1 <= self.patience < 2**62):
            raise ValueError("radius must be 0 or more, and patience at least 1")

    def warm_up(self) -> None:
        from solvers.alns import search

        search.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.alns import search

        search.solve(instance, run, self)
