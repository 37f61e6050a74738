"""How soon one solver reaches the final value of another."""

import math

import pytest

import harness
from tests.report import folders
from tests.support import line


def run(*trace, **changes):
    return folders.outcome(trace[-1][1], trace=list(trace), **changes)


def test_each_pair_has_the_median_ratio_both_ways(tmp_path, cli):
    quick = [run((0.01, 12), (0.02, 10), (0.9, 9)), run((0.1, 10)), run((0.2, 11))]
    slow = [run((0.1, 20), (0.8, 10)), run((0.5, 10)), run((0.3, 10))]
    folder = folders.make(tmp_path, {"quick": quick, "slow": slow}, reference=9)
    [row] = harness.load_run(folder).statistics.to_dict("records")
    own, other = ("solver", "other") if row["solver"] == "quick" else ("other", "solver")
    assert (row[f"{own}_matched_pct"], row[f"{own}_times_sooner"]) == pytest.approx((200 / 3, 5))
    assert (row[f"{other}_matched_pct"], row[f"{other}_times_sooner"]) == pytest.approx((200 / 3, 0.2))
    assert "| quick | slow | 2/3 | 0.10 | 0.50 | 5.0 |" in cli("report", folder, "--format", "markdown")[1]


@pytest.mark.parametrize("worse", [run((0.001, 11)), run((0.001, 9), status="invalid"), "no_solution"])
def test_runs_that_never_match_cannot_flatter_a_solver(tmp_path, worse):
    results = {"lucky": [run((0.001, 10)), worse], "steady": [run((0.5, 10))] * 2}
    [row] = harness.load_run(folders.make(tmp_path, results, reference=9)).statistics.to_dict("records")
    side = "solver" if row["solver"] == "lucky" else "other"
    assert row[f"{side}_matched_pct"] == 50 and math.isnan(row[f"{side}_times_sooner"])


def test_a_result_has_its_trace():
    def improves(instance, run):
        for order in ([2, 1, 3], [2, 1, 3], [1, 2, 3]):
            run.submit(harness.Plan.from_nodes(order))

    result = harness.solve(line(1, 2, 3), improves, iterations=1)
    assert [objective for _, objective in result.trace] == [8, 6] and result.trace[-1][0] == result.time_to_best_s
