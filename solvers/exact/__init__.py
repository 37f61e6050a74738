"""`exact`: proven optima for one truck and one drone.

The method is that of Roberti and Ruthmair 2021, and of Blufstein, Lera-Romero and Soulignac 2024.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run

MOST_LABELS = 20_000_000  # in each direction, at 72 bytes each


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Exact, for one truck and one drone: priced labelling over routes that remember their neighbours."""

    memory: int = 5
    labels: int = MOST_LABELS

    supports = (
        *("launch_time", "recovery_time", "truck_service", "drone_service", "endurance", "truck_only"),
        *("drone_payload", "loops", "depot_sorties", "closed_arcs", "battery"),
    )
    max_nodes = 128

    def __post_init__(self) -> None:
        if not (0 <= self.memory <= 127 and 1 <= self.labels <= MOST_LABELS):
            raise ValueError(f"memory must be from 0 to 127, and labels from 1 to {MOST_LABELS:,}")

    def warm_up(self) -> None:
        from solvers.exact import search

        search.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.exact import search

        search.solve(instance, run, self)
