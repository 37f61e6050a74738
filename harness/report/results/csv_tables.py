"""comparison.csv and summary.csv, and the writing of any table as CSV."""

import math
from itertools import permutations

import numpy as np
import pandas as pd

from harness.markup.escaping import as_cell
from harness.report.results import references, savings
from harness.report.results.columns import gap
from harness.report.results.loading import CASE, RUN, Results
from harness.run_folder.keys import CaseKey
from harness.run_folder.outcome import CLAIMED, SOLVED
from harness.sets.references import Published

OF_EACH_SOLVER = ("best", "mean", "sd", "dcus", "drones", "routes", "time_s", "runtime_s", "failed", "runs")
SIZE = ["set", "problem", "variant", "family", "customers"]


def as_csv(table: pd.DataFrame) -> str:
    """With twelve digits, and no cell that a spreadsheet would take for a formula."""
    safe = table.rename(columns=as_cell)
    for column in safe.select_dtypes(exclude=["number", "bool"]):
        texts = (cell for cell in safe[column].unique() if isinstance(cell, str))
        if changed := {text: as_cell(text) for text in texts if as_cell(text) != text}:
            safe[column] = safe[column].map(lambda cell, changed=changed: changed.get(cell, cell))
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def solved(rows: pd.DataFrame) -> pd.DataFrame:
    """The runs that gave a plan."""
    return rows[rows["status"].isin(SOLVED)]


def comparison(results: Results) -> pd.DataFrame:
    """A row for each case. Dcus, drones, routes and time to best are those of the solver's best run.

    An improvement sets best against best over the seeds that both solvers have finished, so as many on each side.
    """
    rows = results.compared
    solvers = results.manifest.solvers
    finished = rows[rows["status"] != "missing"]
    table = rows.drop_duplicates(CASE).set_index(CASE)[["customers", "reference", "reference_kind"]]
    columns: dict[str, pd.Series] = {}
    for solver in solvers:
        own = finished[finished["solver"] == solver]
        best = solved(own).sort_values(["objective", "seed"]).drop_duplicates(CASE).set_index(CASE)
        means = solved(own).groupby(CASE)[["objective", "runtime_s"]].mean()
        columns |= {
            f"{solver}_best": best["objective"],
            f"{solver}_mean": means["objective"],
            f"{solver}_dcus": best["dcus"],
            f"{solver}_drones": best["drones_used"],
            f"{solver}_routes": best["routes"],
            f"{solver}_time_s": best["time_to_best_s"],
            f"{solver}_runtime_s": means["runtime_s"].round(6),
            f"{solver}_failed": own.assign(failed=~own["status"].isin(SOLVED)).groupby(CASE)["failed"].sum(),
            f"{solver}_runs": own.groupby(CASE).size(),
        }
    columns = {name: column.reindex(table.index) for name, column in columns.items()}
    values = finished["objective"].where(finished["status"].isin(SOLVED), math.inf)
    by_seed = finished.assign(value=values).pivot(index=[*CASE, "seed"], columns="solver", values="value")
    claims = finished[finished["status"] == CLAIMED].groupby("solver")
    digits = {solver: own.groupby(CASE)["printed_tolerance"].max() for solver, own in claims}
    for this, other in permutations(solvers, 2):
        bests = by_seed.reindex(columns=[this, other]).dropna().groupby(CASE).min().replace(math.inf, math.nan)
        improvement = 0.0 - gap(bests[this], bests[other])
        if tolerances := [digits[solver] for solver in (this, other) if solver in digits]:
            allowance = pd.concat(tolerances, axis=1).sum(axis=1).reindex(bests.index)
            is_a_tie = (bests[other] - bests[this]).abs() <= allowance * (1 + 1e-9)
            improvement = improvement.mask(is_a_tie, 0.0)
        columns[improvement_column(this, other)] = improvement.reindex(table.index).round(6)
    printed = {
        case.key: {published_column(each): each.objective for each in case.published} for case in results.manifest.cases
    }
    published = pd.DataFrame([printed[key] for key in table.index], index=table.index)
    spreads = solved(rows).groupby([*CASE, "solver"])["objective"].std().unstack().reindex(table.index, columns=solvers)
    spreads = spreads.add_suffix("_sd")
    origins = rows.groupby(CASE)[["reference_source", "reference_bound", "reference_file"]].first().reindex(table.index)
    table = pd.concat([table, pd.DataFrame(columns), published, origins, spreads], axis=1).reset_index()
    return _at_the_end(table, "variant", "reference_file", *spreads)


