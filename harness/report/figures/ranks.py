"""A rank diagram. It looks like Demšar's, but its bars are the report's own verdicts, and not a test of the ranks."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd
from matplotlib.figure import Figure

from harness.drawing import style
from harness.report.figures import charts
from harness.report.results.loading import CASE
from harness.report.statistics.rankings import Ranking, winner


def mean_ranks(rows: pd.DataFrame, solvers: list[str]) -> pd.Series:
    """Over the runs that all have finished, with seeds averaged first. Ties share a rank, and a failure comes last."""
    finished = rows[rows["status"] != "missing"]
    gaps = finished.assign(value=finished["gap_pct"].round(6).fillna(math.inf))
    by_run = gaps.pivot(index=[*CASE, "seed"], columns="solver", values="value").reindex(columns=solvers).dropna()
    return by_run.rank(axis=1).groupby(CASE).mean().mean()


def level_groups(ranking: Ranking) -> list[list[str]]:
    """The largest groups of solvers of which none beats another. Two share a group just if neither wins."""
    order = list(ranking.gaps)
    level_with: dict[str, set[str]] = {solver: set() for solver in order}
    for pair in ranking.pairs:
        if winner(pair) is None:
            level_with[pair.first].add(pair.second)
            level_with[pair.second].add(pair.first)
    cliques = _cliques(level_with, set(), set(order), set())
    places = sorted(sorted(map(order.index, clique)) for clique in cliques if len(clique) > 1)
    return [[order[place] for place in group] for group in places]


def _cliques(
    neighbours: Mapping[str, set[str]], taken: set[str], candidates: set[str], tried: set[str]
) -> Iterator[set[str]]:
    """The maximal cliques that hold all of `taken`, by Bron and Kerbosch's method with a pivot."""
    if not (candidates or tried):
        yield taken
        return
    pivot = max(candidates | tried, key=lambda each: len(neighbours[each] & candidates))
    for each in candidates - neighbours[pivot]:
        yield from _cliques(neighbours, taken | {each}, candidates & neighbours[each], tried & neighbours[each])
        candidates = candidates - {each}
        tried = tried | {each}


def how_to_read(ranking: Ranking) -> str:
    """The sentences that go with the diagram."""
    text = "Solvers with a dot on one bar have no clear winner. Of any other two, the upper one wins"
    upsets = [f"{pair.second} beats {pair.first}" for pair in ranking.pairs if winner(pair) == pair.second]
    if upsets:
        text += f", except that {' and '.join(upsets)}"
    if ranking.missing:
        text += f". This is partial, with {ranking.missing:,} runs still to make"
    if ranking.caveats:
        text += f". But {', and '.join(ranking.caveats)}"
    return f"{text}."


def draw(rows: pd.DataFrame, ranking: Ranking, styles: charts.Styles, width: float | None = None) -> Figure:
    """`rows` are the runs that the ranking rests on."""
    order = list(ranking.gaps)
    figure, axes = charts.for_rows(width, order)
    ranks = mean_ranks(rows, order)
    for row, solver in enumerate(order):
        axes.plot([1, len(order)], [row, row], color="0.85", linewidth=0.6)
        axes.plot(ranks[solver], row, "D", color=styles[solver]["color"], markersize=5)
    groups = level_groups(ranking)
    span = len(order) - 1
    spacing = span * min(0.07, 0.5 / max(len(groups), 1))
    for number, group in enumerate(groups, 1):
        own_rows = [order.index(solver) for solver in group]
        place = len(order) + 0.04 * span + number * spacing
        axes.plot([place] * len(group), own_rows, color="black", linewidth=1.6, marker="o", markersize=4)
    axes.set_xticks(range(1, len(order) + 1, math.ceil(len(order) / 7)))
    axes.set_xlim(1 - 0.06 * span, len(order) + 0.1 * span + len(groups) * spacing)
    axes.spines["bottom"].set_bounds(1, len(order))
    axes.set_xlabel("Mean rank (1 is best)")
    style.add_heading(figure, how_to_read(ranking))
    return figure
