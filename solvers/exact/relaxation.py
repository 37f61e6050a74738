"""Sweeps as the search asks for them: quick ones that propose routes, and whole ones that prove bounds."""

import math
from dataclasses import dataclass, replace

import numpy as np

from harness.protocol import Run
from solvers.exact import bits, network, routes
from solvers.exact import labelling as sweep
from solvers.exact.joins import Opposite
from solvers.exact.labels import Prices, no_labels
from solvers.exact.network import Moves, Network
from solvers.exact.routes import Routes
from solvers.exact.state import DONE, OUT_OF_WORK, RUNNING, STATE, Sweep, new_scratch
from solvers.kernels.compilation.jit import Array

FORWARD, BACKWARD = 0, 1
THIN = 0.01  # the share of the legs below which sweeps need not land early, which weakens their bounds

_SLICE = 1_000_000  # units of work, a few milliseconds
_WORK_A_SECOND = 1e8  # on a slow machine
_MARGIN_S = 0.02


class Stopped(Exception):
    """The budget is spent."""


class TooLarge(Exception):
    """A sweep ran out of the work that it was allowed, or of labels."""


@dataclass(frozen=True)
class Graph:
    """What the relaxed routes are: the open moves in each direction, and each node's neighbours."""

    moves: tuple[Moves, Moves]
    neighbours: Array
    is_thinned: bool = False

    @property
    def size(self) -> int:
        return int(np.count_nonzero(self.moves[0].legs))


@dataclass(frozen=True)
class Swept:
    """A whole sweep. No plan within its target is below `bound`; `graph` has the moves that such plans can make."""

    direction: int
    bound: float
    found: Routes
    graph: Graph
    work: int
    lands_early: bool


