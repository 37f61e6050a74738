"""LKH with one more rule: harness solve gen-10-1 --problem tspmd --solver examples/few_launches.py"""

from solvers.lkh import Lkh

MOST_SORTIES = 2


def too_many_sorties(problem, fleet, index):
    """By how much route `index` breaks the rule; 0 if it holds. Numba compiles this."""
    return problem.leg * max(fleet.routes[index].flights - MOST_SORTIES, 0)


class FewLaunches(Lkh):
    term = too_many_sorties
