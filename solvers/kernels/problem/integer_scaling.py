"""Integer scaling, for libraries that count in integers. It rounds so that what they find feasible truly is."""

import math

import numpy as np

from solvers.kernels.compilation.records import Array

FOREVER = 10**14


def scale(values: Array) -> float:
    """Choose a power of ten that keeps six digits, so that values typed with a few decimals stay exact."""
    return float(10.0 ** (6 - math.ceil(math.log10(values.max() or 1))))


def up(values: Array, most: float = FOREVER / 10) -> Array:
    """Round up what a plan uses: times, lengths and demands."""
    return np.asarray(np.ceil(np.minimum(values, most) - 1e-6), dtype=np.int64)


def down(value: float) -> int:
    """Round down a limit."""
    return math.floor(min(value + 1e-6, FOREVER))
