"""A value that could mean two things is never guessed: it is read rightly, or remarked on, or refused."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError
from tests.formats.samples import MFSTSP_FOLDER, write
from tests.support import plan

PLACES = "name,lat,lon\nDepot,48.1,11.5\nA,48.12,11.53\nB,48.09,11.56\nC,48.07,11.52\n"
MINUTES = "0,9,14,8\n9,0,11,15\n14,11,0,10\n8,15,10,0\n"
CLOSING = "id,type,x,y\n0,start_depot,0,0\n1,customer,30,0\n2,customer,30,40\n3,end_depot,0,0\n"
GEO = "DIMENSION: 2\nTYPE: TSP\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 47.58 7.3\n2 {} 7.5\n"
WEIGHTS = "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
SOLOMON = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n1 0 0 0 0 400 0\n2 3 4 0 0 9 0\n"


@pytest.fixture
def load(tmp_path):
    def read(text, beside=None, name="town.csv", **options):
        return harness.load(write(tmp_path, {name: text, **(beside or {})}) / name, **options)

    return read


def said(instance):
    return " | ".join(instance.notes)


@pytest.mark.parametrize(("yes", "no"), [("1.0", "0.0"), ('"1,0"', ""), ("x", ""), ("WAHR", "FALSCH"), ("да", "нет")])
def test_a_depot_is_marked_in_many_ways(load, yes, no):
    assert load(f"name,x,y,is_depot\nA,30,0,{no}\nHub,0,0,{yes}\n").nodes[0].name == "Hub"


def test_other_flags_and_types(load):
    instance = load("x,y,drone,type\n1,1,1.0,customer\n0,0,,origin\n2,2,0.0,customer\n3,3,non,customer\n")
    assert [(node.x, node.drone) for node in instance.nodes] == [(0, True), (1, True), (2, False), (3, False)]
    assert load("x,y,type\n1,1,1.0\n0,0,0.0\n2,2,1.0\n").nodes[0].x == 0


@pytest.mark.parametrize("titles", ["tw_open,tw_close", "early,late", "opens,deadline", "earliest_min,latest_min"])
def test_other_titles_of_a_window(load, titles):
    assert load(f"x,y,{titles}\n0,0,0,500\n30,0,100,150\n").nodes[1].window == (100, 150)


@pytest.mark.parametrize("titles", ["weight_kg,note", "Weight (kg),note", "demand,weight", "需求量,weight_kg"])
def test_a_weight_is_the_demand_unless_there_is_one(load, titles):
    assert load(f"x,y,{titles}\n0,0,,\n0,30,25,1\n").nodes[1].demand == 25


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,is_depot\n1,1,\n0,0,2\n", "line 3: isdepot is '2'; it must be yes, no or empty"),
        ("x,y,is_depot\n1,1,no\n0,0,no\n", "line 2: this row is marked as no depot"),
        ("x,y,drone\n0,0,\n1,1,x\n", "line 3: drone is 'x'"),
        ("x,y,earliest,latest\n0,0,8:00,18:00\n1,1,14,15:30\n", "line 3: earliest is '14' among clock times"),
        ("x,y,earliest,latest\n0,0,08.00,18.00\n", "line 2: earliest is '08.00', which looks like a clock time"),
        ("x,y,earliest,latest\n0,0,0800,1800\n", "write 08:00"),
        ("x,y,earliest,latest\n0,0,19:00,04:00\n", "closes at 04:00, before it opens at 19:00; .* write 28:00"),
        ("x,y,latest\n0,0,2031-03-04T08:00:00\n", "a time such as 08:30 will do"),
        ("x,y,earliest,latest\n0,0,8:00,1080\n", "line 2: latest is '1080' among clock times"),
        ("x,y,earliest,latest\n0,0,8.00,18.30\n", "all windows look like clock times"),
        ("lat,lon,earliest,latest\n48,11,8,18\n", "may be hours of the day"),
        ("lat,lon,earliest,latest\n48,11,28800,64800\n", "--unit earliest=s --unit latest=s"),
        ("x,y,service (kg)\n0,0,\n1,1,2\n", "service is a time, but its title says kg"),
        ("id,x,y,latest\n0,0,0,\n1,3,0,50\n1,3,0,90\n", "line 4: '1' is also on line 3, with another window"),
        (f"{PLACES}D,0,0\n", "line 6: lat and lon are 0"),
        (f"{PLACES}D,11.54,48.11\n", "line 6: .* swap its lat and lon"),
        ("x,y,latest\n0,0,noon\n", "a number, or a time such as 08:30"),
        ("x,y,opening_hours\n0,0,8-18\n", "--column opening_hours=earliest"),
        ("0\t0\t0\t0\n1\t30\t0\t7\n", "a table needs a header"),
        ("999 11 12\n11 999 15\n12 15 999\n", "this looks like a matrix"),
        ("- 11 12\n11 - 15\n12 15 -\n", "this looks like a matrix"),
        ("x,y" + ",z" * 1_000_000 + "\n0,0\n", "line 1: there are 1,000,002 columns; the most is 16,384"),
        ("nodes = [{x = 0, y = 0}]\n" + ".".join("a" * 45_000) + " = 1", "nested more than 32 levels"),
        ("nodes = [{x = 0, y = 0}]\n[" + " . ".join(["'a'"] * 5_000) + "]", "nested more than 32 levels"),
        (WEIGHTS.format("FULL_MATRIX", "0 1 2\n-3 0 4\n5 6 0"), "line 7: a weight is -3"),
        (f"{SOLOMON}999 0 0 0 0 0 0\n3 1 1 0 0 9 0\n", "line 5: found .* after the end mark"),
    ],
    ids=lambda value: value[:40],
)
def test_what_is_refused(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("text", "beside", "note"),
    [
        ("x (m),y (km)\n0,0\n", {}, "converted x from m to km"),
        (f"{PLACES}D,52.5,13.4\n", {}, "town.csv, line 6 is 50"),
        ('{"nodes": [{"x": 0, "y": 0}, {"x": 1, "y": 1}, {"x": 2, "y": 0}, {"x": 9999, "y": 1}]}', {}, "node 3 is"),
        ("id,x,y\n0,0,0\n1,30,0\n1,30,0\n", {}, "'1' is on lines 3 and 4"),
        ('{"truck_time": [[0, 1, 2], [0, 0, 3], [0, 0, 0]]}', {}, "half below the diagonal is 0"),
        (GEO.format("210"), {}, "these are none"),
        (GEO.format("47.98"), {}, "the decimals of 47.98 as minutes"),
    ],
)
def test_what_is_remarked_on(load, text, beside, note):
    assert note in said(load(text, beside))


@pytest.mark.parametrize(
    ("text", "beside"),
    [
        ("x,y,earliest,latest,service (min)\n0,0,8:00,18:00,\n1,1,0,9:00,5\n", {}),
        ("x,y,earliest,latest\n0,0,0,24\n1,1,3,9.5\n", {}),
        (GEO.format("47.59"), {}),
        ("x,y\n0,0\n10,3\n", {"town2.truck_time.csv": "", "town_north.truck_time.csv": "", "town.notes.txt": ""}),
        ("nodes = [{x = 0, y = 0}] # " + "a." * 99 + "\nname = '" + "a." * 99 + "'", {}),
    ],
)
def test_what_needs_no_remark(load, text, beside):
    assert load(text, beside).notes == ()


@pytest.mark.parametrize(
    "name",
    [
        *("town.truck_times.csv", "Town.truck_time.csv", "town.truck-time.csv", "town.truck_time.txt"),
        *("town.truck_time.xlsx", "town.truck_time.csv.csv", "town truck time.csv", "town.truk_time.csv"),
    ],
)
def test_a_near_miss_of_a_matrixs_name_is_named(load, name):
    with pytest.raises(InputError, match=f"{name} is not read; .* with the name town.truck_time.csv"):
        load(PLACES, {name: MINUTES})
    with pytest.raises(InputError, match=f"{name} is not read"):
        load("name\nDepot\nA\nB\nC\n")


@pytest.mark.parametrize(
    ("name", "matrix", "message"),
    [
        ("truck_time", "0,0,0,0\n9,0,0,0\n14,11,0,0\n8,15,10,0\n", "half above the diagonal is 0"),
        ("truck_time", "0,0,0,0\n" * 4, "is all 0"),
        ("truck_time", MINUTES.replace(",", "00,").replace("\n", "00\n"), "--unit truck_time=s"),
        ("truck_distance", MINUTES.replace(",", "00,").replace("\n", "00\n"), "--unit truck_distance=m"),
    ],
)
def test_a_matrix_that_makes_no_sense_is_refused(load, name, matrix, message):
    with pytest.raises(InputError, match=message):
        load(PLACES, {f"town.{name}.csv": matrix})


@pytest.mark.parametrize("matrix", ["0,,\n9,0,\n14,11,0\n", "0\n9,0\n14,11,0\n", ",D,A,B\nD,0,9,14\nA,,0,11\nB,,,0\n"])
def test_half_a_matrix_is_refused_as_that(load, matrix):
    with pytest.raises(InputError, match="half of the matrix is empty"):
        load("name\nD\nA\nB\n", {"town.truck_time.csv": matrix})


@pytest.mark.parametrize("matrix", ["0,3,\n4,0,\n", ",3,\n4,,\n", "from;D;A;\nD;0;3;\nA;4;0;\n", ",D,A\nD,,3\nA,4,\n"])
def test_a_separator_at_the_end_of_each_line_is_no_column(load, matrix):
    assert load("name\nD\nA\n", {"town.truck_time.csv": matrix}).truck_time.tolist() == [[0, 3], [4, 0]]


def test_a_closing_depots_column_is_the_way_home_unless_there_are_two(load):
    instance = load(CLOSING, {"town.truck_time.csv": "0,33,56,0\n0,0,44,35\n0,46,0,58\n0,0,0,0\n"})
    assert harness.evaluate(instance, plan([0, 1, 2, 0])).objective == 135
    assert load(CLOSING, {"town.truck_time.csv": "0,3,5,0\n4,0,1,4\n6,2,0,6\n0,3,5,0\n"}).truck_time[2, 0] == 6
    with pytest.raises(InputError, match="the depot is there twice, with different ways home"):
        load(CLOSING, {"town.truck_time.csv": "0,33,56,0\n30,0,44,35\n50,46,0,58\n0,0,0,0\n"})


@given(st.lists(st.floats(0, 1e6) | st.just(np.inf), min_size=9, max_size=9), st.sampled_from([(",", "."), (";", ",")]))
def test_a_matrix_reads_to_the_last_bit(tmp_path_factory, values, marks):
    matrix = np.array([0, 0.25, values[2], 0.5, *values[4:]]).reshape(3, 3)
    text = "\n".join(marks[0].join(repr(value).replace(".", marks[1]) for value in row) for row in matrix.tolist())
    folder = write(tmp_path_factory.getbasetemp() / "bits", {"t.csv": "name\nD\nA\nB\n", "t.truck_time.csv": text})
    np.fill_diagonal(matrix, 0)
    assert harness.load(folder / "t.csv").truck_time.tolist() == matrix.tolist()


@pytest.mark.parametrize(
    ("layout", "weights"), [("FULL_MATRIX", "-1 1 2 1 -1 4 2 4 -1"), ("LOWER_DIAG_ROW", "-1 1 -1 2 4 -1")]
)
def test_a_diagonal_of_minus_one(load, layout, weights):
    assert load(WEIGHTS.format(layout, weights)).truck_time.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]


def test_nodes_with_labels_and_gaps_in_their_numbers(load, tmp_path):
    head = "TYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 9\nNODE_COORD_SECTION\n"
    text = f"{head}0 0 0 Mill Lane\n55 30 0 B\n110 30 40 C\nDEMAND_SECTION\n110 2\n0 1\n55 0\nDEPOT_SECTION\n55\n-1\n"
    instance = load(text)
    assert [(node.name, node.demand) for node in instance.nodes] == [("55", 0), ("0", 1), ("110", 2)]
    (tmp_path / "a.tour").write_text("TOUR_SECTION\n0 55 110\n-1\n")
    assert harness.load_plan(tmp_path / "a.tour", instance) == plan([0, 2, 1, 0])
    with pytest.raises(InputError, match="the id is 111; the next in order is 110"):
        load(text.replace("110 2", "111 2"))


def test_an_end_mark_and_a_label_are_no_nodes(load, tmp_path):
    assert len(load(f"{SOLOMON}999 0 0 0 0 0 0\n").nodes) == 2
    assert len(load("0.1 0.1 0.4 0.1 0.4 0.5 0.1 0.5 output 1 2 3 4 1\n").nodes) == 4


def test_a_battery_that_is_not_known_needs_only_an_endurance(tmp_path):
    files = {name: re.sub("457503|904033|291094|562990", "480000", text) for name, text in MFSTSP_FOLDER.items()}
    with pytest.raises(InputError, match="--rule endurance=20"):
        harness.load(write(tmp_path, files))
    assert harness.load(tmp_path, rules={"endurance": 20}).rules.endurance == 20


def test_a_rule_beyond_the_largest_number_names_it():
    with pytest.raises(InputError, match="at most 10¹⁵"):
        harness.load("gen-7-1", rules={"endurance": "1000000000000001"})


def test_a_workbooks_escapes_are_read_and_a_strict_one_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "x", "y"])
    book.active.append(["Mill_x000D_\nLane_x000D_", 0, 0])
    book.save(tmp_path / "town.xlsx")
    assert harness.load(tmp_path / "town.xlsx").nodes[0].name == "Mill\r\nLane"
    with zipfile.ZipFile(tmp_path / "town.xlsx") as usual, zipfile.ZipFile(tmp_path / "strict.xlsx", "w") as strict:
        for name in usual.namelist():
            old, new = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
            strict.writestr(name, usual.read(name).replace(old, new))
    with pytest.raises(InputError, match="Strict Open XML"):
        harness.load(tmp_path / "strict.xlsx")
