"""`brute-force`: every plan of a tiny instance, judged by the referee alone. It gives a new variant its first optima.

It checks no rule itself. Read the files in this order.

1. `search`: the truck's routes first, and then a flight or nothing for each other customer.
2. `routes`: all the ways for the trucks to drive. `orders`: all the orders in which the same flights can be made.
3. `floors`: what a partial plan is sure to cost, which is the only ground on which a plan goes untried.
4. `docking`: the sorties that may land on another truck.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, MEASURES, REAL_DAYS, SORTIES


@dataclass(frozen=True, kw_only=True)
class BruteForce:
    """Exact under any rules and measures, up to about seven customers: it asks only the referee."""

    supports = (  # by name, as a new rule may allow plans that it does not try
        *BASIC,
        *FLEET,
        *MEASURES,
        *REAL_DAYS,
        *SORTIES,
        "windows",
        "drone_stops",
        "depot_drones",
        "docking",
    )
    max_nodes = 10

    def warm_up(self) -> None:
        from solvers.brute_force import search  # noqa: F401

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.brute_force import search

        search.solve(instance, run)
