"""What users stored with a release opens in every later one. The files under frozen/ never change."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import harness
from harness.model.fingerprints import fingerprint
from harness.sets import records
from tests.support import ROOT

FROZEN = ROOT / "tests/frozen"
FORMAT_1 = FROZEN / "format-1"


def test_instance_and_plan():
    instance = harness.load(FORMAT_1 / "instance.json")
    assert harness.evaluate(instance, harness.load_plan(FORMAT_1 / "plan.json")).objective == pytest.approx(53.692525)
    assert fingerprint(instance) == "bc40f8d0213bc1d4"


@pytest.mark.slow
def test_a_run_folder_is_reported_whole_and_passes_its_baseline(cli, tmp_path):
    folder = shutil.copytree(FORMAT_1 / "run", tmp_path / "run")
    assert cli("report", folder)[0] == 0
    # Under an iteration budget the primal integral was wrong, and is now empty.
    expected = pd.read_csv(FORMAT_1 / "results.csv").assign(primal_integral=float("nan"))
    pd.testing.assert_frame_equal(pd.read_csv(folder / "results.csv")[expected.columns], expected)
    assert cli("check", folder, "--baseline", FORMAT_1 / "baseline.csv")[0] == 0


def test_a_run_folder_is_resumed(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "run", tmp_path / "run")
    rows = harness.run("truck", instances=FORMAT_1 / "instance.json", iterations=50, seeds=2, plots=False, out=folder)
    assert len(rows) == len(pd.read_csv(FORMAT_1 / "results.csv")) + 1


@pytest.mark.slow
def test_what_was_made_on_murray20s_coordinates_opens_and_is_never_mixed_with_todays_set(data, cli, tmp_path):
    folder = shutil.copytree(FROZEN / "format-1-murray20/run", tmp_path / "run")
    baseline, again = FROZEN / "format-1-murray20/baseline.csv", ["--only", "4847-e20", "--iterations", 5, "--no-plots"]
    assert "murray20-coordinates, fstsp" in cli("report", folder)[1]
    assert cli("check", folder, "--baseline", baseline)[0] == 0
    status, _, errors = cli("run", "--solvers", "truck", "--set", "murray20", *again, "--out", folder)
    assert (status, "murray20-coordinates" in errors) == (2, True)
    cli("run", "--solvers", "truck", "--set", "murray20", *again, "--out", tmp_path / "new")
    status, _, errors = cli("check", tmp_path / "new", "--baseline", baseline)
    assert (status, "murray20-coordinates" in errors) == (2, True)


@pytest.mark.slow
def test_format_2_with_closed_arcs_tasks_bounds_and_hashes(cli, tmp_path):
    sample = FROZEN / "format-2"
    instance, plan = harness.load(sample / "instance.json"), harness.load_plan(sample / "plan.json")
    expected, folder = pd.read_csv(sample / "results.csv"), shutil.copytree(sample / "run", tmp_path / "run")
    assert plan.routes[0].tasks and instance.clock_times and fingerprint(instance) == "1b44369ca8079292"
    assert harness.evaluate(instance, plan).objective == pytest.approx(expected["objective"].iloc[0])
    assert cli("report", folder)[0] == cli("check", folder, "--baseline", sample / "baseline.csv")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv(folder / "results.csv")[expected.columns], expected)


def test_format_2_with_a_solver_whose_option_names_a_file(cli, tmp_path, monkeypatch):
    sample = shutil.copytree(FROZEN / "format-2-files", tmp_path / "sample")
    expected = pd.read_csv(sample / "results.csv")
    monkeypatch.chdir(sample)
    again = ["run", "--solvers", "by_file.py:order=order.txt", "--instances", "gen-7-1", "--iterations", 1]
    assert "done already" in cli(*again, "--no-plots", "--out", "run")[1]
    pd.testing.assert_frame_equal(pd.read_csv("run/results.csv")[expected.columns], expected)
    (sample / "order.txt").write_text("6 5 4 3 1 2\n")
    assert "will be made again" in cli(*again, "--no-plots", "--out", "run")[2]


def test_format_3_with_labels_budgets_seeds_and_metrics(cli, tmp_path, monkeypatch):
    sample = shutil.copytree(FROZEN / "format-3", tmp_path / "sample")
    expected = pd.read_csv(sample / "results.csv")
    monkeypatch.chdir(sample)
    cases = ["--instances", "gen-5-1", "--instances", "gen-6-1", "--problem", "fstsp"]
    budget = ["--time-limit", "0.05n", "--time-factor", 2, "--seeds", "11-12"]
    printed = cli("run", "--solvers", "counts.py:label=exact", *cases, *budget, "--no-plots", "--out", "run")[1]
    assert "done already" in printed
    pd.testing.assert_frame_equal(pd.read_csv("run/results.csv")[expected.columns], expected)
    assert cli("check", "run", "--baseline", "baseline.csv")[0] == 0


def test_format_3_with_trips_and_copies_of_its_instances(cli, tmp_path):
    sample = shutil.copytree(FROZEN / "format-3-trips", tmp_path / "sample")
    expected = pd.read_csv(sample / "results.csv")
    instance, plan = harness.load(sample / "instance.json"), harness.load_plan(sample / "plan.json")
    assert plan.trips and harness.evaluate(instance, plan).objective == pytest.approx(expected["objective"].iloc[0])
    assert cli("report", sample / "run", "--no-plots")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv(sample / "run/results.csv")[expected.columns], expected)
    assert cli("plot", sample / "run", "--only", "town-7", "--out", tmp_path / "town.svg")[0] == 0
    assert "depot drone 0" in (tmp_path / "town.svg").read_text()


def test_format_3_with_claims_and_batches_and_its_arrays(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "format-3-claims", tmp_path / "sample"))
    expected = pd.read_csv("results.csv")
    assert set(expected["status"]) == {"claimed", "feasible"} and expected["amortised"].any()
    assert cli("report", "run", "--no-plots")[0] == cli("export", "run", "--out", "again.npz")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("run/results.csv")[expected.columns], expected)
    again = np.load("again.npz")
    for name, array in np.load("labels.npz").items():
        np.testing.assert_array_equal(again[name], array)
    instance = harness.load("few.npz::few-1")
    plan = harness.load_plan("plan.txt", instance)
    assert plan.dcus == 1 and harness.evaluate(instance, plan).objective == pytest.approx(287.104239134)


@pytest.mark.slow
def test_format_4_with_what_a_solver_reads_and_its_runs_without_drones(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "format-4", tmp_path / "sample"))
    expected = pd.read_csv("results.csv")
    assert cli("report", "run", "--no-plots")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("run/results.csv")[expected.columns], expected)
    again = ["run", "--solvers", "reader.py", "--instances", "town.csv", "--iterations", 1, "--vary", "drones=1"]
    assert "reader.py:" not in cli(*again, "--no-plots", "--out", "run")[2]
    Path("order.txt").write_text("1 3 2\n")
    assert "order.txt has changed" in cli(*again, "--no-plots", "--out", "run")[2]


def test_format_4_with_a_measure_of_ones_own_and_a_change_of_trucks(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "format-4-variants", tmp_path / "sample"))
    expected = pd.read_csv("results.csv")
    pd.testing.assert_frame_equal(reported_again(cli)[expected.columns], expected)
    assert harness.check("run", "baseline.csv")
    instance = harness.load("fleet.json", rules={"max_zone_flights": 2}, measures="zone.py")
    plan = harness.load_plan("plan.json")
    assert plan.transfers and harness.evaluate(instance, plan).objective == pytest.approx(45.424843423)
    [record] = records.read(Path("records"), "files")
    assert (record.plan, record.fingerprint) == (plan, fingerprint(instance))
    harness.export("run", "again.npz")
    again = np.load("again.npz")
    for name, array in np.load("labels.npz").items():
        np.testing.assert_array_equal(again[name], array)


def test_format_4_with_a_program_that_serves_and_sets_the_time(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN / "format-4-paced", tmp_path / "sample"))
    expected = pd.read_csv("results.csv")
    assert set(expected["time_like"]) == {"theirs"} and expected["shared_process"].any() and expected["forgone"].all()
    pd.testing.assert_frame_equal(reported_again(cli)[expected.columns], expected)
    assert harness.check("run", "baseline.csv")
    again = ["--instances", "gen-5-1", "--problem", "tspd", "--seeds", 2, "--time-limit", "like:theirs", "--no-plots"]
    assert "done already" in cli("run", "--solvers", "theirs.toml", *again, "--out", "run")[1]


def reported_again(cli):
    assert cli("report", "run", "--no-plots")[0] == 0
    return pd.read_csv("run/results.csv")
