"""One iteration of the genetic algorithm: a chromosome is made, split, educated, restored and admitted."""

import math
from typing import NamedTuple

import numpy as np

from solvers.hga import population
from solvers.hga import tour as tours
from solvers.hga.education import School, educate
from solvers.hga.population import Population, admit, cut_back, rank
from solvers.hga.tour import Tour, copy, decode, restore
from solvers.kernels.compilation.jit import Array, helper, inline, kernel
from solvers.kernels.compilation.random import below, shuffle, uniform
from solvers.kernels.giant_tour.split import CELL
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.solution import record

STATE = record("mu offspring elite children feasible since_gain", "weight best run_best")


class Nursery(NamedTuple):
    feasible: Population
    infeasible: Population
    school: School
    best: Tour
    child: Array
    taken: Array
    cells: Array
    state: Array


def create(problem: Problem, school: School, mu: int, offspring: int, elite: int) -> Nursery:
    length, state = len(problem.customers), np.zeros(1, STATE)
    state[0] = (mu, offspring, elite, 0, 0, 0, 1.0, math.inf, math.inf)
    feasible, infeasible = (population.empty(mu + offspring + 1, length) for _ in range(2))
    child, taken = np.zeros(length, np.int64), np.zeros(length + 1, np.bool_)
    return Nursery(feasible, infeasible, school, tours.empty(problem), child, taken, np.zeros(length + 2, CELL), state)


@kernel
def breed(problem: Problem, nursery: Nursery, newcomer: bool) -> None:
    state, school = nursery.state[0], nursery.school
    if newcomer:
        _construct(problem, nursery)
    else:
        _cross(nursery)
    decode(problem, nursery.child, nursery.cells, state.weight, school.tour)
    state.children, state.since_gain = state.children + 1, state.since_gain + 1
    weight = state.weight
    for attempt in range(3):  # half the infeasible children are repaired at 10 and then 100 times the weight
        objective, excess = educate(problem, school, weight)
        if attempt == 0 or excess == 0:
            _settle_in(nursery, objective, excess)
        state.feasible += attempt == 0 and excess == 0
        if excess == 0 or (attempt == 0 and uniform(school.random) < 0.5):
            break
        weight *= 10


@helper
def _settle_in(nursery: Nursery, objective: float, excess: float) -> None:
    state, home = nursery.state[0], nursery.infeasible if excess else nursery.feasible
    restore(nursery.school.tour, home.genes[home.size[0]], home.flown[home.size[0]], nursery.school.random)
    admit(home, objective, excess)
    if home.size[0] >= state.mu + state.offspring:
        cut_back(home, state.mu, state.weight, state.elite)
    rank(home, state.weight, state.elite)
    if excess == 0 and objective < state.run_best * (1 - 1e-10):
        state.run_best, state.since_gain = objective, 0
        if objective < state.best * (1 - 1e-10):
            state.best = objective
            copy(nursery.school.tour, nursery.best)


@inline
def _construct(problem: Problem, nursery: Nursery) -> None:
    """k-cheapest insertion with k = 3: each customer, in random order, takes one of its three best places."""
    child, order, random = nursery.child, nursery.school.order, nursery.school.random
    shuffle(random, order, len(order))
    for count in range(len(order)):
        place, floor = 0, -math.inf
        for _ in range(1 + below(random, 3)):
            cheapest = math.inf
            for position in range(count + 1):
                a, b = child[position - 1] if position else 0, child[position] if position < count else 0
                detour = problem.drive[a, order[count]] + problem.drive[order[count], b] - problem.drive[a, b]
                if floor < detour < cheapest:
                    place, cheapest = position, detour
            floor = cheapest
        for position in range(count, place, -1):
            child[position] = child[position - 1]
        child[place] = order[count]


@helper
def _tournament(nursery: Nursery) -> tuple[Array, Array]:
    """The genes and drone marks of the fitter of two members."""
    feasible, infeasible = nursery.feasible, nursery.infeasible
    genes, flown, fitness = feasible.genes[0], feasible.flown[0], math.inf
    for _ in range(2):
        index = below(nursery.school.random, feasible.size[0] + infeasible.size[0])
        home, index = (feasible, index) if index < feasible.size[0] else (infeasible, index - feasible.size[0])
        if home.members[index].fitness < fitness:
            genes, flown, fitness = home.genes[index], home.flown[index], home.members[index].fitness
    return genes, flown


@inline
def _cross(nursery: Nursery) -> None:
    """DX: a run of the first parent's truck customers, or of its drone customers, keeps its positions."""
    child, taken, random = nursery.child, nursery.taken, nursery.school.random
    (first, flown), (second, _) = _tournament(nursery), _tournament(nursery)
    by_drone, a, b = uniform(random) < 0.5, below(random, len(child)), below(random, len(child))
    for position in range(len(child)):
        kept = min(a, b) <= position <= max(a, b) and flown[position] == by_drone
        taken[first[position]], child[position] = kept, first[position] if kept else 0
    free = 0
    for customer in second:
        if not taken[customer]:
            while child[free]:
                free += 1
            child[free] = customer
