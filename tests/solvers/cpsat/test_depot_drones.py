"""`anneal` and `cpsat` with drones at the depot, against the brute force and against each other."""

import math
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness import Instance, Node
from harness.formats.plans import plan_json
from harness.run_folder.outcome import SOLVED
from tests.brute_force import optimum, optimum_by_subsets
from tests.strategies import depot_instance, limited_depot_instance
from tests.support import SOLVERS, TRUST, line, said, staying

PROVERS = ("cpsat", "cpsat:annealing=0")


def is_refereed(outcome):
    return outcome.status not in ("error", "invalid") and not {"misreported", "bound_above_plan"} & set(outcome.flags)


def check_the_proof(execute, solver, instance, best):
    outcome = execute(solver, instance, iterations=10**6)
    assert is_refereed(outcome) and outcome.status == ("infeasible" if best is None else "optimal"), outcome
    assert best is None or (outcome.objective, outcome.bound) == pytest.approx((best, best), rel=2e-9)


def check_both_provers(execute, instance, provers=PROVERS):
    best = optimum(instance)
    for solver in provers:
        check_the_proof(execute, solver, instance, best)


def anneal_reaches(execute, instance, iterations):
    """Whether it has the optimum. It must never be below it, unless it revisits more than the brute force does."""
    best = optimum(instance)
    outcome = execute("anneal", instance, iterations=iterations)
    assert is_refereed(outcome), outcome
    if outcome.status not in SOLVED:
        return best is None
    assert instance.rules.revisits or outcome.objective >= best * (1 - 1e-9)
    return best is None or outcome.objective <= best * (1 + 1e-9)


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 10**9))
def test_a_few_tiny_instances(execute, seed):
    check_both_provers(execute, depot_instance(seed, 5))
    assert anneal_reaches(execute, depot_instance(seed, 4, provable=False), 5000)


@pytest.mark.slow
def test_cpsat_equals_the_brute_force_on_500(execute):
    for seed in range(500):
        check_both_provers(execute, depot_instance(seed), map(staying, PROVERS))


@pytest.mark.slow
def test_cpsat_without_its_first_plan_equals_the_brute_force_on_2000_with_limits(execute):
    for seed in range(2000):
        instance = limited_depot_instance(seed)
        check_the_proof(execute, staying("cpsat:annealing=0"), instance, optimum_by_subsets(instance))


def test_the_two_brute_forces_agree():
    small = [each for each in map(limited_depot_instance, range(40)) if len(each.customers) <= 5]
    assert len(small) > 10
    assert [optimum_by_subsets(each) for each in small] == [pytest.approx(optimum(each)) for each in small]


def test_the_presolve_of_cp_sat_does_not_cut_off_the_optimum(execute):
    instance = harness.load(TRUST / "false_proof.json")
    better = harness.evaluate(instance, harness.load_plan(TRUST / "false_proof_better_plan.json")).objective
    assert better == pytest.approx(122.4029, abs=1e-4)
    check_the_proof(execute, "cpsat:annealing=0", instance, better)


@pytest.mark.parametrize("limit", [0, 1e-300])
@pytest.mark.parametrize("rule", ["depot_drone_limit", "truck_capacity", "route_limit", "endurance"])
@pytest.mark.parametrize("objective", ["makespan", "cost"])
def test_a_limit_of_0_is_kept(execute, rule, limit, objective):
    nodes = Node(3, 0, demand=1), Node(-4, 0, demand=1), Node(0, 0)
    check_both_provers(execute, line(*nodes, drones=0, depot_drones=1, objective=objective, **{rule: limit}))


@pytest.mark.slow
def test_anneal_equals_the_brute_force_on_498_of_500(execute):
    instances = {seed: depot_instance(seed, 5 + seed % 2, provable=seed % 2 == 1) for seed in range(500)}
    missed = [seed for seed, each in instances.items() if not anneal_reaches(execute, each, 10_000)]
    print("missed:", missed)
    assert len(missed) <= 2, missed


@pytest.mark.slow
def test_the_fast_search_reaches_what_cpsat_proves_on_larger_instances(execute):
    """Those above are too small for it."""
    missed = []
    compared = 0
    for seed in range(60):
        instance = depot_instance(seed, 12)
        if len(instance.customers) > 8:
            proof = execute("cpsat:annealing=0", instance, iterations=3000)
            found = execute("anneal", instance, iterations=30_000)
            assert is_refereed(found) and (found.objective or math.inf) >= (proof.bound or 0) * (1 - 1e-9)
            compared += proof.status == "optimal"
            if proof.status == "optimal" and found.objective != pytest.approx(proof.objective):
                missed.append(seed)
    assert compared >= 10 and len(missed) <= 1, (compared, missed)


