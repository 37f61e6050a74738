"""Every solver, on tiny instances under random rules, against the brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.formats.plans import plan_json
from harness.model import features
from harness.run_folder.outcome import SOLVED
from tests.brute_force import optimum
from tests.strategies import (
    hostile_instance,
    hostile_instances,
    instances,
    random_instance,
    sortie_rule_instances,
    with_sortie_rules,
)
from tests.support import ITERATIONS, SOLVERS


def revisits(outcome):
    routes = plan_json.from_document(outcome.plan).routes
    return max(len(route.stops) - 1 - len(set(route.stops)) for route in routes)


def check_against_the_brute_force(execute, instance, solvers):
    outcomes = {name: execute(name, instance, iterations=ITERATIONS[name.partition(":")[0]]) for name in solvers}
    outcomes = {name: each for name, each in outcomes.items() if each.status != "unsupported"}
    solved = {name: each for name, each in outcomes.items() if each.status in SOLVED}
    most = max([1, *map(revisits, solved.values())])
    best = optimum(instance, extra_stops=min(most, 2))
    may_be_hard = features(instance) & {"windows", "truck_capacity", "route_limit", "closed_arcs"}
    for name, outcome in outcomes.items():
        assert outcome.status not in ("error", "invalid") and "misreported" not in outcome.flags, (
            name,
            outcome,
        )
        assert name in solved or may_be_hard, (name, outcome)
        if name in solved and revisits(outcome) <= 2:
            assert best is not None and outcome.objective >= best * (1 - 1e-9), (name, outcome)
        assert outcome.bound is None or best is None or outcome.bound <= best * (1 + 1e-6), (name, outcome)
        if name.startswith(("mip", "exact", "cpsat")):
            assert outcome.status == ("infeasible" if best is None else "optimal"), (name, outcome)
            assert best is None or outcome.objective == pytest.approx(best, rel=1e-6), (name, outcome)


@settings(max_examples=10)
@given(instances(most_customers=3) | hostile_instances(most_customers=3) | sortie_rule_instances(most_customers=3))
def test_a_few_instances_of_each_kind_below(execute, instance):
    check_against_the_brute_force(execute, instance, SOLVERS)


@pytest.mark.slow
@settings(max_examples=80)
@given(instances(most_customers=3))
def test_plans_are_accepted_none_beats_the_brute_force_and_mip_equals_it(execute, instance):
    check_against_the_brute_force(execute, instance, SOLVERS)


@pytest.mark.slow
@settings(max_examples=25)
@given(instances(most_customers=4, fewest_customers=4, allowed=("windows", "drones", "trucks", "limits")))
def test_the_same_with_four_customers_and_both_formulations(execute, instance):
    check_against_the_brute_force(execute, instance, (*SOLVERS, "mip:formulation=arcs"))


@pytest.mark.slow
@settings(max_examples=60)
@given(hostile_instances(most_customers=3))
def test_the_same_at_any_scale_and_with_closed_arcs(execute, instance):
    check_against_the_brute_force(execute, instance, (*SOLVERS, "mip:formulation=arcs"))


@pytest.mark.slow
@settings(max_examples=60)
@given(sortie_rule_instances(most_customers=3))
def test_the_same_with_a_battery_a_free_driver_or_several_customers_a_sortie(execute, instance):
    check_against_the_brute_force(execute, instance, (*SOLVERS, "mip:formulation=arcs"))


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(0, 10**9))
def test_the_same_with_those_rules_at_any_scale_and_with_closed_arcs(execute, seed):
    check_against_the_brute_force(
        execute, hostile_instance(seed, 3, sortie_rules=True), (*SOLVERS, "mip:formulation=arcs")
    )


def equals_the_brute_force(execute, seed, most_customers=3):
    """None if there is no plan to find. Only a route with more revisits than the brute force tries may beat it."""
    instance = with_sortie_rules(random_instance(seed, most_customers, fewest_customers=2), seed)
    outcome = execute("anneal", instance, iterations=ITERATIONS["anneal"])
    best = optimum(instance)
    if outcome.status not in SOLVED:
        assert outcome.status in ("no_solution", "infeasible"), outcome
        return None if best is None else False
    if best is None or outcome.objective < best * (1 - 1e-9):
        assert revisits(outcome) > 1, outcome
        return True
    return outcome.objective <= best * (1 + 1e-9)


@pytest.mark.slow
def test_under_those_rules_anneal_nearly_always_equals_it(execute):
    verdicts = [equals_the_brute_force(execute, seed) for seed in range(100)]
    assert verdicts.count(False) <= 2 and verdicts.count(True) >= 80


@pytest.mark.slow
@settings(max_examples=80)
@given(
    instances(25, fewest_customers=8)
    | hostile_instances(25, fewest_customers=8)
    | sortie_rule_instances(25, fewest_customers=8)
)
def test_on_larger_instances_each_solvers_own_figure_is_the_referees(execute, instance):
    for name in ("anneal", "lkh", "alns", "hga", "lkh-split"):
        outcome = execute(name, instance, iterations=max(ITERATIONS[name] // 5, 3))
        assert outcome.status not in ("error", "invalid") and "misreported" not in outcome.flags, (
            name,
            outcome,
        )
