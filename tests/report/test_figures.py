"""Figures for a paper: what they show, their width and fonts, and that no label is cut off or lies on another."""

import random
import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from harness import Instance, Node, Plan, Route, Sortie
from harness.drawing import pictures, style
from harness.drawing.panel import Panel
from harness.report.contents import Report
from harness.report.figures import captions, charts, gap_boxes, gap_over_time, ranks, time_to_target
from harness.report.figures.figure_options import FigureOptions, inches
from harness.report.results import loading
from harness.report.statistics import rankings
from tests.report.folders import make, outcome


def faults_of(figure):
    """The texts that stick out of the figure, overlap, or are smaller than 7 points, as they are really drawn."""
    boxes = []
    usual = Text.draw

    def noting(text, renderer):
        if text.get_visible() and text.get_text().strip():
            boxes.append((text.get_text(), text.get_window_extent(renderer).padded(-0.5), text.get_fontsize()))
        usual(text, renderer)

    with style.applied(), pytest.MonkeyPatch.context() as patch:
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        patch.setattr(Text, "draw", noting)
        canvas.draw()
    assert boxes
    faults = [text for text, box, size in boxes if size < 7 or figure.bbox.count_contains(box.corners()) < 4]
    return faults + [(a[0], b[0]) for a, b in combinations(boxes, 2) if a[1].overlaps(b[1])]


def test_the_check_of_labels_can_fail():
    figure = style.figure(3, 2)
    for x, text in ((0.1, "one"), (0.12, "two"), (0.98, "beyond")):
        figure.text(x, 0.5, text)
    assert faults_of(figure) == ["beyond", ("one", "two")]


def campaign(folder, solvers, spread, cases=12):
    draw = random.Random(1)
    runs = {
        solver: [100 * (1 + spread * (number + draw.uniform(-0.2, 3))) for _ in range(cases)]
        for number, solver in enumerate(solvers)
    }
    runs[solvers[-1]][0] = "error"
    return Report.of(loading.load(make(folder, runs, reference=100, kind="best_known")))


@pytest.mark.parametrize(
    ("solvers", "spread", "width"),
    [
        (["anneal", "alns", "lkh"], 0.01, 3.4),
        pytest.param(["a", "b", "c"], 1e-6, 2.5, marks=pytest.mark.slow),
        pytest.param(["a", "b", "c"], 1e4, 2.5, marks=pytest.mark.slow),
        pytest.param(
            [f"solvers/W_{n}.py:temperature=0.003:moves=all:restart=50" for n in "1234"],
            0.3,
            3.4,
            marks=pytest.mark.slow,
        ),
        pytest.param([f"Mine:temp={n}" for n in range(20)], 0.001, 3.4, marks=pytest.mark.slow),
        pytest.param([f"Mine:temp={n}" for n in range(20)], 0.1, None, marks=pytest.mark.slow),
    ],
)
def test_the_figures_of_a_ranking_have_the_width_and_whole_labels(solvers, spread, width, tmp_path):
    report = campaign(tmp_path, solvers, spread)
    with style.applied():
        drawn = list(captions.of_a_ranking(report.results, report.rankings[0], FigureOptions(width)))
    assert len(drawn) == 5
    for name, _, figure in drawn:
        assert (name, faults_of(figure), figure.get_figwidth()) == (name, [], width or charts.USUAL_WIDTH)
        assert figure.axes[0].bbox.width > 0.4 * figure.bbox.width


def fleet(customers, trucks, name="", **options):
    draw = random.Random(customers)
    nodes = [Node(4 + draw.random(), 52 + draw.random() / 2, name=name and f"{name} {n}") for n in range(customers + 1)]
    routes = []
    for own in np.array_split(range(1, customers + 1), trucks):
        flown, *driven = own.tolist()
        routes.append(Route((0, *driven, 0), (Sortie(0, 0, (flown,), 1),)))
    instance = Instance(nodes, **options).with_rules(trucks=trucks, launch_time=0.1, truck_service=0.2)
    return Panel("a-solver-with-a-long-name.py:temperature=0.003", instance, Plan(tuple(routes)))


@pytest.mark.slow
@pytest.mark.parametrize("as_a_timeline", [False, True])
@pytest.mark.parametrize(
    ("panels", "width"),
    [
        ([fleet(2, 1)], 2.5),
        ([fleet(30, 3, "Van der Valk Hotel", geographic=True, clock_times=True)], None),
        ([fleet(40, 1)] * 5, 3.4),
        ([fleet(200, 20)], 7),
        ([fleet(1000, 40)] * 2, None),
    ],
)
def test_maps_and_timelines_have_whole_labels(panels, width, as_a_timeline):
    assert faults_of(pictures.figure_of(panels, width, as_a_timeline=as_a_timeline)) == []


