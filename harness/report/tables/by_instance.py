"""comparison.csv for a reader, in the paper's layout: each solver's best side by side, and the improvements."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import pandas as pd

from harness.markup import grid
from harness.markup.grid import Cell, Column, Table
from harness.markup.numbers import NONE, figure_text, number, rounded_up
from harness.model.problems import FAMILIES, Family
from harness.report.results import comparison, references
from harness.report.results.columns import gap
from harness.report.results.loading import Results
from harness.report.tables.cells import CERTIFIED, Contender, amount, explained, fixed, in_bold_if_best
from harness.report.tables.headings import TABLE, on_conditions_of, problem_name


def tables(results: Results, cases: pd.DataFrame, solvers: Sequence[str], *, with_sizes: bool = False) -> list[Table]:
    """A table for each set, problem and variant. `cases` are rows of comparison.csv."""
    record = results.manifest
    published = {comparison.published_column(each) for case in record.cases for each in case.published}
    runs = results.one_of_each_kind
    found = []
    for (set_name, problem, variant), part in cases.groupby(TABLE, sort=False):
        present = [solver for solver in solvers if part[f"{solver}_best"].notna().any()]
        columns = [Column("Instance", itemgetter("instance"), is_text=True)]
        if with_sizes:
            columns.append(Column("Customers", itemgetter("customers")))
        columns += _of_the_reference(part)
        for solver in present:
            columns += _of_a_solver(part, solver, present, FAMILIES.get(str(problem), Family(str(problem))))
        columns += _of_the_improvements(present)
        columns += _of_the_papers([str(name) for name in part if name in published and part[name].notna().any()])
        title = f"{set_name}, {problem_name(problem, record.rules, variant)}: best of each solver by instance"
        title += f". Gaps are against {references.in_words(part)}"
        if (part[[f"{solver}_runs" for solver in present]].nunique(axis=1, dropna=False) > 1).any():
            title += ". The solvers have unequal numbers of runs: improvements use only the seeds that both have"
        title += on_conditions_of(runs[runs["solver"].isin(present)])
        found.append(explained(grid.declared(title, columns, part.to_dict("records"))))
    return found


def _of_the_reference(cases: pd.DataFrame) -> Iterator[Column]:
    column = partial(Column, group="Reference")
    yield column("Value", amount("reference"))
    yield column("Kind", lambda row: references.IN_A_CELL.get(row["reference_kind"], NONE))
    if (cases["reference_bound"] < cases["reference"]).any():
        yield column("Lower bound", amount("reference_bound"))
        yield column(CERTIFIED, lambda row: rounded_up(gap(row["reference"], row["reference_bound"])))


def _of_a_solver(cases: pd.DataFrame, solver: str, present: list[str], problem: Family) -> Iterator[Column]:
    def best(row: Mapping[str, Any]) -> Cell:
        own = _contender(row, solver)
        if own.shown != NONE and not own.has_solved_all:
            return Cell(own.shown, is_partial=True)
        return in_bold_if_best(own, [_contender(row, each) for each in present])

    column = partial(Column, group=solver, solvers=(solver,))
    yield column(_best_of(cases[f"{solver}_runs"]), best)
    yield column("Gap %", lambda row: number(gap(row[f"{solver}_best"], row["reference"])))
    for title, figure in (("Dcus", "dcus"), *problem.counts):
        yield column(title, fixed(f"{solver}_{figure}", 0))
    yield column("Time s", fixed(f"{solver}_time_s"))


def _contender(row: Mapping[str, Any], solver: str) -> Contender:
    return Contender(figure_text(row[f"{solver}_best"]), row[f"{solver}_runs"], row[f"{solver}_failed"] == 0)


def _best_of(runs: pd.Series) -> str:
    fewest = int(runs.min())
    most = int(runs.max())
    if most == 1:
        return "Best"
    if fewest == most:
        return f"Best of {most}"
    return f"Best of {fewest} to {most}"


def _of_the_improvements(solvers: list[str]) -> Iterator[Column]:
    """Those of the first solver over each of the others."""
    for other in solvers[1:]:
        cell = fixed(comparison.improvement_column(solvers[0], other))
        yield Column(other, cell, f"Improvement % of {solvers[0]} over", solvers=(solvers[0], other))


def _of_the_papers(names: list[str]) -> Iterator[Column]:
    for name in names:
        yield Column(name.removeprefix("published_").replace("_", " "), amount(name), "Published")
