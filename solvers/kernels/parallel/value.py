"""The value that is annealed.

The drones have a *deadline*: under makespan the truck's return, and at least cost their own limit. Good plans end
just at it. But one trip is long beside a truck's detour, so a search that kept to the deadline could hardly move.
The deadline is therefore relaxed in Lagrange's way: the drones' time has a price on both sides of it. The two prices
start nearly equal, and draw apart as the search cools, until being early earns nothing.
"""

import math

from solvers.kernels.compilation.jit import inline
from solvers.kernels.parallel.state import Search
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.violations import overload, overtime


@inline
def deadline(problem: Problem, search: Search) -> float:
    """Give the time by which the drones should be done."""
    if problem.by_cost:
        return search.depot.limit
    return min(search.work.trucks[0].time, search.depot.limit)


@inline
def even_share(search: Search) -> float:
    """Give the time at which the drones would be done if they could share their work evenly."""
    return search.work.totals[0].flying / search.depot.drones


@inline
def value_of_times(problem: Problem, search: Search, truck_time: float, drone_time: float) -> float:
    """Give the part of the value that depends on when the first truck and the drones are done."""
    state = search.state
    limit = search.depot.limit
    if problem.by_cost:
        return 0.0 if limit == math.inf else _priced(search, drone_time - limit)
    return truck_time + _priced(search, drone_time - truck_time) + state.weight * max(drone_time - limit, 0.0)


@inline
def _priced(search: Search, late: float) -> float:
    return late * (search.state.price_above if late > 0 else search.state.price_below)


@inline
def truck_excess(problem: Problem, time: float, load: float) -> float:
    """Say by how much a route breaks its limits."""
    return overtime(problem, time) + overload(problem, load)


@inline
def excess(problem: Problem, search: Search) -> float:
    """The same for all routes."""
    total = 0.0
    for number in range(search.work.totals[0].used):
        truck = search.work.trucks[number]
        total += truck_excess(problem, truck.time, truck.load)
    return total


@inline
def cost(problem: Problem, search: Search) -> float:
    """Give the cost of all driving and flying."""
    length = 0.0
    for number in range(search.work.totals[0].used):
        length += search.work.trucks[number].length
    return problem.truck_rate * length + search.work.totals[0].flying_cost


@inline
def value(problem: Problem, search: Search) -> float:
    """Give the value of `work`."""
    total = value_of_times(problem, search, search.work.trucks[0].time, even_share(search))
    total += search.state.price_above * search.work.totals[0].unevenness
    total += search.state.weight * excess(problem, search)
    if problem.by_cost:
        total += cost(problem, search)
    return total


@inline
def objective(problem: Problem, search: Search, drones_done: float) -> float:
    """Give the true objective if the last drone is done at this time. It is infinite if a limit is broken."""
    if drones_done > search.depot.limit or excess(problem, search) > 0:
        return math.inf
    if problem.by_cost:
        return cost(problem, search)
    return max(search.work.trucks[0].time, drones_done)
