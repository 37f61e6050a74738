"""The rules reproduce what was published."""

import pytest

import harness
from harness.formats import geometric, instance_json, text
from harness.sets import references
from tests.brute_force import optimum
from tests.support import plan


def published_optimum(instance):
    reference = references.reference(instance_json.fingerprint(instance))
    assert reference.kind == "optimum"
    return pytest.approx(reference.value, abs=reference.tolerance + 1e-9)


@pytest.mark.parametrize("problem", ["fstsp", "tspmd"])
@pytest.mark.parametrize("number", range(1, 26))
def test_the_brute_force_reproduces_poi_7(data, number, problem):
    instance = harness.load(f"poi-7-{number}", problem)
    assert optimum(instance) == published_optimum(instance)


def test_poi_10_13_with_five_drones_takes_52_4(data):
    instance = harness.load("poi-10-13", "tspmd")
    best = plan(
        [0, 3, 7, 0], (0, 0, 5, 1), (1, 0, 8, 2), (2, 1, 9, 2), (3, 1, 2, 3), (4, 1, 6, 3), (0, 1, 1, 3), (1, 2, 4, 3)
    )
    assert harness.evaluate(instance, best).objective == pytest.approx(52.4)


def test_depot_sorties_would_beat_the_optimum_of_poi_7_3(data):
    assert optimum(harness.load("poi-7-3", rules={"depot_sorties": True})) < 73.8 - 0.05


def test_every_agatz_solution_has_its_stated_cost(data):
    files = sorted((data / "agatz/uniform/solutions").iterdir())
    assert len(files) == 120
    for file in files:
        instance = harness.load(file.stem.removesuffix("-DP"))
        objective = harness.evaluate(instance, harness.load_plan(file)).objective
        assert objective == pytest.approx(geometric.stated_cost(text.read_source(file)), abs=1e-9)
        assert objective == published_optimum(instance)
