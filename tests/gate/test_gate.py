import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from harness.gate import checking
from harness.report.results import loading
from tests.report.folders import make, outcome


@pytest.fixture
def check(tmp_path, cli):
    def compare(before, now, *flags, changed=None, **options):
        old = make(tmp_path / "old", {"a": before}, **options)
        new = make(tmp_path / "new", {"a": now}, **options | (changed or {}))
        status, output, errors = cli("check", new, "--baseline", old, *flags)
        return status, output + errors

    return compare


@pytest.mark.parametrize("iterations", [None, 10])
@pytest.mark.parametrize(
    ("now", "finding"),
    [
        ([100, "error"], "case-1 (fstsp): new failure"),
        ([100, "no_solution"], "new failure"),
        ([100], "missing case"),
        ([None, 100], "missing case"),
    ],
)
def test_failures_and_missing_cases_fail_under_any_budget(check, iterations, now, finding):
    status, output = check([100, 100], now, iterations=iterations)
    assert (status, finding in output) == (1, True)


@pytest.mark.parametrize(
    ("now", "flags", "status", "finding"),
    [
        ([100, 110], (), 0, "No regression"),
        ([100, 105], (), 0, "No regression"),
        ([100, 110.1], (), 1, "case-1 (fstsp): worse"),
        ([100, 110.1], ("--tolerance", 1), 0, "No regression"),
        ([100.1, 110], ("--tolerance", 1), 1, "case-0 (fstsp): lost optimum"),
        ([outcome(100, flags=["misreported"]), 110], (), 1, "new failure"),
    ],
)
def test_iteration_budgets_compare_run_by_run(check, now, flags, status, finding):
    found = check([100, 110], now, *flags, iterations=10, reference=100)
    assert (found[0], finding in found[1]) == (status, True)


def test_under_a_time_limit_one_lost_optimum_is_noise_and_many_are_not(check, tmp_path, cli):
    assert check([100] * 12, [100.1] + [100] * 11, reference=100)[0] == 0
    status, output, _ = cli(
        "check", make(tmp_path / "worse", {"a": [100.1] * 12}, reference=100), "--baseline", tmp_path / "old"
    )
    assert (status, "lost optimum" in output) == (1, True)


def test_under_a_time_limit_one_gross_loss_fails(check):
    status, output = check([100] * 12, [200] + [100] * 11)
    assert (status, "case-0" in output) == (1, True)


@pytest.mark.slow
def test_noise_passes_and_two_per_cent_does_not(tmp_path):
    rows, draw = loading.load(make(tmp_path, {"a": [100] * 30})).planned, np.random.default_rng(1)

    def alarms(factor):
        def campaign(scale):
            return rows.assign(objective=100 * scale * draw.lognormal(sigma=0.01, size=30))

        return sum(bool(checking.check(campaign(factor), campaign(1)).regressions) for _ in range(20))

    assert alarms(1.0) <= 1
    assert alarms(1.02) >= 19


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"data": "other"}, "different data"),
        ({"rules": "loops=true"}, "loops=default, not true"),
        ({"iterations": 5}, "different limits"),
        ({"names": ["x"]}, "different data"),
    ],
)
def test_unlike_runs_are_refused(check, changed, named):
    status, output = check([100], [100], changed=changed)
    assert (status, named in output) == (2, True)


def test_markdown_and_junit(check, tmp_path):
    check([100, 100], [100, 101], "--markdown", tmp_path / "v.md", "--junit", tmp_path / "v.xml", iterations=10)
    assert "| a | case-1 (fstsp) | worse |" in (tmp_path / "v.md").read_text()
    cases = ElementTree.parse(tmp_path / "v.xml").iter("testcase")
    assert [(case.get("name"), len(case)) for case in cases] == [("case-0 (fstsp)", 0), ("case-1 (fstsp)", 1)]


