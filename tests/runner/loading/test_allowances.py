"""A rule that only allows more plans needs no support, except from a prover."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness.model import Plan, Route, Sortie, evaluate
from harness.model.rules import ALLOWANCES, RULES
from tests import strategies
from tests.support import ROOT, line

TOWN = line(1, 2, 3, loops=True, revisits=True, depot_sorties=True)
ALLOWING = {
    "loops": True,
    "revisits": True,
    "depot_sorties": True,
    "driver": "free",
    "drone_stops": 3,
    "docking": "any",
}


@settings(max_examples=150)
@given(st.integers(0, 10**9), st.sampled_from(ALLOWANCES), st.randoms(use_true_random=False))
def test_a_plan_keeps_its_objective_when_such_a_rule_is_added(seed, rule, draw):
    instance = strategies.measured_instance(seed).with_rules(**{name: RULES[name].default for name in ALLOWANCES})
    order = draw.sample(instance.customers, len(instance.customers))
    flown = [each for each in order[1::2] if instance.eligible(each) and instance.rules.drones]
    stops = (0, *(each for each in order if each not in flown), 0)
    sorties = (Sortie(number % instance.rules.drones, number, (each,), number + 1) for number, each in enumerate(flown))
    plan = Plan((Route(stops, tuple(sorties)),))
    objective = evaluate(instance, plan).objective
    if objective is not None:
        assert evaluate(instance.with_rules(**{rule: ALLOWING[rule]}), plan).objective == pytest.approx(objective)


def test_a_solver_that_makes_no_loops_runs_and_the_verdict_says_so(tmp_path):
    harness.run([ROOT / "examples/nearest.py", "truck"], instances=[TOWN], iterations=5, plots=False, out=tmp_path)
    run = harness.load_run(tmp_path)
    assert run.results["status"].tolist() == ["feasible", "feasible"]
    assert set(run.results["forgone"]) == {"loops revisits depot_sorties", ""}
    assert "makes no use of what the rules loops, revisits and depot_sorties allow" in run.verdicts[0]


def claims_a_proof(instance, run):
    run.submit(run.start or Plan((Route((0, 1, 2, 3, 0)),)))
    run.report(bound=6)
    run.proved_optimal()


def test_a_proof_of_the_narrower_problem_does_not_count():
    result = harness.solve(TOWN, claims_a_proof, iterations=1)
    assert (result.status, result.bound, "its bound or proof is left out" in result.message) == ("feasible", None, True)


def test_a_proof_counts_where_the_rule_is_idle():
    result = harness.solve(line(1, 2, 3, docking="any"), claims_a_proof, iterations=1)
    assert (result.status, result.bound) == ("optimal", 6)


def test_a_start_that_needs_such_a_rule_is_not_given():
    start = Plan((Route((0, 1, 3, 0), (Sortie(0, 1, (2,), 1),)),))
    result = harness.solve(TOWN, claims_a_proof, iterations=1, start=start)
    assert (result.plan.dcus, "does not begin from the start" in result.message) == (0, True)


def test_a_prover_still_declines(execute):
    outcome = execute("mip", replace(TOWN, rules=TOWN.rules.updated({"loops": False})), iterations=1)
    assert (outcome.status, outcome.message.startswith("does not support revisits")) == ("unsupported", True)
