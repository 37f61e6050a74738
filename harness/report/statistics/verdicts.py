"""A ranking in words, which claim no more than its tests have shown."""

import math
from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from harness.report.results.conditions import not_refereed, unknown_budget
from harness.report.statistics.rankings import Paired, Ranking, better_plans, winner

_COLUMNS: Mapping[str, Callable[[Ranking, Paired], object]] = {  # of statistics.csv
    "problem": lambda ranking, _: ranking.problem,
    "variant": lambda ranking, _: ranking.variant,
    "solver": lambda _, pair: pair.first,
    "other": lambda _, pair: pair.second,
    "verdict": lambda _, pair: verdict(pair),
    "mean_advantage": lambda _, pair: pair.mean,
    "ci_low": lambda _, pair: pair.low,
    "ci_high": lambda _, pair: pair.high,
    "wins": lambda _, pair: pair.wins,
    "ties": lambda _, pair: pair.ties,
    "losses": lambda _, pair: pair.losses,
    "p_holm": lambda _, pair: pair.p,
    "solver_failed": lambda _, pair: pair.first_failed,
    "other_failed": lambda _, pair: pair.second_failed,
    "p_failed_holm": lambda _, pair: pair.p_failed,
    "gaps_against": lambda ranking, _: _against_whose(ranking),
    "starved_runs": lambda _, pair: pair.starved,
    "caveats": lambda _, pair: "; ".join(pair.caveats),
}


def verdict(pair: Paired) -> str:
    """What the tests have found. It always names what was made elsewhere, and a solver whose time was the limit."""
    return _with_remarks(finding(pair), _on_the_budget(pair))


def qualified(pair: Paired) -> str:
    """The verdict, with a word on starved runs and whatever else was unequal."""
    return _with_remarks(finding(pair), remarks_on(pair))


def remarks_on(pair: Paired) -> list[str]:
    """All that a reader of the finding must know."""
    starved = [f"starved runs: {pair.starved:,}"] if pair.starved else []
    return [*_on_the_budget(pair), *starved, *pair.caveats]


def _on_the_budget(pair: Paired) -> list[str]:
    return list(filter(None, [unknown_budget(pair.unbudgeted), not_refereed(pair.claimed), pair.whose_time]))


def _with_remarks(text: str, remarks: Sequence[str]) -> str:
    return f"{text} ({'; '.join(remarks)})" if remarks else text


def finding(pair: Paired) -> str:
    """What the tests have found, and no more."""
    best = winner(pair)
    if best:
        if better_plans(pair):
            return f"{best} is better"
        return f"{best} fails less"
    best = better_plans(pair)
    if best:
        return f"{best} has better plans, but fails more"
    return "no clear difference"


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


def headline(ranking: Ranking) -> str:
    """Who wins and by how much, in plain sentences; and whatever that must be read with."""
    sentences = [_outcome(ranking)]
    if ranking.missing:
        sentences.insert(0, f"This is partial, with {ranking.missing:,} runs still to make.")
    if ranking.caveats:
        sentences.append(f"But {', and '.join(ranking.caveats)}.")
    return " ".join(sentences)


def details(ranking: Ranking) -> list[str]:
    """The statistics that stand under the headline."""
    lines = []
    pair = _deciding_pair(ranking)
    if pair:
        lines.append(f"{pair.first} against {pair.second}: {evidence(pair)}.")
    gaps = []
    for solver, (solved, finished) in ranking.solved.items():
        gap = f"{round(ranking.gaps[solver], 2) + 0.0:.2f}%" if solved else "none"
        gaps.append(f"{solver} {gap}" if solved == finished else f"{solver} {gap} ({solved:,} of {finished:,} runs)")
    return [*lines, f"Mean gaps: {', '.join(gaps)}. They are against {ranking.against}."]


def as_table(rankings: Sequence[Ranking]) -> pd.DataFrame:
    rows = [[value(ranking, pair) for value in _COLUMNS.values()] for ranking in rankings for pair in ranking.pairs]
    return pd.DataFrame(rows, columns=list(_COLUMNS))


def _against_whose(ranking: Ranking) -> str:
    if ranking.provers:
        return f"{ranking.against}; proved by {ranking.provers}"
    return ranking.against


def _deciding_pair(ranking: Ranking) -> Paired | None:
    """The leader with the first solver that it does not clearly beat; or if it beats all, with the next best."""
    leader = next(iter(ranking.gaps))
    pairs = [pair for pair in ranking.pairs if pair.first == leader]
    undecided = [pair for pair in pairs if winner(pair) != leader]
    return next(iter(undecided + pairs), None)


def _outcome(ranking: Ranking) -> str:
    leader = next(iter(ranking.gaps))
    pair = _deciding_pair(ranking)
    if pair is None:
        solved, finished = ranking.solved[leader]
        return f"{leader} solved {solved:,} of {finished:,} runs. There is no other solver to compare it with."
    rival = pair.second if len(ranking.gaps) == 2 else f"{pair.second}, the next best"
    if winner(pair) == leader and better_plans(pair):
        return f"{leader} wins. Its gap is on average {_points(pair)} lower than that of {rival}."
    if winner(pair) == leader:
        return f"{leader} wins, as it fails less often than {rival}."
    best = better_plans(pair)
    if best:
        other = pair.second if best == pair.first else pair.first
        lead = f"The gap of {best} is {_points(pair)} lower than that of {other}"
        return f"There is no clear winner. {lead}, but it fails more often."
    if math.isnan(pair.mean):
        return f"There is no clear winner. {leader} and {pair.second} have no run that both solved."
    if not (pair.wins or pair.losses):
        return f"There is no clear winner. {leader} and {pair.second} are level on every case that both solved."
    cause = "that could be chance" if math.isfinite(pair.low) else "there are too few cases to tell"
    return f"There is no clear winner. The gaps of {leader} and {pair.second} differ by {_points(pair)}, and {cause}."


def _points(pair: Paired) -> str:
    """The size of a difference in gap. A clear one is never shown as 0.00."""
    size = abs(pair.mean)
    if size >= 0.005:
        return f"{size:.2f} percentage points"
    return "less than 0.01 percentage points"


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
