"""Kinds of instance on which a search once missed the optimum, or found no plan although there was one."""

import math
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import shortest_path

import harness
from solvers.kernels.problem.flat import flatten
from solvers.kernels.routes import construction
from tests.brute_force import optimum
from tests.solvers.against_mip import is_equal
from tests.strategies import (
    provable_instance,
    road_map_instance,
    short_shift_instance,
    tight_windows_instance,
    uneven_instance,
)
from tests.support import ROOT

INPUTS = ROOT / "tests/solvers/inputs"
SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize(
    ("file", "solver", "iterations", "expected"),
    [
        ("anneal-miss", "anneal", 50_000, 20.69),
        ("dead_end", "anneal", 100, 21),
        ("dead_end", "lkh", 5, 21),
        ("dead_end", "lkh-split", 5, 21),
        ("shift", "anneal", 20_000, 37.3543344),
        ("shift", "lkh-split", 20, 37.3543344),
        ("shift_worse", "anneal", 50_000, 44.3169497),
        ("shift_worse", "lkh-split", 20, 44.3169497),
    ],
)
def test_the_optimum_is_found(execute, file, solver, iterations, expected):
    outcome = execute(solver, harness.load(INPUTS / f"{file}.json"), iterations=iterations)
    assert (outcome.objective, "misreported" in outcome.flags) == (pytest.approx(expected), False)


@pytest.mark.slow
@settings(max_examples=15)
@given(SEEDS)
def test_anneal_finds_the_best_order_for_drones_that_queue(execute, seed):
    instance = uneven_instance(seed, most_customers=4)
    assert is_equal(execute("anneal", instance, iterations=50_000), execute("mip", instance, iterations=10**6))


@pytest.mark.slow
@settings(max_examples=20)
@given(SEEDS)
def test_a_route_limit_at_least_cost_is_kept_by_quicker_sorties(execute, seed):
    instance = short_shift_instance(seed, most_customers=5)
    proof = execute("mip", instance, iterations=10**6)
    for solver, iterations in (("anneal", 100_000), ("lkh-split", 200)):
        outcome = execute(solver, instance, iterations=iterations)
        assert is_equal(outcome, proof) if proof.status == "optimal" else outcome.objective is None, solver


@pytest.mark.slow
@pytest.mark.parametrize(("solver", "iterations"), [("anneal", 300_000), ("lkh-split", 20)])
def test_the_same_on_a_long_route(execute, solver, iterations):
    instance = harness.load("gen-60-1")
    quickest = execute("anneal", instance, iterations=100_000).objective
    limited = instance.with_rules(objective="cost", route_limit=1.08 * quickest)
    assert execute("pyvrp", limited, iterations=200).objective is None
    assert execute(solver, limited, iterations=iterations).status == "feasible"


def test_anneal_keeps_tight_windows_on_roads_that_fit_no_map(execute):
    instances = [harness.load(INPUTS / "windows-65.json"), *(tight_windows_instance(n, 40, 0, False) for n in range(3))]
    outcomes = [execute("anneal", each, iterations=10_000_000, target=math.inf) for each in instances]
    assert [outcome.status for outcome in outcomes] == ["feasible"] * 4


@pytest.mark.slow
@settings(max_examples=15)
@given(SEEDS, st.sampled_from([5, 12, 25]))
def test_a_truck_comes_back_out_of_each_dead_end(execute, seed, customers):
    """Without drones, the optimum is that of a plain tour over the shortest ways."""
    instance = road_map_instance(seed, customers)
    closure = replace(instance, matrices={"truck_time": shortest_path(instance.truck_time)}).with_rules(revisits=False)
    best = execute("exact", closure, iterations=10**4)
    assert best.status == "optimal"
    for solver, iterations, most in (("anneal", 20_000, 1.02), ("lkh", 200, 1.1), ("lkh-split", 1, 1.5)):
        outcome = execute(solver, instance, iterations=iterations)
        assert "misreported" not in outcome.flags
        assert best.objective * (1 - 1e-9) <= outcome.objective <= best.objective * most, solver


def test_a_truck_stops_twice_at_a_customer_to_serve_while_its_drone_is_out(execute):
    instance = road_map_instance(15, customers=3, drones=1)
    outcome = execute("anneal", instance, iterations=20_000)
    assert outcome.objective == pytest.approx(optimum(instance, extra_stops=2))
    assert any(a == b for a, b in pairwise(outcome.plan["routes"][0]["stops"]))


def test_two_opt_does_not_lengthen_a_tour_on_one_way_roads():
    problem = flatten(tight_windows_instance(1, 40, has_a_map=False))
    tour = construction.short_tour(problem)
    assert problem.drive[tour[:-1], tour[1:]].mean() < 3  # a road takes 10 on average, and the nearest far less


@pytest.mark.slow
@pytest.mark.parametrize("name", ["poi-7-7", "poi-7-11"])
def test_alns_is_not_stuck_on_seven_nodes(data, execute, name):
    instance = harness.load(name, "fstsp")
    best = execute("exact", instance, iterations=10**4).objective
    assert [execute("alns", instance, seed=seed, iterations=50_000).objective for seed in range(1, 6)] == [best] * 5


@pytest.mark.slow
def test_the_largest_fleet_is_solved_within_four_gigabytes_of_address_space():
    solve = f"'{sys.executable}' -m harness solve gen-6000-1 --problem vrpd --iterations 1000"
    done = subprocess.run(["sh", "-c", f"ulimit -v 4194304; {solve}"], capture_output=True, text=True)
    assert done.stdout.startswith("gen-6000-1, anneal: feasible"), done.stderr


@pytest.mark.slow
def test_anneal_equals_mip_under_every_rule_that_mip_supports(execute):
    equal = []
    for instance in map(provable_instance, range(150)):
        proof = execute("mip", instance, iterations=50)
        if proof.status == "optimal":
            equal.append(is_equal(execute("anneal", instance, iterations=100_000), proof))
    assert len(equal) >= 100
    assert equal.count(False) <= 1


def test_anneal_flies_loops_even_on_a_budget_that_one_cooling_could_use_up():
    """With so fast a drone, the truck does best to wait."""
    places = [(30, 22), (12, 30), (6, 14), (20, 6), (34, 4), (48, 10), (58, 20), (52, 36), (40, 32), (26, 40), (22, 20)]
    instance = harness.Instance([harness.Node(*each) for each in places], harness.Rules(drone_speed=7, loops=True))
    best = harness.solve(instance, "exact", time_limit=60)
    assert (best.status, harness.solve(instance, "anneal", iterations=50_000).objective) == ("optimal", best.objective)
