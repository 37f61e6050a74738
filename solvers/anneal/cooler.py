"""Takes one stage through its cooling, and steers the penalty for breaking a rule."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from harness.model import Plan
from solvers.anneal.stage import Stage
from solvers.kernels.control.cooling import Cooling
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import unit_price

if TYPE_CHECKING:
    from solvers.anneal import Anneal

GROWTH = 1.1  # each cycle is this much longer than the last
LEAST_WEIGHT = 0.6  # times what a unit of time is worth. Below that, the search strays too far from any plan

# A step makes so many moves at a temperature. It returns the best objective so far, and the present excess.
Step = Callable[[int, float], tuple[float, float]]


class Cooler:
    """All stages of a run share one. Until there is a plan, `start_objective` sets the scale of the temperatures.

    Attributes
    ----------
    weight
        The penalty for a unit of excess.
    cooled
        The share of the present cooling that is over.
    is_silent
        Whether the stages work on a part of the instance, so that their plans must not be handed over.
    """

    def __init__(self, problem: Problem, pacer: Pacer, options: "Anneal", start_objective: float) -> None:
        self.pacer = pacer
        self._customers = len(problem.customers)
        self._options = options
        self._start_objective = start_objective or 1.0
        self._unit_price = unit_price(problem)
        self.weight = self._unit_price
        self.cooled = 0.0
        self.is_silent = False

    @property
    def scale(self) -> float:
        """The objective that the temperatures are shares of."""
        return self.pacer.best if self.pacer.best < math.inf else self._start_objective

    def lengths(self) -> Iterator[float]:
        """Give a factor on the length of each cycle, for as long as there is budget and something to gain."""
        length = self._options.patience
        while self.pacer.progress < 1 and self.pacer.best > 0:
            yield length
            length *= GROWTH

    def cool(
        self,
        stage: Stage,
        step: Step,
        best_plan: Callable[[], Plan],
        steady: int,
        is_done: Callable[[], bool] = lambda: False,
        at_least: int = 1,
    ) -> None:
        """Take steps at a falling temperature, until the stage's moves or its share of the budget are used up.

        Under an iteration budget, a step has at most `steady` moves. Under a time limit it has `at_least` so many.
        """
        pacer = self.pacer
        cooling = Cooling(stage.cooling.hot * self._options.heat, stage.cooling.cold * self._options.chill)
        began = pacer.progress
        until = began + (1 - began) * stage.share
        moves = 0
        most_moves = stage.moves * self._customers**2

        def advance(count: int) -> None:
            best, excess = step(count, cooling.temperature(self.cooled) * (self.scale / self._customers))
            if not self.is_silent:
                pacer.offer(best, best_plan)
            self._adapt_weight(is_feasible=excess == 0)

        while (progress := pacer.progress) < until and not is_done():
            by_budget = (progress - began) / (until - began)
            if 0.1 <= moves / most_moves < min(0.15, 2 * by_budget):
                most_moves *= 3  # a second cycle would not fit, so this one takes all the time
            self.cooled = max(moves / most_moves, by_budget)
            if self.cooled >= 1:
                break
            moves += pacer.slice(
                advance, steady, at_most=math.ceil(most_moves / 50 / stage.most_members), at_least=at_least
            )
        pacer.flush()

    def _adapt_weight(self, *, is_feasible: bool) -> None:
        """Raise the penalty while rules are broken, and lower it while not. So the search works along their edge."""
        weight = self.weight * (0.97 if is_feasible else 1.05)
        highest = 1e4 * self._unit_price
        if weight > highest and self.pacer.best == math.inf:  # it is frozen in a solution that breaks a rule
            weight = self._unit_price
        self.weight = min(max(weight, LEAST_WEIGHT * self._unit_price), highest)
