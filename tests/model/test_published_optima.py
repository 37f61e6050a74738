"""The rules reproduce what was published."""

import re

import numpy as np
import pytest

import harness
from harness.model import fingerprints
from harness.sets import references
from tests.brute_force import optimum
from tests.support import plan


def published_optimum(instance):
    reference = references.reference(fingerprints.fingerprint(instance))
    assert reference.kind == "optimum"
    return pytest.approx(reference.value, abs=reference.tolerance + 1e-9)


@pytest.mark.parametrize("problem", ["fstsp", "tspmd"])
@pytest.mark.parametrize("number", [n if n % 4 == 1 else pytest.param(n, marks=pytest.mark.slow) for n in range(1, 26)])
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
        stated = re.search(r"Total cost\s*:\s*(\S+?)\s*\*/", file.read_text())[1]
        assert objective == pytest.approx(float(stated), abs=1e-9)
        assert objective == published_optimum(instance)


def subsets(bits):
    part = bits
    while part:
        yield part
        part = (part - 1) & bits
    yield 0


def paths_through(times):
    """By set of customers, the shortest way from each node through all of them to each other node."""
    best = np.full((1 << len(times) - 1, *times.shape), np.inf)
    best[0] = times
    for bits in range(1, len(best)):
        members = [node for node in range(1, len(times)) if bits >> node - 1 & 1]
        best[bits] = np.min([best[bits ^ 1 << node - 1][:, node, None] + times[node] for node in members], axis=0)
    return best


@pytest.mark.parametrize("number", range(1, 6))
def test_a_programme_over_subsets_proves_the_optima_of_ha_multidrop(data, number):
    """An operation shares a set of customers between truck and drone, and ends at one more, or at the depot."""
    instance = harness.load(f"mbA10{number}-multi")
    rules, driven, flown = instance.rules, paths_through(instance.truck_time), paths_through(instance.drone_time)
    operations, everyone = driven.copy(), len(driven) - 1
    for bits in range(1, len(driven)):
        parts = np.array(list(subsets(bits))[:-1])
        away = np.maximum(flown[parts], driven[bits ^ parts]).min(axis=0) + rules.recovery_time
        operations[bits] = np.minimum(driven[bits], np.where(away <= rules.endurance, away + rules.launch_time, np.inf))
    met = np.full((len(driven), len(instance.nodes)), np.inf)
    met[0, 0] = 0
    for bits in range(1, len(driven)):
        for node in (node for node in instance.customers if bits >> node - 1 & 1):
            parts = np.array(list(subsets(before := bits ^ 1 << node - 1)))
            met[bits, node] = (met[before ^ parts] + operations[parts, :, node]).min()
    parts = np.array(list(subsets(everyone)))
    assert (met[everyone ^ parts] + operations[parts, :, 0]).min() == published_optimum(instance)
