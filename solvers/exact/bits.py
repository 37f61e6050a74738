"""Sets of the customers 1 to 127, as a pair of 64-bit words: low and high. In an array, a set is a row of two."""

from collections.abc import Callable

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from solvers.kernels.compilation.jit import IS_OFF, inline
from solvers.kernels.compilation.records import Array

Bits = tuple[int, int]
EMPTY = (0, 0)


def _lowest_bit_in_python(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1


_lowest_bit: Callable[[int], int] = _lowest_bit_in_python if IS_OFF else trailing_zeros


def packed(members: Array) -> Array:
    """Make sets from booleans by node, along the last axis."""
    padded = np.zeros((*members.shape[:-1], 128), bool)
    padded[..., : members.shape[-1]] = members[..., :128]
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")


@inline
def of(row: Array) -> Bits:
    """Read a set from an array."""
    return row[0], row[1]


@inline
def only(node: int) -> Bits:
    """Make the set of one node. It is empty for node 128, which can only be the end depot."""
    bit = int(np.int64(1) << (node & 63))
    low = bit if node < 64 else 0
    high = bit if 64 <= node < 128 else 0
    return low, high


@inline
def both(a: Bits, b: Bits) -> Bits:
    """Take the intersection."""
    return a[0] & b[0], a[1] & b[1]


@inline
def either(a: Bits, b: Bits) -> Bits:
    """Take the union."""
    return a[0] | b[0], a[1] | b[1]


@inline
def without(a: Bits, b: Bits) -> Bits:
    """Take the members of `a` that are not in `b`."""
    return a[0] & ~b[0], a[1] & ~b[1]


@inline
def some(a: Bits) -> bool:
    """Say whether a set has any member."""
    return (a[0] | a[1]) != 0


@inline
def overlap(a: Bits, b: Bits) -> bool:
    """Say whether two sets share a member."""
    return ((a[0] & b[0]) | (a[1] & b[1])) != 0


@inline
def has(a: Bits, node: int) -> bool:
    """Say whether a node is a member."""
    return overlap(a, only(node))


@inline
def pop(a: Bits) -> tuple[int, Bits]:
    """Return the lowest member, and the rest."""
    low, high = a
    if low:
        return _lowest_bit(low), (low & (low - 1), high)
    return 64 + _lowest_bit(high), (low, high & (high - 1))


@inline
def include(row: Array, a: Bits) -> None:
    """Add members to a set in an array."""
    row[0] |= a[0]
    row[1] |= a[1]
