"""The engines on instances that are large enough for each to be used."""

import random
import runpy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness.model import codec
from harness.protocol import Run
from solvers.anneal import Anneal
from solvers.anneal.engines import surrogate
from solvers.kernels.compilation.random import seeded
from solvers.kernels.compilation.records import column
from solvers.kernels.problem.flat import flatten
from tests.strategies import hostile_instances, instances, sortie_rule_instances, tight_windows_instance
from tests.support import ROOT

pytestmark = pytest.mark.slow

SWEEP = runpy.run_path(str(ROOT / "experiments/cliffs/draw.py"))


def objectives(instance, iterations, **options):
    """Those of all the plans that are handed over. Each must keep the rules, and be worth what is claimed."""
    sent = []
    Anneal(**options).solve(instance, Run(seed=1, time_limit=None, iterations=iterations, send=sent.append))
    found = []
    for message in filter(lambda each: "routes" in each, sent):
        verdict = harness.evaluate(instance, codec.decode(message))
        assert verdict.objective == pytest.approx(message["objective"]), verdict.violations
        found.append(verdict.objective)
    return found


@pytest.mark.parametrize("kind", SWEEP["KINDS"])
@pytest.mark.parametrize("customers", [35, 160])
def test_each_kind_of_the_sweep_gets_true_plans_that_improve(kind, customers):
    first, *_, last = objectives(SWEEP["drawn"](kind, "clustered", customers), 15_000)
    assert last < 0.99 * first


@settings(max_examples=150)
@given(instances(45) | sortie_rule_instances(45) | hostile_instances(45))
def test_under_any_rules_each_plan_is_better_than_the_last(instance):
    found = objectives(instance, 5000)
    assert found == sorted(found, reverse=True) or found == pytest.approx(sorted(found, reverse=True))


def test_five_drones_on_a_long_route_have_no_cliff():
    instance = SWEEP["drawn"]("five", "uniform", 300)
    assert objectives(instance, 250_000)[-1] < 0.9 * objectives(instance, 20_000, moves="rebuild")[-1]


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(9, 80))
def test_a_surrogate_route_keeps_true_totals_on_one_way_roads(seed, customers):
    draw = random.Random(seed).random
    nodes = [harness.Node(draw(), draw(), drone=draw() < 0.8) for _ in range(customers + 1)]
    times = harness.Instance(nodes).truck_time * np.random.default_rng(seed).uniform(1, 2, (len(nodes), len(nodes)))
    problem = flatten(harness.Instance(nodes, matrices={"truck_time": times}).with_rules(drones=3, truck_service=0.01))
    search = surrogate.create(problem, [*range(len(nodes)), 0], seeded(seed), 1.4)
    search.state.temperature = 0.02
    surrogate.anneal(problem, search, 3000)
    stops = surrogate.stops_of(search)
    flown = surrogate.farthest_first(search).tolist()
    assert sorted(stops[1:] + flown) == list(range(len(nodes))) and all(nodes[each].drone for each in flown)
    assert search.state.driver == pytest.approx(times[stops[:-1], stops[1:]].sum() + 0.01 * (len(stops) - 2))
    assert search.state.flying == pytest.approx(column(search.places, "trip").sum())


def test_only_time_warp_finds_a_plan_for_tight_windows_without_a_map():
    instance = tight_windows_instance(0, has_a_map=False)
    assert objectives(instance, 2_000_000) and not objectives(instance, 50_000, without="time_warp")
