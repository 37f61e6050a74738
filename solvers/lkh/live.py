"""The live part of LKH's tour, which is all that is read, and the candidate edges that keep LKH's moves on it.

LKH's tour is the depot, the live points, a fence, the parked points, and a last node that is tied to the depot and so
gives the tour its direction. The fence and that node are no points, and are numbered after them.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import Random, below, seeded
from solvers.kernels.compilation.records import Array, Record, column, integers, single
from solvers.kernels.problem.flat import DEPOT, NOWHERE
from solvers.lkh import binding, encoding
from solvers.lkh.binding import BEST_SUC, NODE_BYTES, PRED, SUC
from solvers.lkh.departures import ALL, Departures
from solvers.lkh.reading import Context

GUEST_EDGES = 2  # the candidate edges from each point to guests
GUEST_REACH = 3  # they are to the colours that are up to so many positions away


class SearchState(Record):
    """The sizes and the counters of the search."""

    tried: int  # the length of the tour of that name
    live: int  # the same
    kept: int  # the same
    fixed: int  # the points that are never parked
    near: int  # how many neighbours candidate edges may lead to
    adoptions: int  # how many tours have become the present one
    readings: int  # how many have been read


class Search(NamedTuple):
    """The search of `lkh`. Its three tours hold only their live points."""

    context: Context
    tried: Array  # the tour of the move on trial
    live: Array  # LKH's present tour
    kept: Array  # the tour that is kicked
    state: SearchState
    live_in: Array  # for each point, the number of the last adoption in which it was live
    one_guest_in: Array  # for each colour, the number of the last reading in which it had a guest
    two_guests_in: Array  # and of the last in which it had two
    point_at: Array  # by colour and place: a point's number, or NOWHERE
    depots: Array  # the points of the depot and its copies
    nodes: Array  # LKH's own, as words
    candidates: Array  # LKH's lists: an address, and a word that is 0, for each edge; then the address 0
    random: Random
    departures: Departures


def create(context: Context, nodes: Array, near: int, seed: int, departures: Departures = ALL) -> Search:
    """Make a search with no tour yet. `near` is how many neighbours candidate edges may lead to."""
    colours = column(context.points, "colour")
    places = column(context.points, "place")
    count = len(context.problem.nodes)
    point_at = np.full((count, count), NOWHERE, np.int32)
    of_customers = np.flatnonzero(colours > DEPOT)
    keys, first = np.unique(colours[of_customers] * count + places[of_customers], return_index=True)
    point_at.ravel()[keys] = of_customers[first]
    state = single(SearchState)
    state.fixed = int(np.count_nonzero(colours == places)) - 1
    state.near = min(near, context.problem.near.shape[1])
    size = len(context.points) + 2
    return Search(
        context=context,
        tried=integers(size),
        live=integers(size),
        kept=integers(size),
        state=state,
        live_in=integers(size),
        one_guest_in=integers(count),
        two_guests_in=integers(count),
        point_at=point_at,
        depots=encoding.depot_points(context.points),
        nodes=nodes,
        candidates=np.zeros((size, binding.CANDIDATE_WORDS * (GUEST_EDGES + 2)), np.int64),
        random=seeded(seed),
        departures=departures,
    )


@inline
def fence(search: Search) -> int:
    """Give the number of the node that ends the live part."""
    return len(search.context.points)


@inline
def address(search: Search, number: int) -> int:
    """Give the address of LKH's node for a point."""
    return search.context.link.first_node + number * NODE_BYTES


@inline
def is_live(search: Search, number: int) -> bool:
    """Say whether a point is live in the present tour."""
    return bool(search.live_in[number] == search.state.adoptions)


@inline
def is_guest(search: Search, number: int) -> bool:
    """Say whether a point lies at another place than its colour's own."""
    return search.context.points[number].colour != search.context.points[number].place


@inline
def adopt(search: Search) -> None:
    """Make the tour on trial the present one. Parked points get no candidate edges, so no move starts among them."""
    state = search.state
    for number in search.live[: state.live]:
        search.candidates[number, 0] = 0
    state.live = state.tried
    state.adoptions += 1
    for position in range(state.live):
        search.live[position] = search.tried[position]
        search.live_in[search.live[position]] = state.adoptions
    for position in range(-1, state.live + 1):
        _draw_candidates(search, position)


@inline
def _draw_candidates(search: Search, position: int) -> None:
    """Draw an edge to the own point of a neighbour, and some to guests here of the colours that are near in the tour.

    The position before the first is the depot, and the one after the last is the fence.
    """
    points = search.context.points
    state = search.state
    is_the_fence = position == state.live
    number = 0
    place = DEPOT
    if is_the_fence:
        number = fence(search)
    elif position >= 0:
        number = search.live[position]
        place = points[number].place
    search.candidates[number, 0] = 0
    if is_the_fence or not is_guest(search, number):
        neighbour = search.context.problem.near[place, below(search.random, state.near)]
        depot = search.depots[below(search.random, len(search.depots))]
        _add_edge(search, number, depot if neighbour == DEPOT else search.point_at[neighbour, neighbour])
    for _ in range(GUEST_EDGES):
        other = position - GUEST_REACH + below(search.random, 2 * GUEST_REACH + 1)
        if 0 <= other < state.live:
            _add_edge(search, number, search.point_at[points[search.live[other]].colour, place])


@inline
def _add_edge(search: Search, number: int, target: int) -> None:
    """Add an edge to a point's list, unless it is there already."""
    edges = search.candidates[number]
    slot = 0
    while edges[slot] and edges[slot] != address(search, target):
        slot += binding.CANDIDATE_WORDS
    if target not in (NOWHERE, number) and not edges[slot]:
        edges[slot] = address(search, target)
        edges[slot + binding.CANDIDATE_WORDS] = 0


@helper
def lay_out(search: Search) -> None:
    """Give LKH the tour on trial. It starts its moves from the edges that the kept tour lacks."""
    adopt(search)
    state = search.state
    last = 0
    for number in search.live[: state.live]:
        last = _link(search, last, number)
        search.nodes[number, BEST_SUC // 8] = 0
    last = _link(search, last, fence(search))
    for number in range(1, fence(search)):
        if not is_live(search, number):
            last = _link(search, last, number)
    last = _link(search, last, fence(search) + 1)
    _link(search, last, 0)

    last = 0
    for number in search.kept[: state.kept]:
        if last == 0 or is_live(search, last):
            search.nodes[last, BEST_SUC // 8] = address(search, number)
        last = number
    if last == 0 or is_live(search, last):
        search.nodes[last, BEST_SUC // 8] = address(search, fence(search))


@inline
def _link(search: Search, before: int, after: int) -> int:
    """Make one point follow another in LKH's tour, and return it."""
    search.nodes[before, SUC // 8] = search.nodes[before, BEST_SUC // 8] = address(search, after)
    search.nodes[after, PRED // 8] = address(search, before)
    return after
