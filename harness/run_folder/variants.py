"""Variants: one instance under each combination of the rules that a study varies."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from harness.model import InputError, Instance, Rules, fingerprints
from harness.model.features import features, idle_rules
from harness.model.rules import RULES, rule_named
from harness.run_folder.keys import DRONE_FREE
from harness.run_folder.limits import Limits
from harness.run_folder.solver_records import Identity

MOST_VARIANTS = 1000
DRONE_FREE_ITERATIONS = {"pyvrp": 1000, "truck": 1000, "anneal": 50_000}  # in place of a count in another solver's unit
_BEYOND_PYVRP = ("measures", "soft_windows", "prizes", "traffic", "margin", "pickup")


class Variant(NamedTuple):
    """One combination of values."""

    name: str  # such as `drone_speed=2 drones=3`. It is empty if nothing is varied
    rules: dict[str, str]  # the values as they were typed


def combinations(varied: Mapping[str, Sequence[str]]) -> list[Variant]:
    """List every combination. A name does not depend on how a value was spelt, or on the order of the flags."""
    if "objective" in varied:
        raise InputError("objective cannot be varied, as two objectives do not compare; make two runs")
    values = {rule: {spelt(rule, typed): typed for typed in varied[rule]} for rule in varied}
    count = math.prod(map(len, values.values()))
    if count > MOST_VARIANTS:
        raise InputError(f"--vary gives {count:,} combinations of rules; the most is {MOST_VARIANTS:,}")
    found = []
    for combination in product(*values.values()):
        chosen = dict(zip(values, combination, strict=True))
        found.append(Variant(_name(chosen), {rule: values[rule][value] for rule, value in chosen.items()}))
    return found


def values_in(name: str) -> dict[str, str]:
    """Read the rules back from a variant's name."""
    return dict(word.split("=") for word in name.split() if "=" in word)


def relevant_hash(instance: Instance) -> str:
    """Hash all that can change a result. Two variants of one instance come out the same if this is equal."""
    simplest = _without_idle_rules(instance)
    rules = simplest.rules
    names = [name for name in simplest.matrices_in_use if "truck" in name or rules.has_drones or rules.own_measures]
    matrices = [getattr(instance, name) for name in names]
    covered = {name for name, each in RULES.items() if each.declared.sets_travel_times}  # the times stand for them
    if rules.energy_model == "murray-raj":  # its power depends on the speed
        covered.remove("drone_speed")
    others = rules.updated({name: getattr(Rules, name) for name in covered})
    digest = hashlib.sha256(fingerprints.rules_text(others).encode())
    for matrix in matrices:
        digest.update(np.ascontiguousarray(matrix, dtype="<f8").data)
    return digest.hexdigest()[:16]


def drone_free(instance: Instance, variant: Variant) -> tuple[str, Instance]:
    """Give a variant without drones, and its name, which keeps the varied rules that matter to a truck."""
    grounded = instance.with_rules(drones=0, depot_drones=0)
    simplest = _without_idle_rules(grounded)
    idle = {"drones", "depot_drones", *idle_rules(grounded), *idle_rules(simplest)}
    kept = {rule: value for rule, value in values_in(variant.name).items() if rule not in idle}
    return f"{DRONE_FREE} {_name(kept)}".strip(), simplest


def drone_free_solver(instance: Instance) -> str:
    """The strongest of our solvers for trucks alone. PyVRP knows only some rules, and not the makespan of several."""
    rules = instance.rules
    is_beyond_pyvrp = not features(instance).isdisjoint(_BEYOND_PYVRP)
    if is_beyond_pyvrp or (rules.objective == "makespan" and rules.trucks != 1):
        return "anneal"
    return "pyvrp"


def drone_free_limits(limits: Limits, solver: Identity, *, is_compared: bool) -> Limits:
    """The limits of a run without drones, in place of another solver's count or time. Ours for it have counts."""
    name = solver.built_in or ""
    if name not in DRONE_FREE_ITERATIONS or (is_compared and name == "anneal" and limits.iterations):
        return limits
    return replace(limits, iterations=DRONE_FREE_ITERATIONS[name], like="")


def _without_idle_rules(instance: Instance) -> Instance:
    """Put each rule that has no effect back to its default. That can take the effect from others, so repeat it."""
    while True:
        idle = idle_rules(instance) & instance.rules.changes().keys()
        if not idle:
            return instance
        instance = instance.with_rules(**{name: rule_named(name).default for name in idle})


def spelt(rule: str, typed: str) -> str:
    """A rule's value in the one way that names have it."""
    value = getattr(Rules().updated({rule: typed}), rule)
    if value is None:
        return rule_named(rule).declared.none_means
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower()


def _name(values: Mapping[str, str]) -> str:
    return " ".join(f"{rule}={value}" for rule, value in sorted(values.items()))
