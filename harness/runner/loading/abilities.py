"""What a solver says of itself: the rules that it knows, and why it cannot take an instance."""

from typing import Any

from harness.model import FEATURES, InputError, Instance, Rules, features
from harness.model.features import why_idle
from harness.model.problems import FAMILIES, problem_of
from harness.model.rules import ALLOWANCES, RULES
from harness.protocol import Solver


def supported(solver: Solver) -> set[str]:
    """The features that a solver declares; none if it is silent."""
    return set(getattr(solver, "supports", ()))


def unavailable(solver: Solver) -> str | None:
    """Why a solver cannot run on this machine."""
    reason: str | None = _answer(solver, "unavailable")
    return reason


def check_available(solver: Solver, label: str) -> None:
    reason = unavailable(solver)
    if reason:
        raise InputError(f"solver {label} is not available: {reason}")


def refusal(solver: Solver, instance: Instance) -> str | None:
    """Why a solver does not take an instance; and if it is one that can say, which rules it would take."""
    reason = _reason_to_refuse(solver, instance)
    if not reason:
        return None
    changes = _answer(solver, "nearest_rules", instance)
    if not changes or _reason_to_refuse(solver, instance.with_rules(**changes)):
        return reason
    flags = " ".join(f"--rule {name}={value}" for name, value in changes.items())
    return f"{reason}; it would accept {flags}, which may change the optimum"


def narrowed(solver: Solver, instance: Instance) -> Instance:
    """The instance that a solver is given: without the rules that only allow more plans, and that it does not know.

    Its plans keep the true rules too. But its bounds would not hold, so a prover is left to decline.
    """
    unknown = {name for name in ALLOWANCES if getattr(instance.rules, name) != RULES[name].default} - supported(solver)
    if unknown and getattr(solver, "is_a_prover", False):
        unknown -= features(instance)
    if not unknown:
        return instance
    return instance.with_rules(**{name: RULES[name].default for name in unknown})


def forgone(instance: Instance, given: Instance) -> list[str]:
    """The rules that allow more plans on an instance than on what a solver was `given` of it."""
    if given is instance:
        return []
    lost = features(instance) - features(given)
    return [name for name in ALLOWANCES if name in lost and not why_idle(instance, name)]


def _reason_to_refuse(solver: Solver, instance: Instance) -> str | None:
    instance = narrowed(solver, instance)
    lacking = features(instance) - supported(solver)
    if lacking:
        return _lacks(lacking, instance.rules)
    nodes = len(instance.nodes)
    most = getattr(solver, "max_nodes", nodes)
    if nodes > most:
        return f"takes at most {most:,} nodes, not {nodes:,}"
    reason: str | None = _answer(solver, "decline", instance)
    return reason


def _lacks(lacking: frozenset[str], rules: Rules) -> str:
    """The feature `drones` means several, so its name alone would mislead."""
    reasons = []
    if "drones" in lacking:
        problem = problem_of(rules)
        whose = problem if FAMILIES[problem].drones == rules.drones else "each truck here"
        reasons.append(f"knows only one drone; {whose} has {rules.drones}")
    others = [name for name in FEATURES if name in lacking - {"drones"}]
    if "measures" in others:
        others[others.index("measures")] = f"measures ({', '.join(rules.weights | rules.limits)})"
    if others:
        reasons.insert(0, f"does not support {', '.join(others)}")
    return ", and ".join(reasons)


def _answer(solver: Solver, method: str, *arguments: object) -> Any:
    """Call a method that a solver may leave out."""
    if not hasattr(solver, method):
        return None
    return getattr(solver, method)(*arguments)
