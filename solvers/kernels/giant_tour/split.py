"""The split: the best way for a truck and one drone to serve customers in a given order.

It is a shortest path over the positions. An arc is a drive to the next node, or an *operation*: the drone
serves one customer between two meetings while the truck serves the others (Ha, Deville, Pham and Hà 2018).
A depot inside the order ends one route and starts the next.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from harness.model import Plan, Route, Sortie
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Record, Rows
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem
from solvers.kernels.problem.flights import Flight

# A node's role in the split.
MEET = 0  # the truck stops there with the drone aboard, or recovers it there
DRIVE = 1  # the truck stops there while the drone is away
FLY = 2  # the drone serves it
LOOP = 3  # the drone serves it while the truck waits at the last meeting


class Cell(Record):
    """One position of the order, with the best arc that ends there."""

    node: int
    role: int  # `assign_roles` sets it
    truck_time: float  # the time up to here if the truck serves everyone
    truck_cost: float  # the objective up to here if it does
    best: float  # the least objective up to a meeting here
    origin: int  # the position where the best arc starts
    flown: int  # the position of its first drone customer, or NOWHERE
    drops: int  # how many customers its drone serves
    arc_time: float  # how long it takes


class Leg(NamedTuple):
    """What some of the truck's work takes, and what it adds to the objective."""

    time: float
    cost: float


class Operation(NamedTuple):
    """A sortie and the truck's drive beneath it."""

    time: float  # from the start of the launch to the end of the recovery
    excess: float  # by how much the drone is in the air too long


@helper
def split(problem: Problem, cells: Rows[Cell], count: int, reach: int, weight: float) -> float:
    """Find the least objective for the first `count` cells. Truck and drone meet at both ends.

    A sortie launches and lands within `reach` positions of its customer. Each unit of excess endurance
    costs `weight`. It takes O(count × reach²), and far less under makespan, where a wider operation cannot beat
    one in which the truck does not wait.
    """
    prepare(problem, cells, count)
    for position in range(1, count):
        relax_drive(cells, position)
        if position < count - 1 and problem.nodes[cells[position].node].eligible:
            _relax_sorties(problem, cells, position, max(position - reach, 0), min(position + reach, count - 1), weight)
    return cells[count - 1].best


@inline
def prepare(problem: Problem, cells: Rows[Cell], count: int) -> None:
    """Add up the truck's own way along the order. No cell has a best arc yet."""
    cells[0].truck_time = cells[0].truck_cost = cells[0].best = 0.0
    for position in range(1, count):
        before = cells[position - 1]
        cell = cells[position]
        leg = drive(problem, before.node, cell.node)
        cell.truck_time = before.truck_time + leg.time
        cell.truck_cost = before.truck_cost + leg.cost
        cell.best = math.inf


@inline
def drive(problem: Problem, origin: int, target: int) -> Leg:
    """Serve the node `origin`, and drive on to the node `target`."""
    time = problem.nodes[origin].service + problem.drive[origin, target]
    if problem.by_cost:
        return Leg(time, problem.truck_rate * problem.drive_length[origin, target])
    return Leg(time, time)


@inline
def shortcut(problem: Problem, cells: Rows[Cell], first: int, last: int) -> Leg:
    """Say what the truck saves if it leaves the positions from `first` to `last` to the drone."""
    before = cells[first - 1]
    after = cells[last + 1]
    direct = drive(problem, before.node, after.node)
    return Leg(after.truck_time - before.truck_time - direct.time, after.truck_cost - before.truck_cost - direct.cost)


@inline
def operate(problem: Problem, origin: int, target: int, truck_time: float, flight: Flight) -> Operation:
    """Time an operation between two nodes, in which the truck's way takes `truck_time`."""
    away = max(truck_time, flight.time)
    overrun = 0.0
    if flights.is_limited(problem):
        most = flights.most_aloft(problem, flight, origin == DEPOT)
        overrun = flights.overrun(problem, most, flight.time, away, target == DEPOT)
    return Operation(flights.launch_time(problem, origin == DEPOT) + away + problem.recovery, max(overrun, 0.0))


