"""A small dense simplex for the fewest drones that serve every flown customer, if parts of drones are allowed.

Each row is a customer. Each column is one drone's visits, and costs 1. A route's programme has a few dozen rows and is
solved millions of times, so a call to HiGHS would be too slow. Its floats only suggest duals: no proof rests on them.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Array
from solvers.kernels.problem.flat import NOWHERE

TOLERANCE = 1e-9


class Simplex(NamedTuple):
    """A basis. Only the first rows and columns count, one for each customer."""

    inverse: Array  # of the basis
    amounts: Array  # of each basic column
    costs: Array  # of each basic column: 1 for a drone, and 0 for a customer's surplus
    duals: Array  # by customer
    direction: Array  # the entering column, in terms of the basis


def create(nodes: int) -> Simplex:
    """Make room for any route's programme."""
    return Simplex(np.zeros((nodes, nodes)), np.zeros(nodes), np.zeros(nodes), np.zeros(nodes), np.zeros(nodes))


@helper
def start(simplex: Simplex, size: int) -> None:
    """Begin with a drone for each customer. The demands differ a little from 1, so that pivots do not tie."""
    for row in range(size):
        for other in range(size):
            simplex.inverse[row, other] = 0.0
        simplex.inverse[row, row] = 1.0
        simplex.amounts[row] = 1 - 1e-6 * ((37 * row) % 64)
        simplex.costs[row] = 1.0
        simplex.duals[row] = 1.0


@inline
def drones_used(simplex: Simplex, size: int) -> float:
    """Give the objective of the present basis."""
    used = 0.0
    for row in range(size):
        used += simplex.costs[row] * simplex.amounts[row]
    return used


@helper
def add_drone(simplex: Simplex, size: int, visits: Array) -> int:
    """Pivot a drone that visits these customers into the basis, and return its row.

    Return NOWHERE if its reduced cost is not negative.
    """
    reduced_cost = 1.0
    for row in range(size):
        simplex.direction[row] = 0.0
    for customer in visits:
        reduced_cost -= simplex.duals[customer]
        for row in range(size):
            simplex.direction[row] += simplex.inverse[row, customer]
    if reduced_cost > -TOLERANCE:
        return NOWHERE
    own_row = _pivot(simplex, size, 1.0, reduced_cost)
    for _ in range(size):  # a customer with a negative dual is better served more than once
        customer = _with_lowest_dual(simplex, size)
        if simplex.duals[customer] > -TOLERANCE:
            break
        for row in range(size):
            simplex.direction[row] = -simplex.inverse[row, customer]
        _pivot(simplex, size, 0.0, simplex.duals[customer])
    return own_row


@inline
def _with_lowest_dual(simplex: Simplex, size: int) -> int:
    lowest = 0
    for customer in range(size):
        if simplex.duals[customer] < simplex.duals[lowest]:
            lowest = customer
    return lowest


@helper
def _pivot(simplex: Simplex, size: int, cost: float, reduced_cost: float) -> int:
    """Take the column in `direction` into the basis, and return the row that the ratio test picks for it."""
    direction = simplex.direction
    leaving = NOWHERE
    step = np.inf
    for row in range(size):
        if direction[row] > TOLERANCE and simplex.amounts[row] < step * direction[row]:
            leaving = row
            step = simplex.amounts[row] / direction[row]
    if leaving == NOWHERE:
        return NOWHERE
    pivot_row = simplex.inverse[leaving]
    scale = 1 / direction[leaving]
    for customer in range(size):
        pivot_row[customer] *= scale
        simplex.duals[customer] += reduced_cost * pivot_row[customer]
    for row in range(size):
        factor = direction[row]
        if row != leaving and factor != 0:
            simplex.amounts[row] -= step * factor
            changed = simplex.inverse[row]
            for customer in range(size):
                changed[customer] -= factor * pivot_row[customer]
    simplex.amounts[leaving] = step
    simplex.costs[leaving] = cost
    return leaving
