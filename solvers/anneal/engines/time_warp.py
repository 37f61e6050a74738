"""A search for a first plan that keeps tight windows. It anneals a giant tour of the trucks alone.

Ruin and recreate can fail at that for two reasons. One late stop makes all later ones late, so its excess says little
about how close a solution is. And where the times are far from the triangle inequality, a good tour is made of chains
that no single insertion can rebuild.

So this search counts *time warp* (Nagata, Bräysy and Dullaert 2010): a truck that is late pays for going back in time
to the end of the window, and drives on from there. Its main move lets two segments change places, and keeps their
direction.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan
from solvers.kernels.compilation.jit import inline, kernel
from solvers.kernels.compilation.random import Random, below, coin, threshold, uniform
from solvers.kernels.compilation.records import Array, Record, Rows, column, integers, rows, single
from solvers.kernels.giant_tour.split import MEET, plan_of
from solvers.kernels.problem.flat import DEPOT, Problem, nearest
from solvers.kernels.routes.violations import overload, overtime

DRIVING = 0.1  # the weight of driving time beside the time warp; a shorter tour has more time to spare
WAITING = 0.2  # the weight of waiting, in the choice of neighbours
NEIGHBOURS = 5
THIRD_CUTS = 4
SHORT_SEGMENTS = 0.3  # the share of the third cuts that lie just after one of the others
TWO_OPTS = 0.1  # their share of the moves


class Slot(Record):
    """One position of the tour, with the totals up to the truck's departure from it."""

    node: int
    clock: float  # since its route began
    load: float  # of its route
    excess: float  # the time warp, overload and overtime of all routes
    driven: float  # the driving time of all routes


class TimeWarpState(Record):
    """The search's one setting."""

    temperature: float


class TimeWarp(NamedTuple):
    """A search for a tour with no time warp."""

    slots: Rows[Slot]
    draft: Rows[Slot]  # the tour after a move, from its first cut on
    position_of: Array  # by customer
    successors: Array  # for each node, the others that suit it best as the next stop
    state: TimeWarpState
    random: Random


class Move(NamedTuple):
    """Cuts before three positions. The two segments between them change places."""

    early: int
    late: int
    rest: int
    turns: bool  # whether the early segment turns round; with no late segment, that makes a 2-opt move


def create(problem: Problem, nodes: list[int], random: Random) -> TimeWarp:
    """Start a search from a giant tour."""
    slots = rows(Slot, len(nodes))
    column(slots, "node")[:] = nodes
    search = TimeWarp(
        slots, slots.copy(), integers(len(problem.nodes)), _successors(problem), single(TimeWarpState), random
    )
    _begin(problem, search)
    return search


def _successors(problem: Problem) -> Array:
    """Rank them by the drive, and by the least waiting and time warp that their windows force (Vidal et al. 2013)."""
    opens = column(problem.nodes, "opens")
    closes = column(problem.nodes, "closes")
    away = problem.drive + column(problem.nodes, "service")[:, None]
    waiting = np.maximum(opens - closes[:, None] - away, 0.0)
    warp = np.maximum(opens[:, None] + away - closes, 0.0)
    remoteness = problem.drive + WAITING * waiting + warp
    remoteness.flags.writeable = False  # as the instance's own times, or the kernel would compile again
    return nearest(remoteness, NEIGHBOURS)


def excess_of(search: TimeWarp) -> float:
    """Give the present tour's excess. It keeps every rule if that is 0."""
    return search.slots[len(search.slots) - 1].excess


def present_plan(search: TimeWarp) -> Plan:
    """Make the plan of the present tour."""
    return plan_of(column(search.slots, "node").tolist(), [MEET] * len(search.slots))


@kernel
def _begin(problem: Problem, search: TimeWarp) -> None:
    _draft(problem, search, Move(1, 1, 1, False), math.inf)
    _accept(search, 1)


