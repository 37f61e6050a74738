"""Tables as papers print them: a row for each size or instance, and the solvers side by side.

Every figure is first worked out for each instance, over its seeds. A row of several instances, and the closing row,
has the means of those. It has none for a solver that lacks one of its instances, as that mean would not compare.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import pandas as pd

from harness.markup import grid
from harness.markup.grid import Cell, Column, Table
from harness.markup.numbers import NONE, number
from harness.model.errors import unknown
from harness.model.problems import FAMILIES
from harness.report.results import references, savings
from harness.report.results.loading import Results
from harness.report.tables import published_means
from harness.report.tables.cells import Contender, explained, in_bold_if_best
from harness.report.tables.headings import DASH, TABLE, on_conditions_of, problem_name
from harness.run_folder.outcome import SOLVED
from harness.sets.catalogue import FILES


class Figure(NamedTuple):
    """A column that each solver can have."""

    title: str
    meaning: str
    decimals: int | None  # None for those of the objective
    has_a_best: bool = False  # whether the lowest is set in bold


FIGURES = {
    "best": Figure("Best", "the best objective of the seeds", None, has_a_best=True),
    "mean": Figure("Mean", "the mean objective of the seeds", None, has_a_best=True),
    "sd": Figure("SD", "the standard deviation of the objective over the seeds", None),
    "gap": Figure("Gap %", "the mean gap", 2, has_a_best=True),
    "time": Figure("Time s", "the mean time to the best plan", 2),
    "dcus": Figure("Dcus", "the mean number of customers served by drone", 1),
    "saving": Figure("Saves %", "the mean saving over the best plan without drones", 1),
}
BY = ("size", "instance")

_MEASURE = "measure "  # begins the name of a column of the runs that holds one


def _figure(name: str) -> Figure:
    """Any other name is that of a measure."""
    return FIGURES.get(name) or Figure(name.replace("_", " ").capitalize(), f"the mean of the measure {name}", 2)


def for_a_paper(results: Results, shown: Sequence[str], by: str, solvers: Sequence[str]) -> list[Table]:
    """A table for each set, problem and variant. Its title is one sentence, and its note says all else."""
    for name in shown:
        if name not in (*FIGURES, *results.measures):
            raise unknown("column", name, dict.fromkeys([*FIGURES, *results.measures]))
    found = []
    for _, runs in _parts(results, solvers):
        measures = {_MEASURE + each: results.measure(runs, each) for each in shown if each not in FIGURES}
        runs = runs.assign(**{column: values.where(runs["is_solved"]) for column, values in measures.items()})
        table = _table(runs, shown, _labels(runs, by))
        sentences = ["; ".join(f"{_figure(each).title} is {_figure(each).meaning}" for each in shown)]
        if "gap" in shown:
            sentences.append(f"Gaps are against {references.in_words(runs)}")
        note = _titled(table, ". ".join(sentences), runs).title
        name = _name_in_print(runs, results.manifest.rules)
        means = "" if by == "instance" else "as means over the instances of each size, "
        title = f"Results for {name}, {means}{_budget_and_seeds(runs)}."
        found.append(replace(table, title=title, name=name, note=f"{note}."))
    return found


def _name_in_print(runs: pd.DataFrame, rules: Mapping[str, str]) -> str:
    """Such as `TSP-mD with drones=3 on the set poi`."""
    set_name, problem, variant = runs[TABLE].iloc[0]
    name = problem_name(FAMILIES[problem].title if problem in FAMILIES else problem, rules, variant)
    return name if set_name == FILES else f"{name} on the set {set_name}"


def at_a_glance(results: Results) -> list[Table]:
    """What the terminal and the page show first: by size, or if rules were varied, by variant."""
    if results.manifest.varied:
        return _by_variant(results) + published_means.shown(results)
    found = []
    for name, runs in _parts(results, results.manifest.solvers):
        shown = ["mean", "gap", "dcus", "saving"] if runs["saving"].notna().any() else ["mean", "gap", "dcus"]
        if runs["solver"].nunique() <= 2:
            shown.append("time")
        title = f"{name}: means by size. Gaps are against {references.in_words(runs)}"
        found.append(_titled(_table(runs, shown, _labels(runs, "size")), title, runs))
    return found + published_means.shown(results)


def _by_variant(results: Results) -> list[Table]:
    found = []
    for (set_name, problem), runs in _runs(results, results.manifest.solvers).groupby(["set", "problem"], sort=False):
        labels = runs["variant"].str.split(expand=True)
        names = {column: labels[column].iloc[0].partition("=")[0] for column in labels}
        labels = labels.rename(columns=names).map(lambda word: word.partition("=")[2])
        table = _table(runs, ["mean", "dcus", "saving"], labels, has_a_closing_row=False)
        name = f"{set_name}, {problem_name(problem, results.manifest.rules)}"
        title = f"{name}: means over all instances. Saves % is against the best plan without drones"
        if any(cell.text == NONE for row in table.rows for cell in row):
            title += f". {DASH}"
        found.append(_titled(table, title, runs))
    return found


def _runs(results: Results, solvers: Sequence[str]) -> pd.DataFrame:
    """These solvers' runs, in the order of the tables. A run that has failed has no figures."""
    rows = results.compared
    is_solved = rows["status"].isin(SOLVED)
    figures = {
        "objective": rows["objective"],
        "time": rows["time_to_best_s"],
        "dcus": rows["dcus"].astype(float),
        "saving": savings.of(results, rows)["saving"],
    }
    rows = rows.assign(is_solved=is_solved, **{name: column.where(is_solved) for name, column in figures.items()})
    rows = rows[rows["solver"].isin(solvers)]
    return rows.assign(place=rows["solver"].map({solver: place for place, solver in enumerate(solvers)}))


