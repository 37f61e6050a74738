"""The trials of `lkh`: a kick in the live part of the tour, and LKH's descent from it."""

import math
import random
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from solvers.kernels.compilation.jit import kernel
from solvers.kernels.control.cooling import Cooling
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.routes.plans import to_plan
from solvers.lkh import binding, bridge, departures, driver, live, penalty
from solvers.lkh.kicks import kick
from solvers.lkh.live import lay_out
from solvers.lkh.penalty import published
from solvers.lkh.reading import Context

if TYPE_CHECKING:
    from solvers.lkh import Lkh

COOLING = Cooling(0.5, 0.05)  # in shares of the start's objective per customer
COOLER_BELOW = 18  # customers: in a shorter tour, one customer's share is a large step
COOLER_FROM = 40  # customers: a longer tour gets too few trials to recover from such heat


def warm_up(context: Context) -> None:
    """Compile, with an array of our own in place of LKH's nodes."""
    nodes = np.zeros((len(context.points) + 2, binding.NODE_BYTES // 8), np.int64)
    search = live.create(context, nodes, 1, 0)
    penalty.publish(search)
    _begin_trial(False)
    _keep()


def run(context: Context, starts: Sequence[Sequence[int]], function: int, pacer: Pacer, options: "Lkh") -> None:
    """Kick and descend until the budget is spent. `function` is the penalty's address.

    Each of `starts` is a list of live points. Every run begins from the first of them that can be read as a plan.
    """
    start, *other_starts = starts
    uses = departures.without(options.without)
    search = _load(context, pacer.run.seed, options.candidates, uses)
    customers = len(context.problem.customers)
    unit = 0.0
    if uses.annealing:
        unit = bridge.SCALED_START / customers * min(1, customers / COOLER_BELOW, COOLER_FROM / customers)
    restart = options.restart or sys.maxsize
    chance = random.Random(pacer.run.seed)
    kept = best = bridge.REFUSED  # penalties: of the tour that is kicked, and the lowest of this run
    stalled = restart
    with (
        driver.watching(pacer, context.link, lambda: to_plan(context.best)) as may_go_on,
        binding.descents(function, search.candidates) as descend,
    ):
        while may_go_on():
            temperature = unit * COOLING.temperature(pacer.progress)
            is_new_run = stalled >= restart
            if is_new_run:
                search.tried[: len(start)] = start
                search.state.tried = len(start)
                search.state.kept = 0
                kept = best = bridge.REFUSED
            _begin_trial(not is_new_run)
            reached = descend()
            pacer.done += 1
            if is_new_run and reached >= bridge.REFUSED and other_starts:
                start = other_starts.pop(0)
                continue
            if reached < min(kept - temperature * math.log(1 - chance.random()), bridge.REFUSED):
                kept = reached
                _keep()
            stalled += 1
            if reached < best:
                best = reached
                stalled = 0


def _load(context: Context, seed: int, candidates: int, uses: departures.Departures) -> live.Search:
    """Give LKH a problem with a node for each point and two more. Its weights are all 0, as only penalties count."""
    places = np.zeros(len(context.points) + 2, np.int64)
    binding.load(np.zeros((1, 1), np.int32), places, seed or 2**31 - 1, move_type=3 if uses.moves else 5)
    if not uses.descent:
        binding.forbid_moves()
    bridge.connect(context.link)
    search = live.create(context, binding.node_words(), candidates, seed, uses)
    penalty.publish(search)
    return search


@kernel
def _begin_trial(is_kicked: bool) -> None:
    search = published()
    if is_kicked:
        kick(search)
    lay_out(search)


@kernel
def _keep() -> None:
    """Make LKH's present tour the one that is kicked."""
    search = published()
    search.state.kept = search.state.live
    for position in range(search.state.live):
        search.kept[position] = search.live[position]
