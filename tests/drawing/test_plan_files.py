"""What `harness solve --out` writes for a manager: a page and a workbook."""

import datetime
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import harness
from harness.drawing import plan_page, plan_workbook
from harness.drawing.panel import Panel
from harness.drawing.saving import Saving
from harness.model.annotations import Annotations, Column
from tests.support import PUPPET, ROOT, line, plan

ADDRESSES = """\
id,name,Address,Phone (home),Phone (work),type,x (km),y (km),service (min),empty
7,=Mill,<img src=x onerror=alert(1)>,020 1,0202,customer,10,0,2,
8,Yard,Quay 1,,,depot,0,0,,
9,Farm,=1+1,,,customer,5,8,2,
"""


@pytest.fixture
def addresses(tmp_path):
    (tmp_path / "addresses.csv").write_text(ADDRESSES)
    return tmp_path / "addresses.csv"


def test_the_other_columns_follow_their_nodes_and_keep_their_titles(addresses):
    told = harness.load(addresses).annotations
    assert {title: list(cells) for title, cells in told.columns} == {
        "id": ["8", "7", "9"],
        "Address": ["Quay 1", "<img src=x onerror=alert(1)>", "=1+1"],
        "Phone (home)": ["", "020 1", ""],
        "Phone (work)": ["", "0202", ""],
    }
    assert (told.time_unit, told.distance_unit) == ("minutes", "km")


def test_the_page_has_the_time_the_saving_and_the_addresses(addresses, cli, tmp_path):
    flags = ["--rule", "drone_speed=2", "--iterations", 200, "--out", tmp_path / "plan.html"]
    status, _, errors = cli("solve", addresses, *flags)
    page = (tmp_path / "plan.html").read_text()
    alone = 10 + 2 * 89**0.5 + 4  # the truck's round of both customers
    together = 89**0.5 + (89**0.5 + 10) / 2 + 2  # the drone leaves at the farm, serves the mill and is home last
    assert (status, "JSON" in errors) == (0, False)
    assert (
        f"<dd>{together // 1:.0f} min {together % 1 * 60:.0f} s</dd>" in page
        and f"<dd>{100 * (1 - together / alone):.1f}%</dd>" in page
    )
    assert re.findall("<h3>(.*?)</h3>", page) == ["Timetable of truck", "Timetable of drone 0"]
    assert "&lt;img src=x" in page and "<img src=x" not in page
    assert ">=Mill</text>" in page and " km</text>" in page


@pytest.mark.parametrize(("other", "words"), [(None, "not known"), (19, "0%"), (25, "20.0%")])
def test_a_saving_is_claimed_only_over_a_worse_plan(other, words):
    panel = Panel("", replace(line(10, objective="cost"), annotations=Annotations(distance_unit="mi")), plan([0, 1, 0]))
    page = plan_page.as_text("", [panel], Saving(20, other, "pyvrp"))
    assert f"drones</dt><dd>{words}</dd>" in page and "Cost</dt><dd>20 mi</dd>" in page


def test_the_workbook_has_times_as_numbers_and_no_formula(addresses, cli, tmp_path):
    cli("solve", addresses, "--solver", "truck", "--iterations", 5, "--out", tmp_path / "plan.xlsx")
    head, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values
    [farm] = [dict(zip(head, row, strict=True)) for row in rows if row[4] == "Farm"]
    assert (farm["Address"], farm["end"] - farm["start"]) == ("=1+1", pytest.approx(2))
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/worksheets/sheet1.xml")
    cli("solve", "deliveries", "--solver", "truck", "--iterations", 5, "--out", tmp_path / "clock.xlsx")
    assert openpyxl.load_workbook(tmp_path / "clock.xlsx").active["F2"].value == datetime.timedelta(hours=8)


def test_any_text_leaves_the_workbook_whole(tmp_path):
    texts = ["a\0b\uffff", "#N/A"]
    panel = Panel("", replace(line(10), annotations=Annotations([Column("=T", texts)])), plan([0, 1, 0]))
    (tmp_path / "a.xlsx").write_bytes(plan_workbook.as_bytes(panel))
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["J"]
    assert [(cell.value, cell.data_type) for cell in cells[:3]] == [("=T", "s"), ("a b ", "s"), ("#N/A", "s")]


def test_the_addresses_are_kept_by_python_and_by_a_run_folder_and_no_solver_sees_them(addresses, cli, tmp_path):
    instance = harness.load(addresses).with_rules(drones=2)
    harness.save(instance, tmp_path / "saved.json")
    assert harness.load(tmp_path / "saved.json").annotations == instance.annotations
    assert not instance.unnamed().annotations.columns
    harness.run(str(PUPPET), instances=[instance], out=tmp_path / "run", plots=False)
    cli("plot", tmp_path / "run", "--only", "addresses", "--out", tmp_path / "x.html")
    assert "Quay 1" in (tmp_path / "x.html").read_text()


@pytest.mark.filterwarnings("ignore:latitudes")
def test_each_mark_can_be_looked_up_and_messages_use_the_same_names():
    instance = harness.load(ROOT / "tests/inputs/pages/long.csv")
    page = plan_page.as_text("", [Panel("", instance, plan([0, 1, 3, 4, 5, 0]))])
    marks = set(re.findall(r">(#\d)</text>", page))
    assert {"#1", "#2"} <= marks == set(re.findall(r"<li><b>(#\d)</b>", page))
    assert "goederenontvangst (#2) is not served" in page and "customer 2 (#6) is not served" in page


@pytest.mark.filterwarnings("ignore:latitudes")
def test_the_page_states_its_rules_and_gives_hours_and_minutes():
    instance = harness.load(ROOT / "tests/inputs/pages/rtl.csv", rules={"truck_speed": "5/h", "endurance": 25})
    page = plan_page.as_text("", [Panel("", instance, plan([*range(7), 0]))])
    assert re.search(r"<dd>\d+ h \d+ min</dd>", page)
    for stated in ("truck speed <b>5 km/h", "drone payload <b>unlimited", "endurance <b>25 minutes"):
        assert stated in page
    name = instance.nodes[3].name
    assert f"<bdi>{name}</bdi>" in page and f">\u202b{name}\u202c</text>" in page


@pytest.mark.slow
def test_a_drone_flies_in_the_example_of_the_readme(cli):
    assert "Dcus 3" in cli("solve", "deliveries", "--iterations", 300)[1]
