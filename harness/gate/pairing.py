"""Sets each run beside the baseline's, once it is clear that the two can be compared."""

import pandas as pd

from harness.formats.text.private import without_home
from harness.markup.escaping import as_read_back
from harness.model import InputError
from harness.report.results.columns import log_ratio
from harness.report.results.conditions import has_no_budget
from harness.report.results.loading import CASE, RUN
from harness.run_folder.keys import DRONE_FREE
from harness.run_folder.limits import LIKE
from harness.run_folder.outcome import SOLVED
from harness.run_folder.resuming import rule_difference

_TINY = 1e-300
_LIMITS = {"time_limit_s": "--time-limit", "iteration_limit": "--iterations"}
_MOST_KINDS = 6  # of case, that a message names


def finished(rows: pd.DataFrame) -> pd.DataFrame:
    """The finished runs, under names that are the same whether they come from a folder or from a CSV file."""
    rows = rows[rows["status"] != "missing"]
    instances = rows["instance"].map(as_read_back)
    solvers = rows["solver"].map(as_read_back).map(without_home)
    rows = rows.assign(instance=instances, solver=solvers)
    twice = rows[rows.duplicated(RUN)]
    if len(twice):
        names = f"{twice['solver'].iloc[0]!r} on {twice['instance'].iloc[0]!r}"
        raise InputError(f"two runs are both {names}, but for spaces or unseen characters; rename one")
    return rows


def side_by_side(now: pd.DataFrame, before: pd.DataFrame) -> pd.DataFrame:
    """Every run of either. The baseline's columns end in `_before`.

    `change` is 100 × the logarithm of the objectives' ratio, where both have a plan. `bound_loss` is how far the
    bound has fallen, in per cent of the baseline's objective.
    """
    _refuse_unlike(now, before)
    kept = [*RUN, "status", "objective", "bound", "at_reference", "reference_kind"]
    runs = before[kept].merge(now, on=RUN, how="outer", suffixes=("_before", ""))
    runs = runs.assign(**_achieved(runs, "_before"), **_achieved(runs, ""))
    variants = runs["variant"].where(runs["variant"] == "", " with " + runs["variant"])
    runs["case"] = runs["instance"] + " (" + runs["problem"] + variants + ")"
    change = log_ratio(runs["objective"], runs["objective_before"])
    runs["change"] = change.where(runs["solved"] & runs["solved_before"])
    runs["optimal"] |= runs["optimal_before"] & (change <= 1e-6)
    scale = runs["objective_before"].fillna(runs["bound_before"]) + _TINY
    runs["bound_loss"] = (100 * (runs["bound_before"] - runs["bound"]) / scale).clip(lower=-100)
    return runs


def _achieved(runs: pd.DataFrame, side: str) -> dict[str, pd.Series]:
    """What the runs of one side have, as columns. No bound is one of 0."""
    status = runs[f"status{side}"]
    bound = runs[f"bound{side}"]
    is_proved_optimal = status == "optimal"
    is_at_its_reference = runs[f"at_reference{side}"].fillna(False).astype(bool)
    is_at_an_optimum = is_at_its_reference & (runs[f"reference_kind{side}"] == "optimum")
    return {
        f"solved{side}": status.isin(SOLVED),
        f"proved{side}": status.isin(["optimal", "infeasible"]),
        f"bounded{side}": (bound > 0) | is_proved_optimal,
        f"optimal{side}": is_at_an_optimum | is_proved_optimal,
        f"bound{side}": bound.mask(is_proved_optimal, runs[f"objective{side}"]).fillna(0.0),
    }


def _refuse_unlike(now: pd.DataFrame, before: pd.DataFrame) -> None:
    if before.empty:
        raise InputError("the baseline holds no finished run")
    if now.empty:
        return
    shared = _one_run_a_case(before).merge(_one_run_a_case(now), on=CASE, suffixes=("_before", ""))
    if shared.empty:
        kinds = f"no case of the baseline ({_kinds_of_case(before)}) is in the run ({_kinds_of_case(now)})"
        raise InputError(f"cannot compare different data: {kinds}")
    for row in shared.to_dict("records"):
        name = row["instance"]
        for column, flag in _LIMITS.items():
            was = row[f"{column}_before"]
            found = row[column]
            if was != found and row["has_limits_before"] and row["has_limits"]:
                difference = f"the baseline has {flag} {was}, the run {found}"
                raise InputError(f"cannot compare different limits: for {name} {difference}")
        if row["data_hash_before"] != row["data_hash"]:
            raise InputError(f"cannot compare different data: {name} is not the baseline's")
        if row["rules_before"] != row["rules"]:
            difference = rule_difference(row["rules_before"], row["rules"])
            raise InputError(f"cannot compare different rules: for {name} the baseline has {difference}")


def _one_run_a_case(rows: pd.DataFrame) -> pd.DataFrame:
    """Or one for each of its limits. The runs without drones have counts in units of their own, and are left out."""
    compared = rows[~rows["variant"].str.startswith(DRONE_FREE)]
    is_paced = (
        compared["time_like"] != ""
    )  # such a run's seconds are never the same twice, and any count is the pacer's
    seconds = compared["time_limit_s"].map(_limit_text).mask(is_paced, LIKE + compared["time_like"])
    iterations = compared["iteration_limit"].mask(is_paced, compared["iteration_limit"].max()).map(_limit_text)
    typed = compared.assign(has_limits=~has_no_budget(compared), time_limit_s=seconds, iteration_limit=iterations)
    return typed.drop_duplicates([*CASE, *_LIMITS])


def _kinds_of_case(rows: pd.DataFrame) -> str:
    kinds = (rows["set"] + " " + rows["problem"] + " " + rows["variant"]).str.strip().unique()
    if len(kinds) > _MOST_KINDS:
        return f"{', '.join(kinds[: _MOST_KINDS - 1])} and more"
    return ", ".join(kinds)


def _limit_text(limit: float) -> str:
    return f"{limit:.12g}" if pd.notna(limit) else "none"
