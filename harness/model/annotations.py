"""What a table says beside its numbers: its other columns, such as an address, and the units in its titles."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Column(NamedTuple):
    title: str
    cells: Sequence[str]  # for each node


@dataclass(frozen=True)
class Annotations:
    """They are only shown with a plan. No solver sees them, and they are in no fingerprint."""

    columns: Sequence[Column] = ()
    time_unit: str = ""
    distance_unit: str = ""  # of the coordinates


NONE = Annotations()