class Relaxation:
    """It holds the labels of the last sweep in each direction."""

    def __init__(self, networks: tuple[Network, Network], run: Run, most_labels: int) -> None:
        self.networks, self._run, self.nodes = networks, run, len(networks[0].out)
        self._is_symmetric = network.is_symmetric(*networks)
        self._labels = [no_labels(self.nodes, most_labels) for _ in networks]
        self._scratch = new_scratch(self.nodes)
        self.work = self.sweeps = 0
        self.blur = 0.0

    def graph(self, memory: int) -> Graph:
        forward, backward = self.networks
        apart = np.minimum(forward.drive_to, backward.drive_to)
        apart[:, [0, -1]] = math.inf
        ranks = np.argsort(np.argsort(apart, axis=1, kind="stable"), axis=1, kind="stable")
        neighbours = bits.packed((ranks < memory) & (apart < math.inf))
        return Graph((network.all_moves(forward), network.all_moves(backward)), neighbours)

    def propose(self, graph: Graph, prices: Prices, *, blind: bool) -> Routes:
        """Cheap routes, from two halves. They prove nothing."""
        half, other = self.nodes // 2 + 1, FORWARD if self._is_symmetric else BACKWARD
        for direction in {FORWARD, other}:
            self._sweep(
                direction,
                graph,
                prices,
                depth=min(half + 1, self.nodes),
                compared=blind - 1,
                is_rough=blind or self.blur > 0,
                lands_early=not graph.is_thinned,
            )
        opposite = Opposite(self.networks[other], self._labels[other], False)
        return self._joined(FORWARD, opposite, prices, [half, min(half + 1, self.nodes)])

    def whole(self, direction: int, graph: Graph, prices: Prices) -> Swept:
        work = self._sweep(direction, graph, prices, lands_early=not graph.is_thinned)
        bound, found = self._read(direction, prices)
        return Swept(direction, bound, found, graph, work, not graph.is_thinned)

    def within(self, last: Swept, neighbours: Array, prices: Prices, target: float, most_work: float) -> Swept:
        """The other direction from `last`, which must be the latest sweep and have had these prices."""
        direction, marks = 1 - last.direction, network.no_moves(last.graph.moves[0])
        opposite = Opposite(self.networks[last.direction], self._labels[last.direction], last.lands_early)
        room = target - math.fsum(prices.of.tolist()) + _doubt(prices, target)
        graph = replace(last.graph, neighbours=neighbours)
        work = self._sweep(direction, graph, prices, opposite, marks, most_work=most_work, target=room, bounded=True)
        bound, found = self._read(direction, prices)
        joined = self._joined(direction, opposite, prices, [self.nodes * part // 4 + 1 for part in (1, 2, 3)])
        marks = network.either_way(marks) if self._is_symmetric else marks
        moves = (marks, network.mirrored(marks)) if direction == FORWARD else (network.mirrored(marks), marks)
        graph = Graph(moves, neighbours, bool(np.count_nonzero(marks.legs) < THIN * marks.legs.size))
        return Swept(
            direction, min(bound, math.nextafter(target, math.inf)), _together(found, joined), graph, work, False
        )

    def is_spent(self, after: float = 0.0) -> bool:
        """Whether the budget is, or may be after so much more work."""
        return self._run.progress(self.sweeps) >= 1 or self._run.time_left <= _MARGIN_S + after / _WORK_A_SECOND

    def _read(self, direction: int, prices: Prices) -> tuple[float, Routes]:
        found = routes.no_routes(4, self.nodes)
        routes.read_whole(self.networks[direction], self._labels[direction], found)
        value = float(found.clocks[0]) + math.fsum(prices.of.tolist())
        return value - _doubt(prices, value) if value < math.inf else value, _together(found)

    def _joined(self, direction: int, opposite: Opposite, prices: Prices, levels: list[int]) -> Routes:
        found = [routes.no_routes(2 * self.nodes, self.nodes) for _ in levels]
        for level, each in zip(levels, found, strict=True):
            routes.read_joined(self.networks[direction], self._labels[direction], opposite, prices, level, each)
        return _together(*found)

    def _sweep(
        self,
        direction: int,
        graph: Graph,
        prices: Prices,
        opposite: Opposite | None = None,
        marks: Moves | None = None,
        most_work: float = math.inf,
        **settings: float,
    ) -> int:
        if self.is_spent():
            raise Stopped
        state, moves, labels = np.zeros(1, STATE), graph.moves[direction], self._labels[direction]
        usual = {"level": 1, "depth": self.nodes, "compared": -1, "noise": 1e-4 * _doubt(prices, 0.0)}
        usual["blur"] = self.blur
        for name, value in (usual | settings).items():
            state[name] = value
        labels.bounds[:] = 0
        opposite = opposite or Opposite(self.networks[direction], labels, False)
        task = Sweep(
            self.networks[direction],
            moves,
            graph.neighbours,
            prices,
            labels,
            opposite,
            marks or moves,
            self._scratch,
            state,
        )
        now, self.sweeps = state[0], self.sweeps + 1
        while now["status"] == RUNNING and now["work"] <= most_work:
            if (time_left := self._run.time_left - _MARGIN_S) <= 0:
                raise Stopped
            now["most_work"] = min(most_work, now["work"] + _SLICE + time_left * _WORK_A_SECOND, 2**62)
            sweep.advance(task, _SLICE)
        self.work += int(now["work"])
        if now["status"] != DONE:
            raise Stopped if now["status"] == OUT_OF_WORK and now["work"] <= most_work else TooLarge
        return int(now["work"])


def _doubt(prices: Prices, value: float) -> float:
    """More than rounding can have moved a route's clock."""
    return 1e-10 * (math.fsum(np.abs(prices.of).tolist()) + abs(value))


def _together(*parts: Routes) -> Routes:
    """The cheapest first, without empty rows, and each set of services once."""
    steps, clocks, served = (np.concatenate(each) for each in zip(*parts, strict=True))
    rows = np.argsort(clocks, kind="stable")[: np.count_nonzero(clocks < math.inf)]
    firsts = {served[row].tobytes(): row for row in rows[::-1].tolist()}
    rows = rows[np.isin(rows, list(firsts.values()))]
    return Routes(steps[rows], clocks[rows], served[rows])
