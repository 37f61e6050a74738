"""Plans made elsewhere are refereed and ranked, and no verdict forgets that their budget is unknown."""

import pandas as pd
import pytest

import harness
from tests.support import ROOT, journal_of, plan

pytestmark = pytest.mark.slow

NEAREST = str(ROOT / "examples/nearest.py")
NAMES = [f"gen-5-{number}" for number in range(1, 8)]
UNKNOWN = "the budget of Colleague is unknown"


@pytest.fixture
def theirs(tmp_path):
    for name in NAMES:
        harness.save(plan([0, 1, 2, 3, 4, 0]), tmp_path / "theirs" / f"{name}.json")
    return tmp_path / "theirs"


def run(theirs, solvers=NEAREST, **more):
    settings = {"instances": NAMES, "problem": "fstsp", "iterations": 1, "plots": False, "out": theirs.parent / "run"}
    return harness.run(solvers, plans={"Colleague": theirs}, **settings | more)


def of_the_colleague(rows):
    return rows[rows["solver"] == "Colleague"]


def test_one_plan_stands_for_every_seed_and_has_no_times(theirs):
    rows = of_the_colleague(run(theirs, seeds=2))
    assert len(rows) == 14
    for row in rows.itertuples():
        expected = harness.evaluate(harness.load(row.instance, "fstsp"), plan([0, 1, 2, 3, 4, 0])).objective
        assert row.objective == pytest.approx(expected)
    timed = ["runtime_s", "cpu_s", "time_to_best_s", "time_limit_s", "iteration_limit", "primal_integral"]
    assert rows[timed].isna().all(axis=None)


def test_every_verdict_says_that_their_budget_is_unknown(theirs, cli):
    folder = run(theirs).attrs["folder"]
    assert UNKNOWN in pd.read_csv(folder / "statistics.csv")["verdict"][0]
    [verdict] = [line for line in cli("report", folder)[1].splitlines() if line.startswith("fstsp: ")]
    assert UNKNOWN in verdict
    assert cli("report", folder, "--format", "latex")[1].count(UNKNOWN) >= 3  # by size, by instance and by pair
    assert UNKNOWN in (folder / "report.html").read_text()
    assert "the budget of A and B is unknown" in cli("compare", folder, folder)[1]


def test_a_plan_that_is_missing_unreadable_or_infeasible_is_a_failure(theirs):
    (theirs / "gen-5-1.json").rename(theirs / "gen-5-01.json")
    (theirs / "gen-5-2.json").write_text("{")
    harness.save(plan([0, 1, 2, 3, 0]), theirs / "gen-5-3.json")
    with pytest.warns(UserWarning, match="no case of this run, such as gen-5-01.json"):
        rows = of_the_colleague(run(theirs))
    assert rows["status"].tolist() == ["no_solution", "invalid", "invalid", *["feasible"] * 4]
    assert "gen-5-3.json breaks" in rows["message"].iloc[2]


def test_files_are_matched_by_problem_in_any_case_and_format(theirs):
    (theirs / "gen-5-1.json").unlink()
    (theirs / "GEN-5-1.sol").write_text("Route #1: 4 3 2 1\n")
    harness.save(plan([0, 1, 2, 0], (0, 0, 3, 2), (1, 0, 4, 2)), theirs / "gen-5-2_tspmd.json")
    rows = run(theirs, None, problem="fstsp,tspmd", plots=True).set_index(["instance", "problem"])
    assert rows.loc[("gen-5-1", "fstsp"), "status"] == rows.loc[("gen-5-2", "fstsp"), "status"] == "feasible"
    assert (rows["dcus"].sum(), rows.loc[("gen-5-2", "tspmd"), "dcus"]) == (2, 2)


def test_a_resume_adds_nothing_unless_a_plan_has_changed(theirs):
    folder = run(theirs).attrs["folder"]
    run(theirs)
    assert len(journal_of(folder)) == 14
    harness.save(plan([0, 1, 2, 3, 0]), theirs / "gen-5-3.json")
    assert of_the_colleague(run(theirs))["status"].tolist().count("invalid") == 1


def test_the_gate_takes_them_and_still_refuses_other_limits(theirs, cli, tmp_path):
    folder = run(theirs).attrs["folder"]
    assert cli("check", folder, "--baseline", tmp_path / "baseline.csv", "--update")[0] == 0
    status, printed, _ = cli("check", folder, "--baseline", tmp_path / "baseline.csv")
    assert (status, UNKNOWN in printed) == (0, True)
    run(theirs, iterations=2, out=tmp_path / "longer")
    assert "different limits" in cli("check", tmp_path / "longer", "--baseline", tmp_path / "baseline.csv")[2]


def test_each_variant_referees_the_plan_under_its_own_rules(theirs):
    harness.save(plan([0, 1, 2, 0], (0, 0, 3, 2), (1, 0, 4, 2)), theirs / "gen-5-1.json")
    rows = of_the_colleague(run(theirs, None, vary={"drones": [1, 2]}))
    assert rows.loc[rows["instance"] == "gen-5-1", "status"].tolist() == ["invalid", "feasible"]


def test_bad_input_is_refused_before_anything_is_written(theirs, cli, tmp_path):
    def error(*words):
        status, _, errors = cli("run", "--instances", "gen-5-1", "--out", tmp_path / "run", *words)
        assert status == 2 and not (tmp_path / "run").exists()
        return errors

    assert "is not a folder" in error("--plans", f"A={tmp_path / 'none'}")
    assert "as gen-5-1.json would be" in error("--plans", f"A={tmp_path}")
    assert "two folders have the label A" in error("--plans", f"A={theirs}", "--plans", f"A={tmp_path}")
    assert "both have the label truck" in error("--plans", f"truck={theirs}", "--solvers", "truck")
    (theirs / "gen-5-1.sol").write_text("Route #1: 4 3 2 1\n")
    assert "both plans for gen-5-1" in error("--plans", theirs)


def test_a_resume_refuses_plans_under_the_label_of_a_solver(theirs):
    folder = run(theirs).attrs["folder"]
    with pytest.raises(harness.InputError, match="the label Colleague for the plans in"):
        harness.run(f"{NEAREST}:label=Colleague", instances=NAMES, problem="fstsp", iterations=1, out=folder)
