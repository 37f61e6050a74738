"""The toolkit's split is the best plan for an order, and refuses what it does not know."""

import copy
import math
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import harness
from harness.model import InputError, Plan, Route, Sortie, evaluate, features
from solvers.toolkit import SUPPORTS, Splitter, split
from tests import strategies
from tests.support import TRUST, line

INSTANCES = st.one_of(
    strategies.instances(6, allowed=()),
    strategies.sortie_rule_instances(6, allowed=(), sortie_rules=("battery",)),
    strategies.hostile_instances(6, allowed=()),
    strategies.hostile_instances(4, allowed=()).map(lambda each: each.with_rules(objective="cost", drone_cost=0)),
    strategies.hostile_instances(4, allowed=()).map(lambda each: each.with_rules(objective="cost", truck_cost=0)),
    strategies.hostile_instances(4, allowed=()).map(lambda each: each.with_rules(endurance=999999990)),
)


def every_plan(order):
    """Give each customer a role in every way: a meeting, a stop while the drone is away, or the drone's."""
    for roles in product("MDF", repeat=len(order)):
        stops, sorties, since, launch = [0], [], [], 0
        for node, role in zip([*order, 0], [*roles, "M"], strict=True):
            if role == "F":
                since.append(node)
                continue
            stops.append(node)
            if role == "M":
                sorties += [Sortie(0, launch, (customer,), len(stops) - 1) for customer in since]
                since, launch = [], len(stops) - 1
        yield Plan((Route(tuple(stops), tuple(sorties)),))


@pytest.mark.slow
@settings(max_examples=700)
@given(INSTANCES, st.randoms(use_true_random=False))
def test_it_equals_brute_force(instance, draw):
    assume(features(instance) <= set(SUPPORTS))
    order = draw.sample(instance.customers, len(instance.customers))
    values = [evaluate(instance, plan).objective for plan in every_plan(order)]
    best = min((value for value in values if value is not None), default=math.inf)
    assert Splitter(instance).objective(order) == pytest.approx(best, rel=1e-9)
    if best < math.inf:
        assert evaluate(instance, split(instance, order)).objective == pytest.approx(best, rel=1e-9)


def test_a_reach_limits_the_sorties_and_splitters_do_not_disturb_each_other():
    instance = harness.load("gen-40-1", "fstsp", {"drone_speed": 0.4})
    order = random.Random(1).sample(instance.customers, 39)
    near, free = Splitter(instance, reach=1), Splitter(instance)
    assert all(each.land - each.launch == 1 for each in near.plan(order).routes[0].sorties)
    assert free.objective(order) < near.objective(order)
    assert copy.deepcopy(near).objective(order[::-1]) == near.objective(order[::-1])
    assert free.objective(np.array(order, np.int32)) == free.objective(tuple(order))


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ([1, 2], "2 of the 3"),
        ([1, 2, 2], "customer 2 more than once"),
        ([0, 1, 2, 3, 0], "has 0, which is no customer"),
        ([1, 2, 9], "has 9"),
        ([1, 2, -1], "has -1"),
        ([1, 2, 2**70], "no customer"),
        (np.array([1.0, 2.0, 3.5]), "has 1.0"),
    ],
)
def test_what_is_no_order_is_refused(order, words):
    with pytest.raises(InputError, match=words):
        Splitter(line(1, 2, 3)).objective(order)


@pytest.mark.parametrize(
    "rule", [{"drones": 2}, {"trucks": 2}, {"loops": True}, {"route_limit": 9}, {"drone_stops": 2}]
)
def test_a_rule_that_it_does_not_know_is_refused_by_name(rule):
    with pytest.raises(InputError, match=f"does not support {next(iter(rule))}"):
        split(line(1, 2, 3, **rule), [1, 2, 3])


def test_no_customers_and_a_bad_reach():
    assert split(line(), []) == Plan(())
    assert Splitter(line()).objective([]) == 0
    with pytest.raises(InputError, match="reach is 0"):
        Splitter(line(1), reach=0)


def test_a_closed_airway_is_not_free_to_a_drone_that_costs_nothing(execute):
    instance = harness.load(TRUST / "free_drone.json")
    assert Splitter(instance).objective([1]) == 9
    for solver in ("anneal", "alns", "hga", "lkh-split"):
        assert execute(solver, instance, iterations=50).objective == 9, solver


def test_an_order_that_needs_a_huge_arc_has_its_true_objective():
    assert Splitter(harness.load(TRUST / "big_m_split.json")).objective([2, 3, 1]) == pytest.approx(
        1000000020, abs=1e-3
    )
