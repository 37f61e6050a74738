import math

import pytest

from harness.model import InputError, Instance, Node, Rules, features
from harness.model.referee.diagnosis import impossibility
from tests.support import line


def test_each_leg_is_rounded_half_up_from_the_unrounded_distance():
    instance = line(0.25, 1.449, decimals=1, drone_speed=1 / 0.7)
    assert instance.truck_time[0].tolist() == [0, 0.3, 1.4]
    assert instance.drone_time[0].tolist() == [0, 0.2, 1.0]


def test_only_the_truck_drives_manhattan():
    instance = line(Node(3, 4), truck_metric="manhattan")
    assert (instance.truck_time[0, 1], instance.drone_time[0, 1]) == (7, 5)


def test_a_degree_of_latitude_is_111_km():
    instance = Instance([Node(5, 50), Node(5, 51)], geographic=True)
    assert instance.drone_distance[0, 1] == pytest.approx(111.195, abs=1e-3)


def test_without_coordinates_distance_is_time_by_speed():
    rules = Rules(truck_speed=2, drone_speed=4)
    instance = Instance([Node(), Node()], rules, matrices={"truck_time": [[9, 6], [8, 9]]})
    assert instance.truck_distance.tolist() == [[0, 12], [16, 0]]
    assert instance.drone_time.tolist() == [[0, 3], [4, 0]]


def test_rules_are_read_from_text():
    rules = Rules().updated({"trucks": "unlimited", "loops": "YES", "endurance": "20", "truck_speed": "30/h"})
    assert rules == Rules(trucks=None, loops=True, endurance=20.0, truck_speed=0.5)


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("endurence", 1, "did you mean 'endurance'"),
        ("hover", "fre", "did you mean 'free'"),
        ("drones", 1.5, "whole number"),
        ("drones", True, "whole number"),
        ("trucks", 0, "or unlimited"),
        ("launch_time", -1, "0 or more"),
        ("launch_time", "nan", "0 or more"),
        ("drone_speed", 0, "above 0"),
        ("loops", "maybe", "true or false"),
    ],
)
def test_a_bad_rule_says_what_would_be_right(name, value, advice):
    with pytest.raises(InputError, match=advice):
        Rules().updated({name: value})


@pytest.mark.parametrize("node", [Node(math.nan, 0), Node(1), Node(1, 1, demand=-1), Node(1, 1, window=(5, 4))])
def test_a_bad_node_is_named(node):
    with pytest.raises(InputError, match="node 1"):
        line(node)


def test_features_are_what_goes_beyond_plain_fstsp():
    assert features(line(1, 2)) == set()
    assert features(line(Node(1, 0, window=(0, 9), service=1), drones=2)) == {
        "windows",
        "truck_service",
        "drone_service",
        "drones",
    }


def test_an_impossible_window_or_parcel_is_named():
    assert "customer Mill (#2) weighs 9" in impossibility(line(1, Node(2, 0, name="Mill", demand=9), truck_capacity=8))
    assert "window of customer 1 closes at 4" in impossibility(line(Node(10, 0, window=(0, 4)), drone_speed=2))
    assert impossibility(line(Node(10, 0, window=(0, 5)), drone_speed=2)) is None


def test_a_window_is_not_impossible_if_a_detour_is_faster():
    times = [[0, 50, 1], [50, 0, 1], [1, 1, 0]]
    assert impossibility(Instance([Node(), Node(window=(0, 2)), Node()], matrices={"truck_time": times})) is None


def test_the_drone_time_factor_scales_a_matrix_and_keeps_closed_arcs_and_distances():
    given = Instance([Node(), Node()], matrices={"truck_time": [[0, 9], [9, 0]], "drone_time": [[0, 6], [None, 0]]})
    faster = given.with_rules(drone_time_factor=0.5)
    assert faster.drone_time.tolist() == [[0, 3], [float("inf"), 0]]
    assert faster.drone_distance.tolist() == given.drone_distance.tolist()
    assert faster.truck_time.tolist() == given.truck_time.tolist()


def test_the_drone_time_factor_comes_before_rounding():
    instance = Instance([Node(0, 0), Node(5, 0)]).with_rules(drone_speed=2, drone_time_factor=0.5, decimals=1)
    assert instance.drone_time[0, 1] == 1.3
