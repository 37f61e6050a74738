"""Solvers that fork are scored and measured rightly, nothing outlives a run, and a full disk is nobody's fault."""

import resource
import subprocess
import sys
import tempfile

import psutil
import pytest

from harness import InputError
from harness.runner.loading import spellings
from tests.runner.campaigns.test_interruptions import alive, wait_for
from tests.runner.loading.test_outside_solvers import program
from tests.support import HARNESS, line

TOWN = line(1, 2, 3)
HEAD = """
import multiprocessing, os, subprocess, sys, time
from harness.model import Plan, Route
def tour(*customers):
    return Plan((Route((0, *customers, 0)),))
"""
PLAN = """echo '{"routes": [{"stops": [0, 1, 2, 3, 0]}]}'"""


@pytest.fixture
def solver(tmp_path):
    def write(source):
        (tmp_path / "mine.py").write_text(HEAD + source)
        return tmp_path / "mine.py"

    return write


@pytest.mark.parametrize(("ending", "status"), [("sys.exit(0)", 0), ("sys.exit(3)", 3), ("return", 0), ("1 / 0", 1)])
def test_a_forked_helper_does_not_end_the_run(execute, solver, ending, status):
    path = solver(f"""
def solve(instance, run):
    run.submit(tour(2, 1, 3))
    if (helper := os.fork()) == 0:
        {ending}
    assert os.waitstatus_to_exitcode(os.waitpid(helper, 0)[1]) == {status}
    run.submit(tour(1, 2, 3))
""")
    outcome = execute(path, TOWN, iterations=1)
    assert (outcome.status, outcome.objective) == ("feasible", 6)


def test_a_solver_that_dies_is_not_waited_for_because_its_helper_lives(execute, solver):
    path = solver("def solve(instance, run):\n    os.abort() if os.fork() else time.sleep(3600)\n")
    assert "SIGABRT" in execute(path, TOWN, iterations=1).message


def test_two_processes_may_hand_over_long_plans_at_once(execute, solver):
    path = solver("""
def work(instance, run):
    for _ in range(40):
        run.send({"remark": "x" * 200_000})
        run.submit(tour(*instance.customers))
def solve(instance, run):
    workers = [multiprocessing.get_context("fork").Process(target=work, args=(instance, run)) for _ in range(3)]
    [each.start() for each in workers]
    [each.join() for each in workers]
""")
    assert execute(path, TOWN, iterations=1).status == "feasible"


@pytest.mark.parametrize(("work", "status"), [("None", "feasible"), ("b'y' * (100 << 20)", "error")])
def test_shared_memory_counts_once_and_each_workers_own_adds_up(execute, solver, work, status):
    path = solver(f"""
def solve(instance, run):
    table = b"x" * (100 << 20)
    run.submit(tour(1, 2, 3))
    for _ in range(4):
        if os.fork() == 0:
            kept = {work}
            time.sleep(3600)
    time.sleep({0.5 if status == "feasible" else 60})
""")
    assert execute(path, TOWN, iterations=1, memory_limit=400 * 2**20).status == status


@pytest.mark.parametrize("helper", ["sleep 3600 &", "while true; do echo busy; done &"])
def test_a_run_ends_with_its_program(execute, tmp_path, helper):
    outcome = execute(program(tmp_path, f"{PLAN}\n{helper}\necho $! > {tmp_path}/pid"), TOWN, iterations=1)
    assert (outcome.status, psutil.pid_exists(int((tmp_path / "pid").read_text()))) == ("feasible", False)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt those that leave its group")
@pytest.mark.parametrize("start", ["echo $$; exec sleep 3600", "sleep 3600 & echo $!"])
def test_a_server_from_the_warm_up_ends_with_the_harness(solver, tmp_path, start):
    path = solver(f"""
def warm_up():
    shell = subprocess.Popen({start!r}, shell=True, start_new_session=True, stdout=subprocess.PIPE)
    open(__file__ + ".pid", "wb").write(shell.stdout.readline())
def solve(instance, run):
    pass
""")
    script = f"import harness; harness.solve('gen-7-1', {str(path)!r}, iterations=1)"  # it stays warm until the end
    subprocess.run([sys.executable, "-c", script], check=True)
    server = int((tmp_path / "mine.py.pid").read_text())
    wait_for(lambda: not (psutil.pid_exists(server) and alive(psutil.Process(server))))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cases", "most_bytes"), [(["--instances", "gen-7-1", "--problem", "fstsp"], 500_000), (["--set", "gen"], 30_000)]
)
def test_a_full_temporary_folder_stops_the_campaign_and_is_named(solver, tmp_path, cases, most_bytes):
    path = solver(
        "def solve(instance, run):\n    for _ in range(20_000):\n        run.submit(tour(*instance.customers))"
    )
    done = subprocess.run(
        [*HARNESS, "run", "--solvers", path, *cases, "--iterations", "1", "--no-plots", "--out", tmp_path / "run"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert done.stderr.splitlines()[-1].startswith(f"harness: {tempfile.gettempdir()}: File too large")
    assert not any(journal.read_text() for journal in tmp_path.glob("run/journal.jsonl"))


def test_a_plan_after_a_progress_line_is_read(execute, tmp_path):
    assert execute(program(tmp_path, f"printf '50%%\\r'; {PLAN}"), TOWN, iterations=1).objective == 6
    assert (
        "no line of its output was a plan" in execute(program(tmp_path, "echo 0 1 2 3 0"), TOWN, iterations=1).message
    )


def test_a_program_that_cannot_be_started_is_told_why(execute, tmp_path):
    path = program(tmp_path, "")
    path.write_text("#!/no/such/perl\n")
    assert "the interpreter in its first line, '#!/no/such/perl'," in execute(path, TOWN, iterations=1).message
    path.write_bytes(b"#!/bin/sh\r\necho\r\n")
    with pytest.raises(InputError, match="its #! line ends in a carriage return"):
        spellings.parse([str(path)])


@pytest.mark.parametrize(
    ("source", "is_a_program"),
    [
        ("def solve(inst, run):\n    run.submit(1)", False),
        ("def solve(problem, r):\n    r.submit(1)\nif __name__ == '__main__':\n    pass", False),
        ("def solve(data, limit):\n    pass\nsolve(sys.argv[1], 1)", True),
        ("print(1)", True),
    ],
)
def test_a_python_file_with_a_first_line_of_a_script(tmp_path, source, is_a_program):
    (path := tmp_path / "mine.py").write_text(f"#!/usr/bin/env python3\n{source}\n")
    path.chmod(0o755)
    assert (spellings.parse([str(path)])[0].program is not None) == is_a_program
