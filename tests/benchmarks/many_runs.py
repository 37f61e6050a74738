"""What merging and reporting very many runs costs: python -m tests.benchmarks.many_runs 100000"""

import random
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import product
from pathlib import Path

import harness
from harness.run_folder import journal, kept_instances, manifest
from harness.run_folder.manifest import Block
from tests.support import HARNESS

SOLVERS = ["anneal", "alns", "hga", "lkh", "lkh-split"]
SEEDS = 10


def two_folders(scratch, runs, instance="gen-20-1", seeds_in_all=SEEDS):
    """Each has half of the seeds. Every run is a real one, and after the first seed its objective is changed."""
    sample = scratch / "sample"
    harness.run(SOLVERS, instances=instance, problem="fstsp", time_limit=0.1, plots=False, out=sample)
    record = manifest.read(sample)
    real = {key.solver: outcome for key, outcome in journal.read(sample)}
    [first] = record.cases
    others = range(2, runs // (len(SOLVERS) * seeds_in_all) + 1)
    record.cases += [first.model_copy(update={"instance": f"copy-{n}", "drawing": None}) for n in others]
    draw = random.Random(1)
    loaded = harness.load(instance)
    half = seeds_in_all // 2
    for name, seeds in (("a", range(1, half + 1)), ("b", range(half + 1, seeds_in_all + 1))):
        every_case = list(range(len(record.cases)))
        record.blocks = [Block(solvers=SOLVERS, first_seed=seeds[0], seeds=seeds[-1], cases=every_case)]
        manifest.write(scratch / name, record)
        kept_instances.keep(scratch / name, record.cases, lambda _: loaded)
        with (scratch / name / journal.NAME).open("w") as file:
            for case, solver, seed in product(record.cases, SOLVERS, seeds):
                factor = 1 if seed == 1 else 1 + draw.random() / 20
                outcome = replace(real[solver], objective=real[solver].objective * factor)
                file.write(journal.line_of(journal.RunKey(*case.key, solver, seed), outcome))
    return scratch / "a", scratch / "b"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        parts = two_folders(Path(folder), int(sys.argv[1]))
        started = time.monotonic()
        printed = subprocess.check_output([*HARNESS, "merge", *parts, "--out", Path(folder, "both")], text=True)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**10
        print(f"{printed.splitlines()[-1]}: {time.monotonic() - started:.1f} s, {peak:,.0f} MB")
