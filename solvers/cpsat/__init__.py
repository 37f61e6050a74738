"""`cpsat`: proven optima where all drones fly from the depot, with the CP-SAT solver of Google's OR-Tools.

The model for one truck is that of Montemanni and Dell'Amico 2023: a circuit whose self-loops are the drones'
customers, a Boolean for each drone and customer, and one sum for each vehicle. We know it from a description, and not
from their text. These parts are our own.

- `anneal`'s fast search finds a first plan, in at most a quarter of the time. The model then holds only better plans.
- For one truck at least makespan, a linear programme with subtour cuts gives a lower bound, and its reduced costs
  discard most arcs. We work the bound out from the duals ourselves, so an error of the LP solver can only weaken it.
- CP-SAT counts in whole numbers. Every time is rounded *down*, so the model holds every true plan.
- A fleet has a multiple circuit, with times and loads added up along each route.

Read the files in this order.

1. `search`: the rounds, and why a proof holds for the true times.
2. `data`: the true times and limits. `model`: the CP-SAT model, in whole numbers.
3. `reduction`: a linear programme that discards most arcs before CP-SAT sees them.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET


@dataclass(frozen=True, kw_only=True)
class CpSat:
    """Exact, for drones that fly from the depot: a circuit model for CP-SAT, on one thread.

    Parameters
    ----------
    annealing
        A factor on the length of the search for a first plan. With 0 there is none.
    """

    annealing: float = 1.0

    # `loops`, `depot_sorties`, `sites` and `driver` are about the trucks' drones, and so change nothing here.
    supports = (
        *BASIC,
        *FLEET,
        "battery",
        "depot_drones",
        "loops",
        "sites",
        "driver",
    )
    max_nodes = 501
    is_a_prover = True

    def __post_init__(self) -> None:
        if not 0 <= self.annealing <= 1000:
            raise ValueError("annealing must be from 0 to 1000")

    def decline(self, instance: Instance) -> str | None:
        if instance.rules.drones:
            return "does not support drones on the trucks; give --problem pdstsp or --rule drones=0"
        return None

    def warm_up(self) -> None:
        from solvers.cpsat import search

        search.warm_up()

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.cpsat import search

        search.solve(instance, run, self)
