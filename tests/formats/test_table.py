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
        *(CLEAN.encode(each) for each in ("utf-8-sig", "utf-16", "utf-32", "cp1252")),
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
        (CLEAN.replace("demand", "demnd"), "line 1: the column 'demnd' is not known, and is near 'demand'"),
        ("x,y\n0,0\n1,5,2,5\n", "line 3: found 4 values under 2 columns"),
        ("x;y\n0;0\n1.234;5\n", "line 3: x is '1.234', which may have thousands or decimals"),
        ("x,y,type\n0,0,depot\n1,1,depot\n", "line 3: this is a second depot"),
        ("lat,lon\n0,0\n95,1\n", "line 3: lat of node 1 is 95"),
        (CLEAN + "Total,-1.5,6.25,1236.5\n", "line 5: this is a row of totals"),
        ("x,y\n", "no nodes"),
        ("x,y,role\n1,1,shop\n0,0,depot\n", "line 3: this row is marked as a depot"),
        ("Capacity: 100\nx,y\n0,0\n", "line 1: found 'Capacity 100' above the header"),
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


def test_clock_times_are_minutes_after_midnight(load):
    instance = load("x,y,earliest,latest\n0,0,8:00,\n1,1,08:30,10:00:00 AM\n")
    assert instance.nodes[1].window == (510, 600)


def test_a_stray_byte_spoils_no_number_and_is_noted(load):
    instance = load(CLEAN.encode().replace(b"Mill", b"M\xfchle"))
    assert [(node.x, node.demand) for node in instance.nodes] == [(node.x, node.demand) for node in NODES]
    assert "--encoding" in instance.notes[0]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("配送中心", "北京西站", "中关村"), "gbk"),
        (("台北車站", "國立故宮博物院", "中正紀念堂"), "big5"),
        (("倉庫", "東京タワー", "さくら商店"), "cp932"),
        (("물류센터", "서울역", "강남구청"), "cp949"),
        (("Склад", "Аптека", "Улица Ленина"), "cp1251"),
        (("Склад", "Аптека", "Улица Ленина"), "koi8-r"),
        (("Łódź", "Gdańsk", "Świętokrzyska, Wrocław"), "cp1250"),
        (("Dépôt", "Mühlenstraße", "São João"), "cp1252"),
    ],
)
def test_names_survive_their_code_page(load, names, encoding):
    instance = load(("name,x,y\n" + "".join(f'"{name}",{n},0\n' for n, name in enumerate(names))).encode(encoding))
    assert (tuple(node.name for node in instance.nodes), "--encoding" in instance.notes[0]) == (names, True)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_utf_16_without_a_mark_is_read_by_its_name(tmp_path, encoding):
    (tmp_path / "town.csv").write_bytes(CLEAN.encode(encoding))
    assert harness.load(tmp_path / "town.csv", encoding=encoding).nodes == NODES


def test_encoding_settles_doubt(load, tmp_path):
    load("name,x,y\nDvořák,0,0\n".encode("cp1250"))
    instance = harness.load(tmp_path / "town.csv", encoding="cp1250")
    assert (instance.nodes[0].name, instance.notes) == ("Dvořák", ())
    for encoding, message in (("ascii", "line 2: this is not ascii"), ("hex", "unknown encoding 'hex'")):
        with pytest.raises(InputError, match=message):
            harness.load(tmp_path / "town.csv", encoding=encoding)


@pytest.mark.parametrize("header", ["XCOORD.,YCOORD.,DEMAND", "x_coord,y_coord,demand", "X坐标,Y坐标,需求量"])
def test_other_titles(load, header):
    assert load(f"{header}\n0,0,0\n3,4,5\n".encode("gbk")).nodes[1] == Node(3, 4, demand=5)


@pytest.mark.parametrize(
    ("saved", "count", "note"),
    [
        ("x,y\n0,0\n1,1\n0,0\n", 2, "line 4 is the depot again"),
        ("name,x,y\nD,0,0\nA,1,1\nNeighbour,0,0\n", 3, None),
        ("x,y,demand\n0,0,0\n1,1,1\n0,0,2\n", 3, None),
        ("x,y,is_depot\n1,1,0\n0,0,1\n", 2, None),
        ("x,y,nodeType\n1,1,1\n0,0,0\n2,2,1\n", 3, "the type 0 is taken for the depot"),
        ("Monday\nx,y\n0,0\n", 1, "lines above the header not used: 'Monday'"),
        ("x,y,\n0,0,7\n", 1, None),
    ],
)
def test_the_depot_and_what_is_said(load, saved, count, note):
    instance = load(saved)
    assert (len(instance.nodes), instance.nodes[0].x) == (count, 0)
    assert note in instance.notes[0] if note else instance.notes == ()


