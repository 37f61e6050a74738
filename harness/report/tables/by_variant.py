"""sensitivity.csv for a reader: a row for each solver and variant."""

from collections.abc import Mapping
from functools import partial
from operator import itemgetter

import pandas as pd

from harness.markup import grid
from harness.markup.grid import Column, Table
from harness.report.tables.cells import amount, fixed
from harness.report.tables.headings import DASH, problem_name


def tables(sensitivity: pd.DataFrame, varied: list[str], rules: Mapping[str, str]) -> list[Table]:
    """A table for each set and problem."""
    columns = [
        Column("Solver", itemgetter("solver"), is_text=True),
        *(Column(rule, partial(_value_of, rule)) for rule in varied),
        Column("Solved", lambda row: f"{row['solved']}/{row['runs']}"),
        Column("Objective", amount("mean_objective")),
        Column("Gap %", fixed("mean_gap_pct")),
        Column("Dcus", fixed("mean_dcus", 1)),
        Column("Without drones", amount("mean_objective_without_drones")),
        Column("Saves %", fixed("saving_over_truck_pct", 1)),
    ]
    found = []
    for (set_name, problem), part in sensitivity.groupby(["set", "problem"], sort=False):
        title = f"{set_name}, {problem_name(problem, rules)}: means over all instances, where every run is solved"
        if (part["solved"] < part["runs"]).any():
            title += f". {DASH}: the plan without drones holds with them too"
        found.append(grid.declared(title, columns, part.to_dict("records")))
    return found


def _value_of(rule: str, row: Mapping[str, object]) -> object:
    value = row[rule]
    return f"{value:.6g}" if isinstance(value, float) else value
