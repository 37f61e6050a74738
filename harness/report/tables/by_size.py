"""summary.csv for a reader: a row for each size and solver."""

from collections.abc import Callable, Iterator, Mapping
from operator import itemgetter
from typing import Any

import pandas as pd

from harness.markup import grid
from harness.markup.grid import Cell, Column, Table
from harness.markup.numbers import NONE, number, rounded_up
from harness.report.results import references
from harness.report.tables.cells import CERTIFIED, Contender, amount, fixed, in_bold_if_best, text
from harness.report.tables.headings import TABLE, on_conditions_of, problem_name


def tables(summary: pd.DataFrame, runs: pd.DataFrame, rules: Mapping[str, str] | None = None) -> list[Table]:
    """A table for each set, problem and variant."""
    runs_of = dict(iter(runs.groupby(TABLE)))
    found = []
    for (set_name, problem, variant), part in summary.groupby(TABLE, sort=False):
        own_runs = runs_of[set_name, problem, variant]
        title = f"{set_name}, {problem_name(problem, rules, variant)}: means by size, over the solved runs"
        if part["missing"].any():
            title += f" (partial: {part['missing'].sum():,} runs still to make)"
        title += f". Gaps are against {references.in_words(own_runs)}{on_conditions_of(own_runs)}"
        found.append(grid.declared(title, list(_columns(part)), part.to_dict("records")))
    return found


def _columns(summary: pd.DataFrame) -> Iterator[Column]:
    if summary["family"].nunique() > 1:
        yield Column("Family", text("family"), is_text=True)
    yield Column("Customers", itemgetter("customers"), is_text=True)
    yield Column("Solver", itemgetter("solver"), is_text=True)
    yield Column("Solved", lambda row: f"{row['solved']}/{row['runs']}")
    yield Column("Objective", amount("mean_objective"))
    yield Column("Gap %", _gaps_in(summary))
    if (summary["mean_above_optimal_pct"] > summary["mean_gap_pct"]).any():
        yield Column(CERTIFIED, lambda row: rounded_up(row["mean_above_optimal_pct"]))
    yield Column("Against", text("gaps_against"))
    yield Column("At ref.", lambda row: NONE if row["gaps_against"] == "own best" else row["at_reference"])
    yield Column("Dcus", fixed("mean_dcus", 1))
    yield Column("To best s", fixed("mean_time_to_best_s"))
    yield Column("Run s", fixed("mean_runtime_s"))
    if summary["saving_over_truck_pct"].notna().any():
        yield Column("Saves %", fixed("saving_over_truck_pct", 1))
        yield Column("Over", text("saving_against"))


def _gaps_in(summary: pd.DataFrame) -> Callable[[Any], Cell]:
    """A solver's gap is set against the others of its family and size."""
    by_size: dict[tuple[str, int], list[Contender]] = {}
    for row in summary.to_dict("records"):
        by_size.setdefault((row["family"], row["customers"]), []).append(_contender(row))
    return lambda row: in_bold_if_best(_contender(row), by_size[row["family"], row["customers"]])


def _contender(row: Mapping[Any, Any]) -> Contender:
    return Contender(number(row["mean_gap_pct"]), row["runs"], row["comparable"] and row["solved"] == row["runs"])
