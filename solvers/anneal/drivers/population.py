"""Several solutions that cool together, and take turns in one search by ruin and recreate.

As they cool, the worst are replaced by copies of the best, and half of them die out. This is population annealing
(Hukushima and Iba 2003), with selection by rank. It gives more moves to the shapes of route that are doing well.
"""

import math
from dataclasses import dataclass

from solvers.anneal.drivers.shared import Shared
from solvers.anneal.stage import Stage
from solvers.kernels.routes.solution import Solution, copy_all, empty_solution, room_of

TURNOVER = 2.0  # how often each member is replaced in a cooling, on average
SURVIVORS = 0.5  # the share of the members that is left at the end
MOVES_A_SECOND = 7e6  # times the customers. It need only be roughly right
SLOWER_IF_FREE = 4  # a free driver's tasks take so many times as long to schedule


def moves_for_each(shared: Shared) -> float:
    """Guess how many moves of ruin and recreate the rest of the budget allows for each customer."""
    pacer = shared.cooler.pacer
    customers = len(shared.problem.customers)
    if pacer.run.iterations is not None:
        return (pacer.run.iterations - pacer.done) / customers
    return max(pacer.run.time_left, 0.0) * MOVES_A_SECOND / customers**2


def size_for(shared: Shared, stage: Stage) -> int:
    """Choose the number of members. It grows as the root of the moves that there is time for."""
    moves = stage.share * moves_for_each(shared)
    if shared.problem.free_driver:
        moves /= SLOWER_IF_FREE
    size = math.sqrt(moves / len(shared.problem.customers))
    return max(int(min(size, stage.most_members)), 1)


@dataclass
class _Member:
    solution: Solution
    value: float = 0.0  # a sum over its turns, in which each counts twice as much as the one before


class Population:
    """Its founders must all have the same room."""

    def __init__(self, shared: Shared, founders: list[Solution], size: int) -> None:
        self._members = [_Member(empty_solution(shared.problem, room_of(founders[0]))) for _ in range(size)]
        for number, member in enumerate(self._members):
            copy_all(founders[number % len(founders)], member.solution)
        self._first_size = size
        self._turn = 0
        self._cooled = 0.0
        self._owed = 0.0  # replacements

    @property
    def present(self) -> Solution:
        """The solution whose turn it is."""
        return self._members[self._turn].solution

    @property
    def leader(self) -> Solution:
        """The solution that was best after the last round."""
        return self._members[0].solution

    def end_turn(self, solution: Solution, value: float, cooled: float) -> None:
        """Take in what has become of the present solution."""
        member = self._members[self._turn]
        copy_all(solution, member.solution)
        member.value = member.value / 2 + value
        self._turn = (self._turn + 1) % len(self._members)
        if self._turn == 0:
            self._select(cooled)

    def _select(self, cooled: float) -> None:
        members = self._members
        members.sort(key=lambda member: member.value)
        del members[max(round(self._first_size * SURVIVORS**cooled), 1) :]
        self._owed += (cooled - self._cooled) * TURNOVER * len(members)
        self._cooled = cooled
        for rank in range(min(int(self._owed), len(members) // 2)):
            copy_all(members[rank].solution, members[-1 - rank].solution)
            members[-1 - rank].value = members[rank].value
            self._owed -= 1
