"""Tables for a paper: their figures, what is bold, and that LaTeX sets them within their room."""

import random
import re
import shutil
import statistics
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.report.results import comparison, loading, summary
from harness.report.tables import side_by_side
from tests.report.folders import make

HOSTILE = r"a_b&c%d#e$f{g}h\input{x}~^<|>--[*]"


def table_of(folder, measures, by="instance"):
    loaded = loading.load(folder)
    [table] = side_by_side.for_a_paper(loaded, measures.split(","), by, loaded.manifest.solvers)
    return table


def shown(table):
    return [[f"*{cell.shown}" if cell.best else cell.shown for cell in row] for row in table.all_rows]


def test_by_instance_with_even_decimals_and_a_closing_row(tmp_path):
    folder = make(tmp_path, {"a": [(100, 104), (200, 200)], "b": [(101, 101), (200, 210)]}, reference=100)
    table = table_of(folder, "best,mean,sd")
    assert table.groups == [("", 1), ("a", 3), ("b", 3)]
    assert shown(table) == [
        ["case-0", "*100.00", "102.00", "2.83", "101.00", "*101.00", "0.00"],
        ["case-1", "*200.00", "*200.00", "0.00", "*200.00", "205.00", "7.07"],
        ["Mean", "*150.00", "*151.00", "1.41", "150.50", "153.00", "3.54"],
    ]
    assert table.title == "Results for FSTSP on the set s, from 2 runs of 1 s on each instance."


def test_a_mean_over_other_instances_is_left_out_and_one_over_fewer_seeds_is_marked(tmp_path):
    runs = {"a": [(100, "error"), (100, 100)], "b": [("error", "error"), (90, 90)], "c": [(110, 110)] * 2}
    table = table_of(make(tmp_path, runs, reference=100, kind="best_known"), "gap", "size")
    assert shown(table) == [["1", "0.00†", "–", "*10.00"]]
    assert "† leaves out runs that have no plan" in table.note


def test_a_best_of_more_seeds_is_never_bold(tmp_path):
    assert shown(table_of(make(tmp_path, {"a": [(100, 90)], "b": [100]}), "best")) == [["case-0", "90.00", "100.00"]]


@pytest.mark.parametrize(("value", "text"), [(0.0123456, "0.01235"), (3.14159, "3.142"), (123456.7, "123457")])
def test_the_decimals_suit_the_scale(value, text, tmp_path):
    assert shown(table_of(make(tmp_path, {"a": [value]}), "mean")) == [["case-0", text]]


@pytest.mark.slow
@given(st.lists(st.lists(st.integers(100, 200), min_size=2, max_size=4), min_size=1, max_size=4))
def test_the_deviations_in_the_csv_files(tmp_path, cases):
    loaded = loading.load(make(tmp_path, {"a": [tuple(each) for each in cases]}, reference=100))
    assert comparison.table(loaded)["a_sd"].tolist() == pytest.approx([statistics.stdev(each) for each in cases])
    every_run = [value for each in cases for value in each]
    assert summary.table(loaded)["sd_gap_pct"].tolist() == pytest.approx([statistics.stdev(every_run)], abs=1e-6)


@pytest.mark.slow
def test_the_flags(tmp_path, cli):
    folder = make(tmp_path, {"a:x=1,y=2": [1, 2], "b": [2, 3], "c": [3, 4]}, reference=1)

    def printed(*flags):
        return cli("report", folder, "--format", "markdown", *flags)[1]

    assert "| Customers | c Mean | a:x=1,y=2 Mean |" in printed("--columns", "mean", "--solvers", "c,a:x=1,y=2")
    assert "by instance" not in printed("--by", "size") and "by size" not in printed("--by", "instance")
    assert "| c " not in printed("--solvers", "b") and printed().count("proved by") == 1
    for flags, words in (
        (["--format", "latex", "--columns", "bets"], "did you mean 'best'"),
        (["--format", "latex", "--by", "seed"], "size, instance"),
        (["--format", "latex", "--solvers", "d"], "unknown solver"),
        (["--columns", "best"], "give --format latex"),
        (["--format", "latex", "--caption", "Ours"], "give --columns too"),
        (["--format", "latex", "--columns", "gap", "--caption", " "], "is empty"),
        (["--format", "latex", "--columns", "gap", "--label", r"a}\input{b"], "only letters"),
        (["--format", "markdown", "--columns", "gap", "--label", "a"], "is for LaTeX"),
    ):
        status, _, errors = cli("report", folder, *flags)
        assert (status, words in errors) == (2, True)


