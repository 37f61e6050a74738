"""`exact`: proven optima for one truck and one drone at least makespan.

The method is that of Roberti and Ruthmair 2021, and of Blufstein, Lera-Romero and Soulignac 2024. The rule that each
customer is served once is relaxed to *ng-routes*, and moved into the objective with a *dual* for each customer. A
*labelling pass* finds the ng-route of least reduced cost, which gives a lower bound. Column generation improves the
duals, bounds from both directions eliminate moves, and the ng-sets grow until the bound meets the best plan.

Read the files in this order.

1. `search`: the loop. `incumbent`: the best plan and the best bound.
2. `network`: the instance from either end. `labels`: labels and duals. `bits`: sets of customers.
3. `state` and `labelling`: one pass. It makes the labels in `together` and `apart`, and prunes them by `dominance`
   and by the completion bounds in `joins`.
4. `relaxation`: the passes that the search asks for. `routes` reads ng-routes off them.
   `repeats` grows the ng-sets.
5. `column_generation` and `master`: finding the duals.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run

MOST_LABELS = 20_000_000  # in each direction, at 72 bytes each


@dataclass(frozen=True, kw_only=True)
class Exact:
    """Exact, for one truck and one drone: column generation and labelling over the ng-route relaxation.

    Parameters
    ----------
    memory
        The size of each node's ng-set at the start.
    labels
        The most labels in each direction, which limits the memory that a run takes.
    """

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
