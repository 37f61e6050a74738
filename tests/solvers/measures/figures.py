"""How near the searches come to the best known values under measures.

    python -m tests.solvers.measures.figures anneal alns lkh

It runs each on the nine kinds of measure in tests/inputs/measures. Then the first gets poi-20, with the makespan
written as a user's own measure. With `--kind traffic` or `--kind docking`, it runs that kind alone.
"""

import argparse
import csv
import os
import pickle
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median

import harness
from harness.model.fingerprints import fingerprint
from harness.run_folder.limits import Limits
from harness.runner.isolation.job import Job, Policy
from harness.runner.loading import spellings
from harness.runner.pools.pool import Pool
from harness.sets import references
from tests.support import ROOT

INPUTS = ROOT / "tests/inputs/measures"
OF_REAL_DAYS = ("traffic", "docking")


def noise(timetable):
    total = 0.0
    for flight in timetable.flights:
        total += timetable.nodes[flight.customer].residents * (flight.recovery_start - flight.take_off)
    return total


def spread(timetable):
    return timetable.deliveries.served.max() - timetable.deliveries.served.min()


def span(timetable):
    return timetable.visits.depart.max()


def of_the_kind(kind):
    """Yield each instance with its best known value. Without a kind, those of the nine with measures."""
    with (INPUTS / "values.csv").open() as file:
        for row in csv.DictReader(file):
            its_own = row["instance"].partition("-")[0]
            if (its_own if its_own in OF_REAL_DAYS else None) != kind:
                continue
            own = [each for each in (noise, spread) if row["instance"].startswith(each.__name__)]
            yield harness.load(INPUTS / f"instances/{row['instance']}.json", measures=own), float(row["objective"])


def of_poi_20():
    for name in (f"poi-20-{number}" for number in range(1, 26)):
        optimum = references.reference(fingerprint(harness.load(name))).value
        yield harness.load(name, rules={"objective": "span"}, measures=[span]), optimum


def compare(pool, solver, cases, time_limit, seeds):
    runs = [(instance, value, seed) for instance, value in cases for seed in range(1, seeds + 1)]
    jobs = [Job(solver, pickle.dumps(instance), seed, Limits(time_limit)) for instance, _, seed in runs]
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        outcomes = list(threads.map(pool.execute, jobs))
    gaps = defaultdict(list)
    for (instance, value, _), outcome in zip(runs, outcomes, strict=True):
        gaps[len(instance.customers)].append((100 * (outcome.objective / value - 1), instance.name))
    for size, named in sorted(gaps.items()):
        found = [gap for gap, _ in named]
        print(
            f"{solver.label}, {size} customers: reached {sum(gap < 1e-4 for gap in found)} of {len(found)}; mean gap "
            f"{mean(found):.2f}%, median {median(found):.2f}%, at worst {max(found):.1f}% ({max(named)[1]})"
        )
    print(
        f"{sum('starved' in each.flags for each in outcomes)} starved;", {each.message for each in outcomes}, flush=True
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("solvers", nargs="+")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--kind", choices=OF_REAL_DAYS)
    given = parser.parse_args()
    solvers = spellings.parse(given.solvers)
    with Pool(Policy(waits=True)) as pool:
        pool.warm_up(solvers)
        for solver in solvers:
            compare(pool, solver, of_the_kind(given.kind), 2.0, given.seeds)
        if not given.kind:
            compare(pool, solvers[0], of_poi_20(), 1.0, 1)


if __name__ == "__main__":
    main()
