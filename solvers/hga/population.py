"""A subpopulation, ranked by cost and by what each member adds to its diversity."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.records import Array, Record, Rows, integers, rows, single

CLONE = 10  # what being a clone adds to a member's fitness, which is at most 2


class Member(Record):
    """One member's figures."""

    objective: float
    excess: float  # of endurance
    cost: float  # the objective with the penalty for the excess
    diversity: float  # its mean distance to the members that are most like it
    fitness: float  # lower is fitter


class PopulationState(Record):
    """A subpopulation's size."""

    size: int


class Population(NamedTuple):
    """A subpopulation. In each array, only the first `state.size` rows count."""

    genes: Array  # by member and position
    flown: Array  # for each gene, whether the drone serves it
    members: Rows[Member]
    distance: Array  # between each two members: in how many positions they differ
    scratch: Array
    state: PopulationState


def empty_population(room: int, length: int) -> Population:
    """Make room for so many chromosomes of this length."""
    return Population(
        genes=np.zeros((room, length), np.int64),
        flown=np.zeros((room, length), np.bool_),
        members=rows(Member, room),
        distance=np.zeros((room, room), np.int64),
        scratch=integers(room),
        state=single(PopulationState),
    )


@helper
def admit(population: Population, objective: float, excess: float) -> None:
    """Count in the member whose genes were written to the first free row."""
    new = population.state.size
    population.members[new].objective = objective
    population.members[new].excess = excess
    for other in range(new + 1):
        differing = 0
        for position in range(population.genes.shape[1]):
            if population.genes[new, position] != population.genes[other, position]:
                differing += 1
        population.distance[new, other] = population.distance[other, new] = differing
    population.state.size += 1


@kernel
def rank(population: Population, weight: float, elite: int) -> None:
    """Set each biased fitness: the rank by cost, plus (1 − elite / size) × the rank by diversity. It takes O(size²)."""
    size = population.state.size
    members = population.members
    for index in range(size):
        members[index].cost = members[index].objective + weight * members[index].excess
        members[index].diversity = _distance_to_closest(population, index, max(size // 5, 1))
    for index in range(size):
        cheaper = more_diverse = 0
        for other in range(size):
            if members[other].cost < members[index].cost:
                cheaper += 1
            if members[other].diversity > members[index].diversity:
                more_diverse += 1
        members[index].fitness = (cheaper + max(1 - elite / size, 0.0) * more_diverse) / size


@kernel
def cut_back(population: Population, size: int, weight: float, elite: int) -> None:
    """Drop members until `size` are left: clones first, and then the least fit."""
    while population.state.size > size:
        rank(population, weight, elite)
        worst = 0
        worst_fitness = -1.0
        for index in range(population.state.size):
            fitness = population.members[index].fitness
            if _distance_to_closest(population, index, 1) == 0:
                fitness += CLONE
            if fitness > worst_fitness:
                worst = index
                worst_fitness = fitness
        _drop(population, worst)


@inline
def _distance_to_closest(population: Population, index: int, count: int) -> float:
    """Take the mean over the `count` closest other members."""
    closest = population.scratch
    held = 0
    for other in range(population.state.size):
        distance = population.distance[index, other]
        if other != index and (held < count or distance < closest[held - 1]):
            slot = min(held, count - 1)
            while slot > 0 and closest[slot - 1] > distance:
                closest[slot] = closest[slot - 1]
                slot -= 1
            closest[slot] = distance
            held = min(held + 1, count)
    total = 0
    for slot in range(held):
        total += closest[slot]
    return total / max(held, 1)


@inline
def _drop(population: Population, index: int) -> None:
    """The last member fills the gap."""
    last = population.state.size - 1
    population.members[index] = population.members[last]
    for position in range(population.genes.shape[1]):
        population.genes[index, position] = population.genes[last, position]
        population.flown[index, position] = population.flown[last, position]
    for other in range(last):
        population.distance[index, other] = population.distance[other, index] = population.distance[last, other]
    population.state.size = last
