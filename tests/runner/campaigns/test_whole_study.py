"""All the parts of a study together: from an experiment file, after a kill, and in the shipped examples."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

import harness
from tests.runner.campaigns.test_interruptions import lines, wait_for
from tests.support import HARNESS, PUPPET, ROOT, plan

pytestmark = pytest.mark.slow

NAMES = ["gen-5-1", "gen-5-2", "gen-5-3"]
EXPERIMENT = f"""
solvers = ["puppet.py:seconds=0.03,label=Mine", "puppet.py:does=skip-a-customer,label=Wrong", "alns"]
instances = {NAMES}
problem = "fstsp"
time_limit = "0.05n"
time_factor = 0.5
seeds = "11-12"
with = "earlier"
references = "bks.csv"
start = "theirs"
plans = {{ Colleague = "theirs" }}
plots = false

[vary]
drones = [1, 2]
Mine.order = ["forward", "sweep"]
"""
LABELS = {"Mine:order=forward", "Mine:order=sweep", "Wrong", "alns", "Colleague", "Rival", "pyvrp"}


def lay_out(folder):
    """An experiment that uses every kind of input, with all its files beside it."""
    for name in NAMES:
        harness.save(plan([0, 1, 2, 3, 4, 0]), folder / "theirs" / f"{name}.json")
    shutil.copy(PUPPET, folder)
    (folder / "bks.csv").write_text("instance,drones,objective\ngen-5-1,2,500\n")
    (folder / "study.toml").write_text(EXPERIMENT)
    terms = {"instances": NAMES, "problem": "fstsp", "time_limit": 0.2, "seeds": "11-12", "plots": False}
    harness.run(f"{PUPPET}:label=Rival", **terms, out=folder / "earlier")
    return folder / "study.toml"


def check(folder):
    """Each planned run is there once, with what each input has given it."""
    rows = pd.read_csv(folder / "results.csv")
    counts = dict.fromkeys(LABELS, 18) | {"Colleague": 12, "Rival": 6, "pyvrp": 3}
    assert rows["solver"].value_counts().to_dict() == counts
    assert rows.loc[(rows["solver"] == "alns") & (rows["drones"] > 0), "from_start"].all()
    assert set(rows.loc[(rows["instance"] == "gen-5-1") & (rows["drones"] == 2), "reference"]) == {500}
    assert set(rows["time_limit_s"].dropna()) == {0.2}
    assert all((folder / log).is_file() for log in rows.loc[rows["solver"] == "Wrong", "log"])
    assert pd.read_csv(folder / "summary.csv")["missing"].sum() == 0


def test_a_study_with_every_kind_of_input_survives_two_kills(tmp_path):
    command = [*HARNESS, "run", "--config", lay_out(tmp_path / "study"), "--out", tmp_path / "run"]
    for finished in (1, 35):
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_for(lambda finished=finished: lines(tmp_path / "run/journal.jsonl") >= finished)
        process.kill()
        process.wait()
    assert "done already)" in subprocess.run(command, capture_output=True, text=True, check=False).stdout
    check(tmp_path / "run")


def test_the_example_study(tmp_path, cli):
    assert cli("run", "--config", ROOT / "examples/study/study.toml", "--out", tmp_path)[0] == 0
    table = pd.read_csv(tmp_path / "sensitivity.csv").set_index(["solver", "drones", "drone_speed"])
    saving = table["saving_over_truck_pct"]
    assert saving["alns", 2, 2] > saving["alns", 1, 2] > saving["alns", 1, 1] > 0
    assert saving["Mine:reverse=true", 1, 2] > saving["Mine:reverse=true", 1, 1] > 0
    assert table.loc[("Mine:reverse=false", 1, 2), "solved"] == table.loc[("exact", 1, 2), "solved"] == 12
    assert (tmp_path / "report.html").is_file()


def test_the_example_of_tuning(tmp_path):
    pytest.importorskip("optuna", reason="needs the extra `dev`")
    printed = subprocess.check_output([sys.executable, ROOT / "examples/study/tune.py", "3"], cwd=tmp_path, text=True)
    assert "Best on the training instances: {'heat'" in printed
    assert "Tuned" in printed and "Default" in printed and "proven optima" in printed
