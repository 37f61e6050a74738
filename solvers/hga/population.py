"""A subpopulation, ranked by cost and by what each member adds to its diversity."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.routes.solution import record

MEMBER = record(real="objective excess cost diversity fitness")


class Population(NamedTuple):
    """Rows `: size[0]`. `flown` marks the genes that the drone serves; `distance` holds Hamming distances."""

    genes: Array
    flown: Array
    members: Array
    distance: Array
    scratch: Array
    size: Array


def empty(room: int, length: int) -> Population:
    genes, flown = np.zeros((room, length), np.int64), np.zeros((room, length), np.bool_)
    distance, scratch = np.zeros((room, room), np.int64), np.zeros(room, np.int64)
    return Population(genes, flown, np.zeros(room, MEMBER), distance, scratch, np.zeros(1, np.int64))


@helper
def admit(population: Population, objective: float, excess: float) -> None:
    """Count in the member whose genes were written to the first free row."""
    new = population.size[0]
    population.members[new].objective, population.members[new].excess = objective, excess
    for other in range(new + 1):
        differing = 0
        for position in range(population.genes.shape[1]):
            differing += population.genes[new, position] != population.genes[other, position]
        population.distance[new, other] = population.distance[other, new] = differing
    population.size[0] += 1


@kernel
def rank(population: Population, weight: float, elite: int) -> None:
    """Fitness = cost rank + (1 − elite / size) × diversity rank; lower is fitter. O(size²)."""
    size, members = population.size[0], population.members
    for index in range(size):
        members[index].cost = members[index].objective + weight * members[index].excess
        members[index].diversity = _distance_to_closest(population, index, max(size // 5, 1))
    for index in range(size):
        cheaper = more_diverse = 0
        for other in range(size):
            cheaper += members[other].cost < members[index].cost
            more_diverse += members[other].diversity > members[index].diversity
        members[index].fitness = (cheaper + max(1 - elite / size, 0.0) * more_diverse) / size


@kernel
def cut_back(population: Population, size: int, weight: float, elite: int) -> None:
    """Drop clones first, then the least fit."""
    members = population.members
    while population.size[0] > size:
        rank(population, weight, elite)
        worst, worst_key = 0, -1.0
        for index in range(population.size[0]):
            key = members[index].fitness + 10 * (_distance_to_closest(population, index, 1) == 0)
            if key > worst_key:
                worst, worst_key = index, key
        _drop(population, worst)


@inline
def _distance_to_closest(population: Population, index: int, count: int) -> float:
    """The mean over the `count` closest other members."""
    closest, held = population.scratch, 0
    for other in range(population.size[0]):
        distance = population.distance[index, other]
        if other != index and (held < count or distance < closest[held - 1]):
            slot = min(held, count - 1)
            while slot > 0 and closest[slot - 1] > distance:
                closest[slot] = closest[slot - 1]
                slot -= 1
            closest[slot], held = distance, min(held + 1, count)
    total = 0
    for slot in range(held):
        total += closest[slot]
    return total / max(held, 1)


@inline
def _drop(population: Population, index: int) -> None:
    last = population.size[0] - 1
    population.members[index] = population.members[last]
    for position in range(population.genes.shape[1]):
        population.genes[index, position] = population.genes[last, position]
        population.flown[index, position] = population.flown[last, position]
    for other in range(last):
        population.distance[index, other] = population.distance[other, index] = population.distance[last, other]
    population.size[0] = last
