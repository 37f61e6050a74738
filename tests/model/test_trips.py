"""The referee on the trips of drones that stay at the depot."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.formats.native import instance_json
from harness.formats.plans import plan_json
from harness.model import Instance, Node, Plan, Route, Trip, evaluate
from harness.model.features import idle_rules
from harness.model.problems import problem_of
from harness.model.referee.diagnosis import impossibility
from harness.run_folder import variants
from tests.support import line, route


def depot(*nodes, **rules):
    return line(*nodes, **{"drones": 0, "depot_drones": 2, "drone_speed": 2} | rules)


def flown(*trips, stops=None):
    """A trip is a drone and its customers."""
    return Plan((Route(stops),) if stops else (), tuple(Trip(drone, tuple(own)) for drone, *own in trips))


def broken(instance, plan):
    return [violation.rule for violation in evaluate(instance, plan).violations]


def test_each_drone_flies_its_trips_in_list_order_and_handles_them_itself():
    instance = depot(4, 6, 2, 1, launch_time=1, recovery_time=0.5, drone_service=2)
    plan = flown((0, 1), (1, 2), (0, 3), stops=(0, 4, 0))
    verdict = evaluate(instance, plan)
    assert verdict.trips == ((0, 1, 3, 3, 7, 7, 7.5), (0, 1, 4, 4, 9, 9, 9.5), (7.5, 8.5, 9.5, 9.5, 12.5, 12.5, 13))
    assert verdict.trip_deliveries[2] == ((3, 9.5, 9.5, 11.5),)
    assert (verdict.objective, plan.dcus, plan.drones_used, plan.trucks_used) == (13, 3, 2, 1)
    assert evaluate(instance.with_rules(depot_launch_free=True), plan).objective == 11
    assert evaluate(instance.with_rules(objective="cost", drone_cost=0.5), plan).objective == 2 + 12


def test_a_drone_waits_on_the_ground_for_its_first_window_and_in_the_air_for_a_later_one():
    nodes = [Node(0, 0, window=(100, 200)), Node(4, 0, window=(120, 130)), Node(6, 0, window=(126, 130))]
    instance = Instance(nodes, depot(drone_stops=2, launch_time=1, endurance=11, battery=11).rules)
    verdict = evaluate(instance, flown((0, 1, 2)))
    assert (verdict.trips[0][:3], verdict.objective) == ((117, 118, 120), 29)
    for rule, value in (("endurance", 10.9), ("battery", 10.9), ("depot_drone_limit", 28.9)):
        assert broken(instance.with_rules(**{rule: value}, hover="free"), flown((0, 1, 2))) == [rule]
    assert broken(instance.with_rules(endurance_includes_launch=True), flown((0, 1, 2))) == ["endurance"]
    assert broken(instance, flown((0, 2), (0, 1))) == ["windows"]
    closes_early = replace(instance, nodes=[Node(0, 0, window=(100, 128)), *nodes[1:]])
    assert "depot drone 0: node 0 is reached at 129" in str(evaluate(closes_early, flown((0, 1, 2))).violations[0])


@pytest.mark.parametrize(
    ("instance", "plan", "rules"),
    [
        (depot(1), flown((2, 1)), ["depot_drones"]),
        (depot(1), flown((-1, 1)), ["depot_drones"]),
        (line(1), flown((0, 1)), ["depot_drones"]),
        (depot(1), flown((0, 1), (0,)), ["form"]),
        (depot(1), flown((0, 1), (0, 7)), ["form"]),
        (depot(1), flown((0, 1), (0, 0)), ["form"]),
        (depot(1), flown((0, 1), stops=(0, 1, 0)), ["served_twice"]),
        (depot(1, 2), flown((0, 1, 2)), ["drone_stops"]),
        (depot(Node(1, 0, drone=False)), flown((0, 1)), ["truck_only"]),
        (depot(*[Node(1, 0, demand=2)] * 2, drone_stops=2, drone_payload=3), flown((0, 1, 2)), ["drone_payload"]),
        (replace(depot(1), matrices={"drone_time": [[0, 1], [None, 0]]}), flown((0, 1)), ["closed_arcs"]),
        (depot(Node(9, 0, demand=5), truck_capacity=1, route_limit=1, depot_sorties=False), flown((0, 1)), []),
    ],
)
def test_the_rules_that_a_trip_can_break(instance, plan, rules):
    assert broken(instance, plan) == rules


def test_drones_on_the_truck_and_at_the_depot_work_side_by_side():
    instance = depot(4, 2, -9, drones=1)
    plan = Plan((route([0, 1, 0], (0, 0, 2, 1)),), (Trip(0, (3,)),))
    assert (evaluate(instance, plan).objective, plan.drones_used, problem_of(instance.rules)) == (9, 2, "fstsp")


@given(st.lists(st.tuples(st.integers(-1, 3), st.lists(st.integers(-1, 5), max_size=3)), max_size=5))
def test_any_trips_get_a_verdict_and_go_through_a_file(trips):
    plan = flown(*((drone, *own) for drone, own in trips))
    verdict = evaluate(depot(1, 2, 3), plan)
    assert verdict.feasible == (sorted(own for _, own in trips) == [[1], [2], [3]] and {d for d, _ in trips} <= {0, 1})
    assert plan_json.from_document(json.loads(json.dumps(plan_json.to_document(plan)))) == plan


def test_nothing_takes_no_drones_on_the_trucks_for_no_drones():
    heavy_and_urgent = depot(Node(8, 0, demand=5, window=(0, 5)), truck_capacity=1, endurance=30)
    assert impossibility(heavy_and_urgent) is None
    assert impossibility(heavy_and_urgent.with_rules(depot_drones=0))
    idle = idle_rules(heavy_and_urgent)
    assert "hover" in idle and not {"drone_speed", "endurance", "depot_drone_limit"} & set(idle)
    assert variants.relevant_hash(heavy_and_urgent) != variants.relevant_hash(
        heavy_and_urgent.with_rules(drone_speed=3)
    )
    assert not variants.drone_free(heavy_and_urgent, variants.Variant("", {}))[1].rules.has_drones


def test_without_depot_drones_no_file_shows_the_new_keys():
    assert "depot" not in json.dumps(instance_json.to_document(line(1)))
    assert "trips" not in plan_json.to_document(flown(stops=(0, 1, 0)))


@pytest.mark.slow
def test_all_405_published_plans_have_their_published_objective(data):
    path = data.parent / "reference/depot_drone_plans.jsonl"
    if not path.exists():
        pytest.skip("needs the authors' plans, which are not ours to ship")
    misses = []
    for entry in map(json.loads, path.read_text().splitlines()):
        plan = plan_json.from_document({key: entry[key] for key in ("routes", "trips")})
        misses.append(abs(evaluate(harness.load(data / entry["file"]), plan).objective - entry["objective"]))
    assert len(misses) == 405 and max(misses) <= 0.001
