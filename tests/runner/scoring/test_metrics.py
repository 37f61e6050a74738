"""Figures that a solver counts itself."""

import json

import pandas as pd
import pytest

import harness
from harness.run_folder.limits import Limits
from harness.runner.isolation.transcript import Observations
from harness.runner.scoring.scorer import Entry, judge

COUNTS = """
import numpy as np
from harness.model import Plan, Route

def solve(instance, run):
    run.count(restarts=0, seed=np.int64(run.seed))
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
    run.count(restarts=3)
"""


def judged(*messages):
    lines = [(0.1, json.dumps(each).encode()) for each in messages]
    return judge([Entry(harness.load("gen-3-1"), Limits(1.0), Observations())], lines)[0]


@pytest.mark.slow
def test_each_becomes_a_column_with_its_mean_in_the_summary(tmp_path, cli):
    solver = tmp_path / "counts.py"
    solver.write_text(COUNTS)
    folder = tmp_path / "run"
    case = {"instances": "gen-7-1", "problem": "fstsp"}
    harness.run(f"{solver}:label=mine,truck", **case, iterations=1, seeds=2, plots=False, out=folder)
    assert cli("report", folder)[0] == 0
    rows = pd.read_csv(folder / "results.csv").set_index("solver")
    assert rows.loc["mine", ["metric_restarts", "metric_seed"]].to_numpy().tolist() == [[3, 1], [3, 2]]
    assert rows.loc["truck", "metric_seed"].isna().all()
    assert pd.read_csv(folder / "summary.csv").set_index("solver").loc["mine", "mean_metric_seed"] == 1.5
    assert harness.solve("gen-7-1", str(solver), seed=9).metrics == {"restarts": 3, "seed": 9}


def test_a_programs_line_may_have_them_beside_its_plan():
    outcome = judged({"routes": [{"stops": [0, 1, 2, 0]}], "metrics": {"moves": 7}})
    assert (outcome.status, outcome.metrics) == ("feasible", {"moves": 7})


@pytest.mark.parametrize(
    "metrics", [{"a": "many"}, {"a": float("nan")}, {"a": 10**400}, {"a": None}, {"a": [1]}, {"=a,b": 1}, {"": 1}]
)
def test_what_no_table_can_hold_is_left_out_with_a_word(metrics):
    outcome = judged({"routes": [{"stops": [0, 1, 2, 0]}]}, {"metrics": metrics | {"good": 1}})
    assert (outcome.status, outcome.metrics) == ("feasible", {"good": 1})
    assert "left out" in outcome.message


def test_there_is_a_limit_to_their_number():
    outcome = judged({"metrics": {f"m{number}": number for number in range(101)}})
    assert len(outcome.metrics) == 100
    assert "after the first 100" in outcome.message
