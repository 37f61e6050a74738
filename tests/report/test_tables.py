import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.report import escaping, findings
from harness.report.folder import write_report
from tests.report.folders import make, outcome


def report(folder, *arguments, **options):
    return write_report(make(folder, *arguments, **options), plots=False)


def test_gap_is_positive_when_worse_and_improvement_when_better(tmp_path):
    built = report(tmp_path, {"a": [110], "b": [125]}, reference=100)
    assert built.rows["gap_pct"].tolist() == [10, 25]
    row = pd.read_csv(tmp_path / "comparison.csv").iloc[0]
    assert (row["a_best"], row["improvement_pct_a_over_b"]) == (110, 12)


def test_without_a_reference_the_best_in_the_run_is_one(tmp_path):
    rows = report(tmp_path, {"a": [50], "b": [55]}).rows
    assert (rows["gap_pct"].tolist(), set(rows["reference_kind"])) == ([0, 10], {"best_in_run"})


def test_the_primal_integral_is_the_capped_mean_gap_over_time(tmp_path):
    run = outcome(102, trace=[(0.1, 150), (0.2, 104), (0.5, 102)])
    rows = report(tmp_path, {"a": [run, "no_solution"]}, reference=100).rows
    assert rows["primal_integral"].tolist() == pytest.approx([0.2 * 10 + 0.3 * 4 + 0.5 * 2, 10])


def test_the_summary_counts_failures_and_shows_what_drones_save(tmp_path):
    summary = report(tmp_path, {"a": [75, "error", None, "unsupported"], "truck": [100] * 4}).summary
    names = ["runs", "solved", "failed", "missing", "unsupported", "saving_over_truck_pct"]
    assert summary[names].iloc[0].tolist() == [4, 1, 1, 1, 1, 25]


@pytest.mark.parametrize(
    ("run", "flag"),
    [
        (outcome(99), "below_optimum"),
        (outcome(110, bound=105), "bound_above_plan"),
        (outcome(110, status="optimal"), "bound_above_plan"),
        ("infeasible", "false_infeasible"),
        (outcome(100, status="optimal", bound=100), ""),
    ],
)
def test_alarms(tmp_path, run, flag):
    results = report(tmp_path, {"a": [run]}, reference=100).results
    assert (results.rows["flags"][0], len(results.faulty)) == (flag, bool(flag))


@pytest.mark.parametrize(("kind", "count"), [("best_known", 1), ("indicative", 0)])
def test_only_a_best_known_value_can_be_beaten(tmp_path, kind, count):
    assert len(findings.records(report(tmp_path, {"a": [99, 100]}, reference=100, kind=kind).results)) == count


def test_different_cpus_are_warned_of(tmp_path):
    results = report(tmp_path, {"a": [outcome(1), outcome(1, cpu="two")]}).results
    assert any("different CPUs" in text for text in findings.warnings(results))


def test_a_folder_with_no_finished_run_has_a_report(tmp_path):
    assert write_report(make(tmp_path, {"a": [None]})).summary["missing"].tolist() == [1]


def test_hostile_names_stay_text(tmp_path, cli):
    names = ["=HYPERLINK(1)", "../../outside", r"a_b&c\input{x}|<b>"]
    folder = make(tmp_path / "run", {"@solver": [1, 2, 3]}, names=names)
    write_report(folder)
    assert pd.read_csv(folder / "results.csv")["solver"][0] == "'@solver"
    assert "'=HYPERLINK(1)" in pd.read_csv(folder / "comparison.csv")["instance"].tolist()
    assert len(list((folder / "plans").glob("*/*.json"))) == 3 and list(tmp_path.iterdir()) == [folder]
    assert "<b>" not in (folder / "report.html").read_text()
    assert r"a\_b\&c\textbackslash{}input\{x\}" in cli("report", folder, "--format", "latex")[1]
    assert r"\|&lt;b&gt;" in cli("report", folder, "--format", "markdown")[1]


@given(st.text(), st.text())
def test_escapes_are_safe_and_lose_nothing(text, other):
    cell, name = escaping.for_csv(text), escaping.for_file_name(text)
    assert not cell.startswith(("=", "+", "-", "@", "\t", "\r")) and escaping.from_csv(cell) == text
    assert name and "/" not in name and ".." not in name and len(name) <= 60
    assert (name.lower() == escaping.for_file_name(other).lower()) == (text == other)
