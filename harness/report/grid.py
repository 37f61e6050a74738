"""A table to be shown: a title, grouped columns, and cells of text."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby


@dataclass(frozen=True)
class Cell:
    text: str
    best: bool = False


@dataclass(frozen=True)
class Table:
    """A column is (group, name); an empty group spans nothing. The first `text_columns` are left-aligned."""

    title: str
    columns: list[tuple[str, str]]
    rows: list[list[Cell]]
    text_columns: int = 1

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group with the number of columns that it spans."""
        return [(group, len(list(same))) for group, same in groupby(group for group, _ in self.columns)]


def plain(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]], text_columns: int = 1) -> Table:
    cells = [[Cell(str(each)) for each in row] for row in rows]
    return Table(title, [("", name) for name in columns], cells, text_columns)
