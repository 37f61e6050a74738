"""Tables as they are shown, before any particular markup: a title, grouped columns, and cells of text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from harness.report import tables
from harness.report.results import gap
from harness.report.statistics import Ranking

NONE = "–"


@dataclass(frozen=True)
class Cell:
    text: str
    best: bool = False


@dataclass(frozen=True)
class Table:
    """A column is (group, name); an empty group spans nothing. The first `text_columns` are left-aligned."""

    title: str
    columns: list[tuple[str, str]]
    rows: list[list[Cell]]
    text_columns: int = 1

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group with the number of columns that it spans."""
        spans: list[tuple[str, int]] = []
        for group, _ in self.columns:
            spans[-1:] = [(group, spans[-1][1] + 1)] if spans and spans[-1][0] == group else [*spans[-1:], (group, 1)]
        return spans


def number(value: Any, decimals: int = 2) -> str:
    return NONE if pd.isna(value) else f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def objective(value: Any) -> str:
    return NONE if pd.isna(value) else f"{value:.6g}" if value < 1e6 else f"{value:.0f}"


def plain(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]], text_columns: int = 1) -> Table:
    return Table(
        title,
        [("", name) for name in columns],
        [[Cell(str(each)) for each in row] for row in rows],
        text_columns,
    )


def by_size(summary: pd.DataFrame) -> list[Table]:
    found = []
    for (set_name, problem), part in summary.groupby(["set", "problem"], sort=False):
        saving = bool(part["saving_over_truck_pct"].notna().any())
        names = [
            "Customers",
            "Solver",
            "Solved",
            "Objective",
            "Gap %",
            "At ref.",
            "Dcus",
            "To best s",
            "Run s",
        ]
        lowest = part.groupby("customers")["mean_gap_pct"].transform("min")
        rows = [
            [
                *(Cell(str(row["customers"])), Cell(row["solver"]), Cell(f"{row['solved']}/{row['runs']}")),
                Cell(objective(row["mean_objective"])),
                Cell(number(row["mean_gap_pct"]), row["mean_gap_pct"] <= low + 1e-6),
                *(Cell(str(row["at_reference"])), Cell(number(row["mean_dcus"], 1))),
                *(Cell(number(row["mean_time_to_best_s"])), Cell(number(row["mean_runtime_s"]))),
                *[Cell(number(row["saving_over_truck_pct"], 1))] * saving,
            ]
            for row, low in zip(part.to_dict("records"), lowest, strict=True)
        ]
        found.append(
            Table(
                f"{set_name}, {problem}: means by size",
                [("", name) for name in names + ["Saves %"] * saving],
                rows,
                2,
            )
        )
    return found


def by_instance(comparison: pd.DataFrame, solvers: Sequence[str]) -> list[Table]:
    """The paper's layout: each solver's best, Dcus and time side by side, then the first solver's improvement."""
    found = []
    for (set_name, problem), part in comparison.groupby(["set", "problem"], sort=False):
        present = [solver for solver in solvers if part[f"{solver}_best"].notna().any()]
        extras = {"tspmd": [("#D", "drones")], "vrpd": [("V", "routes")]}.get(str(problem), [])
        published = [name for name in part if str(name).startswith("published_") and part[name].notna().any()]
        columns = [("", "Instance"), ("Reference", "Value"), ("Reference", "Kind")]
        for solver in present:
            columns += [(solver, name) for name in ("Best", "Gap %", "Dcus", *(title for title, _ in extras), "Time s")]
        columns += [(f"Improvement % of {present[0]} over", other) for other in present[1:]]
        columns += [("Published", str(name).removeprefix("published_").replace("_", " ")) for name in published]
        rows = [_instance_row(row, present, [key for _, key in extras], published) for row in part.to_dict("records")]
        found.append(Table(f"{set_name}, {problem}: best of each solver by instance", columns, rows))
    return found


def _instance_row(row: dict[Any, Any], solvers: list[str], extras: list[str], published: list[Any]) -> list[Cell]:
    kind = row["reference_kind"] if isinstance(row["reference_kind"], str) else NONE
    cells = [Cell(row["instance"]), Cell(objective(row["reference"])), Cell(kind.replace("_", " "))]
    lowest = min((value for solver in solvers if pd.notna(value := row[f"{solver}_best"])), default=0.0)
    for solver in solvers:
        best = row[f"{solver}_best"]
        cells += [
            Cell(objective(best), best <= lowest * (1 + 1e-9)),
            Cell(number(gap(best, row["reference"]))),
        ]
        cells += [Cell(number(row[f"{solver}_{key}"], 0)) for key in ("dcus", *extras)]
        cells.append(Cell(number(row[f"{solver}_time_s"])))
    cells += [Cell(number(row[tables.improvement_column(solvers[0], other)])) for other in solvers[1:]]
    return cells + [Cell(objective(row[name])) for name in published]


def pairs(ranking: Ranking) -> Table:
    names = (
        "Solver",
        "Against",
        "Verdict",
        "Ahead by",
        "95% from",
        "to",
        "Wins",
        "Ties",
        "Losses",
        "p (Holm)",
    )
    rows = [
        (
            each.first,
            each.second,
            each.verdict,
            *map(_finite, (each.mean, each.low, each.high)),
            each.wins,
            each.ties,
            each.losses,
            f"{each.p:.2g}",
        )
        for each in ranking.pairs
    ]
    return plain(f"{ranking.problem}: each pair, in points of gap over {ranking.cases} instances", names, rows, 3)


def _finite(value: float) -> str:
    return NONE if abs(value) == float("inf") else number(value)
