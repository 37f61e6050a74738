"""`--debug` runs a solver in the user's terminal."""

import shlex
import subprocess
from pathlib import Path

import pytest

import harness
from tests.support import HARNESS, PUPPET, ROOT

pytestmark = pytest.mark.slow

STOPS = """
from harness.model import Plan, Route
import time

def solve(instance, run):
    print("before the breakpoint")
    secret = 6 * 7
    breakpoint()
    time.sleep(0.4)
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
"""


def test_output_and_breakpoints_work_and_nothing_is_killed(tmp_path):
    (tmp_path / "stops.py").write_text(STOPS)
    command = [*HARNESS, "solve", "gen-5-1", "--solver", tmp_path / "stops.py", "--time-limit", "0.05", "--debug"]
    done = subprocess.run(command, input="p secret\ncontinue\n", capture_output=True, text=True, check=False)
    assert done.returncode == 0
    assert [words for words in ("before the breakpoint", "(Pdb) 42", ": feasible") if words not in done.stdout] == []
    assert b": feasible" not in subprocess.run(command, input=b"quit\n", capture_output=True, check=False).stdout


def test_whole_tracebacks_of_a_run_and_of_a_file_that_cannot_be_loaded(cli, tmp_path):
    status, _, errors = cli("solve", "gen-5-1", "--solver", f"{PUPPET}:does=throw", "--debug")
    assert (status, errors.count("Traceback"), "in throw" in errors) == (1, 1, True)
    (tmp_path / "broken.py").write_text("def helper():\n    return {}['key']\n\nhelper()\n")
    status, _, errors = cli("solve", "gen-5-1", "--solver", tmp_path / "broken.py", "--debug")
    assert (status, "in helper" in errors, "cannot be loaded" in errors) == (2, True, True)


def test_the_referee_and_the_seed_are_the_same():
    usual, debugged = (harness.solve("gen-9-1", "anneal", iterations=500, debug=each) for each in (False, True))
    assert (debugged.plan, debugged.objective, debugged.iterations) == (usual.plan, usual.objective, 500)
    assert harness.solve("gen-5-1", f"{PUPPET}:does=skip-a-customer", debug=True).status == "invalid"


def test_a_programs_input_is_kept_and_its_command_repeats_the_run(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    status, _, errors = cli("solve", "gen-5-1", "--solver", ROOT / "examples/nearest.pl", "--iterations", 3, "--debug")
    command = errors.splitlines()[1]
    assert status == 0 and command.startswith("HARNESS_ITERATIONS=3 ")
    assert Path(shlex.split(command)[2]).is_file()
    assert '"routes"' in subprocess.check_output(command, shell=True, text=True)


def test_a_solver_may_import_the_type_of_functions(tmp_path):
    source = (ROOT / "examples/nearest.py").read_text() + "\nfrom types import FunctionType\n"
    (tmp_path / "typed.py").write_text(source)
    for debug in (False, True):
        assert harness.solve("gen-5-1", str(tmp_path / "typed.py"), debug=debug).status == "feasible"
