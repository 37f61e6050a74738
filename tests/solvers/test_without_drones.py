"""Trucks alone: `anneal`'s strings, `pyvrp` and `truck`."""

import pytest
from hypothesis import given, settings

import harness
from harness.model import Node
from tests.strategies import hostile_instances, instances
from tests.support import DRONE_FREE, ITERATIONS, line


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
