"""Ruin and recreate on a long route: what `anneal` gives the segment driver."""

from solvers.anneal.ruin_recreate import rebuild
from solvers.anneal.ruin_recreate.rebuild import Rebuild, note_best, smoothed
from solvers.kernels.compilation.jit import kernel
from solvers.kernels.compilation.random import threshold
from solvers.kernels.compilation.records import Array
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import measure
from solvers.kernels.routes.segments import new_segment
from solvers.kernels.routes.solution import copy_all, keep_or_undo, room_of

STRICTER = 100  # times the usual penalty, as a segment that breaks a rule would only be thrown away


class RebuildSegments:
    """Anneals each segment with a search of its own, at the whole search's temperature."""

    size = 40
    iterations = 200

    def __init__(self, problem: Problem, whole: Rebuild) -> None:
        self.work = whole.work
        self.kept = whole.kept
        self.random = whole.pricing.random
        self._problem = problem
        self._whole = whole
        self._part = rebuild.create(problem, self.random, room_of(whole.work))
        self._part.habits.least_added *= len(problem.customers) / self.size  # as it is a share of a segment's objective
        self._part.state.best = 0.0  # so a segment keeps no best of its own
        self.segment = new_segment(self._part.work)
        self._before = 0.0
        self._outside = 0.0

    def improve(self, customers: Array, iterations: int) -> bool:
        """Anneal the segment."""
        part = self._part
        part.seeds[: len(customers)] = customers
        part.state.seeds = len(customers)
        part.state.temperature = self._whole.state.temperature
        part.pricing.settings.weight = self._whole.pricing.settings.weight * STRICTER
        self._before, self._outside = _begin(self._problem, self._whole, part)
        rebuild.anneal(self._problem, part, iterations)
        return True

    def judge(self) -> None:
        """Keep the new route if it is about as good as the segment promised."""
        _judge(self._problem, self._whole, self._part, self._before, self._outside)


@kernel
def _begin(problem: Problem, whole: Rebuild, part: Rebuild) -> tuple[float, float]:
    """Start the segment's search. Return the whole route's value, and the part of it that is outside the segment."""
    part.state.objective, part.state.excess = measure(problem, part.work)
    copy_all(part.work, part.kept)
    before = smoothed(problem, whole, whole.state.objective)
    return before, before - smoothed(problem, part, part.state.objective)


@kernel
def _judge(problem: Problem, whole: Rebuild, part: Rebuild, before: float, outside: float) -> None:
    """A worsening that the segment's own search has accepted is not charged a second time."""
    state = whole.state
    expected = outside + smoothed(problem, part, part.state.objective)
    allowed = max(before, expected) + threshold(whole.pricing.random, state.temperature)
    objective, excess = measure(problem, whole.work)
    keep = excess <= state.excess and smoothed(problem, whole, objective) <= allowed
    keep_or_undo(whole.work, whole.kept, keep)
    if keep:
        state.objective = objective
        state.excess = excess
        note_best(whole)
