"""Compares a solver with `brute-force` on tiny instances under random rules, prices and limits.

    python -m tests.solvers.measures.against_brute_force anneal --instances 1000 --time-limit 0.2

Only the instances that `brute-force` settles, and that the solver takes, count. It lists each miss with its seed for
`measured_instance` or `of_a_real_day`.
A solver that finds no plan where there is none is right, and is counted apart.
"""

import argparse
import math
import os
import pickle
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

from harness.run_folder.limits import Limits
from harness.runner.isolation.job import Job
from harness.runner.loading import abilities, spellings
from harness.runner.pools.pool import Pool
from tests.strategies import docking_instance, measured_instance, real_day_instance

FOR_A_PROOF = Limits(1.0)


def of_a_real_day(seed):
    return docking_instance(seed, 4) if seed % 3 == 0 else real_day_instance(seed)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("solver")
    parser.add_argument("--instances", type=int, default=200)
    parser.add_argument("--time-limit", type=float, default=0.2)
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--real-days", action="store_true", help="with traffic, pickups, a margin or docking")
    given = parser.parse_args()
    make = of_a_real_day if given.real_days else measured_instance
    prover, solver = spellings.parse(["brute-force", given.solver])
    built = solver.build()
    seeds = count(given.first_seed)

    def compare(_):
        """Go on to the next instance that has an optimum. Return what became of it, and of those before it."""
        found = []
        while True:
            seed = next(seeds)
            instance = make(seed)
            if abilities.refusal(built, instance):
                continue
            proof = pool.execute(Job(prover, pickle.dumps(instance), 1, FOR_A_PROOF))
            if proof.status not in ("optimal", "infeasible"):
                found.append("not settled")
                continue
            target = proof.objective and proof.objective * (1 + 1e-9) if given.solver != "mip" else None
            outcome = pool.execute(Job(solver, pickle.dumps(instance), 1, Limits(given.time_limit), target))
            found += [*outcome.flags, f"status {outcome.status}"]
            if proof.status == "infeasible" and outcome.objective is None:
                continue
            is_equal = None not in (proof.objective, outcome.objective)
            is_equal = is_equal and math.isclose(outcome.objective, proof.objective, rel_tol=2e-6, abs_tol=1e-9)
            if not is_equal:
                print(f"seed {seed}: {outcome.objective} ({outcome.status}), where the optimum is {proof.objective}")
            return [*found, "equal" if is_equal else "missed"]

    with Pool(waits=True) as pool, ThreadPoolExecutor(os.cpu_count()) as threads:
        pool.warm_up([prover, solver])
        print(dict(Counter(word for found in threads.map(compare, range(given.instances)) for word in found)))


if __name__ == "__main__":
    main()
