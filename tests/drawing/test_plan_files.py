"""What `harness solve --out` writes for a manager: a page and a workbook."""

import datetime
import re
import zipfile

import openpyxl
import pytest

from harness.api.files import load_annotated
from harness.drawing import plan_page, plan_workbook
from harness.drawing.panel import Panel
from harness.drawing.saving import Saving
from harness.formats.annotations import NONE, Annotations, Column
from tests.support import line, plan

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
    _, told = load_annotated(addresses, None, {}, None)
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
    assert f"<dd>{together:.6g} minutes</dd>" in page and f"<dd>{100 * (1 - together / alone):.1f}%</dd>" in page
    assert re.findall("<h3>(.*?)</h3>", page) == ["Timetable of truck", "Timetable of drone 0"]
    assert "&lt;img src=x" in page and "<img src=x" not in page
    assert ">=Mill</text>" in page and " km</text>" in page


@pytest.mark.parametrize(("other", "words"), [(None, "not known"), (19, "0%"), (25, "20.0%")])
def test_a_saving_is_claimed_only_over_a_worse_plan(other, words):
    panel = Panel("", line(10, objective="cost"), plan([0, 1, 0]))
    page = plan_page.as_text("", [panel], Annotations(distance_unit="mi"), Saving(20, other, "pyvrp"))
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
    panel = Panel("", line(10), plan([0, 1, 0]))
    (tmp_path / "a.xlsx").write_bytes(plan_workbook.as_bytes(panel, Annotations([Column("=T", texts)])))
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["J"]
    assert [(cell.value, cell.data_type) for cell in cells[:3]] == [("=T", "s"), ("a b ", "s"), ("#N/A", "s")]
    assert plan_workbook.as_bytes(panel, NONE).startswith(b"PK")
