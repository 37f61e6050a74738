import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.formats.text.files import for_file_name
from harness.markup import csv_text, escaping
from harness.report import warning_texts
from harness.report.results import loading, summary
from harness.report.tables import by_size
from harness.report.writing import write_report
from harness.sets.catalogue import family_of
from harness.sets.references import Reference
from tests.report.folders import make, make_a_study, outcome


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


def test_the_summary_counts_failures(tmp_path):
    summary = report(tmp_path, {"a": [outcome(75, dcus=1), "error", None, "unsupported"], "truck": [100] * 4}).summary
    names = ["runs", "solved", "failed", "missing", "unsupported"]
    assert summary[names].iloc[0].tolist() == [4, 1, 1, 1, 1]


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
    assert len(warning_texts.records(report(tmp_path, {"a": [99, 100]}, reference=100, kind=kind).results)) == count


def test_different_cpus_are_warned_of(tmp_path):
    results = report(tmp_path, {"a": [outcome(1), outcome(1, cpu="two")]}).results
    assert any("different CPUs" in text for text in warning_texts.warnings(results))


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
    cell, name = escaping.for_csv(text), for_file_name(text)
    assert not cell.startswith(("=", "+", "-", "@", "\t", "\r")) and escaping.from_csv(cell) == text
    assert name and "/" not in name and ".." not in name and len(name) <= 60
    assert (name.lower() == for_file_name(other).lower()) == (text == other)


def test_under_an_iteration_budget_there_is_no_primal_integral(tmp_path):
    runs = {"quick": [outcome(101, runtime_s=0.6)], "idle": [outcome(101, runtime_s=60)]}
    assert report(tmp_path, runs, reference=100, iterations=9).rows["primal_integral"].isna().all()


def test_every_column_of_the_comparison(tmp_path):
    best = outcome(100, dcus=3, drones_used=2, routes=4, time_to_best_s=0.25, runtime_s=0.5)
    runs = {"a": [(104, best, "error", None)], "b": [(outcome(1, status="invalid"), 120)]}
    [row] = report(tmp_path, runs, reference=90, kind="best_known").comparison.to_dict("records")
    assert {name: value for name, value in row.items() if name[:2] != "b_"} == {
        **{"variant": "", "reference_file": "", "a_sd": pytest.approx(8**0.5)},
        **{"set": "s", "instance": "case-0", "problem": "fstsp", "customers": 1},
        **{"reference": 90, "reference_kind": "best_known", "a_best": 100, "a_mean": 102, "a_dcus": 3, "a_drones": 2},
        **{"a_routes": 4, "a_time_s": 0.25, "a_runtime_s": 0.75, "a_failed": 1, "a_runs": 3},
        **{"improvement_pct_a_over_b": 16.666667, "improvement_pct_b_over_a": -20},
        **{"reference_source": "a test", "reference_bound": pytest.approx(math.nan, nan_ok=True)},
    }


def test_an_improvement_counts_the_seeds_that_both_finished_whatever_a_third_did(tmp_path):
    runs = {"a": [(90, "error", 50)], "b": [("error", 100)], "c": [(None, None)]}
    row = report(tmp_path, runs).comparison.iloc[0]
    assert row["improvement_pct_a_over_b"] == 10 and math.isnan(row["improvement_pct_a_over_c"])


def test_a_plan_below_a_proven_bound_is_an_alarm(tmp_path):
    details = [{"reference": Reference(100, "best_known", "", 0, 90)}] * 2
    assert report(tmp_path, {"a": [89, 90]}, details=details).rows["flags"].tolist() == ["below_optimum", ""]


def test_every_column_of_the_summary(tmp_path):
    proved = outcome(100, status="optimal", dcus=3, drones_used=2, routes=1, time_to_best_s=0.25, runtime_s=0.5)
    slow = outcome(104, flags=["killed"], dcus=1, drones_used=1, routes=2)
    runs = {"a": [proved, slow, outcome(190, status="error"), None, None, "unsupported"], "truck": [(120, 130)] * 2}
    assert report(tmp_path, runs, reference=100).summary.iloc[0].dropna().to_dict() == {
        "variant": "",
        **{"set": "s", "problem": "fstsp", "customers": 1, "solver": "a", "runs": 6, "solved": 2, "failed": 1},
        **{"unsupported": 1, "missing": 2, "flagged": 1, "proved_optimal": 1, "at_reference": 1},
        **{"mean_objective": 102, "mean_gap_pct": 2, "mean_dcus": 2, "mean_drones_used": 1.5, "mean_routes": 1.5},
        **{"mean_time_to_best_s": 0.375, "mean_runtime_s": 0.75, "mean_primal_integral": 7.333333},
        **{"saving_against": "", "gaps_against": "optimum", "comparable": False},
        **{"mean_above_optimal_pct": 2, "family": "", "sd_gap_pct": 2.828427, "amortised": False},
    }


