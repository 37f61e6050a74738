"""The solvers in traffic, under a margin, with pickups, and where drones may change trucks."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness.model import Instance, Node, Plan, Route, Rules, Sortie, evaluate
from solvers.anneal.docking import search as docking
from solvers.brute_force import search
from solvers.kernels.compilation.random import seeded
from solvers.kernels.control.pacing import warm_up_run
from solvers.kernels.measures.problem import problem_of
from solvers.kernels.routes import construction
from solvers.kernels.routes.plans import to_plan
from tests.solvers.measures.test_appraiser import wandering
from tests.solvers.measures.test_searches import is_sound, or_infinity
from tests.strategies import docking_instance, real_day_instance
from tests.support import ITERATIONS, ROOT

seeds = st.integers(0, 10**9)

# Each truck has time for one stop. Customer 3 is in reach only of a drone that flies from the one stop to the other.
# The second truck's drone makes room for it, by a flight to customer 4 and the depot.
RELAY = Instance(
    [Node(0, 0), Node(30, 0, drone=False), Node(30, 16, drone=False), Node(36, 8, prize=9), Node(15, 8)],
    Rules(trucks=2, docking="any", drone_speed=10, drone_range=35, route_limit=68.1, objective="lost_prize"),
    matrices={"truck_time": [[0, 30, 34, 99, 99], [30, 0, 99, 99, 99], [34, 99, 0, 99, 99], [99] * 5, [99] * 5]},
)


@settings(max_examples=200)
@given(seeds)
def test_a_search_and_the_referee_agree_on_each_plan(seed):
    instance = real_day_instance(seed, 7).with_rules(price_makespan=0.25, price_energy=0.125, price_truck_wait=0.5)
    for plan, objective, excess in wandering(instance, seed):
        verdict = evaluate(instance, plan)
        assert verdict.feasible == (excess == 0) or (instance.rules.driver == "free" and verdict.feasible)
        if excess == 0:
            assert objective == pytest.approx(verdict.objective, rel=1e-9, abs=1e-9)


@settings(max_examples=200)
@given(seeds, st.booleans())
def test_so_do_the_search_with_docking_and_the_referee(seed, has_prices):
    instance = docking_instance(seed, 7)
    if has_prices:
        instance = instance.with_rules(price_energy=0.125, price_truck_wait=0.5, price_drones_used=1, price_latency=0.1)
    problem = problem_of(instance)
    found = docking.create(instance, problem, seeded(seed), to_plan(construction.truck_only(problem)))
    found.state.temperature = found.state.one_more = 0.5
    found.state.weight = 0.5 / problem.leg
    for _ in range(15):
        docking.anneal(problem, found, 20)
        present = found._replace(best=found.kept)
        score = docking._play(problem, found.setting, found.kept, found.times)
        verdict = evaluate(instance, docking.best_plan(problem, present))
        assert verdict.feasible == (score.excess == 0) or (problem.has_big_m and not verdict.feasible)
        if verdict.feasible:
            assert score.objective == pytest.approx(verdict.objective, rel=1e-9, abs=1e-9)


def test_anneal_lands_drones_on_other_trucks_and_takes_such_a_start(execute):
    inputs = ROOT / "tests/inputs/measures"
    instance = harness.load(inputs / "instances/docking-8-1.json")
    assert execute("anneal", instance, iterations=300_000).objective == pytest.approx(45.424843)
    assert execute("anneal", RELAY, iterations=20_000).objective == 0
    start = harness.load_plan(inputs / "plans/docking-8-1.json")
    for solver in ("anneal", "anneal:without=docking"):
        assert harness.solve(instance, solver, iterations=50, start=start).objective == pytest.approx(45.424843)


@pytest.mark.slow
def test_the_searches_beat_no_proof_and_anneal_meets_nearly_all(execute):
    settled = met = 0
    for seed in range(30):
        instance = (real_day_instance if seed % 3 else docking_instance)(seed, 3)
        proof = execute("brute-force", instance, iterations=3000)
        if proof.status not in ("optimal", "infeasible"):
            continue
        optimum = or_infinity(proof.objective)
        for solver in ("lkh", "alns", "anneal"):
            outcome = execute(solver, instance, iterations=ITERATIONS[solver])
            assert is_sound(outcome) and "misreported" not in outcome.flags, (seed, solver, outcome.message)
            found = or_infinity(outcome.objective)
            assert found >= optimum * (1 - 1e-9), (seed, solver)
        settled += 1
        met += found <= optimum * (1 + 1e-9) + 1e-9
    assert settled >= 20
    assert met >= settled - 1


def optimum(instance, *, has_floors=True):
    found = search._Search(instance, warm_up_run(10**7))
    if not has_floors:
        found._floors.of = lambda plan, lost_prize: 0.0
    found.exhaust()
    return found.best


@pytest.mark.slow
@settings(max_examples=30)
@given(seeds)
def test_no_floor_of_brute_force_is_above_a_plan_that_it_stands_for(seed):
    instance = real_day_instance(seed, 3).with_rules(revisits=False)
    assert optimum(instance) == pytest.approx(optimum(instance, has_floors=False), rel=1e-9)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds)
def test_nor_is_one_where_drones_change_trucks_which_never_does_harm(seed):
    instance = docking_instance(seed, 3).with_rules(trucks=2, depot_drones=0, revisits=False)
    matrices = {name: matrix[:3, :3] for name, matrix in instance.matrices.items()}
    instance = replace(instance, nodes=instance.nodes[:3], matrices=matrices)
    found = optimum(instance)
    assert found == pytest.approx(optimum(instance, has_floors=False), rel=1e-9)
    assert found <= optimum(instance.with_rules(docking="own")) * (1 + 1e-9)


def test_brute_force_finds_what_a_change_of_truck_saves():
    assert (optimum(RELAY), optimum(RELAY.with_rules(docking="own"))) == (0, 9)


@pytest.mark.parametrize("solver", ["hga", "lkh-paper", "lkh-split", "mip", "exact", "pyvrp", "truck"])
def test_any_other_solver_declines_by_name(execute, solver):
    instance = Instance([Node(0, 0), Node(3, 4, pickup=1)], Rules(traffic="0-9x2", margin=0.1))
    outcome = execute(solver, instance, iterations=1)
    assert (outcome.status, outcome.message) == ("unsupported", "does not support traffic, margin, pickup")


@pytest.mark.parametrize("solver", ["mip", "exact"])
def test_a_prover_that_cannot_change_trucks_declines_unless_there_is_only_one(execute, solver):
    instance = Instance([Node(0, 0), Node(3, 4), Node(4, 0)], Rules(objective="cost", trucks=2, docking="any"))
    assert execute(solver, instance, iterations=99).message.startswith("does not support docking")
    assert execute(solver, instance.with_rules(trucks=1), iterations=99).status == "optimal"


@pytest.mark.parametrize("debug", [False, True])
def test_any_other_solver_runs_without_its_claims_and_without_a_start_that_it_could_misread(debug):
    def boaster(instance, run):
        assert instance.rules.docking == "own" and run.start is None
        run.submit(Plan((Route((0, 1, 0)), Route((0, 2, 0), (Sortie(0, 1, (4,), 2),)))))
        run.report(bound=9)
        run.proved_optimal()

    boaster.supports = ["trucks", "truck_only", "drone_range", "route_limit", "measures", "prizes"]
    start = Plan((Route((0, 1, 0), (Sortie(0, 1, (3,), 1, 1),)), Route((0, 2, 0), (Sortie(1, 1, (4,), 2),))))
    result = harness.solve(RELAY, boaster, iterations=1, start=start, debug=debug)
    assert (result.status, result.bound) == ("feasible", None) and "no use of docking" in result.message
