"""Two run folders side by side: two versions of a solver, or two sets of rules."""

import math
from dataclasses import dataclass, replace
from operator import itemgetter

import pandas as pd

from harness.markup import grid
from harness.markup.grid import Column
from harness.markup.numbers import number
from harness.model import InputError
from harness.report.results import conditions, loading
from harness.report.results.columns import gap, log_ratio
from harness.report.results.loading import CASE, RUN, Results
from harness.report.statistics import rankings, verdicts
from harness.report.statistics.rankings import Paired
from harness.report.tables.cells import amount, fixed
from harness.report.tables.headings import problem_name
from harness.run_folder.manifest import Manifest
from harness.run_folder.resuming import rule_difference
from harness.sets.catalogue import family_of

_BY_SIZE = (
    Column("Problem", itemgetter("problem"), is_text=True),
    Column("Solver", itemgetter("solver"), is_text=True),
    Column("Instances", itemgetter("family"), is_text=True),
    Column("Customers", itemgetter("customers")),
    Column("Cases", itemgetter("cases")),
    Column("Failed A/B", itemgetter("failed")),
    Column("A", amount("objective_a")),
    Column("B", amount("objective_b")),
    Column("B better %", fixed("improvement_pct")),
    Column("Dcus A", fixed("dcus_a", 1)),
    Column("Dcus B", fixed("dcus_b", 1)),
)


@dataclass(frozen=True)
class Comparison:
    """`cases` has a row for each case and solver; in it `improvement_pct` is positive where B is better."""

    differences: list[str]
    answers: list[str]
    by_size: grid.Table
    cases: pd.DataFrame


def compare(a: Results, b: Results) -> Comparison:
    rows_a = a.compared[a.compared["status"] != "missing"]
    rows_b = b.compared[b.compared["status"] != "missing"]
    if len(a.manifest.solvers) == len(b.manifest.solvers) == 1 and a.manifest.solvers != b.manifest.solvers:
        both = f"{a.manifest.solvers[0]} → {b.manifest.solvers[0]}"
        rows_a = rows_a.assign(solver=both)
        rows_b = rows_b.assign(solver=both)
    keys = [*CASE, "solver"]
    cases = _means(rows_a).merge(_means(rows_b), on=keys, suffixes=("_a", "_b"))
    if cases.empty:
        raise InputError(f"the two runs share no case and solver: {'; '.join(_differences(a.manifest, b.manifest))}")
    cases = cases.rename(columns={"customers_a": "customers"}).drop(columns="customers_b")
    cases["improvement_pct"] = 0.0 - gap(cases["objective_b"], cases["objective_a"]).round(9)
    if rows_a[RUN].merge(rows_b[RUN]).empty:
        answers = ["There is no verdict: runs are compared seed by seed, and the two folders have none in common"]
    else:
        answers = _answers(rankings.finished_pairs(rows_b, rows_a, RUN), cases, {"A": rows_a, "B": rows_b})
    partial = [
        f"{name} is partial: {len(each.planned) - len(each.rows):,} of its runs are still to make"
        for name, each in (("A", a), ("B", b))
        if len(each.planned) > len(each.rows)
    ]
    return Comparison(_differences(a.manifest, b.manifest) + partial, answers, _by_size(cases), cases)


def _answers(runs: pd.DataFrame, cases: pd.DataFrame, sides: dict[str, pd.DataFrame]) -> list[str]:
    """The figure is the mean of the cases' improvements, as in the table. `sides` has each folder's rows.

    (A − B) / A is below 0 on average even where A and B are alike. So a difference is clear only if it is so for
    the logarithm of A / B too, which treats both the same, and the interval covers what either test accepts.
    """
    has_failed = runs["first_failed"] | runs["second_failed"]
    runs = runs.assign(log_ratio=log_ratio(runs["objective_second"], runs["objective"]).mask(has_failed))
    runs = runs.merge(cases[[*CASE, "solver", "improvement_pct"]], on=[*CASE, "solver"])
    groups = dict(iter(runs.groupby(["problem", "variant", "solver"], sort=False)))

    def tested(column: str) -> list[Paired]:
        pairs = [rankings.paired("B", "A", part.assign(advantage=part[column])) for part in groups.values()]
        return rankings.corrected(pairs)

    outside = {side: conditions.without_budget(rows) for side, rows in sides.items()}
    claimants = {side: conditions.claimants(rows) for side, rows in sides.items()}
    whose_time = conditions.whose_time(pd.concat([rows[["time_like"]] for rows in sides.values()]))
    answers = []
    for key, usual, even in zip(groups, tested("improvement_pct"), tested("log_ratio"), strict=True):
        problem, variant, solver = map(str, key)
        low = min(usual.low, _improvement(even.low))
        high = max(usual.high, _improvement(even.high))
        pair = replace(usual, low=low, high=high, p=max(usual.p, even.p), level=min(usual.level, even.level))
        pair = replace(pair, unbudgeted=tuple(side for side, labels in outside.items() if solver in labels))
        pair = replace(pair, claimed=tuple(side for side, labels in claimants.items() if solver in labels))
        pair = replace(pair, whose_time=whose_time)
        answers.append(
            f"{problem_name(problem, None, variant)}, {solver}: {verdicts.qualified(pair)}; "
            f"B improves on A by {number(pair.mean)}% ({verdicts.evidence(pair)})"
        )
    return answers