@pytest.mark.slow
def test_the_reduction_never_discards_the_optimum():
    """It bites hardest under a ceiling just above the optimum, so each proof starts from a plan that is nearly best."""
    instances = []
    for seed in range(1, 31):
        draw = random.Random(seed)
        rules = {"depot_drones": draw.randint(1, 3), "truck_metric": "manhattan", "decimals": draw.choice([0, "none"])}
        instance = harness.load(f"gen-30-{seed}", "pdstsp", rules)
        if seed % 3 == 0:
            roads = [[time * draw.uniform(1, 1.3) for time in row] for row in instance.truck_time]
            instance = replace(instance, matrices={"truck_time": roads}).with_rules(endurance=30)
        instances.append(instance)
    # One solver after the other, so that each is warmed up only once.
    starts = [harness.solve(instance, iterations=200) for instance in instances]
    bests = [harness.solve(instance, iterations=30_000) for instance in instances]
    bettered = 0
    for instance, start, best in zip(instances, starts, bests, strict=True):
        proof = harness.solve(instance, "cpsat:annealing=0", iterations=2000, start=start.plan)
        assert proof.bound <= best.objective * (1 + 1e-9), instance.name
        bettered += proof.status == "optimal" and proof.objective < start.objective
    assert bettered >= 10


@pytest.mark.parametrize("solver", ["anneal", "cpsat"])
def test_a_seed_and_a_count_repeat_a_run_with_trips(execute, solver):
    instance = harness.load("gen-30-1", "pdstsp", {"depot_drones": 2})
    first, second = (execute(solver, instance, seed=3, iterations=1500) for _ in range(2))
    assert first.plan["trips"] and (first.plan, first.iterations) == (second.plan, second.iterations)


@pytest.mark.parametrize("objective", ["makespan", "cost"])
@pytest.mark.parametrize("seed", range(4))
def test_a_proof_tells_apart_plans_that_differ_only_beyond_its_rounding(execute, seed, objective):
    """All times agree to eight digits, so the model sees nothing but ties."""
    draw = random.Random(seed)
    times = {
        name: [[size * (1 + 9e-8 * draw.random()) for _ in range(6)] for _ in range(6)]
        for name, size in (("truck_time", 0.3), ("drone_time", 0.3))
    }
    instance = Instance([Node()] * 6, matrices=times).with_rules(drones=0, depot_drones=2, objective=objective)
    check_the_proof(execute, "cpsat:annealing=0", instance, optimum(instance))


@pytest.mark.parametrize("rule", ["depot_drone_limit", "route_limit", "endurance"])
@pytest.mark.parametrize("miss", [-3e-9, -5e-10, 0])
def test_a_limit_is_kept_to_the_referees_tolerance(execute, rule, miss):
    need = {"depot_drone_limit": 14 / 3, "route_limit": 2, "endurance": 8 / 3}[rule]
    instance = line(3, -4, 1, drones=0, depot_drones=1, drone_speed=3, **{rule: need * (1 + miss)})
    check_the_proof(execute, "cpsat:annealing=0", instance, optimum(instance))


@pytest.mark.slow
def test_a_run_of_cpsat_that_is_cut_short_has_a_plan_and_a_bound_and_no_proof(execute):
    instance = harness.load("gen-60-1", "pdstsp", {"depot_drones": 2, "decimals": "none"})
    outcome = execute("cpsat:annealing=0.001", instance, iterations=1000)
    assert outcome.status == "feasible"
    assert 0 < outcome.bound <= execute("anneal", instance, iterations=20_000).objective


def test_the_other_solvers_decline_and_the_drone_free_ones_fly_nothing(execute):
    instance = harness.load("gen-7-1", "pdstsp")
    for solver in set(SOLVERS) - {"anneal", "cpsat"}:
        outcome = execute(solver, instance, iterations=5)
        if solver in ("truck", "pyvrp"):
            assert (outcome.status, outcome.dcus) == ("feasible", 0)
        else:
            assert outcome.status == "unsupported" and "depot_drones" in said(outcome)
    assert "drones on the trucks" in said(execute("cpsat", instance.with_rules(drones=1), iterations=5))


def test_both_kinds_of_drone_together_beat_each_alone(execute):
    both = harness.load("gen-40-1", "fstsp", {"depot_drones": 2})
    outcomes = [
        execute("anneal", each, iterations=30_000)
        for each in (both, both.with_rules(drones=0), both.with_rules(depot_drones=0))
    ]
    plan = plan_json.from_document(outcomes[0].plan)
    assert plan.trips and plan.routes[0].sorties
    assert outcomes[0].objective < min(outcomes[1].objective, outcomes[2].objective)


@pytest.mark.slow
@pytest.mark.parametrize(("solver", "drones"), [("anneal", 0), ("anneal", 1), ("cpsat", 0)])
def test_a_start_with_trips_is_kept_or_bettered(solver, drones):
    instance = harness.load("gen-20-1", "pdstsp", {"depot_drones": 2, "drones": drones})
    start = harness.solve(instance, iterations=3000)
    assert start.plan.trips
    again = harness.solve(instance, solver, iterations=50, seed=2, start=start.plan)
    assert again.status in SOLVED and again.objective <= start.objective
