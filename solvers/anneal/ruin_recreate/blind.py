"""Blind insertion: a customer goes back to a place that is drawn at random, and not priced.

Greedy insertion trusts the labels, which are only estimates where drones queue for the driver. It also never takes a
dear place that a later insertion would make good. On a tiny instance the optimum is often such a plan, and there are
moves to spare for finding it.
"""

from solvers.anneal.ruin_recreate.shifts import draw_launch_turn, launch_turns_matter
from solvers.kernels.compilation.jit import helper
from solvers.kernels.compilation.random import Random, below, coin
from solvers.kernels.problem.flat import Problem
from solvers.kernels.routes.edits import add_sortie, add_stop
from solvers.kernels.routes.solution import Solution


@helper
def insert_blindly(problem: Problem, solution: Solution, random: Random, customer: int) -> int:
    """Give a customer any stop or any sortie, whatever rules that breaks. Return the route, which is left stale."""
    index = below(random, solution.state.used)
    size = solution.routes[index].size
    if not problem.nodes[customer].eligible or coin(random):
        add_stop(solution, index, below(random, size - 1), customer)
        return index
    fewest_legs = 0 if problem.loops else 1
    launch = below(random, size - fewest_legs)
    land = launch + fewest_legs + below(random, size - launch - fewest_legs)
    number = add_sortie(solution, index, launch, customer, land, 0.0)
    if launch_turns_matter(problem):
        draw_launch_turn(problem, random, solution.sorties[index, number])
    return index
