"""The most that one drone can earn within a box, if each customer pays its dual. It is a small dynamic programme.

The drone is taken alone: it leaves no stop before the truck can be there, and it lands before the truck must have left.
It may serve a customer more than once. Delays are rounded down to at most `LEVELS` values. All three can only raise
what it earns, so the result is an upper bound on what a real drone earns.
"""

import numpy as np

from solvers.exact.several_drones.full_route import LEVELS, Box, FullRoute, least_delay_on_arrival
from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Array

TOP_DUAL = 2**20  # duals are whole numbers up to this, so that all sums fit into 32 bits


def no_tables(count: int, nodes: int) -> Array:
    """Make room for so many tables. Each has an entry for each position and level of delay."""
    return np.zeros((count, nodes, LEVELS), np.int32)


@helper
def fill(route: FullRoute, box: Box, duals: Array, table: Array) -> int:
    """Work out, from the end backwards, what a drone can still earn if it is ready at each stop with each delay.

    Return what it can earn on the whole route. A customer whose dual is 0 is passed over.
    """
    bits = route.state.bits_dropped
    last = route.state.size - 1
    for level in range(LEVELS):
        table[last, level] = 0
    for position in range(last - 1, -1, -1):
        here = table[position]
        lowest = least_delay_on_arrival(box, position) >> bits
        highest = box.high[position] >> bits
        for level in range(lowest, highest + 1):  # it rides to the next stop
            here[level] = table[position + 1, level]
        for number in range(route.first_sortie[position], route.first_sortie[position + 1]):
            sortie = route.sorties[number]
            if duals[sortie.customer] > 0:
                excess = sortie.excess >> bits
                end = min(highest, (box.high[sortie.land] >> bits) - excess) + 1
                if end > lowest:
                    _improve(here[lowest:end], table[sortie.land, lowest + excess :], duals[sortie.customer])
        for level in range(lowest):  # a drone that is early waits for the truck
            here[level] = here[lowest]
    return int(table[0, 0])


@inline
def _improve(earnings: Array, after_landing: Array, dual: int) -> None:
    for level in range(len(earnings)):
        earnings[level] = max(earnings[level], np.int32(after_landing[level] + dual))


@helper
def trace(route: FullRoute, box: Box, duals: Array, table: Array, path: Array) -> int:
    """Follow a filled table from the start. Write the sorties of the drone that earns most, and return their count."""
    bits = route.state.bits_dropped
    count = 0
    position = 0
    level = 0
    while table[position, level] > 0:
        level = max(level, least_delay_on_arrival(box, position) >> bits)
        earned = table[position, level]
        following = position + 1
        for number in range(route.first_sortie[position], route.first_sortie[position + 1]):
            sortie = route.sorties[number]
            on_landing = level + (sortie.excess >> bits)
            fits = on_landing <= box.high[sortie.land] >> bits
            if fits and duals[sortie.customer] + table[sortie.land, on_landing] == earned:
                path[count] = number
                count += 1
                following = sortie.land
                level = on_landing
                break
        position = following
    return count
