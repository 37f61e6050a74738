from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.model import Instance, Node, Plan, Route, Sortie, evaluate
from tests.strategies import instances
from tests.support import line, plan, route

# The truck drives 0 -> 10 -> 0. The drone flies 0 -> 4 -> 10, which takes it 5.
HOP = plan([0, 1, 0], (0, 0, 2, 1))
HOME = plan([0, 1, 0], (0, 1, 2, 2))


def broken(instance, routes):
    return {violation.rule for violation in evaluate(instance, routes).violations}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({}, 20),
        ({"drone_speed": 0.5}, 30),
        ({"launch_time": 1, "recovery_time": 2}, 23),
        ({"launch_time": 1, "recovery_time": 2, "depot_launch_free": True}, 22),
        ({"truck_service": 3, "drone_service": 4}, 23),
        ({"truck_service": 3, "drone_service": 7}, 25),
        ({"objective": "cost", "truck_cost": 2, "drone_cost": 0.5}, 45),
    ],
)
def test_objective(rules, expected):
    assert evaluate(line(10, 4, **{"drone_speed": 2} | rules), HOP).objective == expected


@pytest.mark.parametrize(
    ("rules", "routes", "used"),
    [
        ({"hover": "counted"}, HOP, 12),
        ({"hover": "counted", "endurance_includes_launch": True}, HOP, 13),
        ({"hover": "free"}, HOP, 7),
        ({"hover": "free-at-depot"}, HOP, 12),
        ({"hover": "free-at-depot"}, HOME, 7),
        ({"hover": "counted"}, HOME, 12),
    ],
)
def test_endurance_is_met_exactly_and_no_further(rules, routes, used):
    instance = line(10, 4, drone_speed=2, launch_time=1, recovery_time=2, **rules)
    assert broken(instance.with_rules(endurance=used), routes) == set()
    assert broken(instance.with_rules(endurance=used - 1e-6), routes) == {"endurance"}


@pytest.mark.parametrize(
    ("rule", "routes", "strict", "lenient"),
    [
        ("loops", plan([0, 1, 0], (0, 1, 2, 1)), {}, {"loops": True}),
        ("loops", plan([0, 1, 0, 1, 0], (0, 1, 2, 3)), {"revisits": True}, {"loops": True}),
        ("revisits", plan([0, 1, 2, 1, 0]), {}, {"revisits": True}),
        ("revisits", plan([0, 1, 0, 2, 0]), {}, {"revisits": True}),
        ("depot_sorties", plan([0, 1, 0], (0, 0, 2, 2)), {"loops": True}, {"depot_sorties": True}),
        ("trucks", Plan((route([0, 1, 0]), route([0, 2, 0]))), {}, {"trucks": "unlimited"}),
        ("drones", plan([0, 1, 0], (1, 0, 2, 1)), {}, {"drones": 2}),
        ("drone_payload", HOP, {"drone_payload": 2.9}, {"drone_payload": 3}),
        ("truck_capacity", HOP, {"truck_capacity": 4.9}, {"truck_capacity": 5}),
        ("route_limit", HOP, {"route_limit": 19.9}, {"route_limit": 20}),
    ],
)
def test_a_rule_refuses_what_its_relaxation_allows(rule, routes, strict, lenient):
    instance = line(Node(10, 0, demand=2), Node(4, 0, demand=3), **strict)
    assert broken(instance, routes) == {rule}
    assert broken(instance.with_rules(**lenient), routes) == set()


@pytest.mark.parametrize(
    ("routes", "rule"),
    [
        (plan([0, 1, 0]), "unserved"),
        (plan([0, 1, 2, 0], (0, 0, 2, 1)), "served_twice"),
        (plan([0, 1, 0], (0, 0, 2, 1), (0, 1, 2, 2)), "served_twice"),
        (plan([1, 2, 0]), "form"),
        (plan([]), "form"),
        (plan([0, 1, 2, -1, 0]), "form"),
        (plan([0, 1, 0], (0, 1, 2, 0)), "form"),
        (plan([0, 1, 0], (0, 0, 2, 3)), "form"),
        (plan([0, 1, 2, 0], (0, 0, 0, 1)), "form"),
        (Plan((Route((0, 0), (Sortie(0, 0, (1, 2), 1),)),)), "drone_stops"),
    ],
)
def test_malformed_plans(routes, rule):
    assert rule in broken(line(10, 4), routes)


