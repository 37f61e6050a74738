"""Takes better plans from a run folder into the files of best-known plans."""

from dataclasses import dataclass
from pathlib import Path

from harness.formats import instance_json, plan_json
from harness.model import InputError, evaluate
from harness.runner import journal, manifest
from harness.runner.job import SOLVED, Outcome
from harness.runner.journal import RunKey
from harness.runner.manifest import CaseKey
from harness.sets import loading, records
from harness.sets.catalogue import SETS
from harness.sets.references import margin


@dataclass(frozen=True)
class Update:
    """`taken` has each new record with the value it replaces. `unlike` counts cases under other data or rules."""

    taken: list[tuple[records.BestPlan, float | None]]
    unlike: int


def update(run_folder: Path, records_folder: Path, data: Path | None) -> Update:
    """Nothing in the run folder is trusted: each plan is scored again, on the set's own data and rules."""
    record = manifest.read(run_folder)
    cases = {case.key: case for case in record.cases}
    held = {
        name: {(each.instance, each.problem): each for each in records.read(records_folder, name)}
        for name in records.SETS
    }
    taken, unlike = [], 0
    for key, outcome in _best_runs(run_folder):
        old = held[key.set].get((key.instance, key.problem))
        if old and (outcome.objective or 0) >= old.objective - margin(old.objective):
            continue
        instance, case = loading.under(loading.load(key.instance, data), key.problem, {}), cases[key[:3]]
        if (case.data_hash, case.rules) != (
            instance_json.data_hash(instance),
            instance_json.rules_text(instance.rules),
        ):
            unlike += 1
            continue
        plan = plan_json.from_document(outcome.plan)
        verdict = evaluate(instance, plan)
        if verdict.objective is None:
            raise InputError(f"{run_folder}: the plan for {key.instance} breaks {verdict.violations[0]}")
        if old and (old.fingerprint != instance_json.fingerprint(instance) or verdict.objective >= old.objective):
            unlike += 1
            continue
        found = (key.solver, record.limits.time_limit, record.limits.iterations, key.seed, records.pack(plan))
        new = records.BestPlan(
            key.instance,
            key.problem,
            instance_json.fingerprint(instance),
            float(f"{verdict.objective:.12g}"),
            *found,
        )
        held[key.set][key.instance, key.problem] = new
        taken.append((new, old.objective if old else None))
    for name, plans in held.items():
        if any(plans.get((new.instance, new.problem)) is new for new, _ in taken):
            records.write(records_folder, name, plans.values())
    return Update(taken, unlike)


def _best_runs(folder: Path) -> list[tuple[RunKey, Outcome]]:
    best: dict[CaseKey, tuple[RunKey, Outcome]] = {}
    for key, outcome in journal.read(folder):
        eligible = key.set in records.SETS and key.problem in SETS[key.set].problems and outcome.status in SOLVED
        if eligible and (key[:3] not in best or (outcome.objective or 0) < (best[key[:3]][1].objective or 0)):
            best[key[:3]] = key, outcome
    return list(best.values())
