"""A table to be shown: a title, grouped columns, and cells of text."""

from collections.abc import Sequence
from dataclasses import dataclass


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
        spans: list[tuple[str, int]] = []
        for group, _ in self.columns:
            spans[-1:] = [(group, spans[-1][1] + 1)] if spans and spans[-1][0] == group else [*spans[-1:], (group, 1)]
        return spans


def plain(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]], text_columns: int = 1) -> Table:
    cells = [[Cell(str(each)) for each in row] for row in rows]
    return Table(title, [("", name) for name in columns], cells, text_columns)
