"""A ranking in words, which claim no more than its tests have shown."""

import math
from collections.abc import Sequence

import pandas as pd

from harness.report.conditions import unknown_budget
from harness.report.statistics import Paired, Ranking, better_plans, winner

_COLUMNS = (
    *("problem", "solver", "other", "mean_advantage", "ci_low", "ci_high", "wins", "ties", "losses", "p_holm"),
    *("verdict", "solver_failed", "other_failed", "p_failed_holm", "gaps_against", "starved_runs", "variant"),
    "caveats",
)


def verdict(pair: Paired) -> str:
    """What the tests have found. If it is about plans that were made elsewhere, it always says so."""
    return f"{_finding(pair)} ({unknown_budget(pair.unbudgeted)})" if pair.unbudgeted else _finding(pair)


def _finding(pair: Paired) -> str:
    if best := winner(pair):
        return f"{best} is better" if better_plans(pair) else f"{best} fails less"
    if best := better_plans(pair):
        return f"{best} has better plans, but fails more"
    return "no clear difference"


def qualified(pair: Paired) -> str:
    """The verdict, with a word on starved runs and whatever else was unequal."""
    remarks = [f"starved runs: {pair.starved:,}"] if pair.starved else []
    remarks += pair.caveats
    return f"{verdict(pair)} ({'; '.join(remarks)})" if remarks else verdict(pair)


def evidence(pair: Paired) -> str:
    """What stands behind the mean, and the failures if there were any."""
    if math.isnan(pair.mean):
        parts = ["no run that both solved"]
    else:
        too_few = f"too few cases for any verdict, which takes {pair.fewest_cases} here"
        parts = [f"95% interval {pair.low:.2f} to {pair.high:.2f}" if math.isfinite(pair.low) else too_few]
        parts += [_p(pair.p), f"wins {pair.wins}, ties {pair.ties}, losses {pair.losses}"]
        if better_plans(pair) and pair.mean * (pair.wins - pair.losses) < 0:
            parts.append("the mean rests on large differences in a minority of the cases")
    if pair.first_failed or pair.second_failed:
        counts = f"{pair.first} on {pair.first_failed} cases, {pair.second} on {pair.second_failed}"
        parts.append(f"more often without a plan: {counts}, {_p(pair.p_failed)}")
    return "; ".join(parts)


def answer(ranking: Ranking) -> str:
    partial = f"partial, with {ranking.missing:,} runs still to make: " if ranking.missing else ""
    caveats = f", but {' and '.join(ranking.caveats)}" if ranking.caveats else ""
    return f"{partial}{_outcome(ranking)}{caveats}. Gaps are against {ranking.against}"


def as_table(rankings: Sequence[Ranking]) -> pd.DataFrame:
    rows = [
        (
            *(ranking.problem, pair.first, pair.second, pair.mean, pair.low, pair.high),
            *(pair.wins, pair.ties, pair.losses, pair.p, verdict(pair)),
            *(pair.first_failed, pair.second_failed, pair.p_failed, ranking.against, pair.starved, ranking.variant),
            "; ".join(pair.caveats),
        )
        for ranking in rankings
        for pair in ranking.pairs
    ]
    return pd.DataFrame(rows, columns=list(_COLUMNS))


def _outcome(ranking: Ranking) -> str:
    leader = next(iter(ranking.gaps))
    against = [pair for pair in ranking.pairs if pair.first == leader]
    if not against:
        solved, finished = ranking.solved[leader]
        gap = f", with a mean gap of {round(ranking.gaps[leader], 2) + 0.0:.2f}%" if solved else ""
        return f"{leader} solved {solved:,} of {finished:,} runs{gap}; there is no other solver to compare"
    pair = next((each for each in against if winner(each) != leader), against[0])
    lead = "" if math.isnan(pair.mean) else f"{pair.mean:.2f} points of gap "
    if winner(pair) != leader:
        if better_plans(pair):
            return f"no clear winner, as {_finding(pair)}: {leader} is {lead}ahead of {pair.second} ({evidence(pair)})"
        return f"no clear difference between {leader} and {pair.second}: {lead}({evidence(pair)})"
    if better_plans(pair):
        return f"{leader} wins, {lead}ahead of {pair.second} ({evidence(pair)})"
    return f"{leader} wins by failing less than {pair.second} ({evidence(pair)})"


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
