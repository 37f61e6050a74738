"""The trials of `lkh`: a kick in the live part of the tour, and LKH's descent from it."""

import math
import random
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from solvers.kernels.compilation.jit import kernel
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.routes.solution import to_plan
from solvers.lkh import binding, bridge, departures, driver, live, penalty
from solvers.lkh.kicks import kick
from solvers.lkh.live import lay_out
from solvers.lkh.penalty import published
from solvers.lkh.reading import Context

if TYPE_CHECKING:
    from solvers.lkh import Lkh

HOT, COLD = 0.5, 0.05  # temperatures, as shares of the start's objective per customer
COOLER_BELOW = 18  # customers: in a shorter tour, one customer's share is a large step
PATIENCE, MOST_PATIENCE = 16, 500  # trials without a gain before a new run: for each customer, and at most
COOLER_FROM = 40  # customers: a longer tour gets too few trials to recover from such heat


def warm_up(context: Context) -> None:
    """Compile, with an array of our own in place of LKH's nodes."""
    state = live.create(context, np.zeros((len(context.points) + 2, binding.NODE_BYTES // 8), np.int64), 1, 0)
    penalty.publish(state)
    _begin_trial(False)
    _keep()


def search(context: Context, start: Sequence[int], function: int, pacer: Pacer, options: "Lkh") -> None:
    """Kick and descend until the budget is spent. `start` has the live points; `function` is the penalty's address."""
    size, link = len(context.points) + 2, context.link[0]
    uses = departures.without(options.without)
    move_type = 3 if uses.moves else 5
    binding.load(np.zeros((1, 1), np.int32), np.zeros(size, np.int64), pacer.run.seed or 2**31 - 1, move_type)
    if not uses.descent:
        binding.forbid_moves()
    bridge.connect(link)
    state = live.create(context, binding.node_words(), options.candidates, pacer.run.seed, uses)
    penalty.publish(state)
    chance, customers = random.Random(pacer.run.seed), len(context.problem.customers)
    unit = bridge.SCALED_START / customers * min(1, customers / COOLER_BELOW, COOLER_FROM / customers)
    restart = options.restart or min(PATIENCE * customers, MOST_PATIENCE)
    if not uses.restarts:
        restart = sys.maxsize
    if not uses.annealing:
        unit = 0
    kept, best, stalled = bridge.REFUSED, bridge.REFUSED, restart
    with (
        driver.watching(pacer, link, lambda: to_plan(context.best)) as may_go_on,
        binding.descents(function, state.candidates) as descend,
    ):
        while may_go_on():
            progress = pacer.progress
            if is_new_run := stalled >= restart:
                state.tried[: len(start)], state.state["tried"], state.state["kept"] = start, len(start), 0
                kept = best = bridge.REFUSED
            _begin_trial(not is_new_run)
            reached = descend()
            pacer.done += 1
            temperature = unit * HOT * (COLD / HOT) ** progress
            if reached < min(kept - temperature * math.log(1 - chance.random()), bridge.REFUSED):
                kept = reached
                _keep()
            best, stalled = min(best, reached), 0 if reached < best else stalled + 1


@kernel
def _begin_trial(is_kicked: bool) -> None:
    state = published()
    if is_kicked:
        kick(state)
    lay_out(state)


@kernel
def _keep() -> None:
    state = published()
    state.state[0].kept = state.state[0].live
    for position in range(state.state[0].live):
        state.kept[position] = state.live[position]