@pytest.mark.slow
@pytest.mark.parametrize("width", [3.4, None])
def test_the_figures_of_a_sensitivity_study_have_whole_labels(width, tmp_path, cli):
    varied = ["--vary", "drone_speed=1,1.001,2.5", "--vary", "endurance=20,40,60,80,100,120,140,unlimited"]
    cases = ["--instances", "gen-7-1", "--problem", "fstsp", "--iterations", 10, "--no-plots"]
    cli("run", "--solvers", "anneal", *cases, *varied, "--out", tmp_path)
    report = Report.of(loading.load(tmp_path))
    with style.applied():
        drawn = list(captions.of_the_sensitivity(report.results.manifest, report.sensitivity, FigureOptions(width)))
    assert [faults_of(each.figure) for each in drawn] == [[], []]


@pytest.mark.slow
def test_width_sets_the_size_of_each_pdf_and_no_font_is_of_type_3(tmp_path, cli):
    campaign(tmp_path, ["a", "b", "c"], 0.01)
    assert cli("report", tmp_path, "--width", "3.4in", "--target", 2)[0] == 0
    files = {path.stem.partition("_")[0]: path.read_bytes() for path in tmp_path.glob("plots/*.pdf")}
    assert set(files) == {"gap-boxes", "ranks", "profile", "gap-over-time", "time-to-target"}
    for content in files.values():
        assert b"/Type3" not in content and b"/FontFile2" in content
        assert re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", content)[1] == b"244.8"
    assert "a gap of at most 2%" in (tmp_path / "report.html").read_text()


def test_widths_as_people_type_them(tmp_path, cli):
    assert [inches(text) for text in ("3.4", "3.4 IN", "8.636cm", "86.36mm", "245.718pt")] == pytest.approx([3.4] * 5)
    make(tmp_path, {"a": [1]})
    for flags in (["--width", "3em"], ["--width", "1in"], ["--target", "-1"], ["--width", "4in", "--no-plots"]):
        status, _, errors = cli("report", tmp_path, *flags)
        assert (status, flags[0] in errors) == (2, True)


def test_the_virtual_best_takes_the_best_solver_of_each_case_and_not_the_best_seed(tmp_path):
    runs = {"a": [(100, 104), (110, 110), "error"], "b": [(103, 103), (101, 101), 105]}
    rows = loading.load(make(tmp_path, runs, reference=100)).rows
    assert gap_boxes.gaps_by_case(rows, ["a", "b"]).min(axis=1).tolist() == [2, 1, 5]
    with style.applied():
        labels = gap_boxes.draw(rows, charts.solver_styles(["a", "b"])).axes[0].get_yticklabels()
    assert [each.get_text() for each in labels] == ["a\n(2 of 3)", "b", "virtual best"]


def test_a_run_reaches_its_target_with_its_first_plan_that_is_good_enough(tmp_path):
    trace = [(0.1, 105.0), (0.2, 101.0), (0.7, 100.0)]
    runs = [outcome(100, trace=trace), outcome(102), outcome(100, trace=trace, status="invalid"), "no_solution"]
    loaded = loading.load(make(tmp_path, {"a": runs}, reference=100))
    for target, first in ((1, 0.2), (0, 0.7)):
        times = time_to_target.times_to_target(loaded.rows, loaded.traces_of(loaded.rows), target)
        assert times.tolist() == [first, np.inf, np.inf, np.inf]


def test_ties_share_a_rank_and_a_failure_comes_last(tmp_path):
    rows = loading.load(make(tmp_path, {"a": [1, "error", 1], "b": [1, 9, None], "c": [2, 3, 1]})).planned
    assert ranks.mean_ranks(rows, ["a", "b", "c"]).tolist() == [2.25, 1.75, 2]


@pytest.mark.slow
@settings(max_examples=15)
@given(st.lists(st.floats(0, 4), min_size=3, max_size=6))
def test_two_solvers_share_a_bar_just_if_the_report_names_no_winner(tmp_path_factory, levels):
    draw = random.Random(1)
    runs = {f"s{n}": [100 + level + draw.gauss(0, 1) for _ in range(12)] for n, level in enumerate(levels)}
    [ranking] = rankings.rankings(loading.load(make(tmp_path_factory.mktemp("ranks"), runs)).rows)
    groups = ranks.level_groups(ranking)
    for pair in ranking.pairs:
        assert any({pair.first, pair.second} <= set(group) for group in groups) == (rankings.winner(pair) is None)


def test_a_solver_whose_only_plan_comes_at_its_end_is_a_dot_in_the_gap_over_time(tmp_path):
    rows = loading.load(make(tmp_path, {"early": [110], "last": [105]}, reference=100)).rows
    rows = rows.assign(time_limit_s=1.0, time_to_best_s=rows["solver"].map({"early": 0.01, "last": 0.999}))
    traces = {index: np.array([[row.time_to_best_s, row.objective]]) for index, row in rows.iterrows()}
    lines = gap_over_time.draw(rows, traces, charts.solver_styles(["early", "last"])).axes[0].lines
    assert [line.get_marker() for line in lines] == ["None", "o"]
