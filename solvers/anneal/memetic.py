"""A few unlike orders of one truck's customers, crossed with each other. Each child is annealed round its new joints.

One cooling settles into the shape of route that has the most good plans, which is often not the one with the best.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan
from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import below, shuffle
from solvers.kernels.giant_tour import annealing as orders
from solvers.kernels.giant_tour.annealing import SLOT, Order
from solvers.kernels.giant_tour.split import FLY, plan_of
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import NOWHERE, record

STATE = record("size apart")  # apart: two members differ in more of the truck's legs than this

MEMBERS = 10
APART = 12
MOST_INHERITED = 25  # customers in the stretch that a child has from one parent
PATIENCE = 14
REACH = 12  # the plans that a cooling misses tend to have long sorties


class Population(NamedTuple):
    """`child` is the order being annealed. A member that is not yet there is worth infinity."""

    child: Order
    tours: Array
    values: Array
    marks: Array  # scratch, by node
    state: Array


def create(problem: Problem, child: Order) -> Population:
    """The first member will come from `child`, and the others from orders at random."""
    state = np.zeros(1, STATE)
    state["apart"] = min(APART, len(problem.customers) // 3)
    child.state["patience"], child.state["reach"] = PATIENCE, REACH
    tours, marks = np.zeros((MEMBERS, len(child.tour)), SLOT), np.zeros(len(problem.nodes), np.int64)
    return Population(child, tours, np.full(MEMBERS, math.inf), marks, state)


def best(population: Population) -> float:
    return float(min(population.values.min(), population.child.state["best"][0]))


def best_plan(population: Population) -> Plan:
    member = population.values.argmin()
    tour = population.tours[member] if population.values[member] == best(population) else population.child.best
    return plan_of(tour["node"].tolist(), tour["role"].tolist())


@kernel
def evolve(problem: Problem, population: Population, moves: int) -> None:
    """Spend so many moves on children. The last one is left for the next call to finish."""
    child = population.child
    while moves > 0:
        if not child.state[0].awake:
            is_first = child.state[0].best == math.inf
            if not is_first:
                _admit(population)
            if is_first or population.state[0].size < MEMBERS:
                _found(population, is_first)
            else:
                _cross(population)
            child.state[0].best = math.inf
            orders.resplit(problem, child)
        moves -= max(orders.anneal(problem, child, moves), 1)


@helper
def _found(population: Population, as_it_is: bool) -> None:
    child, nodes, count = population.child, population.marks, len(population.child.tour) - 2
    for index in range(count):
        nodes[index] = child.tour[index + 1].node
    if not as_it_is:
        shuffle(child.random, nodes, count)
    for index in range(count):
        _put(child, index + 1, nodes[index], True)


@helper
def _cross(population: Population) -> None:
    """One parent's order, with a stretch of the other's put in the place of one of that stretch's customers."""
    child, inherited, random = population.child, population.marks, population.child.random
    end, one = len(child.tour) - 1, below(random, MEMBERS)
    donor, other = population.tours[one], population.tours[(one + 1 + below(random, MEMBERS - 1)) % MEMBERS]
    length = 2 + below(random, min(3 * end // 5, MOST_INHERITED))
    first = 1 + below(random, end - length)
    for position in range(end):
        inherited[donor[position].node] = first <= position < first + length
    anchor, forwards, out = donor[first + below(random, length)].node, below(random, 2), 1
    for position in range(1, end):
        node = other[position].node
        if node == anchor:
            for taken in range(length):
                node = donor[first + (taken if forwards else length - 1 - taken)].node
                _put(child, out + taken, node, min(taken, length - 1 - taken) < 2)
            out += length
        elif not inherited[node]:
            is_at_a_joint = False
            for near in range(max(position - 2, 0), min(position + 3, end)):
                is_at_a_joint |= inherited[other[near].node] > 0
            _put(child, out, node, is_at_a_joint)
            out += 1


@inline
def _put(child: Order, position: int, node: int, wakes: bool) -> None:
    child.tour[position].node = child.tour[position].token = node
    if wakes:
        orders.wake(child, position)


@helper
def _admit(population: Population) -> None:
    """The child competes with the members that are like it, and if there is none, with the worst."""
    state, values, value = population.state[0], population.values, population.child.state[0].best
    legs, nearest, least, worst = _mark_legs(population.child.best, population.marks), NOWHERE, state.apart + 1, 0
    for member in range(state.size):
        distance = _distance(population.tours[member], population.marks, legs)
        if distance <= state.apart and values[member] < value:
            return
        if distance < least:
            nearest, least = member, distance
        if values[member] > values[worst]:
            worst = member
    if nearest == NOWHERE and state.size < MEMBERS:
        nearest, state.size = state.size, state.size + 1
    slot = worst if nearest == NOWHERE else nearest
    if value <= values[slot]:
        values[slot] = value
        for position in range(len(population.child.best)):
            population.tours[slot, position] = population.child.best[position]


@inline
def _mark_legs(tour: Array, following: Array) -> int:
    """Note where the truck goes from each node. Returns the number of its legs."""
    behind = legs = 0
    for slot in tour[1:]:
        if slot.role == FLY:
            following[slot.node] = NOWHERE
        else:
            following[behind], behind, legs = slot.node, slot.node, legs + 1
    return legs


@inline
def _distance(tour: Array, following: Array, legs: int) -> int:
    """How many legs only one of the two trucks drives, in either direction."""
    behind = 0
    for slot in tour[1:]:
        if slot.role != FLY:
            legs += -1 if following[behind] == slot.node or following[slot.node] == behind else 1
            behind = slot.node
    return legs
