"""Tu's iterations on a long route: what `alns` gives the segment driver."""

import math

from solvers.alns import adaptive, state
from solvers.alns.state import Search, SearchState
from solvers.kernels.compilation.records import Array, column, rows
from solvers.kernels.control.segment_driver import search_segments
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.segments import new_segment
from solvers.kernels.routes.solution import room_of

ON_THE_WHOLE = 0.05  # the share of the iterations that may move a customer between segments


class AlnsSegments:
    """Searches each segment with the whole search's wheels, history and temperature."""

    size = 30
    iterations = 40

    def __init__(self, problem: Problem, whole: Search) -> None:
        self.work = whole.work
        self.kept = whole.kept
        self.random = whole.pricing.random
        self._problem = problem
        self._whole = whole
        own_state = rows(SearchState, 1)
        own_state[0] = whole.state
        self._part = state.create(problem, self.random, room_of(whole.work), 0, 0)._replace(
            removers=whole.removers, repairers=whole.repairers, history=whole.history, state=own_state[0]
        )
        self._part.state.is_large = False
        self.segment = new_segment(self._part.work)
        self._owed = 0.0  # iterations on the whole route
        self._worsening = 0.0

    def iterate(self, iterations: int) -> None:
        """Spend a few of these iterations on the whole route, and the rest on segments."""
        self._owed += ON_THE_WHOLE * iterations
        on_the_whole = int(self._owed)
        self._owed -= on_the_whole
        adaptive.iterate(self._problem, self._whole, on_the_whole)
        search_segments(self._problem, self, iterations - on_the_whole)

    def improve(self, customers: Array, iterations: int) -> bool:
        """Search the segment, if any of its customers may be removed."""
        part = self._part
        removable = self._unlocked(customers)
        if len(removable) == 0:
            return False
        part.state.best = math.inf
        part.state.temperature = self._whole.state.temperature
        adaptive.adopt(self._problem, part)
        before = part.state.value
        adaptive.iterate(self._problem._replace(customers=removable), part, iterations)
        self._worsening = max(part.state.value - before, 0.0)
        return True

    def judge(self) -> None:
        """A worsening that the segment's own search has accepted is not charged a second time."""
        adaptive.judge(self._problem, self._whole, self._worsening)

    def _unlocked(self, customers: Array) -> Array:
        """Leave out the customers whose stops are locked."""
        work = self._part.work
        route = work.routes[0]
        positions = column(work.places, "position")[customers]
        is_flown = column(work.stops[0], "node")[positions] != customers
        is_movable = (route.locked_head < positions) & (positions < route.size - 1 - route.locked_foot)
        return customers.compress(is_flown | is_movable)
