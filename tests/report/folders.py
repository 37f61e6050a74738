"""Run folders made up for a test, without running a solver."""

from harness.runner import manifest
from harness.runner.job import Limits, Outcome
from harness.runner.journal import Journal, RunKey
from harness.runner.manifest import Block, Case
from harness.sets.references import Reference

PLAN = {"format": 1, "routes": [{"stops": [0, 1, 0], "sorties": []}]}


def make(folder, results, *, reference=None, kind="optimum", iterations=None, rules="", data="d", names=None):
    """`results` gives each solver a list with, for each case, an objective, a status, an Outcome, or None."""
    count = len(next(iter(results.values())))
    known = Reference(reference, kind, "a test", 0.0) if reference else None
    names = names or [f"case-{index}" for index in range(count)]
    cases = [
        Case(set="s", instance=name, problem="fstsp", customers=1, data_hash=data, rules=rules, reference=known)
        for name in names
    ]
    limits, block = (
        Limits(None if iterations else 1.0, iterations),
        Block(solvers=list(results), seeds=1, cases=list(range(count))),
    )
    folder.mkdir(exist_ok=True)
    manifest.write(folder, manifest.create(limits, {}, [], cases, block))
    with Journal(folder) as journal:
        for solver, values in results.items():
            for case, value in zip(cases, values, strict=True):
                if value is not None:
                    journal.append(RunKey(*case.key, solver, 1), outcome(value))
    return folder


def outcome(value, **changes):
    if isinstance(value, str | Outcome):
        return Outcome(value) if isinstance(value, str) else value
    solved = {
        "status": "feasible",
        "objective": float(value),
        "dcus": 0,
        "time_to_best_s": 0.5,
        "runtime_s": 1.0,
    }
    return Outcome(**solved | {"trace": [(0.5, float(value))], "plan": PLAN, "cpu": "one"} | changes)