@inline
def may_operate(problem: Problem, origin: int, target: int) -> bool:
    """A sortie from the start depot to the end depot needs the rule `depot_sorties`."""
    return origin != DEPOT or target != DEPOT or problem.depot_sorties


@inline
def relax(cell: Cell, value: float, origin: int, flown: int, time: float) -> None:
    """Make this the best arc into a cell, if it is better."""
    if value < cell.best:
        cell.best = value
        cell.origin = origin
        cell.flown = flown
        cell.drops = 1
        cell.arc_time = time


@inline
def relax_drive(cells: Rows[Cell], position: int) -> None:
    """Try the drive from the position before, with the drone aboard."""
    before = cells[position - 1]
    cell = cells[position]
    value = before.best + cell.truck_cost - before.truck_cost
    relax(cell, value, position - 1, NOWHERE, cell.truck_time - before.truck_time)


@inline
def _relax_sorties(problem: Problem, cells: Rows[Cell], flown: int, first: int, last: int, weight: float) -> None:
    """Try each operation whose drone serves the position `flown`, and whose meetings are from `first` to `last`."""
    customer = cells[flown].node
    saved = shortcut(problem, cells, flown, flown)
    # A wider operation can still pay if it reaches back to a launch that is free.
    prunes = not problem.by_cost and (cells[first].node != DEPOT or problem.depot_launch == problem.launch)
    for launch in range(flown - 1, first - 1, -1):
        origin = cells[launch]
        for land in range(flown + 1, last + 1):
            target = cells[land]
            truck_time = target.truck_time - origin.truck_time - saved.time
            flight = flights.to_one(problem, origin.node, customer, target.node)
            operation = operate(problem, origin.node, target.node, truck_time, flight)
            value = operation.time
            if problem.by_cost:
                value = target.truck_cost - origin.truck_cost - saved.cost + problem.drone_rate * flight.length
            if operation.excess > 0:
                value += weight * operation.excess
            if may_operate(problem, origin.node, target.node):
                relax(target, origin.best + value, launch, flown, operation.time)
            if prunes and truck_time >= flight.time and operation.excess == 0:
                last = land - 1
                break
            if target.node == DEPOT:
                break
        if last == flown or origin.node == DEPOT:
            break


@helper
def assign_roles(cells: Rows[Cell], count: int) -> None:
    """Follow the best arcs back from the end. Afterwards `arc_time` is 0 wherever none of them ends."""
    position = count - 1
    while position > 0:
        end = cells[position]
        end.role = MEET
        for between in range(end.origin + 1, position):
            cells[between].role = FLY if end.flown <= between < end.flown + end.drops else DRIVE
            cells[between].arc_time = 0.0
        position = end.origin
    cells[0].role = MEET


def plan_of(nodes: Iterable[int], roles: Iterable[int]) -> Plan:
    """Make the plan of an order, which starts at the depot, from the roles that a split has given its nodes."""
    routes = []
    stops = [DEPOT]
    sorties = []
    flown: list[int] = []  # since the last meeting
    last_meeting = 0
    for node, role in list(zip(nodes, roles, strict=True))[1:]:
        if role == LOOP:
            sorties.append(Sortie(0, last_meeting, (node,), last_meeting))
        elif role == FLY:
            flown.append(node)
        else:
            stops.append(node)
        if role != MEET:
            continue
        if flown:
            sorties.append(Sortie(0, last_meeting, tuple(flown), len(stops) - 1))
            flown = []
        if node == DEPOT:
            routes.append(Route(tuple(stops), tuple(sorties)))
            stops = [DEPOT]
            sorties = []
        last_meeting = len(stops) - 1
    return Plan(tuple(route for route in routes if route.used))
