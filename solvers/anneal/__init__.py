"""`anneal`: simulated annealing with several kinds of move. It is our own solver, and it supports every rule.

A run is a series of *cycles* of growing length. A cycle is one or a few *stages*, and a stage is one cooling with one
kind of move. The instance's rules and size decide the stages. Read the files in this order.

1. `stages`: which stages an instance gets. `search`: the loop that runs them. `cooler`: one cooling.
2. `ruin_recreate`: the one kind of move that knows every rule.
3. `engines`: the faster searches for some rules. Those on a giant tour are in `solvers.kernels.giant_tour`.
4. `depot_search`: the control of the two searches for drones that fly from the depot. The fast one is
   `solvers.kernels.parallel`, and the one for every rule is in `depot_drones`.

`warming` compiles them. docs/development.md shows how to add a move.
"""

from dataclasses import dataclass
from typing import Literal

from harness.model import Instance
from harness.protocol import Run


@dataclass(frozen=True, kw_only=True)
class Anneal:
    """Simulated annealing on a giant tour with a local split, or by ruin and recreate.

    Parameters
    ----------
    moves
        `auto` chooses the moves by the instance. `rebuild` uses ruin and recreate alone. `order` uses the moves on
        a giant tour alone, where they apply.
    heat
        A factor on each stage's first temperature.
    chill
        A factor on each stage's last temperature.
    patience
        A factor on each stage's length.
    """

    moves: Literal["auto", "order", "rebuild"] = "auto"
    heat: float = 1.0
    chill: float = 1.0
    patience: float = 1.0

    supports = (
        *("cost", "trucks", "drones", "launch_time", "recovery_time", "truck_service", "drone_service", "endurance"),
        *("truck_only", "drone_payload", "truck_capacity", "route_limit", "depot_sorties", "closed_arcs"),
        *("windows", "loops", "revisits", "sites", "battery", "driver", "drone_stops", "depot_drones"),
    )

    def __post_init__(self) -> None:
        if not all(0 < value < 1e9 for value in (self.heat, self.chill, self.patience)):
            raise ValueError("heat, chill and patience must be above 0")

    def warm_up(self) -> None:
        from solvers.anneal import search, warming  # noqa: F401

        warming.warm_up()

    def warm_up_for(self, features: frozenset[str], customers: int) -> None:
        from solvers.anneal import search, warming  # noqa: F401

        warming.warm_up(warming.needed(features, customers, self.moves))

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.anneal import search

        search.solve(instance, run, self)
