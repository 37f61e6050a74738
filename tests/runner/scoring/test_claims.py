"""A claim is checked when it is made, and a run without a plan says why."""

import json

import pytest

import harness
from harness.model import Node
from harness.run_folder.limits import Limits
from harness.runner.isolation.transcript import Observations
from harness.runner.scoring.scorer import Entry, judge
from tests.support import line

TOWN = line(1, 2, 3)
BEST, POOR = {"routes": [{"stops": [0, 1, 2, 3, 0]}]}, {"routes": [{"stops": [0, 2, 1, 3, 0]}]}  # 6 and 8


def judged(*messages, instance=TOWN):
    return judge(
        [Entry(instance, Limits(1.0), Observations())], [(0.1, json.dumps(each).encode()) for each in messages]
    )[0]


@pytest.mark.parametrize(
    ("messages", "bound", "flags"),
    [
        ([BEST, {"bound": 4}, {"bound": 2}], 4, []),
        ([BEST, {"bound": 1e9}, {"bound": 5}], 1e9, ["bound_above_plan"]),
        ([{"bound": 7}, POOR, {"bound": 1}, BEST], 7, ["bound_above_plan"]),
        ([BEST, {"bound": float("inf")}], None, ["bound_above_plan"]),
        ([{"bound": float("-inf")}, {"bound": float("nan")}, BEST], None, []),
        ([POOR, {"status": "optimal"}, BEST], None, ["bound_above_plan"]),
        ([POOR, BEST | {"status": "optimal"}], None, []),
        ([{"status": "infeasible"}, BEST, {"status": "optimal"}], None, ["false_infeasible"]),
    ],
)
def test_no_later_message_hides_a_claim(messages, bound, flags):
    outcome = judged(*messages)
    assert (outcome.bound, outcome.flags) == (bound, flags)


@pytest.mark.parametrize("count", [2**64 - 1, 2**63, -1, float("inf")])
def test_a_count_that_cannot_be_right_is_left_out(count):
    outcome = judged(BEST, {"iterations": count})
    assert (outcome.status, outcome.iterations, "left out" in outcome.message) == ("feasible", None, True)


@pytest.mark.slow
def test_a_hidden_false_bound_fails_solve_and_run(cli, tmp_path):
    solver = tmp_path / "boaster.py"
    solver.write_text("""
from harness.model import Plan, Route
def solve(instance, run):
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
    run.report(bound=1e9)
    run.report(bound=5)
""")
    assert cli("solve", "gen-7-1", "--solver", solver, "--iterations", 1)[0] == 1
    cases = ("--instances", "gen-7-1", "--problem", "fstsp", "--iterations", 1)
    status, output, _ = cli("run", "--solvers", solver, *cases, "--no-plots", "--out", tmp_path / "run")
    assert (status, output.count("no plan is below 1e+09")) == (1, 1)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (TOWN, "a plain one without drones keeps every rule"),
        (line(1, 2, 5000, route_limit=480), "route_limit: route 0: it takes 10000, over the limit of 480"),
        (line(*[Node(1, 0, demand=2)] * 3, trucks=2, truck_capacity=3), "truck_capacity: route 1: the load is 4"),
    ],
)
def test_a_run_without_a_plan_gets_a_reason(instance, reason):
    outcome = judged(instance=instance)
    assert (outcome.status, reason in outcome.message) == ("no_solution", True)


def test_anneal_names_what_its_own_closest_plan_breaks():
    result = harness.solve(line(*[Node(1, 0, demand=2)] * 3, trucks=2, truck_capacity=3), iterations=200)
    assert "its closest breaks truck_capacity" in result.message
