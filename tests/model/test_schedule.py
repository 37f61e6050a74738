"""Every moment of a route, on times that differ in each direction."""

import math

import pytest

from harness.model import Flight, Instance, Node, Plan, Rules, Visit, evaluate
from tests.support import line, plan, route

DRIVE = [[0, 10, 50, 51], [20, 0, 52, 7], [53, 54, 0, 55], [5, 56, 57, 0]]
FLY = [[0, 60, 4, 61], [62, 0, 63, 64], [65, 11, 0, 66], [67, 68, 69, 0]]
HANDLING = Rules(launch_time=1, recovery_time=2, truck_service=3, drone_service=0.5)
TOUR = plan([0, 1, 3, 0], (0, 0, 2, 1))


@pytest.mark.parametrize("origin", [0, 480, 1_790_000_000])
def test_every_moment(origin):
    nodes = [Node(window=(origin + a, origin + b)) for a, b in ((0, math.inf), (21, 99), (6, 6))] + [Node()]
    verdict = evaluate(Instance(nodes, HANDLING, matrices={"truck_time": DRIVE, "drone_time": FLY}), TOUR)
    [played] = verdict.schedules
    visits = [(0, 0, None, 1), (1, 11, 21, 24), (3, 31, 31, 34), (0, 39, None, 39)]
    assert played.visits == tuple(Visit(n, *(t if t is None else origin + t for t in times)) for n, *times in visits)
    assert played.flights == (Flight(*(origin + time for time in (0, 1, 5, 6, 17.5, 17.5, 19.5))),)
    assert verdict.objective == played.duration == 39


def test_cost_sums_each_vehicles_own_distances_in_the_direction_travelled():
    matrices = {"truck_distance": DRIVE, "drone_distance": FLY}
    rules = Rules(objective="cost", trucks=2, truck_cost=2, drone_cost=0.5, truck_speed=9, depot_sorties=True)
    instance = Instance([Node()] * 4, rules, matrices=matrices)
    assert evaluate(instance, TOUR).objective == 2 * 22 + 0.5 * 15
    fleet = Plan((route([0, 1, 0], (0, 0, 2, 1)), route([0, 0], (0, 0, 3, 1))))
    assert evaluate(instance, fleet).objective == 2 * 30 + 0.5 * (15 + 128)


def test_a_fleets_makespan_is_its_longest_route():
    fleet = Plan((route([0, 1, 0]), route([0, 2, 0]), route([0, 3, 0]), route([0, 0])))
    assert evaluate(line(3, 10, 4, trucks=3), fleet).objective == 20
    assert evaluate(line(), Plan(())).objective == 0


def test_only_a_launch_at_the_start_is_free():
    instance = line(10, 4, drone_speed=9, launch_time=1, depot_launch_free=True)
    assert [evaluate(instance, plan([0, 1, 0], (0, at, 2, at + 1))).objective for at in (0, 1)] == [20, 21]


def test_a_drones_sorties_may_be_listed_in_any_order():
    instance = line(10, 4, 12, 6, loops=True, launch_time=1, recovery_time=1)
    [played] = evaluate(instance, plan([0, 1, 0], (0, 1, 4, 2), (0, 1, 3, 1), (0, 0, 2, 1))).schedules
    assert [(each.launch_start, each.recovery_end) for each in played.flights] == [(18, 30), (12, 18), (0, 12)]
