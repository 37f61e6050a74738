"""A program that is started once, and serves run after run."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import harness
from harness.runner.loading import spellings
from harness.runner.programs import server
from harness.runner.system.processes import ProgramError
from tests.runner.campaigns.test_interruptions import alive, lines, wait_for
from tests.support import HARNESS, ROOT, line, said

TOWN = line(1, 2, 3)
WAITER = Path(__file__).with_name("waiter.py")
POOR = 8  # the objective of the plan that it gives in time


def waiter(folder, **options):
    command = [sys.executable, "-S", str(WAITER), f"--starts={folder}/starts"]
    (folder / "waiter.toml").write_text(f"command = {json.dumps(command)}\nserve = true\n")
    return ":".join([str(folder / "waiter.toml"), *(f"{key}={value}" for key, value in options.items())])


def starts(folder):
    return [int(word) for word in (folder / "starts").read_text().split()]


def test_it_is_started_once_off_the_clock_and_pinned(execute, tmp_path):
    solver = waiter(tmp_path, warm=0.6)
    first = execute(solver, TOWN, seed=7, time_limit=0.5)
    second = execute(solver, TOWN, iterations=9)
    assert (first.objective, first.shared_process, second.metrics) == (POOR, True, {"number": 2, "cores": 1})
    assert said(first).strip() == '"time_limit": 0.5, "iterations": null, "seed": 7}'
    assert said(second).strip() == '"time_limit": null, "iterations": 9, "seed": 1}'
    assert len(starts(tmp_path)) == 1


def test_an_executable_serves_too(tmp_path):
    program = tmp_path / "mine"
    plan = """echo '{"truck": [0, 1, 2, 3, 0], "done": true}'"""
    program.write_text(
        f"""#!/bin/sh\n[ "$*" = "--serve --x=1" ] && echo '{{"ready": true}}'\nwhile read -r _; do {plan}; done"""
    )
    program.chmod(0o755)
    assert harness.solve(TOWN, f"{program}:serve=true:x=1", iterations=1).objective == 6
    assert harness.solve(TOWN, f"{program}:serve=true:x=1", iterations=1, debug=True).objective == 6
    program.write_text(program.read_text().replace("1, 2, 3", "2, 1, 3 "))
    assert harness.solve(TOWN, f"{program}:serve=true:x=1", iterations=1).objective == POOR


def test_it_uses_no_core_between_runs(execute, tmp_path):
    execute(waiter(tmp_path, does="spin"), TOWN, time_limit=30)
    process = psutil.Process(starts(tmp_path)[0])
    wait_for(lambda: process.status() == psutil.STATUS_STOPPED)
    before = process.cpu_times()
    time.sleep(0.2)
    assert process.cpu_times() == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("does", "status", "message", "started"),
    [
        ("overrun", "feasible", "still running after the limit", 2),
        ("afterthought", "feasible", "", 1),
        ("thread", "feasible", "left a thread or a process", 2),
        ("process", "feasible", "left a thread or a process", 2),
        ("rubbish", "error", "a line that is not JSON", 2),
        ("crash", "error", 'status 1 before it printed {"done": true}', 2),
        ("exit", "error", 'status 1 after {"done": true}', 2),
    ],
)
def test_no_trouble_and_no_answer_reaches_a_later_run(execute, tmp_path, does, status, message, started):
    solver = waiter(tmp_path, does=does, takes=0.4)
    troubled = execute(solver, TOWN, seed=1, time_limit=0.5 if does == "overrun" else 30)
    after = execute(solver, TOWN, seed=2, time_limit=30)
    assert (troubled.status, troubled.objective, message in troubled.message) == (status, POOR, True)
    assert bool(troubled.log.output) == (status == "error")
    assert ("restarted" in troubled.flags) == (does in ("thread", "process"))
    assert (after.status, after.objective, len(starts(tmp_path))) == ("feasible", POOR, started)


def test_the_terminal_says_why_a_program_does_not_stay_warm(cli, tmp_path):
    solver = waiter(tmp_path, does="thread", takes=0.4)
    flags = ["--instances", "gen-6-1", "--time-limit", "30", "--no-plots", "--out", tmp_path / "run"]
    assert "2 runs left something behind" in cli("run", "--solvers", solver, *flags)[1]


def test_one_that_is_killed_between_runs_is_started_again(execute, tmp_path):
    solver = waiter(tmp_path)
    execute(solver, TOWN, iterations=1)
    os.kill(starts(tmp_path)[0], signal.SIGKILL)
    wait_for(lambda: not alive(psutil.Process(starts(tmp_path)[0])))
    outcomes = [execute(solver, TOWN, iterations=1) for _ in range(2)]
    assert [each.status for each in outcomes] == ["error", "feasible"]
    assert "it died of SIGKILL between two runs" in outcomes[0].message


@pytest.mark.slow
@pytest.mark.parametrize(
    ("does", "message", "printed"),
    [
        ("exit-at-once", 'it exited with status 1 before it printed {"ready": true}', "no licence"),
        ("babble-at-once", 'none was {"ready": true}', "hello"),
    ],
)
def test_one_that_is_never_ready_gets_an_error_and_a_log_and_the_others_run(tmp_path, does, message, printed):
    solvers = {"theirs": waiter(tmp_path, does=does), "other": ROOT / "examples/nearest.py"}
    rows = harness.run(solvers, instances=[TOWN], seeds=2, iterations=1, plots=False, out=tmp_path / "run")
    assert rows["status"].tolist() == ["feasible", "feasible", "error", "error"]
    assert message in rows["message"][3] and printed in (tmp_path / "run" / rows["log"][3]).read_text()
    assert len(starts(tmp_path)) == 1


def test_one_that_is_idle_and_not_ready_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(server, "IDLE_S", 0.3)
    solver = spellings.parse([waiter(tmp_path, does="never-ready")])[0].build()
    with pytest.raises(ProgramError, match=r"idle for 0.3 s, and has not printed .* flush its output"):
        solver.warm_up()
    solver.close()


@pytest.mark.slow
def test_it_is_not_left_behind_by_a_killed_harness_and_a_resume_makes_the_rest(tmp_path):
    flags = ["--instances", "gen-7-1", "--problem", "fstsp", "--seeds", "2-21", "--time-limit", "30", "--no-plots"]
    command = [*HARNESS, "run", "--solvers", waiter(tmp_path, takes=0.05), *flags, "--out", tmp_path / "run"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    wait_for(lambda: lines(tmp_path / "run/journal.jsonl") >= 4)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    assert starts(tmp_path)[0] in [each.pid for each in family]
    wait_for(lambda: not any(map(alive, family)))
    printed = subprocess.check_output(command, text=True)
    assert "done already" in printed and "share a process" in printed
    assert pd.read_csv(tmp_path / "run/results.csv")["status"].tolist() == ["feasible"] * 20


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("javac"), reason="needs Java")
def test_java_warms_up_for_two_seconds_and_is_compared_at_a_fifth_of_one(tmp_path):
    solvers = [ROOT / "examples/java/annealer.toml", ROOT / "examples/nearest.py"]
    rows = harness.run(
        solvers, "gen", only="gen-10-?", problem="fstsp", time_limit=0.2, jobs=1, plots=False, out=tmp_path
    )
    java = rows[rows["solver"] == "annealer"]
    assert set(java["status"]) == {"feasible"} and java["gap_pct"].median() < 1
    assert "annealer wins" in harness.load_run(tmp_path).verdicts[0]
