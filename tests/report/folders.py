"""Run folders made up for a test, without running a solver."""

from harness.run_folder import journal, manifest
from harness.run_folder.keys import RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Block, Case, Manifest
from harness.run_folder.outcome import Outcome
from harness.runner.changes.identity import record_of
from harness.runner.loading import registry
from harness.sets.references import Reference

PLAN = {"format": 1, "routes": [{"stops": [0, 1, 0], "sorties": []}]}


def make(
    folder, results, *, reference=None, kind="optimum", iterations=None, rules="", data="d", names=None, details=None
):
    """`results` gives each solver a list with, for each case, an objective, a status, an Outcome, or None.

    A tuple of those stands for several seeds. `details` gives each case some fields of its own.
    """
    count = max(map(len, results.values()))
    known = Reference(reference, kind, "a test", 0.0) if reference else None
    usual = {"set": "s", "problem": "fstsp", "customers": 1, "data_hash": data, "rules": rules, "reference": known}
    names = names or [f"case-{index}" for index in range(count)]
    cases = [Case(**usual | {"instance": name} | own) for name, own in zip(names, details or [{}] * count, strict=True)]
    blocks, lines = [], []
    for solver, values in results.items():
        for index, value in enumerate(values):
            seeds = value if isinstance(value, tuple) else (value,)
            blocks.append(Block(solvers=[solver], seeds=len(seeds), cases=[index]))
            keys = [RunKey(*cases[index].key, solver, seed + 1) for seed in range(len(seeds))]
            lines += [journal.line_of(key, outcome(each)) for key, each in zip(keys, seeds, strict=True) if each]
    machine = {"command": "", "created": "", "versions": {}, "git_commit": None, "cpu": "one", "system": ""}
    limits = Limits(None if iterations else 1.0, iterations)
    folder.mkdir(exist_ok=True)
    identities = {label: identity(label) for label in results}
    record = Manifest(
        **machine, limits=limits, rules={}, warnings=[], identities=identities, cases=cases, blocks=blocks
    )
    (folder / manifest.NAME).write_text(record.model_dump_json())
    (folder / journal.NAME).write_text("".join(lines))
    return folder


def make_a_study(folder, results, without_drones, **options):
    """The same cases as one variant, with each solver's results on them without drones."""
    count = max(map(len, results.values()))
    names = [f"case-{index}" for index in range(count)]
    variant = {"variant": "drones=1", "essence": "flying", "baseline": "grounded"}
    grounded = {"variant": "drone-free", "essence": "grounded", "baseline": "grounded", "rules": "drones=0"}
    both = {solver: [*results.get(solver, [None] * count), *own] for solver, own in without_drones.items()}
    make(folder, results | both, names=names * 2, details=[variant] * count + [grounded] * count, **options)
    manifest.write(folder, manifest.read(folder).model_copy(update={"varied": ["drones"]}))
    return folder


def identity(label):
    name = label.partition(":")[0]
    return record_of(registry.SolverSpec(label, name))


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
