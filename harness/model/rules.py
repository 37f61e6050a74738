"""The rules of a problem. FSTSP, TSP-mD, TSP-D, VRP-D and PDSTSP are presets of them."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

from harness.model import conditions
from harness.model.declarations import ABOVE_0, Feature, Rule, rule
from harness.model.errors import unknown

MAX_DRONES = 100

_A_SPEED = {"least": ABOVE_0, "may_be_per_hour": True}
_OF_TRAVEL = {"sets_travel_times": True, "feature": False}  # a solver sees these only in the matrices
_COST = Feature("cost", lambda instance: instance.rules.objective == "cost")
_SEVERAL_DRONES = Feature("drones", lambda instance: instance.rules.drones > 1)
_TRUCK_SERVICE = Feature("truck_service", lambda instance: any(map(instance.service, instance.customers)))
_DRONE_SERVICE = Feature(
    "drone_service", lambda instance: any(instance.service(each, by_drone=True) for each in instance.customers)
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

    objective: Literal["makespan", "cost"] = rule("makespan", feature=_COST)
    trucks: int | None = rule(1, least=1, most=10**6)
    drones: int = rule(1, most=MAX_DRONES, feature=_SEVERAL_DRONES)
    truck_speed: float = rule(1.0, needs=[conditions.TRUCK_SPEED], **_A_SPEED, **_OF_TRAVEL)
    drone_speed: float = rule(1.0, needs=[conditions.DRONES, conditions.DRONE_SPEED], **_A_SPEED, **_OF_TRAVEL)
    truck_metric: Literal["euclidean", "manhattan"] = rule("euclidean", needs=[conditions.METRIC], **_OF_TRAVEL)
    decimals: int | None = rule(
        None, most=12, none_means="none", needs=[conditions.DERIVED_TIMES, conditions.DECIMALS], **_OF_TRAVEL
    )
    truck_cost: float = rule(1.0, needs=[conditions.COST], feature=False)
    drone_cost: float = rule(1.0, needs=[conditions.DRONES, conditions.COST], feature=False)
    launch_time: float = rule(0.0, needs=[conditions.DRONES])
    recovery_time: float = rule(0.0, needs=[conditions.DRONES])
    depot_launch_free: bool = rule(False, needs=[conditions.DRONES, conditions.LAUNCH_TIME], feature=False)
    truck_service: float = rule(0.0, needs=[conditions.USUAL_SERVICE], feature=_TRUCK_SERVICE)
    drone_service: float = rule(0.0, needs=[conditions.DRONES, conditions.USUAL_SERVICE], feature=_DRONE_SERVICE)
    endurance: float | None = rule(None, needs=[conditions.DRONES], is_a_limit=True)
    endurance_includes_launch: bool = rule(False, needs=[conditions.DRONES, conditions.ENDURANCE], feature=False)
    hover: Literal["counted", "free", "free-at-depot"] = rule(
        "counted", needs=[conditions.DRONES, conditions.SORTIES, conditions.LIMITED_FLIGHT], feature=False
    )
    drone_payload: float | None = rule(None, needs=[conditions.DRONES, conditions.DEMAND], is_a_limit=True)
    truck_capacity: float | None = rule(None, needs=[conditions.DEMAND], is_a_limit=True)
    route_limit: float | None = rule(None, is_a_limit=True)
    loops: bool = rule(False, needs=[conditions.DRONES, conditions.SORTIES])
    revisits: bool = rule(False)
    depot_sorties: bool = rule(False, needs=[conditions.DRONES, conditions.SORTIES])
    battery: float | None = rule(None, needs=[conditions.DRONES], is_a_limit=True)
    energy_model: Literal["linear", "murray-raj"] = rule("linear", needs=[conditions.BATTERY], feature=False)
    power: float = rule(1.0, least=ABOVE_0, needs=[conditions.BATTERY, conditions.LINEAR_MODEL], feature=False)
    power_per_load: float = rule(
        0.0, needs=[conditions.BATTERY, conditions.LINEAR_MODEL, conditions.DEMAND], feature=False
    )
    altitude: float = rule(50.0, needs=[conditions.BATTERY, conditions.MURRAY_RAJ], feature=False)
    climb_speed: float = rule(15.6464, least=ABOVE_0, needs=[conditions.BATTERY, conditions.MURRAY_RAJ], feature=False)
    descent_speed: float = rule(7.8232, least=ABOVE_0, needs=[conditions.BATTERY, conditions.MURRAY_RAJ], feature=False)
    driver: Literal["fixed", "free"] = rule("fixed", needs=[conditions.DRONES, conditions.SORTIES])
    drone_stops: int | None = rule(1, least=1, most=10**6, needs=[conditions.DRONES])
    drone_time_factor: float = rule(1.0, least=ABOVE_0, needs=[conditions.DRONES], **_OF_TRAVEL)
    depot_drones: int = rule(0, most=MAX_DRONES)
    depot_drone_limit: float | None = rule(None, needs=[conditions.TRIPS], is_a_limit=True, feature=False)

    def __post_init__(self) -> None:
        for name, each in RULES.items():
            value = getattr(self, name)
            if value is not each.default:
                object.__setattr__(self, name, each.parse(value))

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
            if name not in RULES:
                raise unknown("rule", name, RULES, ("rules", name))
        untyped: dict[str, Any] = dict(changes)
        return replace(self, **untyped)

    @property
    def has_drones(self) -> bool:
        """Whether anything flies, from a truck or from the depot. This is not public."""
        return self.drones > 0 or self.depot_drones > 0

    def changes(self) -> dict[str, object]:
        """The rules that differ from plain FSTSP. A new rule leaves this as it was. This is not public."""
        values = {name: getattr(self, name) for name, each in RULES.items() if getattr(self, name) != each.default}
        return {name: "unlimited" if value is None else value for name, value in values.items()}


RULES = {each.name: Rule(each.name, each.type, each.default, each.metadata["declaration"]) for each in fields(Rules)}
