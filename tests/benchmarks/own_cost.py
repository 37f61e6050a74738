"""What the harness itself takes for a run: python -m tests.benchmarks.own_cost

It times `harness run` with a solver that returns at once, one run at a time, with few runs and with many. The
difference covers the processes, the referee, the journal, the plans' files and the tables.
"""

import subprocess
import tempfile
import time
from pathlib import Path

from tests.support import HARNESS

PLAN = "from harness.model import Plan, Route\nplan = Plan((Route((*range(11), 0)),))\n"
SOLVERS = {
    "alone": (PLAN + "def solve(instance, run):\n    run.submit(plan)\n", 100),
    "in batches of 500": (
        PLAN + "batch_size = 500\ndef solve_batch(instances, run):\n    return [plan] * len(instances)\n",
        1000,
    ),
}


def seconds(folder, instances, seeds):
    file = folder / "instances.npz"
    subprocess.run(
        [*HARNESS, "generate", "--nodes=11", f"--count={instances}", "--out", file], check=True, capture_output=True
    )
    with tempfile.TemporaryDirectory() as out:
        flags = ["--solvers", folder / "solver.py", "--instances", file, f"--seeds={seeds}", "--jobs=1", "--no-plots"]
        started = time.perf_counter()
        subprocess.run([*HARNESS, "run", *flags, "--out", out], check=True, capture_output=True)
        return time.perf_counter() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name, (code, count) in SOLVERS.items():
            Path(scratch, "solver.py").write_text(code)
            base = min(seconds(Path(scratch), count, 1) for _ in range(2))
            more_seeds = (seconds(Path(scratch), count, 6) - base) / (5 * count)
            more_instances = (seconds(Path(scratch), 6 * count, 1) - base) / (5 * count)
            print(
                f"{name}: {1000 * more_seeds:.2f} ms a run, and {1000 * more_instances:.2f} ms with a new instance each"
            )
