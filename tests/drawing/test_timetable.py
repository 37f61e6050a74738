import json

import pandas as pd
from hypothesis import given, settings

import harness
from harness.drawing import geojson, timetable
from harness.drawing.panel import Panel
from harness.formats.plans import plan_json
from harness.model import Instance, Node
from tests.strategies import instances
from tests.support import plan


def test_a_timetable_has_names_clock_times_and_waits():
    nodes = [
        Node(0, 0, name="Depot", window=(480, 600)),
        Node(10, 0, name="=Mill", window=(500, 600), service=5),
        Node(4, 0),
    ]
    instance = Instance(nodes, clock_times=True).with_rules(drone_speed=2, launch_time=1, recovery_time=0.5)
    assert timetable.as_csv(Panel("", instance, plan([0, 1, 0], (0, 0, 2, 1)))).splitlines() == [
        "truck,vehicle,task,node,name,ready,wait,start,end",
        "0,truck,launch drone 0,0,Depot,08:00:00,00:00:00,08:00:00,08:01:00",
        "0,truck,leave,0,Depot,08:01:00,00:00:00,08:01:00,08:01:00",
        "0,drone 0,deliver,2,customer 2,08:03:00,00:00:00,08:03:00,08:03:00",
        "0,truck,recover drone 0,1,'=Mill,08:11:00,00:00:00,08:11:00,08:11:30",
        "0,drone 0,land,1,'=Mill,08:06:00,00:05:00,08:11:00,08:11:30",
        "0,truck,deliver,1,'=Mill,08:11:30,00:08:30,08:20:00,08:25:00",
        "0,truck,finish,0,Depot,08:35:00,00:00:00,08:35:00,08:35:00",
    ]


@settings(max_examples=40)
@given(instances(6))
def test_everyone_gets_one_delivery_and_nobody_starts_before_being_ready(execute, instance):
    if found := execute("anneal", instance, iterations=300).plan:
        entries = [event for _, event in timetable.entries(Panel("", instance, plan_json.from_document(found)))]
        assert sorted(each.node for each in entries if each.task == "deliver") == list(instance.customers)
        assert all(each.ready - 1e-9 <= each.start <= each.end for each in entries)


def test_solve_prints_it_and_writes_csv_and_geojson(cli, tmp_path):
    files = [tmp_path / name for name in ("plan.json", "times.csv", "map.geojson")]
    output = cli("solve", "deliveries", "--iterations", 500, *(word for file in files for word in ("--out", file)))[1]
    assert "Pharmacy" in output and "08:00:00" in output
    assert harness.evaluate(harness.load("deliveries"), harness.load_plan(files[0])).feasible
    assert (pd.read_csv(files[1])["task"] == "deliver").sum() == 5
    features = json.loads(files[2].read_text())["features"]
    assert (features[1]["geometry"]["coordinates"], features[1]["properties"]["name"]) == ([4.9003, 52.3791], "Café")
    assert features[7]["geometry"]["coordinates"][0] == [4.8952, 52.3702]
    assert "GeoJSON needs an instance with lat and lon" in cli("solve", "gen-7-1", "--out", files[2])[2]


def test_trips_are_in_the_timetable_and_the_geojson():
    nodes = [Node(0, 0), Node(0, 0.1, window=(30, 60)), Node(0.1, 0)]
    instance = Instance(nodes, geographic=True, matrices={"drone_time": [[0, 4, 5]] * 3}).with_rules(
        depot_drones=1, launch_time=1
    )
    trips = harness.Plan((), (harness.Trip(0, (1,)), harness.Trip(0, (2,))))
    assert timetable.as_csv(Panel("", instance, trips)).splitlines()[1:4] == [
        ",depot drone 0,take off,0,depot,0,25,25,26",
        ",depot drone 0,deliver,1,customer 1,30,0,30,30",
        ",depot drone 0,land,0,depot,30,0,30,30",
    ]
    features = json.loads(geojson.as_text(Panel("", instance, trips)))["features"]
    assert features[2]["properties"]["vehicle"] == "depot drone 0"
    assert features[-1]["geometry"]["coordinates"] == [[0, 0], [0.1, 0], [0, 0]]
