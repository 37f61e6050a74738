"""What a move changes. Only the few positions round each joint are split again, however long the tour is.

A piece's *core* runs between its outermost meetings that are clear of its ends. A core keeps its split. What lies
between two cores is a *seam*, and is split afresh.

Take `0 a B c D | e F g H i | j K l 0`, with the meetings in capitals, and reverse the middle piece. The cores are
`0 a B`, `H g F` and `K l 0`. The seams are `B c D i H` and `F e j K`. The change in the objective is what the two
seams cost, less what their legs cost before.

A move is judged in three steps, each dearer than the last: `guess_change`, `estimate_change` and `write_draft`.
"""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Rows
from solvers.kernels.giant_tour.multi_drop_split import best_split
from solvers.kernels.giant_tour.split import FLY, MEET, assign_roles
from solvers.kernels.giant_tour.tour import GiantTour, Piece, Slot
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem


class Core(NamedTuple):
    """The part of a piece that keeps its split."""

    enter: int  # the position at which the new tour enters it; NOWHERE if the piece has no core
    leave: int  # the position at which the new tour leaves it
    cost_outside: float  # what the piece's other legs cost now


class Draft(NamedTuple):
    """The outcome of a move that has been written out."""

    change: float  # in the objective
    first: int  # the first position that differs
    last: int  # the last


@inline
def guess_change(problem: Problem, tour: GiantTour, count: int) -> float:
    """Guess the least that a move will cost, from how much longer the truck's way gets. That refuses half the moves.

    A customer with a sortie to itself is passed over, or no move that takes one far would be priced.
    """
    slots = tour.slots
    passed = FLY if problem.drone_stops == 1 else NOWHERE
    longer = 0.0
    behind = DEPOT
    for index in range(count):
        enter = tour.pieces[index].first
        leave = tour.pieces[index].last
        if enter == leave and slots[enter].role == passed:
            continue
        step = 1 if enter <= leave else -1
        after = max(enter, leave) + 1
        if slots[enter].role == passed:
            enter += step
        if slots[leave].role == passed:
            leave -= step
        if index > 0:
            longer += problem.drive_length[behind, slots[enter].node]
        if index < count - 1:
            if slots[after].role == passed:
                after += 1
            longer -= problem.drive_length[slots[max(enter, leave)].node, slots[after].node]
        behind = slots[leave].node
    return 0.5 * problem.truck_rate * longer - (1.0 if problem.by_cost else 1.25) * tour.state.objective / len(slots)


@inline
def estimate_change(problem: Problem, tour: GiantTour, count: int) -> float:
    """Split the seams of a move with `count` pieces. A reversed core is taken to be worth what it was."""
    change = 0.0
    seam = 0  # how many cells it has so far
    for index in range(count):
        piece = tour.pieces[index]
        core = _core_of(tour.slots, piece, True)
        change -= core.cost_outside
        if core.enter == NOWHERE:
            seam = _extend_seam(tour, seam, piece.first, piece.last)
            continue
        if index > 0:
            seam = _extend_seam(tour, seam, piece.first, core.enter)
            change += best_split(problem, tour.cells, seam, tour.state.reach)
        seam = _extend_seam(tour, 0, core.leave, piece.last)
    return change


@inline
def write_draft(problem: Problem, tour: GiantTour, count: int) -> Draft:
    """Write the positions that a move changes into `tour.draft`, and work out its exact change.

    It goes as `estimate_change` does. But where direction matters, a reversed piece has no core, and is split whole.
    """
    change = 0.0
    seam = 0
    first = 0
    at = 0  # the position in the draft where the seam starts
    for index in range(count):
        piece = tour.pieces[index]
        core = _core_of(tour.slots, piece, tour.state.is_reversible)
        change -= core.cost_outside
        if core.enter == NOWHERE:
            seam = _draft_seam(tour, at, seam, piece.first, piece.last)
            continue
        if index == 0:
            first = at = core.leave
        else:
            seam = _draft_seam(tour, at, seam, piece.first, core.enter)
            change += best_split(problem, tour.cells, seam, tour.state.reach)
            draft_split(tour, at, seam)
            at += seam - 1
            if index == count - 1:  # the last core stays where it is
                tour.draft[at] = tour.slots[core.enter]
                break
            _draft_core(tour, at, core)
            at += abs(core.leave - core.enter)
        seam = _draft_seam(tour, at, 0, core.leave, piece.last)
    return Draft(change, first, at)


@helper
def draft_split(tour: GiantTour, at: int, count: int) -> None:
    """Copy the roles, times and costs of `count` split cells into the draft, from the position `at` on."""
    cells = tour.cells
    assign_roles(cells, count)
    for position in range(1, count):
        cell = cells[position]
        tour.draft[at + position].role = cell.role
        leg = tour.draft[at + position - 1]
        leg.time = cell.arc_time
        leg.cost = cell.best - cells[cell.origin].best if cell.role == MEET else 0.0


@inline
def _core_of(slots: Rows[Slot], piece: Piece, may_reverse: bool) -> Core:
    """Find a piece's core. The two ends of the tour count as meetings that are clear of any joint."""
    end = len(slots) - 1
    low = min(piece.first, piece.last)
    high = max(piece.first, piece.last)
    is_reversed = piece.first > piece.last
    start = 0 if low == 0 else min(low + 1, end)
    stop = end if high == end else max(high - 1, 0)
    while start <= stop and slots[start].role != MEET:
        start += 1
    while stop >= start and slots[stop].role != MEET:
        stop -= 1
    if start > stop or (is_reversed and not may_reverse):
        return Core(NOWHERE, NOWHERE, _cost(slots, low, high))
    cost_outside = _cost(slots, low, start - 1) + _cost(slots, stop, high)
    if is_reversed:
        return Core(stop, start, cost_outside)
    return Core(start, stop, cost_outside)


@inline
def _cost(slots: Rows[Slot], first: int, last: int) -> float:
    total = 0.0
    for position in range(first, last + 1):
        total += slots[position].cost
    return total


@inline
def _extend_seam(tour: GiantTour, seam: int, first: int, last: int) -> int:
    """Add the nodes from `first` to `last`, forwards or backwards, to a seam of so many cells. Return its new size."""
    step = 1 if first <= last else -1
    for taken in range(abs(last - first) + 1):
        tour.cells[seam].node = tour.slots[first + taken * step].node
        seam += 1
    return seam


@inline
def _draft_seam(tour: GiantTour, at: int, seam: int, first: int, last: int) -> int:
    """Extend the seam that starts at the position `at`, and write its new nodes into the draft too."""
    step = 1 if first <= last else -1
    for taken in range(abs(last - first) + 1):
        slot = tour.slots[first + taken * step]
        tour.cells[seam].node = slot.node
        tour.draft[at + seam] = slot
        seam += 1
    return seam


@inline
def _draft_core(tour: GiantTour, at: int, core: Core) -> None:
    """Copy a core into the draft, all but its last meeting. Read backwards, each slot takes the leg before it."""
    step = 1 if core.enter <= core.leave else -1
    for taken in range(abs(core.leave - core.enter)):
        position = core.enter + taken * step
        old = tour.slots[position]
        leg = tour.slots[min(position, position + step)]
        new = tour.draft[at + taken]
        new.token = old.token
        new.node = old.node
        new.role = old.role
        new.cost = leg.cost
        new.time = leg.time
