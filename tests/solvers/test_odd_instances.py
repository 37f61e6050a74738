import math
from dataclasses import replace
from itertools import pairwise

import pytest

import harness
from harness.model import Instance, Node, Rules
from tests.brute_force import optimum
from tests.support import DRONE_FREE, ITERATIONS, SOLVERS, line

POINTS = [(0, 0), (3, 4), (6, 0), (2, 7), (9, 5)]


def town(points, **details):
    return Instance([Node(x, y, **details) for x, y in points], Rules(drone_speed=2))


def timed(truck, drone):
    return Instance([Node()] * len(truck), matrices={"truck_time": truck, "drone_time": drone})


def for_(solver, instance):
    """`cpsat` takes no drone on the truck, so its drone flies from the depot."""
    return instance.with_rules(drones=0, depot_drones=1) if solver == "cpsat" else instance


ODD = {
    **{f"{count} customers": town(POINTS[: count + 1]) for count in range(4)},
    "coincident": town([(0, 0), (3, 4), (3, 4), (6, 0), (3, 4)]),
    "on the depot": town([(0, 0), (0, 0), (3, 4), (0, 0), (6, 0)]),
    "all on the depot": town([(1, 1)] * 4),
    "nobody eligible": town(POINTS, drone=False),
    "millions": town([(x * 1e7, y * 1e7) for x, y in POINTS]),
    "far from the origin": town([(x + 5e6, y + 5e6) for x, y in POINTS]),
    "thousandths": town([(x / 1e4, y / 1e4) for x, y in POINTS]),
    "asymmetric": timed(
        [[0, 1, 9, 9], [9, 0, 1, 9], [9, 9, 0, 1], [1, 9, 9, 0]],
        [[0, 5, 1, 2], [1, 0, 4, 1], [3, 1, 0, 7], [2, 6, 1, 0]],
    ),
    "no triangle inequality": timed(
        [[0, 1, 99, 1], [1, 0, 1, 99], [99, 1, 0, 1], [1, 99, 1, 0]],
        [[0, 9, 0.1, 9], [9, 0, 9, 9], [0.1, 9, 0, 0.1], [9, 9, 0.1, 0]],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ODD)
@pytest.mark.parametrize("solver", SOLVERS)
def test_an_odd_instance_is_solved_to_its_optimum(execute, solver, name):
    instance = for_(solver, ODD[name])
    outcome = execute(solver, instance, iterations=5 * ITERATIONS[solver])
    assert outcome.status in ("feasible", "optimal") and "misreported" not in outcome.flags, outcome
    assert outcome.objective == pytest.approx(
        optimum(instance.with_rules(drones=0) if solver in DRONE_FREE else instance)
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_impossible_window_or_parcel_is_named_or_its_rule_is(execute, solver):
    for instance, rule in (
        (line(1, Node(9, 0, window=(0, 2))), "window"),
        (line(1, Node(9, 0, demand=5), truck_capacity=4), "capacity"),
    ):
        if solver == "cpsat":
            instance = instance.with_rules(drones=0)
        outcome = execute(solver, instance, iterations=5)
        assert rule in outcome.message
        assert outcome.status == "unsupported" or (outcome.status == "infeasible" and "customer 2" in outcome.message)


@pytest.mark.parametrize("solver", [name for name in SOLVERS if name != "anneal"])
def test_an_instance_that_is_too_large_is_declined(execute, solver):
    outcome = execute(solver, line(*range(1, 2100)), time_limit=1)
    assert (outcome.status, "takes at most" in outcome.message) == ("unsupported", True)


@pytest.mark.parametrize(
    "solver", [pytest.param(each, marks=pytest.mark.slow) if each == "lkh-paper" else each for each in SOLVERS]
)
def test_closing_roads_that_the_optimum_does_not_use_changes_nothing(execute, solver):
    instance = harness.load("gen-6-3", rules={"drones": 2 if solver == "mip" else int(solver not in DRONE_FREE)})
    instance = for_(solver, instance)
    iterations = 3000 if solver == "lkh-paper" else 5 * ITERATIONS[solver]  # enough for the optimum
    plain = execute(solver, instance, iterations=iterations)
    [route], roads = plain.plan["routes"], instance.truck_time.copy()
    for filler in (999999999, 2**31 - 1, 1e12, math.inf):
        for arc in [(0, 1), (0, 2), (1, 3), (2, 4), (2, 5), (4, 5)]:
            if not {arc, arc[::-1]} & set(pairwise(route["stops"])):
                roads[arc] = roads[arc[::-1]] = filler
        closed = execute(solver, replace(instance, matrices={"truck_time": roads.copy()}), iterations=iterations)
        assert (closed.status, closed.objective) == (plain.status, plain.objective), filler
        assert "misreported" not in closed.flags, filler
