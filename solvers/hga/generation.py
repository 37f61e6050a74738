"""One iteration of the genetic algorithm: a chromosome is made, split, educated, restored and admitted."""

import math
from typing import NamedTuple

import numpy as np

from solvers.hga.education import LocalSearch, educate
from solvers.hga.population import Population, admit, cut_back, empty_population, rank
from solvers.hga.tour import Tour, copy, decode, empty_tour, restore
from solvers.kernels.compilation.jit import helper, inline, kernel
from solvers.kernels.compilation.random import below, shuffle, uniform
from solvers.kernels.compilation.records import Array, Record, Rows, integers, rows, single
from solvers.kernels.giant_tour.split import Cell
from solvers.kernels.problem.flat import DEPOT, Problem


class SearchState(Record):
    """The settings and the figures of the genetic search."""

    mu: int  # the size to which a subpopulation is cut back
    offspring: int  # how many more members it gains before that
    elite: int  # how many of the cheapest are safe
    weight: float  # the penalty for a unit of excess endurance
    children: int  # since the penalty was last adapted
    feasible_children: int  # those of them that were feasible before any repair
    since_gain: int  # the children since the best of this run last improved
    run_best: float  # the best objective since the last restart
    best: float  # the best of all


class Search(NamedTuple):
    """A genetic search."""

    feasible: Population
    infeasible: Population
    local_search: LocalSearch
    best: Tour
    child: Array  # its genes
    is_inherited: Array  # scratch for the crossover, by node
    cells: Rows[Cell]  # scratch for the split
    state: SearchState


def create(problem: Problem, local_search: LocalSearch, mu: int, offspring: int, elite: int) -> Search:
    """Make a search with no members."""
    length = len(problem.customers)
    state = single(SearchState)
    state.mu = mu
    state.offspring = offspring
    state.elite = elite
    state.weight = 1.0
    state.run_best = state.best = math.inf
    return Search(
        feasible=empty_population(mu + offspring + 1, length),
        infeasible=empty_population(mu + offspring + 1, length),
        local_search=local_search,
        best=empty_tour(problem),
        child=integers(length),
        is_inherited=np.zeros(length + 1, np.bool_),
        cells=rows(Cell, length + 2),
        state=state,
    )


@kernel
def make_child(problem: Problem, search: Search, from_nothing: bool) -> None:
    """Make a child, from two parents or from nothing, and add it to its subpopulation."""
    state = search.state
    local_search = search.local_search
    if from_nothing:
        _construct(problem, search)
    else:
        _cross(search)
    decode(problem, search.child, search.cells, state.weight, local_search.tour)
    state.children += 1
    state.since_gain += 1
    objective, excess = educate(problem, local_search, state.weight)
    _add_member(search, objective, excess)
    if excess == 0:
        state.feasible_children += 1
    elif uniform(local_search.random) >= 0.5:  # half the infeasible children are repaired
        weight = state.weight
        for _ in range(2):
            weight *= 10
            objective, excess = educate(problem, local_search, weight)
            if excess == 0:
                _add_member(search, objective, excess)
                break


@helper
def _add_member(search: Search, objective: float, excess: float) -> None:
    """Add the educated tour to its subpopulation, and note it if it is the best."""
    state = search.state
    tour = search.local_search.tour
    home = search.infeasible if excess > 0 else search.feasible
    restore(tour, home.genes[home.state.size], home.flown[home.state.size], search.local_search.random)
    admit(home, objective, excess)
    if home.state.size >= state.mu + state.offspring:
        cut_back(home, state.mu, state.weight, state.elite)
    rank(home, state.weight, state.elite)
    if excess == 0 and objective < state.run_best * (1 - 1e-10):
        state.run_best = objective
        state.since_gain = 0
        if objective < state.best * (1 - 1e-10):
            state.best = objective
            copy(tour, search.best)


@inline
def _construct(problem: Problem, search: Search) -> None:
    """Use k-cheapest insertion with k = 3: each customer, in random order, takes one of its three best places."""
    child = search.child
    order = search.local_search.order
    random = search.local_search.random
    shuffle(random, order, len(order))
    for count in range(len(order)):
        customer = order[count]
        place = 0
        passed_over = -math.inf  # the detour of the place before this one in rank
        for _ in range(1 + below(random, 3)):
            cheapest = math.inf
            for position in range(count + 1):
                before = child[position - 1] if position > 0 else DEPOT
                after = child[position] if position < count else DEPOT
                detour = problem.drive[before, customer] + problem.drive[customer, after] - problem.drive[before, after]
                if passed_over < detour < cheapest:
                    place = position
                    cheapest = detour
            passed_over = cheapest
        for position in range(count, place, -1):
            child[position] = child[position - 1]
        child[place] = customer


@helper
def _binary_tournament(search: Search) -> tuple[Array, Array]:
    """Draw two members, and return the genes and the drone marks of the fitter."""
    feasible = search.feasible
    genes = feasible.genes[0]
    flown = feasible.flown[0]
    fitness = math.inf
    for _ in range(2):
        home = feasible
        index = below(search.local_search.random, feasible.state.size + search.infeasible.state.size)
        if index >= feasible.state.size:
            home = search.infeasible
            index -= feasible.state.size
        if home.members[index].fitness < fitness:
            genes = home.genes[index]
            flown = home.flown[index]
            fitness = home.members[index].fitness
    return genes, flown


@inline
def _cross(search: Search) -> None:
    """Use the DX crossover: a run of one parent's truck customers, or of its drone customers, keeps its positions.

    The other customers fill the gaps, in the order of the second parent.
    """
    child = search.child
    random = search.local_search.random
    first_parent, flown = _binary_tournament(search)
    second_parent, _ = _binary_tournament(search)
    by_drone = uniform(random) < 0.5
    one_end = below(random, len(child))
    other_end = below(random, len(child))
    for position in range(len(child)):
        is_kept = min(one_end, other_end) <= position <= max(one_end, other_end) and flown[position] == by_drone
        search.is_inherited[first_parent[position]] = is_kept
        child[position] = first_parent[position] if is_kept else DEPOT
    gap = 0
    for customer in second_parent:
        if not search.is_inherited[customer]:
            while child[gap] != DEPOT:
                gap += 1
            child[gap] = customer
