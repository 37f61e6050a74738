import math

import pytest
import vrplib
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError
from tests.formats.samples import SAMPLES

tenths = st.integers(0, 999).map(lambda each: each / 10)


@pytest.fixture
def load(tmp_path):
    def read(old="", new="", sample="tiny.vrp", **options):
        (tmp_path / "file").write_text(SAMPLES[sample].replace(old, new))
        return harness.load(tmp_path / "file", **options)

    return read


@given(st.lists(st.tuples(tenths, tenths), min_size=2, max_size=6), st.sampled_from([1, 10]))
def test_weights_are_those_of_the_c_formulas(tmp_path_factory, points, scale):
    formulas = {
        "EUC_2D": lambda dx, dy: int(scale * math.sqrt(dx * dx + dy * dy) + 0.5),
        "FLOOR_2D": lambda dx, dy: math.floor(scale * math.sqrt(dx * dx + dy * dy)),
        "CEIL_2D": lambda dx, dy: math.ceil(scale * math.sqrt(dx * dx + dy * dy)),
        "MAN_2D": lambda dx, dy: int(scale * (abs(dx) + abs(dy)) + 0.5),
        "ATT": lambda dx, dy: math.ceil(scale * math.sqrt((dx * dx + dy * dy) / 10)),
    }
    path = tmp_path_factory.getbasetemp() / "weights.tsp"
    rows = "".join(f"{number} {x} {y}\n" for number, (x, y) in enumerate(points, 1))
    for kind, formula in formulas.items():
        path.write_text(
            f"DIMENSION: {len(points)}\nSCALE: {scale}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}"
        )
        expected = [[formula(a[0] - b[0], a[1] - b[1]) / scale for b in points] for a in points]
        assert harness.load(path).truck_distance.tolist() == expected


def test_a_manhattan_truck_leaves_the_drone_flying_straight(load):
    instance = load(rules={"truck_metric": "manhattan"})
    assert (instance.truck_distance[0, 1], instance.drone_distance[0, 1], instance.notes) == (7, 5, ())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 12", "line 6: CAPACITY appears twice"),
        ("CAPACITY : 10", "DRONES : 2", "DRONES is not supported"),
        ("DEMAND_SECTION", "DEMANDS_SECTION", "did you mean DEMAND_SECTION"),
        ("DEMAND_SECTION", "BACKHAUL_SECTION", "BACKHAUL_SECTION is not supported; to solve"),
        ("1 4\n2 0\n3 7", "0 4\n1 0\n2 7", "DEMAND_SECTION counts its nodes from 0"),
        ("2\n-1", "2\n3\n-1", "several depots are not supported"),
        ("EDGE_WEIGHT_TYPE : EUC_2D\n", "", "EDGE_WEIGHT_TYPE is missing"),
        ("DEPOT_SECTION", "EDGE_WEIGHT_SECTION\n1 2 3\nDEPOT_SECTION", "there is a matrix, but"),
        ("DEMAND_SECTION", "EOF\nDEMAND_SECTION", "after EOF"),
        ("TYPE : CVRP", "TYPE : TSP\nVEHICLES : 2", "a TSP has one truck"),
        ("CAPACITY : 10", "SERVICE_TIME : 1\nVEHICLES_MAX_DISTANCE : 9", "not supported with service times"),
    ],
)
def test_what_could_change_the_answer_is_refused(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(old, new)


def test_the_least_of_the_route_limits_holds_and_a_depot_may_share_its_sections_line(load):
    assert load("CAPACITY : 10", "DISTANCE : 30\nVEHICLES_MAX_DURATION : 20").rules.route_limit == 20
    assert load("DEPOT_SECTION\n2", "DEPOT_SECTION : 2").nodes == load().nodes


def test_a_solomon_file_reads_as_vrplib_reads_it(load, tmp_path):
    ours, theirs = load(sample="solomon.txt"), vrplib.read_instance(tmp_path / "file", "solomon")
    assert ours.truck_distance == pytest.approx(theirs["edge_weight"])
    assert [list(node.window) for node in ours.nodes] == theirs["time_window"].tolist()
    assert load("3 4 5", "3.5 4 5", "solomon.txt").nodes[1].x == 3.5  # which vrplib does not