def test_update_makes_a_baseline_that_survives_a_spreadsheet(tmp_path, cli):
    path, run = (
        tmp_path / "baseline.csv",
        make(tmp_path / "run", {"=a": [100.5, "unsupported"]}, iterations=10),
    )
    assert cli("check", run, "--baseline", path, "--update")[0] == 0
    assert cli("check", run, "--baseline", path)[0] == 0
    pd.read_csv(path).to_csv(path, sep=";", decimal=",", encoding="utf-16", index=False)
    assert cli("check", run, "--baseline", path)[0] == 0
    assert (
        cli(
            "check",
            make(tmp_path / "worse", {"=a": [100.6, "unsupported"]}, iterations=10),
            "--baseline",
            path,
        )[0]
        == 1
    )


def test_update_refuses_a_faulty_run_and_a_file_that_is_no_baseline(tmp_path, cli):
    (tmp_path / "notes.csv").write_text("mine")
    assert cli("check", make(tmp_path / "a", {"a": ["error"]}), "--baseline", tmp_path / "new.csv", "--update")[0] == 2
    assert cli("check", make(tmp_path / "b", {"a": [1]}), "--baseline", tmp_path / "notes.csv", "--update")[0] == 2
    assert (tmp_path / "notes.csv").read_text() == "mine"


def test_compare_says_what_differs_and_which_is_better(tmp_path, cli):
    first = make(tmp_path / "a", {"lkh": [100 + n for n in range(8)]})
    second = make(tmp_path / "b", {"lkh": [90 + n for n in range(8)]}, rules="revisits=true")
    status, output, _ = cli("compare", first, second, "--out", tmp_path / "both.csv")
    assert (status, "B has revisits=true" in output, "B is better" in output) == (0, True, True)
    assert pd.read_csv(tmp_path / "both.csv")["improvement_pct"][0] == 10


def test_a_baseline_keeps_bounds(tmp_path, cli):
    path, run = tmp_path / "baseline.csv", make(tmp_path / "run", {"a": [outcome(100, bound=90)]}, iterations=10)
    assert cli("check", run, "--baseline", path, "--update")[0] == 0
    status, output, _ = cli("check", make(tmp_path / "new", {"a": [100]}, iterations=10), "--baseline", path)
    assert (status, "weaker bound: seed 1: 90 became 0" in output) == (1, True)


def test_compare_does_not_hold_unfinished_runs_against_a_folder(tmp_path, cli):
    first, second = make(tmp_path / "a", {"x": [100] * 20}), make(tmp_path / "b", {"x": [90] * 8 + [None] * 12})
    output = cli("compare", first, second)[1]
    assert "B is better; B improves on A by 10.00%" in output and "B is partial: 12 of its runs" in output


def test_compare_has_one_figure_in_its_table_and_its_sentence(tmp_path, cli):
    first, second = make(tmp_path / "a", {"x": [100] * 4 + [200] * 4}), make(tmp_path / "b", {"y": [50] * 8})
    output = cli("compare", first, second)[1]
    assert output.count("62.50") == 2 and "B is better; B improves on A by 62.50%" in output


def test_compare_does_not_favour_a_among_noisy_equals(tmp_path, cli):
    """Halving is 50% better, and doubling 100% worse."""
    first, second = make(tmp_path / "a", {"x": [100, 200] * 100}), make(tmp_path / "b", {"x": [200, 100] * 100})
    answer = cli("compare", first, second)[1].splitlines()[-1]
    low, high = map(float, re.search(r"interval (\S+) to (\S+);", answer).groups())
    assert "no clear difference; B improves on A by -25.00%" in answer and low < -25 < 0 < high


def test_the_gate_and_compare_name_starved_runs(tmp_path, cli):
    first, second = make(tmp_path / "a", {"x": [100]}), make(tmp_path / "b", {"x": [outcome(100, flags=["starved"])]})
    assert "x: 1 of its runs were starved" in cli("check", second, "--baseline", first)[1]
    assert "(starved runs: 1)" in cli("compare", first, second)[1]
    assert "starved" in cli("check", second, "--baseline", tmp_path / "new.csv", "--update")[2]
