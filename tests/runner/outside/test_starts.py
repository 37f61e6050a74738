"""`--start` gives solvers a plan to begin from, and no verdict hides that."""

import json

import pandas as pd
import pytest

import harness
from tests.support import ROOT, plan

pytestmark = pytest.mark.slow

NAMES = ["gen-5-1", "gen-5-2"]
BACKWARDS = plan([0, 4, 3, 2, 1, 0])
ECHO = """
from harness.model import Plan, Route

supports = ["drones"]

def solve(instance, run):
    run.submit(run.start or Plan((Route((0, *instance.customers, 0)),)))
"""
NEAREST = ROOT / "examples/nearest.py"


@pytest.fixture
def echo(tmp_path):
    (tmp_path / "echo.py").write_text(ECHO)
    return f"{tmp_path}/echo.py:label=Echo"


@pytest.fixture
def starts(tmp_path):
    for name in NAMES:
        harness.save(BACKWARDS, tmp_path / "starts" / f"{name}.json")
    return tmp_path / "starts"


def run(solvers, folder, **more):
    settings = {"instances": NAMES, "problem": "fstsp", "iterations": 5, "plots": False, "out": folder}
    return harness.run(solvers, **settings | more)


def test_solve_takes_a_plan_or_a_file(echo, starts, cli):
    assert harness.solve("gen-5-1", echo, start=BACKWARDS).plan == BACKWARDS
    assert "truck 0: 0 4 3 2 1 0" in cli("solve", "gen-5-1", "--solver", echo, "--start", starts / "gen-5-1.json")[1]
    assert "does not begin from the start" in harness.solve("gen-5-1", str(NEAREST), start=BACKWARDS).message
    with pytest.raises(harness.InputError, match="cannot be a start, as it breaks"):
        harness.solve("gen-5-1", echo, start=plan([0, 1, 0]))


def test_a_program_finds_it_through_its_environment(tmp_path):
    program = tmp_path / "program"
    program.write_text('#!/bin/sh\ncat "$HARNESS_START"\n')
    program.chmod(0o755)
    assert harness.solve("gen-5-1", str(program), start=BACKWARDS).plan == BACKWARDS


def test_the_tables_and_the_verdict_say_who_began_from_a_start(echo, starts, tmp_path, cli):
    rows = run(f"{echo},{NEAREST}:label=Cold", tmp_path / "run", start=starts)
    assert rows.groupby("solver")["from_start"].sum().to_dict() == {"Cold": 0, "Echo": 2}
    assert pd.read_csv(tmp_path / "run/statistics.csv")["caveats"].tolist() == ["Echo began from given plans"]
    assert "But Echo began from given plans" in cli("report", tmp_path / "run", "--no-plots")[1]


def test_a_run_folder_gives_its_best_plan_that_keeps_the_rules(echo, tmp_path):
    first = run("anneal", tmp_path / "first", problem="fstsp,tspmd", iterations=3000)
    assert first["drones_used"].max() > 1
    again = run(echo, tmp_path / "again", problem="fstsp,tspmd", start=tmp_path / "first")
    assert again["objective"].tolist() == first["objective"].tolist()
    with pytest.raises(harness.InputError, match="no plan that is feasible"):
        run("truck", tmp_path / "none", rules={"drones": 0}, start=tmp_path / "first")


def test_a_case_without_a_start_is_named_and_an_infeasible_start_stops_all(echo, starts, tmp_path):
    (starts / "gen-5-2.json").unlink()
    with pytest.warns(UserWarning, match="no start for 1 cases, such as gen-5-2"):
        assert run(echo, tmp_path / "run", start=starts)["from_start"].tolist() == [True, False]
    harness.save(plan([0, 1, 0]), starts / "gen-5-2.json")
    with pytest.raises(harness.InputError, match=r"gen-5-2\.json, for fstsp, cannot be a start"):
        run(echo, tmp_path / "other", start=starts)
    with pytest.raises(harness.InputError, match="several instances"):
        run(echo, tmp_path / "other", start=starts / "gen-5-1.json")
    assert not (tmp_path / "other").exists()


def test_a_resume_keeps_warm_and_cold_apart(echo, starts, tmp_path):
    folder = tmp_path / "run"
    run(echo, folder, start=starts)
    assert json.loads((folder / "manifest.json").read_text())["identities"]["Echo"]["start"]
    assert len(run(echo, folder, start=starts, seeds=2)) == 4
    with pytest.raises(harness.InputError, match="a --start for Echo"):
        run(echo, folder)
    assert len(run(echo.replace("=Echo", "=Cold"), folder)) == 6
    harness.save(plan([0, 1, 2, 3, 4, 0]), starts / "gen-5-1.json")
    with pytest.raises(harness.InputError, match="another --start for Echo"):
        run(echo, folder, start=starts)
    with pytest.raises(harness.InputError, match="--start and --out are both"):
        run(echo, folder, start=folder)
