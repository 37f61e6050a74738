"""The ways in which `lkh` departs from the paper. Each can be switched off, to measure what it buys."""

from typing import NamedTuple


class Departures(NamedTuple):
    """Which departures a run makes. docs/lkh.md explains them, and says what takes the place of each."""

    kicks: bool = True
    shorthand: bool = True
    landing: bool = True
    skipping: bool = True
    annealing: bool = True
    k: bool = True
    moves: bool = True
    descent: bool = True  # no departure, but switched off it shows what LKH itself adds


ALL = Departures()


def without(names: str) -> Departures:
    """Read the option `without`: names joined by plus signs, such as `kicks+annealing`."""
    off = names.split("+") if names else []
    for name in off:
        if name not in Departures._fields:
            raise ValueError(f"without has {name!r}; it takes any of {', '.join(Departures._fields)}, joined by +")
    return Departures(**dict.fromkeys(off, False))
