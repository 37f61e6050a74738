"""The best plan so far and the best bound, and the annealing that finds most of the plans."""

import math

import numpy as np

from harness.model import Instance, Plan, evaluate
from harness.protocol import Run
from solvers.exact.network import Network, shortest
from solvers.kernels.compilation.random import seeded
from solvers.kernels.compilation.records import Array, column
from solvers.kernels.control.cooling import Cooling
from solvers.kernels.giant_tour import annealing
from solvers.kernels.giant_tour.tour import GiantTour, new_tour, plan_in
from solvers.kernels.problem.flat import flatten, is_symmetric
from solvers.kernels.routes import construction

GAP = 1e-9  # the share by which a plan must be better to count as better
FROM_NOTHING = Cooling(0.75, 0.05)  # in shares of the objective per customer
FROM_A_ROUTE = Cooling(0.25, 0.05)
_TEMPERATURES = 25  # in one cooling
_SLICE = 5000  # moves
_MARGIN_S = 0.01


class Incumbent:
    """The best plan and the best bound.

    Attributes
    ----------
    objective
        The best plan's, or infinity.
    target
        The most that a better plan can take. Without any plan, it is the most that a plan can take.
    bound
        No plan is below it.
    grid
        A step of which every makespan is a whole multiple, or 0.
    """

    def __init__(self, instance: Instance, network: Network, run: Run) -> None:
        self._instance = instance
        self._run = run
        self._problem = flatten(instance)
        self._random = seeded(run.seed)
        handling = (column(network.opening, "handling"), column(network.closing, "handling"))
        times = np.concatenate([each.ravel() for each in (network.drive_to, network.out, network.back, *handling)])
        times = times[times < math.inf]
        self.grid = _grid(times)
        self.objective = math.inf
        self.target = 5 * len(network.out) * float(times.max())
        self.bound = 0.0
        self.raise_bound(_plain_bound(network, instance.rules.drones) * (1 - GAP))

    @property
    def is_settled(self) -> bool:
        """Whether the bound shows that there is no better plan."""
        return self.bound > self.target

    def consider(self, plan: Plan) -> None:
        """Hand over a plan if the referee finds it feasible and better."""
        objective = evaluate(self._instance, plan).objective
        if objective is not None and objective < self.objective * (1 - 1e-12):
            self.objective = objective
            self.target = objective - max(0.999 * self.grid, GAP * objective, 1e-300)
            self._run.submit(plan, objective)

    def raise_bound(self, value: float) -> None:
        """Note a bound that holds for the plans within the target. Any other is no better than the best."""
        if self.grid and value < math.inf:
            value = max(value, self.grid * math.ceil(value / self.grid - 1e-3) * (1 - 1e-14))
        if value > self.bound:
            self.bound = value
            if not self.is_settled:
                self._run.report(bound=value)

    def announce(self) -> None:
        """At the end of a search, state what it has proved."""
        if self.is_settled and self.objective < math.inf:
            self._run.report(bound=self.objective)
            self._run.proved_optimal()
        elif self.is_settled:
            self._run.proved_infeasible()

    def anneal(self, moves: int, route: list[int] | None = None) -> None:
        """Make one cooling on a giant tour, from the nodes of an ng-route or else from a short tour."""
        problem = self._problem
        cooling = FROM_A_ROUTE if route else FROM_NOTHING
        nodes = self._repaired(route) if route else construction.short_tour(problem).tolist()
        tour = new_tour(problem, nodes, self._random, is_reversible=is_symmetric(problem))
        annealing.resplit(problem, tour)
        annealing.anneal(problem, tour, 0)
        considered = math.inf
        for step in range(_TEMPERATURES + 1):
            if step > 0:  # the start is considered as it is
                share = cooling.temperature(step / _TEMPERATURES)
                tour.state.temperature = share * tour.state.best / len(problem.customers)
                self._move(tour, moves // _TEMPERATURES + 1)
            if tour.state.best < considered and (problem.has_big_m or tour.state.best < self.objective):
                considered = tour.state.best
                self.consider(plan_in(tour.best))
            if self._run.time_left < _MARGIN_S:
                return

    def _move(self, tour: GiantTour, moves: int) -> None:
        for done in range(0, moves, _SLICE):
            annealing.anneal(self._problem, tour, min(_SLICE, moves - done))
            if self._run.time_left < _MARGIN_S:
                return

    def _repaired(self, nodes: list[int]) -> list[int]:
        """Take each customer once: at its first place among the nodes, or else where it lengthens the tour least."""
        drive = self._problem.drive
        customers = self._problem.customers.tolist()
        tour = [0, *dict.fromkeys(node for node in nodes if 0 < node <= len(customers)), 0]
        for customer in sorted(set(customers) - set(tour)):
            detours = drive[tour[:-1], customer] + drive[customer, tour[1:]] - drive[tour[:-1], tour[1:]]
            tour.insert(int(detours.argmin()) + 1, customer)
        return tour


def _grid(times: Array) -> float:
    """Find a power of ten of which every time, and so every makespan, is a whole multiple. Otherwise return 0."""
    for step in (1.0, 0.1, 0.01, 0.001):
        counts = times / step
        if counts.max() < 1e8 and np.all(np.abs(counts - np.rint(counts)) <= 1e-14 * counts):
            return step
    return 0.0


def _plain_bound(network: Network, drones: int) -> float:
    """Take the farthest round trip by any means, or one vehicle's share of the least that all customers take."""
    ways = shortest(np.minimum(network.drive_to.T, np.minimum(network.out, network.back.T)))
    each = np.minimum(network.drive_to.min(axis=1), network.out.min(axis=0) + network.back.min(axis=0))
    return max(float((ways[0] + ways[:, -1])[1:-1].max()), float(each[1:-1].sum()) / (1 + max(drones, 1)))
