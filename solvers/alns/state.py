"""What an ALNS search holds, whichever its operators."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes import solution as fleets
from solvers.kernels.routes.candidates import OPTION, Pricing, pricing
from solvers.kernels.routes.edits import Pending, no_pending
from solvers.kernels.routes.solution import PLACE, Fleet, record

STATE = record(
    "fleet_variant is_large period patience iteration since_best",  # period: iterations between updates of the weights
    "temperature value best removal reaction noise radius for_best for_better for_worse",
)
WINDOWS = 3  # of stops, in which a customer of a large instance is priced
OPERATOR = record("uses", "weight score")
CUSTOMER = record("removals", "least_cost key")  # key: scratch, for ranking the customers


class Search(NamedTuple):
    """Between iterations `work` equals `kept`. The two wheels have an entry for each operator."""

    work: Fleet
    kept: Fleet
    best: Fleet
    pending: Pending
    prices: Pricing
    chosen: Array
    removers: Array
    repairers: Array
    history: Array
    queue: Array
    windows: Array
    state: Array


def create(problem: Problem, random: Array, removers: int, repairers: int) -> Search:
    """An empty plan, and wheels with equal weights for so many operators."""
    wheels = np.zeros(removers, OPERATOR), np.zeros(repairers, OPERATOR)
    for wheel in wheels:
        wheel["weight"] = 1.0
    history, state = np.zeros(len(problem.nodes), CUSTOMER), np.zeros(1, STATE)
    history["least_cost"] = state["best"] = math.inf
    work, kept, best = (fleets.empty(problem) for _ in range(3))
    prices, queue = pricing(problem, random), np.zeros(len(problem.nodes), np.int64)
    chosen, windows = np.zeros(1, OPTION), np.zeros(WINDOWS, PLACE)
    return Search(work, kept, best, no_pending(problem), prices, chosen, *wheels, history, queue, windows, state)
