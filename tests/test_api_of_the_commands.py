"""The gate, `compare`, `export`, `generate`, `audit` and a paper's table give from Python what their commands give."""

import numpy as np
import pandas as pd
import pytest

import harness
from tests.report.folders import make
from tests.support import ROOT


@pytest.fixture
def folders(tmp_path):
    objectives = {"before": [10, 20], "after": [10, 22]}
    return [make(tmp_path / name, {"a": each}, iterations=5, reference=10) for name, each in objectives.items()]


def test_the_gate_is_false_when_quality_has_fallen(folders, cli, tmp_path):
    before, after = folders
    assert harness.check(before, tmp_path / "baseline.csv", update=True)
    verdict = harness.check(after, tmp_path / "baseline.csv")
    assert not verdict and verdict.regressions[["case", "kind"]].to_numpy().tolist() == [["case-1 (fstsp)", "worse"]]
    assert verdict.headline in cli("check", after, "--baseline", before)[1]
    assert harness.check(after, before, tolerance=11).regressions.empty


def test_two_runs_are_compared(folders, cli):
    comparison = harness.compare(*folders)
    assert comparison.cases["improvement_pct"].tolist() == [0, -10] and comparison.differences == ()
    assert comparison.verdicts[0] in cli("compare", *folders)[1]


def test_a_table_is_the_one_that_the_command_prints(folders, cli):
    text = harness.table(folders[0], ["best", "gap"], by="instance", caption="Ours & theirs", label="tab:one")
    flags = ["--columns", "best,gap", "--by", "instance", "--caption", "Ours & theirs", "--label", "tab:one"]
    assert r"\caption{Ours \& theirs}\label{tab:one}" in text
    assert cli("report", folders[0], "--format", "latex", *flags)[1] == f"{text}\n"


def test_an_audit_finds_the_impossible_value(tmp_path, cli):
    (tmp_path / "table.csv").write_text("instance,objective\ngen-10-1,116.8\ngen-10-4,108.2\n")
    found = harness.audit(tmp_path / "table.csv", "gen", problem="fstsp", only="gen-10-*", vary={"decimals": [1]})
    assert not found and found.verdicts["verdict"].tolist() == ["optimal", "impossible"]
    assert found.conventions.to_numpy().tolist() == [["decimals=1", 2, 1]]
    flags = ["--set", "gen", "--problem", "fstsp", "--only", "gen-10-*", "--out", tmp_path / "verdicts.csv"]
    assert found.summary[0] in cli("audit", tmp_path / "table.csv", *flags)[1]
    assert list(pd.read_csv(tmp_path / "verdicts.csv")) == list(found.verdicts)


def test_instances_are_drawn_and_their_plans_exported(tmp_path):
    seed = harness.generate(tmp_path / "few.npz", 5, 3)
    harness.generate(tmp_path / "again.npz", 5, 3, seed=seed)
    harness.run(
        ROOT / "examples/nearest.py", instances=tmp_path / "few.npz", iterations=1, plots=False, out=tmp_path / "run"
    )
    assert harness.export(tmp_path / "run", tmp_path / "labels.npz") == 3
    np.testing.assert_array_equal(
        np.load(tmp_path / "labels.npz")["coordinates"], np.load(tmp_path / "again.npz")["coordinates"]
    )


def test_no_public_name_is_hidden_by_a_package():
    assert [
        name for name in harness.__all__ if (ROOT / "harness" / name / "__init__.py").exists() and name.islower()
    ] == []
