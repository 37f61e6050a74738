"""Runs PyVRP until the budget is spent, and hands over each better plan."""

import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from harness.model import Instance, Node, Plan, Route
from harness.protocol import Run
from solvers.kernels.control.pacing import Pacer, warm_up_run
from solvers.pyvrp.model import data_of

_LONG_ROUTE = 300  # customers
_DESCENT_S = 3e-6  # times customers²: ample for PyVRP's first descent on one long route


def warm_up() -> None:
    solve(Instance([Node(index, index * index % 5) for index in range(6)]), warm_up_run(2))


def solve(instance: Instance, run: Run) -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    watcher = _Watcher(instance, Pacer(run, instance, rescores=True))
    data = data_of(instance)
    is_hurried = not run.iterations and run.time_left < _DESCENT_S * data.num_clients**2
    first = _long_tour(data) if is_hurried else None
    settings = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=watcher, exhaustive_on_best=first is None)
    )
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        pyvrp.solve(data, watcher.is_over, run.seed, collect_stats=False, params=settings, initial_solution=first)
    watcher.pacer.finish()


def _long_tour(data: pyvrp.ProblemData) -> pyvrp.Solution | None:
    """The nearest-neighbour tour, if it is long and keeps the rules. PyVRP's full descents cannot be interrupted."""
    if data.num_clients < _LONG_ROUTE:
        return None
    distances = data.distance_matrix(0)
    left = np.arange(1, data.num_clients + 1)
    tour = [0]
    while len(left):
        nearest = int(distances[tour[-1], left].argmin())
        tour.append(int(left[nearest]))
        left = np.delete(left, nearest)
    solution = pyvrp.Solution(data, [[location - 1 for location in tour[1:]]])
    return solution if solution.is_feasible() else None


class _Watcher(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, instance: Instance, pacer: Pacer) -> None:
        self.pacer = pacer
        self._customers = instance.customers

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.on_best(ils.initial_solution)

    def on_best(self, best: pyvrp.Solution) -> None:
        if best.is_feasible():
            self.pacer.offer(best.distance_cost() + best.duration_cost(), lambda: self._plan(best))

    def is_over(self, best_cost: float) -> bool:
        """PyVRP asks before each iteration."""
        self.pacer.offer(self.pacer.best, lambda: Plan(()))  # sends one that is waiting
        if self.pacer.progress >= 1:
            return True
        self.pacer.done += 1
        return False

    def _plan(self, solution: pyvrp.Solution) -> Plan:
        visits = ([self._customers[each.idx] for each in route if each.is_client()] for route in solution.routes())
        return Plan(tuple(Route((0, *each, 0)) for each in visits))
