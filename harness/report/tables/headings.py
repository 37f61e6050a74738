"""What a table's title says of its problem, and of the runs in it."""

from collections.abc import Mapping

import pandas as pd

from harness.report.results import conditions

TABLE = ["set", "problem", "variant"]  # most tables come once for each
DASH = "A dash means that a plan was not found, and not that there is none"


def problem_name(problem: object, rules: Mapping[str, str] | None = None, variant: object = "") -> str:
    """With the rules that the user has changed: with three drones it is not plain `fstsp`."""
    changed = " ".join([*(f"{name}={value}" for name, value in (rules or {}).items()), str(variant)]).strip()
    return f"{problem} with {changed}" if changed else str(problem)


def on_conditions_of(runs: pd.DataFrame) -> str:
    """Further sentences for a title, if some of these are not ordinary runs."""
    sentences = [conditions.not_refereed(conditions.claimants(runs)), conditions.amortised(conditions.batched(runs))]
    sentences.append(conditions.whose_time(runs))
    budget = conditions.unknown_budget(conditions.without_budget(runs))
    if budget:
        sentences.insert(0, f"Some plans were made elsewhere: {budget}")
    return "".join(f". {each[0].upper()}{each[1:]}" for each in sentences if each)
