"""The split where a sortie may serve several customers: any stretch of the order between its two meetings."""

import math

from solvers.kernels.compilation.jit import Array, helper, inline
from solvers.kernels.giant_tour.split import drive, operation, prepare, relax, split
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.problem.flights import Flight
from solvers.kernels.routes.solution import NOWHERE

MOST_DROPS = 40


@inline
def best_split(problem: Problem, cells: Array, count: int, reach: int) -> float:
    """As `split`, under any `drone_stops`, and with no excess."""
    if problem.drone_stops > 1:
        return long_split(problem, cells, count, reach)
    return split(problem, cells, count, reach, math.inf)


@helper
def long_split(problem: Problem, cells: Array, count: int, reach: int) -> float:
    """A sortie launches within `reach` positions of its first customer. O(count × reach × the longest sortie)."""
    prepare(problem, cells, count)
    for first in range(1, count):
        cell, before = cells[first], cells[first - 1]
        relax(cell, before.best + cell.spent - before.spent, first - 1, NOWHERE, cell.clock - before.clock)
        time = length = load = 0.0
        land = first + 1
        for last in range(first, min(first + min(problem.drone_stops, MOST_DROPS), count - 1)):
            node = problem.nodes[cells[last].node]
            if last > first:
                time += problem.fly[cells[last - 1].node, cells[last].node]
                length += problem.fly_length[cells[last - 1].node, cells[last].node]
            time, load = time + node.drone_service, load + node.demand
            inner = Flight(time, length, _drain_between(problem, cells, first, last))
            if not node.eligible or load > problem.payload or time > flights.most_aloft(problem, inner, True):
                break
            land = _fly_through(problem, cells[:count], first, last, inner, load, reach, max(land, last + 1))
    return float(cells[count - 1].best)


@inline
def _drain_between(problem: Problem, cells: Array, first: int, last: int) -> float:
    used = load = 0.0
    for position in range(last, first if flights.has_battery(problem) else last, -1):
        load += problem.nodes[cells[position].node].demand
        ends, cruising, _ = flights.rates(problem.battery, load)
        used += flights.drain(problem, ends, cruising, problem.fly[cells[position - 1].node, cells[position].node])
    return used


@inline
def _fly_through(
    problem: Problem, cells: Array, first: int, last: int, inner: Flight, load: float, reach: int, hint: int
) -> int:
    """Every launch, each with the landings round the one at which the truck catches up with the drone.

    That landing moves little from one stretch to the next, so the search for it starts at `hint`. Returns the next.
    """
    time, spent = drive(problem, cells[first - 1].node, cells[last + 1].node)
    time_saved = cells[last + 1].clock - cells[first - 1].clock - time
    spent_saved = cells[last + 1].spent - cells[first - 1].spent - spent
    loaded, empty = (
        flights.rates(problem.battery, load) if flights.has_battery(problem) else (0.0, 0.0, 0.0),
        problem.nodes[0],
    )
    head, tail, end = cells[first].node, cells[last].node, last + 1
    while end < min(hint + 1, len(cells) - 1) and cells[end].node:
        end += 1
    land = end
    for i in range(first - 1, max(first - reach, 0) - 1, -1):
        origin = cells[i]
        out, ahead = problem.fly[origin.node, head], origin.clock + time_saved
        while (
            land > last + 1
            and cells[land - 1].clock - ahead >= out + inner.time + problem.fly[tail, cells[land - 1].node]
        ):
            land -= 1
        while (
            land < len(cells) - 1
            and cells[land].node
            and cells[land].clock - ahead < out + inner.time + problem.fly[tail, cells[land].node]
        ):
            land += 1
        hint = land if i == first - 1 else hint
        for k in range(
            last + 1 if problem.by_cost else max(land - 2, last + 1),
            min(land, last + reach) + 1 if problem.by_cost else land + 1,
        ):
            target = cells[k]
            back, used = problem.fly[tail, target.node], inner.drain
            if flights.has_battery(problem):
                used += flights.drain(problem, loaded[0], loaded[1], out) + flights.drain(
                    problem, empty.ends, empty.cruising, back
                )
            length = problem.fly_length[origin.node, head] + inner.length + problem.fly_length[tail, target.node]
            time, excess = operation(
                problem, origin.node, target.node, target.clock - ahead, Flight(out + inner.time + back, length, used)
            )
            value = origin.best + (
                target.spent - origin.spent - spent_saved + problem.drone_rate * length if problem.by_cost else time
            )
            if value < target.best and excess == 0 and (origin.node or target.node or problem.depot_sorties):
                relax(target, value, i, first, time)
                target.drops = last - first + 1
        if origin.node == 0 or (land == last + 1 and not problem.by_cost):
            break
    return hint
