"""The three changes that docs/development.md shows, each applied alone to a copy of the source."""

import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

from tests.support import HARNESS, ROOT

pytestmark = pytest.mark.slow

NEAREST = ROOT / "examples/nearest.py"


@pytest.fixture
def changed(tmp_path):
    """Apply the manual's change to one file. Returns a function that runs the changed harness."""
    shutil.copytree(ROOT / "harness", tmp_path / "harness")
    for name in ("instances", "reports"):
        (tmp_path / name).symlink_to(ROOT / name)

    def harness(*arguments):
        command, variables = [*HARNESS, *map(str, arguments)], os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)

    def change(file):
        patches = re.findall(r"(?s)```diff\n(.*?)```", (ROOT / "docs/development.md").read_text())
        [patch] = [each for each in patches if f"+++ b/{file}" in each]
        assert patch.count("+++ ") == 1
        subprocess.run(["git", "apply"], input=patch, text=True, cwd=tmp_path, check=True)
        return harness

    return change


def test_a_set(changed, tmp_path):
    harness = changed("harness/sets/known/ring.py")
    assert harness("run", "--solvers", NEAREST, "--set", "ring", "--no-plots", "--out", "r").returncode == 0
    rows = pd.read_csv(tmp_path / "r/results.csv")
    assert rows[["instance", "status"]].to_numpy().tolist() == [["ring-6", "feasible"], ["ring-12", "feasible"]]
    assert "ring" in harness("sets").stdout


def test_a_column(changed, tmp_path):
    harness = changed("harness/report/results/columns.py")
    run = harness(
        "run", "--solvers", NEAREST, "--instances", "gen-7-1", "--problem", "fstsp", "--no-plots", "--out", "r"
    )
    assert run.returncode == 0, run.stderr
    [row] = pd.read_csv(tmp_path / "r/results.csv").itertuples()
    assert row.longest_route == 8 - row.dcus
    assert pd.read_csv(tmp_path / "r/summary.csv")["mean_longest_route"].tolist() == [row.longest_route]


def test_a_rule(changed, tmp_path):
    harness = changed("harness/model/rules.py")
    cases = ["--instances", "gen-7-1", "--problem", "fstsp", "--no-plots"]
    harness("run", "--solvers", NEAREST, *cases, "--vary", "most_sorties=2,unlimited", "--out", "r")
    rows = pd.read_csv(tmp_path / "r/results.csv").set_index("variant")
    limited, free = rows.loc["most_sorties=2"], rows.loc["most_sorties=unlimited"]
    assert (limited.status, limited.message) == ("unsupported", "does not support most_sorties")
    assert (free.status, free.reference_kind) == ("feasible", "optimum")
    assert "must be a whole number" in harness("solve", "gen-7-1", "--rule", "most_sorties=-1").stderr
