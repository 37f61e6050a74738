"""`hga`: the hybrid genetic algorithm of Ha, Deville, Pham and Hà 2020."""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run


@dataclass(frozen=True, kw_only=True)
class Hga:
    """Hybrid genetic search over customer orders, for one truck and one drone."""

    mu: int = 15
    offspring: int = 25
    elite: int = 6
    neighbours: float = 0.1
    diversify: int = 750
    restart: int = 2500

    supports = (
        *("cost", "launch_time", "recovery_time", "truck_service", "drone_service"),
        *("endurance", "truck_only", "drone_payload", "depot_sorties", "closed_arcs"),
    )
    max_nodes = 1001

    def __post_init__(self) -> None:
        if not (3 <= self.mu <= 1000 and 1 <= self.offspring <= 1000 and 0 <= self.elite <= self.mu):
            raise ValueError("mu must be from 3 to 1000, offspring from 1 to 1000, and elite from 0 to mu")
        if not 0 < self.neighbours <= 1 or min(self.diversify, self.restart) < 1:
            raise ValueError("neighbours must be a share above 0, and diversify and restart at least 1")

    def warm_up(self) -> None:
        from solvers.hga import search

        search.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.hga import search

        search.solve(instance, run, self)
