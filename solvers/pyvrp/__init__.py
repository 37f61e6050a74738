"""`pyvrp`: the iterated local search of PyVRP (Wouda, Lan and Kool 2024), the strongest open solver for trucks alone.

It uses no drones, and so shows what they save. Read `search`, which runs PyVRP, and then `model`, which turns an
instance into its data.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, SORTIES


@dataclass(frozen=True, kw_only=True)
class PyVrp:
    """Trucks alone: PyVRP's iterated local search, with its own default settings."""

    # It keeps every limit, and uses none of the freedoms that are there for drones.
    supports = (*BASIC, *FLEET, *SORTIES, "windows", "drone_stops", "depot_drones")
    max_nodes = 2001

    def decline(self, instance: Instance) -> str | None:
        if instance.rules.objective == "makespan" and instance.rules.trucks != 1:
            return "does not support the makespan of several trucks"
        return None

    def warm_up(self) -> None:
        from solvers.pyvrp import search

        search.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.pyvrp import search

        search.solve(instance, run)
