"""A resume makes again what failed, and what other code made."""

import json

import pytest

from harness.report.results import loading
from harness.runner.changes import identity
from harness.runner.loading import spellings
from tests.support import journal_of

pytestmark = pytest.mark.slow

SOLVER = """
import os
from harness.model import Plan, Route

def warm_up():
    if os.path.exists(__file__ + ".down"):
        raise RuntimeError("licence server down")

def solve(instance, run):
    from beside import order
    run.submit(Plan((Route((0, *order(instance.customers), 0)),)))
"""
FORWARD, SHUFFLED = "order = sorted", "order = lambda nodes: sorted(nodes, key=lambda node: node % 3)"


@pytest.fixture
def run(tmp_path, cli):
    (tmp_path / "mine.py").write_text(SOLVER)
    (tmp_path / "beside.py").write_text(FORWARD)

    def campaign(only="gen-7-[12]"):
        flags = ("--set", "gen", "--only", only, "--problem", "fstsp", "--iterations", 1, "--no-plots")
        status, output, errors = cli("run", "--solvers", tmp_path / "mine.py", *flags, "--out", tmp_path / "run")
        return status, output + errors, loading.load(tmp_path / "run").rows

    return campaign


def test_errors_are_made_again_and_not_forgotten(run, tmp_path):
    (tmp_path / "mine.py.down").touch()
    assert run()[0] == run()[0] == 1
    (tmp_path / "mine.py.down").unlink()
    status, output, rows = run()
    assert (status, rows["status"].tolist(), rows["earlier_errors"].tolist()) == (0, ["feasible"] * 2, [2, 2])
    assert "2 of its runs will be made again, as they ended in an error" in output
    assert "2 runs made again after an error" in output
    assert "done already" in run()[1] and len(journal_of(tmp_path / "run")) == 6


def test_a_changed_solver_is_never_mixed_with_its_old_self(run, tmp_path):
    first = run()[2]["objective"].tolist()
    (tmp_path / "beside.py").write_text(SHUFFLED)
    _, output, rows = run("gen-7-1")
    assert len(rows) == 1 and rows["objective"][0] != first[0]
    assert "as its code has changed" in output and "1 run by other code than its latest left out" in output
    (tmp_path / "beside.py").write_text(FORWARD)
    _, output, rows = run()
    assert "done already" in output and rows["objective"].tolist() == first


def test_runs_that_have_no_hash_are_kept_with_a_word_until_the_code_changes(run, tmp_path):
    run()
    folder = tmp_path / "run"
    lines = [{name: value for name, value in each.items() if name != "solver_hash"} for each in journal_of(folder)]
    (folder / "journal.jsonl").write_text("".join(json.dumps(each) + "\n" for each in lines))
    record = json.loads((folder / "manifest.json").read_text())
    del record["code"]
    (folder / "manifest.json").write_text(json.dumps(record | {"format": 1}))
    output = run()[1]
    assert "done already" in output and "kept no record of its code" in output
    (tmp_path / "mine.py").write_text(SOLVER + "# edited")
    assert "2 of its runs will be made again" in run()[1]


def test_a_programs_hash_is_of_its_file_and_ours_differ_from_each_other(tmp_path):
    def hashed(label):
        return identity.code_hash(*spellings.parse([str(label)]))

    program, seen = tmp_path / "solver", set()
    for body in ("exit 0", "exit 1"):
        program.write_text(f"#!/bin/sh\n{body}")
        program.chmod(0o755)
        seen.add(hashed(program))
    assert len(seen | {hashed("hga"), hashed("hga:mu=9"), hashed("alns")}) == 4
    assert {"search.py", "split.py"} <= {file.name for file in identity._installed_files("solvers.anneal")}


READER = """
from harness.model import Plan, Route
class Reader:
    def __init__(self, model="", log=""):
        self.model, self.log = model, log
    def solve(self, instance, run):
        order = sorted(instance.customers, key=lambda node: node % int(open(self.model).read()))
        print("ran", file=open(self.log, "a"), flush=True)
        run.submit(Plan((Route((0, *order, 0)),)))
"""


@pytest.mark.parametrize("log_exists", [False, True])
def test_a_file_that_an_option_names_is_part_of_the_solver_unless_the_solver_writes_it(cli, tmp_path, log_exists):
    def run():
        label = f"{tmp_path / 'reader.py'}:model={tmp_path / 'model'}:log={tmp_path / 'log'}"
        cases = ("--instances", "gen-7-1", "--iterations", 1, "--no-plots", "--out", tmp_path / "run")
        return "".join(cli("run", "--solvers", label, *cases)[1:])

    (tmp_path / "reader.py").write_text(READER)
    (tmp_path / "model").write_text("2")
    if log_exists:
        (tmp_path / "log").touch()
    assert "2 runs to do" in run()
    assert "done already" in run()
    (tmp_path / "model").write_text("3")
    assert "2 of its runs will be made again" in run()
    assert "done already" in run()


def test_the_compilers_settings_are_part_of_a_run(run, tmp_path, monkeypatch):
    run()
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    output = run()[1]
    [verdict] = [text for text in output.splitlines() if text.startswith("fstsp:")]
    assert "2 of its runs will be made again" in output and "ran with NUMBA_DISABLE_JIT=1" in verdict
    assert "NUMBA_DISABLE_JIT=1" in (tmp_path / "run/manifest.json").read_text()
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "0")
    output = run()[1]
    assert "done already" in output and "NUMBA" not in output


SLEEPER = """
import os, time
from harness.model import Plan, Route
def solve(instance, run):
    run.submit(Plan((Route((0, *instance.customers, 0)),)))
    with open(__file__ + ".tries", "a") as tries:
        tries.write(".")
    if os.path.getsize(__file__ + ".tries") <= {starved}:
        time.sleep(run.time_left)
"""


@pytest.mark.parametrize(("starved", "tries"), [(1, 2), (99, 3)])
def test_a_starved_run_is_tried_again_a_few_times_and_then_named_in_the_verdict(cli, tmp_path, starved, tries):
    (tmp_path / "sleeper.py").write_text(SLEEPER.format(starved=starved))
    cases = ("--instances", "gen-7-1", "--problem", "fstsp", "--no-plots", "--out", tmp_path / "run")
    for _ in range(2):
        output = cli("run", "--solvers", tmp_path / "sleeper.py", *cases)[1]
        assert len(journal_of(tmp_path / "run")) == tries
    [verdict] = [text for text in output.splitlines() if text.startswith("fstsp:")]
    assert ("starved of CPU" in verdict) == (starved > 1)
    assert loading.load(tmp_path / "run").rows["earlier_errors"].tolist() == [0]
