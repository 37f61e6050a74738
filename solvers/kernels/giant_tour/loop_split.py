"""The split with loops: customers straight after a meeting may be served from it while the truck waits."""

from solvers.kernels.compilation.jit import Array, helper, inline
from solvers.kernels.giant_tour.split import LOOP, assign_roles, drive, operation, prepare, relax
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE

MOST_LOOPS = 3


@helper
def split_with_loops(problem: Problem, cells: Array, loops: Array, count: int, reach: int) -> float:
    """As `split`, and sets the roles. `loops[k]` counts those at the start of the best arc into k.

    O(count × reach² × MOST_LOOPS).
    """
    prepare(problem, cells, count)
    for i in range(count - 1):
        anchor, value, time = cells[i].node, cells[i].best, 0.0
        for lag in range(MOST_LOOPS + 1):
            _leave(problem, cells, loops, i, lag, value, time, min(i + lag + reach + 1, count - 1))
            customer = cells[i + lag + 1].node
            if not problem.nodes[customer].eligible:
                break
            flight = flights.to_one(problem, anchor, customer, anchor)
            duration, excess = operation(problem, anchor, anchor, 0.0, flight)
            if excess > 0:
                break
            value += problem.drone_rate * flight.length if problem.by_cost else duration
            time += duration
    assign_roles(cells, count)
    k = count - 1
    while k > 0:
        for lag in range(loops[k]):
            cells[cells[k].origin + 1 + lag].role = LOOP
        k = cells[k].origin
    return float(cells[count - 1].best)


@inline
def _leave(
    problem: Problem, cells: Array, loops: Array, i: int, lag: int, value: float, time: float, last: int
) -> None:
    """Every arc from the meeting at position i, after its `lag` loops."""
    anchor, first = cells[i].node, i + lag + 1
    leg_time, leg_spent = drive(problem, anchor, cells[first].node)
    _relax(cells, loops, first, value + leg_spent, i, lag, NOWHERE, time + leg_time)
    for j in range(first, last):
        customer = cells[j].node
        if customer == 0:
            return
        if not problem.nodes[customer].eligible:
            continue
        truck, spent = drive(problem, cells[j - 1].node if j > first else anchor, cells[j + 1].node)
        if j > first:
            truck += leg_time + cells[j - 1].clock - cells[first].clock
            spent += leg_spent + cells[j - 1].spent - cells[first].spent
        for k in range(j + 1, last + 1):
            target = cells[k].node
            driven, flown = (
                truck + cells[k].clock - cells[j + 1].clock,
                flights.to_one(problem, anchor, customer, target),
            )
            duration, excess = operation(problem, anchor, target, driven, flown)
            if excess == 0 and (anchor or target or problem.depot_sorties):
                cost = spent + cells[k].spent - cells[j + 1].spent + problem.drone_rate * flown.length
                _relax(
                    cells,
                    loops,
                    k,
                    value + (cost if problem.by_cost else duration),
                    i,
                    lag,
                    j,
                    time + duration,
                )
            if target == 0 or (driven >= flown.time and excess == 0 and not problem.by_cost):
                break


@inline
def _relax(cells: Array, loops: Array, k: int, value: float, origin: int, lag: int, flown: int, time: float) -> None:
    if value < cells[k].best:
        loops[k] = lag
        relax(cells[k], value, origin, flown, time)
