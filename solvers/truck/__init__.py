"""`truck`: guided local search in the routing library of Google's OR-Tools.

It uses no drones, and so shows what they save. At least cost it starts from savings, or from Christofides' tour where
routes are long and have no windows. Otherwise, or if that fails, it starts from cheapest insertion, and at last from a
search that backtracks.

Its one file, `routing`, builds the model and runs the search.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, SORTIES


@dataclass(frozen=True, kw_only=True)
class Truck:
    """Trucks alone: OR-Tools routing with guided local search."""

    # It keeps every limit, and uses none of the freedoms that are there for drones.
    supports = (*BASIC, *FLEET, *SORTIES, "windows", "drone_stops", "depot_drones")
    max_nodes = 2001

    def warm_up(self) -> None:
        from solvers.truck import routing

        routing.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.truck import routing

        routing.solve(instance, run)
