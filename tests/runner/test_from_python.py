"""Functions, classes and instances from a script or a notebook, and the warm processes that are kept for them."""

import json
import linecache
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import psutil
import pytest

import harness
from harness.runner import in_memory
from harness.runner.pools import kept_pools
from tests.support import PUPPET, line, plan

pytestmark = pytest.mark.slow

CELL = """
import psutil
import numpy as np
from dataclasses import dataclass
from harness.model import Plan, Route

WEIGHTS = np.arange(3)
NAMES = {"a", "b", "c"}

def tour(instance, backwards):
    return Plan((Route((0, *sorted(instance.customers, reverse=backwards), 0)),))

def mine(instance, run, backwards=False, depth=1):
    run.submit(tour(instance, backwards))
    run.count(depth=depth, warm=psutil.Process().parent().ppid(), size=len(WEIGHTS) + len(NAMES))

@dataclass
class Mine:
    depth: int = 1
    supports = ("drones",)

    def solve(self, instance, run):
        mine(instance, run, depth=self.depth)
"""


def cell(text=CELL):
    """Run code as a notebook does: in `__main__`, and with its source only in the line cache."""
    name = f"<cell {len(linecache.cache)}>"
    linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
    names = {"__name__": "__main__"}
    exec(compile(text, name, "exec"), names)
    return names


def run(solvers, folder, **more):
    return harness.run(solvers, **{"instances": line(1, 2, 3), "iterations": 1, "plots": False, "out": folder} | more)


def test_solve_takes_a_function_a_class_an_object_and_a_partial():
    names = cell()
    solvers = [names["mine"], names["Mine"], names["Mine"](depth=2), partial(names["mine"], depth=3)]
    assert [harness.solve(line(1, 2), each).metrics["depth"] for each in solvers] == [1, 1, 2, 3]
    assert harness.solve(line(1, 2, drones=2), names["mine"]).status == "unsupported"
    names["mine"].supports = ["drones"]
    assert harness.solve(line(1, 2, drones=2), names["mine"]).status == "feasible"


def test_run_takes_them_with_labels_options_and_instance_objects(tmp_path):
    names = cell()
    solvers = {"exact": names["mine"], "Class": names["Mine"], "Road": "truck"}
    rows = run(solvers, tmp_path, instances=[line(1, 2), harness.load("gen-5-1")], vary={"exact.depth": [4, 5]})
    assert set(rows["instance"]) == {"instance-1", "gen-5-1"}
    assert rows.groupby("solver")["metric_depth"].mean().dropna().to_dict() == {
        "Class": 1,
        "exact:depth=4": 4,
        "exact:depth=5": 5,
    }
    identity = json.loads((tmp_path / "manifest.json").read_text())["identities"]["exact:depth=4"]
    assert (identity["name"], identity["is_built_in"]) == ("function mine", False)


def test_a_function_in_a_file_has_options_too(tmp_path):
    (tmp_path / "mine.py").write_text(CELL.partition("@dataclass")[0].replace("def mine", "def solve"))
    assert harness.solve(line(1, 2), f"{tmp_path}/mine.py:backwards=yes").plan == plan([0, 2, 1, 0])
    with pytest.raises(harness.InputError, match="did you mean 'depth'"):
        harness.solve(line(1, 2), f"{tmp_path}/mine.py:dept=1")


@pytest.mark.parametrize("name", ["mine", "Mine"])
@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("import psutil", "\n\nimport psutil\nunrelated = 5", True),
        ("reverse=backwards", "reverse=not backwards", False),
        ("np.arange(3)", "np.arange(3) + 1", False),
        ('"a", "b"', '"b", "a"', True),
        ('"a", "b"', '"a", "d"', False),
        ("depth=1", "depth=2", False),
    ],
)
def test_the_hash_follows_the_source_and_all_that_it_refers_to(name, old, new, is_same):
    before, after = (in_memory.spec_of(cell(text)[name]).in_memory.hash for text in (CELL, CELL.replace(old, new)))
    assert (before == after) == is_same


