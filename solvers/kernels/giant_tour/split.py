"""The split: the best way for a truck and one drone to serve customers in a given order.

It is a shortest path over the positions. An arc is a drive to the next node, or an operation: the drone
serves one customer between two meetings while the truck serves the others (Ha, Deville, Pham, Hà 2018).
A depot inside the order ends one route and starts the next.
"""

import math

from harness.model import Plan, Route, Sortie
from solvers.kernels.compilation.jit import Array, Record, helper, inline
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.problem.flights import Flight
from solvers.kernels.routes.solution import NOWHERE, record

MEET, DRIVE, FLY, LOOP = range(4)  # a node's role: both are there; the truck alone; a sortie; a loop

CELL = record(
    "node role origin flown drops",  # the best arc into here: from which position; the first it flies to, of how many
    "clock spent best time",  # the truck's time and objective up to here with no drone; with it; the arc's time
)


@helper
def split(problem: Problem, cells: Array, count: int, reach: int, weight: float) -> float:
    """The least objective for `cells[:count]`, where truck and drone meet at both ends.

    A sortie launches and lands within `reach` positions of its customer. Each unit of excess endurance
    costs `weight`. O(count × reach²), and far less under makespan, where a wider operation cannot beat
    one in which the truck does not wait.
    """
    prepare(problem, cells, count)
    for j in range(1, count):
        cell, before = cells[j], cells[j - 1]
        relax(cell, before.best + cell.spent - before.spent, j - 1, NOWHERE, cell.clock - before.clock)
        if j < count - 1 and problem.nodes[cell.node].eligible:
            _fly_to(problem, cells, j, max(j - reach, 0), min(j + reach, count - 1), weight)
    return float(cells[count - 1].best)


@inline
def prepare(problem: Problem, cells: Array, count: int) -> None:
    """The truck's own times along the order, and no best arc yet."""
    cells[0].clock = cells[0].spent = cells[0].best = 0.0
    for position in range(1, count):
        cell, before = cells[position], cells[position - 1]
        time, spent = drive(problem, before.node, cell.node)
        cell.clock, cell.spent, cell.best = before.clock + time, before.spent + spent, math.inf


@inline
def drive(problem: Problem, a: int, b: int) -> tuple[float, float]:
    """The time and the objective of serving `a` and driving on to `b`."""
    time = problem.nodes[a].service + problem.drive[a, b]
    return time, problem.truck_rate * problem.drive_length[a, b] if problem.by_cost else time


@inline
def relax(cell: Record, value: float, origin: int, flown: int, time: float) -> None:
    """Make this the arc into a cell, if it is better."""
    if value < cell.best:
        cell.best, cell.origin, cell.flown, cell.drops, cell.time = value, origin, flown, 1, time


@inline
def operation(problem: Problem, a: int, b: int, truck: float, flight: Flight) -> tuple[float, float]:
    """The duration of an operation from node `a` to node `b`, and by how much its drone is in the air too long."""
    away = max(truck, flight.time)
    over = 0.0
    if flights.is_limited(problem):
        over = flights.overrun(problem, flights.most_aloft(problem, flight, a == 0), flight.time, away, b == 0)
    return flights.launch_time(problem, a == 0) + away + problem.recovery, max(over, 0.0)


@inline
def _fly_to(problem: Problem, cells: Array, j: int, first: int, last: int, weight: float) -> None:
    customer = cells[j].node
    time, spent = drive(problem, cells[j - 1].node, cells[j + 1].node)
    time_saved = cells[j + 1].clock - cells[j - 1].clock - time
    spent_saved = cells[j + 1].spent - cells[j - 1].spent - spent
    prunes = not problem.by_cost and (cells[first].node != 0 or problem.depot_launch == problem.launch)
    for i in range(j - 1, first - 1, -1):
        origin = cells[i]
        for k in range(j + 1, last + 1):
            target = cells[k]
            truck = target.clock - origin.clock - time_saved
            flight = flights.to_one(problem, origin.node, customer, target.node)
            time, excess = operation(problem, origin.node, target.node, truck, flight)
            value = time
            if problem.by_cost:
                value = target.spent - origin.spent - spent_saved + problem.drone_rate * flight.length
            if excess > 0:
                value += weight * excess
            if origin.node or target.node or problem.depot_sorties:
                relax(target, origin.best + value, i, j, time)
            if prunes and truck >= flight.time and excess == 0:
                last = k - 1
                break
            if target.node == 0:
                break
        if last == j or origin.node == 0:
            break


@helper
def assign_roles(cells: Array, count: int) -> None:
    """Follow the best arcs back. Afterwards `time` is 0 at each position where no arc ends."""
    k = count - 1
    while k > 0:
        cells[k].role = MEET
        for between in range(cells[k].origin + 1, k):
            is_flown = cells[k].flown <= between < cells[k].flown + cells[k].drops
            cells[between].role, cells[between].time = FLY if is_flown else DRIVE, 0.0
        k = cells[k].origin
    cells[0].role = MEET


def plan_of(nodes: list[int], roles: list[int]) -> Plan:
    """The plan of an order whose roles have been assigned."""
    routes = []
    stops, sorties = [0], []
    met, flown = 0, list[int]()
    for node, role in zip(nodes[1:], roles[1:], strict=True):
        if role == LOOP:
            sorties.append(Sortie(0, met, (node,), met))
        elif role == FLY:
            flown.append(node)
        else:
            stops.append(node)
        if role == MEET:
            if flown:
                sorties.append(Sortie(0, met, tuple(flown), len(stops) - 1))
            met, flown = len(stops) - 1, []
            if node == 0:
                routes.append(Route(tuple(stops), tuple(sorties)))
                stops, sorties, met = [0], [], 0
    return Plan(tuple(route for route in routes if route.used))