@kernel
def anneal(problem: Problem, search: TimeWarp, moves: int) -> None:
    """Try so many moves at the state's temperature, or stop at the first tour that keeps every rule."""
    last = search.slots[len(search.slots) - 1]
    for _ in range(moves):
        if last.excess == 0:
            return
        move = _draw_move(problem, search)
        allowed = _value(last) + threshold(search.random, search.state.temperature)
        if not move.turns and DRIVING * (last.driven + _added_driving(problem, search.slots, move)) > allowed:
            continue
        if _draft(problem, search, move, allowed):
            _accept(search, move.early)


@inline
def _added_driving(problem: Problem, slots: Rows[Slot], move: Move) -> float:
    """Work out in O(1) what a move that turns nothing adds to the driving. That refuses most moves."""
    if not move.early < move.late < move.rest:
        return math.inf  # it would change nothing
    added = 0.0
    for cut, joined_to in ((move.early, move.late), (move.late, move.rest), (move.rest, move.early)):
        origin = slots[cut - 1].node
        added += problem.drive[origin, slots[joined_to].node] - problem.drive[origin, slots[cut].node]
    return added


@inline
def _value(slot: Slot) -> float:
    return slot.excess + DRIVING * slot.driven


@inline
def _draw_move(problem: Problem, search: TimeWarp) -> Move:
    """Give a node one of its neighbours as its successor. Take the best of a few third cuts, by the driving."""
    random = search.random
    end = len(search.slots) - 1
    one = 1 + below(random, end)
    two = _cut_before_a_neighbour(search, one)
    if uniform(random) < TWO_OPTS:
        rest = min(max(one, two) + 1, end)
        return Move(min(one, two), rest, rest, True)
    best = Move(one, one, one, False)
    least = math.inf
    for _ in range(THIRD_CUTS):
        if uniform(random) < SHORT_SEGMENTS:
            three = min((one if coin(random) else two) + 1 + below(random, 3), end)
        else:
            three = _cut_before_a_neighbour(search, two)
        early = min(one, two, three)
        rest = max(one, two, three)
        move = Move(early, one + two + three - early - rest, rest, False)
        added = _added_driving(problem, search.slots, move)
        if added < least:
            best = move
            least = added
    return best


@inline
def _cut_before_a_neighbour(search: TimeWarp, cut: int) -> int:
    """Draw a neighbour of the node before a cut. For the depot or a site, and one time in five, cut anywhere."""
    neighbour = search.successors[search.slots[cut - 1].node, below(search.random, search.successors.shape[1])]
    position: int = search.position_of[neighbour]
    if neighbour == DEPOT or position == 0 or uniform(search.random) < 0.2:
        return 1 + below(search.random, len(search.slots) - 1)
    return position


@inline
def _draft(problem: Problem, search: TimeWarp, move: Move, allowed: float) -> bool:
    """Drive the tour as a move would make it. Give up, with False, once it is worth more than allowed."""
    before = search.slots[move.early - 1]
    for position in range(move.early, len(search.slots)):
        slot = search.draft[position]
        slot.node = search.slots[_old_position(move, position)].node
        _drive(problem, before, slot)
        if _value(slot) > allowed:
            return False
        before = slot
    return True


@inline
def _old_position(move: Move, position: int) -> int:
    """Say where the node that a move brings to this position comes from."""
    if position >= move.rest:
        return position
    from_late = move.late + position - move.early
    if from_late < move.rest:
        return from_late
    into_early = from_late - move.rest
    return move.late - 1 - into_early if move.turns else move.early + into_early


@inline
def _drive(problem: Problem, before: Slot, slot: Slot) -> None:
    node = problem.nodes[slot.node]
    leg = 0.0 if before.node == slot.node else problem.drive[before.node, slot.node]  # two depots: a truck stays home
    slot.driven = before.driven + leg
    if slot.node == DEPOT:
        slot.excess = before.excess + overtime(problem, before.clock + leg) + overload(problem, before.load)
        slot.clock = slot.load = 0.0
    else:
        served = max(before.clock + leg, node.opens)
        slot.excess = before.excess + max(served - node.closes, 0.0)
        slot.clock = min(served, node.closes) + node.service
        slot.load = before.load + node.demand


@inline
def _accept(search: TimeWarp, first: int) -> None:
    for position in range(first, len(search.slots)):
        search.slots[position] = search.draft[position]
        search.position_of[search.slots[position].node] = position
