"""The education: a first-improvement local search, with 16 moves between a customer and its neighbours."""

from typing import NamedTuple

from solvers.hga import moves
from solvers.hga.moves import Location
from solvers.hga.tour import Tour, copy, empty_tour, evaluate
from solvers.kernels.compilation.jit import kernel
from solvers.kernels.compilation.random import Random, shuffle
from solvers.kernels.compilation.records import Array, Record, Rows, rows, single
from solvers.kernels.problem.flat import Problem


class LocalSearchState(Record):
    """The local search's settings."""

    neighbours: int  # how many of its nearest nodes a customer tries its moves with
    turns_left: int  # how many more customers may try their moves; a time limit may leave too few to finish


class LocalSearch(NamedTuple):
    """A local search on one tour."""

    tour: Tour
    trial: Tour  # a move changes this copy
    locations: Rows[Location]  # by node, in `tour`
    order: Array  # in which the customers take their turns
    random: Random
    state: LocalSearchState


def create(problem: Problem, random: Random, neighbours: int) -> LocalSearch:
    """Make a local search with no tour yet."""
    state = single(LocalSearchState)
    state.neighbours = min(neighbours, problem.near.shape[1])
    state.turns_left = 2**62
    locations = rows(Location, len(problem.nodes))
    return LocalSearch(empty_tour(problem), empty_tour(problem), locations, problem.customers.copy(), random, state)


@kernel
def educate(problem: Problem, search: LocalSearch, weight: float) -> tuple[float, float]:
    """Improve `search.tour` until no move does. Return its objective and its excess endurance."""
    objective, excess = evaluate(problem, search.tour)
    moves.locate(search.tour, search.locations)
    shuffle(search.random, search.order, len(search.order))
    turn = turns_without_gain = 0
    while turns_without_gain < len(search.order) and search.state.turns_left > 0:
        u = search.order[turn]
        turn = (turn + 1) % len(search.order)
        turns_without_gain += 1
        search.state.turns_left -= 1
        for rank in range(search.state.neighbours):
            v = problem.near[u, rank]
            for move in range(moves.COUNT if rank == 0 else moves.WITH_A_NEIGHBOUR):
                for form in range(moves.forms_of(move)):
                    if not moves.apply(problem, search.tour, search.locations, search.trial, move, u, v, form):
                        continue
                    new_objective, new_excess = evaluate(problem, search.trial)
                    if new_objective + weight * new_excess < (objective + weight * excess) * (1 - 1e-10):
                        objective = new_objective
                        excess = new_excess
                        turns_without_gain = 0
                        copy(search.trial, search.tour)
                        moves.locate(search.tour, search.locations)
    return objective, excess
