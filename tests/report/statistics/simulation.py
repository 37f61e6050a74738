"""Campaigns of solvers that are alike by construction.

`python -m tests.report.statistics.simulation` prints the error rates.
"""

import sys

import numpy as np
import pandas as pd

from harness.gate import checking
from harness.report.statistics import rankings

SIZES = (6, 9, 19, 29, 39)


def campaign(draw, solver, seeds, cases, *, ties, spread, failures):
    """Many runs reach the reference. The rest have a skewed gap that grows with the size, and some have no plan."""
    customers = np.repeat(np.array(SIZES)[np.arange(cases) * len(SIZES) // cases], seeds)
    count = len(customers)
    gaps = np.where(draw.random(count) < ties, 0.0, spread * customers / 39 * draw.gamma(0.7, size=count)).round(1)
    gaps = np.where(draw.random(count) < failures, np.nan, gaps)
    same = {"set": "s", "problem": "fstsp", "solver": solver, "reference_kind": "optimum", "flags": "", "message": ""}
    same |= {"time_limit_s": 1.0, "iteration_limit": np.nan, "data_hash": "d", "rules": "", "bound": np.nan}
    same |= {"reference_source": "a test", "runtime_s": 1.0, "variant": "", "cpu": "one", "host": "here"}
    same |= {"from_start": False, "reference_file": "", "amortised": False, "printed_tolerance": np.nan}
    same |= {"other_versions": "", "iterations": np.nan, "time_like": "", "forgone": ""}
    same |= {"shared_process": False, "accelerator": ""}
    own = {
        "instance": np.repeat([f"case-{index}" for index in range(cases)], seeds),
        "customers": customers,
        "seed": np.tile(np.arange(1, seeds + 1), cases),
        "status": np.where(np.isnan(gaps), "no_solution", "feasible"),
        "objective": 100 + gaps,
        "gap_pct": gaps,
        "at_reference": gaps == 0,
    }
    return pd.DataFrame(own | same)


def names_a_winner(seed):
    draw = np.random.default_rng(seed)
    kind = {"ties": draw.choice([0, 0.5, 0.8]), "spread": 4, "failures": draw.choice([0, 0.02, 0.1])}
    cases = draw.choice([10, 25, 125])
    rows = pd.concat([campaign(draw, name, draw.choice([1, 3, 10]), cases, **kind) for name in "ab"], ignore_index=True)
    [ranking] = rankings.rankings(rows)
    return bool(rankings.winner(ranking.pairs[0]))


def largest_fifth(rows):
    return rows.assign(objective=rows["objective"].where(rows["customers"] < 39, 1.049 * rows["objective"]))


def four_cases(rows):
    hit = rows["instance"].isin(rows.dropna(subset="objective")["instance"].unique()[10::20][:4])
    return rows.assign(objective=rows["objective"].mask(hit, 1.2 * rows["objective"]))


def no_proofs(rows):
    return rows.assign(status=rows["status"].replace("optimal", "feasible"), bound=np.nan)


def one_invalid(rows):
    return pd.concat([rows, rows.head(1).assign(seed=99, status="invalid")], ignore_index=True)


LOSSES = (largest_fifth, four_cases, no_proofs, one_invalid)


def raises_an_alarm(seed, loss=None):
    draw = np.random.default_rng(seed)
    kind = {"ties": draw.choice([0, 0.5, 0.8]), "spread": draw.choice([0.5, 2]), "failures": draw.choice([0, 0.05])}
    cases, seeds = 100 if loss is four_cases else 125, draw.choice([1, 3])
    before, now = (campaign(draw, "a", count, cases, **kind) for count in (seeds, seeds + draw.choice([0, 2])))
    if draw.random() < 0.3 or loss is no_proofs:  # an exact solver
        before, now = (
            rows.assign(
                status=rows["status"].mask(rows["at_reference"], "optimal"), bound=(100 - rows["gap_pct"]).fillna(90)
            )
            for rows in (before, now)
        )
    if loss:
        now = loss(now)
        now = now.assign(at_reference=now["objective"] == 100)
        now = now.assign(status=now["status"].mask((now["status"] == "optimal") & ~now["at_reference"], "feasible"))
    return bool(checking.check(now, before).regressions)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 2000
    print(f"a winner named: {sum(map(names_a_winner, range(count)))} of {count}")
    print(f"false alarms: {sum(map(raises_an_alarm, range(count)))} of {count}")
    for each in LOSSES:
        caught = sum(raises_an_alarm(seed, each) for seed in range(count // 10))
        print(f"{each.__name__} caught: {caught} of {count // 10}")
