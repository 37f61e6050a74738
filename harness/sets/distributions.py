"""Random instances by the thousand, for `harness generate`. Each has a generator of its own."""

import math
import random
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from harness.formats.native.npz import InPieces
from harness.formats.reading import MOST_INSTANCES
from harness.model import InputError, Rules
from harness.model.errors import unknown
from harness.model.instance import check_size

RULES = Rules(drone_speed=2)
MOST_POINTS = 200_000_000  # in one file

Point = tuple[float, float]
Draw = Callable[[], float]  # gives a number from 0 to 1


def coordinates(distribution: str, nodes: int, count: int, seed: int) -> InPieces:
    """Draw the points of so many instances, by instance, node and axis. The depot is each one's first.

    Python promises that `random()` repeats for a seed in every version. The points are rounded to six decimals, as the
    last bit of a sine or a logarithm differs between machines.
    """
    if distribution not in DISTRIBUTIONS:
        raise unknown("distribution", distribution, DISTRIBUTIONS)
    check_size(nodes)
    most = min(MOST_POINTS // nodes, MOST_INSTANCES)
    if not 1 <= count <= most:
        raise InputError(f"--count is {count:,}; with {nodes:,} nodes it must be from 1 to {most:,}")

    def drawn(index: int) -> NDArray[np.float64]:
        draw = random.Random(f"{distribution} {nodes} {seed} {index}").random
        return np.array(DISTRIBUTIONS[distribution](nodes, draw)).round(6)

    return InPieces((count, nodes, 2), map(drawn, range(count)))


def _uniform(nodes: int, draw: Draw) -> list[Point]:
    """Customers anywhere on a square of 100 × 100, and the depot within 1 of a corner."""
    return [(draw(), draw()), *((100 * draw(), 100 * draw()) for _ in range(nodes - 1))]


def _single_center(nodes: int, draw: Draw) -> list[Point]:
    """Each node in any direction from the origin, at a distance that is normal with a deviation of 50."""
    return [_near((0.0, 0.0), 50, draw) for _ in range(nodes)]


def _double_center(nodes: int, draw: Draw) -> list[Point]:
    """The same round two centres that are 200 apart. The depot belongs to the first."""
    centres = ((0.0, 0.0), (200.0, 0.0))
    return [_near(centres[0], 50, draw), *(_near(centres[int(2 * draw())], 50, draw) for _ in range(nodes - 1))]


def _clustered(nodes: int, draw: Draw) -> list[Point]:
    """Three to eight villages on the square of `uniform`, each with a deviation of 7. The depot is anywhere on it."""
    villages = [(100 * draw(), 100 * draw()) for _ in range(3 + int(6 * draw()))]
    customers = [_near(villages[int(len(villages) * draw())], 7, draw) for _ in range(nodes - 1)]
    return [(100 * draw(), 100 * draw()), *customers]


def _near(centre: Point, deviation: float, draw: Draw) -> Point:
    distance = deviation * math.sqrt(-2 * math.log(1 - draw())) * math.cos(math.tau * draw())  # Box and Muller's normal
    angle = math.tau * draw()
    return centre[0] + distance * math.cos(angle), centre[1] + distance * math.sin(angle)


DISTRIBUTIONS: Mapping[str, Callable[[int, Draw], list[Point]]] = {
    "uniform": _uniform,
    "single-center": _single_center,
    "double-center": _double_center,
    "clustered": _clustered,
}
