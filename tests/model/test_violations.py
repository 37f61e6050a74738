"""Each broken rule is named, with the route, the nodes and the figures."""

import math

import pytest

import harness
from harness.model import InputError, Instance, Node, Plan, Route, Sortie, evaluate, features
from harness.model.referee.diagnosis import impossibility
from tests.support import line, plan, route

HOP = plan([0, 1, 0], (0, 0, 2, 1))
HEAVY = Node(4, 0, demand=3)
ROADS = [[0, 1, None], [2, 0, 3], [math.inf, 4, 0]]
ENDS = "form: route 0: the stops must start and end at the depot, node 0"
POSITIONS = "form: route 0: sortie 0 must launch and land at positions 0 to 2"


@pytest.mark.parametrize(
    ("instance", "routes", "expected"),
    [
        (line(1, 2), plan([0, 1, 0]), "unserved: customer 2 is not served"),
        (line(1, trucks=2), Plan((route([0, 1, 0]),) * 2), "served_twice: customer 1 is served 2 times"),
        (line(1, 2), Plan((route([0, 1, 0]), route([0, 2, 0]))), "trucks: the plan uses 2 trucks, but there are 1"),
        (line(), plan([0]), ENDS),
        (line(1), plan([1, 0]), ENDS),
        (line(1), plan([0, 1]), ENDS),
        (line(1), plan([0, 1, 2, 0]), "form: route 0: there is no node 2; nodes are 0 to 1"),
        (line(1, 2), plan([0, 1, 0], (0, 3, 2, 2)), POSITIONS),
        (line(1, 2), plan([0, 1, 0], (0, -1, 2, 2)), POSITIONS),
        (line(1, 2), plan([0, 1, 0], (0, 1, 2, 0)), "form: route 0: sortie 0 lands at position 0, before its launch"),
        (
            line(1),
            Plan((Route((0, 1, 0), (Sortie(0, 0, (), 1),)),)),
            "form: route 0: sortie 0 serves 0 customers; it must serve one",
        ),
        (line(1), plan([0, 1, 0], (0, 0, 0, 1)), "form: route 0: sortie 0 serves node 0, which is not a customer"),
        (line(1, Node(2, 0, site=True)), HOP, "form: route 0: sortie 0 serves node 2, which is not a customer"),
        (line(1, 2), plan([0, 1, 2, 1, 0]), "revisits: route 0: the truck comes back to node 1"),
        (
            line(Node(2, 0, site=True)),
            plan([0, 1, 0]),
            "sites: route 0: no drone launches or lands at site 1, position 1",
        ),
        (line(1, HEAVY, truck_capacity=2), HOP, "truck_capacity: route 0: the load is 3, over the capacity of 2"),
        (
            line(1, HEAVY, drone_payload=2),
            HOP,
            "drone_payload: route 0: the parcel of customer 2 weighs 3, over the payload of 2",
        ),
        (line(1, 2, drones=0), HOP, "drones: route 0: sortie 0 flies drone 0, but a truck has 0"),
        (line(1, 2), plan([0, 1, 0], (-1, 0, 2, 1)), "drones: route 0: sortie 0 flies drone -1, but a truck has 1"),
        (line(1, Node(2, 0, drone=False)), HOP, "truck_only: route 0: sortie 0 serves customer 2, who is truck-only"),
        (
            line(1, 2),
            plan([0, 1, 0], (0, 0, 2, 2)),
            "depot_sorties: route 0: sortie 0 flies from the start depot to the end depot",
        ),
        (line(1, 2), plan([0, 1, 0], (0, 0, 2, 0)), "loops: route 0: sortie 0 lands where it left, at node 0"),
        (
            line(1, 2, 3),
            plan([0, 1, 0], (0, 0, 2, 1), (0, 0, 3, 1)),
            "drones: route 0: drone 0 leaves on sortie 1 before it lands from sortie 0",
        ),
        (line(1, route_limit=1), plan([0, 1, 0]), "route_limit: route 0: it takes 2, over the limit of 1"),
        (line(1, 2, endurance=2), HOP, "endurance: route 0: sortie 0 takes 3, over the endurance of 2"),
        (
            Instance([Node(0, 0, window=(1790000000, 1790001000)), Node(31, 0, window=(1790000000, 1790000030))]),
            plan([0, 1, 0]),
            "windows: route 0: node 1 is reached at 1790000031, after its window closes at 1790000030",
        ),
        (
            Instance([Node(0, 0)] * 3, matrices={"truck_distance": ROADS}),
            plan([0, 1, 2, 0]),
            "closed_arcs: route 0: there is no road from node 2 to node 0",
        ),
        (
            Instance([Node(0, 0)] * 3, matrices={"drone_time": [[0, 1, 1], [1, 0, 1], [1, None, 0]]}),
            HOP,
            "closed_arcs: route 0: sortie 0 cannot fly from node 2 to node 1",
        ),
        (
            Instance([Node(0, 0, window=(10, 100)), Node(31, 0, window=(20, 40))]),
            plan([0, 1, 0]),
            "windows: route 0: node 1 is reached at 41, after its window closes at 40",
        ),
        (
            Instance([Node(0, 0)] * 3, matrices={"drone_time": [[0, 1, None], [1, 0, None], [1, 1, 0]]}),
            HOP,
            "closed_arcs: route 0: sortie 0 cannot fly from node 0 to node 2",
        ),
    ],
)
def test_the_one_violation(instance, routes, expected):
    verdict = evaluate(instance, routes)
    assert ([str(each) for each in verdict.violations], verdict.objective) == ([expected], None)


def test_faults_of_every_kind_and_route_are_listed_together():
    instance = line(1, Node(2, 0, drone=False), 3, 4, trucks=2, route_limit=7)
    verdict = evaluate(instance, Plan((route([0, 1, 0, 1, 0], (0, 0, 2, 1), (0, 0, 3, 1)), route([0, 4, 0]))))
    first = [(rule, "route 0") for rule in ("revisits", "revisits", "truck_only", "drones")]
    assert [(each.rule, each.message[:7]) for each in verdict.violations] == [*first, ("route_limit", "route 1")]
    assert verdict.schedules == ()


def test_the_depots_demand_is_no_load():
    assert evaluate(Instance([Node(0, 0, demand=9), HEAVY]).with_rules(truck_capacity=3), plan([0, 1, 0])).feasible


def test_a_closed_arc_is_closed_in_both_of_a_vehicles_matrices_and_survives_json(tmp_path):
    instance = Instance([Node(0, 0), Node(1, 0), Node(2, 0)], matrices={"truck_time": ROADS})
    harness.save(instance, tmp_path / "roads.json")
    for each in (instance, harness.load(tmp_path / "roads.json")):
        assert each.truck_distance[0].tolist() == each.truck_time[0].tolist() == [0, 1, math.inf]
        assert (each.drone_time[0].tolist(), features(each)) == ([0, 1, 2], {"closed_arcs"})
    assert "[0.0,1.0,null]" in (tmp_path / "roads.json").read_text()


@pytest.mark.parametrize("word", ["null", "Infinity", '"inf"'])
def test_a_file_may_close_an_arc_in_any_usual_way(tmp_path, word):
    (tmp_path / "a.json").write_text(f'{{"truck_time": [[0, {word}], [1, 0]]}}')
    assert impossibility(harness.load(tmp_path / "a.json")) == "every way to customer 1 is closed"


def test_nan_closes_nothing():
    with pytest.raises(InputError, match="null or inf for no road"):
        Instance([Node()] * 2, matrices={"truck_time": [[0, math.nan], [1, 0]]})