def test_a_script_is_resumed_in_a_new_process_until_it_or_its_module_changes(tmp_path):
    (tmp_path / "helper.py").write_text("DEPTH = 1\n")
    last = "harness.run([mine, Mine], instances='gen-5-1', problem='fstsp', iterations=1, plots=False, out='run')"
    script = CELL.replace("depth=depth,", "depth=helper.DEPTH,") + f"\nimport harness, helper\n{last}\n"
    (tmp_path / "script.py").write_text(script)

    def runs_so_far():
        subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True, capture_output=True)
        return len((tmp_path / "run/journal.jsonl").read_text().splitlines())

    assert [runs_so_far(), runs_so_far()] == [2, 2]
    (tmp_path / "helper.py").write_text("DEPTH = 22\n")
    assert runs_so_far() == 4
    assert harness.load_run(tmp_path / "run").results["metric_depth"].tolist() == [22, 22]


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (5, "it must be a name"),
        (lambda instance: None, "a function \\(instance, run\\)"),
        (dict, "a class with such a method"),
        (partial(lambda instance, run, lock: None, lock=threading.Lock()), "cannot be sent to another process"),
    ],
)
def test_what_is_no_solver_is_refused(solver, words):
    with pytest.raises(harness.InputError, match=words):
        harness.solve(line(1), solver)


def test_a_warm_process_is_reused_until_the_solver_changes():
    names = cell()

    def warm_process():
        return harness.solve(line(1, 2), names["mine"]).metrics["warm"]

    first = warm_process()
    assert warm_process() == first
    names["WEIGHTS"] = [1]
    second = warm_process()
    assert second != first
    psutil.Process(int(second)).kill()
    assert warm_process() != second
    kept_pools.close_all()
    assert not psutil.pid_exists(int(first))


def test_a_file_that_was_read_while_warming_up_is_read_again_when_it_changes(tmp_path):
    (tmp_path / "weights.txt").write_text("1")
    (tmp_path / "helper.py").write_text("DEPTH = 1")
    reads = f"import helper\nW = int(open({str(tmp_path / 'weights.txt')!r}).read())\n"
    (tmp_path / "mine.py").write_text(reads + "def solve(instance, run):\n    run.count(value=W * helper.DEPTH)\n")
    seen = [harness.solve(line(1), tmp_path / "mine.py").metrics["value"]]
    for name, text in (("weights.txt", "20"), ("helper.py", "DEPTH = 30")):
        (tmp_path / name).write_text(text)
        seen.append(harness.solve(line(1), tmp_path / "mine.py").metrics["value"])
    assert seen == [1, 20, 600]


def test_anneal_compiles_off_the_clock_for_each_further_kind_of_instance():
    for name, problem in (("gen-10-1", "fstsp"), ("gen-40-1", "tspmd"), ("gen-40-1", "fstsp")):
        result = harness.solve(harness.load(name, problem), "anneal", time_limit=0.3)
        assert result.plan.dcus > 0 and "killed" not in result.flags


def test_threads_and_forks_do_not_share_a_warm_process():
    def solved(seed):
        return harness.solve(line(1, 2), f"{PUPPET}:seconds=0.1", seed=seed).objective

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(solved, range(6))) == [4] * 6
    if (child := os.fork()) == 0:
        os._exit(int(bool(kept_pools._idle)))
    assert os.waitpid(child, 0)[1] == 0
    assert solved(1) == 4


def test_load_run_gives_tables_traces_and_plans_and_plot_draws_one(tmp_path):
    instance = harness.load("gen-9-1", "fstsp")
    run("anneal", tmp_path, instances=instance, iterations=5000, seeds=2)
    loaded = harness.load_run(tmp_path)
    assert loaded.traces.groupby("run")["objective"].last().tolist() == loaded.results["objective"].tolist()
    assert harness.evaluate(instance, loaded.plans[1]).objective == pytest.approx(loaded.results["objective"][1])
    assert loaded.summary["solved"].tolist() == [2]
    assert harness.plot(instance, loaded.plans[0])._repr_png_().startswith(b"\x89PNG")
    assert "infeasible" in harness.plot(instance, plan([0, 1, 0])).axes[0].get_title()
    with pytest.raises(harness.InputError, match="cannot be drawn"):
        harness.plot(instance, plan([0, 99, 0]))
