"""Runs LKH until the budget is spent, starting a new run whenever one has stalled."""

import contextlib
import ctypes
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.model import Plan
from solvers.kernels.compilation.records import Array
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.problem.flat import Problem
from solvers.lkh import binding, bridge

MIN_POINTS = 8  # LKH's kick and its 5-opt moves need this many; smaller problems are padded


@dataclass(frozen=True)
class Task:
    """A search that LKH does by itself, with its own kicks."""

    places: Array  # each point's node
    edges: Sequence[tuple[int, int]]  # the candidate edges
    start: Sequence[int]  # the tour that each run starts from
    penalty: int  # the address of the penalty function
    link: bridge.Link
    best_plan: Callable[[], Plan]
    restart: int  # the trials without a gain before a new run


def weights(problem: Problem) -> Array:
    """Give the truck's lengths as symmetric integers. They only guide LKH's search; the penalty has the true values."""
    both = problem.drive_length + problem.drive_length.T
    return np.asarray(np.rint(both * (binding.MAX_WEIGHT / (both.max() or 1.0))), dtype=np.int32)


def search(problem: Problem, task: Task, pacer: Pacer) -> None:
    """Load the task into LKH, and offer each better plan to the pacer."""
    table = weights(problem)
    places = task.places
    binding.load(table, places, pacer.run.seed or 2**31 - 1)
    binding.set_candidates([(a, b, int(table[places[a], places[b]])) for a, b in task.edges])
    link = task.link
    bridge.connect(link)
    run_best = binding.variable("BetterPenalty", ctypes.c_int64)
    best_seen = 0  # that penalty, when it was last looked at
    last_gain = 0  # the trial at which it had changed

    def has_stalled() -> bool:
        nonlocal best_seen, last_gain
        if run_best.value != best_seen or binding.trial() < last_gain:
            best_seen = run_best.value
            last_gain = binding.trial()
        return binding.trial() - last_gain > task.restart

    with watching(pacer, link, task.best_plan, has_stalled) as may_go_on:
        while may_go_on():
            binding.set_start(task.start)
            pacer.done += binding.find_tour(task.penalty, trials_left(pacer))
            pacer.offer(link.objective, task.best_plan)


def trials_left(pacer: Pacer) -> int:
    """Count the trials left of an iteration budget. Under a clock there is no limit."""
    return pacer.run.iterations - pacer.done if pacer.run.iterations else 2**31


@contextlib.contextmanager
def watching(
    pacer: Pacer, link: bridge.Link, best_plan: Callable[[], Plan], has_stalled: Callable[[], bool] = lambda: False
) -> Iterator[Callable[[], bool]]:
    """While LKH runs, offer each better plan, and stop LKH when the budget is spent or the run has stalled.

    Gives a function that says whether LKH may be started again.
    """
    failures: list[BaseException] = []

    def tick() -> None:
        try:
            pacer.offer(link.objective, best_plan)
            if has_stalled() or pacer.progress >= 1:
                binding.stop()
        except BaseException as error:  # it cannot pass through C
            failures.append(error)
            binding.stop()

    bridge.on_tick(tick)
    yield lambda: pacer.progress < 1 and not failures
    if failures:
        raise failures[0]
    pacer.offer(link.objective, best_plan)
