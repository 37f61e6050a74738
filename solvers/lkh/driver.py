"""Runs LKH until the budget is spent, starting a new run whenever one has stalled."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from harness.model import Plan
from solvers.kernels.jit import Array
from solvers.kernels.pacing import Pacer
from solvers.kernels.problem import Problem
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
    failures: list[BaseException] = []

    def tick() -> None:
        nonlocal last_gain
        try:
            pacer.offer(link["objective"], task.best_plan)
            if run_best.value != last_gain[0] or binding.trial() < last_gain[1]:
                last_gain = run_best.value, binding.trial()
            if pacer.progress >= 1 or binding.trial() - last_gain[1] > task.restart:
                binding.stop()
        except BaseException as error:  # it cannot pass through C
            failures.append(error)
            binding.stop()

    bridge.on_tick(tick)
    while pacer.progress < 1 and not failures:
        trials = pacer.run.iterations - pacer.done if pacer.run.iterations else 2**31
        pacer.done += binding.find_tour(task.penalty, task.start, trials)
        pacer.offer(link["objective"], task.best_plan)
    if failures:
        raise failures[0]
