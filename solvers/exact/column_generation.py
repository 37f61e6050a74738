"""Finds the duals by column generation. It is stabilised: they are held in a box round the best so far."""

import math
from collections.abc import Callable

import numpy as np

from solvers.exact import routes
from solvers.exact.incumbent import Incumbent
from solvers.exact.labels import Duals, duals_from
from solvers.exact.master import Master
from solvers.exact.network import Network
from solvers.exact.relaxation import FORWARD, Graph, Relaxation
from solvers.exact.routes import Routes

FIRST_WIDTH, LATER_WIDTH, LEAST_WIDTH = 0.25, 0.12, 0.01  # of the box, as shares of the mean dual
MOST_NEW_ROUTES = 30


class ColumnGeneration:
    """`duals` are the best so far. Their *promise* is the bound that they would give if no cheaper route were found."""

    def __init__(self, relaxation: Relaxation, best: Incumbent) -> None:
        self._relaxation = relaxation
        self._best = best
        network = relaxation.networks[FORWARD]
        customers = relaxation.nodes - 2
        # The first plan may use a huge arc, and with arcs that take no time the first bound may be near 0.
        makespan = min(best.objective, max(4 * best.bound, _short_time(network)))
        self._unit = makespan / customers  # the mean dual
        self._width = FIRST_WIDTH * self._unit
        self.master = Master(customers, self._unit)
        drives = np.sort(np.minimum(network.drive_to[1:-1], 8 * self._unit), axis=1)
        remoteness = drives[:, :3].mean(axis=1) + self._unit / 2
        self.duals = duals_from(remoteness * self._unit / remoteness.mean())

    def start(self, graph: Graph) -> None:
        """Find rough duals with heuristic passes, which take a fifteenth of the time.

        A heuristic pass can miss every plan. The duals would then grow without end, so they are stopped once they
        promise far more than any true bound could be.
        """
        tolerance = 0.003 * self._unit * self._relaxation.nodes
        self.improve(graph, tolerance, lambda promise: promise > 2 * self._best.target, is_heuristic=True)
        self._width = LATER_WIDTH * self._unit

    def improve(
        self, graph: Graph, tolerance: float, suffices: Callable[[float], bool], *, is_heuristic: bool = False
    ) -> bool:
        """Improve the duals until their promise suffices. Return True if it ends sooner, as none promise more."""
        trial = self.duals
        promise = -math.inf
        proposal = None
        for tried in range(20 * self._relaxation.nodes):
            found = self._relaxation.propose(graph, trial, is_heuristic=is_heuristic)
            if len(found.costs) == 0:
                break
            self.learn(found, trial)
            value = float(found.costs[0]) + math.fsum(trial.of.tolist())
            if value > promise:
                if proposal and proposal.is_boxed_in and value - promise > (proposal.ceiling - promise) / 2:
                    self._width *= 1.5
                self.duals = trial
                promise = value
            else:
                self._width = max(0.95 * self._width, LEAST_WIDTH * self._unit)
            if tried > 0 and suffices(promise):
                return False
            proposal = self.master.solve(self.duals.of[1:-1], self._width)
            if proposal is None or proposal.ceiling - promise <= tolerance:
                break
            trial = duals_from(proposal.duals)
        return True

    def learn(self, found: Routes, duals: Duals) -> None:
        """Give the cheapest routes to the master. Those that serve each customer once are plans."""
        if len(found.costs) == 0:
            return
        served = found.served[:, 1:-1]
        times = found.costs + np.array([math.fsum(row) for row in (served * duals.of[1:-1]).tolist()])
        self.master.add(times[:MOST_NEW_ROUTES], served[:MOST_NEW_ROUTES], found.steps[:MOST_NEW_ROUTES])
        for row in np.flatnonzero(served.max(axis=1) == 1):
            if times[row] < self._best.objective:
                self._best.consider(routes.plan_of(found.steps[row]))


def _short_time(network: Network) -> float:
    """Take the lower quartile of the drives and flights that take any time."""
    times = np.concatenate([network.drive_to.ravel(), network.out.ravel(), network.back.ravel()])
    times = np.sort(times[(times > 0) & (times < math.inf)])
    if len(times) == 0:
        return 1.0
    return float(times[len(times) // 4])
