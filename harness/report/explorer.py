"""The part of report.html in which a reader finds a case and opens its plans."""

import shlex
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from harness.drawing import scenes
from harness.drawing.panel import Panel
from harness.markup.grid import Table
from harness.markup.numbers import counted
from harness.model import InputError, Instance
from harness.report.contents import Report
from harness.report.results import best_plans
from harness.report.results.best_plans import BestRun
from harness.report.results.loading import CASE, Results
from harness.report.tables import by_instance
from harness.report.tables.headings import problem_name
from harness.run_folder.keys import CaseKey
from harness.run_folder.manifest import Case
from harness.run_folder.outcome import SOLVED

MOST_CASES = 2000  # that the page lists
MOST_CUSTOMERS = 1000  # of a case whose plans it holds
MOST_IN_ALL = 500_000  # customers, over all the plans that it holds. That is about 15 MB
MOST_PICTURED = 12  # cases that also get a picture which needs no script

_MOST_NAMED = 5
_TOO_LARGE = f"it has more than {MOST_CUSTOMERS:,} customers"
_NO_ROOM = f"the page holds plans for {MOST_IN_ALL:,} customers in all, and took the smaller cases first"
_NOT_KEPT = "the run folder has no copy of its instance"


class Listing(NamedTuple):
    """A table, and the case in each of its rows."""

    table: Table
    cases: list[Case]


@dataclass
class Explorer:
    listings: list[Listing] = field(default_factory=list)
    scenes: dict[CaseKey, str] = field(default_factory=dict)
    pictured: dict[CaseKey, list[Panel]] = field(default_factory=dict)
    left_out: dict[str, list[Case]] = field(default_factory=dict)  # the cases whose plans are not in it, by cause
    unlisted: int = 0

    @property
    def cases(self) -> list[Case]:
        return [case for listing in self.listings for case in listing.cases]

    def omissions(self) -> list[str]:
        """Say which plans were left out, and how to draw them."""
        found = []
        for cause, cases in self.left_out.items():
            names = list(dict.fromkeys(case.instance for case in cases))
            more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
            which = ", ".join(names[:_MOST_NAMED]) + more
            found.append(f"The plans of {counted(len(cases), 'case')} are left out ({which}): {cause}.")
        if self.unlisted:
            found.append(f"Only the first {MOST_CASES:,} cases are here. comparison.csv has {self.unlisted:,} more.")
        if found:
            found.append("To draw any case: harness plot RUN_FOLDER --only NAME --out plans.html")
        return found


def build(report: Report) -> Explorer:
    listed = report.comparison.head(MOST_CASES)
    explorer = Explorer(list(_listings(report, listed)), unlisted=len(report.comparison) - len(listed))
    rows = report.results.compared.merge(listed[CASE])
    runs = best_plans.best_runs(rows, report.results.manifest.solvers)
    failures = _failed_seeds(rows)
    room = MOST_IN_ALL
    for case in sorted(explorer.cases, key=lambda case: case.customers):
        own = runs[case.key]
        size = case.customers * sum(run.status != "unsupported" for run in own)
        title = f"{case.instance}, {problem_name(case.problem, report.results.manifest.rules, case.variant)}"
        cause = ""
        if case.customers > MOST_CUSTOMERS:
            cause = _TOO_LARGE
        elif size > room:
            cause = _NO_ROOM
        instance = None if cause else report.results.folder.instance(case)
        if instance is None:
            explorer.left_out.setdefault(cause or _NOT_KEPT, []).append(case)
            remarks = [f"These plans are not in this page, as {cause or _NOT_KEPT}.", f"To draw them: {_command(case)}"]
            explorer.scenes[case.key] = scenes.scene(title, None, [], remarks)
            continue
        room -= size
        panels, remarks = _panels(instance, own, report.results)
        explorer.scenes[case.key] = scenes.scene(title, instance, panels, [*remarks, *failures[case.key]])
        if case.is_drawn and case.customers and panels and len(explorer.pictured) < MOST_PICTURED:
            explorer.pictured[case.key] = panels
    return explorer


def _listings(report: Report, listed: pd.DataFrame) -> Iterable[Listing]:
    record = report.results.manifest
    by_key = {case.key: case for case in record.cases}
    for _, part in listed.groupby(["set", "problem", "variant"], sort=False):
        [table] = by_instance.tables(report.results, part, record.solvers, with_sizes=True)
        cases = [by_key[CaseKey(*key)] for key in part[CASE].itertuples(index=False)]
        yield Listing(table, cases)


def _failed_seeds(rows: pd.DataFrame) -> dict[CaseKey, list[str]]:
    """For each case, a sentence on each reason for which a solver that has a plan has none with another seed."""
    is_solved = rows["status"].isin(SOLVED)
    has_a_plan = is_solved.groupby([rows[name] for name in (*CASE, "solver")]).transform("any")
    found = defaultdict(list)
    for row in rows[has_a_plan & ~is_solved].drop_duplicates([*CASE, "solver", "message"]).to_dict("records"):
        reason = best_plans.with_its_reason(row["status"], row["message"])
        key = CaseKey(*(row[name] for name in CASE))
        found[key].append(f"{row['solver']} has no plan with seed {row['seed']}: its status is {reason}.")
    return found


def _panels(instance: Instance, runs: list[BestRun], results: Results) -> tuple[list[Panel], list[str]]:
    """The plans that can be drawn, and a sentence on each of the others."""
    panels = []
    remarks = []
    for run in runs:
        try:
            panels.append(run.panel(instance, results))
        except InputError as error:
            remarks.append(f"{error}.")
    return panels, remarks


def _command(case: Case) -> str:
    words = ["harness", "plot", "RUN_FOLDER", "--only", case.instance, "--problem", case.problem]
    if case.variant:
        words += ["--variant", case.variant]
    return shlex.join([*words, "--out", "plans.html"])