@pytest.mark.slow
def test_the_terminal_sets_the_solvers_side_by_side_and_names_the_provers_once(tmp_path, cli):
    details = [{}, {"customers": 9}, {"problem": "tspmd"}]
    printed = cli("report", make(tmp_path, {"a": [1, 2, 3], "b": [2, 3, 4]}, reference=1, details=details))[1]
    assert re.search(r"─ a ─+ +─+ b ─+\nCustomers +Mean +Gap % .*Mean +Gap %", printed)
    assert printed.count("proved by") == (tmp_path / "report.html").read_text().count("proved by") == 1


def compiled(text, folder, options):
    """The log of pdfLaTeX, and the text of its PDF."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext: texlive-latex-extra and poppler-utils")
    [packages] = re.findall(r"^% Needs (\S+\})", text)
    body = rf"\documentclass[{options}]{{article}}{packages}\begin{{document}}Before." + f"\n{text}\nAfter."
    (folder / "paper.tex").write_text(body + r"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=folder, capture_output=True, check=True)
    words = subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], cwd=folder, text=True)
    return (folder / "paper.log").read_text(errors="replace"), words


@pytest.mark.slow
@pytest.mark.parametrize(
    ("solvers", "cases", "scale", "flags"),
    [
        (["anneal", "alns", "lkh"], 10, 300, "--columns best,mean,sd"),
        (["anneal", "alns", "lkh"], 125, 300, "--columns best,mean,sd --by instance"),
        (["anneal", "alns", "lkh"], 30, 9000, "--columns best,mean,sd,gap,time --by instance"),
        (["anneal", "alns"], 10, 0.002, "--columns gap"),
        ([f"Mine:temperature=0.{n}:moves=WWW" for n in range(9)], 10, 1e7, "--columns best,mean,sd"),
        ([HOSTILE, "Müller"], 3, 300, "--columns mean --by instance"),
    ],
)
def test_it_compiles_in_two_columns_with_no_overfull_box(solvers, cases, scale, flags, tmp_path, cli):
    draw = random.Random(1)
    runs = {each: [tuple(scale * (1 + draw.random() / 9) for _ in "123") for _ in range(cases)] for each in solvers}
    runs[solvers[-1]][0] = (scale, scale, "error")
    names = [f"uniform-{n}-n100" for n in range(cases)]
    folder = make(tmp_path / "run", runs, names=names, details=[{"customers": 10 + n % 5} for n in range(cases)])
    text = cli("report", folder, "--format", "latex", *flags.split())[1]
    assert "continued" in text or cases <= 40
    log, words = compiled(text, tmp_path, "twocolumn")
    assert "Overfull" not in log
    assert "Mean" in words and "After." in words
    assert (r"\input{x}" in words) == (HOSTILE in solvers)


@pytest.mark.slow
def test_every_table_compiles_with_hostile_names(tmp_path, cli):
    folder = make(tmp_path / "run", {HOSTILE: [1, 2], "b": [2, 3]}, names=[HOSTILE, "[x]"], reference=1)
    assert r"\input{x}" in compiled(cli("report", folder, "--format", "latex")[1], tmp_path, "landscape")[1]


def test_it_says_when_pdflatex_cannot_set_a_name(tmp_path, cli):
    assert "XeLaTeX" in cli("report", make(tmp_path, {"a": [1]}, names=["北京"]), "--format", "latex")[1]


@pytest.mark.slow
def test_a_caption_stays_text_loses_no_warning_and_each_table_has_its_own_label(tmp_path, cli):
    details = [{}] * 45 + [{"problem": "tspmd"}]
    folder = make(tmp_path / "run", {"a": [(1, "error")] * 46, "b": [(2, 3)] * 46}, reference=1, details=details)
    flags = ["--columns", "gap", "--by", "instance", "--caption", f"Gaps: {HOSTILE}", "--label", "tab:my_gaps"]
    text = cli("report", folder, "--format", "latex", *flags)[1]
    assert re.findall(r"\\label\{(.*)\}", text) == ["tab:my_gaps-1", "tab:my_gaps-2"]
    log, words = compiled(text, tmp_path, "onecolumn")
    assert "Overfull" not in log and r"\input{x}" in words and "(TSP-mD on the set s)" in words
    assert words.count("leaves out runs") == 2
