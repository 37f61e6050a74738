"""Who wins, by how much and how surely. Two solvers are compared on the runs that both have finished."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

from harness.model.bounds import EXACT
from harness.report.results import conditions, references
from harness.report.results.conditions import Conditions, is_disproved, lost_time
from harness.report.results.loading import CASE
from harness.report.statistics import sign_flips
from harness.run_folder.outcome import SOLVED

ALPHA = 0.05
PAIR = [*CASE, "seed"]
CONTEST = ["problem", "variant"]  # solvers are ranked apart for each


@dataclass(frozen=True)
class Paired:
    """`first` against `second`, on two counts.

    Plans: by how much its are better, as a mean over the cases that both solved, with the interval and
    p-value of that mean. Failures: the cases on which each was more often without a plan than the other.
    `starved` counts the runs of either that lost time, and `level` is the one at which the interval was taken.
    `unbudgeted` has those of the two whose plans were made elsewhere, and `claimed` those that are only tables of
    values. `whose_time` says if the limit was a solver's own time, and `caveats` says what else was unequal.
    """

    first: str
    second: str
    mean: float
    low: float
    high: float
    wins: int
    ties: int
    losses: int
    p: float
    first_failed: int
    second_failed: int
    p_failed: float
    starved: int = 0
    level: float = ALPHA
    unbudgeted: tuple[str, ...] = ()
    claimed: tuple[str, ...] = ()
    whose_time: str = ""
    caveats: tuple[str, ...] = ()
    differences: tuple[float, ...] = field(default=(), repr=False, compare=False)

    @property
    def fewest_cases(self) -> int:
        """That must differ for any verdict on plans. With fewer, even a win on each of them could be chance."""
        return math.floor(math.log2(2 / self.level)) + 1


@dataclass(frozen=True)
class Ranking:
    """The solvers on one problem and variant, best first, and every pair of them.

    `gaps` are means over the runs that each solved, and `solved` counts those and its finished runs.
    `caveats` are the ways in which the solvers did not have equal conditions.
    """

    problem: str
    variant: str
    against: str
    missing: int
    gaps: dict[str, float]
    solved: dict[str, tuple[int, int]]
    pairs: list[Paired]
    caveats: list[str]
    provers: str  # of the optima that the gaps are against


def paired(first: str, second: str, runs: pd.DataFrame) -> Paired:
    """`runs` has a row for each case and seed that both finished, with its `case` and whether each `failed`.

    Seeds are averaged first. Taking the same seeds of both keeps equal solvers' differences symmetric.
    """
    by_case = runs.groupby("case", sort=False)[["advantage", "first_failed", "second_failed"]].mean()
    values = sign_flips.untied(by_case["advantage"].dropna())
    mean = sign_flips.mean_of(values)
    excess = by_case["first_failed"] - by_case["second_failed"]
    record = int((values > 0).sum()), int((values == 0).sum()), int((values < 0).sum())
    failed = int((excess > 0).sum()), int((excess < 0).sum())
    p_failed = min(1.0, 2 * sign_flips.sign_test(max(failed), min(failed)))
    starved = int(runs["starved"].sum() + runs["starved_second"].sum())
    figures = (mean.value, mean.low, mean.high, *record, mean.p, *failed, p_failed)
    return Paired(first, second, *figures, starved=starved, differences=tuple(values.tolist()))


def finished_pairs(first: pd.DataFrame, second: pd.DataFrame, keys: list[str], *more: str) -> pd.DataFrame:
    """Two solvers' runs side by side, where both are finished. The second's columns end in `_second`."""
    columns = [*keys, "status", "objective", "gap_pct", "printed_tolerance", "starved", *more]
    own, other = (rows.assign(starved=lost_time(rows)).loc[_has_taken_part(rows), columns] for rows in (first, second))
    runs = own.merge(other, on=keys, suffixes=("", "_second"))
    return runs.assign(
        case=runs.groupby(CASE).ngroup(),
        first_failed=~runs["status"].isin(SOLVED),
        second_failed=~runs["status_second"].isin(SOLVED),
    )


def _has_taken_part(rows: pd.DataFrame) -> pd.Series:
    """To decline a case is no failure."""
    return ~rows["status"].isin(["missing", "unsupported"]) & ~is_disproved(rows)


def holm(p_values: Sequence[float]) -> list[float]:
    """Adjusted so that the chance of any false finding among them stays at the nominal level."""
    adjusted = [1.0] * len(p_values)
    floor = 0.0
    for rank, index in enumerate(np.argsort(p_values).tolist()):
        adjusted[index] = floor = min(1.0, max(floor, (len(p_values) - rank) * p_values[index]))
    return adjusted


def corrected(pairs: Sequence[Paired]) -> list[Paired]:
    """Over the tests of plans, and those of failures where there are any.

    Each interval is widened as much as its p-value is raised, so it leaves out 0 just when the difference is clear.
    """
    failing = [index for index, pair in enumerate(pairs) if pair.first_failed or pair.second_failed]
    raw = [pair.p for pair in pairs] + [pairs[index].p_failed for index in failing]
    adjusted = holm(raw)
    p_failed = dict(zip(failing, adjusted[len(pairs) :], strict=True))
    found = []
    for index, pair in enumerate(pairs):
        no_lower = sum(p >= pair.p for p in raw)  # Holm's factor, unless a lower p-value has lifted this one further
        level = ALPHA / max(no_lower, adjusted[index] / (pair.p or 1.0))
        interval = pair if level == pair.level else sign_flips.mean_of(pair.differences, level)
        widened = replace(pair, low=interval.low, high=interval.high, level=level)
        found.append(replace(widened, p=adjusted[index], p_failed=p_failed.get(index, 1.0)))
    return found


def better_plans(pair: Paired) -> str | None:
    if pair.p >= ALPHA or pair.low <= 0 <= pair.high:
        return None
    return pair.first if pair.mean > 0 else pair.second


def fails_less(pair: Paired) -> str | None:
    if pair.first_failed == pair.second_failed:
        return None
    if pair.first_failed < pair.second_failed:
        return pair.first
    return pair.second


def winner(pair: Paired) -> str | None:
    """Clearly better plans and no more failures; or clearly fewer failures and not clearly worse plans."""
    by_plans = better_plans(pair)
    by_failures = fails_less(pair)
    if by_plans:
        return by_plans if by_failures in (None, by_plans) else None
    return by_failures if pair.p_failed < ALPHA else None


def participants(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the solvers that declined every case of a problem that they were given: they took no part in it."""
    keys = [rows[name] for name in (*CONTEST, "solver")]
    status = rows["status"]
    took_part = (~status.isin(["unsupported", "missing"])).groupby(keys).transform("any")
    return rows[took_part | ~(status == "unsupported").groupby(keys).transform("any")]


