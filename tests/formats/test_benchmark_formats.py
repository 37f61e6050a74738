import pytest

import harness
from harness import InputError
from tests.formats.samples import MFSTSP_FOLDER, MURRAY_FOLDER, SAMPLES, write


@pytest.fixture
def load(tmp_path):
    """Under a name that says nothing, since formats are recognised by content."""

    def read(sample, old="", new=""):
        (tmp_path / "file").write_text(SAMPLES[sample].replace(old, new))
        return harness.load(tmp_path / "file")

    return read


def test_poi(load):
    instance = load("poi.txt")
    assert (instance.truck_time[1, 2], instance.drone_time[1, 2]) == (5.3, 3.7)


def test_agatz(load):
    instance = load("agatz.txt")
    assert (instance.drone_time[0, 1], instance.rules.endurance, instance.rules.hover) == (2.5, 4.5, "free")
    assert [instance.eligible(node) for node in (1, 2)] == [True, False]
    assert instance.rules.loops and instance.rules.revisits and instance.rules.depot_sorties


def test_sacramento(load):
    instance = load("sacramento.txt")
    assert instance.truck_time[0, 1] == pytest.approx(5 / 35 * 60)
    assert [instance.eligible(node) for node in (1, 2)] == [True, False]


def test_murray_coordinates(load):
    instance = load("murray.csv")
    assert (instance.truck_time[0, 1], instance.drone_time[0, 1]) == pytest.approx((7 / 25 * 60, 5 / 25 * 60))
    assert not instance.eligible(2)


def test_ha_is_converted_to_minutes(load):
    instance = load("ha.txt")
    assert (instance.rules.endurance, instance.rules.launch_time, instance.truck_time[0, 1]) == (20, 1, 14)


def test_vrplib_puts_the_depot_first_and_keeps_its_rounding(load):
    instance = load("tiny.vrp")
    assert [node.demand for node in instance.nodes] == [0, 4, 7]
    assert instance.truck_distance[0].tolist() == [0, 5, 7]
    assert (instance.rules.objective, instance.rules.trucks, instance.rules.truck_capacity) == (
        "cost",
        None,
        10,
    )


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("UPPER_ROW", "5 6 7"),
        ("LOWER_DIAG_ROW", "0 5 0 6 7 0"),
        ("UPPER_DIAG_ROW", "0 5 6 0 7 0"),
        ("FULL_MATRIX", "0 5 6 5 0 7 6 7 0"),
    ],
)
def test_tsplib_layouts(load, layout, weights):
    instance = load("tiny.tsp", "UPPER_ROW\nEDGE_WEIGHT_SECTION\n5 6\n7", f"{layout}\nEDGE_WEIGHT_SECTION\n{weights}")
    assert instance.truck_time.tolist() == [[0, 5, 6], [5, 0, 7], [6, 7, 0]]


def test_murray_folder_takes_times_home_from_the_last_column(tmp_path):
    instance = harness.load(write(tmp_path / "one", MURRAY_FOLDER))
    assert instance.truck_time.tolist() == [[0, 5, 6], [8, 0, 7], [9, 7, 0]]
    assert [instance.eligible(node) for node in (1, 2)] == [True, False]


def test_mfstsp_columns_go_by_their_titles(tmp_path):
    text = "% parcelWtLbs,note,nodeID,nodeType,lonDeg,latDeg,altMeters\n-1,a,0,0,-122,47,0\n2,b,1,1,-122,47.01,0\n"
    shuffled = harness.load(write(tmp_path / "one", MFSTSP_FOLDER | {"tbl_locations.csv": text}))
    assert shuffled.nodes == harness.load(write(tmp_path / "two", MFSTSP_FOLDER)).nodes


def test_mfstsp_folder(tmp_path):
    instance = harness.load(write(tmp_path / "one", MFSTSP_FOLDER))
    assert instance.truck_time.tolist() == [[0, 2], [3, 0]]
    assert instance.drone_time[0, 1] * 60 == pytest.approx(1111.95 / 20 + 5 + 10 + 0.5, abs=0.01)
    assert instance.rules.endurance * 60 == pytest.approx(350)


@pytest.mark.parametrize(
    ("sample", "old", "new", "message"),
    [
        ("poi.txt", "\n3\n", "\n4\n", "line 2: the node count is 4, but 3"),
        ("poi.txt", "6.5", "NaN", "line 7: x is 'NaN'"),
        ("agatz.txt", "0.5", "-0.5", "line 6: the drone's time"),
        ("sacramento.txt", "Customers 2", "Customers 3", "line 1: the customer count is 3, but 2"),
        ("sacramento.txt", "17.5", "-1", "line 4: demand"),
        ("murray.csv", "3.0, 4.0", "3.0", "line 2: found 3 values"),
        ("ha.txt", "DIMENSION: 3", "DIMENSION: 4", "line 9: DIMENSION is 4"),
        ("tiny.vrp", "3 7\n", "3 -7\n", "line 13: node 3 has a negative"),
        ("tiny.vrp", "EUC_2D", "XRAY1", "line 4: EDGE_WEIGHT_TYPE"),
        ("tiny.tsp", "5 6", "5", "line 5: found 2 weights"),
        ("tiny.tsp", "\n7", "\n-7", "line 7: a weight is -7"),
    ],
)
def test_a_fault_is_refused_with_file_and_line(load, sample, old, new, message):
    with pytest.raises(InputError, match=f"file, {message}"):
        load(sample, old, new)


@pytest.mark.parametrize(("old", "new"), [("5,0,7,8", "5,0,7"), ("5,0,7,8", "5,0,-7,8"), ("5,0,7,8", "5,0,nan,8")])
def test_a_faulty_matrix_file_is_refused_with_its_line(tmp_path, old, new):
    folder = write(tmp_path / "one", MURRAY_FOLDER | {"tau.csv": MURRAY_FOLDER["tau.csv"].replace(old, new)})
    with pytest.raises(InputError, match=r"tau\.csv, line 2"):
        harness.load(folder)
