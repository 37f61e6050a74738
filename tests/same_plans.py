"""Shows that a change to the solvers has not changed what they find.

It runs each solver with fixed seeds and iterations on a spread of rules and sizes, and keeps the plans in a file.

    python -m tests.same_plans record before.json [SOLVER ...]    # before the change
    python -m tests.same_plans compare before.json [SOLVER ...]   # after it
"""

import argparse
import json
import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import harness
from harness.run_folder.limits import Limits
from harness.runner.isolation.job import Job
from harness.runner.loading import spellings
from harness.runner.pools.pool import Pool
from tests.strategies import hostile_instance, random_instance, with_sortie_rules

# For each solver: its iterations, and the most customers that it is given.
BUDGETS = {
    "anneal": (6000, 1000),
    "anneal:moves=rebuild": (1500, 1000),
    "alns": (150, 1000),
    "hga": (30, 100),
    "lkh": (20, 60),
    "lkh-paper": (10, 12),
    "lkh-split": (3, 60),
    "exact": (200, 30),
    "mip": (50, 4),
    "pyvrp": (20, 40),
    "truck": (5, 12),
}
GENERATED = [
    ("fstsp", {}),
    ("fstsp", {"endurance": 20, "launch_time": 1, "recovery_time": 1, "hover": "counted"}),
    ("fstsp", {"battery": 30, "power": 1, "power_per_load": 0.1}),
    ("fstsp", {"drone_stops": 3}),
    ("fstsp", {"driver": "free", "truck_service": 1}),
    ("tspd", {}),
    ("tspmd", {}),
    ("tspmd", {"driver": "free", "endurance": 15, "launch_time": 0.1, "recovery_time": 0.2}),
    ("vrpd", {}),
    ("vrpd", {"drones": 0}),
    ("vrpd", {"drones": 0, "route_limit": 300}),
]


def instances():
    """Random ones under every rule, and generated ones of the sizes at which the solvers change their moves."""
    for seed in range(50):
        yield f"tiny-{seed}", random_instance(seed, 4, fewest_customers=2)
        yield f"plain-{seed}", random_instance(seed, 12, allowed=("loops",), fewest_customers=5)
    for seed in range(30):
        yield f"medium-{seed}", random_instance(seed, 25, fewest_customers=6)
        yield f"later-{seed}", with_sortie_rules(random_instance(seed, 12, fewest_customers=3), seed)
        yield f"closed-{seed}", hostile_instance(seed, 8, fewest_customers=3)
    for nodes in (11, 25, 70, 220):
        for number, (problem, rules) in enumerate(GENERATED):
            yield f"gen-{nodes}-{problem}-{number}", harness.load(f"gen-{nodes}-1", problem, rules)


def run_all(solvers):
    """What each run found, by solver and instance."""
    specs = {label: spellings.parse([label])[0] for label in solvers}
    jobs = {}
    for seed, (name, instance) in enumerate(instances(), 1):
        for label, spec in specs.items():
            iterations, most_customers = BUDGETS[label]
            if len(instance.customers) <= most_customers:
                jobs[f"{label} {name}"] = Job(spec, pickle.dumps(instance), seed, Limits(None, iterations=iterations))
    with Pool() as pool, ThreadPoolExecutor(os.cpu_count()) as threads:
        pool.warm_up(list(specs.values()))
        outcomes = dict(zip(jobs, threads.map(pool.execute, jobs.values()), strict=True))
    errors = {outcome.message for outcome in outcomes.values() if outcome.status == "error"}
    print(*errors, sep="\n", end="\n" if errors else "")
    kept = ("status", "objective", "bound", "iterations", "plan")
    return {key: {name: getattr(outcome, name) for name in kept} for key, outcome in outcomes.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["record", "compare"])
    parser.add_argument("file", type=Path)
    parser.add_argument("solvers", nargs="*", default=list(BUDGETS), help=f"any of {', '.join(BUDGETS)}")
    given = parser.parse_args()
    if given.action == "record":
        given.file.write_text(json.dumps(run_all(given.solvers)))
        return 0
    before = json.loads(given.file.read_text())
    after = json.loads(json.dumps(run_all(given.solvers)))  # with lists for tuples, as in the file
    changed = [key for key in after if after[key] != before[key]]
    for key in changed:
        print(f"{key}: was {before[key]['objective']}, and is {after[key]['objective']} ({after[key]['status']})")
    print(f"{len(after) - len(changed):,} of {len(after):,} runs are the same.")
    return 1 if changed else 0


if __name__ == "__main__":
    sys.exit(main())
