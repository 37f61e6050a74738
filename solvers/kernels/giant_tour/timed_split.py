"""The split at least cost under a route limit, for one customer a sortie.

The plain split takes the cheapest sorties, however slow. Here each position keeps several labels, each quicker or
cheaper than every other, as in a resource-constrained shortest path. It is exact while they fit into MOST_LABELS.
"""

from typing import NamedTuple

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Array, Record, Rows, Table, integers, table
from solvers.kernels.giant_tour.split import Cell, assign_roles, may_operate, operate, prepare, shortcut
from solvers.kernels.problem import flights
from solvers.kernels.problem.flat import DEPOT, NOWHERE, Problem

MOST_LABELS = 12


class Label(Record):
    """One way to a meeting."""

    time: float  # since the route began
    cost: float  # of all routes so far
    origin: int  # the position where its last arc starts
    parent: int  # the rank of the label there that it extends
    flown: int  # the position of that arc's drone customer, or NOWHERE
    arc_time: float  # how long that arc takes


class Labels(NamedTuple):
    """The labels at each position, from the quickest to the cheapest."""

    at: Table[Label]  # by position and rank
    counts: Array  # by position


class Arc(NamedTuple):
    """A drive or an operation between two positions."""

    origin: int
    target: int
    flown: int
    time: float
    cost: float


def no_labels(positions: int) -> Labels:
    """Make room for the labels of an order of this length."""
    return Labels(table(Label, positions, MOST_LABELS + 1), integers(positions))


@helper
def timed_split(problem: Problem, cells: Rows[Cell], labels: Labels, reach: int) -> float:
    """Split, assign the roles and return the cost. A route that cannot keep the limit is made as quick as it can be."""
    count = len(cells)
    prepare(problem, cells, count)
    for position in range(count):
        labels.counts[position] = 0
    labels.counts[0] = 1
    labels.at[0, 0].time = labels.at[0, 0].cost = 0.0
    for position in range(1, count):
        before = cells[position - 1]
        cell = cells[position]
        time = cell.truck_time - before.truck_time
        _extend(problem, labels, Arc(position - 1, position, NOWHERE, time, cell.truck_cost - before.truck_cost))
        if cell.node == DEPOT:  # the next route starts from this one's cheapest label
            labels.at[position, 0] = labels.at[position, labels.counts[position] - 1]
            labels.at[position, 0].time = 0.0
            labels.counts[position] = 1
        elif problem.nodes[cell.node].eligible:
            _extend_by_sorties(problem, cells, labels, position, reach)
    _trace(cells, labels)
    return labels.at[count - 1, 0].cost


@inline
def _extend_by_sorties(problem: Problem, cells: Rows[Cell], labels: Labels, flown: int, reach: int) -> None:
    saved = shortcut(problem, cells, flown, flown)
    for launch in range(flown - 1, max(flown - reach, 0) - 1, -1):
        origin = cells[launch]
        for land in range(flown + 1, min(flown + reach + 1, len(cells))):
            target = cells[land]
            flight = flights.to_one(problem, origin.node, cells[flown].node, target.node)
            truck_time = target.truck_time - origin.truck_time - saved.time
            operation = operate(problem, origin.node, target.node, truck_time, flight)
            if operation.excess == 0 and may_operate(problem, origin.node, target.node):
                cost = target.truck_cost - origin.truck_cost - saved.cost + problem.drone_rate * flight.length
                _extend(problem, labels, Arc(launch, land, flown, operation.time, cost))
            if target.node == DEPOT:
                break
        if origin.node == DEPOT:
            break


@helper
def _extend(problem: Problem, labels: Labels, arc: Arc) -> None:
    """Extend each label at an arc's origin along it."""
    front = labels.at[arc.target]
    for parent in range(labels.counts[arc.origin]):
        time = labels.at[arc.origin, parent].time + arc.time
        cost = labels.at[arc.origin, parent].cost + arc.cost
        count = labels.counts[arc.target]
        rank = 0
        while rank < count and front[rank].time <= time:
            rank += 1
        if rank > 0 and (front[rank - 1].cost <= cost or time > problem.route_limit):
            continue  # it is dominated; or it is too slow, and not even the quickest
        for later in range(count, rank, -1):
            front[later] = front[later - 1]
        label = front[rank]
        label.time = time
        label.cost = cost
        label.origin = arc.origin
        label.parent = parent
        label.flown = arc.flown
        label.arc_time = arc.time
        labels.counts[arc.target] = _thinned(problem, front, count + 1)


@inline
def _thinned(problem: Problem, front: Rows[Label], count: int) -> int:
    """Drop the labels that are dominated or too slow, but never the quickest. Return how many are left."""
    kept = 1
    for rank in range(1, count):
        if front[rank].cost < front[kept - 1].cost and front[rank].time <= problem.route_limit:
            front[kept] = front[rank]
            kept += 1
    if kept <= MOST_LABELS:
        return kept
    poorest = 1  # of the inner labels, the one that saves least on the one before it
    for rank in range(2, kept - 1):
        if front[rank - 1].cost - front[rank].cost < front[poorest - 1].cost - front[poorest].cost:
            poorest = rank
    for rank in range(poorest + 1, kept):
        front[rank - 1] = front[rank]
    return kept - 1


@inline
def _trace(cells: Rows[Cell], labels: Labels) -> None:
    """Write the last label's arcs into the cells."""
    position = len(cells) - 1
    rank = 0
    while position > 0:
        label = labels.at[position, rank]
        cell = cells[position]
        cell.origin = label.origin
        cell.flown = label.flown
        cell.drops = 1
        cell.arc_time = label.arc_time
        position = label.origin
        rank = label.parent
    assign_roles(cells, len(cells))