def test_degrees_under_x_and_y_are_refused(load):
    with pytest.raises(InputError, match="look like degrees"):
        load("x,y\n4.89,52.37\n4.91,52.35\n")
    assert load("x (km),y\n4.89,52.37\n4.91,52.35\n").notes == ()
    assert "truck_speed=30/h drone_speed=60/h" in load("lon,lat\n4.89,52.37\n4.91,52.35\n").notes[0]


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1,2\n3,0,4.5\n5,inf,0\n",
        ";B;D;A\nA;4,5;3;0\nB;0;5;inf\nD;2;0;1\n",
        "D,A,B\n,1,2\n3,,4.5\n5,null,\n",
        "1\t0\t1\t2\n2\t3\t0\t4.5\n3\t5\tinf\t0\n",
    ],
)
@pytest.mark.parametrize("table", ["name\nD\nA\nB\n", "name,x,y\nD,0,0\nA,1,0\nB,2,0\n"])
def test_a_matrix_beside_a_table(load, tmp_path, table, matrix):
    (tmp_path / "town.truck_time.csv").write_text(matrix)
    assert load(table).truck_time.tolist() == [[0, 1, 2], [3, 0, 4.5], [5, float("inf"), 0]]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [("0,1\n", "found 1 rows"), ("0,\n1,0\n", "line 1: an entry is empty"), ("D,C\n0,1\n1,0\n", "such as 'C'")],
)
def test_a_matrix_that_does_not_fit_is_refused(load, tmp_path, matrix, message):
    (tmp_path / "town_truck_time.csv").write_text(matrix)
    with pytest.raises(InputError, match=message):
        load("name\nD\nA\n")


def test_a_matrix_follows_the_depot_to_the_front(load, tmp_path):
    (tmp_path / "town.truck_time.csv").write_text("0,1\n2,0\n")
    assert load("name,type\nA,customer\nD,depot\n").truck_time.tolist() == [[0, 2], [1, 0]]


@pytest.fixture
def book(tmp_path):
    def read(rows, *merged, **formats):
        made = openpyxl.Workbook()
        for row in rows:
            made.active.append(row)
        for cells in merged:
            made.active.merge_cells(cells)
        for cell, number_format in formats.items():
            made.active[cell].number_format = number_format
        made.save(tmp_path / "town.xlsx")
        return harness.load(tmp_path / "town.xlsx")

    return read


@pytest.mark.parametrize("row", [["=A2+1", "=B2+1"], [1, 1, "=2*3"]])
def test_a_formula_with_no_stored_value_is_refused(book, row):
    with pytest.raises(InputError, match=r"line 3: \w+ is a formula with no stored value"):
        book([["x", "y", "demand"], [0, 0], row])


def test_a_merged_cell_counts_for_all_its_rows_unless_it_could_be_their_sum(book):
    rows = [["Place", None, "latest", "demand"], ["x", "y"], [0, 0], [1, 1, 30, 5], [2, 2]]
    nodes = book(rows, "A1:B1", "C1:C2", "D1:D2", "C4:C5").nodes
    assert [(node.window, node.demand) for node in nodes[1:]] == [((0, 30), 5), ((0, 30), 0)]
    for cells in ("D4:D5", "C4:D4"):
        with pytest.raises(InputError, match="is a merged cell"):
            book(rows, "C1:C2", "D1:D2", cells)


@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm"])
@pytest.mark.parametrize(("days", "minutes"), [(1, 1440), (1.0625, 1530), (0.5, 720)])
def test_midnight_and_later(book, number_format, days, minutes):
    instance = book([["x", "y", "latest", "earliest"], [0, 0, days, 0]], C2=number_format)
    assert (instance.nodes[0].window, instance.clock_times) == ((0, minutes), True)


def test_a_workbook_reads_as_its_csv(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["notes only"])
    sheet = book.create_sheet()
    for row in (
        ["Monday"],
        [],
        ["Name", "X", "Y", "Demand", "Drone", "Earliest", "Latest"],
        ["Depot", 0, 0, None, None, datetime.time(8)],
        ["Café", 1.5, "2.25", 1234.5, True, datetime.time(8, 30), datetime.timedelta(hours=10)],
        ["Mill", -3, 4, 2, False],
    ):
        sheet.append(row)
    book.save(tmp_path / "town.xlsx")
    assert harness.load(tmp_path / "town.xlsx").nodes[1:] == NODES[1:]


@pytest.mark.slow
@given(
    st.lists(st.tuples(*[st.floats(-1e7, 1e7)] * 2), min_size=1, max_size=5),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_decimal_commas_give_the_same_numbers(tmp_path_factory, points, encoding):
    path = tmp_path_factory.mktemp("table") / "points.csv"
    rows = "".join(f"{x!r};{y!r}\n" for x, y in [(2e7 + 0.5, 0.5), *points])
    path.write_bytes(f"x;y\n{rows}".replace(".", ",").encode(encoding))
    assert [(node.x, node.y) for node in harness.load(path).nodes[1:]] == points


def test_solving_a_path_tells_what_was_assumed_about_its_file(tmp_path):
    (path := tmp_path / "stops.csv").write_text("Monday\nname,x,y\ndepot,0,0\nshop,3,4\n")
    with pytest.warns(UserWarning, match="Monday"):
        assert harness.solve(path, "truck", iterations=1).objective == 10
