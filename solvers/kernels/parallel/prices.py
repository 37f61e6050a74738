"""Steers the price of the depot drones' time. `value` says what it is for."""

from typing import NamedTuple

FIRST_SPREAD = 0.03  # by how much of itself the price differs before and after the drones' deadline
LAST_SPREAD = 1.5  # the same at the end of a cooling
LATE = 0.4  # the share of the moves that should end with the drones past their deadline
RESPONSE = 0.2  # how fast a price follows


class Prices(NamedTuple):
    """For a unit of each drone's time."""

    below: float  # before the deadline
    above: float  # after it


class DronePrice:
    """A Lagrange multiplier, which rises while the drones are often late and falls while they are not.

    `unit` is about what a unit of time costs, or None under makespan.
    """

    def __init__(self, unit: float | None) -> None:
        self._unit = unit
        self._level = 0.25 if unit is None else 1.0

    @property
    def trucks_share(self) -> float:
        """Under makespan, the weight that is left for the truck's time."""
        return 1 / (1 + self._level)

    def at(self, cooled: float) -> Prices:
        """Under makespan both lie from 0 to 1: at 0 only the truck's time counts, and at 1 only the drones'."""
        spread = FIRST_SPREAD * (LAST_SPREAD / FIRST_SPREAD) ** cooled
        if self._unit is not None:
            price = self._level * self._unit
            return Prices(price * max(1 - spread, 0.0), price * (1 + spread))
        price = self._level / (1 + self._level)
        step = spread * min(price, 1 - price)
        return Prices(max(price - step, 0.0), min(price + step, 1.0))

    def follow(self, share_late: float) -> None:
        """Take in the share of some moves that ended with the drones past their deadline."""
        self._level = steered(self._level, share_late - LATE, 1.0)


def steered(price: float, too_often: float, unit: float) -> float:
    """Raise a price if what it should deter happens too often, and otherwise lower it."""
    return min(max(price * (1 + RESPONSE * too_often), 1e-3 * unit), 1e3 * unit)
