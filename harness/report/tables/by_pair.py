"""statistics.csv for a reader: every pair of solvers, with its interval and tests."""

from collections.abc import Mapping

from harness.markup import grid
from harness.markup.grid import Column, Table
from harness.markup.numbers import number
from harness.report.statistics import verdicts
from harness.report.statistics.rankings import Ranking
from harness.report.tables.headings import problem_name

_COLUMNS = (
    Column("Solver", lambda pair: pair.first, is_text=True),
    Column("Other", lambda pair: pair.second, is_text=True),
    Column("Verdict", verdicts.qualified, is_text=True),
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


def table(ranking: Ranking, rules: Mapping[str, str] | None = None) -> Table:
    title = f"{problem_name(ranking.problem, rules, ranking.variant)}: each pair, on the runs that both finished"
    return grid.declared(f"{title}, in points of gap against {ranking.against}", _COLUMNS, ranking.pairs)
