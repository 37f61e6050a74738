"""Whatever a name holds, outputs stay well-formed, and a run passes its own baseline."""

import csv
import json
import os
from xml.etree import ElementTree

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import harness
from harness import InputError
from harness.drawing import geojson, style
from harness.drawing.panel import Panel
from harness.gate import baseline, checking, verdict_files
from harness.markup import csv_text
from harness.report.figures import charts, performance_profile
from harness.report.results import loading
from tests.report.folders import make, outcome
from tests.support import PUPPET, plan

ODD = st.text(
    st.sampled_from("a=' \t\r\n\0\x1a\x85\u00a0\u200b\u0308\u2028\ufeff\uffff\",;") | st.characters(codec="utf-8"),
    max_size=8,
)


@pytest.mark.slow
@settings(max_examples=60)
@given(ODD, ODD)
@example("Ko\u0308ln", "mine ")
@example("north\rside", "a\0b")
@example("'\u200b=1", "a\uffffb")
def test_a_run_passes_its_own_baseline_and_its_files_are_whole(tmp_path_factory, name, solver):
    folder = tmp_path_factory.mktemp("names")
    run = loading.load(make(folder, {solver: [outcome(40, message=name)]}, names=[name], iterations=5))
    baseline.write(folder / "baseline.csv", run)
    (folder / "results.csv").write_bytes(csv_text.as_csv(run.rows).encode(errors="replace"))
    for path in (folder / "baseline.csv", folder / "results.csv"):
        verdict = checking.check(run.planned, baseline.read(path))
        assert (verdict.regressions, len(verdict.checked)) == ([], 1)
        with path.open(encoding="utf-8", newline="") as file:
            header, row = csv.reader(file)
        assert len(header) == len(row)
    suite = ElementTree.fromstring(verdict_files.junit(verdict).encode()).find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("1", "0", "0")


def test_names_that_a_baseline_could_not_tell_apart_are_refused(tmp_path):
    rows = loading.load(make(tmp_path, {"a": [1, 2]}, names=["town", "town "])).planned
    with pytest.raises(
        InputError, match="two runs are both 'a' on 'town', but for spaces or unseen characters; rename"
    ):
        checking.check(rows, rows)


@pytest.mark.slow
def test_a_file_name_in_latin_1(cli, tmp_path):
    path = tmp_path / os.fsdecode(b"K\xf6ln.csv")
    try:
        path.write_text("x,y,phone\n0,0,1\n30,0,2\n30,40,3\n")
    except OSError:
        pytest.skip("this file system takes only UTF-8 names")
    assert cli("run", "--solvers", PUPPET, "--instances", path, "--out", tmp_path / "run")[0] == 0
    assert pd.read_csv(tmp_path / "run/results.csv")[["instance", "objective"]].to_numpy().tolist() == [["Köln", 120]]


def test_the_page_holds_no_control_code(cli, tmp_path):
    cli("report", make(tmp_path, {"a\0b": [1]}, names=["c\x1bd\uffff"]))
    assert not set((tmp_path / "report.html").read_text()) & set("\0\x1b\uffff")


def test_a_legend_of_many_solvers_is_whole_and_leaves_the_axes_their_size(tmp_path):
    def drawn(count):
        names = [f"many.py:by={number}" for number in range(count)]
        rows = loading.load(make(tmp_path, {name: [100 + index] for index, name in enumerate(names)})).rows
        with style.applied():
            figure = performance_profile.draw(rows, charts.solver_styles(names))
            figure.draw_without_rendering()
            [axes] = figure.axes
            legend = figure.legends[0].get_window_extent()
        assert figure.bbox.contains(legend.x1 - 1, legend.y0 + 1)
        return axes.bbox.size

    assert drawn(24) == pytest.approx(drawn(2), rel=0.1)


def test_a_line_is_cut_at_the_date_line():
    instance = harness.Instance([harness.Node(179, 0), harness.Node(-177, 4)], geographic=True)
    geometry = json.loads(geojson.as_text(Panel("", instance, plan([0, 1, 0]))))["features"][-1]["geometry"]
    pieces = [[[179, 0], [180, 1]], [[-180, 1], [-177, 4], [-180, 1]], [[180, 1], [179, 0]]]
    assert geometry == {"type": "MultiLineString", "coordinates": pieces}


def test_json_under_another_suffix_is_refused(cli, tmp_path):
    assert "it must end in .json" in cli("solve", "gen-7-1", "--solver", PUPPET, "--out", tmp_path / "p.txt")[2]
