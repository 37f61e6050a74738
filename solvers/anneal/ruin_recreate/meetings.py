"""Stops that serve nobody, and are only there to meet drones: sites, and places that the truck comes back to."""

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import Random, below, coin, uniform
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem
from solvers.kernels.routes.detours import is_a_shortcut, is_full
from solvers.kernels.routes.edits import DROPPED, Pending, add_stop, drop_stop, release, settle
from solvers.kernels.routes.solution import STALE, UNCHANGED, Solution, has_room
from solvers.kernels.routes.violations import meets_a_drone


@inline
def has_meetings(problem: Problem) -> bool:
    """Say whether the rules allow such stops."""
    return problem.revisits or problem.sites


@helper
def add_meeting(problem: Problem, solution: Solution, random: Random, seed: int, index: int, position: int) -> None:
    """Near a position, add a stop for drones to use: a site near the seed, or one of the route's stops once more."""
    if not has_room(solution, index) or (problem.revisits and is_full(problem, solution, index)):
        return
    after = min(max(position + below(random, 4) - 2, 0), solution.routes[index].size - 2)
    if problem.revisits and (not problem.sites or uniform(random) < 0.5):
        node = _stop_to_revisit(problem, solution, random, index, after)
    else:
        node = _site_near(problem, solution, random, index, seed)
    if node != NOWHERE:
        add_stop(solution, index, after, node)


@inline
def _stop_to_revisit(problem: Problem, solution: Solution, random: Random, index: int, after: int) -> int:
    """Draw any stop of the route or, more often, the next but one on either side.

    To stop twice in a row at one customer can pay too: the driver then serves first, and waits for a drone after.
    """
    size = solution.routes[index].size
    if problem.nodes[solution.stops[index, after].node].service > 0 and uniform(random) < 0.3:
        position = after
    elif uniform(random) < 0.3:
        position = below(random, size)
    elif coin(random):
        position = min(after + 2, size - 1)
    else:
        position = max(after - 1, 0)
    return solution.stops[index, position].node


@inline
def _site_near(problem: Problem, solution: Solution, random: Random, index: int, seed: int) -> int:
    """Draw a site among the seed's neighbours at which the route may stop, or return NOWHERE."""
    for node in problem.near[seed]:
        if problem.nodes[node].site and uniform(random) < 0.6:
            if problem.revisits or not _stops_elsewhere_at(solution, index, NOWHERE, node):
                return int(node)
            break
    return NOWHERE


@helper
def revisit_instead(problem: Problem, solution: Solution, pending: Pending, random: Random, seed: int) -> None:
    """Let the truck go to a near stop once more instead of to the seed, with the seed's launches and landings."""
    index = solution.places[seed].route
    position = solution.places[seed].position
    stops = solution.stops[index]
    if stops[position].node != seed or _is_a_meeting(problem, solution, index, position):
        return
    if is_full(problem, solution, index):
        return
    for other in problem.near[seed]:
        place = solution.places[other]
        is_a_stop = other != DEPOT and place.route == index and stops[place.position].node == other
        if is_a_stop and other != stops[position - 1].node and other != stops[position + 1].node and coin(random):
            stops[position].node = other
            solution.routes[index].status = STALE
            release(solution, pending, seed)
            return


@helper
def drop_meeting(problem: Problem, solution: Solution, pending: Pending, random: Random, index: int, near: int) -> None:
    """Perhaps drop one such stop, within two positions of `near`."""
    for position in range(max(near - 2, 1), min(near + 3, solution.routes[index].size - 1)):
        if uniform(random) < 0.5 and _is_a_meeting(problem, solution, index, position):
            drop_stop(problem, solution, pending, index, position, below(random, 3))
            return


@inline
def drop_idle_meetings(problem: Problem, solution: Solution, pending: Pending) -> None:
    """In the settled routes that a move has changed, drop each stop that does not serve, meet a drone or save way."""
    for index in range(solution.state.used):
        while solution.routes[index].status != UNCHANGED and _drop_idle_meeting(problem, solution, pending, index):
            settle(problem, solution, index)


@helper
def _drop_idle_meeting(problem: Problem, solution: Solution, pending: Pending, index: int) -> bool:
    """Drop the last such stop, and say whether there was one."""
    for position in range(solution.routes[index].size - 2, 0, -1):
        if _is_of_no_use(problem, solution, index, position) and not meets_a_drone(solution, index, position):
            drop_stop(problem, solution, pending, index, position, DROPPED)
            return True
    return False


@inline
def _is_of_no_use(problem: Problem, solution: Solution, index: int, position: int) -> bool:
    """Say whether the truck itself could do as well without a stop."""
    stops = solution.stops[index]
    stop = stops[position]
    node = problem.nodes[stop.node]
    if node.site:
        return True
    if stop.serves and solution.places[stop.node].position == position:  # it is the only one there
        return False
    following = stops[position + 1].node
    serves_before_a_wait = stop.serves and following == stop.node and node.service > 0
    return not (serves_before_a_wait or is_a_shortcut(problem, stops[position - 1].node, stop.node, following))


@inline
def _is_a_meeting(problem: Problem, solution: Solution, index: int, position: int) -> bool:
    """Say whether the stop is at a site, or at a node where the route also stops at another position."""
    node = solution.stops[index, position].node
    return problem.nodes[node].site or _stops_elsewhere_at(solution, index, position, node)


@inline
def _stops_elsewhere_at(solution: Solution, index: int, position: int, node: int) -> bool:
    for other in range(solution.routes[index].size):
        if other != position and solution.stops[index, other].node == node:
            return True
    return False
