"""A search keeps within the room of its solutions. As plain Python, a step outside it raises an IndexError."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness.formats.plans import plan_json
from harness.protocol import Run
from solvers.alns import Alns
from solvers.anneal import Anneal
from solvers.kernels.problem.flat import flatten
from solvers.kernels.routes import solution
from tests.strategies import random_instance


def test_the_room_of_a_large_fleet_follows_its_plan_and_not_its_trucks():
    problem = flatten(harness.load("gen-600-1", "vrpd"))
    assert solution.full_room(problem).routes == 599
    for routes, longest in ((1, 601), (300, 4), (599, 3)):
        room = solution.room_around(problem, routes, longest)
        assert room.routes >= routes and room.stops > longest
        assert room.routes * room.sorties <= solution.AFFORDABLE


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([Anneal(), Anneal(moves="rebuild"), Alns()]), st.sampled_from([0, 1, 2]))
def test_a_search_in_cramped_solutions_gives_only_feasible_plans(seed, solver, drones):
    instance = random_instance(seed, 36, allowed=("loops",), fewest_customers=32)
    instance = instance.with_rules(objective="cost", trucks=None, truck_capacity=8, drones=drones)
    sent = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solution, "AFFORDABLE", 0)
        patch.setattr(solution, "SPARE", 2)
        solver.solve(instance, Run(seed=1, time_limit=None, iterations=20, send=sent.append))
    plans = [plan_json.from_document({"routes": each["routes"]}) for each in sent if "routes" in each]
    assert plans
    assert all(harness.evaluate(instance, plan).feasible for plan in plans)
