"""The penalty function of `lkh`: read the tour as a plan, and add a hard term for each broken rule."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from solvers.kernels import jit
from solvers.kernels.fleet import Fleet, copy_all
from solvers.kernels.jit import Array, helper, inline, kernel
from solvers.kernels.problem import Problem, flatten, rehearsal
from solvers.kernels.terms import form_excess, limits_excess
from solvers.kernels.timing import schedule
from solvers.lkh import bridge, encoding
from solvers.lkh.bridge import (
    HARD,
    PER_EXCESS_LEG,
    accepts,
    count_call,
    first_step,
    flipped_node,
    flipped_nodes,
    index_of,
    peek,
    step,
)
from solvers.lkh.reading import Context, begin, close_route, create, drop_called_off, read_point

REFUSED = 2**62

_sample = flatten(rehearsal())
_load = bridge.context_loader(create(_sample, encoding.encode(_sample, 2, 1), bridge.new_link(1.0)))


@kernel
def publish(context: Context) -> None:
    bridge.store_context(context)


@helper
def _walk(context: Context, way: int, cutoff: int) -> bool:
    """Read LKH's tour until every customer is served. Gives up, with False, once it cannot beat `cutoff`."""
    link, reading = context.link[0], context.reading[0]
    most_spent = math.inf if cutoff >= HARD else cutoff / link.scale
    begin(context)
    previous, here = link.nodes, first_step(link, way)
    while reading.left:
        read_point(context, index_of(link, here))
        if reading.spent > most_spent:
            return False
        previous, here = here, step(previous, here)
    close_route(context)
    return True


@helper
def _score(context: Context) -> tuple[float, float]:
    """The objective of the tour just read, and the sum of the terms for its rules."""
    problem, fleet = context.problem, context.fleet
    objective = excess = 0.0
    for index in range(fleet.used[0]):
        drop_called_off(fleet, index)
        schedule(problem, fleet, index)
        route = fleet.routes[index]
        objective = objective + route.cost if problem.by_cost else max(objective, route.duration)
        excess += form_excess(problem, fleet, index) + limits_excess(problem, fleet, index)
    return objective, excess


@inline
def _total(context: Context, objective: float, excess: float) -> int:
    """The penalty, noting the tour if it is the best. Idle points cost a trifle, which keeps them parked."""
    link, reading = context.link[0], context.reading[0]
    penalty = int(min(objective * link.scale, HARD / 2)) + int(reading.idle)
    if excess > 0:
        return penalty + HARD + int(min(PER_EXCESS_LEG * excess / context.problem.leg, 2.0**58))
    if objective < link.objective * (1 - 1e-10):
        link.objective = objective
        copy_all(context.fleet, context.best)
        context.best_tour[0] = reading.read
        for position in range(reading.read):
            context.best_tour[position + 1] = context.tour[position]
    return int(penalty)


@inline
def _touches_read_part(context: Context) -> bool:
    for number in range(flipped_nodes(context.link[0])):
        if context.marks[flipped_node(context.link[0], number)] == context.reading[0].mark:
            return True
    return False


@helper
def _mark_read_part(context: Context, way: int) -> None:
    """Note which points of LKH's current tour are read, so that a move among the others needs no reading."""
    reading = context.reading[0]
    _walk(context, way, REFUSED)
    reading.mark, reading.first = reading.mark + 1, first_step(context.link[0], way)
    context.marks[0] = reading.mark
    for number in context.tour[: reading.read]:
        context.marks[number] = reading.mark


@inline
def _no_term(problem: Problem, fleet: Fleet, index: int) -> float:
    return 0.0


def _penalty_with(term: Callable[[Problem, Fleet, int], float]) -> Callable[[], int]:
    @inline
    def either_way() -> int:
        context = _load()
        link, reading = context.link[0], context.reading[0]
        count_call(link, 1)
        cutoff, best, best_way = min(peek(link.current), REFUSED), REFUSED + 1, 0
        is_move = flipped_nodes(link) > 0 and cutoff < REFUSED
        if is_move and not _touches_read_part(context):
            return cutoff
        for way in range(2):
            if is_move and first_step(link, 1 - way) == reading.first:
                continue  # this way leads into the parked points
            if _walk(context, way, min(cutoff, best)):
                objective, excess = _score(context)
                for index in range(context.fleet.used[0]):
                    excess += term(context.problem, context.fleet, index)
                penalty = _total(context, objective, excess)
                if penalty < best:
                    best, best_way = penalty, way
        if not is_move or accepts(link, best):
            _mark_read_part(context, best_way)
        return best

    return either_way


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


@kernel
def read_tour(context: Context, tour: Array) -> int:
    """The penalty of a tour given as points, the depot first."""
    begin(context)
    for number in tour[1:]:
        if context.reading[0].left:
            read_point(context, number)
    close_route(context)
    objective, excess = _score(context)
    return _total(context, objective, excess)
