"""The control of `exact`: find prices, close the moves that they rule out, and lengthen the routes' memory."""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.exact import bits, network, routes
from solvers.exact.column_generation import Pricing
from solvers.exact.incumbent import Incumbent
from solvers.exact.relaxation import BACKWARD, Relaxation, Stopped, Swept, TooLarge
from solvers.kernels.compilation import jit
from solvers.kernels.compilation.jit import Array
from solvers.kernels.control.pacing import rehearse
from solvers.kernels.problem.flat import rehearsal

if TYPE_CHECKING:
    from solvers.exact import Exact

FIRST_COOLING, POLISH = 60, 10  # moves, times customers²
WORK_FOR_A_MOVE = 400  # which gives annealing about a sixth of the time
PRICING_BETWEEN_BOUNDS = 8  # at most so many times the work of a whole sweep
PATIENCE = 0.5  # the share of a round's work that closing the gap may take
ROUTES_FORBIDDEN = 8
WIDE_GAP, DEAR, MOST_DEAR = 0.05, 2.5, 4  # a share of the target; times the median price; customers
FIRST_BLUR = 0.1  # of the endurance


def warm_up() -> None:
    from solvers.exact import Exact

    with jit.compiling(__file__):
        solve(rehearsal(), rehearse(200), Exact(memory=0, labels=100_000))
        _forbid(np.zeros((8, 2), np.int64), routes.no_routes(1, 8).steps, 0)


def solve(instance: Instance, run: Run, options: "Exact") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        run.report(bound=0.0)
        run.proved_optimal()
        return
    networks, size = network.networks(instance), len(instance.customers) ** 2
    best, relaxation = Incumbent(instance, networks[0], run), Relaxation(networks, run, options.labels)
    best.anneal(FIRST_COOLING * size)
    try:
        if not best.is_settled and run.progress() < 1:
            _Proof(relaxation, best, options.memory).make()
    except Stopped:
        pass
    except TooLarge:
        run.report(remark="it ran out of labels, so the bound could not be raised further")
        while run.iterations is None and run.time_left > 0.05 and not best.is_settled:
            best.anneal(5 * FIRST_COOLING * size)
    run.report(iterations=relaxation.sweeps)
    if best.is_settled and best.objective < math.inf:
        run.report(bound=best.objective)
        run.proved_optimal()
    elif best.is_settled:
        run.proved_infeasible()


