"""summary.csv: a row for each set, problem, variant, family, size and solver."""

import pandas as pd

from harness.report.results import references, savings
from harness.report.results.columns import DECLARED
from harness.report.results.loading import Results
from harness.run_folder.outcome import SOLVED

SIZE = ["set", "problem", "variant", "family", "customers"]


def table(results: Results) -> pd.DataFrame:
    rows = results.compared
    keys = [rows[name] for name in (*SIZE, "solver")]
    parts = [_counts(rows).groupby(keys).sum(), _means(results, keys), _savings(results, keys)]
    found = pd.concat(parts, axis=1)
    found["amortised"] = rows["amortised"].astype(bool).groupby(keys).any()
    found = found.reset_index().merge(_of_each_size(rows), on=SIZE)
    typed_order = {name: place for place, name in enumerate(rows["variant"].unique())}
    found["place"] = found["variant"].map(typed_order)
    return found.sort_values(["set", "problem", "place"], kind="stable").drop(columns="place").reset_index(drop=True)


def _counts(rows: pd.DataFrame) -> pd.DataFrame:
    """For each run, what it counts as."""
    status = rows["status"]
    kinds = {
        "runs": 1,
        "solved": status.isin(SOLVED),
        "failed": ~status.isin([*SOLVED, "unsupported", "missing"]),
        "unsupported": status == "unsupported",
        "missing": status == "missing",
        "flagged": rows["flags"] != "",
        "proved_optimal": status == "optimal",
        "at_reference": rows["at_reference"],
    }
    return pd.DataFrame(kinds)


def _means(results: Results, keys: list[pd.Series]) -> pd.DataFrame:
    """Over the runs that gave a plan. But a run without one has a primal integral too."""
    rows = results.compared
    is_solved = rows["status"].isin(SOLVED)
    averaged = [column.name for column in DECLARED if column.has_a_mean]
    means = rows[averaged].astype(float).where(is_solved, axis=0).groupby(keys).mean().add_prefix("mean_")
    means["sd_gap_pct"] = rows["gap_pct"].groupby(keys).std()
    means["mean_primal_integral"] = rows["primal_integral"].groupby(keys).mean()
    lacks_a_bound = (is_solved & rows["above_optimal_pct"].isna()).groupby(keys).any()
    means["mean_above_optimal_pct"] = rows["above_optimal_pct"].groupby(keys).mean().mask(lacks_a_bound)
    metrics = rows[results.metrics].where(is_solved, axis=0).groupby(keys).mean().add_prefix("mean_")
    return (means.round(6) + 0.0).join(metrics)


def _savings(results: Results, keys: list[pd.Series]) -> pd.DataFrame:
    rows = results.compared
    found = savings.of(results, rows)
    against = found["solver"].where(rows["status"].isin(SOLVED))
    columns = {
        "saving_over_truck_pct": found["saving"].groupby(keys).mean().round(6) + 0.0,
        "saving_against": against.groupby(keys).agg(lambda labels: " ".join(sorted(set(labels.dropna())))),
    }
    return pd.DataFrame(columns)


def _of_each_size(rows: pd.DataFrame) -> pd.DataFrame:
    found = [(*size, references.in_short(runs), _are_comparable(runs)) for size, runs in rows.groupby(SIZE)]
    return pd.DataFrame(found, columns=[*SIZE, "gaps_against", "comparable"]).astype(rows[SIZE].dtypes)


def _are_comparable(rows: pd.DataFrame) -> bool:
    """Whether the solvers' means are over the same instances, each with the same weight."""
    runs = rows.groupby(["solver", "instance"]).size().unstack()
    return bool((rows["status"] != "missing").all() and (runs.nunique(axis=1, dropna=False) == 1).all())
