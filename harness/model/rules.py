"""The rules of a problem. FSTSP, TSP-mD, TSP-D, VRP-D and PDSTSP are presets of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, wraps
from typing import TYPE_CHECKING, Any, Literal

from harness.model import conditions, measure_rules
from harness.model.declarations import ABOVE_0, Feature, Rule, rule, share
from harness.model.errors import InputError, unknown
from harness.model.measure_rules import LIMIT, PRICE, SOURCE
from harness.model.traffic import spelt

MAX_DRONES = 100

_A_SPEED = {"least": ABOVE_0, "may_be_per_hour": True}
_OF_TRAVEL = {"sets_travel_times": True, "feature": False}  # a solver sees these only in the matrices
_COST = Feature("cost", lambda instance: instance.rules.objective == "cost")
_SEVERAL_DRONES = Feature("drones", lambda instance: instance.rules.drones > 1)
_DOCKING = Feature("docking", lambda instance: instance.rules.may_dock)
_TRUCK_SERVICE = Feature("truck_service", lambda instance: any(map(instance.service, instance.customers)))
_DRONE_SERVICE = Feature(
    "drone_service", lambda instance: any(instance.service(each, by_drone=True) for each in instance.customers)
)


def _margin(typed: object) -> float:
    if not 0 <= share(typed) < 1:
        wanted = "a share from 0 to under 100%, such as 15% or 0.15"
        raise InputError(f"rule margin is {typed!r}; it must be {wanted}", ("rules", "margin"))
    return share(typed) + 0.0


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Every rule, with the defaults of plain FSTSP. docs/rules.md explains each one.

    `None` means unlimited, or for `decimals` unrounded. Beside these fields, each measure of docs/measures.md has the
    rules `price_NAME` and `max_NAME`.

    Examples
    --------
    >>> from harness import Rules
    >>> Rules(drones=2, endurance=20).endurance
    20.0
    >>> Rules(objective="cost", price_duration="30/h").weights
    {'cost': 1.0, 'duration': 0.5}
    """

    objective: str = rule("makespan", feature=_COST)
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
        "counted", needs=[conditions.DRONES, conditions.SORTIES, conditions.HOVERING], feature=False
    )
    drone_payload: float | None = rule(None, needs=[conditions.DRONES, conditions.DEMAND], is_a_limit=True)
    truck_capacity: float | None = rule(None, needs=[conditions.DEMAND], is_a_limit=True)
    route_limit: float | None = rule(None, is_a_limit=True)
    loops: bool = rule(False, needs=[conditions.DRONES, conditions.SORTIES], only_allows=True)
    revisits: bool = rule(False, only_allows=True)
    depot_sorties: bool = rule(False, needs=[conditions.DRONES, conditions.SORTIES], only_allows=True)
    battery: float | None = rule(None, needs=[conditions.DRONES], is_a_limit=True)
    energy_model: Literal["linear", "murray-raj"] = rule("linear", needs=[conditions.ENERGY], feature=False)
    power: float = rule(1.0, least=ABOVE_0, needs=[conditions.ENERGY, conditions.LINEAR_MODEL], feature=False)
    power_per_load: float = rule(
        0.0, needs=[conditions.ENERGY, conditions.LINEAR_MODEL, conditions.DEMAND], feature=False
    )
    altitude: float = rule(50.0, needs=[conditions.ENERGY, conditions.MURRAY_RAJ], feature=False)
    climb_speed: float = rule(15.6464, least=ABOVE_0, needs=[conditions.ENERGY, conditions.MURRAY_RAJ], feature=False)
    descent_speed: float = rule(7.8232, least=ABOVE_0, needs=[conditions.ENERGY, conditions.MURRAY_RAJ], feature=False)
    driver: Literal["fixed", "free"] = rule("fixed", needs=[conditions.DRONES, conditions.SORTIES], only_allows=True)
    drone_stops: int | None = rule(1, least=1, most=10**6, needs=[conditions.DRONES], only_allows=True)
    drone_time_factor: float = rule(1.0, least=ABOVE_0, needs=[conditions.DRONES], **_OF_TRAVEL)
    depot_drones: int = rule(0, most=MAX_DRONES)
    depot_drone_limit: float | None = rule(None, needs=[conditions.TRIPS], is_a_limit=True, feature=False)
    truck_time_factor: float = rule(1.0, least=ABOVE_0, **_OF_TRAVEL)
    drone_range: float | None = rule(None, needs=[conditions.DRONES], is_a_limit=True)
    soft_windows: bool = rule(False, needs=[conditions.WINDOWS])
    traffic: str | None = rule(None, needs=[conditions.TRAFFIC], none_means="none", reads=spelt)
    margin: float = rule(0.0, needs=[conditions.TIMED_LIMITS], is_a_limit=True, reads=_margin)
    docking: Literal["own", "any"] = rule(
        "own", needs=[conditions.SORTIES, conditions.FLEET], feature=_DOCKING, only_allows=True
    )
    _on_measures: tuple[tuple[str, Any], ...] = field(default=())  # those that are set, in order

    def __post_init__(self) -> None:
        for name, each in RULES.items():
            value = getattr(self, name)
            if value is not each.default:
                object.__setattr__(self, name, each.parse(value))
        if self._on_measures:
            object.__setattr__(self, "_on_measures", measure_rules.parsed(self._on_measures))
        if self.driver == "free":
            self._check_the_free_driver()

    def _check_the_free_driver(self) -> None:
        """The referee finds a free driver's idling for one truck at a time, and only if idling changes no leg."""
        if self.docking == "any":
            fault = "docking=any does not go with driver=free"
            raise InputError(f"{fault}; add the rule driver=fixed", ("rules", "docking"))
        if self.traffic and (self.endurance is not None or self.battery is not None):
            fault = "traffic does not go with driver=free under an endurance or a battery"
            raise InputError(f"{fault}; add the rule driver=fixed", ("rules", "traffic"))

    if not TYPE_CHECKING:  # or mypy would take any misspelt rule

        def __getattr__(self, name):
            declared = measure_rules.declared(name)
            if declared is None:
                raise AttributeError(f"there is no rule {name!r}")
            return dict(self._on_measures).get(declared.name, declared.default)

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
            rule_named(name)
        untyped: dict[str, Any] = dict(changes)
        return replace(self, **untyped)

    @cached_property
    def weights(self) -> dict[str, float]:
        """What a unit of each measure adds to the objective: its price, and 1 for the one that is minimised."""
        found = {self.objective: 1.0}
        for name, price in self._starting_with(PRICE).items():
            if price:
                found[name] = found.get(name, 0.0) + price
        return found

    @cached_property
    def limits(self) -> dict[str, float]:
        """The most of each measure that has a limit."""
        return self._starting_with(LIMIT)

    @cached_property
    def own_measures(self) -> dict[str, str]:
        """The hash of each measure of the user's own, by its name. This is not public."""
        return {name.removesuffix(SOURCE): value for name, value in self._on_measures if name.endswith(SOURCE)}

    @property
    def has_drones(self) -> bool:
        """Whether anything flies, from a truck or from the depot. This is not public."""
        return self.drones > 0 or self.depot_drones > 0

    @property
    def may_dock(self) -> bool:
        """Whether a drone may land on another truck. This is not public."""
        return self.docking == "any" and self.drones > 0 and self.trucks != 1

    @property
    def is_measured(self) -> bool:
        """Whether a plan is judged by more than its makespan alone, or its cost alone. This is not public."""
        return bool(self.limits) or self.weights not in ({"makespan": 1.0}, {"cost": 1.0})

    @property
    def has_distances(self) -> bool:
        """Whether a distance can change a result. This is not public."""
        return self.use("cost", "truck_distance", "drone_distance", *self.own_measures) or self.drone_range is not None

    @property
    def objective_name(self) -> str:
        """What to call a plan's score. This is not public."""
        return self.objective if self.weights == {self.objective: 1.0} else "objective"

    def use(self, *measures: str) -> bool:
        """Whether any of these measures is minimised, priced or limited. This is not public."""
        return any(name in self.weights or name in self.limits for name in measures)

    def without_measures(self, objective: str) -> "Rules":
        """The same with this objective alone, and no price, limit or measure of one's own. This is not public."""
        return replace(self, objective=objective, _on_measures=())

    def changes(self) -> dict[str, object]:
        """The rules that differ from plain FSTSP. A new rule leaves this as it was. This is not public."""
        values = {name: getattr(self, name) for name, each in RULES.items() if getattr(self, name) != each.default}
        values.update(self._on_measures)
        return {name: "unlimited" if value is None else value for name, value in values.items()}

    def _starting_with(self, prefix: str) -> dict[str, float]:
        own = ((name, value) for name, value in self._on_measures if name.startswith(prefix) and "." not in name)
        return {name.removeprefix(prefix): value for name, value in own}


RULES = {
    each.name: Rule(each.name, each.type, each.default, each.metadata["declaration"])
    for each in fields(Rules)
    if each.metadata
}
ALLOWANCES = tuple(name for name, each in RULES.items() if each.declared.only_allows)


def rule_named(name: str) -> Rule:
    """A field of `Rules`, or a rule on a measure."""
    found = RULES.get(name) or measure_rules.declared(name)
    if found is None:
        raise unknown("rule", name, RULES, ("rules", name))
    return found


def _with_the_rules_on_measures(for_the_fields: Callable[..., None]) -> Callable[..., None]:
    """Measures are not known in advance, so their rules cannot be fields. Let the constructor take them too."""

    @wraps(for_the_fields)
    def __init__(self: Rules, *, _on_measures: tuple[tuple[str, Any], ...] = (), **rules: Any) -> None:
        further = [(name, rules.pop(name)) for name in sorted(rules.keys() - RULES) if measure_rules.declared(name)]
        for_the_fields(self, _on_measures=(*_on_measures, *further), **rules)

    return __init__


Rules.__init__ = _with_the_rules_on_measures(Rules.__init__)  # type: ignore[method-assign]
