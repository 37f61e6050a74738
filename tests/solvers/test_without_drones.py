"""Trucks alone: `anneal`'s strings, `pyvrp` and `truck`."""

import pytest
from hypothesis import given, settings

import harness
from harness.model import Node
from tests.strategies import hostile_instances, instances
from tests.support import DRONE_FREE, ITERATIONS, line


@pytest.mark.slow
@settings(max_examples=60)
@given(instances(45, fewest_customers=31) | hostile_instances(45, fewest_customers=31))
def test_plans_are_accepted_and_anneals_own_figure_is_the_referees(execute, instance):
    instance = instance.with_rules(drones=0, objective="cost")
    for name, iterations in (("anneal", 1500), ("pyvrp", 10)):
        outcome = execute(name, instance, iterations=iterations)
        assert outcome.status not in ("error", "invalid") and "misreported" not in outcome.flags, (name, outcome)


@pytest.mark.parametrize("solver", ["anneal", *DRONE_FREE])
def test_pairs_on_a_line_share_a_truck_from_the_far_end(execute, solver):
    instance = line(*(Node(x, 0, demand=0.5) for x in range(1, 33)), trucks=None, objective="cost", drones=0)
    outcome = execute(solver, instance.with_rules(truck_capacity=1), iterations=10 * ITERATIONS[solver])
    assert outcome.objective == pytest.approx(2 * sum(range(2, 33, 2)) * instance.rules.truck_cost)


def test_pyvrp_counts_waiting_in_a_makespan(execute):
    """Both 1, 5, 10 and 1, 10, 5 drive 20, but the first is back at 65."""
    instance = line(Node(1, 0, window=(0, 1)), Node(5, 0, window=(50, 60)), 10, drones=0)
    assert execute("pyvrp", instance, iterations=50).objective == 55


def test_pyvrp_declines_the_makespan_of_a_fleet(execute):
    outcome = execute("pyvrp", harness.load("gen-7-1", rules={"trucks": 2}), iterations=1)
    assert (outcome.status, "makespan of several trucks" in outcome.message) == ("unsupported", True)


@pytest.mark.parametrize("solver", DRONE_FREE)
def test_a_customer_who_keeps_the_route_limit_only_in_company(execute, solver):
    instance = harness.Instance([Node()] * 3, matrices={"truck_time": [[0, 7, 6], [19, 0, 3], [4, 25, 0]]})
    assert execute(solver, instance.with_rules(drones=0, route_limit=15), iterations=50).objective == 14


@pytest.mark.parametrize("epoch", [1_700_000_000, 1_700_000_000_000])
def test_pyvrp_takes_windows_in_times_since_1970(execute, epoch):
    windows = [(epoch + opens, epoch + opens + 20) for opens in (100, 0, 50)]
    instance = line(*(Node(x, 1, window=window) for x, window in zip((3, 9, 6), windows, strict=True)), drones=0)
    assert execute("pyvrp", instance, iterations=50).plan["routes"][0]["stops"] == [0, 2, 3, 1, 0]
