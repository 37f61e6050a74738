"""Fisher's sign-flip test of a mean difference, and the interval that is its inverse.

If two solvers are alike, each paired difference is as likely negative as positive. Flipping the signs of a
subset raises the total just when the subset's mean is below 0, so the means of random subsets give both
the p-value and the interval (Hartigan 1969). It assumes no shape, and ties cost it nothing.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special  # scipy.stats would add a second to every command

Floats = NDArray[np.float64]

TIE = 1e-6
MOST_ENUMERATED = 2**16
DRAWS = 20_000


@dataclass(frozen=True)
class Mean:
    """A mean with its interval. `p_above` is the one-sided p-value for a mean above 0."""

    value: float
    low: float
    high: float
    p_above: float
    p_below: float

    @property
    def p(self) -> float:
        return min(1.0, 2 * min(self.p_above, self.p_below))


def untied(differences: ArrayLike) -> Floats:
    """Without the noise that would tell equal differences apart, or a tie from 0."""
    values = np.round(np.asarray(differences, dtype=float), 9)
    return np.where(np.abs(values) <= TIE, 0.0, values)


def mean_of(differences: ArrayLike, level: float = 0.05) -> Mean:
    """Exact where the subsets can be counted. Otherwise from seeded draws, erring towards no difference.

    The interval leaves out 0 just when the two-sided p-value is below `level`.
    """
    values = np.sort(untied(differences))
    if not len(values):
        return Mean(math.nan, -math.inf, math.inf, 1.0, 1.0)
    means, chances, doubt = _subsets(values)
    empty = 1 - chances.sum()  # the subset that flips nothing counts on both sides
    tail = ((math.sqrt(doubt**2 + 2 * level) - doubt) / 2) ** 2  # the share that `_p_value` turns into level / 2
    mean = float(values.mean())
    reach = _reach(values, level)
    low = mean - reach
    high = mean + reach
    if empty < tail:
        low = max(low, float(means[np.argmax(empty + np.cumsum(chances) >= tail)]))
        high = min(high, float(means[::-1][np.argmax(empty + np.cumsum(chances[::-1]) >= tail)]))
    p_above, p_below = (
        _p_value(empty + chances[side * means <= 1e-12].sum(), doubt, side * values) for side in (1, -1)
    )
    return Mean(mean, low, high, p_above, p_below)


def sign_test(wins: int, losses: int) -> float:
    """The one-sided p-value of so many more wins than losses."""
    if wins:
        return float(special.betainc(wins, losses + 1, 0.5))
    return 1.0


def _p_value(share: float, doubt: float, values: Floats) -> float:
    """Hoeffding's bound holds in any case, and reaches below what the draws can show."""
    total = float(values.sum())
    bound = math.exp(-(total**2) / (2 * float(values @ values))) if total > 0 else 1.0
    return min(share + doubt * math.sqrt(max(share, 0.0)), bound)


def _reach(values: Floats, level: float) -> float:
    """How far from the mean of the values Hoeffding's bound, as in `_p_value`, allows the true mean to be."""
    count = len(values)
    needed = -2 * math.log(level / 2)
    if count > needed:
        return math.sqrt(needed * float(values.var()) / (count - needed))
    return math.inf


def _subsets(values: Floats) -> tuple[Floats, Floats, float]:
    """The means of the subsets that are not empty, in order, with their chances; and the error of sampling them."""
    distinct, counts = np.unique(values, return_counts=True)
    sums = np.zeros(1)
    sizes = np.zeros(1)
    chances = np.ones(1)
    doubt = 0.0
    if math.prod((counts + 1).tolist()) <= MOST_ENUMERATED:
        for value, count in zip(distinct, counts, strict=True):
            taken = np.arange(count + 1)
            sums = np.add.outer(sums, value * taken).ravel()
            sizes = np.add.outer(sizes, taken).ravel()
            chances = np.outer(chances, _chances_of_heads(int(count))).ravel()
    else:
        sums, sizes = _drawn(values)
        chances = np.full(DRAWS, 1 / (DRAWS + 1))
        doubt = 2 / math.sqrt(DRAWS)
    means = sums[sizes > 0] / sizes[sizes > 0]
    order = np.argsort(means)
    return means[order], chances[sizes > 0][order], doubt


def _chances_of_heads(tosses: int) -> Floats:
    """The chance of each number of heads, from none to all, in so many tosses of a fair coin."""
    heads = np.arange(tosses + 1)
    chances = np.diff(special.bdtr(heads, tosses, 0.5), prepend=0.0)
    return np.where(2 * heads <= tosses, chances, chances[::-1])  # the lower half has all its digits


def _drawn(values: Floats) -> tuple[Floats, Floats]:
    """The sums and sizes of random subsets. One random byte chooses among eight values."""
    draw = np.random.default_rng(0)
    sums = np.zeros(DRAWS)
    sizes = np.zeros(DRAWS)
    members = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
    for start in range(0, len(values), 8):
        eight = values[start : start + 8]
        chosen = draw.integers(256, size=DRAWS, dtype=np.uint8)
        sums += (members[:, : len(eight)] @ eight)[chosen]
        sizes += members[:, : len(eight)].sum(axis=1)[chosen]
    return sums, sizes
