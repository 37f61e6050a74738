"""`--time-limit like:LABEL` gives each solver the time that one of them took."""

import pandas as pd
import pytest

import harness
from harness import InputError
from tests.support import ROOT, line

PACER = """
import time
from harness.model import Plan, Route

supports = ["truck_only"]

def decline(instance):
    return "too large" if len(instance.nodes) > 5 else None

def solve(instance, run):
    run.count(is_unlimited=float(run.time_limit is None), iterations=run.iterations or 0)
    if run.seed == 3:
        raise ZeroDivisionError
    end = time.monotonic() + SECONDS * run.seed * len(instance.customers)
    while time.monotonic() < end:
        pass
    return Plan((Route((0, *instance.customers, 0)),))
"""
TOWNS = [line(1, 2), line(1, 2, 3, 4)]


def follower(instance, run):
    run.count(limit=run.time_limit, iterations=run.iterations or 0)
    return harness.Plan.from_nodes(instance.customers)


@pytest.fixture
def run(tmp_path):
    def call(seconds=0.02, labels=("theirs", "mine"), **settings):
        (tmp_path / "pacer.py").write_text(PACER.replace("SECONDS", str(seconds)))
        solvers = {label: tmp_path / "pacer.py" if label == "theirs" else follower for label in labels}
        usual = {"instances": TOWNS, "time_limit": "like:theirs", "plots": False, "out": tmp_path / "run"}
        return harness.run(solvers, **usual | settings).set_index(["solver", "instance", "seed"]).sort_index()

    return call


def has_its_time(rows, label, factor=1):
    given = rows.loc[label, "metric_limit"] / factor
    return given.tolist() == pytest.approx(rows.loc["theirs", "runtime_s"].tolist())


def test_each_run_gets_the_time_of_its_case_and_seed_and_every_verdict_says_whose(run, tmp_path):
    rows = run(seeds=2, iterations=7, time_factor=2)
    assert has_its_time(rows, "mine", factor=2) and rows.loc["theirs", "metric_is_unlimited"].all()
    assert rows.loc["mine", "time_limit_s"].tolist() == rows.loc["theirs", "runtime_s"].tolist()
    assert rows.groupby("solver")["metric_iterations"].max().to_dict() == {"mine": 0, "theirs": 7}
    folder = harness.load_run(tmp_path / "run")
    others = [*harness.compare(folder.path, folder.path).verdicts, harness.check(folder.path, folder.path).remarks[-1]]
    for verdict in (*folder.verdicts, *folder.statistics["verdict"], *others):
        assert "the time limit is what theirs took on each case" in verdict and "unknown" not in verdict
    assert harness.load_run(tmp_path / "run", at=0.03).results["time_limit_s"].max() == 0.03


@pytest.mark.slow
def test_a_resume_keeps_the_times_and_makes_again_what_had_an_outdated_one(run):
    first = run()
    with_another = run(labels=["third"])
    assert with_another.loc["theirs"].equals(first.loc["theirs"]) and has_its_time(with_another, "third")
    with pytest.warns(UserWarning, match="2 runs cannot be made, as theirs has no time for them yet"):
        run(labels=["third"], seeds=2)
    with pytest.warns(UserWarning, match="mine: 2 of its runs will be made again, as they had the time of an earlier"):
        changed = run(seconds=0.03)
    assert has_its_time(changed, "mine") and "third" not in changed.index
    assert has_its_time(run(seconds=0.03, labels=["theirs", "third"], seeds=2), "third")
    with pytest.raises(InputError, match=r"--time-limit like:theirs, not 1\.0"):
        run(time_limit=1)


def test_where_the_pacer_gives_no_time_nobody_is_blamed(run, tmp_path):
    rows = run(instances=[TOWNS[0], line(1, 2, 3, 4, 5)], seeds="2-3")
    assert rows.loc["theirs", "status"].tolist() == ["feasible", "error", "unsupported", "unsupported"]
    assert rows.loc["mine", "status"].tolist() == ["feasible", *["unsupported"] * 3]
    [verdict] = harness.load_run(tmp_path / "run").verdicts
    assert "had no time limit to take over" in verdict and "mine declined" not in verdict


@pytest.mark.slow
def test_it_goes_with_a_study_and_with_the_gate(run, cli, tmp_path):
    rows = run(vary={"drone_speed": [1, 2]}, instances=TOWNS[:1]).reset_index()
    assert rows.loc[rows["solver"] == "pyvrp", ["time_like", "iteration_limit"]].to_numpy().tolist() == [["", 1000]]
    assert cli("check", tmp_path / "run", "--baseline", tmp_path / "baseline.csv", "--update")[0] == 0
    run(vary={"drone_speed": [1, 2]}, instances=TOWNS[:1], seconds=0.03)
    assert cli("check", tmp_path / "run", "--baseline", tmp_path / "baseline.csv")[0] == 0
    pd.read_csv(tmp_path / "baseline.csv").assign(time_like="").to_csv(tmp_path / "baseline.csv", index=False)
    assert "the run like:theirs" in cli("check", tmp_path / "run", "--baseline", tmp_path / "baseline.csv")[2]


@pytest.mark.parametrize(
    ("limit", "message"),
    [("like:", "needs a solver's label"), ("like:truk", "did you mean 'truck'"), ("like:truck", "would never end")],
)
def test_a_pacer_that_cannot_be_one_is_refused(tmp_path, limit, message):
    with pytest.raises(InputError, match=message):
        harness.run(["truck", ROOT / "examples/nearest.py"], instances=TOWNS, time_limit=limit, out=tmp_path)


def test_one_run_has_no_pacer():
    with pytest.raises(InputError, match="is for a campaign"):
        harness.solve(TOWNS[0], "truck", time_limit="like:truck")
