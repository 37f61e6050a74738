import harness
from harness.sets import records
from tests.support import PUPPET, ROOT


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
