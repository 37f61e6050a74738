"""Compares a heuristic with `mip` on tiny random instances, under every rule that `mip` supports.

    python -m tests.solvers.against_mip anneal --instances 2000 --time-limit 0.3

Only the instances on which `mip` proves an optimum count. It lists each miss with its seed for `provable_instance`.
"""

import argparse
import os
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from harness.run_folder.limits import Limits
from harness.runner.isolation.job import Job
from harness.runner.loading import spellings
from harness.runner.pools.pool import Pool
from tests.strategies import provable_instance

FOR_A_PROOF = Limits(5.0)


def is_equal(outcome, proof):
    """Whether a run has found the optimum, within the tolerance of `mip`'s proofs."""
    return outcome.objective is not None and abs(outcome.objective - proof.objective) <= 2e-6 * proof.objective


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("solver")
    parser.add_argument("--instances", type=int, default=200)
    parser.add_argument("--time-limit", type=float, default=0.3)
    parser.add_argument("--first-seed", type=int, default=10_000)
    given = parser.parse_args()
    mip, solver = spellings.parse(["mip", given.solver])
    seeds = count(given.first_seed)

    def compare(_):
        """Go on to the next instance that counts. Return its seed, the two outcomes, and why others were passed."""
        passed = []
        while True:
            seed = next(seeds)
            instance = pickle.dumps(provable_instance(seed))
            proof = pool.execute(Job(mip, instance, 1, FOR_A_PROOF))
            if proof.status != "optimal":
                passed.append(f"mip: {proof.status}")
                continue
            outcome = pool.execute(Job(solver, instance, 1, Limits(given.time_limit)))
            if outcome.status != "unsupported":
                return seed, outcome, proof, passed
            passed.append(f"{given.solver}: unsupported")

    tally = Counter()
    with Pool(waits=True) as pool, ThreadPoolExecutor(os.cpu_count()) as threads:
        pool.warm_up([mip, solver])
        for seed, outcome, proof, passed in threads.map(compare, range(given.instances)):
            tally.update([*passed, *outcome.flags, "equal" if is_equal(outcome, proof) else "missed"])
            if not is_equal(outcome, proof):
                print(f"seed {seed}: {outcome.objective} ({outcome.status}), where the optimum is {proof.objective}")
    print(dict(tally))


if __name__ == "__main__":
    main()
