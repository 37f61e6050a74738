"""Runs LKH until the budget is spent, starting a new run whenever one has stalled."""

import contextlib
import ctypes
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness.model import Plan
from solvers.kernels.compilation.jit import Array, Record
from solvers.kernels.control.pacing import Pacer
from solvers.kernels.problem.flat import Problem
from solvers.lkh import binding, bridge

MIN_POINTS = 8  # LKH's kick and its 5-opt moves need this many; smaller problems are padded


@dataclass(frozen=True)
class Task:
    """`places` gives each point's node. Runs start from `start`."""

    places: Array
    edges: Sequence[tuple[int, int]]
    start: Sequence[int]
    penalty: int
    link: Array
    best_plan: Callable[[], Plan]
    restart: int


def weights(problem: Problem) -> Array:
    """Truck lengths as symmetric integers. They only guide LKH's search; the penalty has the true values."""
    both = problem.drive_length + problem.drive_length.T
    return np.asarray(np.rint(both * (binding.MAX_WEIGHT / (both.max() or 1.0))), dtype=np.int32)


def search(problem: Problem, task: Task, pacer: Pacer) -> None:
    """Load the task into LKH, and offer each better plan to the pacer."""
    table, places = weights(problem), task.places
    binding.load(table, places, pacer.run.seed or 2**31 - 1)
    binding.set_candidates([(a, b, int(table[places[a], places[b]])) for a, b in task.edges])
    link = task.link[0]
    bridge.connect(link)
    run_best = binding.variable("BetterPenalty", ctypes.c_int64)
    last_gain = (0, 0)  # the run's best penalty, and the trial that found it

    def has_stalled() -> bool:
        nonlocal last_gain
        if run_best.value != last_gain[0] or binding.trial() < last_gain[1]:
            last_gain = run_best.value, binding.trial()
        return binding.trial() - last_gain[1] > task.restart

    with watching(pacer, link, task.best_plan, has_stalled) as may_go_on:
        while may_go_on():
            binding.set_start(task.start)
            pacer.done += binding.find_tour(task.penalty, trials_left(pacer))
            pacer.offer(link["objective"], task.best_plan)


def trials_left(pacer: Pacer) -> int:
    """Of an iteration budget. Under a clock there is no limit."""
    return pacer.run.iterations - pacer.done if pacer.run.iterations else 2**31


@contextlib.contextmanager
def watching(
    pacer: Pacer, link: Record, best_plan: Callable[[], Plan], has_stalled: Callable[[], bool] = lambda: False
) -> Iterator[Callable[[], bool]]:
    """While LKH runs, offer each better plan, and stop LKH when the budget is spent or the run has stalled.

    Gives a function that says whether LKH may be started again.
    """
    failures: list[BaseException] = []

    def tick() -> None:
        try:
            pacer.offer(link["objective"], best_plan)
            if has_stalled() or pacer.progress >= 1:
                binding.stop()
        except BaseException as error:  # it cannot pass through C
            failures.append(error)
            binding.stop()

    bridge.on_tick(tick)
    yield lambda: pacer.progress < 1 and not failures
    if failures:
        raise failures[0]
    pacer.offer(link["objective"], best_plan)
