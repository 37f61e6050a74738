"""The report's tables as they are shown, before any particular markup."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from harness.markup.grid import Cell, Table, plain
from harness.markup.numbers import figure_text
from harness.model.problems import FAMILIES, Family
from harness.report.results import conditions, csv_tables, references
from harness.report.results.columns import gap
from harness.report.statistics import verdicts
from harness.report.statistics.rankings import Ranking

NONE = "–"
CERTIFIED = "At most % above optimal"

_TABLE = ["set", "problem", "variant"]


def number(value: Any, decimals: int = 2) -> str:
    """With fixed decimals, and never as minus zero."""
    return NONE if pd.isna(value) else f"{round(float(value), decimals) + 0.0:.{decimals}f}"


def objective(value: Any) -> str:
    return NONE if pd.isna(value) else figure_text(value)


def heading(problem: str, rules: Mapping[str, str] | None, variant: str = "") -> str:
    """A problem's name, with the rules that the user has changed: with three drones it is not plain `fstsp`."""
    changed = " ".join([*(f"{name}={value}" for name, value in (rules or {}).items()), variant]).strip()
    return f"{problem} with {changed}" if changed else problem


def by_size(summary: pd.DataFrame, runs: pd.DataFrame, rules: Mapping[str, str] | None = None) -> list[Table]:
    """The summary: a table for each set, problem and variant."""
    found = []
    runs_of = dict(iter(runs.groupby(_TABLE)))
    for (set_name, problem, variant), part in summary.groupby(_TABLE, sort=False):
        has_families = part["family"].nunique() > 1
        saves = bool(part["saving_over_truck_pct"].notna().any())
        is_certified = bool((part["mean_above_optimal_pct"] > part["mean_gap_pct"]).any())
        names = ["Family"] if has_families else []
        names += ["Customers", "Solver", "Solved", "Objective", "Gap %"]
        names += [CERTIFIED] if is_certified else []
        names += ["Against", "At ref.", "Dcus", "To best s", "Run s"]
        names += ["Saves %", "Over"] if saves else []
        rows = []
        for row, is_best in zip(part.to_dict("records"), _best_of_size(part), strict=True):
            cells = [Cell(row["family"] or NONE)] if has_families else []
            cells += _size_row(row, is_best, is_certified)
            if saves:
                cells += [Cell(number(row["saving_over_truck_pct"], 1)), Cell(row["saving_against"] or NONE)]
            rows.append(cells)
        against = references.in_words(runs_of[set_name, problem, variant])
        partial = f" (partial: {part['missing'].sum():,} runs still to make)" if part["missing"].any() else ""
        title = f"{set_name}, {heading(str(problem), rules, str(variant))}: means by size"
        title += f", over the solved runs{partial}"
        text_columns = names.index("Solver") + 1
        title += f". Gaps are against {against}{on_conditions_of(runs_of[set_name, problem, variant])}"
        found.append(Table(title, [("", name) for name in names], rows, text_columns))
    return found


def on_conditions_of(runs: pd.DataFrame) -> str:
    """Further sentences for a title, if some of these are not ordinary runs."""
    sentences = ""
    if budget := conditions.unknown_budget(conditions.without_budget(runs)):
        sentences += f". Some plans were made elsewhere: {budget}"
    for text in (conditions.not_refereed(conditions.claimants(runs)), conditions.amortised(conditions.batched(runs))):
        if text:
            sentences += f". {text[0].upper()}{text[1:]}"
    return sentences


def _best_of_size(summary: pd.DataFrame) -> pd.Series:
    """The lowest mean gap among solvers that solved every run, where there is another to be set against."""
    gaps = summary["mean_gap_pct"].where(summary["comparable"] & (summary["solved"] == summary["runs"]))
    lowest = gaps.groupby([summary["family"], summary["customers"]]).transform("min")
    return (gaps <= lowest + 1e-6) & summary.duplicated(["family", "customers"], keep=False)


def _size_row(row: dict[Any, Any], is_best: bool, is_certified: bool) -> list[Cell]:
    certified = [Cell(rounded_up(row["mean_above_optimal_pct"]))] if is_certified else []
    return [
        Cell(str(row["customers"])),
        Cell(row["solver"]),
        Cell(f"{row['solved']}/{row['runs']}"),
        Cell(objective(row["mean_objective"])),
        Cell(number(row["mean_gap_pct"]), is_best),
        *certified,
        Cell(row["gaps_against"] or NONE),
        Cell(NONE if row["gaps_against"] == "own best" else str(row["at_reference"])),
        Cell(number(row["mean_dcus"], 1)),
        Cell(number(row["mean_time_to_best_s"])),
        Cell(number(row["mean_runtime_s"])),
    ]


