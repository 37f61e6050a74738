"""The cooling schedule of every search that anneals."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Cooling:
    """A temperature that falls from `hot` to `cold`: geometrically, or if it `is_linear` in equal steps.

    Each search gives the two as shares of a figure of its own, such as the objective per customer.

    >>> Cooling(hot=4.0, cold=1.0).temperature(0.5)
    2.0
    >>> Cooling(hot=4.0, cold=1.0, is_linear=True).temperature(0.5)
    2.5
    """

    hot: float
    cold: float
    is_linear: bool = False

    def temperature(self, progress: float) -> float:
        """Give the temperature when this share of the cooling is over."""
        if self.is_linear:
            return self.hot + (self.cold - self.hot) * progress
        return float(self.hot * (self.cold / self.hot) ** progress)
