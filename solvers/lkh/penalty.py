"""The penalty function of `lkh`: read the tour as a plan, and add a hard term for each broken rule."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from solvers.kernels.compilation import jit
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.problem.flat import Problem, flatten, rehearsal
from solvers.kernels.routes.solution import Fleet
from solvers.lkh import bridge, encoding, live
from solvers.lkh.bridge import HARD, REFUSED, count_call, flipped_nodes, index_of, peek, step
from solvers.lkh.live import Search, address, adopt, fence, is_guest, is_live
from solvers.lkh.reading import begin, create
from solvers.lkh.scoring import score, total
from solvers.lkh.shorthand import finish, read_short

MOST_NEWCOMERS = 2  # parked points that one move may bring in

_sample = flatten(rehearsal())
_context = create(_sample, encoding.encode(_sample, 2, 1), bridge.new_link(1.0))
published = bridge.context_loader(live.create(_context, np.zeros((1, 1), np.int64), 1, 0))


@kernel
def publish(search: Search) -> None:
    """Make this the search that the penalty function and the trials work on."""
    bridge.store_context(search)


@inline
def _collect(search: Search) -> bool:
    """Copy the live part of LKH's tour. False if it lacks an own point, or has many newcomers."""
    link, state, end = search.context.link[0], search.state[0], address(search, fence(search))
    previous, here = link.nodes, step(address(search, fence(search) + 1), link.nodes)
    size = fixed = newcomers = 0
    state.reading += 1
    while here != end:
        number = index_of(link, here)
        newcomers += not is_live(search, number)
        if newcomers > MOST_NEWCOMERS:
            return False
        if is_guest(search, number):
            colour = max(search.context.points[number].colour, 0)
            if search.guests[colour] == state.reading:
                search.pairs[colour] = state.reading
            search.guests[colour] = state.reading
        else:
            fixed += 1
        search.tried[size], size = number, size + 1
        previous, here = here, step(previous, here)
    state.tried = size
    return bool(fixed == state.fixed)


@inline
def _read(search: Search, cutoff: int) -> bool:
    """Read the tour on trial. Gives up, with False, if it is no plan or cannot beat `cutoff`."""
    context, state = search.context, search.state[0]
    most_spent = math.inf if cutoff >= HARD else cutoff / context.link[0].scale
    begin(context)
    for number in search.tried[: state.tried]:
        colour = max(context.points[number].colour, 0)
        has_guest = search.guests[colour] == state.reading
        if not search.departures.shorthand:  # a colour is its own point or a pair of guests, and the rest is idle
            if is_guest(search, number) != (search.pairs[colour] == state.reading):
                continue
            has_guest = False
        read_short(context, search.point_at, number, has_guest, search.departures.landing)
        if context.reading[0].spent > most_spent:
            return False
    return finish(context, search.point_at)


@inline
def _no_term(problem: Problem, fleet: Fleet, index: int) -> float:
    return 0.0


def _penalty_with(term: Callable[[Problem, Fleet, int], float]) -> Callable[[], int]:
    @inline
    def of_lkhs_tour() -> int:
        search = published()
        context, link = search.context, search.context.link[0]
        count_call(link, 1 + search.state[0].live // 64)
        cutoff = min(peek(link.current), REFUSED)
        if not (_collect(search) and _read(search, cutoff)):
            return REFUSED
        objective, excess = score(context)
        for index in range(context.fleet.used[0]):
            excess += term(context.problem, context.fleet, index)
        if not search.departures.skipping:
            excess += context.problem.leg * context.reading[0].skipped
        # Each live point costs a trifle, so that idle ones are parked.
        penalty = total(context, objective, excess) + search.state[0].tried
        if penalty < cutoff and flipped_nodes(link):
            adopt(search)
        return int(penalty)

    return of_lkhs_tour


_standard = _penalty_with(_no_term)


def _penalty() -> int:
    return _standard()


@cache
def compiled(term: Callable[[Any, Any, int], float] | None = None) -> Any:
    """The function that LKH calls. With a further term it is compiled afresh, as that may have changed."""
    if term is None:
        return jit.callback(_penalty)
    extended = _penalty_with(helper(term))
    return jit.callback(lambda: extended(), cached=False)
