"""What a report opens on, in the terminal and on the page: who wins, or with one solver, what a sweep shows."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from harness.markup.numbers import figure_text
from harness.report.contents import Report
from harness.report.statistics import verdicts
from harness.report.tables.headings import problem_name
from harness.run_folder.variants import values_in

_MOST_SWEEPS = 12
_VEHICLES = {"drones": "drone", "trucks": "truck", "depot_drones": "depot drone"}

Row = Mapping[Any, Any]  # of sensitivity.csv


class Answer(NamedTuple):
    heading: str
    headline: str
    details: list[str]


def of(report: Report) -> list[Answer]:
    record = report.results.manifest
    sweeps = list(_sweeps(report)) if len(record.solvers) == 1 else []
    if len(sweeps) > _MOST_SWEEPS:
        return [*sweeps[:_MOST_SWEEPS], Answer(f"{len(sweeps) - _MOST_SWEEPS:,} more", "see sensitivity.csv.", [])]
    return sweeps or [
        Answer(problem_name(each.problem, record.rules, each.variant), verdicts.headline(each), verdicts.details(each))
        for each in report.rankings
    ]


def _sweeps(report: Report) -> Iterator[Answer]:
    """One for each varied rule, while the others keep a value. Those of the vehicles come first."""
    record = report.results.manifest
    table = report.sensitivity
    for rule in sorted(record.varied, key=lambda rule: rule not in _VEHICLES):
        held = pd.Series([_others(variant, rule) for variant in table["variant"]], table.index, str, "held")
        for (set_name, problem, others), part in table.groupby(["set", "problem", held], sort=False):
            rows = sorted(part.to_dict("records"), key=lambda row: _size(_value(row, rule)))
            if len(rows) > 1:
                heading = f"{set_name}, {problem_name(problem, record.rules, others)}"
                steps = [_step(rule, before, after) for before, after in pairwise(rows)]
                yield Answer(heading, " ".join([_start(rule, rows[0]), *steps]), _limits(rows))


def _others(variant: str, rule: str) -> str:
    return " ".join(f"{name}={value}" for name, value in values_in(variant).items() if name != rule)


def _value(row: Row, rule: str) -> str:
    return values_in(row["variant"])[rule]


def _size(value: str) -> float:
    """Words, such as `unlimited`, keep their order after the numbers."""
    try:
        return float(value)
    except ValueError:
        return math.inf


def _start(rule: str, row: Row) -> str:
    case = f"With {rule}={_value(row, rule)}"
    if math.isnan(row["mean_objective"]):
        return f"{case}, {_not_found(row)}."
    text = f"{case} the mean objective is {figure_text(row['mean_objective'])}"
    if row["saving_over_truck_pct"] > 0:
        text += f", which saves {row['saving_over_truck_pct']:.1f}% over no drones"
    return f"{text}."


def _step(rule: str, before: Row, after: Row) -> str:
    old, new = before["mean_objective"], after["mean_objective"]
    if math.isnan(old) or math.isnan(new) or not old:
        return _start(rule, after)
    subject = f"{rule}={_value(after, rule)}"
    if rule in _VEHICLES and _size(_value(after, rule)) == _size(_value(before, rule)) + 1:
        subject = f"The {_ordinal(int(_value(after, rule)))} {_VEHICLES[rule]}"
    if figure_text(old) == figure_text(new):
        return f"{subject} gains nothing."
    change = f"{100 * abs(old - new) / old:.1f}%"
    if new < old:
        return f"{subject} gains {change}, to {figure_text(new)}."
    if rule in _VEHICLES:  # a vehicle may stay at home
        return f"{subject} shows no gain: the search ended {change} higher, at {figure_text(new)}."
    return f"{subject} loses {change}, to {figure_text(new)}."


def _not_found(row: Row) -> str:
    text = f"only {row['solved']:,} of {row['runs']:,} runs have a plan"
    if math.isnan(row["mean_objective_without_drones"]):
        return text
    return f"{text}, though plans without drones have a mean of {figure_text(row['mean_objective_without_drones'])}"


def _ordinal(number: int) -> str:
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"


def _limits(rows: list[dict[Any, Any]]) -> list[str]:
    first = rows[0]
    instances = "1 instance" if first["instances"] == 1 else f"{first['instances']:,} instances"
    return [f"Each step is against the one before, in the plans that {first['solver']} found for {instances}."]
