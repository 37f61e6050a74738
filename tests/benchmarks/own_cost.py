"""What the harness itself takes for a run: python -m tests.benchmarks.own_cost

It times `harness run` with a solver that returns at once, one run at a time, with few runs and with many. The
difference covers the processes, the referee, the journal, the plans' files and the tables.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support import HARNESS

PLAN = "from harness.model import Plan, Route\nplan = Plan((Route((*range(11), 0)),))\n"
SERVER = """#!/bin/sh
echo '{"ready": true}'
while read -r _; do echo '{"truck": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0]}'; echo '{"done": true}'; done
"""
SOLVERS = {
    "alone": ("solver.py", PLAN + "def solve(instance, run):\n    run.submit(plan)\n", 100),
    "with forks = False": ("solver.py", PLAN + "forks = False\ndef solve(instance, run):\n    run.submit(plan)\n", 100),
    "through serve": ("solver:serve=true", SERVER, 100),
    "in batches of 500": (
        "solver.py",
        PLAN + "batch_size = 500\ndef solve_batch(instances, run):\n    return [plan] * len(instances)\n",
        1000,
    ),
}


def seconds(folder, solver, instances, seeds):
    """The whole command's time, and how much of it was on the solver's clock."""
    file = folder / "instances.npz"
    generate = ["generate", "--nodes=11", f"--count={instances}", "--out", file]
    subprocess.run([*HARNESS, *generate], check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as out:
        flags = ["--solvers", folder / solver, "--instances", file, f"--seeds={seeds}", "--jobs=1", "--no-plots"]
        started = time.perf_counter()
        subprocess.run([*HARNESS, "run", *flags, "--out", out], check=True, capture_output=True)
        return np.array([time.perf_counter() - started, pd.read_csv(f"{out}/results.csv")["runtime_s"].sum()])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name, (solver, code, count) in SOLVERS.items():
            file = Path(scratch, solver.partition(":")[0])
            file.write_text(code)
            file.chmod(0o755)
            base = np.median([seconds(Path(scratch), solver, count, 1) for _ in range(3)], axis=0)
            for more, instances, seeds in (("seeds", count, 11), ("instances", 11 * count, 1)):
                whole, on_the_clock = 1000 * (seconds(Path(scratch), solver, instances, seeds) - base) / (10 * count)
                print(f"{name}, more {more}: {whole:.2f} ms a run, of which {on_the_clock:.2f} are the run's own time")
