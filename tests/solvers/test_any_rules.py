"""Every solver, on tiny instances under random rules, against the brute force."""

from collections import Counter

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

BOTH_MIPS = ("mip", "mip:formulation=arcs")
WITH_ARCS = (*SOLVERS, "mip:formulation=arcs")


def revisits(outcome):
    routes = plan_json.from_document(outcome.plan).routes
    return max(len(route.stops) - 1 - len(set(route.stops)) for route in routes)


def check_against_the_brute_force(execute, instance, solvers):
    """Returns the solvers that took the instance."""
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
    return list(outcomes)


def compare(execute, strategy, examples, solvers):
    """How many of the instances each solver was compared on. `anneal` knows every rule, so it must take them all."""
    compared = Counter()

    @settings(max_examples=examples)
    @given(strategy)
    def check(instance):
        took_it = check_against_the_brute_force(execute, instance, solvers)
        assert "anneal" in took_it
        compared.update(took_it)

    check()
    return compared


def compared_too_seldom(compared, least, solvers):
    return {name: compared[name] for name in solvers if compared[name] < least}


@pytest.mark.slow
def test_a_few_instances_of_each_kind_below(execute):
    strategy = instances(most_customers=3) | hostile_instances(most_customers=3) | sortie_rule_instances(3)
    assert not compared_too_seldom(compare(execute, strategy, 10, SOLVERS), 3, ("alns", "lkh", "mip"))


@pytest.mark.slow
def test_plans_are_accepted_none_beats_the_brute_force_and_mip_equals_it(execute):
    compared = compare(execute, instances(most_customers=3), 80, SOLVERS)
    assert not compared_too_seldom(compared, 20, ("alns", "lkh", "mip"))
    assert not compared_too_seldom(compared, 2, ("exact", "hga", "lkh-split"))


@pytest.mark.slow
def test_the_same_with_four_customers_and_both_formulations(execute):
    strategy = instances(most_customers=4, fewest_customers=4, allowed=("windows", "drones", "trucks", "limits"))
    assert not compared_too_seldom(compare(execute, strategy, 25, WITH_ARCS), 8, ("alns", "lkh", *BOTH_MIPS))


@pytest.mark.slow
def test_the_same_at_any_scale_and_with_closed_arcs(execute):
    compared = compare(execute, hostile_instances(most_customers=3), 60, WITH_ARCS)
    assert not compared_too_seldom(compared, 10, ("alns", "lkh", *BOTH_MIPS))


@pytest.mark.slow
def test_the_same_with_a_battery_a_free_driver_or_several_customers_a_sortie(execute):
    compared = compare(execute, sortie_rule_instances(most_customers=3), 60, WITH_ARCS)
    assert not compared_too_seldom(compared, 10, ("alns", "lkh", "lkh-split"))
    assert compared["mip"] > 0  # it knows few of these rules


@pytest.mark.slow
def test_the_same_with_those_rules_at_any_scale_and_with_closed_arcs(execute):
    strategy = st.integers(0, 10**9).map(lambda seed: hostile_instance(seed, 3, sortie_rules=True))
    assert not compared_too_seldom(compare(execute, strategy, 25, WITH_ARCS), 2, ("alns", "lkh", "lkh-split"))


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
