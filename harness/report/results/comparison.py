"""comparison.csv: a row for each case, with the solvers side by side."""

import math
from itertools import permutations

import pandas as pd

from harness.report.results.columns import gap
from harness.report.results.loading import CASE, Results, solved
from harness.run_folder.outcome import SOLVED
from harness.sets.references import Published

_OF_THE_CASE = ["customers", "reference", "reference_kind", "reference_source", "reference_file", "reference_bound"]


def table(results: Results) -> pd.DataFrame:
    rows = results.compared
    solvers = results.manifest.solvers
    finished = rows[rows["status"] != "missing"]
    cases = rows.groupby(CASE, sort=False)[_OF_THE_CASE].first()
    parts = [_of_a_solver(finished[finished["solver"] == solver]).add_prefix(f"{solver}_") for solver in solvers]
    parts += [_improvements(finished, solvers), _published(results, cases.index)]
    joined = pd.concat([cases, *(part.reindex(cases.index) for part in parts)], axis=1)
    return joined.copy().reset_index()  # without the copy, pandas warns of a table in many pieces


def improvement_column(this: str, other: str) -> str:
    """100 × (other − this) / other, as in the paper: positive means that `this` is better."""
    return f"improvement_pct_{this}_over_{other}"


def published_column(value: Published) -> str:
    if value.time_limit_s:
        return f"published_{value.method}_{value.time_limit_s:.0f}s"
    return f"published_{value.method}"


def _of_a_solver(runs: pd.DataFrame) -> pd.DataFrame:
    """One solver's columns, by case. Dcus, drones, routes and time to best are those of its best run."""
    with_plans = solved(runs).groupby(CASE)
    best = solved(runs).sort_values(["objective", "seed"]).drop_duplicates(CASE).set_index(CASE)
    failures = runs.assign(failed=~runs["status"].isin(SOLVED)).groupby(CASE)["failed"]
    columns = {
        "best": best["objective"],
        "mean": with_plans["objective"].mean(),
        "sd": with_plans["objective"].std(),
        "dcus": best["dcus"],
        "drones": best["drones_used"],
        "routes": best["routes"],
        "time_s": best["time_to_best_s"],
        "runtime_s": with_plans["runtime_s"].mean().round(6),
        "runs": failures.size(),
        "failed": failures.sum(),
    }
    return pd.DataFrame({name: column.reindex(columns["runs"].index) for name, column in columns.items()})


def _improvements(runs: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    """Best against best, over the seeds that both have finished. A difference within a claim's digits is a tie."""
    values = runs["objective"].where(runs["status"].isin(SOLVED), math.inf)
    by_seed = runs.assign(value=values).pivot(index=[*CASE, "seed"], columns="solver", values="value")
    digits = runs.groupby([*CASE, "solver"])["printed_tolerance"].max().unstack().reindex(columns=solvers)
    found = pd.DataFrame(index=digits.index)
    for this, other in permutations(solvers, 2):
        both = by_seed.reindex(columns=[this, other]).dropna()
        best = both.groupby(CASE).min().replace(math.inf, math.nan).reindex(found.index)
        allowance = digits[[this, other]].sum(axis=1) * (1 + 1e-9)
        is_a_tie = (best[other] - best[this]).abs() <= allowance
        improvement = 0.0 - gap(best[this], best[other])
        found = found.join(improvement.mask(is_a_tie, 0.0).round(6).rename(improvement_column(this, other)))
    return found


def _published(results: Results, cases: pd.Index) -> pd.DataFrame:
    values = {
        case.key: {published_column(each): each.objective for each in case.published} for case in results.manifest.cases
    }
    return pd.DataFrame([values[key] for key in cases], index=cases)
