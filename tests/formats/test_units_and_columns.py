"""Every quantity of a table has a unit, and every column is accounted for."""

import json
import re
import shlex
import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError
from tests.formats.samples import write
from tests.support import ROOT

TABLES = ROOT / "tests/inputs/tables"
BY_TRUCK = "--solver truck --iterations 50 --rule drones=0"
PLACES = "name,lat,lon\nDepot,48.1,11.5\nA,48.12,11.53\nB,48.09,11.56\n"
MINUTES = [[0, 9, 14], [8, 0, 11], [13, 12, 0]]


@pytest.fixture
def load(tmp_path):
    def read(text, beside=None, **options):
        return harness.load(write(tmp_path, {"town.csv": text, **(beside or {})}) / "town.csv", **options)

    return read


@pytest.mark.parametrize(
    ("file", "remedy"),
    [
        ("a.csv", "clock times without a colon; write those as 08:30"),
        ("b.csv", "--unit service=s"),
        ("c/t.csv", "--unit truck_time=s"),
        ("d.csv", "--unit service=mm:ss"),
        ("e/t.csv", "the way from Mill to Farm is 0"),
        ("f/t.csv", "the matrix does not fit the places"),
        ("g.tsv", "may have thousands or decimals"),
        ("h.csv", "--column time_min=earliest"),
        ("j.csv", "--column 'Time at stop=service'"),
        ("units/kg.csv", "--column kg=demand"),
        ("units/hours.csv", "--unit earliest=h --unit latest=h"),
        ("units/mixed.csv", "among clock times"),
        ("units/osrm.csv", "--unit truck_time=s"),
        ("units/half.csv", "fill in both halves"),
        ("units/near.csv", "with the name near.truck_time.csv"),
        ("units/null.csv", "lat and lon are 0"),
        ("units/second.csv", "move the depot to the first row"),
        ("units/midnight.csv", "the depot needs a time"),
    ],
)
def test_a_table_that_may_mean_another_problem_is_refused_with_the_remedy(cli, file, remedy):
    status, _, error = cli("solve", TABLES / file, *BY_TRUCK.split())
    assert status == 2 and remedy in " ".join(error.split()), error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "flags", "objective"),
    [
        ("b.csv", f"{BY_TRUCK} --unit service=s --unit earliest=s --unit latest=s", 136.32986),
        ("c/t.csv", f"{BY_TRUCK} --unit truck_time=s", 91.55),
        ("d.csv", f"{BY_TRUCK} --unit service=mm:ss", 93.835525),
        ("h.csv", f"{BY_TRUCK} --column time_min=earliest --column time_max=latest", 263.570455),
        ("i.csv", "--solver exact --rule drone_speed=2", 186.997311),
        ("j.csv", f"{BY_TRUCK} --column 'Time at stop=service'", 96.585525),
        ("k/t.csv", BY_TRUCK, 94.72),
    ],
)
def test_with_the_remedy_it_is_the_problem_that_was_meant(cli, file, flags, objective):
    status, printed, error = cli("solve", TABLES / file, *shlex.split(flags))
    assert status == 0, error
    assert float(re.search(r"makespan ([\d.]+)", printed)[1]) == pytest.approx(objective, abs=1e-5)


def test_a_unit_in_a_title_is_converted():
    assert harness.load(TABLES / "units/sec.csv").nodes[1].service == 3
    assert harness.load(TABLES / "units/grams.csv").nodes[1].demand == 0.5
    node = harness.load(TABLES / "units/xykm.csv").nodes[1]
    assert (node.x, node.y, node.service) == (1, 1, 60)


@given(st.integers(1, 90), st.sampled_from(["service (s)", "Service [sec]", "service_seconds", "service (mm:ss)"]))
def test_a_service_time_is_the_same_in_any_unit(tmp_path_factory, minutes, title):
    cell = f"{minutes}:00" if "mm" in title else 60 * minutes
    folder = write(tmp_path_factory.getbasetemp() / "units", {"t.csv": f"lat,lon,{title}\n48,11,\n48.1,11,{cell}\n"})
    assert harness.load(folder / "t.csv").nodes[1].service == minutes


def test_the_usual_unit_confirms_odd_values():
    assert harness.load(TABLES / "b.csv", unit={"service": "min", "earliest": "min"}).nodes[1].service == 300
    assert harness.load(TABLES / "c/t.csv", unit={"truck_time": "min"}).truck_time[0, 1] == 735


def test_one_time_is_never_converted_beside_another_that_has_no_unit(load):
    table, beside = "name,service (s)\nD,\nA,60\n", {"town.truck_time.csv": "0,600\n600,0\n"}
    with pytest.raises(InputError, match="--unit truck_time=s"):
        load(table, beside)
    assert load(table, beside, unit={"truck_time": "s"}).truck_time[0, 1] == 10


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": {"servce": "s"}}, "did you mean 'service'"),
        ({"unit": {"service": "kg"}}, "it must be one of min, s, h"),
        ({"column": {"name": "colour"}}, "unknown meaning of the column 'name'"),
        ({"column": {"Tme": "service"}}, "unknown title in --column 'tme'"),
    ],
)
def test_a_wrong_flag_is_refused(load, options, message):
    with pytest.raises(InputError, match=message):
        load(PLACES, **options)


