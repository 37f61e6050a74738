"""A table to be shown: a title, grouped columns, and cells of text."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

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

    @property
    def all_rows(self) -> list[list[Cell]]:
        """With the closing row."""
        return [*self.rows, self.closing] if self.closing else self.rows

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group with the number of columns that it spans."""
        return [(group, len(list(same))) for group, same in groupby(group for group, _ in self.columns)]


def plain(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]], text_columns: int = 1) -> Table:
    cells = [[Cell(str(each)) for each in row] for row in rows]
    return Table(title, [("", name) for name in columns], cells, text_columns)
