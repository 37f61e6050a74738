"""Small moves that take nobody out: a sortie's ends move along the route, or its tasks in the driver's order."""

from solvers.kernels.compilation.jit import Array, Record, helper, inline
from solvers.kernels.compilation.random import below, uniform
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import STALE
from solvers.kernels.routes.solution import NOWHERE, Fleet

BIASES = (0.0, 0.0, -1e-5, 1e-5, -1e4, 1e4)  # in legs: none; first or last among those ready; first or last of all


@helper
def nudge(problem: Problem, fleet: Fleet, random: Array, index: int, position: int) -> bool:
    """One of the sorties that leave, land or pass at a stop. Returns whether there was one."""
    route, chosen, count = fleet.routes[index], NOWHERE, 0
    for number in range(route.flights):
        if fleet.sorties[index, number].launch <= position <= fleet.sorties[index, number].land:
            count += 1
            chosen = number if below(random, count) == 0 else chosen
    if chosen == NOWHERE:
        return False
    sortie, route.changed = fleet.sorties[index, chosen], STALE
    if not problem.free_driver or uniform(random) < 0.4:
        _shift(fleet, random, index, chosen)
    else:
        draw_biases(problem, random, sortie)
    return True


@inline
def draw_biases(problem: Problem, random: Array, sortie: Record) -> None:
    """Give a sortie's launch, its recovery or both another urgency."""
    which = 1 + below(random, 3)
    if which & 1:
        sortie.launch_bias = _bias(problem, random)
    if which & 2:
        sortie.recovery_bias = _bias(problem, random)


@inline
def _bias(problem: Problem, random: Array) -> float:
    if uniform(random) < 0.2:
        return problem.leg * (2 * uniform(random) - 1)
    return problem.leg * BIASES[below(random, len(BIASES))] * (1 + uniform(random))


@inline
def _shift(fleet: Fleet, random: Array, index: int, number: int) -> None:
    """One end goes a stop earlier or later. Half the time, so do the opposite ends of other sorties at that stop."""
    route, sortie = fleet.routes[index], fleet.sorties[index, number]
    is_launch, step, together = below(random, 2) == 0, 2 * below(random, 2) - 1, below(random, 2) == 0
    old = sortie.launch if is_launch else sortie.land
    if not route.head <= old + step < route.size - route.foot:
        return
    for other in range(route.flights):
        each = fleet.sorties[index, other]
        if other == number or together:
            if each.launch == old and is_launch == (other == number) and old + step <= each.land:
                each.launch += step
            elif each.land == old and is_launch != (other == number) and old + step >= each.launch:
                each.land += step
