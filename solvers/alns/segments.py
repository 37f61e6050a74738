"""Tu's iterations on a long route, one stretch at a time, so that their cost does not grow with it."""

import numpy as np

from solvers.alns import adaptive, state
from solvers.alns.state import Search
from solvers.kernels.compilation.jit import Array
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import segments as stretch
from solvers.kernels.routes.edits import settle_all

CUSTOMERS = 30  # in a stretch
ITERATIONS = 40  # on a stretch
ON_THE_WHOLE = 0.05  # the share of the iterations that may move a customer between stretches


class Focus:
    """The stretches share the whole search's wheels and history. The whole route decides whether a result is kept."""

    def __init__(self, problem: Problem, whole: Search) -> None:
        self._problem, self._whole = problem, whole
        part = state.create(problem, whole.prices.random, 0, 0)
        self._part = part._replace(removers=whole.removers, repairers=whole.repairers, history=whole.history)
        self._part.state[:] = whole.state
        self._part.state["is_large"] = False
        self._members, self._count = np.zeros(len(problem.nodes), np.int64), 0
        self._owed = 0.0

    def iterate(self, iterations: int) -> None:
        """Each stretch costs O(the route) once."""
        self._owed += ON_THE_WHOLE * iterations
        on_the_whole = int(self._owed)
        self._owed -= on_the_whole
        adaptive.iterate(self._problem, self._whole, on_the_whole)
        for left in range(iterations - on_the_whole, 0, -ITERATIONS):
            self._on_a_stretch(min(left, ITERATIONS))

    def _on_a_stretch(self, iterations: int) -> None:
        problem, whole, part, values = self._problem, self._whole, self._part, self._part.state[0]
        first, last = stretch.choose(whole.work, whole.prices.random, CUSTOMERS)
        self._count = stretch.extract(whole.work, part.work, self._members, self._count, first, last)
        settle_all(problem, part.work)
        free = self._unlocked()
        if not len(free):
            return
        values["best"], values["temperature"] = np.inf, whole.state["temperature"][0]
        adaptive.adopt(problem, part)
        before = values["value"]
        adaptive.iterate(problem._replace(customers=free), part, iterations)
        stretch.splice(whole.kept, part.work, whole.work, first, last)
        settle_all(problem, whole.work)
        adaptive.judge(problem, whole, max(values["value"] - before, 0.0))

    def _unlocked(self) -> Array:
        """The customers that may be removed. None, if crossing sorties leave no leg to put them back on."""
        work, members = self._part.work, self._members[: self._count]
        route, positions = work.routes[0], work.places["position"][members]
        low, high = route["head"], route["size"] - 1 - route["foot"]
        is_flown = work.stops["node"][0, positions] != members
        return members.compress((is_flown | ((low < positions) & (positions < high))) & (low < high))