class _Proof:
    def __init__(self, relaxation: Relaxation, best: Incumbent, memory: int) -> None:
        self._relaxation, self._best, self._memory = relaxation, best, memory
        self._graph, self._pricing = relaxation.graph(memory), Pricing(relaxation, best)
        self._annealed, self._dear = 0, set[int]()

    def make(self) -> None:
        """Rounds of a whole sweep for the bound, an attempt to close the gap, and better prices."""
        relaxation, best = self._relaxation, self._best
        self._pricing.start(self._graph)
        pricing_work, patience, too_wide = 0, PATIENCE, math.inf
        while True:
            before = best.bound
            swept = self._noted(relaxation.whole(BACKWARD, self._graph, self._pricing.prices))
            self._polish()
            gap = best.target - swept.bound
            if gap < too_wide or patience > 8 * PATIENCE:
                has_thinned = self._close_the_gap(swept, patience * (pricing_work + swept.work))
                too_wide = math.inf if has_thinned else 0.7 * gap
            if best.is_settled:
                return
            began = relaxation.work
            self._remember_the_dear(swept)
            self._raise_prices(swept)
            pricing_work, patience = relaxation.work - began, PATIENCE if best.bound > before else 2 * patience

    def _noted(self, swept: Swept) -> Swept:
        self._pricing.learn(swept.found, self._pricing.prices)
        self._best.raise_bound(swept.bound)
        if len(swept.found.served) and swept.found.served[0, 1:-1].max() == 1:  # only the blur keeps it from a plan
            self._relaxation.blur /= 4
        return swept

    def _remember_the_dear(self, swept: Swept) -> None:
        """A remote customer is nobody's neighbour, so routes serve it twice and the bound stays far off.

        Then every node remembers it. The long flights to such customers also leave a great many labels that differ
        only in their time aloft, so that is blurred.
        """
        prices, relaxation = self._pricing.prices.of, self._relaxation
        if self._best.target - swept.bound < WIDE_GAP * self._best.objective:
            return
        visits = [
            np.bincount(steps["node"][: np.argmax(steps["node"] == routes.END)], minlength=len(prices))
            for steps in self._pricing.master.mixed()
        ]
        is_dear = (prices > DEAR * np.median(prices)) & np.any([each > 1 for each in visits], axis=0)
        ranked = [
            node for node in np.argsort(-prices, kind="stable").tolist() if is_dear[node] and node not in self._dear
        ]
        if new := ranked[: MOST_DEAR - len(self._dear)]:
            if not self._dear and relaxation.networks[0].endurance < math.inf:
                relaxation.blur = FIRST_BLUR * relaxation.networks[0].endurance
            self._dear.update(new)
            everywhere = np.isin(np.arange(len(prices)), new) & ~np.eye(len(prices), dtype=bool)
            self._graph = replace(self._graph, neighbours=self._graph.neighbours | bits.packed(everywhere))
            self._pricing.master.drop(lambda steps: _forbid(self._graph.neighbours, [steps], 0)[0] > 0)

    def _polish(self) -> None:
        """The master's routes are nearly plans, and near the best one. A good plan closes many moves."""
        moves, mixed = POLISH * (self._relaxation.nodes - 2) ** 2, self._pricing.master.mixed()[:8]
        while (
            mixed
            and not self._best.is_settled
            and (self._annealed + 1) * moves < self._relaxation.work / WORK_FOR_A_MOVE
        ):
            if self._relaxation.is_spent():
                raise Stopped
            self._best.anneal(moves, 0.25, mixed[self._annealed % len(mixed)]["node"].tolist())
            self._annealed += 1

    def _close_the_gap(self, swept: Swept, work: float) -> bool:
        """Sweep to and fro under the same prices, each time bounded by the last and with fewer repeats allowed.

        The moves that this closes stay closed; the longer memory is dropped. Returns whether one sweep was finished.
        """
        relaxation, neighbours, count = self._relaxation, self._graph.neighbours.copy(), 0
        until, allowed = relaxation.work + work + 10**6, max(work + 10**6, 2 * swept.work)
        with contextlib.suppress(TooLarge):
            while not self._best.is_settled and (not count or allowed > 4 * swept.work):
                swept = self._noted(
                    relaxation.within(swept, neighbours, self._pricing.prices, self._best.target, allowed)
                )
                self._graph = replace(swept.graph, neighbours=self._graph.neighbours)
                count, allowed = count + 1, until - relaxation.work
                if count > 1:
                    _forbid(neighbours, swept.found.steps[:ROUTES_FORBIDDEN], 127)
        return count > 0

    def _raise_prices(self, swept: Swept) -> None:
        """Until they promise to halve the gap. Where no prices can, let the nodes remember more."""
        relaxation, master = self._relaxation, self._pricing.master
        gap, until = self._best.target - swept.bound, relaxation.work + PRICING_BETWEEN_BOUNDS * swept.work

        def suffices(promise: float) -> bool:
            is_due = relaxation.work > until + 10**8 or relaxation.is_spent(after=3 * swept.work)
            return promise > min(swept.bound + gap / 2, self._best.target) or (is_due and promise > swept.bound)

        tolerance = 0.03 * min(gap, 0.1 * abs(swept.bound))
        if self._pricing.improve(self._graph, tolerance, suffices):
            neighbours, repeating = self._graph.neighbours.copy(), [*master.mixed(), *swept.found.steps]
            for most in range(self._memory + 1, self._memory + relaxation.nodes):
                if _forbid(neighbours, repeating, most)[1]:
                    self._memory = most
                    break
            self._graph = replace(self._graph, neighbours=neighbours)
            master.drop(lambda steps: _forbid(neighbours, [steps], 0)[0] > 0)
            self._pricing.improve(self._graph, tolerance, suffices)


def _forbid(neighbours: Array, found: Iterable[Array], most: int) -> tuple[int, int]:
    """As `routes.forbid_repeats`, over several routes."""
    counts = [routes.forbid_repeats(steps, neighbours, most, np.zeros((len(steps), 2), np.int64)) for steps in found]
    return sum(each[0] for each in counts), sum(each[1] for each in counts)
