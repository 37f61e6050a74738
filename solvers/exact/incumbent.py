"""The best plan so far and the best bound, and the annealing that finds most of the plans."""

import math

import numpy as np

from harness.model import Instance, Plan, evaluate
from harness.protocol import Run
from solvers.exact.network import Network, shortest
from solvers.kernels.compilation.jit import Array
from solvers.kernels.compilation.random import seeded
from solvers.kernels.giant_tour import annealing as order
from solvers.kernels.giant_tour.split import plan_of
from solvers.kernels.problem.flat import flatten, symmetric
from solvers.kernels.routes import construction as start

GAP = 1e-9
_STAGES = 25


class Incumbent:
    """`target` is the most that a better plan can take. Without any plan, it is the most that a plan can take."""

    def __init__(self, instance: Instance, network: Network, run: Run) -> None:
        self._instance, self._run = instance, run
        self._problem, self._random = flatten(instance), seeded(run.seed)
        ends = (network.opening["handling"], network.closing["handling"])
        times = np.concatenate([each.ravel() for each in (network.drive_to, network.out, network.back, *ends)])
        times = times[times < math.inf]
        self._grain = _grain(times)
        self.objective, self.target, self.bound = math.inf, 5 * len(network.out) * float(times.max()), 0.0
        self.raise_bound(_plain_bound(network) * (1 - GAP))

    @property
    def is_settled(self) -> bool:
        return self.bound > self.target

    def consider(self, plan: Plan) -> None:
        objective = evaluate(self._instance, plan).objective
        if objective is not None and objective < self.objective * (1 - 1e-12):
            self.objective, self.target = objective, objective - max(0.999 * self._grain, GAP * objective, 1e-300)
            self._run.submit(plan, objective)

    def raise_bound(self, value: float) -> None:
        """`value` holds for the plans within the target. Any other is no better than the best."""
        if self._grain and value < math.inf:
            value = max(value, self._grain * math.ceil(value / self._grain - 1e-3) * (1 - 1e-14))
        if value > self.bound:
            self.bound = value
            if not self.is_settled:
                self._run.report(bound=value)

    def anneal(self, moves: int, heat: float = 0.75, nodes: list[int] | None = None) -> None:
        """One cooling, from an order of the customers or else from a short tour."""
        problem = self._problem
        tour = order.from_nodes(
            problem,
            self._repaired(nodes) if nodes else start.short_tour(problem).tolist(),
            self._random,
            reversible=symmetric(problem),
        )
        order.resplit(problem, tour)
        state, best = tour.state[0], math.inf
        for stage in range(_STAGES + 1):
            state["temperature"] = heat * (0.05 / heat) ** (stage / _STAGES) * state["best"] / len(problem.customers)
            for done in range(0, moves // _STAGES + 1 if stage else 1, 5000):
                order.anneal(problem, tour, min(5000, moves // _STAGES + 1 - done) if stage else 0)
                if self._run.time_left < 0.01:
                    break
            if state["best"] < best and (problem.barriers or state["best"] < self.objective):
                best = state["best"]
                self.consider(plan_of(tour.best["node"].tolist(), tour.best["role"].tolist()))
            if self._run.time_left < 0.01:
                return

    def _repaired(self, nodes: list[int]) -> list[int]:
        """Each customer once: at its first place among the nodes, or else where it lengthens the tour least."""
        drive, customers = self._problem.drive, self._problem.customers.tolist()
        tour = [0, *dict.fromkeys(node for node in nodes if 0 < node <= len(customers)), 0]
        for customer in sorted(set(customers) - set(tour)):
            detours = drive[tour[:-1], customer] + drive[customer, tour[1:]] - drive[tour[:-1], tour[1:]]
            tour.insert(int(detours.argmin()) + 1, customer)
        return tour


def _grain(times: Array) -> float:
    """A power of ten of which every time, and so every makespan, is a whole multiple; or 0."""
    for grain in (1.0, 0.1, 0.01, 0.001):
        counts = times / grain
        if counts.max() < 1e8 and np.all(np.abs(counts - np.rint(counts)) <= 1e-14 * counts):
            return grain
    return 0.0


def _plain_bound(network: Network) -> float:
    """The farthest round trip by any means; or half of what the two vehicles must spend at least on all customers."""
    ways = shortest(np.minimum(network.drive_to.T, np.minimum(network.out, network.back.T)))
    each = np.minimum(network.drive_to.min(axis=1), network.out.min(axis=0) + network.back.min(axis=0))
    return max(float((ways[0] + ways[:, -1])[1:-1].max()), float(each[1:-1].sum()) / 2)
