"""What a plan's page says in words: what the plan takes and saves, and the rules that it rests on."""

from typing import NamedTuple

from harness.drawing.panel import Panel
from harness.drawing.saving import Saving
from harness.markup.numbers import counted, figure_text
from harness.model import Instance, words
from harness.model.rules import RULES
from harness.model.windows import opens

_ALWAYS_STATED = ("truck_speed", "drone_speed", "drone_payload", "endurance")
_TIMES = ("endurance", "launch_time", "recovery_time", "truck_service", "drone_service", "route_limit")


class Fact(NamedTuple):
    name: str
    value: str
    remark: str = ""


def of_the_plan(panel: Panel, saving: Saving | None) -> list[Fact]:
    instance = panel.instance
    home = ""
    if instance.clock_times:
        home = f"All are home at {words.time_text(instance, opens(instance, 0) + panel.duration)}."
    unit = words.time_unit(instance)
    facts = [Fact("Finishing time", _duration(panel.duration, unit), home)]
    if instance.rules.objective == "cost":
        costs_its_distance = instance.rules.truck_cost == instance.rules.drone_cost == 1
        unit = words.distance_unit(instance) if costs_its_distance else ""
        facts.insert(0, Fact("Cost", _amount(panel.evaluation.objective, unit)))
    if saving:
        facts.append(Fact("Saving over no drones", saving.as_text(), saving.remark(unit)))
    vehicles = f"{counted(panel.plan.trucks_used, 'truck')} and {counted(panel.plan.drones_used, 'drone')} are used."
    return [*facts, Fact("Served by drone", f"{panel.plan.dcus} of {len(instance.customers)}", vehicles)]


def of_the_rules(instance: Instance) -> list[Fact]:
    """The speeds, the payload and the endurance, and each other rule that has been set and has an effect."""
    rules = instance.rules
    always = _ALWAYS_STATED if rules.has_drones else _ALWAYS_STATED[:1]
    others = [name for name in rules.changes() if not RULES[name].why_idle(instance)]
    return [Fact(name.replace("_", " "), _rule(instance, name)) for name in dict.fromkeys([*always, *others])]


def _rule(instance: Instance, name: str) -> str:
    value = getattr(instance.rules, name)
    if name.endswith("_speed") and name.replace("_speed", "_time") in instance.matrices:
        return "as in the matrix of times"
    if value is None:
        return RULES[name].declared.none_means
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    time_unit = words.time_unit(instance)
    if RULES[name].declared.may_be_per_hour and (time_unit, words.distance_unit(instance)) == ("minutes", "km"):
        return _amount(60 * value, "km/h")
    return _amount(value, time_unit if name in _TIMES else "")


def _duration(time: float, unit: str) -> str:
    """Minutes are given as people say them, as in 7 h 44 min."""
    if unit != "minutes":
        return _amount(time, unit)
    if round(60 * time) < 3600:
        minutes, seconds = divmod(round(60 * time), 60)
        return f"{minutes} min {seconds} s".removesuffix(" 0 s")
    hours, minutes = divmod(round(time), 60)
    return f"{hours} h {minutes} min"


def _amount(value: float | None, unit: str) -> str:
    return f"{figure_text(value)} {unit}".strip()
