import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness import InputError, Node

CLEAN = "name,x,y,demand,drone,earliest,latest\nDepot,0,0,,,,\nCafé,1.5,2.25,1234.5,yes,510,600\nMill,-3,4,2,no,,\n"
NODES = (
    Node(0, 0, name="Depot"),
    Node(1.5, 2.25, name="Café", demand=1234.5, window=(510, 600)),
    Node(-3, 4, name="Mill", demand=2, drone=False),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "town.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return harness.load(path)

    return read


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN,
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", each) for each in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,,,,,,\n", ",\n")),
        *(CLEAN.replace(",", each) for each in (";", "\t", "|", ", ", " , ")),
        EUROPEAN,
        EUROPEAN.replace("1234,5", "1.234,5"),
        EUROPEAN.replace("1234,5", "1\u00a0234,5"),
        "sep=;\n" + EUROPEAN,
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace("name,x,y,demand", " Name ,X, Y ,Demand (kg)"),
        "Deliveries for Monday\n\n" + CLEAN,
        CLEAN.replace("yes", "TRUE").replace("no", "0"),
        CLEAN.replace("510", "08:30").replace("600", "10:00:00 AM"),
        CLEAN.replace("-3", "\N{MINUS SIGN}3"),
        CLEAN.replace("2.25", "\uff12.\uff12\uff15"),
        CLEAN.rstrip(),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved).nodes == NODES


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (CLEAN.replace("2.25", "NaN"), "line 3: y is 'NaN'"),
        (CLEAN.replace("510", "-5"), "line 3: window of node 1"),
        (CLEAN.replace("no", "perhaps"), "line 4: drone is 'perhaps'"),
        (CLEAN.replace("-3,4", "-3,"), "line 4: y of node 2 is missing"),
        (CLEAN.replace("demand", "demnd"), "line 1: unknown column 'demnd'; did you mean 'demand'"),
        ("x,y\n0,0\n1,5,2,5\n", "line 3: found 4 values under 2 columns"),
        ("x;y\n0;0\n1.234;5\n", "line 3: x is '1.234', which may have thousands or decimals"),
        ("x,y,type\n0,0,depot\n1,1,depot\n", "line 3: this is a second depot"),
        ("lat,lon\n0,0\n95,1\n", "line 3: lat of node 1 is 95"),
        (CLEAN + "Total,-1.5,6.25,1236.5\n", "line 5: this is a row of totals"),
        ("x,y\n", "no nodes"),
        ("a,b\n1,2\n", "needs a header"),
    ],
)
def test_a_fault_is_refused_with_file_and_line(load, saved, message):
    with pytest.raises(InputError, match=f"town.csv.*{message}"):
        load(saved)


def test_the_type_column_moves_the_depot_first(load):
    nodes = load("x,y,type\n1,1,customer\n2,2,Site\n3,3,DEPOT\n").nodes
    assert nodes == (Node(3, 3), Node(1, 1), Node(2, 2, site=True))


def test_latitude_and_longitude_give_km_and_minutes(load):
    instance = load("Latitude,Longitude\n50,5\n51,5\n")
    assert instance.truck_time[0, 1] == pytest.approx(111.195 / 30 * 60, abs=0.01)


def test_a_stray_byte_spoils_only_itself_and_is_noted(load):
    instance = load(CLEAN.encode().replace(b"Mill", b"M\xfchle"))
    assert [node.name for node in instance.nodes] == ["Depot", "Café", "Mühle"]
    assert "Windows-1252" in instance.notes[0]


def test_an_unused_column_is_noted(load):
    assert "phone" in load("x,y,phone\n0,0,1\n").notes[0]


def test_a_workbook_reads_as_its_csv(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes only"])
    sheet = book.create_sheet()
    for row in (
        ["Monday"],
        [],
        ["Name", "X", "Y", "Demand", "Drone", "Earliest", "Latest"],
        ["Depot", 0, 0],
        ["Café", 1.5, "2.25", 1234.5, True, datetime.time(8, 30), datetime.timedelta(hours=10)],
        ["Mill", -3, 4, 2, False],
    ):
        sheet.append(row)
    book.save(tmp_path / "town.xlsx")
    assert harness.load(tmp_path / "town.xlsx").nodes == NODES


@given(
    st.lists(st.tuples(*[st.floats(-1e7, 1e7)] * 2), min_size=1, max_size=5),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_decimal_commas_give_the_same_numbers(tmp_path_factory, points, encoding):
    path = tmp_path_factory.mktemp("table") / "points.csv"
    rows = "".join(f"{x!r};{y!r}\n" for x, y in [(0.5, 0.5), *points])
    path.write_bytes(f"x;y\n{rows}".replace(".", ",").encode(encoding))
    assert [(node.x, node.y) for node in harness.load(path).nodes[1:]] == points
