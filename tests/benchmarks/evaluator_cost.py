"""What a call of `harness.Evaluator` costs and leaves behind: python -m tests.benchmarks.evaluator_cost [CALLS]

Each call has a changed file, on six instances, and a third of them are broken. A sound candidate imports the toolkit
and returns at once. The cost is a call's time, less that on its runs' clocks, with one run at a time.
"""

import gc
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import harness

SOUND = (
    "from solvers import toolkit\ndef solve(instance, run):\n    return toolkit.split(instance, instance.customers)\n"
)
BROKEN = (
    "def solve(instance, run:\n",
    "raise ImportError\n",
    "import os\nos.abort()\n",
    "import subprocess\nsubprocess.Popen(['sleep', '600'])\n",
    "def solve(instance, run):\n    1 / 0\n",
    "def solve(instance, run):\n    while True:\n        pass\n",
    "import os, tempfile\ndef solve(instance, run):\n    tempfile.mkstemp()\n    os.abort()\n",
    "import harness\ndef solve(instance, run):\n    return harness.Plan.from_nodes([1])\n",
    "forks = False\ndef solve(instance, run):\n    pass\n",
)


def candidate(number):
    source = SOUND if number % 3 else BROKEN[number // 3 % len(BROKEN)]
    return f"{source}NUMBER = {number}\n"


def held():
    """The MB, processes, open files and temporary files of this process and its descendants, once they are at rest."""
    time.sleep(1)
    gc.collect()
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    megabytes = sum(each.memory_full_info().pss for each in family) / 2**20
    files = len(list(Path(tempfile.gettempdir()).iterdir()))
    return round(megabytes), len(family), sum(each.num_fds() for each in family), files


def measure(calls, folder):
    """Give each sound call's cost, and what was held after the first round of broken candidates and at the end."""
    costs = []
    with harness.Evaluator("gen", only="gen-20-*", per_size=6, problem="fstsp", time_limit=0.05, jobs=1) as evaluate:
        for number in range(calls):
            if number == 3 * len(BROKEN):
                early = held()
            (folder / "candidate.py").write_text(candidate(number))
            started = time.perf_counter()
            outcome = evaluate(folder / "candidate.py")
            if number % 3:
                costs.append(time.perf_counter() - started - outcome.cases["runtime_s"].sum())
            else:
                assert outcome.score == 100
        return costs[1:], early, held()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TMPDIR"] = tempfile.tempdir = scratch
        costs, early, late = measure(int(sys.argv[1]) if sys.argv[1:] else 1000, Path(scratch))
    print(f"A call costs {np.median(costs):.3f} s in the median, and {max(costs):.3f} s at most.")
    print(f"MB, processes, open files and temporary files: {early} at first, and {late} at the end.")
