"""Who wins, by how much and how surely: tests paired over instances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from harness.report.results import CASE

ALPHA = 0.05
TIE = 1e-6
FAILURE_GAP = 100.0


@dataclass(frozen=True)
class Paired:
    """How much lower `first`'s gap is than `second`'s, in points, over the cases that both were given."""

    first: str
    second: str
    mean: float
    low: float
    high: float
    wins: int
    ties: int
    losses: int
    p: float

    @property
    def clear(self) -> bool:
        return self.p < ALPHA and (self.low > 0 or self.high < 0)

    @property
    def verdict(self) -> str:
        return f"{self.first if self.mean > 0 else self.second} is better" if self.clear else "no clear difference"

    @property
    def evidence(self) -> str:
        interval = (
            f"95% interval {self.low:.2f} to {self.high:.2f}"
            if math.isfinite(self.low)
            else "too few cases for an interval"
        )
        p = "p < 0.001" if self.p < 0.001 else f"p = {self.p:.3f}"
        return f"{interval}; {p}; wins {self.wins}, ties {self.ties}, losses {self.losses}"


@dataclass(frozen=True)
class Ranking:
    """One problem's solvers by mean gap, best first, and every pair of them."""

    problem: str
    cases: int
    gaps: dict[str, float]
    pairs: list[Paired]

    @property
    def answer(self) -> str:
        leader = next(iter(self.gaps))
        against = [pair for pair in self.pairs if pair.first == leader]
        if not against:
            return f"{leader} has a mean gap of {self.gaps[leader]:.2f}%; there is no other solver to compare"
        unclear = [pair for pair in against if not (pair.clear and pair.mean > 0)]
        if unclear:
            pair = unclear[0]
            apart = f"{pair.mean:.2f} points of gap ({pair.evidence})"
            return f"no clear difference between {leader} and {pair.second}: {apart}"
        return (
            f"{leader} wins, {against[0].mean:.2f} points of gap ahead of {against[0].second} ({against[0].evidence})"
        )


def paired(first: str, second: str, differences: ArrayLike) -> Paired:
    """A t interval for the mean, and Wilcoxon's signed-rank test."""
    values = np.asarray(differences, dtype=float)
    values = np.where(np.abs(values) <= TIE, 0.0, values)
    mean, half = float(values.mean()), math.inf
    if len(values) > 1:
        half = float(stats.t.ppf(1 - ALPHA / 2, len(values) - 1) * values.std(ddof=1) / math.sqrt(len(values)))
    untied = values[values != 0]
    p = (
        float(stats.wilcoxon(untied, method="exact" if len(untied) <= 25 else "approx").pvalue)
        if len(untied) > 1
        else 1.0
    )
    wins, losses = int((values > 0).sum()), int((values < 0).sum())
    return Paired(first, second, mean, mean - half, mean + half, wins, len(values) - wins - losses, losses, p)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays at the nominal level."""
    adjusted, floor = [1.0] * len(p_values), 0.0
    for rank, index in enumerate(np.argsort(p_values, kind="stable").tolist()):
        adjusted[index] = floor = min(1.0, max(floor, (len(p_values) - rank) * p_values[index]))
    return adjusted


def corrected(pairs: Sequence[Paired]) -> list[Paired]:
    return [replace(pair, p=p) for pair, p in zip(pairs, holm([pair.p for pair in pairs]), strict=True)]


def scores(rows: pd.DataFrame) -> pd.DataFrame:
    """Cases by solvers: the mean gap over seeds. A run without a plan scores below every run with one."""
    worst = rows.groupby(CASE)["gap_pct"].transform("max").fillna(0.0)
    filled = rows.assign(score=rows["gap_pct"].fillna(worst.clip(lower=0.0) + FAILURE_GAP))
    return filled.pivot_table(index=CASE, columns="solver", values="score", aggfunc="mean")


def entrants(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the solvers that declined every case of a problem: they took no part in it."""
    return rows[(rows["status"] != "unsupported").groupby([rows["problem"], rows["solver"]]).transform("any")]


def rankings(rows: pd.DataFrame) -> list[Ranking]:
    """By problem, since one instance under two problems is not two independent observations."""
    found = []
    for problem, part in entrants(rows).groupby("problem", sort=False):
        table = scores(part)
        table = table.dropna() if len(table.dropna()) else table  # the cases that every solver was given
        gaps = {str(solver): float(value) for solver, value in table.mean().sort_values(kind="stable").items()}
        differences = {(a, b): (table[b] - table[a]).dropna() for a, b in combinations(gaps, 2)}
        pairs = [paired(a, b, values) for (a, b), values in differences.items() if len(values)]
        found.append(Ranking(str(problem), len(table), gaps, corrected(pairs)))
    return found


def as_table(found: Sequence[Ranking]) -> pd.DataFrame:
    rows = [(ranking.problem, *vars(pair).values(), pair.verdict) for ranking in found for pair in ranking.pairs]
    columns = [
        "problem",
        "solver",
        "other",
        "mean_advantage",
        "ci_low",
        "ci_high",
        "wins",
        "ties",
        "losses",
        "p_holm",
        "verdict",
    ]
    return pd.DataFrame(rows, columns=columns)
