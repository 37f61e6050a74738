"""An instance in whole ticks. It is a relaxation: every true plan is a plan here too, and takes no longer.

Node 0 is the start depot and the last node is the end depot, as in `solvers.exact.network`.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.exact.network import Network, shortest
from solvers.kernels.compilation.records import Array, column

NEVER = 2**48  # the ticks of a closed road or a forbidden sortie, which are more than any limit
_BITS = 42  # without a grid, a limit is a number of so many bits
_NOISE = 1e-13  # the share by which floating-point sums of the same times may differ


class Ticks(NamedTuple):
    """Every time, as a number of ticks."""

    drive: Array  # the truck's times, by origin and destination, with the service at the origin
    shortest: Array  # the same by any way, so that they keep the triangle inequality
    flight: Array  # by customer, launch node and landing node: a whole sortie, with its launch and its recovery
    launch: int  # the driver's time for a launch
    depot_launch: int  # the same at the start depot
    recovery: int
    longest_span: int  # the most that the truck may drive while one drone is away
    drones: int
    is_symmetric: bool  # whether each plan can be played backwards in the same time


class Clock(NamedTuple):
    """Converts times into ticks.

    If all times lie on a grid, such as tenths, a tick is one step of that grid, and nothing is lost. Otherwise a tick
    is about 10⁻¹³ of the limit, and each time is rounded down.
    """

    tick: float
    is_a_grid: bool

    def of_times(self, times: Array | float) -> Array:
        """Convert times that a plan spends."""
        counts = np.minimum(np.asarray(times) / self.tick, NEVER)
        whole = np.rint(counts) if self.is_a_grid else np.floor(counts * (1 - _NOISE))
        return np.asarray(whole, np.int64)

    def of_limit(self, limit: float) -> int:
        """Give the most ticks that fit into a limit."""
        return math.floor(min(limit / self.tick, NEVER))

    def next_above(self, limit: float) -> float:
        """Give the least makespan that a plan can have if it does not keep a limit."""
        above = math.nextafter(limit, math.inf)
        if self.is_a_grid:
            return max(above, (self.of_limit(limit) + 1) * self.tick * (1 - _NOISE))
        return above


def clock_for(limit: float, grid: float) -> Clock:
    """Choose the tick for a search up to this limit. `grid` is 0 if the times lie on none."""
    if grid:
        return Clock(grid, is_a_grid=True)
    _, exponent = math.frexp(limit)
    return Clock(math.ldexp(1.0, max(exponent - _BITS, -1000)), is_a_grid=False)


def in_ticks(network: Network, drones: int, clock: Clock) -> Ticks:
    """Convert an instance. It takes O(nodes³)."""
    launches = column(network.opening, "handling")
    recovery = network.closing[0].handling
    drive = clock.of_times(network.drive_to.T).copy()
    flight = clock.of_times(flying_times(network) + launches[None, :, None] + recovery)
    is_span_limited = column(network.closing, "hovers").all()
    swap = [network.finish, *range(1, network.finish), 0]  # the two depots change places
    has_symmetric_roads = np.array_equal(drive, drive[np.ix_(swap, swap)].T)
    has_symmetric_flights = np.array_equal(flight, flight[:, swap][:, :, swap].transpose(0, 2, 1))
    return Ticks(
        drive=drive,
        shortest=shortest(drive),
        flight=np.ascontiguousarray(flight),
        launch=int(clock.of_times(launches[1])),
        depot_launch=int(clock.of_times(launches[0])),
        recovery=int(clock.of_times(recovery)),
        longest_span=clock.of_limit(network.endurance) if is_span_limited else NEVER,
        drones=min(drones, network.finish - 1),  # there is no use for more drones than customers
        is_symmetric=has_symmetric_roads and has_symmetric_flights,
    )


def flying_times(network: Network) -> Array:
    """Give each sortie's time from take-off to arrival, by customer, launch node and landing node.

    It is infinite if the sortie breaks a rule even when its drone never waits for the truck.
    """
    times: Array = network.out.T[:, :, None] + network.back.T[:, None, :]
    drains = network.out_drain.T[:, :, None] + network.back_drain.T[:, None, :]
    counted_launch = column(network.opening, "counted")[None, :, None]
    times[(times + counted_launch > network.endurance) | (drains > network.battery)] = math.inf
    nodes = np.arange(len(times))
    times[:, nodes, nodes] = math.inf  # loops
    times[:, network.finish, :] = math.inf
    times[:, :, network.start] = math.inf
    if not network.depot_sorties:
        times[:, network.start, network.finish] = math.inf
    return times
