"""A seeded generator (SplitMix64) whose state is an array, so that each search owns its own."""

import math

import numpy as np

from solvers.kernels.compilation.jit import Array, helper, inline


def seeded(seed: int) -> Array:
    """A generator's state."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@inline
def uniform(state: Array) -> float:
    """A number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Array, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(state) * count)


@inline
def threshold(state: Array, temperature: float) -> float:
    """How much worse a move may be and still pass the Metropolis test."""
    return -temperature * math.log(1.0 - uniform(state))


@helper
def shuffle(state: Array, values: Array, count: int) -> None:
    """The first `count` values, in place."""
    for last in range(count - 1, 0, -1):
        other = below(state, last + 1)
        values[last], values[other] = values[other], values[last]
