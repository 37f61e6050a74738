"""The gate under a time limit, where two runs of one solver differ by chance: tests paired over instances."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from scipy import special

from harness.gate.regressions import Regression, moved, percent
from harness.report.statistics import sign_flips
from harness.report.statistics.rankings import holm

ALPHA = 0.01
GROSS_PCT = 25.0  # a loss that counts in one case alone
LARGE_PCT = 10.0  # one that counts in a few
FEW = 3
FEWEST_IN_A_GROUP = 10
NAMED = 10

_INSTANCE = ["set", "problem", "instance"]
_COUNTS = {"solved": "new failure", "optimal": "lost optimum", "proved": "lost proof", "bounded": "lost bound"}


@dataclass(frozen=True)
class _Test:
    """`regressions` hold if `p` is low enough, after the correction for all the tests made."""

    p: float
    regressions: list[Regression]


def regressions(runs: pd.DataFrame, tolerance: float) -> list[Regression]:
    """`runs` has both sides of each run. Seeds are averaged first.

    The variants of one instance are not independent, so a test takes their mean, or else one variant alone.
    """
    counts = [name + side for name in _COUNTS for side in ("", "_before")]
    measures = ["customers", "change", "bound_loss", "objective", "objective_before", *counts]
    found = []
    tests: list[_Test] = []
    for solver, part in runs.astype(dict.fromkeys(measures, float)).groupby("solver"):
        cases = part.groupby([*_INSTANCE, "variant", "case"])[measures].mean().reset_index().assign(solver=solver)
        instances = cases.groupby(_INSTANCE)[measures].mean().reset_index().assign(solver=solver)
        instances["case"] = instances["instance"] + " (" + instances["problem"] + ")"
        found += _outliers(_with_plans(cases), tolerance)
        tests += _of_plans(_with_plans(instances), tolerance)
        tests += _of_variants(_with_plans(cases), tolerance)
        tests += [*_of_bounds(instances, tolerance), *_of_counts(instances)]
    for test, p in zip(tests, holm([test.p for test in tests]), strict=True):
        if p < ALPHA:
            found += test.regressions
    return list(dict.fromkeys(found))


def _with_plans(cases: pd.DataFrame) -> pd.DataFrame:
    """Those that have a plan on both sides, the greatest loss first."""
    return cases.dropna(subset="change").sort_values("change", ascending=False, kind="stable")


def _outliers(cases: pd.DataFrame, tolerance: float) -> list[Regression]:
    """Losses in too few cases for a test to see. Chance gives gains as large as its losses, so they show its size."""
    changes = cases["change"]
    gains = (-changes).clip(lower=0.0).nlargest(FEW)
    loss = percent(changes)
    gross = (loss > max(GROSS_PCT, tolerance)) & (changes > 3 * gains.max())
    large = (loss > max(LARGE_PCT, tolerance)) & (changes > 1.5 * gains.mean())
    are_several = len(cases[large].drop_duplicates(_INSTANCE)) >= FEW
    return _named(cases[gross | (large & are_several)])


def _of_plans(cases: pd.DataFrame, tolerance: float) -> Iterator[_Test]:
    """All cases, and then the groups in which a loss could hide. Drift weighs more in those: twice the tolerance."""
    if len(cases):
        yield _worse(cases, "all cases", tolerance, _p_above(cases["change"]))
    for name, group in _groups(cases):
        if FEWEST_IN_A_GROUP <= len(group) < len(cases):
            yield _worse(group, name, 2 * tolerance, sign_flips.mean_of(group["change"]).p_above)


def _of_variants(cases: pd.DataFrame, tolerance: float) -> Iterator[_Test]:
    """A loss in one variant could hide in the mean of all, as one in a group could."""
    for (problem, variant), group in cases.groupby(["problem", "variant"]):
        if variant and len(group) >= FEWEST_IN_A_GROUP:
            yield _worse(group, f"{problem} with {variant}", 2 * tolerance, sign_flips.mean_of(group["change"]).p_above)


def _groups(cases: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each set and problem, each size in it, and the largest fifth of all, since sizes may all differ."""
    for (set_name, problem), part in cases.groupby(["set", "problem"]):
        yield f"{set_name}, {problem}", part
        if part["customers"].nunique() == 1:
            continue
        for _, group in part.groupby("customers"):
            yield f"{set_name}, {problem}, {group['customers'].max():.0f} customers", group
    yield "the largest cases", cases[cases["customers"] > cases["customers"].quantile(0.8)]


def _worse(cases: pd.DataFrame, name: str, tolerance: float, p: float) -> _Test:
    mean = percent(cases["change"].mean())
    detail = f"by {mean:.2f}% on average over {len(cases)} cases ({_evidence(cases, p)})"
    regressions = [Regression(cases["solver"].iloc[0], name, "worse", detail)]
    return _Test(p, regressions + _named(cases[cases["change"] > 0].head(NAMED)) if mean > tolerance else [])


def _of_bounds(cases: pd.DataFrame, tolerance: float) -> Iterator[_Test]:
    if cases["bounded_before"].any():
        cases = cases[cases["bounded_before"] + cases["bounded"] > 0]
        mean = cases["bound_loss"].mean()
        p = _p_above(cases["bound_loss"])
        detail = f"by {mean:.2f}% of the objective on average over {len(cases)} cases ({_evidence(cases, p)})"
        finding = Regression(cases["solver"].iloc[0], "all cases", "weaker bound", detail)
        yield _Test(p, [finding] if mean > tolerance else [])


def _of_counts(cases: pd.DataFrame) -> Iterator[_Test]:
    """Sign tests of plans, optima, proofs and bounds lost against those gained. To lose every proof needs no test."""
    for name, kind in _COUNTS.items():
        now = cases[name]
        before = cases[f"{name}_before"]
        if before.any() and (name != "solved" or before.min() < 1):
            lost = cases[now < before]
            is_wiped_out = name in ("proved", "bounded") and len(lost) >= min(FEW, len(cases)) and not now.any()
            p = 0.0 if is_wiped_out else sign_flips.sign_test(len(lost), int((now > before).sum()))
            detail = f"one of {len(lost)} such cases, where {int((now > before).sum())} went the other way"
            yield _Test(p, [Regression(row["solver"], row["case"], kind, detail) for row in lost.to_dict("records")])


def _p_above(changes: pd.Series) -> float:
    """The lower of the sign-flip test and the t test, doubled, since few cases blind the first.

    Fewer still leave the tolerance alone to decide.
    """
    if len(changes) < FEW:
        return 0.0
    error = max(changes.std() / math.sqrt(len(changes)), 1e-300)
    by_t = float(special.stdtr(len(changes) - 1, -changes.mean() / error))  # the upper tail of Student's t
    return min(1.0, 2 * min(by_t, sign_flips.mean_of(changes).p_above))


def _evidence(cases: pd.DataFrame, p: float) -> str:
    if len(cases) >= FEW:
        return f"p = {p:.2g}"
    return "too few for a test"


def _named(cases: pd.DataFrame) -> list[Regression]:
    return [Regression(row["solver"], row["case"], "worse", moved(row)) for row in cases.to_dict("records")]
