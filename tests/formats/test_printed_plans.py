"""Plans as papers print them, what a nearly feasible one is worth, and how far its vehicles go."""

import json
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harness
from harness import InputError, Instance, Node, Plan, Route, Sortie, evaluate
from harness.formats.plans import plan_files
from tests.support import ROOT, line, plan


def test_node_numbers_become_positions_and_the_depot_may_be_left_out():
    expected = plan([0, 4, 1, 0], (0, 0, 2, 1), (0, 1, 3, 3))
    assert Plan.from_nodes([0, 4, 1, 0], [(0, 2, 4), (4, 3, 0)]) == expected
    assert Plan.from_nodes(np.array([4, 1]), np.array([(0, 2, 4), (4, 3, 0)])) == expected


def test_loops_depot_sorties_and_several_customers():
    [route] = Plan.from_nodes([0, 1, 0], [(1, 2, 0), (1, 3, 1), (0, 4, 5, 0)]).routes
    assert route.sorties == (Sortie(1, 1, (2,), 2), Sortie(1, 1, (3,), 1), Sortie(0, 0, (4, 5), 2))


@pytest.mark.parametrize(
    ("truck", "sortie", "message"),
    [
        (
            [0, 1, 2, 1, 0],
            (0, 3, 1),
            r"the landing of the sortie \(0, 3, 1\) is ambiguous, as the truck stops at node 1",
        ),
        ([0, 1, 2, 1, 0], (1, 3, 0), r"the launch of the sortie \(1, 3, 0\) is ambiguous"),
        ([0, 1, 2, 0], (2, 3, 1), "lands at node 1, which the truck leaves before"),
        ([0, 1, 2, 0], (4, 3, 1), "leaves from node 4, where the truck does not stop"),
        ([0, 1, 2, 0], (1, 3), "must have a launch node, a customer and a landing node"),
        ([0, 1, 2, 4], (0, 3, 1), "write the depot as 0 at both its ends"),
        ([0, 1.5, 0], (0, 3, 1), "must be a list of node numbers"),
    ],
)
def test_what_is_not_clear_is_refused_by_name(truck, sortie, message):
    with pytest.raises(InputError, match=message):
        Plan.from_nodes(truck, [sortie])


def test_a_revisit_is_clear_where_only_one_visit_can_be_meant():
    assert Plan.from_nodes([0, 1, 2, 1, 0], [(2, 3, 1)]) == plan([0, 1, 2, 1, 0], (0, 2, 3, 3))


@pytest.mark.parametrize(
    "text",
    [
        "truck: 0 4 1 0\ndrone: 0 2 4\ndrone: 4 3 0\n",
        "# from Table 2\nTruck 1: 0-4-1-0\nSorties: (0, 2, 4), (4, 3, 0)\nObjective: 12,5",
        "truck: [0, 4, 1, 5]\ndrones: [<0,2,4>, <4,3,5>]",
        "truck: 0 -> 4 -> 1 -> 0\ndrone 1: 0 -> 2 -> 4; 4 \u2192 3 \u2192 0",
    ],
)
def test_the_text_form_is_read_as_people_type_it(tmp_path, text):
    (tmp_path / "plan.txt").write_text(text)
    assert harness.load_plan(tmp_path / "plan.txt", line(1, 2, 3, 4)) == plan([0, 4, 1, 0], (0, 0, 2, 1), (0, 1, 3, 3))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("truck: 0 1 0\nbike: 0 2 1", "line 2: found 'bike: 0 2 1'"),
        ("drone: 0 2 1\ntruck: 0 1 0", "line 1: these sorties come before any truck"),
        ("truck: 0 1 0\ndrone: (0, 2, 1) 7", "line 2: found '7' outside the brackets"),
        ("truck: 0 1 0\ndrone 1: 0 2 1\ndrone: 1 3 0", "line 3: some of this truck's sorties have a drone's number"),
        ("truck: 0 1 x 0", "line 1: found 'x'"),
    ],
)
def test_a_fault_in_the_text_form_names_its_line(tmp_path, text, message):
    (tmp_path / "plan.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        harness.load_plan(tmp_path / "plan.txt")


@pytest.mark.slow
@settings(max_examples=60)
@given(st.integers(0, 10**9))
def test_the_drones_are_shared_as_well_as_by_trying_every_numbering(tmp_path_factory, seed):
    draw = random.Random(seed)
    instance = harness.load(f"gen-9-{seed % 50 + 1}", rules={"drones": 3, "recovery_time": seed % 2, "loops": True})
    stops = (0, 1, 2, 3, 0)
    spans = [(*sorted(draw.sample(range(1, 5), 2)), customer) for customer in range(4, 8)] + [(0, 2, 8)]
    numberings = product(range(3), repeat=len(spans))
    routes = (
        tuple(Sortie(drone, a, (c,), b) for drone, (a, b, c) in zip(each, spans, strict=True)) for each in numberings
    )
    objectives = [evaluate(instance, Plan((Route(stops, sorties),))).objective for sorties in routes]
    path = tmp_path_factory.getbasetemp() / "shared.txt"
    path.write_text("truck: 0 1 2 3 0\n" + "".join(f"drone: {stops[a]} {c} {stops[b]}\n" for a, b, c in spans))
    solution = plan_files.read(path, instance)
    assert evaluate(instance, solution.plan).objective == min(filter(None, objectives), default=None)
    assert not solution.is_in_doubt


def test_verify_prints_the_timetable_and_what_a_plan_that_only_breaks_limits_is_worth(cli, tmp_path):
    harness.save(line(4, Node(0, 3, window=(0, 50))), tmp_path / "town.json")
    (tmp_path / "plan.txt").write_text("truck: 0 1 0\ndrone: 0 2 1")
    verify = ["verify", tmp_path / "town.json", tmp_path / "plan.txt"]
    status, printed, _ = cli(*verify)
    assert (status, printed.splitlines()[0], "Timetable" in printed) == (0, "feasible: makespan 12, Dcus 1", True)
    status, printed, _ = cli(*verify, "--rule", "endurance=5")
    assert (status, "Without them, its makespan is 12" in printed, "Timetable" in printed) == (1, True, True)
    answer = json.loads(cli(*verify, "--rule", "endurance=5", "--json")[1])
    assert (answer["objective"], answer["objective_without_limits"]) == (None, 12)
    assert "Without them" not in cli(*verify, "--rule", "drones=0")[1]


def test_results_have_the_distances_where_they_are_known(tmp_path):
    nodes = [Node(0, 0), Node(0, 3), Node(4, 0)]
    times = [[0, 1, 2], [1, 0, 2], [2, 2, 0]]
    instances = [
        Instance(nodes, name="a").with_rules(drone_speed=3),
        Instance(nodes, name="b", matrices={"truck_time": times}),
        Instance([Node()] * 3, name="c", matrices={"truck_time": times}),
    ]
    rows = harness.run(str(ROOT / "examples/nearest.py"), instances=instances, iterations=1, plots=False, out=tmp_path)
    assert rows[["truck_distance", "drone_distance"]].fillna(-1).to_numpy().tolist() == [[8, 8], [-1, 0], [-1, -1]]
