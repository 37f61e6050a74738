"""What must be said of an instance: the rules that its format implies, and whatever is odd or without effect."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from harness.formats.reading import Reading
from harness.formats.text.files import well_formed
from harness.model import Instance, Rules
from harness.model.rules import RULE_NAMES

_ABOUT_DRONES = (
    *("drone_speed", "drone_cost", "drone_service", "drone_payload", "launch_time", "recovery_time"),
    *("depot_launch_free", "endurance", "endurance_includes_launch", "hover", "loops", "depot_sorties"),
    *("battery", "driver", "drone_stops", "drone_time_factor"),
)
_ABOUT_SORTIES = ("hover", "loops", "depot_sorties", "driver")  # and not about trips
_OF_ENERGY_MODELS = {"linear": ("power", "power_per_load"), "murray-raj": ("altitude", "climb_speed", "descent_speed")}


def noted(instance: Instance, notes: Iterable[str]) -> Instance:
    merged = tuple(dict.fromkeys(map(well_formed, (*instance.notes, *notes))))
    return instance if merged == instance.notes else replace(instance, notes=merged)


def implied(kind: str, rules: Rules, reading: Reading, stated: Iterable[str] = ()) -> tuple[str, ...]:
    """A note of the rules that come from the format, and from neither the file nor the user."""
    settled = {*stated, *reading.rules}
    words = [
        f"{name}={value:.6g}" if isinstance(value, float) else f"{name}={str(value).lower()}"
        for name, value in rules.changes().items()
        if name not in settled
    ]
    note = f"{kind} implies these rules, which --rule can change: {' '.join(words)}"
    return (note,) if words and not reading.of_a_set else ()


def about_the_depot(instance: Instance) -> Iterator[str]:
    depot = instance.nodes[0]
    windows = [node.window for node in instance.nodes[1:] if node.window]
    if depot.demand:
        called = f" ({depot.name})" if depot.name else ""
        yield f"{instance.name}: the depot{called} has a demand, which is not used; is it the right node?"
    if depot.service:
        advice = "to load the trucks first, open the depot's window that much later"
        yield f"{instance.name}: the depot's service time of {depot.service:g} is not used; {advice}"
    if instance.clock_times and windows and not (depot.window and depot.window[0]):
        yield f"{instance.name}: the depot has no earliest time, so the trucks leave at 00:00"


def without_effect(instance: Instance, rules: Iterable[str]) -> Iterator[str]:
    """A note for each of these rules that can change no result."""
    for name in rules:
        if cause := why_idle(instance, name):
            yield f"the rule {name} has no effect, as {cause}"


def idle_rules(instance: Instance) -> list[str]:
    """The rules whose values can change no result on this instance."""
    return [name for name in RULE_NAMES if why_idle(instance, name)]


def why_idle(instance: Instance, name: str) -> str | None:
    """Why a rule's value can change no result on this instance, or None if it can."""
    rules = instance.rules
    given = instance.matrices
    customers = [instance.nodes[each] for each in instance.customers]
    vehicle = name.partition("_")[0]
    by_cost = rules.objective == "cost"
    if name in _ABOUT_DRONES and not rules.has_drones:
        return "there are no drones"
    if name in _ABOUT_SORTIES and not rules.drones:
        return "the trucks carry no drones"
    if name == "depot_drone_limit" and not rules.depot_drones:
        return "there are no depot drones"
    for model, names in _OF_ENERGY_MODELS.items():
        if name in (*names, "energy_model") and rules.battery is None:
            return "there is no battery"
        if name in names and rules.energy_model != model:
            return f"energy_model is {rules.energy_model}"
    if name == "drone_speed" and rules.energy_model == "murray-raj":
        return None
    if name.endswith("_speed") and f"{vehicle}_time" in given:
        is_flown_too = vehicle == "truck" and rules.has_drones and not given.keys() & {"drone_time", "drone_distance"}
        sets_distances = (by_cost or is_flown_too) and instance.points is None and f"{vehicle}_distance" not in given
        advice = "; drone_time_factor scales that" if vehicle == "drone" else ""
        return None if sets_distances else f"the instance gives those travel times as a matrix{advice}"
    if name == "truck_metric" and not _metric_counts(instance):
        return "the instance gives the truck's travel as a matrix"
    if name == "decimals" and {"truck_time", "drone_time"} <= given.keys():
        return "the instance gives its travel times as matrices, which are never rounded"
    if name == "decimals" and rules.decimals and _has_whole_times(instance):
        return "the distances are whole numbers already; see --rounding"
    if name.endswith("_cost") and not by_cost:
        return "the objective is makespan"
    if rules.endurance is None and (name == "endurance_includes_launch" or (name == "hover" and rules.battery is None)):
        return "there is no endurance"
    if name == "depot_launch_free" and not rules.launch_time:
        return "a launch takes no time"
    if name in ("drone_payload", "truck_capacity", "power_per_load") and not any(node.demand for node in customers):
        return "no customer has a demand"
    if name.endswith("_service") and all(node.service is not None for node in customers):
        return "every customer has a service time of its own"
    return None


def _metric_counts(instance: Instance) -> bool:
    """Whether the truck's travel comes from the coordinates, or a reader has made it from them by that metric."""
    given = instance.matrices
    points = instance.points
    if points is None or ("truck_time" in given and instance.rules.objective != "cost"):
        return False
    if "truck_distance" not in given:
        return True
    sides = np.abs(points - points[0])
    lengths = sides.sum(axis=1) if instance.rules.truck_metric == "manhattan" else np.hypot(*sides.T)
    return bool(np.allclose(instance.truck_distance[0], lengths, rtol=0, atol=1))


def _has_whole_times(instance: Instance) -> bool:
    lengths = instance.matrices.get("truck_distance")
    unit_speeds = instance.rules.truck_speed == instance.rules.drone_speed == 1
    return lengths is not None and unit_speeds and np.array_equal(lengths, np.round(np.asarray(lengths)))
