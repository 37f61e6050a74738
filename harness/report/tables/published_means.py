"""Some papers give only a mean for each family of a set. Those are shown beside a run that holds the whole family."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pandas as pd

from harness.markup import grid
from harness.markup.numbers import figure_text, number
from harness.report.results.loading import Results
from harness.run_folder.outcome import SOLVED
from harness.run_folder.resuming import rule_difference
from harness.sets import catalogue, shipped
from harness.sets.catalogue import family_of


class _Family(NamedTuple):
    """The instances that one mean is over, and the rules that it holds under."""

    set: str
    family: str
    customers: int
    rules: str


def shown(results: Results) -> list[grid.Table]:
    """A table for each such family, with our solvers that have solved all of it, and the published methods."""
    found = []
    for family, runs in _whole_families(results):
        runs = runs[runs["rules"] == family.rules]
        if runs.empty:
            continue
        rows = []
        for solver, own in runs.groupby("solver", sort=False):
            if own["status"].isin(SOLVED).all() and own["instance"].nunique() == _size(family):
                means = own.groupby("instance")[["objective", "runtime_s"]].mean().mean()
                where = "this run, amortised" if own["amortised"].any() else "this run"
                rows.append((solver, where, figure_text(means["objective"]), number(means["runtime_s"])))
        rows += [(each["method"], each["source"], each["mean"], each["seconds"]) for each in _published()[family]]
        title = f"{family.set}, {_name(family)}: means over all {_size(family)} instances, beside the published ones"
        title += ". Those are not refereed, and their times are from other machines"
        found.append(grid.plain(title, ("Method", "From", "Mean", "Time s"), rows, 2))
    return found


def withheld(results: Results) -> list[str]:
    """Say so where a run holds a whole family, but only under other rules than its published means."""
    found = []
    for family, runs in _whole_families(results):
        if family.rules not in set(runs["rules"]):
            difference = rule_difference(family.rules, runs["rules"].dropna().iloc[0])
            found.append(
                f"The published means of {_name(family)} are not shown, as they have other rules: {difference}"
            )
    return found


def _whole_families(results: Results) -> Iterator[tuple[_Family, pd.DataFrame]]:
    sets = {case.set for case in results.manifest.cases}
    for family in _published():
        if family.set in sets:
            rows = results.rows
            is_own = (rows["set"] == family.set) & (rows["family"] == family.family)
            runs = rows[is_own & (rows["customers"] == family.customers)]
            if runs["instance"].nunique() == _size(family):
                yield family, runs


def _name(family: _Family) -> str:
    return f"{family.family} with {family.customers + 1} nodes"


@cache
def _size(family: _Family) -> int:
    sizes = Counter((family_of(each.set, each.name), each.customers) for each in catalogue.entries(family.set))
    return sizes[family.family, family.customers]


@cache
def _published() -> dict[_Family, list[dict[str, str]]]:
    found = defaultdict(list)
    for row in shipped.table("published_means.csv"):
        found[_Family(row["set"], row["family"], int(row["customers"]), row["rules"])].append(row)
    return dict(found)
