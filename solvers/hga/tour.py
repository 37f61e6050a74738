"""One truck's plan as the local search changes it, and its conversions to and from a chromosome."""

import math
from typing import NamedTuple

from harness.model import Plan, Route, Sortie
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.random import Random, below
from solvers.kernels.compilation.records import Array, Record, Rows, rows, single
from solvers.kernels.giant_tour.split import FLY, MEET, Cell, assign_roles, drive, may_operate, operate, split
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

REACH = 8  # positions on each side of a drone's customer


class Stop(Record):
    """A stop, and the sortie that leaves it."""

    node: int
    flies: int  # the sortie's customer, or NOWHERE if there is no sortie
    lands: int  # the node where the sortie lands


class TourState(Record):
    """A tour's length."""

    size: int  # its stops, with the depot at both ends


class Tour(NamedTuple):
    """A plan for one truck and one drone."""

    stops: Rows[Stop]  # only the first `state.size`
    state: TourState


def empty_tour(problem: Problem) -> Tour:
    """Make a tour with room for every node."""
    return Tour(rows(Stop, len(problem.nodes) + 3), single(TourState))


def to_plan(tour: Tour) -> Plan:
    """Make the model's plan of a tour."""
    stops = [tour.stops[position] for position in range(tour.state.size)]
    nodes = tuple(int(stop.node) for stop in stops)
    position_of = {node: position for position, node in enumerate(nodes)}  # the depot's is the last
    sorties = tuple(
        Sortie(0, position, (int(stop.flies),), position_of[stop.lands])
        for position, stop in enumerate(stops)
        if stop.flies != NOWHERE
    )
    return Plan((Route(nodes, sorties),))


@inline
def copy(source: Tour, target: Tour) -> None:
    """Make `target` equal `source`."""
    target.state.size = source.state.size
    for position in range(source.state.size):
        target.stops[position] = source.stops[position]


@inline
def evaluate(problem: Problem, tour: Tour) -> tuple[float, float]:
    """Give the objective and the excess endurance. The objective is infinite if sorties overlap or do not land."""
    stops = tour.stops
    objective = excess = truck_time = 0.0
    launch = NOWHERE  # the position of the sortie that is in the air
    for position in range(tour.state.size - 1):
        if stops[position].flies != NOWHERE:
            if launch != NOWHERE:
                return math.inf, 0.0
            launch = position
            truck_time = 0.0
        target = stops[position + 1].node
        leg = drive(problem, stops[position].node, target)
        truck_time += leg.time
        if launch == NOWHERE or problem.by_cost:
            objective += leg.cost
        if launch != NOWHERE and stops[launch].lands == target:
            origin = stops[launch].node
            customer = stops[launch].flies
            if not problem.nodes[customer].eligible or not may_operate(problem, origin, target):
                return math.inf, 0.0
            flight = flights.to_one(problem, origin, customer, target)
            operation = operate(problem, origin, target, truck_time, flight)
            objective += problem.drone_rate * flight.length if problem.by_cost else operation.time
            excess += operation.excess
            launch = NOWHERE
    if launch != NOWHERE or stops[tour.state.size - 1].flies != NOWHERE:
        return math.inf, 0.0
    return objective, excess


@helper
def decode(problem: Problem, genes: Array, cells: Rows[Cell], weight: float, tour: Tour) -> None:
    """Split a chromosome into a tour. A unit of excess endurance costs `weight`."""
    count = len(genes) + 2
    cells[0].node = cells[count - 1].node = DEPOT
    for position in range(len(genes)):
        cells[position + 1].node = genes[position]
    split(problem, cells, count, REACH, weight)
    assign_roles(cells, count)
    size = last_meeting = 0
    for position in range(count):
        cell = cells[position]
        if cell.role == FLY:
            tour.stops[last_meeting].flies = cell.node
            continue
        tour.stops[size].node = cell.node
        tour.stops[size].flies = NOWHERE
        if cell.role == MEET:
            tour.stops[last_meeting].lands = cell.node
            last_meeting = size
        size += 1
    tour.state.size = size


@helper
def restore(tour: Tour, genes: Array, flown: Array, random: Random) -> None:
    """Write a tour's chromosome. Each drone customer goes to a random place between its launch and its landing."""
    filled = 0
    customer = NOWHERE  # that of the sortie in the air
    due = NOWHERE  # the position after which it is written
    for position in range(tour.state.size - 1):
        stop = tour.stops[position]
        if position > 0:
            genes[filled] = stop.node
            flown[filled] = False
            filled += 1
        if stop.flies != NOWHERE:
            customer = stop.flies
            due = position + below(random, landing_of(tour, position) - position)
        if position == due:
            genes[filled] = customer
            flown[filled] = True
            filled += 1


@inline
def landing_of(tour: Tour, launch: int) -> int:
    """Find the position where the sortie from this position lands."""
    land = launch + 1
    while tour.stops[land].node != tour.stops[launch].lands:
        land += 1
    return land
