"""A giant tour that carries its split, so that a move need only split a few positions again."""

import math
from typing import Any, NamedTuple

import numpy as np

from harness.model import Plan
from solvers.kernels.compilation.random import Random
from solvers.kernels.compilation.records import Array, Record, Rows, column, integers, rows, single
from solvers.kernels.giant_tour.split import Cell, plan_of
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

SCREENED_FROM = 30  # customers; below that, every move is priced
MOST_PIECES = 5


class Slot(Record):
    """One position of the tour. An operation's cost and time lie on one of its legs."""

    token: int  # the node; or for each depot after the first, a number of its own past the nodes
    node: int
    role: int  # MEET, DRIVE or FLY
    cost: float  # of the leg to the next position
    time: float  # of that leg


class Piece(Record):
    """A run of positions that a move keeps together. It is read backwards if `first` is after `last`."""

    first: int
    last: int


class TourState(Record):
    """The settings and the figures of a search on a giant tour."""

    reach: int  # the most positions between a drone's customer and its launch or landing
    is_reversible: bool  # whether a segment is worth the same in both directions
    has_limits: bool  # whether routes have a capacity or a limit on their duration
    screens: bool  # whether moves that make the truck's way much longer are refused without a split
    patience: int  # with don't-look bits, the tries that a customer gets; 0 switches them off
    active: int  # how many customers have tries left
    temperature: float
    weight: float  # the penalty for a unit of excess
    objective: float
    excess: float
    best: float  # the objective of the best feasible tour
    is_best_unsaved: bool  # whether that is the present tour, and not yet copied


class GiantTour(NamedTuple):
    """The tour starts and ends at the depot."""

    slots: Rows[Slot]  # the present tour
    draft: Rows[Slot]  # the positions that a move would change, as they would be
    best: Rows[Slot]
    position_of: Array  # by token
    pieces: Rows[Piece]  # of the move on trial
    cells: Rows[Cell]  # scratch for the split
    tries_left: Array  # by token; 0 means that its don't-look bit is set
    active: Array  # the tokens that have tries left: only the first `state.active`
    state: TourState
    random: Random


def new_tour(problem: Problem, nodes: list[int], random: Random, *, is_reversible: bool = False) -> GiantTour:
    """Make a tour of these nodes. It has no split until `annealing.resplit` gives it one."""
    tokens = np.array(nodes)
    later_depots = np.flatnonzero(tokens == DEPOT)[1:]
    tokens[later_depots] = len(problem.nodes) + np.arange(len(later_depots))
    slots = rows(Slot, len(nodes))
    column(slots, "node")[:] = nodes
    column(slots, "token")[:] = tokens
    position_of = integers(len(problem.nodes) + len(later_depots), NOWHERE)
    position_of[tokens] = np.arange(len(nodes))
    state = single(TourState)
    state.reach = 3 if problem.by_cost else 6
    state.is_reversible = is_reversible
    state.has_limits = min(problem.capacity, problem.route_limit) < math.inf
    state.screens = len(problem.customers) >= SCREENED_FROM
    state.best = math.inf
    return GiantTour(
        slots=slots,
        draft=slots.copy(),
        best=slots.copy(),
        position_of=position_of,
        pieces=rows(Piece, MOST_PIECES),
        cells=rows(Cell, len(nodes)),
        tries_left=integers(len(position_of)),
        active=integers(len(position_of)),
        state=state,
        random=random,
    )


def plan_in(positions: Rows[Any]) -> Plan:
    """Make the plan that a split tour stands for."""
    return plan_of(column(positions, "node").tolist(), column(positions, "role").tolist())
