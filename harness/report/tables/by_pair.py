"""statistics.csv for a reader: every pair of solvers, with its interval and tests."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from harness.markup import grid
from harness.markup.grid import Column, Table
from harness.markup.numbers import NONE, number
from harness.report.statistics import verdicts
from harness.report.statistics.matching import Match
from harness.report.statistics.rankings import Paired, Ranking
from harness.report.tables.headings import problem_name

_NAMES = (
    Column("Solver", lambda pair: pair.first, is_text=True),
    Column("Other", lambda pair: pair.second, is_text=True),
)
_FIGURES = (
    Column("Ahead by", lambda pair: number(pair.mean)),
    Column("95% from", lambda pair: number(pair.low)),
    Column("to", lambda pair: number(pair.high)),
    Column("Wins", lambda pair: pair.wins),
    Column("Ties", lambda pair: pair.ties),
    Column("Losses", lambda pair: pair.losses),
    Column("p (Holm)", lambda pair: f"{pair.p:.2g}"),
    Column("Failed more", lambda pair: f"{pair.first_failed}/{pair.second_failed}"),
    Column("p (Holm)", lambda pair: f"{pair.p_failed:.2g}"),
)
_MATCHING = (
    Column("Solver", lambda match: match.solver, is_text=True),
    Column("Other", lambda match: match.other, is_text=True),
    Column("Matched", lambda match: f"{match.matched}/{match.runs}"),
    Column("After s", lambda match: _figure(match.seconds)),
    Column("Other after s", lambda match: _figure(match.others_seconds)),
    Column("Times sooner", lambda match: _figure(match.times_sooner)),
)


def table(ranking: Ranking, rules: Mapping[str, str] | None = None) -> Table:
    """For a page, on which a long cell is wrapped."""
    return _with_verdicts(verdicts.qualified, ranking, rules)


def for_print(ranking: Ranking, rules: Mapping[str, str]) -> Table:
    """The remarks on the verdicts are numbered, and stand under it. In its cells they would make its type tiny."""
    remarks = dict.fromkeys(remark for pair in ranking.pairs for remark in verdicts.remarks_on(pair))
    marks = {remark: f"({count})" for count, remark in enumerate(remarks, 1)}

    def marked(pair: Paired) -> str:
        return " ".join([verdicts.finding(pair), *(marks[remark] for remark in verdicts.remarks_on(pair))])

    note = " ".join(f"{mark} {remark}." for remark, mark in marks.items())
    return replace(_with_verdicts(marked, ranking, rules), note=note)


def _with_verdicts(verdict: Callable[[Paired], str], ranking: Ranking, rules: Mapping[str, str] | None) -> Table:
    title = f"{problem_name(ranking.problem, rules, ranking.variant)}: each pair, on the runs that both finished"
    columns = [*_NAMES, Column("Verdict", verdict, is_text=True), *_FIGURES]
    return grid.declared(f"{title}, in points of gap against {ranking.against}", columns, ranking.pairs)


def time_to_match(ranking: Ranking, matches: Sequence[Match], rules: Mapping[str, str] | None = None) -> list[Table]:
    """One table, or none if no two solvers have runs with times."""
    timed = [match for match in matches if match.runs]
    title = (
        f"{problem_name(ranking.problem, rules, ranking.variant)}: how soon each solver reaches the other's final "
        "value, in medians over the runs. A dash means that half of them or more never do"
    )
    return [grid.declared(title, _MATCHING, timed)] if timed else []


def _figure(value: float) -> str:
    """With two digits that count, as these differ by many powers of ten."""
    if not math.isfinite(value):
        return NONE
    return number(value, max(1 - math.floor(math.log10(value)), 0))
