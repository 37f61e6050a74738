"""The provers and the referee agree on what is feasible, however close to a limit a plan comes."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness.model import Instance, Node, Rules
from tests.brute_force import optimum
from tests.strategies import on_the_edge
from tests.support import staying

TRIANGLE = [Node(0, 0), Node(10, 0, drone=False), Node(5, 5)]
JUST_ENOUGH = 14.14213562  # the sortie takes 14.142135624


def assert_that_the_provers_equal_the_brute_force(execute, seed, spelt=str):
    instance = on_the_edge(seed)
    best = optimum(instance)
    for name in ("exact", "mip"):
        outcome = execute(spelt(name), instance, iterations=10**4)
        if name == "exact" and outcome.status == "unsupported":
            continue
        expected = ("infeasible", None) if best is None else ("optimal", pytest.approx(best, rel=1e-6))
        assert (outcome.status, outcome.objective) == expected, (seed, name, outcome)


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**9))
def test_limits_on_just_under_and_just_over_what_a_plan_needs(execute, seed):
    assert_that_the_provers_equal_the_brute_force(execute, seed)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 2000, 250))
def test_the_same_on_two_thousand_instances(execute, first):
    for seed in range(first, first + 250):
        assert_that_the_provers_equal_the_brute_force(execute, seed, staying)


@pytest.mark.parametrize("solver", ["exact", "mip", "anneal"])
@pytest.mark.parametrize("roads", [{}, {"truck_time": [[0, 10, None], [10, 0, None], [None, None, 0]]}])
def test_an_endurance_typed_with_eight_decimals_is_enough(execute, solver, roads):
    instance = Instance(TRIANGLE, Rules(endurance=JUST_ENOUGH, truck_metric="manhattan"), matrices=roads)
    outcome = execute(solver, instance, iterations=2000)
    assert outcome.objective == pytest.approx(10 + 10 * math.sqrt(2))
    assert outcome.status == ("feasible" if solver == "anneal" else "optimal")