def _at_the_end(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """So that the columns of earlier releases keep their places."""
    return table[[*table.columns.drop(list(columns)), *columns]]


def improvement_column(this: str, other: str) -> str:
    """100 × (other − this) / other, as in the paper: positive means that `this` is better."""
    return f"improvement_pct_{this}_over_{other}"


def published_column(value: Published) -> str:
    return f"published_{value.method}" + (f"_{value.time_limit_s:.0f}s" if value.time_limit_s else "")


def summary(results: Results) -> pd.DataFrame:
    """A row for each set, problem, variant, family, size and solver. Means are over the runs that gave a plan."""
    rows = results.compared
    status = rows["status"]
    ok = rows["status"].isin(SOLVED)
    drone_free = savings.of(results, rows)
    counts = pd.DataFrame(
        {
            "runs": 1,
            "solved": ok,
            "failed": ~ok & ~status.isin(["unsupported", "missing"]),
            "unsupported": status == "unsupported",
            "missing": status == "missing",
            "flagged": rows["flags"] != "",
            "proved_optimal": status == "optimal",
            "at_reference": rows["at_reference"],
        }
    )
    measures = ("objective", "gap_pct", "dcus", "drones_used", "routes", "time_to_best_s", "runtime_s")
    means = rows[list(measures)].astype(float).where(ok, axis=0).add_prefix("mean_")
    means["mean_primal_integral"] = rows["primal_integral"]
    means["saving_over_truck_pct"] = drone_free["saving"]
    keys = [rows[name] for name in (*SIZE, "solver")]
    table = counts.groupby(keys).sum().join(means.groupby(keys).mean().round(6) + 0.0).reset_index()
    sizes = dict(iter(rows.groupby(SIZE)))
    against = {size: references.in_short(part) for size, part in sizes.items()}
    alike = {size: _on_equal_terms(part) for size, part in sizes.items()}
    labels = list(table[SIZE].itertuples(index=False, name=None))
    certified = (
        rows["above_optimal_pct"][ok].groupby([key[ok] for key in keys]).agg(lambda gaps: gaps.mean(skipna=False))
    )
    rivals = drone_free["solver"].where(ok).groupby(keys).agg(lambda names: " ".join(sorted(set(names.dropna()))))
    table = (
        table.assign(gaps_against=[against[each] for each in labels], comparable=[alike[each] for each in labels])
        .join(certified.round(6).rename("mean_above_optimal_pct"), on=[*SIZE, "solver"])
        .join(rivals.rename("saving_against"), on=[*SIZE, "solver"])
    )
    metrics = rows[results.metrics].where(ok, axis=0).groupby(keys).mean().add_prefix("mean_")
    spread = rows["gap_pct"].groupby(keys).std().round(6).rename("sd_gap_pct")
    table = (
        _at_the_end(table, "family", "variant").join(spread, on=[*SIZE, "solver"]).join(metrics, on=[*SIZE, "solver"])
    )
    table = table.join(rows["amortised"].astype(bool).groupby(keys).any(), on=[*SIZE, "solver"])
    place = {name: number for number, name in enumerate(rows["variant"].unique())}
    table = table.assign(place=table["variant"].map(place)).sort_values(["set", "problem", "place"], kind="stable")
    return table.drop(columns="place").reset_index(drop=True)


def traces(results: Results) -> pd.DataFrame:
    """A row for each better plan of each run. `run` is that run's row in the results."""
    run = np.repeat(np.arange(len(results.runs)), [len(trace) for trace in results.traces])
    steps = np.concatenate([np.empty((0, 2)), *results.traces])
    keys = results.rows[RUN].iloc[run].reset_index(drop=True)
    return keys.assign(run=run, time_s=steps[:, 0], objective=steps[:, 1])


def _on_equal_terms(rows: pd.DataFrame) -> bool:
    """Whether the solvers' means are over the same instances, each with the same weight."""
    runs = rows.groupby(["solver", "instance"]).size().unstack()
    return bool((rows["status"] != "missing").all() and (runs.nunique(axis=1, dropna=False) == 1).all())


def beaten_records(results: Results) -> pd.DataFrame:
    """For each case on which some plan is below the best-known value, the best run, with that value as `record`."""
    records = {
        case.key: known
        for case in results.manifest.cases
        if (known := case.own_reference or case.reference) and known.kind == "best_known"
    }
    plans = solved(results.rows[results.rows["status"] != CLAIMED])
    best = plans.sort_values("objective", kind="stable").drop_duplicates(CASE)
    known_to = [records.get(CaseKey(*key)) for key in best[CASE].to_numpy()]
    values = np.array([each.value if each else math.nan for each in known_to], dtype=float)
    is_beaten = [
        bool(each and each.bounds.is_beaten_by(own)) for each, own in zip(known_to, best["objective"], strict=True)
    ]
    beaten: pd.DataFrame = best.assign(record=values)[np.array(is_beaten, dtype=bool)]
    return beaten.sort_index()
