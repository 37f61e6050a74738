import json
import subprocess
import sys

import pytest

import harness
from tests.support import PUPPET, plan


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("run --solvers lhk --set gen", "did you mean 'lkh'"),
        ("run --solvers lkh:kk=3 --set gen", "did you mean 'k'"),
        ("run --solvers lkh:k=three --set gen", "whole number"),
        ("run --solvers lkh:k=0 --set gen", "at least 1"),
        ("run --solvers alns:variant=tuu --set gen", "did you mean 'tu'"),
        ("run --solvers lkh --set pio", "did you mean 'poi'"),
        ("run --solvers lkh --set gen --rule dornes=2", "did you mean 'drones'"),
        ("run --solvers lkh --set gen --rule drones", "key=value"),
        ("run --solvers lkh --set gen --problem fsstp", "did you mean 'fstsp'"),
        ("run --solvers lkh --set gen --only gne-7-1", "did you mean 'gen-7-1'"),
        ("run --solvers lkh --set gen --time-limt 3", "did you mean '--time-limit'"),
        ("run --solvers lkh --set gen --time-limit 0", "greater than 0"),
        ("run --solvers lkh --set gen --time-limit nan", "time_limit"),
        ("run --solvers lkh --set gen --memory-limit lots", "500M or 8G"),
        ("run --solvers lkh", "--set or --instances"),
        ("run --set gen", "--solvers"),
        ("run --solvers mine.py --set gen", "no such file"),
        ("solve poi-20-l", "did you mean 'poi-20-"),
        ("solve absent.json", "no such file"),
        ("solve town --plot route.gif", ".png"),
        ("report .", "not a run folder"),
        ("report . --format latx", "did you mean 'latex'"),
        ("fetch sacremento", "did you mean 'sacramento'"),
        ("solv town", "solve"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2_before_anything_runs(cli, tmp_path, monkeypatch, arguments, advice):
    monkeypatch.chdir(tmp_path)
    status, output, errors = cli(*arguments.split())
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert advice in errors
    assert not list(tmp_path.iterdir())


def test_solve_writes_a_plan_that_verify_accepts(cli, tmp_path):
    files = ("--out", tmp_path / "plan.json", "--plot", tmp_path / "route.png")
    status, output, _ = cli("solve", "gen-7-1", "--solver", PUPPET, *files)
    verdict = json.loads(cli("verify", "gen-7-1", tmp_path / "plan.json", "--json")[1])
    assert (status, verdict["feasible"], verdict["violations"]) == (0, True, [])
    assert f"makespan {verdict['objective']}" in output
    assert (tmp_path / "route.png").read_bytes().startswith(b"\x89PNG")


def test_verify_exits_with_1_and_follows_problem_and_rules(cli, tmp_path):
    harness.save(plan([0, 1, 2, 3, 4, 0], (0, 0, 5, 1), (1, 0, 6, 1)), path := tmp_path / "plan.json")
    status, output, _ = cli("verify", "gen-7-1", path, "--json")
    assert (status, json.loads(output)["objective"], "drone 1" in output) == (1, None, True)
    assert cli("verify", "gen-7-1", path, "--problem", "tspmd")[0] == 0
    assert cli("verify", "gen-7-1", path, "--problem", "tspmd", "--rule", "endurance=1")[0] == 1


def test_solve_exits_with_1_without_a_plan(cli):
    assert cli("solve", "gen-7-1", "--solver", f"{PUPPET}:does=give-up")[0] == 1


def test_sets_lists_sets_and_names(cli):
    assert "sacramento" in cli("sets")[1]
    assert cli("sets", "gen")[1].split()[:2] == ["gen-7-1", "gen-7-2"]


def test_help_loads_no_heavy_library():
    script = "import sys; from harness.cli.main import invoke; invoke(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "Usage:" in loaded
    assert not {"numpy", "pandas", "numba", "pydantic", "matplotlib"} & set(loaded)