def test_one_drone_cannot_fly_two_sorties_at_once():
    assert broken(line(1, 2, 3, 4), plan([0, 1, 2, 0], (0, 0, 3, 2), (0, 1, 4, 3))) == {"drones"}


def test_truck_only_customer():
    assert broken(line(10, Node(4, 0, drone=False)), HOP) == {"truck_only"}


def test_a_site_is_optional_and_only_for_meeting_drones():
    instance = line(Node(10, 0, site=True), 4, truck_service=5)
    assert evaluate(instance, HOP).objective == 20
    assert evaluate(instance, plan([0, 2, 0])).objective == 13
    assert broken(instance, plan([0, 1, 2, 0])) == {"sites"}


def test_vehicles_wait_for_a_window_and_may_not_miss_it():
    assert evaluate(line(Node(10, 0, window=(15, 20)), 4), HOP).objective == 25
    assert evaluate(line(10, Node(4, 0, window=(8, 9))), HOP).objective == 24
    assert broken(line(Node(10, 0, window=(0, 9)), 4), HOP) == {"windows"}
    assert broken(line(10, Node(4, 0, window=(0, 3))), HOP) == {"windows"}


def test_the_depot_window_starts_the_clock_and_ends_the_day():
    def day(closes):
        return Instance([Node(0, 0, window=(480, closes)), Node(10, 0, window=(500, 510))])

    assert evaluate(day(510), plan([0, 1, 0])).objective == 30
    assert broken(day(509), plan([0, 1, 0])) == {"windows"}


def test_service_happens_on_the_first_visit_only():
    assert evaluate(line(1, 2, revisits=True, truck_service=10), plan([0, 1, 2, 1, 0])).objective == 24


def test_a_drone_aboard_leaves_before_another_lands_and_a_relaunch_waits():
    instance = line(10, -10, 30, drones=2)
    assert evaluate(instance, plan([0, 1, 0], (0, 0, 2, 1), (1, 1, 3, 2))).objective == 60
    assert evaluate(instance, plan([0, 1, 0], (0, 0, 2, 1), (0, 1, 3, 2))).objective == 80


def test_launches_go_in_list_order_and_recoveries_in_arrival_order():
    instance = line(10, 20, 5, drones=2, launch_time=1, recovery_time=1)
    far, near = (0, 0, 2, 1), (1, 0, 3, 1)
    [played] = evaluate(instance, plan([0, 1, 0], far, near)).schedules
    assert [(each.take_off, each.recovery_end) for each in played.flights] == [(1, 32), (2, 13)]
    assert evaluate(instance, plan([0, 1, 0], near, far)).objective == 43


def test_every_violation_is_listed():
    instance = line(10, Node(4, 0, drone=False), 7, endurance=1, route_limit=5)
    assert broken(instance, HOP) == {"unserved", "truck_only", "endurance", "route_limit"}


small = st.integers(-1, 6)
sorties = st.builds(Sortie, small, small, st.lists(small, max_size=2).map(tuple), small)
stops = st.lists(small, max_size=5).map(lambda inner: (0, *inner, 0))


@given(instances(), st.lists(st.builds(Route, stops, st.lists(sorties, max_size=3).map(tuple)), max_size=2))
def test_any_plan_gets_an_objective_or_a_reason(instance, routes):
    verdict = evaluate(instance, Plan(tuple(routes)))
    assert (verdict.objective is None) == bool(verdict.violations)


@given(instances(allowed=("drones",), fewest_customers=3), st.randoms(use_true_random=False))
def test_the_numbering_of_drones_does_not_matter(instance, random):
    instance = instance.with_rules(drones=3, endurance=None, drone_payload=None)
    flown = [c for c in instance.customers[1:] if instance.eligible(c)][:3]
    driven = [c for c in instance.customers if c not in flown]
    original = route([0, *driven, 0], *((drone, 0, c, 1) for drone, c in enumerate(flown)))
    names = random.sample(range(3), 3)
    renamed = replace(original, sorties=tuple(replace(s, drone=names[s.drone]) for s in original.sorties))
    assert evaluate(instance, Plan((renamed,))).objective == evaluate(instance, Plan((original,))).objective >= 0
