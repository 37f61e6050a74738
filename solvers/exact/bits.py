"""Sets of the customers 1 to 127, as a pair of words. In an array, a set is a row of two."""

from collections.abc import Callable

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from solvers.kernels.compilation.jit import Array, inline

Bits = tuple[int, int]

_lowest_bit: Callable[[int], int] = trailing_zeros
if numba.config.DISABLE_JIT:
    _lowest_bit = lambda word: (int(word) & -int(word)).bit_length() - 1  # noqa: E731


def packed(members: Array) -> Array:
    """From booleans by node, along the last axis."""
    padded = np.zeros((*members.shape[:-1], 128), bool)
    padded[..., : members.shape[-1]] = members[..., :128]
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


@inline
def of(row: Array) -> Bits:
    return row[0], row[1]


@inline
def only(node: int) -> Bits:
    """Empty for node 128, which can only be the end depot."""
    bit = np.int64(1) << (node & 63)
    return int(bit * (node < 64)), int(bit * (64 <= node < 128))


@inline
def both(a: Bits, b: Bits) -> Bits:
    return a[0] & b[0], a[1] & b[1]


@inline
def either(a: Bits, b: Bits) -> Bits:
    return a[0] | b[0], a[1] | b[1]


@inline
def without(a: Bits, b: Bits) -> Bits:
    return a[0] & ~b[0], a[1] & ~b[1]


@inline
def some(a: Bits) -> bool:
    return (a[0] | a[1]) != 0


@inline
def pop(a: Bits) -> tuple[int, Bits]:
    """The lowest member, and the rest."""
    if a[0]:
        return _lowest_bit(a[0]), (a[0] & (a[0] - 1), a[1])
    return 64 + _lowest_bit(a[1]), (a[0], a[1] & (a[1] - 1))


@inline
def include(row: Array, a: Bits) -> None:
    row[0] |= a[0]
    row[1] |= a[1]
