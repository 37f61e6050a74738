"""Runs PyVRP until the budget is spent, and hands over each better plan."""

import warnings

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from harness.model import Instance, Node, Plan, Route
from harness.protocol import Run
from solvers.kernels.pacing import Pacer, rehearse
from solvers.pyvrp.model import data_of


def warm_up() -> None:
    solve(Instance([Node(index, index * index % 5) for index in range(6)]), rehearse(2))


def solve(instance: Instance, run: Run) -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    watcher = _Watcher(instance, Pacer(run, judged_on=instance))
    settings = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=watcher))
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        pyvrp.solve(data_of(instance), watcher.is_over, run.seed, collect_stats=False, params=settings)
    watcher.pacer.finish()


class _Watcher(pyvrp.IteratedLocalSearchCallbacks):
    def __init__(self, instance: Instance, pacer: Pacer) -> None:
        self.pacer, self._customers = pacer, instance.customers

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
