"""`solve_batch`: a batch gets the sum of its limits, and each of its runs an equal share of the time."""

import pandas as pd
import pytest

import harness
from tests.support import line

pytestmark = pytest.mark.slow

HEAD = """
import os, time
from harness.model import Plan, Route

batch_size = 4

def in_order(instance):
    return Plan((Route((0, *instance.customers, 0)),))
"""


@pytest.fixture
def run(tmp_path):
    def call(body, options="", count=6, **more):
        (tmp_path / "mine.py").write_text(HEAD + body)
        settings = {"instances": [f"gen-5-{number + 1}" for number in range(count)], "problem": "fstsp"}
        settings |= {"plots": False, "out": tmp_path / "run"}
        return harness.run(f"{tmp_path / 'mine.py'}:label=Mine{options}", **settings | more)

    return call


TELLS = """
def solve_batch(instances, run, pause=0.0):
    time.sleep(pause)
    for index, instance in enumerate(instances):
        run.submit(index, in_order(instance))
        sizes = len({len(each.nodes) for each in instances})
        run.of(index).count(batch=len(instances), limit=run.time_limit, seed=run.seed)
        run.of(index).count(sizes=sizes, named=len(instance.name))
"""


def test_each_plan_goes_to_its_own_instance_and_the_limits_add_up(run):
    instances = [*(f"gen-5-{number}" for number in range(1, 7)), "gen-6-1"]
    rows = run(TELLS, instances=instances, time_limit=10, seeds=2)
    for row in rows.itertuples():
        instance = harness.load(row.instance)
        in_order = harness.Plan((harness.Route((0, *instance.customers, 0)),))
        assert row.objective == pytest.approx(harness.evaluate(instance, in_order).objective)
    assert rows["metric_batch"].value_counts().to_dict() == {4: 8, 2: 4, 1: 2}
    assert (rows["metric_limit"] == 10 * rows["metric_batch"]).all() and (rows["metric_seed"] == rows["seed"]).all()
    assert (set(rows["metric_sizes"]), set(rows["metric_named"]), set(rows["time_limit_s"])) == ({1}, {0}, {10})
    assert (rows["amortised"] == (rows["metric_batch"] > 1)).all()


def test_each_run_is_charged_an_equal_share_and_the_tables_say_so(run, cli):
    rows = run(TELLS, ":pause=0.6", count=4, time_limit=10)
    assert rows["runtime_s"].nunique() == 1 and 0.15 <= rows["runtime_s"][0] < 0.6
    assert (rows["time_to_best_s"] >= 0.15).all() and (rows["time_to_best_s"] <= rows["runtime_s"]).all()
    folder = rows.attrs["folder"]
    assert pd.read_csv(folder / "summary.csv")["amortised"].all()
    assert cli("report", folder, "--no-plots")[1].lower().count("the times of mine are amortised") == 2
    assert "amortised" in cli("report", folder, "--format", "latex", "--columns", "time")[1]


def test_a_batch_that_outlasts_the_sum_of_its_limits_has_no_plans(run):
    assert set(run(TELLS, ":pause=30", count=4, time_limit=0.02)["status"]) == {"no_solution"}


def test_plans_may_be_returned_and_a_bad_one_spoils_only_its_own_run(run):
    body = "def solve_batch(given, run):\n    return [in_order(given[0]), None, Plan(()), in_order(given[3])]\n"
    assert sorted(run(body, count=4)["status"]) == ["feasible", "feasible", "invalid", "no_solution"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return [in_order(instances[0])]", "returned 1 plans for 4 instances"),
        ("run.submit(in_order(instances[0]), 5.0)", "run.submit(index, plan)"),
        ("os.abort()", "SIGABRT"),
    ],
)
def test_a_failure_is_that_of_the_whole_batch(run, body, message):
    rows = run(f"def solve_batch(instances, run):\n    {body}\n", count=4)
    assert set(rows["status"]) == {"error"} and all(message in each for each in rows["message"])
    assert all((rows.attrs["folder"] / log).is_file() for log in rows["log"])


def test_an_instance_that_is_declined_adds_nothing_to_the_budget(run):
    declines = "def decline(instance):\n    return 'too far' if instance.nodes[1].x > 2 else None\n"
    rows = run(TELLS + declines, instances=[line(x, 9) for x in (1, 3, 2, 4)], time_limit=10)
    assert rows["status"].tolist() == ["feasible", "unsupported"] * 2
    assert rows["metric_limit"].dropna().tolist() == [20, 20]


@pytest.mark.parametrize("size", ["del batch_size", "batch_size = 0", "batch_size = 2.5"])
def test_a_wrong_batch_size_is_refused_before_any_run(run, size):
    with pytest.raises(harness.InputError, match="with solve_batch, that must be a whole number"):
        run(f"{TELLS}\n{size}\n")


def test_a_resume_batches_only_what_is_missing(run):
    run(TELLS, count=3)
    assert run(TELLS, count=5)["metric_batch"].tolist() == [3, 3, 3, 2, 2]


class Batched:
    batch_size = 3

    def solve_batch(self, instances, run):
        return [harness.Plan((harness.Route((0, *each.customers, 0)),)) for each in instances]


@pytest.mark.parametrize("debug", [False, True])
def test_one_instance_is_a_batch_of_one(debug):
    assert harness.solve(line(1, 2), Batched, debug=debug).objective == 4


def test_quick_runs_that_share_a_supervisor_share_nothing_else(run):
    """Each has its own memory, its own peak and its own CPU time."""
    body = """
calls = []
def solve(instance, run):
    calls.append(bytearray(b"x") * (200 * 2**20 if run.seed % 2 else 1))
    run.count(calls=len(calls), supervisor=os.getppid(), files=len(os.listdir(f"/proc/{os.getppid()}/fd")))
    run.submit(in_order(instance))
"""
    rows = run(body, count=1, seeds=12, jobs=1)
    assert set(rows["metric_calls"]) == {1}
    assert rows.groupby("metric_supervisor")["metric_files"].agg(lambda files: files.max() - files.min()).max() <= 4
    assert ((rows["peak_mb"] > 200) == (rows["seed"] % 2 == 1)).all()
    assert (rows["cpu_s"] <= rows["runtime_s"] + 0.1).all()
