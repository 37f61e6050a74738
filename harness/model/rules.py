"""The rules of a problem. FSTSP, TSP-mD, TSP-D, VRP-D and PDSTSP are presets of them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any, Literal

from harness.model.errors import InputError, unknown

MAX_VALUE = 1e15
MAX_DRONES = 100

_CHOICES = {
    "objective": ("makespan", "cost"),
    "truck_metric": ("euclidean", "manhattan"),
    "hover": ("counted", "free", "free-at-depot"),
    "energy_model": ("linear", "murray-raj"),
    "driver": ("fixed", "free"),
}
_COUNTS = {
    "trucks": (1, 10**6),
    "drones": (0, MAX_DRONES),
    "depot_drones": (0, MAX_DRONES),
    "decimals": (0, 12),
    "drone_stops": (1, 10**6),
}
_OPTIONAL = (
    "trucks",
    "decimals",
    "endurance",
    "drone_payload",
    "truck_capacity",
    "route_limit",
    "battery",
    "drone_stops",
    "depot_drone_limit",
)
_SWITCHES = ("depot_launch_free", "endurance_includes_launch", "loops", "revisits", "depot_sorties")
_SPEEDS = ("truck_speed", "drone_speed")
_POSITIVE = (*_SPEEDS, "drone_time_factor", "power", "climb_speed", "descent_speed")
_TRUTH = dict.fromkeys(("true", "yes", "y", "t", "on", "1"), True) | dict.fromkeys(
    ("false", "no", "n", "f", "off", "0"), False
)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Every rule, with the defaults of plain FSTSP. docs/rules.md explains each one.

    `None` means unlimited, or for `decimals` unrounded.

    Examples
    --------
    >>> from harness import Rules
    >>> Rules(drones=2, endurance=20).endurance
    20.0
    """

    objective: Literal["makespan", "cost"] = "makespan"
    trucks: int | None = 1
    drones: int = 1
    truck_speed: float = 1.0
    drone_speed: float = 1.0
    truck_metric: Literal["euclidean", "manhattan"] = "euclidean"
    decimals: int | None = None
    truck_cost: float = 1.0
    drone_cost: float = 1.0
    launch_time: float = 0.0
    recovery_time: float = 0.0
    depot_launch_free: bool = False
    truck_service: float = 0.0
    drone_service: float = 0.0
    endurance: float | None = None
    endurance_includes_launch: bool = False
    hover: Literal["counted", "free", "free-at-depot"] = "counted"
    drone_payload: float | None = None
    truck_capacity: float | None = None
    route_limit: float | None = None
    loops: bool = False
    revisits: bool = False
    depot_sorties: bool = False
    battery: float | None = None
    energy_model: Literal["linear", "murray-raj"] = "linear"
    power: float = 1.0
    power_per_load: float = 0.0
    altitude: float = 50.0
    climb_speed: float = 15.6464
    descent_speed: float = 7.8232
    driver: Literal["fixed", "free"] = "fixed"
    drone_stops: int | None = 1
    drone_time_factor: float = 1.0
    depot_drones: int = 0
    depot_drone_limit: float | None = None

    def __post_init__(self) -> None:
        for name in RULE_NAMES:
            object.__setattr__(self, name, _parse(name, getattr(self, name)))

    def updated(self, changes: Mapping[str, object]) -> "Rules":
        """Make a copy of these rules with some changed.

        Parameters
        ----------
        changes
            New values by the rules' names. A value may be text, as it is typed after `--rule key=`.

        Returns
        -------
        Rules
            New ones. These stay as they are.

        Examples
        --------
        >>> from harness import Rules
        >>> Rules().updated({"trucks": "unlimited"}).trucks is None
        True
        """
        for name in changes:
            if name not in RULE_NAMES:
                raise unknown("rule", name, RULE_NAMES, ("rules", name))
        untyped: dict[str, Any] = dict(changes)
        return replace(self, **untyped)

    @property
    def has_drones(self) -> bool:
        """Whether anything flies, from a truck or from the depot."""
        return self.drones > 0 or self.depot_drones > 0

    def changes(self) -> dict[str, object]:
        """The rules that differ from plain FSTSP. A rule added later leaves this as it was."""
        values = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) != f.default}
        return {name: "unlimited" if value is None else value for name, value in values.items()}


RULE_NAMES = tuple(field.name for field in fields(Rules))


def truth(value: object) -> bool | None:
    """A yes or no in any usual spelling, or None if it is neither."""
    return _TRUTH.get(str(value).strip().lower())


def _parse(name: str, value: object) -> object:
    key = ("rules", name)
    text = str(value).strip().lower()
    if name in _CHOICES:
        if text not in _CHOICES[name]:
            raise unknown(name, str(value), _CHOICES[name], key)
        return text
    if name in _SWITCHES:
        if (switch := truth(value)) is None:
            raise InputError(f"rule {name} is {value!r}; it must be true or false", key)
        return switch
    if name in _OPTIONAL and text in ("none", "unlimited", "inf", "infinity"):
        return None
    per_hour = name in _SPEEDS and text.endswith("/h")
    number = _number(text.removesuffix("/h")) / 60 if per_hour else _number(value)
    if name in _COUNTS:
        low, high = _COUNTS[name]
        if low <= number <= high and number.is_integer():
            return int(number)
        wanted = f"a whole number from {low} to {high}"
    elif (1 / MAX_VALUE if name in _POSITIVE else 0) <= number <= MAX_VALUE:
        return number + 0.0
    elif MAX_VALUE < number < math.inf:
        wanted = "at most 10¹⁵"
    else:
        wanted = "a number above 0" if name in _POSITIVE else "a number, 0 or more"
    if name in _OPTIONAL:
        wanted += ", or none" if name == "decimals" else ", or unlimited"
    raise InputError(f"rule {name} is {value!r}; it must be {wanted}", key)


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan
