"""A label names a solver in the tables. It says nothing of what the solver is."""

import json

import pandas as pd
import pytest

import harness
from harness.records import updating
from harness.run_folder import manifest
from harness.runner.loading.validation import validated
from harness.sets import records
from tests.support import ROOT

NEAREST = ROOT / "examples/nearest.py"
BOASTER = """
from harness.model import Plan, Route

def solve(instance, run):
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
    run.report(bound=1.0)
"""
WITH_ITS_OWN_LABEL = """
from harness.model import Plan, Route

class Mine:
    def __init__(self, label=""):
        self.label = label

    def solve(self, instance, run):
        run.submit(Plan((Route((0, *instance.customers, 0)),)))
        run.report(remark=self.label)
"""


def run(solvers, folder, **more):
    return harness.run(solvers, instances="gen-6-77", problem="fstsp", iterations=5, plots=False, out=folder, **more)


def test_the_label_stands_in_the_tables_and_the_manifest_keeps_the_spelling(tmp_path):
    program = ROOT / "examples/nearest.pl"
    rows = run(f"{NEAREST}:label=Mine,truck:label=By road,{program}:supports=none,label=Perl", tmp_path)
    assert sorted(rows["solver"]) == ["By road", "Mine", "Perl"]
    assert set(rows["status"]) == {"feasible"}
    assert "Mine_best" in pd.read_csv(tmp_path / "comparison.csv")
    identities = manifest.read(tmp_path).identities
    assert identities["Mine"].spelling == f"{NEAREST}:label=Mine"
    assert identities["Perl"].options == {"supports": "none"}
    assert identities["By road"].built_in == "truck"


def test_a_label_is_no_option_even_if_the_solver_has_one_of_that_name(tmp_path):
    (tmp_path / "own.py").write_text(WITH_ITS_OWN_LABEL)
    rows = run(f"{tmp_path}/own.py:label=blue", tmp_path / "run")
    assert rows["solver"].tolist() == ["blue"] and "blue" not in rows["message"][0]


@pytest.mark.parametrize(
    ("solvers", "words"),
    [
        ("truck:label=A,alns:label=A", "both have the label A"),
        ("truck,alns:label=truck", "both have the label truck"),
        ("truck:label= ", "not empty"),
        ("truck:label=a\tb", "printable"),
        ("truck:label=A,labell=B", "labell"),
    ],
)
def test_a_bad_label_is_refused(solvers, words):
    with pytest.raises(harness.InputError, match=words):
        validated([solvers])


@pytest.mark.slow
def test_a_label_confers_no_trust(tmp_path, cli):
    (tmp_path / "boaster.py").write_text(BOASTER)
    solvers = ",".join(f"{tmp_path}/boaster.py:label={label}" for label in ("exact", "truck", "hga"))
    folder = tmp_path / "run"
    rows = run(solvers, folder)
    assert rows["reference_bound"].isna().all()
    assert pd.read_csv(folder / "summary.csv")["saving_over_truck_pct"].isna().all()
    printed = cli("report", folder)[1]
    assert "The label exact stands for" in printed
    assert "Ha et al." not in printed


def test_a_record_takes_no_bound_from_a_label_and_names_the_solver(tmp_path):
    (tmp_path / "boaster.py").write_text(BOASTER)
    chosen = {"only": "gen-7-1", "problem": "fstsp", "iterations": 1, "plots": False}
    harness.run(f"{tmp_path}/boaster.py:label=exact", "gen", **chosen, out=tmp_path / "run")
    updating.update(tmp_path / "run", tmp_path, None)
    [record] = records.read(tmp_path, "gen")
    assert (record.solver, record.bound) == (f"{tmp_path}/boaster.py", None)


@pytest.mark.slow
def test_a_prover_under_another_label_still_proves(tmp_path):
    rows = harness.run(
        "mip:label=Model", instances="gen-5-77", problem="fstsp", time_limit=60, plots=False, out=tmp_path
    )
    assert rows["reference_kind"].tolist() == ["optimum"]
    assert "(mip)" in rows["reference_source"][0]


@pytest.mark.slow
@pytest.mark.parametrize("other", ["pyvrp:label=A", f"{NEAREST}:label=A"])
def test_a_resume_refuses_a_label_for_another_solver(other, tmp_path):
    run("truck:label=A", tmp_path)
    with pytest.raises(harness.InputError, match="the label A for truck, not for"):
        run(other, tmp_path)
    assert len(run("truck:label=A", tmp_path, seeds=2)) == 2


def test_a_resume_refuses_a_label_for_other_options(tmp_path):
    program = ROOT / "examples/nearest.pl"
    run(f"{program}:label=A", tmp_path)
    with pytest.raises(harness.InputError, match="supports=all"):
        run(f"{program}:supports=all,label=A", tmp_path)


def test_a_manifest_that_does_not_say_who_a_label_is_is_refused(tmp_path):
    run("truck:label=exact", tmp_path)
    document = json.loads((tmp_path / manifest.NAME).read_text())
    (tmp_path / manifest.NAME).write_text(json.dumps(document | {"identities": {}}))
    with pytest.raises(harness.InputError, match="identities lacks the solver exact"):
        manifest.read(tmp_path)
