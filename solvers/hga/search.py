"""The control of `hga`: the adaptive penalty, diversification and restarts."""

import math
import time
from typing import TYPE_CHECKING

from harness.model import Instance, Plan
from harness.protocol import Run
from solvers.hga import education
from solvers.hga import generation as breeding
from solvers.hga.population import cut_back, rank
from solvers.hga.tour import to_plan
from solvers.kernels.compilation import jit
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.pacing import begin, rehearse
from solvers.kernels.problem.flat import rehearsal

if TYPE_CHECKING:
    from solvers.hga import Hga

FEWEST_NEIGHBOURS = 5
PENALTY_PERIOD = 100
FIRST_PACE = 1e5  # turns a second, times nodes: that of a slow machine, until this one's is known


def warm_up() -> None:
    from solvers.hga import Hga

    with jit.compiling(__file__):
        solve(rehearsal(), rehearse(30), Hga(mu=3, elite=1, diversify=1))


def solve(instance: Instance, run: Run, options: "Hga") -> None:
    if not instance.customers:
        run.submit(Plan(()), 0.0)
        return
    problem, pacer = begin(instance, run)
    neighbours = max(math.ceil(options.neighbours * len(problem.nodes)), FEWEST_NEIGHBOURS)
    school = education.create(problem, seeded(run.seed), neighbours)
    nursery = breeding.create(problem, school, options.mu, options.offspring, options.elite)
    state, newcomers = nursery.state[0], 4 * options.mu
    pace = FIRST_PACE / len(problem.nodes)
    while pacer.progress < 1:
        began, school.turns[0] = time.perf_counter(), (turns := _turns_left(run, pace))
        breeding.breed(problem, nursery, newcomers > 0)
        pace = (turns - int(school.turns[0])) / (time.perf_counter() - began)
        pacer.done, newcomers = pacer.done + 1, newcomers - 1
        pacer.offer(state["best"], lambda: to_plan(nursery.best))
        if state["children"] == PENALTY_PERIOD or (state["best"] == math.inf and pacer.done % 5 == 0):
            _adapt_penalty(state)
        stalled = int(state["since_gain"])
        if newcomers <= 0 and stalled and (stalled >= options.restart or stalled % options.diversify == 0):
            survivors, newcomers = options.mu // 3, 4 * options.mu
            if stalled >= options.restart:
                survivors, state["since_gain"], state["run_best"] = 0, 0, math.inf
            for home in (nursery.feasible, nursery.infeasible):
                cut_back(home, survivors, state["weight"], options.elite)
                rank(home, state["weight"], options.elite)
    pacer.finish()


def _turns_left(run: Run, pace: float) -> int:
    """As many as fit well within the time left. Under an iteration budget nothing may depend on the clock."""
    return 2**62 if run.iterations or run.time_left == math.inf else max(int(min(0.7 * pace * run.time_left, 2**62)), 1)


def _adapt_penalty(state: jit.Record) -> None:
    share = state["feasible"] / state["children"]
    factor = 1.2 if share < 0.25 else 0.85 if share > 0.35 else 1.0
    state["weight"] = min(max(state["weight"] * factor, 1e-3), 1e9)
    state["children"] = state["feasible"] = 0
