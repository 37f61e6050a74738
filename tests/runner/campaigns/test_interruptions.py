"""The real command, stopped from outside."""

import os
import random
import signal
import subprocess
import time

import pandas as pd
import psutil
import pytest

from tests.support import HARNESS, PUPPET, journal_of

pytestmark = pytest.mark.slow


def command(folder, options, seeds):
    solver = f"{PUPPET}:{options}:log={folder / 'pids'}"
    cases = ["--set", "gen", "--only", "gen-7-1", "--seeds", str(seeds), "--time-limit", "60"]
    return [*HARNESS, "run", "--solvers", solver, *cases, "--no-plots", "--out", str(folder / "run")]


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def lines(path):
    return path.read_text().count("\n") if path.exists() else 0


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_reports_what_has_finished_and_says_how_to_resume(tmp_path, stop):
    process = subprocess.Popen(
        command(tmp_path, "seconds=0.05", 500),
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(lambda: lines(tmp_path / "run/journal.jsonl") >= 3)
    os.killpg(process.pid, stop)
    output = process.communicate()[0]
    assert process.returncode == 130
    assert "To resume: harness run" in output
    rows = pd.read_csv(tmp_path / "run/results.csv")
    assert (len(rows), set(rows["status"])) == (len(journal_of(tmp_path / "run")), {"feasible"})
    assert pd.read_csv(tmp_path / "run/summary.csv")["missing"].sum() == 1000 - len(rows)


def test_no_process_outlives_a_killed_harness(tmp_path):
    process = subprocess.Popen([*command(tmp_path, "does=spawn", 1), "--jobs", "2"], stdout=subprocess.DEVNULL)
    wait_for(lambda: lines(tmp_path / "pids") == 4)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    assert len(family) == 8  # two warm processes, and for each run a supervisor, the solver and its child
    wait_for(lambda: not any(map(alive, family)))


def test_kills_at_random_moments_end_with_exactly_the_planned_rows(tmp_path):
    kills = int(os.environ.get("HARNESS_TEST_KILLS", "4"))
    draw, arguments = random.Random(1), command(tmp_path, "seconds=0.03", 16 * kills)
    path, kept = tmp_path / "run/journal.jsonl", b""
    for kill in range(kills):
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL)
        is_among_the_runs = kill % 2 == 0  # the other kills fall in the start-up
        if is_among_the_runs:
            wait_for(lambda kept=kept: lines(path) > kept.count(b"\n"))
        time.sleep(draw.uniform(0.0, 0.1 if is_among_the_runs else 0.5))
        process.kill()
        assert process.wait() == -signal.SIGKILL
        now = path.read_bytes() if path.exists() else b""
        assert now.startswith(kept)
        kept = now[: now.rfind(b"\n") + 1]
    assert 0 < kept.count(b"\n") < 32 * kills
    subprocess.run(arguments, stdout=subprocess.DEVNULL, check=True)
    runs = [(each["problem"], each["seed"], each["status"]) for each in journal_of(tmp_path / "run")]
    assert sorted(runs) == [
        (problem, seed + 1, "feasible") for problem in ("fstsp", "tspmd") for seed in range(16 * kills)
    ]
