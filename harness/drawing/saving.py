"""What the drones of one plan save, in words."""

from typing import NamedTuple

from harness.markup.numbers import figure_text
from harness.model.bounds import EXACT


class Saving(NamedTuple):
    """Without a `solver`, no drone flies. `without_drones` is None if no such plan was found."""

    objective: float
    without_drones: float | None
    solver: str = ""

    def as_text(self) -> str:
        if self.without_drones is None:
            return "not known"
        if self.objective >= self.without_drones * (1 - EXACT):
            return "0%"
        return f"{100 * (self.without_drones - self.objective) / self.without_drones:.1f}%"

    def remark(self, unit: str = "") -> str:
        """The plan without drones is the best that was found. A better one would leave less to save."""
        if not self.solver:
            return "No drone flies in this plan."
        if self.without_drones is None:
            return f"{self.solver} found no plan without drones."
        amount = f"{figure_text(self.without_drones)} {unit}".strip()
        return f"The best plan without drones that {self.solver} found has {amount}."
