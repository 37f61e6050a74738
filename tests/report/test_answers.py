"""What a report opens on, and what it says of failures."""

import pytest

import harness
from harness.report import page
from tests.support import PUPPET

pytestmark = pytest.mark.slow

PICKY = """
from harness import Plan, Route
supports = {"drones", "truck_only"}
def solve(instance, run):
    if instance.rules.drones == 2 or run.seed == 2:
        raise ValueError(f"no luck with seed {run.seed}")
    return Plan((Route((0, *instance.customers, 0)),))
"""


def test_a_sweep_with_one_solver_says_what_each_drone_gains(cli, tmp_path):
    flags = ["--solvers", "anneal", "--instances", "gen-10-1", "--iterations", 2000, "--vary", "drones=3,1,2"]
    printed = cli("run", *flags, "--out", tmp_path)[1]
    one, two, three = harness.load_run(tmp_path).sensitivity.sort_values("drones")["mean_objective"]
    steps = f"The 2nd drone gains {100 - 100 * two / one:.1f}%, to {two:g}. "
    steps += f"The 3rd drone gains {100 - 100 * three / two:.1f}%"
    shown = (tmp_path / "report.html").read_text()
    for text in (printed, shown):
        assert steps in text and "no other solver" not in text and "against the best plan without drones" in text
    assert "3 runs on 3 cases" in shown and "<option>drones=2</option>" in shown


def test_a_variant_without_a_plan_shows_the_value_without_drones(cli, tmp_path):
    (tmp_path / "picky.py").write_text(PICKY)
    flags = ["--solvers", tmp_path / "picky.py", "--instances", "gen-7-1", "--vary", "drones=1,2", "--iterations", 9]
    printed = cli("run", *flags, "--out", tmp_path / "run")[1]
    [known] = harness.load_run(tmp_path / "run").sensitivity["mean_objective_without_drones"].unique()
    assert f"only 0 of 1 runs have a plan, though plans without drones have a mean of {known:g}" in printed
    assert "A dash means that a plan was not found" in printed


def test_each_failure_has_its_reason_and_a_cut_list_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_TROUBLES", 3)
    (tmp_path / "picky.py").write_text(PICKY)
    solvers = [f"{PUPPET}:does=throw", str(tmp_path / "picky.py")]
    with pytest.warns(UserWarning, match="error"):
        harness.run(solvers, instances=["gen-7-1", "gen-7-2"], problem="fstsp", seeds=2, out=tmp_path / "run")
    shown = (tmp_path / "run/report.html").read_text()
    failures = shown[shown.index('id="failures"') : shown.index('id="citations"')]
    assert "This list is cut after 3" in failures and "no luck with seed 2" in failures
    assert (
        "has no plan with seed 2: its status is error (ValueError: no luck" in shown
        and "†</td>" in shown[shown.index('class="listing"') :]
    )


def test_a_solver_for_one_drone_is_not_said_to_know_none():
    assert harness.solve(harness.load("gen-7-1", "tspmd"), "hga").message == "knows only one drone; tspmd has 5"
