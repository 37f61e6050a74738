"""A solver that cannot be forked makes its runs in one process."""

import random
import subprocess
from pathlib import Path

import pandas as pd
import psutil
import pytest

import harness
from harness.model import Plan, Route
from harness.runner.system import accelerator
from tests.runner.campaigns.test_interruptions import alive, lines, wait_for
from tests.support import HARNESS, line

TOWN = line(1, 2, 3)
UNFORKABLE = Path(__file__).with_name("unforkable.py")


def test_its_runs_come_one_after_another_in_one_process_and_the_verdict_says_so(tmp_path):
    solver = f"{UNFORKABLE}:starts={tmp_path}/starts:label=model"
    rows = harness.run(solver, instances=[TOWN], seeds=6, jobs=2, time_limit=30, plots=False, out=tmp_path / "run")
    assert (sorted(rows["metric_runs"]), lines(tmp_path / "starts")) == ([1, 2, 3, 4, 5, 6], 1)
    assert "the runs of model share a process" in harness.load_run(tmp_path / "run").verdicts[0]


@pytest.mark.slow
def test_one_that_has_started_cuda_is_treated_so_and_its_accelerator_is_named(tmp_path):
    rows = harness.run(
        f"{UNFORKABLE}:cuda=true:label=model", instances=[TOWN], seeds=2, time_limit=30, plots=False, out=tmp_path
    )
    assert (set(rows["status"]), set(rows["accelerator"])) == ({"feasible"}, {"Made-up GPU"})
    assert "model had an accelerator (Made-up GPU)" in harness.load_run(tmp_path).verdicts[0]


def test_a_gpu_is_known_by_its_open_device(tmp_path):
    for folder in ("proc/driver/nvidia/gpus/0", "proc/7/fd", "proc/8/fd"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "proc/driver/nvidia/gpus/0/information").write_text("Model: \t\t Made-up GPU\nIRQ: 1\n")
    (tmp_path / "proc/7/fd/3").symlink_to("/dev/nvidiactl")
    (tmp_path / "proc/8/fd/3").symlink_to("/dev/null")
    assert [accelerator.held_by([pid], tmp_path) for pid in (7, 8, 9)] == ["Made-up GPU", "", ""]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("does", "status", "runs"), [("hang", "feasible", 1), ("throw", "error", 1), ("afterthought", "feasible", 2)]
)
def test_it_is_warmed_up_again_if_need_be_and_no_answer_reaches_a_later_run(execute, does, status, runs):
    troubled = execute(f"{UNFORKABLE}:does={does}", TOWN, seed=1, time_limit=0.5)
    after = execute(f"{UNFORKABLE}:does={does}", TOWN, seed=2, time_limit=30)
    assert (troubled.status, troubled.objective, "killed" in troubled.flags) == (status, 8, does == "hang")
    assert (after.status, after.objective, after.metrics["runs"]) == ("feasible", 8, runs)


def test_it_stays_warm_past_a_case_that_it_declines(execute):
    before = execute(UNFORKABLE, TOWN, iterations=1)
    assert execute(UNFORKABLE, TOWN.with_rules(endurance=3), iterations=1).status == "unsupported"
    assert execute(UNFORKABLE, TOWN, iterations=1).metrics["runs"] == before.metrics["runs"] + 1


def test_each_run_has_its_own_seed_whatever_came_before():
    def draws(instance, run):
        run.count(drawn=random.random())
        return Plan((Route((0, 1, 2, 3, 0)),))

    draws.forks = False
    drawn = [harness.solve(TOWN, draws, iterations=1, seed=seed).metrics["drawn"] for seed in (1, 2, 1)]
    assert drawn[0] == drawn[2] != drawn[1]


@pytest.mark.slow
def test_it_is_not_left_behind_by_a_killed_harness_and_a_resume_makes_the_rest(tmp_path):
    flags = ["--instances", "gen-7-1", "--problem", "fstsp", "--seeds", "2-9", "--time-limit", "30", "--no-plots"]
    command = [*HARNESS, "run", "--solvers", f"{UNFORKABLE}:does=wait", *flags, "--out", tmp_path]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    wait_for(lambda: lines(tmp_path / "journal.jsonl") >= 2)
    family = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.wait()
    wait_for(lambda: not any(map(alive, family)))
    assert "done already" in subprocess.check_output(command, text=True)
    assert pd.read_csv(tmp_path / "results.csv")["status"].tolist() == ["feasible"] * 8
