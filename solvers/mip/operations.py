"""Operations: the ways for a truck and one drone to get from one meeting to the next."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solvers.mip.formulation import Data


class Operation(NamedTuple):
    """The truck drives from `start` by `between` to `end`, and the drone serves `flown`, if not 0."""

    start: int
    between: tuple[int, ...]
    end: int
    flown: int
    time: float
    cost: float

    @property
    def serves(self) -> list[int]:
        return [node for node in (*self.between, self.end, self.flown) if node]


class _Amount(NamedTuple):
    """What a leg or an operation takes, and what it adds to the objective."""

    time: float
    cost: float


class _Path(NamedTuple):
    time: float
    cost: float
    nodes: tuple[int, ...]


def undominated(data: Data) -> Iterator[Operation]:
    """Every single drive, and each feasible operation that dropping its first or last leg cannot match."""
    for start in (0, *data.customers):
        for end in (0, *data.customers):
            if start != end and _leg(data, start, end).cost <= data.ceiling:
                yield Operation(start, (), end, 0, *_leg(data, start, end))
        for path in _paths(data, start):
            end = path.nodes[-1]
            between = path.nodes[1:-1]
            if start == end == 0 and not data.rules.depot_sorties:
                continue
            for flown in data.eligible:
                whole = flown not in path.nodes and _operate(data, start, flown, end, path.time, path.cost)
                if whole and whole.cost <= data.ceiling and not (between and _dominated(data, path, flown, whole)):
                    yield Operation(start, between, end, flown, *whole)


def _leg(data: Data, a: int, b: int) -> _Amount:
    time = data.service[a] + data.drive[a][b]
    return _Amount(time, data.drive_cost[a][b] if data.by_cost else time)


def _operate(data: Data, start: int, flown: int, end: int, truck: float, cost: float) -> _Amount | None:
    """Give the time and the objective of an operation, or None if endurance or battery forbids it."""
    drone = data.fly[start][flown] + data.drone_service[flown] + data.fly[flown][end]
    away = max(truck, drone)
    aloft = away if data.hover_counts(end == 0) else drone
    if aloft + data.counted_handling(start) > data.endurance or aloft - drone > data.may_hover(start, flown, end):
        return None
    time = data.launch[start] + away + data.recovery
    if data.by_cost:
        return _Amount(time, cost + data.fly_cost[start][flown] + data.fly_cost[flown][end])
    return _Amount(time, time)


def _dominated(data: Data, path: _Path, flown: int, whole: _Amount) -> bool:
    nodes = path.nodes
    for leg, kept in ((nodes[:2], nodes[1:]), (nodes[-2:], nodes[:-1])):
        time, cost = _leg(data, *leg)
        times, costs = zip(*(_leg(data, a, b) for a, b in pairwise(kept)), strict=True)  # a difference would round
        rest = _operate(data, kept[0], flown, kept[-1], sum(times), sum(costs))
        timeless = data.by_cost and data.route_limit == math.inf
        if rest and rest.cost + cost <= whole.cost + 1e-10 and (timeless or rest.time + time <= whole.time + 1e-10):
            return True
    return False


def _paths(data: Data, start: int) -> Iterator[_Path]:
    """For each set of customers and each end, the truck's paths that no other beats in both time and cost."""
    reach = data.endurance if data.hover_counts(at_depot=True) else data.route_limit
    layer = [_Path(0.0, 0.0, (start,))]
    while layer:
        longer: dict[tuple[frozenset[int], int], list[_Path]] = defaultdict(list)
        for path in layer:
            visited = frozenset(path.nodes)
            for node in (0, *data.customers):
                time, cost = _leg(data, path.nodes[-1], node)
                time = path.time + time
                cost = path.cost + cost
                if (node and node in visited) or time > reach or cost > data.ceiling:
                    continue
                rivals = longer[visited, node]
                if not any(each.time <= time + 1e-10 and each.cost <= cost + 1e-10 for each in rivals):
                    rivals[:] = [each for each in rivals if each.time < time or each.cost < cost]
                    rivals.append(_Path(time, cost, (*path.nodes, node)))
        found = [path for rivals in longer.values() for path in rivals]
        yield from found
        layer = [path for path in found if path.nodes[-1]]
