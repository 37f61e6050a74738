"""Anneals the order of one route by sequential 2-opt and 3-opt moves. String removals cannot turn a long part round.

A move starts at a random stop and in a random direction. *Offsets* count from there, so the leg from offset 0 to
offset 1 is always the first to go.
"""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import Random, below, coin, threshold
from solvers.kernels.compilation.records import Array, Record
from solvers.kernels.parallel.state import Search, depot_link, place_of
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

CANDIDATES = 7  # for each stop, the nearest others on its route, to which a move may join it
FEWEST_STOPS = 8


class TourState(Record):
    """How the tour is read at present."""

    size: int  # its stops, with the depot once
    origin: int  # the position of offset 0
    direction: int  # 1 or -1
    is_symmetric: bool  # if not, no move may turn a segment round


class Tour(NamedTuple):
    """One route as an array, whose end joins its start."""

    nodes: Array
    position_of: Array  # by node; NOWHERE for those of other routes
    candidates: Array  # by node
    state: TourState


@kernel
def anneal(problem: Problem, search: Search, tour: Tour, moves_a_stop: float, temperature: float) -> None:
    """Anneal each route of `work` by its length. The totals are then out of date."""
    for truck in range(search.work.totals[0].used):
        _read_ring(problem, search, tour, truck)
        if tour.state.size >= FEWEST_STOPS:
            _find_candidates(search, tour)
            for _ in range(int(moves_a_stop * tour.state.size + 0.5)):
                _move(problem.drive_length, tour, search.random, temperature)
            _write_ring(problem, search, tour, truck)
        for node in tour.nodes[: tour.state.size]:
            tour.position_of[node] = NOWHERE


@inline
def _read_ring(problem: Problem, search: Search, tour: Tour, truck: int) -> None:
    link = depot_link(problem, truck)
    size = 0
    while size == 0 or link < len(problem.nodes):
        tour.nodes[size] = place_of(problem, link)
        tour.position_of[tour.nodes[size]] = size
        size += 1
        link = search.work.links[link].after
    tour.state.size = size


@inline
def _write_ring(problem: Problem, search: Search, tour: Tour, truck: int) -> None:
    ring = depot_link(problem, truck)
    tour.state.origin = tour.position_of[DEPOT]
    tour.state.direction = 1
    before = ring
    for offset in range(1, tour.state.size + 1):
        link = ring if offset == tour.state.size else _at(tour, offset)
        search.work.links[before].after = link
        search.work.links[link].before = before
        before = link


@inline
def _find_candidates(search: Search, tour: Tour) -> None:
    """A stop with too few of its route among its neighbours gets random ones."""
    for node in tour.nodes[: tour.state.size]:
        count = 0
        for other in search.near[node]:
            if tour.position_of[other] != NOWHERE:
                tour.candidates[node, count] = other
                count += 1
                if count == CANDIDATES:
                    break
        for slot in range(count, CANDIDATES):
            tour.candidates[node, slot] = tour.nodes[below(search.random, tour.state.size)]


@inline
def _position(tour: Tour, offset: int) -> int:
    state = tour.state
    position = state.origin + state.direction * offset
    if position < 0:
        return position + state.size
    return position - state.size if position >= state.size else position


@inline
def _at(tour: Tour, offset: int) -> int:
    return int(tour.nodes[_position(tour, offset)])


@inline
def _offset_near(tour: Tour, random: Random, node: int) -> int:
    """Draw one of a node's candidates, and give its offset."""
    state = tour.state
    offset = state.direction * (tour.position_of[tour.candidates[node, below(random, CANDIDATES)]] - state.origin)
    return int(offset + state.size if offset < 0 else offset)


@inline
def _move(lengths: Array, tour: Tour, random: Random, temperature: float) -> None:
    """Drop the first leg, and join its far end to a stop near it. That stop must then lose one of its two legs."""
    state = tour.state
    state.origin = below(random, state.size)
    state.direction = -1 if state.is_symmetric and coin(random) else 1
    joined = _offset_near(tour, random, _at(tour, 1))
    if joined < 3:
        return
    gain = lengths[_at(tour, 0), _at(tour, 1)] - lengths[_at(tour, joined), _at(tour, 1)]
    gain += threshold(random, temperature)
    if gain <= 0:
        return
    if state.is_symmetric and coin(random):
        _drop_the_leg_before(lengths, tour, random, joined, gain)
    else:
        _drop_the_leg_after(lengths, tour, random, joined, gain)


@inline
def _drop_the_leg_before(lengths: Array, tour: Tour, random: Random, joined: int, gain: float) -> None:
    """That is a 2-opt move. If it does not pay, try it with a second one from its loose end."""
    start = _at(tour, 0)
    loose = _at(tour, joined - 1)
    gain += lengths[loose, _at(tour, joined)]
    if gain > lengths[start, loose]:
        _reverse(tour, 1, joined - 1)
        return
    second = _offset_near(tour, random, loose)
    if second == 0 or joined - 2 <= second <= joined:
        return
    end = _at(tour, second + 1 if second < joined else second - 1)
    if gain + lengths[end, _at(tour, second)] > lengths[loose, _at(tour, second)] + lengths[start, end]:
        _reverse(tour, 1, joined - 1)
        _reverse(tour, 1, (joined - second if second < joined else second) - 1)


@inline
def _drop_the_leg_after(lengths: Array, tour: Tour, random: Random, joined: int, gain: float) -> None:
    """That leaves offsets 1 to `joined` as a ring of their own. Open it near the loose end, and put it back."""
    start = _at(tour, 0)
    loose = _at(tour, joined + 1)
    opened = _offset_near(tour, random, loose)
    if not 1 <= opened <= joined:
        return
    gain += lengths[_at(tour, joined), loose] - lengths[_at(tour, opened), loose]
    if tour.state.is_symmetric and coin(random):
        end = _at(tour, opened - 1)
        if opened > 1 and gain + lengths[end, _at(tour, opened)] > lengths[start, end]:
            _reverse(tour, 1, opened - 1)
            _reverse(tour, opened, joined)
    elif opened < joined:
        end = _at(tour, opened + 1)
        if gain + lengths[_at(tour, opened), end] > lengths[start, end]:  # two segments change places
            _reverse(tour, 1, opened)
            _reverse(tour, opened + 1, joined)
            _reverse(tour, 1, joined)


@helper
def _reverse(tour: Tour, first: int, last: int) -> None:
    """Turn round the segment between two offsets."""
    for step in range((last - first + 1) // 2):
        front = _position(tour, first + step)
        back = _position(tour, last - step)
        tour.nodes[front], tour.nodes[back] = tour.nodes[back], tour.nodes[front]
        tour.position_of[tour.nodes[front]] = front
        tour.position_of[tour.nodes[back]] = back
