"""What the stages of one run have in common."""

from dataclasses import dataclass, field
from itertools import chain

from solvers.anneal.cooler import Cooler
from solvers.anneal.ruin_recreate.rebuild import Rebuild
from solvers.kernels.compilation.random import Random
from solvers.kernels.compilation.records import column
from solvers.kernels.problem.flat import DEPOT, Problem
from solvers.kernels.routes.detours import Detours
from solvers.kernels.routes.plans import to_plan
from solvers.kernels.routes.solution import Solution

SPARE_ROUTES = 2  # a giant tour has depots for so many more routes than its plan uses


@dataclass
class Shared:
    """Among it are the generator, and with the cooler the penalty for breaking a rule."""

    problem: Problem
    cooler: Cooler
    random: Random
    start: Solution
    detours: Detours
    founders: list[Solution] = field(default_factory=list)  # of the next population
    rebuild: Rebuild | None = None  # the last search by ruin and recreate

    def order_of(self, solution: Solution) -> list[int]:
        """Put a solution's customers into an order that splits into much the same solution.

        The order has no site and no second visit.
        """
        is_site = column(self.problem.nodes, "site")
        plan = to_plan(solution)
        nodes = [DEPOT]
        for route in plan.routes:
            by_stop = [[node] for node in route.stops]
            for sortie in route.sorties:
                by_stop[sortie.launch] += sortie.customers
            nodes += dict.fromkeys(node for node in chain(*by_stop) if node != DEPOT and not is_site[node])
            nodes.append(DEPOT)
        return nodes + [DEPOT] * min(SPARE_ROUTES, self.problem.trucks - len(plan.routes))