def by_instance(
    comparison: pd.DataFrame,
    solvers: Sequence[str],
    rules: Mapping[str, str] | None = None,
    runs: pd.DataFrame | None = None,
) -> list[Table]:
    """The paper's layout: each solver's best, Dcus and time side by side, then the first solver's improvement."""
    found = []
    for (set_name, problem, variant), part in comparison.groupby(_TABLE, sort=False):
        present = [solver for solver in solvers if part[f"{solver}_best"].notna().any()]
        extras = FAMILIES.get(str(problem), Family()).counts
        own = {f"{solver}_{figure}" for solver in solvers for figure in csv_tables.OF_EACH_SOLVER}
        printed = [name for name in part if str(name).startswith("published_") and name not in own]
        published = [name for name in printed if part[name].notna().any()]
        columns = [("", "Instance"), ("Reference", "Value"), ("Reference", "Kind")]
        bounded = bool((part["reference_bound"] < part["reference"]).any())
        if bounded:
            columns += [("Reference", "Lower bound"), ("Reference", CERTIFIED)]
        about: list[tuple[str, ...]] = [()] * len(columns)
        for solver in present:
            names = (_best_of(part[f"{solver}_runs"]), "Gap %", "Dcus", *(title for title, _ in extras), "Time s")
            columns += [(solver, name) for name in names]
            about += [(solver,)] * len(names)
        columns += [(f"Improvement % of {present[0]} over", other) for other in present[1:]]
        about += [(present[0], other) for other in present[1:]]
        about += [()] * len(published)
        columns += [("Published", str(name).removeprefix("published_").replace("_", " ")) for name in published]
        rows = [
            _instance_row(row, present, [key for _, key in extras], published, bounded)
            for row in part.to_dict("records")
        ]
        title = f"{set_name}, {heading(str(problem), rules, str(variant))}: best of each solver by instance"
        title += f". Gaps are against {references.in_words(part)}"
        if (part[[f"{solver}_runs" for solver in present]].nunique(axis=1, dropna=False) > 1).any():
            title += ". The solvers have unequal numbers of runs: improvements use only the seeds that both have"
        if runs is not None:
            title += on_conditions_of(runs[runs["solver"].isin(present)])
        found.append(Table(title, columns, rows, solvers=about))
    return found


def _best_of(runs: pd.Series) -> str:
    fewest = int(runs.min())
    most = int(runs.max())
    return "Best" if most == 1 else f"Best of {most}" if fewest == most else f"Best of {fewest} to {most}"


def _instance_row(
    row: dict[Any, Any], solvers: list[str], extras: list[str], published: list[Any], bounded: bool
) -> list[Cell]:
    kind = references.IN_A_CELL.get(row["reference_kind"], NONE)
    cells = [Cell(row["instance"]), Cell(objective(row["reference"])), Cell(kind)]
    if bounded:
        cells += [Cell(objective(bound := row["reference_bound"])), Cell(rounded_up(gap(row["reference"], bound)))]
    lowest = min((value for solver in solvers if pd.notna(value := row[f"{solver}_best"])), default=0.0)
    runs = [row[f"{solver}_runs"] for solver in solvers]
    is_fair = len(runs) > 1 and all(count == runs[0] for count in runs)
    for solver in solvers:
        best = row[f"{solver}_best"]
        cells += [Cell(objective(best), is_fair and best <= lowest * (1 + 1e-9))]
        cells += [Cell(number(gap(best, row["reference"])))]
        cells += [Cell(number(row[f"{solver}_{key}"], 0)) for key in ("dcus", *extras)]
        cells.append(Cell(number(row[f"{solver}_time_s"])))
    cells += [Cell(number(row[csv_tables.improvement_column(solvers[0], other)])) for other in solvers[1:]]
    return cells + [Cell(objective(row[name])) for name in published]


def pairs(ranking: Ranking, rules: Mapping[str, str] | None = None) -> Table:
    """Every pair of solvers, with its interval and tests."""
    names = ("Solver", "Other", "Verdict", "Ahead by", "95% from", "to", "Wins", "Ties", "Losses", "p (Holm)")
    rows = [
        (
            *(each.first, each.second, verdicts.qualified(each), *map(_finite, (each.mean, each.low, each.high))),
            *(each.wins, each.ties, each.losses, f"{each.p:.2g}"),
            *(f"{each.first_failed}/{each.second_failed}", f"{each.p_failed:.2g}"),
        )
        for each in ranking.pairs
    ]
    title = f"{heading(ranking.problem, rules, ranking.variant)}: each pair, on the runs that both finished"
    title += f", in points of gap against {ranking.against}"
    return plain(title, (*names, "Failed more", "p (Holm)"), rows, 3)


def rounded_up(value: float) -> str:
    """What is certified must stay true when it is rounded."""
    return NONE if pd.isna(value) else number(math.ceil(100 * value - 1e-6) / 100)


def _finite(value: float) -> str:
    return NONE if abs(value) == float("inf") else number(value)