def test_an_ordinary_table_needs_no_flag_and_draws_no_warning(load):
    titles = "name,x,y,Address,Postcode,Phone,Order no,Second phone,Paid,Ordered on,Service ID,Time zone,names,Stop"
    rows = [
        f"P{n},{n},{n * n},{n} Mill Lane,1234{n},+31 20 555 010{n},7{n},0612345{n},yes,2031-03-04 08:1{n},{n},1,Jo,{n}"
        for n in range(4)
    ]
    instance = load("\n".join([titles, *rows]))
    assert (len(instance.nodes), instance.notes) == (4, ())


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("Von", "8:30"),
        ("Slot", "08:00 - 12:00"),
        ("Delivery time", "2031-03-04 08:30"),
        ("Drone OK?!x", "yes"),
        ("needsDriver", "1"),
        ("Unloading", "5 min"),
        ("Bruttogewicht", "18"),
        ("Parcel (lbs)", "18"),
    ],
)
def test_an_unknown_column_that_would_change_the_answer_must_be_explained(load, title, cell):
    table = f"x,y,{title}\n0,0,\n3,4,{cell}\n"
    with pytest.raises(InputError, match=re.escape(shlex.quote(f"{title}=note"))):
        load(table)
    assert load(table, column={title.upper(): "note"}).nodes == load("x,y\n0,0\n3,4\n").nodes


def test_coordinates_and_types_under_other_titles(load):
    instance = load("Breite,Länge,type\n48.2,11.5,C\n48.1,11.5,D\n", column={"Breite": "lat", "Länge": "lon"})
    assert instance.geographic and instance.nodes[0].y == 48.1


def test_the_answer_of_osrm_gives_times_and_distances(load):
    seconds = (60 * np.array(MINUTES)).tolist()
    seconds[1][2] = None
    answer = {"code": "Ok", "durations": seconds, "distances": (500 * np.array(MINUTES)).tolist()}
    instance = load(PLACES, {"town.truck_time.json": json.dumps(answer)})
    assert instance.truck_time.tolist() == [[0, 9, 14], [8, 0, np.inf], [13, 12, 0]]
    assert instance.truck_distance[0, 1] == 4.5
    for text, message in (('{"code": "TooBig"}', "has no `durations`"), ('{"durations": [[0]]}', "has 3 nodes")):
        with pytest.raises(InputError, match=message):
            load(PLACES, {"town.truck_time.json": text})


@given(st.permutations([(i, j) for i in range(3) for j in range(3)]), st.sampled_from(",;\t"))
def test_a_row_for_each_pair_in_any_order(tmp_path_factory, pairs, separator):
    names = ["Depot", "A", "B"]
    rows = [f"{names[i]},{names[j]},{60 * MINUTES[i][j]},7" for i, j in pairs]
    text = "\n".join(["FROM_ID,TO_ID,DURATION_S,DIST_KM", *rows]).replace(",", separator)
    folder = write(tmp_path_factory.getbasetemp() / "pairs", {"t.csv": PLACES, "t.truck_time.csv": text})
    assert harness.load(folder / "t.csv").truck_time.tolist() == MINUTES


@pytest.mark.parametrize(
    ("rows", "message"), [("D,A,5\n", "no row from A to D"), ("D,A,5\nA,D,5\nD,A,6\n", "line 4: .* a second value")]
)
def test_a_pair_is_there_once(load, rows, message):
    with pytest.raises(InputError, match=message):
        load("name\nD\nA\n", {"town.truck_time.csv": f"from,to,minutes\n{rows}"})


def test_labels_confirm_the_order_of_a_matrix(tmp_path):
    folder = shutil.copytree(TABLES / "f", tmp_path / "f")
    matrix = folder / "t.truck_time.csv"
    matrix.write_text(",".join(f"P{n}" for n in range(8)) + "\n" + matrix.read_text())
    assert harness.load(folder / "t.csv").truck_time[0, 1] == 50.5


@pytest.mark.slow
def test_a_failed_pair_that_is_closed_is_driven_round(cli, tmp_path):
    folder = shutil.copytree(TABLES / "e", tmp_path / "e")
    matrix = folder / "t.truck_time.csv"
    matrix.write_text(re.sub(r"(?<=,)0(\.0)?(?=,|$)", "inf", matrix.read_text(), flags=re.MULTILINE))
    assert "makespan 94.3," in cli("solve", folder / "t.csv", *BY_TRUCK.split())[1]


def test_minutes_and_seconds_under_a_title_that_says_so(load):
    table = (TABLES / "d.csv").read_text().replace("service", "service (mm:ss)")
    assert load(table).nodes == harness.load(TABLES / "d.csv", unit={"service": "mm:ss"}).nodes


def test_a_window_that_cannot_be_met_is_named_in_clock_times(cli):
    printed = cli("solve", TABLES / "late.csv", "--rule", "drones=0", "--solver", "truck")[1]
    assert "customer Bakery (#1) closes at 08:10, but nothing can arrive before 08:33" in printed


def test_decimals_have_an_effect_while_a_drones_times_have_any():
    roads = ROOT / "tests/inputs/trust/roads.json"
    assert harness.load(roads, rules={"decimals": 1}).notes == ()
    with pytest.warns(UserWarning, match="decimals has no effect"):
        harness.load(roads, rules={"decimals": 1, "drones": 0})


@pytest.mark.parametrize("labels", ["", "Depot,A,B\n"])
def test_title_rows_above_a_matrix_are_passed_by(load, labels):
    rows = "".join(",".join(map(str, row)) + "\n" for row in MINUTES)
    text = f"Driving times; by van,,\nMade on,2031-03-04\n\n{labels}{rows}"
    assert load(PLACES, {"town.truck_time.csv": text}).truck_time.tolist() == MINUTES
