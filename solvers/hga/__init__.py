"""`hga`: the hybrid genetic algorithm of Ha, Deville, Pham and Hà 2020, for one truck and one drone.

A chromosome is a giant tour. A child is made by crossover, split into a plan, improved by local search (its
*education*), and turned back into a chromosome. Feasible and infeasible children live in two subpopulations.
docs/solvers.md says how it departs from the paper. Read the files in this order.

1. `search`: the loop, the adaptive penalty and the restarts.
2. `generation`: the making of one child. `population`: fitness, and who survives.
3. `tour`: a plan as the local search holds it. `education`: the local search, and `moves`: its 16 moves.
"""

from dataclasses import dataclass

from harness.model import Instance
from harness.protocol import Run
from solvers.kernels.rule_groups import BASIC


@dataclass(frozen=True, kw_only=True)
class Hga:
    """Hybrid genetic search over giant tours, for one truck and one drone.

    Parameters
    ----------
    mu
        The size to which a subpopulation is cut back.
    offspring
        How many more members it gains before that.
    elite
        How many of the cheapest members are safe, however little they add to the diversity.
    neighbours
        The share of the nodes that each move is tried with.
    diversify
        The children without a gain after which most members are replaced.
    restart
        The children without a gain after which all are.
    """

    mu: int = 15
    offspring: int = 25
    elite: int = 6
    neighbours: float = 0.1
    diversify: int = 750
    restart: int = 2500

    supports = (*BASIC,)
    max_nodes = 1001

    def __post_init__(self) -> None:
        if not (3 <= self.mu <= 1000 and 1 <= self.offspring <= 1000 and 0 <= self.elite <= self.mu):
            raise ValueError("mu must be from 3 to 1000, offspring from 1 to 1000, and elite from 0 to mu")
        if not 0 < self.neighbours <= 1 or min(self.diversify, self.restart) < 1:
            raise ValueError("neighbours must be a share above 0, and diversify and restart at least 1")

    def warm_up(self) -> None:
        from solvers.hga import search

        search.warm_up(Hga(mu=3, elite=1, diversify=1))

    def solve(self, instance: Instance, run: Run) -> None:
        from solvers.hga import search

        search.solve(instance, run, self)
