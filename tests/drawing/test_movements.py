"""The steps that timelines and moving maps show are the referee's schedule."""

from itertools import pairwise

import pytest
from hypothesis import given, settings

from harness.drawing import movements
from harness.drawing.panel import Panel, on_a_plane
from harness.formats.plans import plan_json
from harness.model import Instance, Node
from tests.drawing.whereabouts import EXAMPLES
from tests.strategies import instances, sortie_rule_instances
from tests.support import line, plan


def test_each_step_of_a_truck_and_its_drone():
    instance = line(10, 4, drone_speed=2, launch_time=1, recovery_time=0.5, truck_service=3)
    truck, drone = Panel("", instance, plan([0, 1, 0], (0, 0, 2, 1))).vehicles
    handling = movements.HANDLING
    assert movements.steps_of(truck) == [
        *((handling, 1, 0), ("driving", 11, 1), (handling, 11.5, 1), ("service", 14.5, 1), ("driving", 24.5, 0))
    ]
    assert movements.steps_of(drone) == [
        *((handling, 1, 0), ("flying", 3, 2), ("flying", 6, 1), ("waiting", 11, 1), (handling, 11.5, 1)),
        ("aboard", 24.5, 0),
    ]


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_are_feasible(name):
    assert Panel("", *EXAMPLES[name]).evaluation.violations == ()


def test_the_free_driver_of_the_example_idles_before_a_launch():
    truck, *_ = Panel("", *EXAMPLES["a free driver"]).vehicles
    assert ("waiting", movements.HANDLING) in pairwise(
        step.activity for step in movements.steps_of(truck) if step.node == 1
    )


@settings(max_examples=60)
@given(instances(6) | sortie_rule_instances(6))
def test_each_move_takes_its_travel_time_and_nothing_else_changes_a_place(execute, instance):
    if found := execute("anneal", instance, iterations=300).plan:
        panel = Panel("", instance, plan_json.from_document(found))
        for vehicle in panel.vehicles:
            for before, step in pairwise([movements.Step("", vehicle.start, 0), *movements.steps_of(vehicle)]):
                times = {"driving": instance.truck_time, "flying": instance.drone_time}.get(step.activity)
                if times is not None:
                    assert step.end - before.end == pytest.approx(times[before.node, step.node], abs=1e-9)
                else:
                    assert step.activity == "aboard" or step.node == before.node
            home = panel.evaluation.schedules[vehicle.truck].visits[-1].depart
            assert max([vehicle.start, *(step.end for step in movements.steps_of(vehicle))]) == pytest.approx(home)


def test_a_map_is_in_km_and_whole_across_the_date_line():
    instance = Instance([Node(179.9, 60), Node(-179.9, 60)], geographic=True)
    assert on_a_plane(instance)[1].tolist() == pytest.approx([instance.drone_distance[0, 1], 0], abs=1e-3)
