"""What a table says beside its instance: its other columns, such as an address, and the units in its titles.

No solver sees these, and they are in no fingerprint. They are only shown with a plan.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from harness.model import Instance


class Column(NamedTuple):
    title: str
    cells: Sequence[str]  # for each node


@dataclass(frozen=True)
class Annotations:
    columns: Sequence[Column] = ()
    time_unit: str = ""
    distance_unit: str = ""

    def time_unit_of(self, instance: Instance) -> str:
        """It is empty if nothing says."""
        if instance.geographic or instance.clock_times:
            return "minutes"
        return self.time_unit

    def distance_unit_of(self, instance: Instance) -> str:
        """It is empty if nothing says. A matrix of distances may be in another unit than the coordinates."""
        if instance.geographic:
            return "km"
        if any(name.endswith("distance") for name in instance.matrices):
            return ""
        return self.distance_unit


NONE = Annotations()
