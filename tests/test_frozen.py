"""What users stored with a release opens in every later one. The files under frozen/ never change."""

import shutil

import pandas as pd
import pytest

import harness
from harness.formats.instance_json import fingerprint
from tests.support import ROOT

FORMAT_1 = ROOT / "tests/frozen/format-1"


def test_instance_and_plan():
    instance = harness.load(FORMAT_1 / "instance.json")
    assert harness.evaluate(instance, harness.load_plan(FORMAT_1 / "plan.json")).objective == pytest.approx(53.692525)
    assert fingerprint(instance) == "bc40f8d0213bc1d4"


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
