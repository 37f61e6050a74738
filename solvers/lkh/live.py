"""The live part of LKH's tour, which is all that is read, and the candidate edges that keep LKH's moves on it.

LKH's tour is the depot, the live points, a fence, the parked points, and a last node that is tied to the depot and so
gives the tour its direction. The fence and that node are no points, and are numbered after them.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, helper, inline
from solvers.kernels.compilation.random import below, seeded
from solvers.kernels.routes.solution import NOWHERE, record
from solvers.lkh import binding
from solvers.lkh.binding import BEST_SUC, NODE_BYTES, PRED, SUC
from solvers.lkh.departures import ALL, Departures
from solvers.lkh.reading import Context

GUEST_EDGES, GUEST_REACH = 2, 3  # for each point: how many, and of colours up to how many positions away

# Lengths of `tried`, `live` and `kept`; the points that are never parked; stamps for `marks` and `guests`.
STATE = record("tried live kept fixed mark reading near")


class Search(NamedTuple):
    """Three tours, as their live points: that of the move on trial, LKH's present one, and the one that is kicked."""

    context: Context
    tried: Array
    live: Array
    kept: Array
    state: Array
    marks: Array  # for each point, whether it is live
    guests: Array  # for each colour, whether the tour being read has a guest of it
    pairs: Array  # and whether it has two
    point_at: Array
    depots: Array
    nodes: Array  # LKH's own, as words
    candidates: Array  # LKH's lists: an address, and a word that is 0, for each edge; then the address 0
    random: Array
    departures: Departures


def create(context: Context, nodes: Array, near: int, seed: int, departures: Departures = ALL) -> Search:
    """A search with no tour yet. `near` is how many near nodes candidate edges may lead to."""
    points, count = context.points, len(context.problem.nodes)
    point_at = np.full((count, count), NOWHERE, np.int32)
    coloured = np.flatnonzero(points["colour"] > 0)
    keys, first = np.unique(points["colour"][coloured] * count + points["place"][coloured], return_index=True)
    point_at.ravel()[keys] = coloured[first]
    state = np.zeros(1, STATE)
    state["fixed"] = np.count_nonzero(points["colour"] == points["place"]) - 1
    state["near"] = min(near, context.problem.near.shape[1])
    tried, live, kept, marks = np.zeros((4, len(points) + 2), np.int64)
    return Search(
        context=context,
        tried=tried,
        live=live,
        kept=kept,
        state=state,
        marks=marks,
        guests=np.zeros(count, np.int64),
        pairs=np.zeros(count, np.int64),
        point_at=point_at,
        depots=np.flatnonzero(points["colour"] == 0),
        nodes=nodes,
        candidates=np.zeros((len(points) + 2, binding.CANDIDATE_WORDS * (GUEST_EDGES + 2)), np.int64),
        random=seeded(seed),
        departures=departures,
    )


@inline
def fence(search: Search) -> int:
    """The number of the node that ends the live part."""
    return len(search.context.points)


@inline
def address(search: Search, number: int) -> int:
    return int(search.context.link[0].nodes + number * NODE_BYTES)


@inline
def is_live(search: Search, number: int) -> bool:
    return bool(search.marks[number] == search.state[0].mark)


@inline
def is_guest(search: Search, number: int) -> bool:
    """Whether a point lies at another place than its colour's own."""
    return bool(search.context.points[number].colour != search.context.points[number].place)


@inline
def adopt(search: Search) -> None:
    """Make the tour on trial the present one. Parked points get no candidate edges, so no move starts among them."""
    state = search.state[0]
    for number in search.live[: state.live]:
        search.candidates[number, 0] = 0
    state.live, state.mark = state.tried, state.mark + 1
    for position in range(state.live):
        search.live[position] = search.tried[position]
        search.marks[search.live[position]] = state.mark
    for position in range(-1, state.live + 1):
        _draw_candidates(search, position)


@inline
def _draw_candidates(search: Search, position: int) -> None:
    """An edge to the own point of a near node, and some to guests here of the colours that are near in the tour."""
    problem, points, state = search.context.problem, search.context.points, search.state[0]
    number = 0 if position < 0 else fence(search) if position == state.live else search.live[position]
    place = 0 if position == state.live else points[number].place
    search.candidates[number, 0] = 0
    if position == state.live or not is_guest(search, number):
        other = problem.near[place, below(search.random, state.near)]
        depot = search.depots[below(search.random, len(search.depots))]
        _add_edge(search, number, search.point_at[other, other] if other else depot)
    for _ in range(GUEST_EDGES):
        other = position - GUEST_REACH + below(search.random, 2 * GUEST_REACH + 1)
        if 0 <= other < state.live:
            _add_edge(search, number, search.point_at[points[search.live[other]].colour, place])


@inline
def _add_edge(search: Search, number: int, target: int) -> None:
    edges, slot = search.candidates[number], 0
    while edges[slot] and edges[slot] != address(search, target):
        slot += binding.CANDIDATE_WORDS
    if target not in (NOWHERE, number) and not edges[slot]:
        edges[slot], edges[slot + binding.CANDIDATE_WORDS] = address(search, target), 0


@helper
def lay_out(search: Search) -> None:
    """Give LKH the tour on trial. It starts its moves from the edges that the kept tour lacks."""
    adopt(search)
    state, last = search.state[0], 0
    for number in search.live[: state.live]:
        last = _link(search, last, number)
        search.nodes[number, BEST_SUC // 8] = 0
    last = _link(search, last, fence(search))
    for number in range(1, fence(search)):
        if not is_live(search, number):
            last = _link(search, last, number)
    _link(search, _link(search, last, fence(search) + 1), 0)
    last = 0
    for number in search.kept[: state.kept]:
        if last == 0 or is_live(search, last):
            search.nodes[last, BEST_SUC // 8] = address(search, number)
        last = number
    if last == 0 or is_live(search, last):
        search.nodes[last, BEST_SUC // 8] = address(search, fence(search))


@inline
def _link(search: Search, a: int, b: int) -> int:
    search.nodes[a, SUC // 8] = search.nodes[a, BEST_SUC // 8] = address(search, b)
    search.nodes[b, PRED // 8] = address(search, a)
    return b
