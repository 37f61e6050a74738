"""The worked example of docs/development.md, applied to a copy of the solvers."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

PATCH = ROOT / "examples/swap_move.patch"
SEARCH = """
import sys
import harness
from harness.formats.plans import plan_json
from harness.protocol import Run
from solvers.anneal import Anneal
from solvers.anneal.ruin_recreate import reshape
from solvers.kernels.compilation.jit import IS_OFF
from solvers.kernels.routes.plans import nodes_of

swap = reshape.swap
swapped = []

def watched(problem, solution, random, seed):
    before = nodes_of(solution, 0)
    swap(problem, solution, random, seed)
    swapped.append(sum(a != b for a, b in zip(before, nodes_of(solution, 0))))

if IS_OFF:
    reshape.swap = watched
instance = harness.load("gen-14-1", "tspmd")
sent = []
Anneal().solve(instance, Run(seed=1, time_limit=None, iterations=600, send=sent.append))
best = [each for each in sent if "routes" in each][-1]
verdict = harness.evaluate(instance, plan_json.from_document({"routes": best["routes"]}))
print(round(verdict.objective, 6), round(best["objective"], 6), *sorted(set(swapped)))
"""


@pytest.fixture
def patched(tmp_path):
    shutil.copytree(ROOT / "solvers", tmp_path / "solvers", ignore=shutil.ignore_patterns("__pycache__"))
    subprocess.run(["git", "apply", PATCH], cwd=tmp_path, check=True)
    return tmp_path


def search_in(folder, **variables):
    """The referee's objective, the solver's own, and how many stops the new move changed each time."""
    output = subprocess.check_output([sys.executable, "-c", SEARCH], cwd=folder, env=os.environ | variables, text=True)
    return output.split()


def test_the_new_move_swaps_two_stops_and_the_plan_is_true(patched):
    true, claimed, *changed = search_in(patched, NUMBA_DISABLE_JIT="1")
    assert (claimed, changed) == (true, ["0", "2"])


@pytest.mark.slow
def test_it_compiles_and_takes_the_same_steps(patched):
    assert search_in(patched, NUMBA_DISABLE_JIT="0") == search_in(patched, NUMBA_DISABLE_JIT="1")[:2]
