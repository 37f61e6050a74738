"""One truck's plan as the education changes it, and its conversions to and from a chromosome."""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan, Route, Sortie
from solvers.kernels.compilation.jit import Array, helper, inline
from solvers.kernels.compilation.random import below
from solvers.kernels.giant_tour.split import FLY, MEET, assign_roles, drive, operation, split
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE, record

REACH = 8

# A stop, and the sortie that leaves it, if any: its customer, and the node where it lands.
STOP = record("node flies lands")


class Tour(NamedTuple):
    """`stops[: size[0]]`, the depot first and last."""

    stops: Array
    size: Array


def empty(problem: Problem) -> Tour:
    return Tour(np.zeros(len(problem.nodes) + 3, STOP), np.zeros(1, np.int64))


def to_plan(tour: Tour) -> Plan:
    rows = tour.stops[: tour.size[0]].tolist()
    position = {node: index for index, (node, _, _) in enumerate(rows)}  # the depot's is the last
    sorties = [
        Sortie(0, at, (flies,), position[lands]) for at, (_, flies, lands) in enumerate(rows) if flies != NOWHERE
    ]
    return Plan((Route(tuple(node for node, _, _ in rows), tuple(sorties)),))


@inline
def copy(source: Tour, target: Tour) -> None:
    target.size[0] = source.size[0]
    for position in range(source.size[0]):
        target.stops[position] = source.stops[position]


@inline
def evaluate(problem: Problem, tour: Tour) -> tuple[float, float]:
    """The objective and the excess endurance; infinite if sorties overlap or do not land. O(stops)."""
    stops = tour.stops
    objective = excess = truck = 0.0
    launch = NOWHERE
    for position in range(tour.size[0] - 1):
        if stops[position].flies != NOWHERE:
            if launch != NOWHERE:
                return math.inf, 0.0
            launch, truck = position, 0.0
        target = stops[position + 1].node
        time, spent = drive(problem, stops[position].node, target)
        truck += time
        if launch == NOWHERE or problem.by_cost:
            objective += spent
        if launch != NOWHERE and stops[launch].lands == target:
            origin, customer = stops[launch].node, stops[launch].flies
            if not problem.nodes[customer].eligible or not (origin or target or problem.depot_sorties):
                return math.inf, 0.0
            flight = flights.to_one(problem, origin, customer, target)
            time, over = operation(problem, origin, target, truck, flight)
            if problem.by_cost:
                time = problem.drone_rate * flight.length
            objective, excess, launch = objective + time, excess + over, NOWHERE
    if launch != NOWHERE or stops[tour.size[0] - 1].flies != NOWHERE:
        return math.inf, 0.0
    return objective, excess


@helper
def decode(problem: Problem, genes: Array, cells: Array, weight: float, tour: Tour) -> None:
    """Split a chromosome."""
    count = len(genes) + 2
    cells[0].node = cells[count - 1].node = 0
    for position in range(len(genes)):
        cells[position + 1].node = genes[position]
    split(problem, cells, count, REACH, weight)
    assign_roles(cells, count)
    size = met = 0
    for cell in cells[:count]:
        if cell.role == FLY:
            tour.stops[met].flies = cell.node
            continue
        tour.stops[size].node, tour.stops[size].flies = cell.node, NOWHERE
        if cell.role == MEET:
            tour.stops[met].lands, met = cell.node, size
        size += 1
    tour.size[0] = size


@helper
def restore(tour: Tour, genes: Array, flown: Array, random: Array) -> None:
    """Write each drone customer back at a random place between its launch and its landing."""
    filled, due, customer = 0, NOWHERE, NOWHERE
    for position in range(tour.size[0] - 1):
        stop = tour.stops[position]
        if position:
            genes[filled], flown[filled] = stop.node, False
            filled += 1
        if stop.flies != NOWHERE:
            land = position + 1
            while tour.stops[land].node != stop.lands:
                land += 1
            due, customer = position + below(random, land - position), stop.flies
        if position == due:
            genes[filled], flown[filled] = customer, True
            filled += 1
