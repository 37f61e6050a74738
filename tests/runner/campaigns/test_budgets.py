"""Limits that grow with the instance, and limits that are meant for another CPU."""

import json

import pandas as pd
import pytest

import harness
from harness.run_folder.limits import Limits
from harness.run_folder.outcome import Outcome
from harness.runner.settings import check

TELLS_ITS_LIMIT = """
import time
from harness.model import Plan, Route

def solve(instance, run):
    time.sleep(0.2)
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
    run.report(remark=f"limit {run.time_limit}")
"""
TWO_SIZES = ["gen-7-1", "gen-10-1"]


@pytest.fixture
def teller(tmp_path):
    (tmp_path / "teller.py").write_text(TELLS_ITS_LIMIT)
    return str(tmp_path / "teller.py")


def limits_told(rows):
    return rows["message"].str.extract(r"limit ([\d.]+)$")[0].astype(float).tolist()


@pytest.mark.parametrize("typed", ["0.05n", ".05 n", "0.05*n", "5e-2n"])
def test_a_limit_may_be_for_each_customer(typed):
    limits = check({"time_limit": typed}).limits
    assert [limits.for_case(customers).time_limit for customers in (0, 3, 100)] == [0.05, 0.15, 5]


@pytest.mark.parametrize("typed", ["n", "0n", "-1n", "nan", "infn", "2m", "1nn", "n2"])
def test_a_limit_that_is_no_time_is_refused(typed):
    with pytest.raises(harness.InputError, match="time_limit is"):
        check({"time_limit": typed})


def test_a_limit_that_grows_too_long_is_refused_before_any_run(tmp_path):
    with pytest.raises(harness.InputError, match="6 customers would have"):
        harness.run("truck", instances="gen-7-1", time_limit="1e8n", out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


@pytest.mark.slow
def test_each_case_gets_its_own_limit_and_keeps_it(teller, tmp_path):
    settings = {"instances": TWO_SIZES, "problem": "fstsp", "plots": False, "out": tmp_path / "run"}
    rows = harness.run(teller, time_limit="10n", **settings)
    assert rows["time_limit_s"].tolist() == limits_told(rows) == [60, 90]
    assert len(harness.run(teller, time_limit="10n", seeds=2, **settings)) == 4
    with pytest.raises(harness.InputError, match=r"--time-limit 10\.0n, not 10\.0"):
        harness.run(teller, time_limit=10, **settings)
    assert harness.solve("gen-7-1", teller, time_limit="10n").message.endswith("limit 60.0")


@pytest.mark.slow
def test_the_gate_compares_the_limit_of_every_case(teller, tmp_path, cli):
    """On the first case, both limits are a minute."""
    for name, limit in (("fixed", 60), ("growing", "10n")):
        harness.run(teller, instances=TWO_SIZES, time_limit=limit, plots=False, out=tmp_path / name)
    status, _, errors = cli("check", tmp_path / "growing", "--baseline", tmp_path / "fixed")
    assert status == 2
    assert "for gen-10-1 the baseline has --time-limit 60, the run 90" in errors
    assert cli("check", tmp_path / "growing", "--baseline", tmp_path / "growing/results.csv")[0] == 0


def test_a_time_factor_stretches_the_limit_and_shrinks_the_times(teller, tmp_path, cli):
    folder = tmp_path / "run"
    words = ["run", "--solvers", teller, "--instances", "gen-7-1", "--time-limit", 0.1, "--no-plots", "--out", folder]
    words += ["--problem", "fstsp"]
    status, printed, _ = cli(*words, "--time-factor", 1000)
    assert status == 0
    assert "each limit was multiplied by 1000" in printed
    rows = pd.read_csv(folder / "results.csv")
    assert limits_told(rows) == [100]
    assert rows["time_limit_s"][0] == 0.1
    assert 0.0002 <= rows["time_to_best_s"][0] <= rows["runtime_s"][0] < 0.1
    assert json.loads((folder / "journal.jsonl").read_text())["trace"][0][0] == rows["time_to_best_s"][0]
    status, _, errors = cli(*words)
    assert status == 2
    assert "--time-factor 1000.0, not 1.0" in errors


def test_a_starved_run_is_judged_by_the_limit_of_its_own_case():
    limits = Limits(1.0, per_customer=True)
    outcome = Outcome("feasible", flags=["starved"], runtime_s=4.0)
    assert [outcome.lost_time(limits.for_case(customers)) for customers in (5, 50)] == [True, False]
