"""Other people's machines and folders."""

import errno
import fcntl
import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import harness
from tests.support import HARNESS, PUPPET, ROOT, said

pytestmark = pytest.mark.slow

STUDY = """
import harness, solvers
print(harness.run("truck", instances="gen-7-1", iterations=1, plots=False).status[0], solvers.MINE)
"""
MINE = """
from {module} import MINE
from solvers.lkh import Lkh
def solve(instance, run):
    run.report(remark=f"{{MINE}} and {{Lkh.__name__}}")
"""


def output(folder, *command, **variables):
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, check=False)
    return done.stdout + done.stderr


def test_a_users_solvers_module_hides_no_built_in_solver(tmp_path):
    (tmp_path / "solvers.py").write_text("MINE = 'mine'")
    (tmp_path / "study.py").write_text(STUDY)
    assert output(tmp_path, sys.executable, "study.py", PYTHONPATH=str(tmp_path)) == "feasible mine\n"


@pytest.mark.parametrize(
    ("module", "solver"), [("solvers", "mine.py"), ("solvers.tools", "mine.py"), ("solvers.tools", "solvers/mine.py")]
)
def test_a_solver_file_gets_its_neighbour_and_still_our_lkh(tmp_path, module, solver):
    for name, text in ((module.replace(".", "/") + ".py", "MINE = 'mine'"), (solver, MINE.format(module=module))):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert said(harness.solve("gen-7-1", str(tmp_path / solver), iterations=1)) == "mine and Lkh"
    assert "mine and Lkh" in output(tmp_path, *HARNESS, "solve", "gen-7-1", "--solver", solver)


def test_windows_gets_one_line(tmp_path):
    program = "import sys; sys.modules['fcntl'] = None; from harness.cli.main import main; main()"
    for command in (["solve", "town"], ["run", "--set", "gen"], ["solvers"], ["report", "."]):
        [line] = output(tmp_path, sys.executable, "-c", program, *command).splitlines()
        assert "WSL" in line


def test_a_file_system_without_locks_is_warned_of(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with pytest.warns(UserWarning, match="cannot be locked"):
        assert len(harness.run(str(PUPPET), instances="gen-7-1", plots=False, out=tmp_path)) == 2


@pytest.mark.parametrize(
    ("system", "machine", "version", "python", "has_a_wheel"),
    [
        ("darwin", "arm64", "Darwin Kernel Version 23.1.0: Mon Oct 9 2023", "3.11", True),
        ("darwin", "arm64", "Darwin Kernel Version 25.0.0: Wed Sep 17 2025", "3.13", True),
        ("darwin", "arm64", "Darwin Kernel Version 22.6.0: Wed Jul 5 2023", "3.12", False),
        ("darwin", "arm64", "Darwin Kernel Version 22.6.0: Wed Jul 5 2023", "3.11", True),
        ("darwin", "arm64", "Darwin Kernel Version 21.6.0: Mon Aug 22 2022", "3.11", False),
        ("darwin", "x86_64", "Darwin Kernel Version 23.1.0: Mon Oct 9 2023", "3.12", False),
        ("linux", "x86_64", "#1 SMP", "3.13", True),
        ("linux", "x86_64", "#1 SMP", "3.14", False),
        ("linux", "aarch64", "#1 SMP", "3.12", False),
    ],
)
def test_elkai_is_asked_for_only_where_it_has_a_wheel(system, machine, version, python, has_a_wheel):
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    [marker] = [Requirement(each).marker for each in needs if each.startswith("elkai")]
    place = {"sys_platform": system, "platform_machine": machine, "platform_version": version, "python_version": python}
    assert marker.evaluate(place) == has_a_wheel
