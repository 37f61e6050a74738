"""A table to be shown: a title, grouped columns, and cells of text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

PARTIAL = "†"


@dataclass(frozen=True)
class Cell:
    text: str
    best: bool = False
    is_partial: bool = False  # whether runs that have failed are left out of it

    @property
    def shown(self) -> str:
        """Its text, with the mark of a partial figure."""
        return self.text + PARTIAL if self.is_partial else self.text


@dataclass(frozen=True)
class Table:
    """A column is (group, name); an empty group spans nothing. The first `text_columns` are left-aligned."""

    title: str
    columns: list[tuple[str, str]]
    rows: list[list[Cell]]
    text_columns: int = 1
    closing: list[Cell] | None = None  # a last row, such as one of means
    solvers: Sequence[tuple[str, ...]] = ()  # for each column, those that it is about, if a reader may hide it
    name: str = ""  # which tells it from the others that are printed with it, if its title does not begin with that
    note: str = ""  # stands under it in print
    label: str = ""  # by which LaTeX refers to it

    @property
    def all_rows(self) -> list[list[Cell]]:
        """With the closing row."""
        return [*self.rows, self.closing] if self.closing else self.rows

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group with the number of columns that it spans."""
        return [(group, len(list(same))) for group, same in groupby(group for group, _ in self.columns)]


class Column(NamedTuple):
    """One column of a table: its title, and how a row gets its cell, which is a `Cell` or anything to print."""

    title: str
    cell: Callable[[Any], object]
    group: str = ""
    is_text: bool = False  # such columns come first
    solvers: tuple[str, ...] = ()  # those that it is about, if a reader may hide it


def declared(title: str, columns: Sequence[Column], rows: Iterable[Any], closing: Any = None) -> Table:
    """Make a table from its columns. A row is whatever they can take their cells from."""

    def cells_of(row: Any) -> list[Cell]:
        cells = (column.cell(row) for column in columns)
        return [cell if isinstance(cell, Cell) else Cell(str(cell)) for cell in cells]

    return Table(
        title=title,
        columns=[(column.group, column.title) for column in columns],
        rows=[cells_of(row) for row in rows],
        text_columns=sum(column.is_text for column in columns),
        closing=None if closing is None else cells_of(closing),
        solvers=[column.solvers for column in columns],
    )


def plain(title: str, titles: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> Table:
    """Make a table from rows that have their cells in order."""
    columns = [Column(name, itemgetter(index), is_text=index < text_columns) for index, name in enumerate(titles)]
    return declared(title, columns, rows)