def test_the_saving_is_over_the_best_plan_without_drones_and_names_its_solver(tmp_path):
    without_drones = {"a": [100, 150], "b": [80, 200], "pyvrp": [90, (130, 120)]}
    make_a_study(tmp_path, {"a": [outcome(60, dcus=2)] * 2}, without_drones)
    row = summary.table(loading.load(tmp_path)).iloc[0]
    assert (row["saving_over_truck_pct"], row["saving_against"]) == ((25 + 50) / 2, "b pyvrp")


def test_no_saving_is_shown_unless_a_solver_has_tried_to_do_without_drones(tmp_path):
    summary = report(tmp_path, {"a": [outcome(60, dcus=2)], "b": [200]}).summary
    assert summary["saving_over_truck_pct"].isna().all()


def test_a_record_is_beaten_only_beyond_its_printed_digits(tmp_path):
    details = [{"reference": Reference(100, "best_known", "", 0.05)}] * 3
    built = report(tmp_path, {"a": [(99.9, 99.8), 99.96, 99.7]}, details=details)
    assert [line.split()[4] for line in warning_texts.records(built.results)] == ["99.8", "99.7"]


def test_a_csv_file_has_twelve_digits_and_no_index():
    text = csv_text.as_csv(pd.DataFrame({"=a": ["-b", None], "n": [-1 / 3, 2], "yes": [True, False]}))
    assert text == "'=a,n,yes\n'-b,-0.333333333333,True\n,2,False\n"


def test_unlike_families_are_not_averaged_together(tmp_path):
    names = ["Random-n20-1", "Random-n20-2", "AmsterdamScaled-n20-1", "AmsterdamScaled-n20-2"]
    runs = {"a": [400, 410, 4, None], "b": [402, 412, 3, 5]}
    built = report(tmp_path, runs, names=names, details=[{"set": "bogyrbayeva"}] * 4)
    columns = ["family", "solver", "runs", "mean_objective"]
    expected = [
        ["AmsterdamScaled", "a", 2, 4],
        ["AmsterdamScaled", "b", 2, 4],
        ["Random", "a", 2, 405],
        ["Random", "b", 2, 407],
    ]
    assert built.summary[columns].to_numpy().tolist() == expected
    assert list(built.summary)[:6] == ["set", "problem", "variant", "family", "customers", "solver"]
    [table] = by_size.tables(built.summary, built.rows)
    assert (table.columns[:2], table.text_columns) == ([("", "Family"), ("", "Customers")], 3)
    assert [[cell.text for cell in row[:3]] for row in table.rows if row[5].best] == [["Random", "1", "a"]]


@pytest.mark.parametrize(
    ("set_name", "instance", "family"),
    [
        *(("agatz", "singlecenter-26-n7", "singlecenter"), ("agatz", "uniform-1-n20-maxradius-5", "uniform-maxradius")),
        *(("ha", "mbC101", "mbC"), ("sacramento", "6.10.3", "10 miles"), ("poi", "poi-7-1", "")),
        *(("files", "town-12", "town"), ("files", "harbour", "harbour"), ("files", "17", "")),
    ],
)
def test_families(set_name, instance, family):
    assert family_of(set_name, instance) == family


PROOF, BOUNDED = outcome(100, status="optimal", bound=100), outcome(110, bound=80)


@pytest.mark.parametrize(
    ("runs", "known", "expected"),
    [
        ({"exact": [PROOF]}, None, (100, "optimum", "this harness (exact)", 100)),
        ({"mip:formulation=arcs": [PROOF]}, 101, (100, "optimum", "this harness (mip)", 100)),
        ({"exact": [BOUNDED], "mip": [outcome(110, bound=70)]}, None, (105, "best_in_run", "", 80)),
        ({"exact": [BOUNDED]}, 101, (101, "best_known", "a test", 80)),
        ({"mine.py": [PROOF]}, None, (100, "best_in_run", "", 0)),
        ({"exact": [PROOF], "b": [99]}, None, (99, "best_in_run", "", 0)),
        ({"exact": [PROOF]}, 99, (99, "best_known", "a test", 0)),
    ],
)
def test_our_provers_proofs_in_the_folder_count_unless_a_plan_refutes_them(tmp_path, runs, known, expected):
    row = report(tmp_path, {"a": [105]} | runs, reference=known, kind="best_known").rows.fillna({"reference_bound": 0})
    assert tuple(row[["reference", "reference_kind", "reference_source", "reference_bound"]].iloc[0]) == expected


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_many_solvers_draw_no_warning_from_pandas(tmp_path):
    built = report(tmp_path, {f"solver{number}": [10 + number, 20] for number in range(14)})
    assert len(built.comparison) == 2
