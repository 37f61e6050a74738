"""The split where a sortie may serve several customers: any run of positions between its two meetings."""

import math
from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Rows
from solvers.kernels.giant_tour.split import Cell, may_operate, operate, prepare, relax, relax_drive, shortcut, split
from solvers.kernels.problem import flights
from solvers.kernels.problem.battery import DrainRates
from solvers.kernels.problem.flat import DEPOT, Problem
from solvers.kernels.problem.flights import Flight

MOST_DROPS = 40  # customers on one sortie


class Drops(NamedTuple):
    """The positions that one sortie serves."""

    first: int
    last: int
    inner: Flight  # from its arrival at the first to its departure from the last
    load: float


@inline
def best_split(problem: Problem, cells: Rows[Cell], count: int, reach: int) -> float:
    """Split under any `drone_stops`, and let no drone stay in the air too long."""
    if problem.drone_stops > 1:
        return multi_drop_split(problem, cells, count, reach)
    return split(problem, cells, count, reach, math.inf)


@helper
def multi_drop_split(problem: Problem, cells: Rows[Cell], count: int, reach: int) -> float:
    """Find the least objective, if a sortie launches within `reach` positions of its first customer.

    It takes O(count × reach × the longest sortie).
    """
    prepare(problem, cells, count)
    for first in range(1, count):
        relax_drive(cells, first)
        time = length = load = 0.0
        catch_up = first + 1
        for last in range(first, min(first + min(problem.drone_stops, MOST_DROPS), count - 1)):
            node = problem.nodes[cells[last].node]
            if last > first:
                time += problem.fly[cells[last - 1].node, cells[last].node]
                length += problem.fly_length[cells[last - 1].node, cells[last].node]
            time += node.drone_service
            load += node.demand
            inner = Flight(time, length, _drain_between(problem, cells, first, last))
            if not node.eligible or load > problem.payload or time > flights.most_aloft(problem, inner, True):
                break
            catch_up = _relax_sorties(problem, cells, count, Drops(first, last, inner, load), reach, catch_up)
    return cells[count - 1].best


@inline
def _drain_between(problem: Problem, cells: Rows[Cell], first: int, last: int) -> float:
    """Work out what the legs between a sortie's first and last customer take from the battery."""
    drain = load = 0.0
    if flights.has_battery(problem):
        for position in range(last, first, -1):
            load += problem.nodes[cells[position].node].demand
            rates = flights.drain_rates(problem.battery, load)
            time = problem.fly[cells[position - 1].node, cells[position].node]
            drain += flights.leg_drain(problem, rates.vertical, rates.cruise, time)
    return drain


@inline
def _relax_sorties(problem: Problem, cells: Rows[Cell], count: int, drops: Drops, reach: int, hint: int) -> int:
    """Try the sorties that serve these drops: every launch, each with the landings that can be the best.

    The truck *catches up* at the first landing that it reaches no sooner than the drone. To land later only keeps the
    drone away for longer, and to land much sooner makes the truck wait. Say that the order is `0 a b c d e f 0` and
    the drone serves b and c from a. The truck reaches d, e and f after 4, 7 and 11, and the drone after 9, 8 and 10.
    The truck catches up at f, so under makespan the landings d, e and f are tried, and the depot is not.

    That landing moves little when the drops grow by one, so the search for it starts at `hint`. Return the next hint.
    """
    saved = shortcut(problem, cells, drops.first, drops.last)
    loaded = DrainRates(0.0, 0.0, 0.0)
    if flights.has_battery(problem):
        loaded = flights.drain_rates(problem.battery, drops.load)
    soonest = drops.last + 1
    catch_up = soonest
    while catch_up < min(max(hint, soonest) + 1, count - 1) and cells[catch_up].node != DEPOT:
        catch_up += 1
    for launch in range(drops.first - 1, max(drops.first - reach, 0) - 1, -1):
        origin = cells[launch]
        set_off = origin.truck_time + saved.time  # a cell's `truck_time`, less this, is the truck's time to it
        catch_up = _find_catch_up(problem, cells, count, origin.node, drops, set_off, catch_up)
        if launch == drops.first - 1:
            hint = catch_up
        first_landing = max(catch_up - 2, soonest)
        last_landing = catch_up
        if problem.by_cost:  # waiting is free
            first_landing = soonest
            last_landing = min(catch_up, drops.last + reach)
        for land in range(first_landing, last_landing + 1):
            target = cells[land]
            flight = _whole_flight(problem, cells, origin.node, drops, target.node, loaded)
            operation = operate(problem, origin.node, target.node, target.truck_time - set_off, flight)
            cost = operation.time
            if problem.by_cost:
                cost = target.truck_cost - origin.truck_cost - saved.cost + problem.drone_rate * flight.length
            value = origin.best + cost
            if value < target.best and operation.excess == 0 and may_operate(problem, origin.node, target.node):
                relax(target, value, launch, drops.first, operation.time)
                target.drops = drops.last - drops.first + 1
        if origin.node == DEPOT or (catch_up == soonest and not problem.by_cost):
            break
    return hint


@inline
def _find_catch_up(
    problem: Problem, cells: Rows[Cell], count: int, origin: int, drops: Drops, set_off: float, land: int
) -> int:
    """Walk from the position `land` to the landing at which the truck catches up, or to the route's end."""
    leaves_last = problem.fly[origin, cells[drops.first].node] + drops.inner.time
    flights_back = problem.fly[cells[drops.last].node]
    while land > drops.last + 1:
        earlier = cells[land - 1]
        if earlier.truck_time - set_off < leaves_last + flights_back[earlier.node]:
            break
        land -= 1
    while land < count - 1 and cells[land].node != DEPOT:
        if cells[land].truck_time - set_off >= leaves_last + flights_back[cells[land].node]:
            break
        land += 1
    return land


@inline
def _whole_flight(
    problem: Problem, cells: Rows[Cell], origin: int, drops: Drops, target: int, loaded: DrainRates
) -> Flight:
    """Add the leg out from the node `origin`, and the leg back to the node `target`."""
    first = cells[drops.first].node
    last = cells[drops.last].node
    out = problem.fly[origin, first]
    back = problem.fly[last, target]
    drain = drops.inner.drain
    if flights.has_battery(problem):
        empty = problem.nodes[DEPOT]
        drain_out = flights.leg_drain(problem, loaded.vertical, loaded.cruise, out)
        drain += drain_out + flights.leg_drain(problem, empty.vertical_drain, empty.cruise_drain, back)
    length = problem.fly_length[origin, first] + drops.inner.length + problem.fly_length[last, target]
    return Flight(out + drops.inner.time + back, length, drain)
