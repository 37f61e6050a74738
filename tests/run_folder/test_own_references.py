"""Gaps against the user's own values, which are checked against all that is known."""

from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.formats.values import value_table
from tests.support import PUPPET, line, plan

SOLVER = f"{PUPPET}:label=Mine"  # it drives to the customers in their order, and so takes 6 on `a` and 10 on `b`


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    harness.save(line(1, 2, 3), "own/a.json")
    harness.save(line(1, 2, 5), "own/b.json")


def run(table=None, solvers=SOLVER, **more):
    if table:
        Path("bks.csv").write_text(table)
        more["references"] = "bks.csv"
    return harness.run(solvers, **{"instances": "own", "iterations": 1, "plots": False, "out": "run"} | more)


def test_gaps_are_against_them_and_their_source_is_named(cli):
    rows = run("instance,objective,source\na,5,Our thesis\n")
    assert rows["gap_pct"].tolist() == [20, 0]
    assert rows["reference_kind"].tolist() == ["best_known", "best_in_run"]
    assert rows["reference_source"][0] == "Our thesis"
    assert "1 of them from bks.csv (Our thesis)" in cli("report", "run", "--no-plots")[1]


def test_a_table_as_a_spreadsheet_saves_it():
    with pytest.warns(UserWarning, match="not used: my_notes"):
        rows = run(
            "\ufeffBest values;;;\r\n\r\n Instance ;Objective;Kind;My notes\r\na;4,80;Best known;x\r\nb;10,0;OPT\r\n"
        )
    assert rows[["reference", "reference_kind"]].to_numpy().tolist() == [[4.8, "best_known"], [10, "optimum"]]


@pytest.mark.slow
def test_a_resume_keeps_them_or_takes_others_and_a_report_stores_none(cli, tmp_path):
    run("instance,objective\na,5\n")
    assert run(seeds=2)["reference"].tolist() == [5, 5, 10, 10]
    assert run("instance,objective\nb,8\n")["reference"].tolist() == [6, 6, 8, 8]
    (tmp_path / "other.csv").write_text("instance,objective\na,3\n")
    cli("report", "run", "--references", "other.csv", "--no-plots")
    assert pd.read_csv("run/references-other/results.csv")["reference"].tolist() == [3, 3, 10, 10]
    assert harness.load_run("run").results["reference"].tolist() == [6, 6, 8, 8]


@pytest.mark.slow
def test_columns_tell_an_instances_cases_apart():
    rows = run("instance,problem,objective\na,fstsp,5\na,TSPD,4\na,vrpd,1\n", problem="fstsp,tspd", only="a")
    assert rows["reference"].tolist() == [5, 4]
    rows = run("instance,drones,objective\na,1,5\na,2,4\nb,2,1\n", vary={"drones": [1, 2]}, only="a", out="varied")
    assert rows["reference"].tolist()[:2] == [5, 4]


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        ("instance,objective\naa,5\n", {}, "line 2: unknown instance 'aa'; did you mean 'a'"),
        ("instance,objective\na,5\n", {"problem": "fstsp,tspd"}, "add a column problem"),
        ("instance,objective\na,5\n", {"vary": {"drones": [1, 2]}}, "a column for each varied rule"),
        ("instance,objective\na,5\na,4\n", {}, "line 3: line 2 has another value"),
        ("instance,objective\na,five\n", {}, "must be a number"),
        ("instance,objective\na,-5\n", {}, "0 or more"),
        ("instance,objective\na,5,5\n", {}, "found 3 values under 2"),
        ("instance,objective,kind\na,5,good\n", {}, "kind is 'good'"),
        ("instance,objective,problem\na,5,fstps\n", {}, "did you mean 'fstsp'"),
        ("name,value\na,5\n", {}, "no header with the columns instance and objective"),
        ("instance,objective,kind\ngen-7-1,9999,optimum\n", {"instances": "gen-7-1", "problem": "fstsp"}, "a plan of"),
        (
            "instance,objective,kind\ngen-7-1,1,optimum\n",
            {"instances": "gen-7-1", "problem": "fstsp"},
            "no plan is below",
        ),
    ],
)
def test_a_bad_table_is_refused_before_anything_is_written(table, more, words, tmp_path):
    with pytest.raises(harness.InputError, match=words):
        run(table, **more)
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_an_optimum_that_a_refereed_plan_beats(cli):
    false = "instance,objective,kind\na,6.6,optimum\n"
    harness.save(plan([0, 1, 2, 3, 0]), "theirs/a.json")
    for more in ({"plans": "theirs"}, {"start": "theirs"}):
        with pytest.raises(harness.InputError, match=r"calls 6\.6 the optimum of a \(fstsp\), but .* has a plan of 6"):
            run(false, only="a", **more)
    rows = run(false)
    assert "below_optimum" in rows["flags"][0] and "which bks.csv calls the optimum" in rows["message"][0]
    with pytest.raises(harness.InputError, match="Mine has a plan of 6"):
        run(false, seeds=2)
    assert cli("report", "run", "--references", "bks.csv")[0] == 2
    assert run("instance,objective,kind\na,6,optimum\n")["flags"][0] == ""


def test_a_value_below_a_proof_is_named_and_raises_no_alarm_against_the_prover():
    rows = run("instance,objective\na,0.5\n", "mip", only="a", iterations=1000)
    assert (rows["status"][0], rows["flags"][0].replace("starved", ""), rows["reference"][0]) == ("optimal", "", 6)
    assert rows["above_optimal_pct"][0] == 0
    assert any("No plan can reach 1 of your references" in each for each in harness.load_run("run").warnings)


@pytest.mark.slow
def test_records_are_kept_for_ones_own_files_and_serve_as_references(cli, tmp_path):
    best = run(solvers="mip", iterations=1000, only="a")["objective"][0]
    run(only="b", out="second")
    for folder in ("run", "second"):
        assert "1 records updated" in cli("records", "update", folder, "--records", "records")[1]
    (tmp_path / "own/a.json").rename(tmp_path / "own/renamed.json")
    rows = run(references="records", out="third").set_index("instance")
    assert rows.loc["renamed", ["reference", "reference_kind"]].tolist() == [best, "optimum"]
    assert rows.loc["b", ["reference", "reference_kind", "reference_file"]].tolist() == [10, "best_known", "records"]
    with pytest.warns(UserWarning, match="has no effect"):
        run(references="records", rules={"drones": 2}, out="fourth")


@given(st.integers(1, 10**7), st.integers(0, 5), st.sampled_from(".,"))
def test_a_value_may_be_off_by_half_its_last_digit(tmp_path, digits, decimals, mark):
    text = f"{digits / 10**decimals:.{decimals}f}".replace(".", mark)
    (tmp_path / "table.csv").write_text(f"instance;objective\na;{text}\nb;1{mark}5\n")
    table = value_table.read(tmp_path / "table.csv", ("instance",), ("objective",))
    assert table.printed(table.lines[0], "objective") == pytest.approx((digits / 10**decimals, 0.5 / 10**decimals))
