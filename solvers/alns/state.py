"""What an ALNS search holds, whichever its operators."""

import math
from typing import NamedTuple

from solvers.kernels.compilation.random import Random
from solvers.kernels.compilation.records import Array, Record, Rows, column, integers, rows, single
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.candidates import Candidate, Pricing, new_pricing
from solvers.kernels.routes.edits import Pending, no_pending
from solvers.kernels.routes.solution import Place, Room, Solution, empty_solution

PRICED_PLACES = 3  # on a large instance, a customer is priced round so many neighbours


class SearchState(Record):
    """The settings and the figures of the search."""

    is_sacramento: bool  # or else it uses Tu's operators
    is_large: bool  # whether an iteration keeps to one neighbourhood of the map
    period: int  # the iterations between two updates of the weights
    patience: int  # the iterations without a new best before it goes back to the best
    removal: float  # the share of the customers to remove
    reaction: float  # how fast the weights follow the scores
    noise: float
    radius: float  # how near to a stop a random truck position must be
    for_best: float  # an operator's score for a new best solution
    for_better: float  # for a better one than the present
    for_worse: float  # for a worse one that is accepted
    iteration: int
    since_best: int  # iterations
    temperature: float
    value: float  # the present solution's objective, with the penalty for its excess
    best: float  # the objective of the best feasible solution


class Operator(Record):
    """One field of a roulette wheel."""

    weight: float
    uses: int  # since the last update of the weights
    score: float  # the sum over those uses


class History(Record):
    """What the operators remember of one customer."""

    removals: int  # how often Tu's operators have picked it
    least_cost: float  # the least time that its two legs have ever taken
    urgency: float  # its rank for Tu's present removal; the highest goes first
    last_removed: int  # the iteration, counted from 1, in which Sacramento's operators last removed it


class Search(NamedTuple):
    """An ALNS search."""

    work: Solution  # an iteration changes this one
    kept: Solution  # the present solution; between iterations, `work` equals it
    best: Solution
    pending: Pending
    pricing: Pricing
    removers: Rows[Operator]
    repairers: Rows[Operator]
    history: Rows[History]  # by node
    chosen: Rows[Candidate]  # scratch: the one insertion that leads so far
    queue: Array  # scratch: a list of customers
    priced_places: Rows[Place]  # scratch: round which neighbours a customer has been priced
    state: SearchState


def create(problem: Problem, random: Random, room: Room, removers: int, repairers: int) -> Search:
    """Make a search with an empty solution, and wheels with equal weights for so many operators."""
    search = Search(
        work=empty_solution(problem, room),
        kept=empty_solution(problem, room),
        best=empty_solution(problem, room),
        pending=no_pending(problem),
        pricing=new_pricing(problem, random),
        removers=rows(Operator, removers),
        repairers=rows(Operator, repairers),
        history=rows(History, len(problem.nodes)),
        chosen=rows(Candidate, 1),
        queue=integers(len(problem.nodes)),
        priced_places=rows(Place, PRICED_PLACES),
        state=single(SearchState),
    )
    column(search.removers, "weight")[:] = 1.0
    column(search.repairers, "weight")[:] = 1.0
    column(search.history, "least_cost")[:] = math.inf
    search.state.best = math.inf
    return search
