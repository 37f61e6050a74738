"""From a tour that has been read to its penalty: the objective, and a hard term for each broken rule."""

from solvers.kernels.compilation.jit import Array, inline, kernel
from solvers.kernels.routes.schedule import schedule
from solvers.kernels.routes.solution import copy_all
from solvers.kernels.routes.violations import form_excess, limits_excess
from solvers.lkh.bridge import HARD, PER_EXCESS_LEG, REFUSED
from solvers.lkh.reading import Context, begin, close_route, drop_called_off, read_point


@inline
def score(context: Context) -> tuple[float, float]:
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
def total(context: Context, objective: float, excess: float) -> int:
    """The penalty, noting the tour if it is the best."""
    link, reading = context.link[0], context.reading[0]
    penalty = int(min(objective * link.scale, HARD / 2))
    if excess > 0:
        return penalty + HARD + int(min(PER_EXCESS_LEG * excess / context.problem.leg, 2.0**58))
    if objective < link.objective * (1 - 1e-10):
        link.objective = objective
        copy_all(context.fleet, context.best)
        context.best_tour[0] = reading.read
        for position in range(reading.read):
            context.best_tour[position + 1] = context.tour[position]
    return int(penalty)


@kernel
def read_tour(context: Context, tour: Array) -> int:
    """The penalty of a tour given as points, the depot first. One that leaves a customer unserved is refused."""
    begin(context)
    for number in tour[1:]:
        if context.reading[0].left:
            read_point(context, number)
    close_route(context)
    if context.reading[0].left:
        return REFUSED
    objective, excess = score(context)
    return total(context, objective, excess)
