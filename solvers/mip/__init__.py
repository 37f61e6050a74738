"""`mip`: mixed-integer programming with Pyomo and HiGHS. The two models are our own.

The referee confirms each plan that a model gives, so a proof holds whatever the model relaxes. The first plan is a
nearest-neighbour tour, if that is feasible.

A MIP solver's tolerances are absolute, so one huge travel time could make all the others look like 0. So the model
holds only plans below a *ceiling*, which is within a fixed factor of a proven bound. It leaves out longer arcs, and
takes its unit from the ceiling. If it has no plan, the ceiling is raised. With measures there is no ceiling. HiGHS runs
without its presolve, which can cut off the optimum of `arcs` and so give a false proof.

Read the files in this order.

1. `search`: the loop over rising ceilings, and the no-good cuts. `magnitude`: how large an objective can be.
2. `formulation`: what a model is, and the numbers that it is built from.
3. `operations` and `network`: the operation-based model. `arcs`: the arc-based one, to which `measures` adds.
4. `backends`: HiGHS. `other_backends`: the other solvers that Pyomo knows.
"""

from dataclasses import dataclass
from typing import Literal

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC, FLEET, MEASURES

MOST_ARCS = 60_000
MOST_FOR_OPERATIONS = 10


@dataclass(frozen=True, kw_only=True)
class Mip:
    """Exact: an operation-based model where it applies, and otherwise an arc-based one.

    Parameters
    ----------
    formulation
        The model to use. `auto` takes `operations` where that applies.
    backend
        Another solver that Pyomo knows, such as `gurobi`, in place of HiGHS.
    write
        A file to export the model to.
    """

    formulation: Literal["auto", "operations", "arcs"] = "auto"
    backend: str = ""
    write: str = ""

    supports = (
        *BASIC,
        *FLEET,
        *MEASURES,
        "drones",
        "windows",
        "battery",
        "drone_range",
    )
    max_nodes = 101
    is_a_prover = True

    def uses_operations(self, instance: Instance) -> bool:
        simple = instance.rules.drones <= 1 and not any(node.window for node in instance.nodes[1:])
        simple &= not (instance.rules.is_measured or instance.has_prizes)
        return self.formulation != "arcs" and simple and len(instance.customers) <= MOST_FOR_OPERATIONS

    def unavailable(self) -> str | None:
        if not self.backend:
            return None
        from solvers.mip import other_backends

        return other_backends.unavailable(self.backend)

    def decline(self, instance: Instance) -> str | None:
        if self.uses_operations(instance):
            return None
        if self.formulation == "operations":
            beyond = f"drones, windows, measures or over {MOST_FOR_OPERATIONS} customers"
            return f"formulation=operations does not support {beyond}"
        from solvers.mip import magnitude

        if magnitude.is_measured(instance) and (reason := magnitude.why_not_measured(instance)):
            return reason
        if instance.rules.battery is not None and (
            instance.rules.hover != "free" or any(node.window for node in instance.nodes[1:])
        ):
            return "does not support battery in the arc model, unless hover=free and there are no windows"
        customers = len(instance.customers)
        arcs = min(instance.rules.trucks or customers, customers) * customers**2
        return f"takes at most {MOST_ARCS:,} trucks × customers², not {arcs:,}" if arcs > MOST_ARCS else None

    def warm_up(self) -> None:
        from solvers.mip import search

        search.warm_up(self)

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.mip import search

        search.solve(instance, run, self)
