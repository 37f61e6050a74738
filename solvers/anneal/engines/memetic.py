"""A memetic search: a few unlike giant tours are crossed, and each child is annealed round its joints.

One cooling settles into the shape of route that has the most good plans, which is often not the one with the best.
"""

import math
from typing import NamedTuple

import numpy as np

from harness.model import Plan
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import below, coin, shuffle
from solvers.kernels.compilation.records import Array, Record, Rows, Table, integers, single, table
from solvers.kernels.giant_tour import annealing
from solvers.kernels.giant_tour.split import FLY
from solvers.kernels.giant_tour.tour import GiantTour, Slot, plan_in
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

MEMBERS = 10
APART = 12  # two members differ in more of the truck's legs than this
APART_AT_LEAST_COST = 17
MOST_INHERITED = 25  # customers in the segment that a child has from one parent
PATIENCE = 14  # the tries that a customer gets before its don't-look bit is set
REACH = 12  # under makespan, the plans that a cooling misses tend to have long sorties


class PopulationState(Record):
    """A population's counters."""

    size: int  # its members so far
    has_begun: bool  # whether there is a child
    nodes: int  # a token from this number up is a depot
    apart: int  # APART, or less on a small instance


class Population(NamedTuple):
    """The members, and the child that is being annealed."""

    child: GiantTour
    members: Table[Slot]
    objectives: Array  # infinite for a member that is not yet there
    scratch: Array  # an integer for each token
    state: PopulationState


def create(problem: Problem, child: GiantTour) -> Population:
    """Make an empty population. Its first member will come from `child`, and the others from random orders."""
    state = single(PopulationState)
    state.apart = min(APART_AT_LEAST_COST if problem.by_cost else APART, len(problem.customers) // 3)
    child.state.patience = PATIENCE
    if not problem.by_cost:
        child.state.reach = REACH
    state.nodes = len(problem.nodes)
    members = table(Slot, MEMBERS, len(child.slots))
    return Population(child, members, np.full(MEMBERS, math.inf), integers(len(child.position_of)), state)


def best(population: Population) -> float:
    """Give the lowest objective of a member or of the child."""
    return float(min(population.objectives.min(), population.child.state.best))


def best_plan(population: Population) -> Plan:
    """Make the plan that has that objective."""
    member = int(population.objectives.argmin())
    if population.objectives[member] == best(population):
        return plan_in(population.members[member])
    return plan_in(population.child.best)


@kernel
def evolve(problem: Problem, population: Population, moves: int) -> None:
    """Spend so many moves on children. The last child is left for the next call to finish."""
    child = population.child
    while moves > 0:
        if child.state.active == 0:  # every don't-look bit is set, so the child is finished
            is_first = not population.state.has_begun
            population.state.has_begun = True
            if child.state.best < math.inf:
                _admit(population)
            if is_first or population.state.size < MEMBERS:
                _start_afresh(population, not is_first)
            else:
                _cross(population)
            child.state.best = math.inf
            annealing.resplit(problem, child)
        moves -= max(annealing.anneal(problem, child, moves), 1)


@helper
def _start_afresh(population: Population, shuffles: bool) -> None:
    """Make every customer of the child active, in its present order or in a random one."""
    child = population.child
    nodes = population.scratch
    count = len(child.slots) - 2
    for index in range(count):
        nodes[index] = child.slots[index + 1].token
    if shuffles:
        shuffle(child.random, nodes, count)
    for index in range(count):
        _put(population, index + 1, nodes[index], True)


@helper
def _cross(population: Population) -> None:
    """Give the child one parent's order, with a segment of the other's in the place of one of its customers."""
    child = population.child
    random = child.random
    end = len(child.slots) - 1
    drawn = below(random, MEMBERS)
    donor = population.members[drawn]
    receiver = population.members[(drawn + 1 + below(random, MEMBERS - 1)) % MEMBERS]
    length = 2 + below(random, min(3 * end // 5, MOST_INHERITED))
    first = 1 + below(random, end - length)
    is_inherited = population.scratch
    for position in range(end):
        is_inherited[donor[position].token] = first <= position < first + length
    replaced = donor[first + below(random, length)].token
    is_forwards = coin(random)
    filled = 1
    for position in range(1, end):
        node = receiver[position].token
        if node == replaced:
            for taken in range(length):
                from_the_end = length - 1 - taken
                source = first + (taken if is_forwards else from_the_end)
                _put(population, filled + taken, donor[source].token, min(taken, from_the_end) < 2)
            filled += length
        elif not is_inherited[node]:
            is_near_a_joint = False
            for near in range(max(position - 2, 0), min(position + 3, end)):
                if is_inherited[receiver[near].token]:
                    is_near_a_joint = True
            _put(population, filled, node, is_near_a_joint)
            filled += 1


@inline
def _put(population: Population, position: int, token: int, is_active: bool) -> None:
    child = population.child
    child.slots[position].node = token if token < population.state.nodes else DEPOT
    child.slots[position].token = token
    if is_active:
        annealing.activate(child, position)


@helper
def _admit(population: Population) -> None:
    """Let the child compete with the members that are like it, and if there is none, with the worst."""
    state = population.state
    child = population.child
    objectives = population.objectives
    successors = population.scratch
    legs = _note_successors(child.best, successors)
    nearest = NOWHERE
    least = state.apart + 1
    worst = 0
    for member in range(state.size):
        distance = _distance(population.members[member], successors, legs)
        if distance <= state.apart and objectives[member] < child.state.best:
            return
        if distance < least:
            nearest = member
            least = distance
        if objectives[member] > objectives[worst]:
            worst = member
    if nearest != NOWHERE:
        rival = nearest
    elif state.size < MEMBERS:
        rival = state.size  # an empty place
        state.size += 1
    else:
        rival = worst
    if child.state.best <= objectives[rival]:
        objectives[rival] = child.state.best
        for position in range(len(child.best)):
            population.members[rival, position] = child.best[position]


@inline
def _note_successors(tour: Rows[Slot], successors: Array) -> int:
    """Note where the truck goes from each node, and return the number of its legs."""
    behind = DEPOT
    legs = 0
    for position in range(1, len(tour)):
        node = tour[position].node
        if tour[position].role == FLY:
            successors[node] = NOWHERE
        elif node != behind:
            successors[behind] = node
            behind = node
            legs += 1
    return legs


@inline
def _distance(tour: Rows[Slot], successors: Array, legs: int) -> int:
    """Count the legs that only one of two trucks drives, in either direction (the broken-pairs distance)."""
    distance = legs
    behind = DEPOT
    for position in range(1, len(tour)):
        node = tour[position].node
        if tour[position].role != FLY and node != behind:
            is_shared = successors[behind] == node or successors[node] == behind
            distance += -1 if is_shared else 1
            behind = node
    return distance
