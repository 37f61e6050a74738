"""A seeded generator (SplitMix64). Its state is an array, so that each search owns its own."""

import math

import numpy as np
from numpy.typing import NDArray

from solvers.kernels.compilation.jit import helper, inline
from solvers.kernels.compilation.records import Array

Random = NDArray[np.uint64]  # one number, which every draw advances


def seeded(seed: int) -> Random:
    """Make a generator."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline
def uniform(random: Random) -> float:
    """Draw a number from 0 up to, but not including, 1."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    z = random[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(random: Random, count: int) -> int:
    """Draw a whole number from 0 up to, but not including, `count`."""
    return int(uniform(random) * count)


@inline
def coin(random: Random) -> bool:
    """Toss a fair coin."""
    return uniform(random) >= 0.5


@inline
def threshold(random: Random, temperature: float) -> float:
    """Draw how much worse a move may be and still pass the Metropolis test of simulated annealing."""
    return -temperature * math.log(1.0 - uniform(random))


@helper
def shuffle(random: Random, values: Array, count: int) -> None:
    """Shuffle the first `count` values in place."""
    for last in range(count - 1, 0, -1):
        other = below(random, last + 1)
        values[last], values[other] = values[other], values[last]
