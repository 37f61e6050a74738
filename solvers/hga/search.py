"""The control of `hga`: the adaptive penalty, diversification and restarts."""

import math
import time
from typing import TYPE_CHECKING

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.hga import education, generation
from solvers.hga.generation import Search, SearchState
from solvers.hga.population import cut_back, rank
from solvers.hga.tour import to_plan
from solvers.kernels.compilation import cache
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.pacing import Pacer, warm_up_run
from solvers.kernels.problem.flat import flatten, warm_up_instance

if TYPE_CHECKING:
    from solvers.hga import Hga

FEWEST_NEIGHBOURS = 5
PENALTY_PERIOD = 100  # children
FIRST_PACE = 1e5  # turns a second, times nodes: that of a slow machine, until this one's is known
UNLIMITED = 2**62


def warm_up(options: "Hga") -> None:
    """Compile every kernel that a search may call."""
    with cache.compiling(__file__):
        solve(warm_up_instance(), warm_up_run(30), options)


def solve(instance: Instance, run: Run, options: "Hga") -> None:
    """Make children until the budget is spent, and hand over each better plan."""
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem = flatten(instance)
    pacer = Pacer(run, instance, rescores=problem.has_big_m)
    neighbours = max(math.ceil(options.neighbours * len(problem.nodes)), FEWEST_NEIGHBOURS)
    local_search = education.create(problem, seeded(run.seed), neighbours)
    search = generation.create(problem, local_search, options.mu, options.offspring, options.elite)
    state = search.state
    newcomers = 4 * options.mu  # the children that are still to be made from nothing
    pace = FIRST_PACE / len(problem.nodes)
    while pacer.progress < 1:
        turns = _turns_that_fit(run, pace)
        local_search.state.turns_left = turns
        began = time.perf_counter()
        generation.make_child(problem, search, newcomers > 0)
        pace = (turns - int(local_search.state.turns_left)) / (time.perf_counter() - began)
        newcomers -= 1
        pacer.done += 1
        pacer.offer(state.best, lambda: to_plan(search.best))
        if state.children == PENALTY_PERIOD or (state.best == math.inf and pacer.done % 5 == 0):
            _adapt_penalty(state)
        if newcomers <= 0 and _diversify_if_stalled(search, options):
            newcomers = 4 * options.mu
    pacer.finish()


def _turns_that_fit(run: Run, pace: float) -> int:
    """Allow as many as fit well within the time left. Under an iteration budget nothing may depend on the clock."""
    if run.iterations or run.time_left == math.inf:
        return UNLIMITED
    return max(int(min(0.7 * pace * run.time_left, UNLIMITED)), 1)


def _adapt_penalty(state: SearchState) -> None:
    """Steer the penalty so that about three children in ten are feasible."""
    share = state.feasible_children / state.children
    if share < 0.25:
        state.weight = min(state.weight * 1.2, 1e9)
    elif share > 0.35:
        state.weight = max(state.weight * 0.85, 1e-3)
    state.children = state.feasible_children = 0


def _diversify_if_stalled(search: Search, options: "Hga") -> bool:
    """After many children without a gain, keep only the fittest members, or none. Say whether it did."""
    state = search.state
    stalled = int(state.since_gain)
    if stalled >= options.restart:
        survivors = 0
        state.since_gain = 0
        state.run_best = math.inf
    elif stalled > 0 and stalled % options.diversify == 0:
        survivors = options.mu // 3
    else:
        return False
    for home in (search.feasible, search.infeasible):
        cut_back(home, survivors, state.weight, options.elite)
        rank(home, state.weight, options.elite)
    return True