def rankings(rows: pd.DataFrame, settings: Mapping[str, str] | None = None) -> list[Ranking]:
    """By problem and variant, since one instance under two sets of rules is not two independent observations.

    `settings` has the compiler's settings of each solver that had any.
    """
    return [_ranking(part, settings or {}) for _, part in participants(rows).groupby(CONTEST, sort=False)]


def _ranking(rows: pd.DataFrame, settings: Mapping[str, str]) -> Ranking:
    runs = {str(solver): part for solver, part in rows.groupby("solver")}
    made = {solver: Conditions.of(solver, own, settings) for solver, own in runs.items()}
    pairs = []
    for first, second in combinations(runs, 2):
        both = finished_pairs(runs[first], runs[second], PAIR)
        advantage = (both["gap_pct_second"] - both["gap_pct"]).mask(_is_within_the_digits(both), 0.0)
        pair = paired(first, second, both.assign(advantage=advantage))
        claimed = tuple(solver for solver in (first, second) if made[solver].is_claimed)
        unbudgeted = tuple(solver for solver in (first, second) if made[solver].is_outside)
        unequal = tuple(conditions.unequal_footing([made[first], made[second]]))
        whose_time = made[first].whose_time or made[second].whose_time
        pairs.append(replace(pair, unbudgeted=unbudgeted, claimed=claimed, whose_time=whose_time, caveats=unequal))
    pairs = corrected(pairs)
    order = sorted(runs, key=lambda solver: _standing(solver, pairs))
    facing = [pair if order.index(pair.first) < order.index(pair.second) else _turned(pair) for pair in pairs]
    facing.sort(key=lambda pair: (order.index(pair.first), order.index(pair.second)))
    gaps = {solver: float(runs[solver].groupby(CASE)["gap_pct"].mean().mean()) for solver in order}
    solved = {
        solver: (int(runs[solver]["status"].isin(SOLVED).sum()), int((runs[solver]["status"] != "missing").sum()))
        for solver in order
    }
    missing = int((rows["status"] == "missing").sum())
    problem, variant = rows[CONTEST].iloc[0]
    against = references.in_words(rows)
    caveats = conditions.caveats(list(made.values()))
    return Ranking(problem, variant, against, missing, gaps, solved, facing, caveats, references.provers(rows))


def _is_within_the_digits(both: pd.DataFrame) -> pd.Series:
    """Where a printed value could be the other's objective. That is a tie."""
    tolerance = both["printed_tolerance"].add(both["printed_tolerance_second"], fill_value=0.0)
    is_close = (both["objective"] - both["objective_second"]).abs() <= tolerance + EXACT * both["objective"]
    return is_close & ~(both["first_failed"] | both["second_failed"])


def _standing(solver: str, pairs: list[Paired]) -> tuple[int, int, int]:
    """Lower is better: by clear wins less clear losses, then by failures, and then by plans."""
    own = [pair if pair.first == solver else _turned(pair) for pair in pairs if solver in (pair.first, pair.second)]
    losses = sum(winner(pair) == pair.second for pair in own)
    wins = sum(winner(pair) == solver for pair in own)
    return (
        losses - wins,
        sum(fails_less(pair) == pair.second for pair in own),
        sum(pair.mean < 0 or math.isnan(pair.mean) for pair in own),
    )


def _turned(pair: Paired) -> Paired:
    return replace(
        pair,
        first=pair.second,
        second=pair.first,
        mean=0.0 - pair.mean,
        differences=tuple(-each for each in pair.differences),
        low=0.0 - pair.high,
        high=0.0 - pair.low,
        wins=pair.losses,
        losses=pair.wins,
        first_failed=pair.second_failed,
        second_failed=pair.first_failed,
    )
