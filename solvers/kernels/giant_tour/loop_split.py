"""The split with loops: customers straight after a meeting may be served from it while the truck waits."""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Array, Rows
from solvers.kernels.giant_tour.split import LOOP, Cell, assign_roles, drive, may_operate, operate, prepare, relax
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

MOST_LOOPS = 3  # from one meeting


class Departure(NamedTuple):
    """The truck as it leaves a meeting."""

    position: int
    loops: int  # how many were flown from there
    value: float  # the objective so far, with the loops
    time: float  # what the loops took


@helper
def split_with_loops(problem: Problem, cells: Rows[Cell], loops: Array, count: int, reach: int) -> float:
    """Split, and assign the roles. It takes O(count × reach² × MOST_LOOPS).

    `loops` is scratch: for each position, it counts the loops at the start of the best arc that ends there.
    """
    prepare(problem, cells, count)
    for position in range(count - 1):
        meeting = cells[position].node
        value = cells[position].best
        time = 0.0
        for flown in range(MOST_LOOPS + 1):
            last = min(position + flown + reach + 1, count - 1)
            _relax_arcs(problem, cells, loops, Departure(position, flown, value, time), last)
            customer = cells[position + flown + 1].node
            if not problem.nodes[customer].eligible:
                break
            flight = flights.to_one(problem, meeting, customer, meeting)
            loop = operate(problem, meeting, meeting, 0.0, flight)
            if loop.excess > 0:
                break
            value += problem.drone_rate * flight.length if problem.by_cost else loop.time
            time += loop.time
    assign_roles(cells, count)
    position = count - 1
    while position > 0:
        for loop_number in range(loops[position]):
            cells[cells[position].origin + 1 + loop_number].role = LOOP
        position = cells[position].origin
    return cells[count - 1].best


@inline
def _relax_arcs(problem: Problem, cells: Rows[Cell], loops: Array, departure: Departure, last: int) -> None:
    """Try the drive and each operation from this departure, up to the position `last`."""
    origin = cells[departure.position].node
    first = departure.position + departure.loops + 1
    first_leg = drive(problem, origin, cells[first].node)
    _relax(cells, loops, departure, first, NOWHERE, first_leg.cost, first_leg.time)
    for flown in range(first, last):
        customer = cells[flown].node
        if customer == DEPOT:
            return
        if not problem.nodes[customer].eligible:
            continue
        after = cells[flown + 1]  # `time` and `cost` are the truck's, up to this cell
        if flown == first:
            time, cost = drive(problem, origin, after.node)
        else:
            before = cells[flown - 1]
            time, cost = drive(problem, before.node, after.node)
            time += first_leg.time + before.truck_time - cells[first].truck_time
            cost += first_leg.cost + before.truck_cost - cells[first].truck_cost
        for land in range(flown + 1, last + 1):
            target = cells[land]
            truck_time = time + target.truck_time - after.truck_time
            flight = flights.to_one(problem, origin, customer, target.node)
            operation = operate(problem, origin, target.node, truck_time, flight)
            if operation.excess == 0 and may_operate(problem, origin, target.node):
                value = operation.time
                if problem.by_cost:
                    value = cost + target.truck_cost - after.truck_cost + problem.drone_rate * flight.length
                _relax(cells, loops, departure, land, flown, value, operation.time)
            if target.node == DEPOT or (truck_time >= flight.time and operation.excess == 0 and not problem.by_cost):
                break


@inline
def _relax(
    cells: Rows[Cell], loops: Array, departure: Departure, end: int, flown: int, cost: float, time: float
) -> None:
    value = departure.value + cost
    if value < cells[end].best:
        loops[end] = departure.loops
        relax(cells[end], value, departure.position, flown, departure.time + time)
