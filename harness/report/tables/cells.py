"""The kinds of cell that the report's tables have, and the one rule for bold."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from harness.markup.grid import PARTIAL, Cell, Table
from harness.markup.numbers import NONE, figure_text, number

CERTIFIED = "At most % above optimal"

Row = Mapping[Any, Any]


def text(key: str) -> Callable[[Row], str]:
    return lambda row: row[key] or NONE


def fixed(key: str, decimals: int = 2) -> Callable[[Row], str]:
    return lambda row: number(row[key], decimals)


def amount(key: str) -> Callable[[Row], str]:
    """Such as an objective, whose size is not known."""
    return lambda row: figure_text(row[key])


class Contender(NamedTuple):
    """One solver's figure, among those that a reader compares."""

    shown: str
    runs: float
    has_solved_all: bool


def in_bold_if_best(own: Contender, contenders: Sequence[Contender]) -> Cell:
    """Bold is for the lowest as it is printed, among solvers that solved every run, if those had equally many."""
    eligible = [each for each in contenders if each.has_solved_all and each.shown != NONE]
    is_fair = len(contenders) > 1 and len({each.runs for each in eligible}) == 1
    is_best = is_fair and own in eligible and float(own.shown) == min(float(each.shown) for each in eligible)
    return Cell(own.shown, is_best)


def explained(table: Table) -> Table:
    """Say in its title what the mark of a partial figure means, if it has one."""
    if any(cell.is_partial for row in table.all_rows for cell in row):
        return replace(table, title=f"{table.title}. {PARTIAL} leaves out runs that have no plan")
    return table
