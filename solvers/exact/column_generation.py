"""Finding prices: column generation, with the duals held in a box round the best prices so far."""

import math
from collections.abc import Callable

import numpy as np

from solvers.exact import routes
from solvers.exact.incumbent import Incumbent
from solvers.exact.labels import Prices, priced
from solvers.exact.master import Master
from solvers.exact.network import Network
from solvers.exact.relaxation import Graph, Relaxation
from solvers.exact.routes import Routes

FIRST_WIDTH, LATER_WIDTH, LEAST_WIDTH = 0.25, 0.12, 0.01  # of the box, as shares of the mean price
MOST_NEW_ROUTES = 30


class Pricing:
    def __init__(self, relaxation: Relaxation, best: Incumbent) -> None:
        self._relaxation, self._best, customers = relaxation, best, relaxation.nodes - 2
        # The first plan may use a huge arc, and with arcs that take no time the first bound may be near 0.
        makespan = min(best.objective, max(4 * best.bound, _short_time(relaxation.networks[0])))
        self._unit = makespan / customers
        self.master = Master(customers, self._unit)
        drives = np.sort(np.minimum(relaxation.networks[0].drive_to[1:-1], 8 * self._unit), axis=1)
        remoteness = drives[:, :3].mean(axis=1) + self._unit / 2
        self.prices = priced(remoteness * self._unit / remoteness.mean())
        self._width = FIRST_WIDTH * self._unit

    def start(self, graph: Graph) -> None:
        """Rough prices from blind sweeps, which take a fifteenth of the time.

        A blind sweep can miss every plan. The prices would then grow without end, so they are stopped once they
        promise far more than any true bound could be.
        """
        tolerance = 0.003 * self._unit * self._relaxation.nodes
        self.improve(graph, tolerance, lambda promise: promise > 2 * self._best.target, blind=True)
        self._width = LATER_WIDTH * self._unit

    def improve(
        self, graph: Graph, tolerance: float, suffices: Callable[[float], bool], *, blind: bool = False
    ) -> bool:
        """Until the bound that the prices promise suffices; or, with True, until no others promise more."""
        prices, promise, ceiling, is_boxed = self.prices, -math.inf, math.inf, False
        for tried in range(20 * self._relaxation.nodes):
            found = self._relaxation.propose(graph, prices, blind=blind)
            if not len(found.clocks):
                break
            self.learn(found, prices)
            if (value := float(found.clocks[0]) + math.fsum(prices.of.tolist())) > promise:
                self._width *= 1.5 if is_boxed and value - promise > (ceiling - promise) / 2 else 1.0
                self.prices, promise = prices, value
            else:
                self._width = max(0.95 * self._width, LEAST_WIDTH * self._unit)
            if tried and suffices(promise):
                return False
            if (answer := self.master.solve(self.prices.of[1:-1], self._width)) is None:
                break
            duals, ceiling, is_boxed = answer
            if ceiling - promise <= tolerance:
                break
            prices = priced(duals)
        return True

    def learn(self, found: Routes, prices: Prices) -> None:
        """The cheapest routes go to the master, and those that serve each customer once are plans."""
        if not len(found.clocks):
            return
        served = found.served[:, 1:-1]
        times = found.clocks + np.array([math.fsum(row) for row in (served * prices.of[1:-1]).tolist()])
        self.master.add(times[:MOST_NEW_ROUTES], served[:MOST_NEW_ROUTES], found.steps[:MOST_NEW_ROUTES])
        for row in np.flatnonzero(served.max(axis=1) == 1):
            if times[row] < self._best.objective:
                self._best.consider(routes.plan_of(found.steps[row]))


def _short_time(network: Network) -> float:
    """The lower quartile of the drives and flights that take any time."""
    times = np.concatenate([network.drive_to.ravel(), network.out.ravel(), network.back.ravel()])
    times = np.sort(times[(times > 0) & (times < math.inf)])
    return float(times[len(times) // 4]) if len(times) else 1.0
