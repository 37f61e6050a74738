"""Takes one stage through its cooling, and steers the penalty for breaking a rule."""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from harness.model import Plan
from solvers.anneal.stages import Kind, Stage
from solvers.kernels.control.cooling import Cooling
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import unit_price

if TYPE_CHECKING:
    from solvers.anneal import Anneal

GROWTH = 1.1  # each cycle is this much longer than the last

# Under an iteration budget, the moves between two changes of the temperature.
STEADY: dict[Kind, int] = {
    "giant_tour": 2000,
    "time_warp": 2000,
    "memetic": 2000,
    "surrogate": 1000,
    "parallel": 500,
    "sisr": 300,
    "rebuild": 200,
    "with_trips": 150,
}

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
    """

    def __init__(self, problem: Problem, pacer: Pacer, options: "Anneal", start_objective: float) -> None:
        self.pacer = pacer
        self._customers = len(problem.customers)
        self._options = options
        self._start_objective = start_objective or 1.0
        self._unit_price = unit_price(problem)
        self.weight = self._unit_price
        self.cooled = 0.0

    def lengths(self) -> Iterator[float]:
        """Give a factor on the length of each cycle, for as long as there is budget and something to gain."""
        length = self._options.patience
        while self.pacer.progress < 1 and self.pacer.best > 0:
            yield length
            length *= GROWTH

    def cool(
        self, stage: Stage, step: Step, best_plan: Callable[[], Plan], is_done: Callable[[], bool] = lambda: False
    ) -> None:
        """Take steps at a falling temperature, until the stage's moves or its share of the budget are used up."""
        pacer = self.pacer
        cooling = Cooling(stage.cooling.hot * self._options.heat, stage.cooling.cold * self._options.chill)
        began = pacer.progress
        until = began + (1 - began) * stage.share
        moves = 0
        most_moves = stage.moves * self._customers**2

        def advance(count: int) -> None:
            objective = pacer.best if pacer.best < math.inf else self._start_objective
            best, excess = step(count, cooling.temperature(self.cooled) * (objective / self._customers))
            pacer.offer(best, best_plan)
            self._adapt_weight(is_feasible=excess == 0)

        while (progress := pacer.progress) < until and not is_done():
            by_budget = (progress - began) / (until - began)
            if 0.1 <= moves / most_moves < min(0.15, 2 * by_budget):
                most_moves *= 3  # a second cycle would not fit, so this one takes all the time
            self.cooled = max(moves / most_moves, by_budget)
            if self.cooled >= 1:
                break
            moves += pacer.slice(advance, STEADY[stage.kind], at_most=math.ceil(most_moves / 50))
        pacer.flush()

    def _adapt_weight(self, *, is_feasible: bool) -> None:
        """Raise the penalty while rules are broken, and lower it while not. So the search works along their edge."""
        weight = self.weight * (0.97 if is_feasible else 1.05)
        highest = 1e4 * self._unit_price
        if weight > highest and self.pacer.best == math.inf:  # it is frozen in a solution that breaks a rule
            weight = self._unit_price
        self.weight = min(max(weight, 0.01 * self._unit_price), highest)