def _parts(results: Results, solvers: Sequence[str]) -> list[tuple[str, pd.DataFrame]]:
    """The runs for each table, with its name. A solver that has declined all its cases is left out."""
    found = []
    for (set_name, problem, variant), runs in _runs(results, solvers).groupby(TABLE, sort=False):
        takes_part = (runs["status"] != "unsupported").groupby(runs["solver"]).transform("any")
        name = f"{set_name}, {problem_name(problem, results.manifest.rules, variant)}"
        if takes_part.any():
            found.append((name, runs[takes_part]))
    return found


def _labels(runs: pd.DataFrame, by: str) -> pd.DataFrame:
    """For each run, the cells that begin its row."""
    if by == "instance":
        return pd.DataFrame({"Instance": runs["instance"]})
    labels = pd.DataFrame({"Family": runs["family"], "Customers": runs["customers"]})
    if runs["family"].nunique() == 1:
        labels = labels.drop(columns="Family")
    return labels.sort_values(list(labels.columns), kind="stable")


def _budget_and_seeds(runs: pd.DataFrame) -> str:
    seeds = runs.groupby(["solver", "instance"]).size()
    count = f"{seeds.min()}" if seeds.nunique() == 1 else f"{seeds.min()} to {seeds.max()}"
    words = "from 1 run" if count == "1" else f"from {count} runs"
    for column, unit in (("iteration_limit", "iterations"), ("time_limit_s", "s")):
        limits = runs[column].dropna()
        if len(limits) and not (column == "iteration_limit" and runs["time_like"].any()):  # that is the pacer's alone
            span = f"{limits.min():g}" if limits.nunique() == 1 else f"{limits.min():g} to {limits.max():g}"
            return f"{words} of {span} {unit} on each instance"
    return f"{words} on each instance"


def _titled(table: Table, title: str, runs: pd.DataFrame) -> Table:
    """Give a table its title, with all that it must be read with."""
    missing = int((runs["status"] == "missing").sum())
    if missing:
        title += f". It is partial, with {missing:,} runs still to make"
    return explained(replace(table, title=title + on_conditions_of(runs)))


def _table(runs: pd.DataFrame, shown: Sequence[str], labels: pd.DataFrame, *, has_a_closing_row: bool = True) -> Table:
    solvers = runs.sort_values("place")["solver"].unique().tolist()
    row_of = labels.groupby(list(labels.columns), sort=False).ngroup()
    cases = _by_case(runs.assign(row=row_of), solvers)
    decimals = _decimals(runs["objective"])
    names = [str(name) for name in labels.columns]
    columns = [Column(name, itemgetter(name), is_text=True) for name in names]
    for solver in solvers:
        for name in shown:
            columns.append(Column(_figure(name).title, partial(_cell, name, solver, solvers, decimals), solver))
    beginnings = labels.drop_duplicates().to_dict("records")
    means = _means(cases, cases.index.get_level_values("row"))
    rows = [beginning | figures for beginning, figures in zip(beginnings, means, strict=True)]
    if not has_a_closing_row or len(rows) == 1:
        return grid.declared("", columns, rows)
    [overall] = _means(cases, [0] * len(cases))
    return grid.declared("", columns, rows, dict.fromkeys(names, "") | {names[0]: "Mean"} | overall)


def _by_case(runs: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    """A row for each instance of each row of the table, and a column for each figure and solver."""
    measures = {name.removeprefix(_MEASURE): name for name in runs.columns if name.startswith(_MEASURE)}
    grouped = runs.groupby(["row", "instance", "solver"])
    figures = grouped.agg(
        best=("objective", "min"),
        mean=("objective", "mean"),
        sd=("objective", "std"),
        gap=("gap_pct", "mean"),
        time=("time", "mean"),
        dcus=("dcus", "mean"),
        saving=("saving", "mean"),
        Runs=("is_solved", "size"),  # no measure has a capital
        Solved=("is_solved", "mean"),
    )
    for name, column in measures.items():
        figures[name] = grouped[column].mean()
    wide = pd.DataFrame(figures.unstack("solver"))
    return wide.reindex(columns=pd.MultiIndex.from_product([figures.columns, solvers]))


def _means(cases: pd.DataFrame, groups: Any) -> list[dict[Any, float]]:
    """For each group, the means that are over all its instances."""
    grouped = cases.groupby(groups)
    return grouped.mean().where(grouped.count().eq(grouped.size(), axis=0)).to_dict("records")


def _cell(name: str, solver: str, solvers: list[str], decimals: int, row: Mapping[Any, float]) -> Cell:
    """`decimals` are those of the table's objectives."""
    figure = _figure(name)
    if figure.decimals is not None:
        decimals = figure.decimals

    def contender(label: str) -> Contender:
        return Contender(number(row[name, label], decimals), row["Runs", label], row["Solved", label] == 1)

    own = contender(solver)
    if not own.has_solved_all:
        return Cell(own.shown, is_partial=not math.isnan(row[name, solver]))
    if figure.has_a_best:
        return in_bold_if_best(own, [contender(label) for label in solvers])
    return Cell(own.shown)


def _decimals(objectives: pd.Series) -> int:
    """The same for all of a table: two, but more where its objectives are small and none where they are large."""
    smallest = objectives[objectives > 0].min()
    if pd.isna(smallest) or 10 <= smallest < 10_000:
        return 2
    if smallest >= 10_000:
        return 0
    return 3 - math.floor(math.log10(smallest))
