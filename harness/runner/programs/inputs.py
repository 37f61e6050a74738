"""The forms in which a program can get its instance. docs/programs.md has their layouts."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np

from harness.formats.native import instance_json
from harness.formats.text.files import json_line
from harness.model import FEATURES, Instance, features
from harness.model.rules import RULES

_RETURNS = ("loops", "revisits", "depot_sorties")  # Agatz's file allows these, and has no way to forbid them
_OF_ONE_DRONE = ("truck_only", "drone_payload", "endurance", *_RETURNS)
_HOVERING = ("counted", "free", "free-at-depot")


class Input(NamedTuple):
    """One such form."""

    file_name: str
    text: Callable[[Instance], str]
    features: Collection[str]  # that it can state
    other_lack: Callable[[Instance, Collection[str]], str] = lambda instance, supports: ""

    def lack(self, instance: Instance, supports: Collection[str]) -> str:
        """What it cannot tell a program with these `supports` of an instance. It is empty if there is nothing."""
        asked = features(instance)
        lacking = [name for name in FEATURES if name in asked and name not in self.features]
        words = ["several drones" if name == "drones" else name for name in lacking]
        return ", ".join(words) or self.other_lack(instance, supports)


def _as_json(instance: Instance) -> str:
    """With its travel times, and every rule spelt out."""
    document = instance_json.to_document(instance)
    document |= {name: instance_json.matrix_rows(getattr(instance, name)) for name in instance.matrices_in_use}
    on_measures = [name for name in instance.rules.changes() if name not in RULES]
    rules = {name: getattr(instance.rules, name) for name in (*RULES, *on_measures)}
    del rules["drone_time_factor"], rules["truck_time_factor"]  # the matrices have them in already
    return json_line(document | {"rules": rules})


def _as_matrices(instance: Instance) -> str:
    rules = instance.rules
    switches = [rules.endurance_includes_launch, rules.depot_launch_free, *(getattr(rules, each) for each in _RETURNS)]
    endurance = -1 if rules.endurance is None else rules.endurance
    return _lines(
        [
            [len(instance.nodes)],
            *instance.truck_time.tolist(),
            *instance.drone_time.tolist(),
            [int(_may_fly_to(instance, node)) for node in range(len(instance.nodes))],
            [rules.drones, rules.launch_time, rules.recovery_time, endurance, _HOVERING.index(rules.hover)],
            map(int, switches),
        ]
    )


def _as_agatz(instance: Instance) -> str:
    """Some programs go by the lines' numbers, so the comments stand where the published files have theirs."""
    truck, drone = _time_factors(instance)
    depot, *others = ((float(node.x or 0), float(node.y or 0)) for node in instance.nodes)
    limits: list[tuple[str, object]] = [
        ("#NOVISIT", each) for each in instance.customers if not _may_fly_to(instance, each)
    ]
    if instance.rules.endurance is not None:
        limits.insert(0, ("#MAXFLY", instance.rules.endurance))
    return _lines(
        [
            *limits,
            ["/*Truck: time for a unit of distance*/"],
            [truck],
            ["/*Drone: time for a unit of distance*/"],
            [drone],
            ["/*Nodes*/"],
            [len(instance.nodes)],
            ["/*Depot*/"],
            [*depot, "depot"],
            ["/*Customers*/"],
            *([*point, f"loc{number}"] for number, point in enumerate(others, 1)),
        ]
    )


def _lack_of_agatz(instance: Instance, supports: Collection[str]) -> str:
    rules = instance.rules
    if not _has_straight_times(instance):
        advice = (
            "; it would accept --rule decimals=none" if _has_straight_times(instance.with_rules(decimals=None)) else ""
        )
        return f"travel times that are not the straight lines between the nodes{advice}"
    if rules.endurance is not None and rules.hover != "free":
        return "an endurance that counts hovering; it would accept --rule hover=free"
    forbidden = [name for name in _RETURNS if name in supports and not getattr(rules, name)]
    if forbidden:
        advice = "give --problem tspd, or if the program never uses them, leave them out of its supports"
        return f"that {', '.join(forbidden)} are forbidden; {advice}"
    return ""


def _has_straight_times(instance: Instance) -> bool:
    if instance.points is None:
        return False
    x, y = instance.points.T
    straight = np.hypot(x - x[:, None], y - y[:, None])
    both = zip((instance.truck_time, instance.drone_time), _time_factors(instance), strict=True)
    return all(np.allclose(times, straight * factor, rtol=1e-12, atol=0) for times, factor in both)


def _time_factors(instance: Instance) -> tuple[float, float]:
    rules = instance.rules
    return rules.truck_time_factor / rules.truck_speed, rules.drone_time_factor / rules.drone_speed


def _may_fly_to(instance: Instance, node: int) -> bool:
    return instance.rules.has_drones and instance.eligible(node)


def _lines(rows: Iterable[Iterable[object]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


INPUTS = {
    "json": Input("instance.json", _as_json, FEATURES),
    "matrices": Input("instance.txt", _as_matrices, (*_OF_ONE_DRONE, "drones", "launch_time", "recovery_time")),
    "agatz": Input("instance.txt", _as_agatz, _OF_ONE_DRONE, _lack_of_agatz),
}
