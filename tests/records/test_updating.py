import pytest

import harness
from harness.sets import records
from tests.support import PUPPET, ROOT


@pytest.mark.slow
def test_only_better_plans_under_the_sets_own_rules_are_taken(data, tmp_path, cli):
    def update(name, solver, **settings):
        harness.run(str(solver), "poi", only="poi-20-1", problem="fstsp", plots=False, out=tmp_path / name, **settings)
        assert cli("records", "update", tmp_path / name, "--records", tmp_path)[0] == 0
        [held] = records.read(tmp_path, "poi")
        return held

    poor = update("a", PUPPET)
    assert update("b", ROOT / "examples/nearest.py", rules={"truck_speed": 9}) == poor
    better = update("c", ROOT / "examples/nearest.py")
    assert better.objective < poor.objective and (better.time_limit_s, better.seed) == (1, 1)
    assert update("d", PUPPET) == better


@pytest.mark.slow
def test_a_bound_is_kept_until_a_proof_replaces_it(tmp_path, cli):
    def update(iterations):
        out = tmp_path / str(iterations)
        harness.run("exact", "gen", only="gen-40-6", problem="fstsp", iterations=iterations, plots=False, out=out)
        assert cli("records", "update", out, "--records", tmp_path)[0] == 0
        return records.read(tmp_path, "gen")[0]

    bounded, proved = update(45), update(10**6)
    assert (bounded.bound_by, bounded.is_optimal, proved.is_optimal) == ("exact", False, True)
    assert bounded.bound < proved.objective <= bounded.objective
    assert update(44) == proved


def test_a_proof_is_made_again(cli):
    status, output, _ = cli("records", "prove", "gen-20-1")
    assert (status, "is proved again by exact" in output) == (0, True)
    assert "we claim no optimum" in cli("records", "prove", "gen-40-25", "--problem", "tspmd")[2]
    assert cli("records", "prove", "gen-40-6", "--time-limit", "0.001")[0] == 1
