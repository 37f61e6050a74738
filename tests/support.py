"""Small builders that tests share."""

import gc
import json
import re
import sys
import time
from pathlib import Path

from harness.model import Instance, Node, Plan, Route, Sortie
from harness.protocol import Run
from harness.runner.loading import spellings

ROOT = Path(__file__).parents[1]
TRUST = ROOT / "tests/inputs/trust"
PUPPET = ROOT / "tests" / "puppet.py"
HARNESS = [sys.executable, "-m", "harness"]
SOLVERS = ("anneal", "lkh", "alns", "hga", "lkh-split", "lkh-paper", "mip", "exact", "cpsat", "truck", "pyvrp")
DRONE_FREE = ("truck", "pyvrp")
# Enough to search a tiny instance well.
ITERATIONS = {
    "anneal": 4000,
    "lkh": 30,
    "alns": 300,
    "hga": 80,
    "lkh-split": 10,
    "lkh-paper": 100,
    "mip": 10**6,
    "exact": 10**6,
    "cpsat": 10**6,
    "truck": 10,
    "pyvrp": 50,
}


def staying(solver):
    """How to spell one of our solvers so that its runs share a process."""
    return f"{ROOT / 'tests/staying.py'}:solver={solver.replace(':', '/')}"


def line(*nodes, **rules):
    """The depot at 0, and each further node at a position on a line, or given whole."""
    made = [each if isinstance(each, Node) else Node(each, 0) for each in nodes]
    return Instance([Node(0, 0), *made]).with_rules(**rules)


def route(stops, *sorties):
    """Sorties are (drone, launch, customer, land)."""
    return Route(tuple(stops), tuple(Sortie(drone, a, (customer,), b) for drone, a, customer, b in sorties))


def plan(stops, *sorties):
    return Plan((route(stops, *sorties),))


def journal_of(folder):
    return [json.loads(text) for text in (folder / "journal.jsonl").read_text().splitlines()]


ON_A_BUSY_MACHINE = r"it had [\d.]+ s of CPU in [\d.]+ s"  # the remark on a starved run


def said(outcome):
    """A run's message, without the remark that a busy machine adds to it."""
    parts = outcome.message.split("; ")
    return "; ".join(part for part in parts if not re.fullmatch(ON_A_BUSY_MACHINE, part))


class _OnCpuTime(Run):
    @property
    def time_left(self):
        return self.started + self.time_limit - time.thread_time()


def within_cpu_time(label, instance, seconds):
    """What a solver sends within a limit on its CPU time, which other work on the machine cannot use up."""
    solver = spellings.parse([label])[0].build()
    solver.warm_up()
    _ = instance.truck_time, instance.drone_time  # the harness too builds these off the clock
    sent = []

    def send(message):
        if run.time_left > 0:
            sent.append(message)

    gc.freeze()  # or one collection of all that earlier tests have left could use up the limit
    try:
        run = _OnCpuTime(seed=1, time_limit=seconds, iterations=None, send=send, started=time.thread_time())
        solver.solve(instance, run)
    finally:
        gc.unfreeze()
    return sent