def _improvement(log_ratio: float) -> float:
    """100 × (A − B) / A, from 100 × the logarithm of A / B."""
    if abs(log_ratio) < 10_000:
        return -100 * math.expm1(-log_ratio / 100)
    return log_ratio


def _means(rows: pd.DataFrame) -> pd.DataFrame:
    """For each case and solver: the share of its runs that failed, and means over the rest."""
    keys = [*CASE, "solver"]
    shares = (
        rows.assign(failed=~rows.index.isin(loading.solved(rows).index))
        .groupby([*keys, "customers"], sort=False)["failed"]
        .mean()
    )
    means = loading.solved(rows).groupby(keys)[["objective", "dcus", "time_to_best_s"]].mean().astype(float)
    return shares.reset_index().join(means, on=keys)


def _by_size(cases: pd.DataFrame) -> grid.Table:
    families = [f"{name} {family_of(name, each)}".strip() for name, each in cases[["set", "instance"]].to_numpy()]
    problems = [problem_name(name, None, variant) for name, variant in cases[["problem", "variant"]].to_numpy()]
    keys = ["problem", "solver", "family", "customers"]
    rows = []
    for key, part in cases.assign(family=families, problem=problems).groupby(keys):
        means = part.dropna(subset="improvement_pct").mean(numeric_only=True).to_dict()
        failed = f"{(part['failed_a'] > 0).sum()}/{(part['failed_b'] > 0).sum()}"
        rows.append(means | dict(zip(keys, key, strict=True)) | {"cases": len(part), "failed": failed})
    return grid.declared("Means over the cases that both solved", _BY_SIZE, rows)


def _differences(a: Manifest, b: Manifest) -> list[str]:
    def facts(record: Manifest) -> dict[str, object]:
        return {
            "limit": record.limits.in_words(),
            "time factor": record.limits.time_factor,
            "stop at optimum": record.limits.stop_at_optimum,
            "memory limit": record.limits.memory_limit,
            "solvers": ", ".join(sorted(record.solvers)),
            "varied rules": ", ".join(sorted(record.varied)) or None,
            "seeds": record.seeds_in_words(),
            "sets": ", ".join(sorted({case.set for case in record.cases})),
            "CPU": record.cpu,
            "commit": record.git_commit,
            **record.versions,
        }

    first = facts(a)
    second = facts(b)
    found = [
        f"{name}: A has {first.get(name)}, B has {second.get(name)}"
        for name in first | second
        if first.get(name) != second.get(name)
    ]
    cases_a, cases_b = ({case.key: case for case in each.cases} for each in (a, b))
    shared = [(cases_a[key], cases_b[key]) for key in cases_a if key in cases_b]
    found += [
        f"code: {solver} has changed" for solver, code in a.code.items() if code.change_to(b.code.get(solver, code))
    ]
    for label, before in a.identities.items():
        after = b.identities.get(label, before)
        if after.unlabelled != before.unlabelled:
            found.append(f"{label}: A has {before.unlabelled}, B has {after.unlabelled}")
        if after.start != before.start:
            found.append(f"start: {label} was not given the same plans to begin from")
    found += dict.fromkeys(f"rules: B has {rule_difference(y.rules, x.rules)}" for x, y in shared if x.rules != y.rules)
    changed = [x.instance for x, y in shared if x.data_hash != y.data_hash]
    if changed:
        found.append(f"data: {len(changed)} cases have the same name and other numbers, such as {changed[0]}")
    if len(shared) < max(len(cases_a), len(cases_b)):
        found.append(f"cases: {len(cases_a) - len(shared)} only in A, {len(cases_b) - len(shared)} only in B")
    return found
