"""`--start`: the plans that solvers begin from. Each is refereed before any run starts."""

import hashlib
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness.formats import plan_json, plans
from harness.formats.files import json_line
from harness.formats.text import read_bytes
from harness.model import InputError, Instance, Plan, evaluate
from harness.run_folder import journal, manifest
from harness.run_folder.keys import CaseKey
from harness.run_folder.outcome import SOLVED
from harness.runner.cases import Cases
from harness.runner.plan_folders import PlanFolder


@dataclass(frozen=True)
class Starts:
    """`hash` stands for all that the source holds, so it does not depend on which cases are run."""

    hash: str = ""
    plans: dict[CaseKey, Plan] = field(default_factory=dict)


def find(source: Path, cases: Cases, notice: Callable[[str], None]) -> Starts:
    """Take each case's start from a run folder, a folder of plan files, or for a single instance one file."""
    if (source / manifest.NAME).is_file():
        found = _in_a_run_folder(source, cases)
    elif source.is_file():
        found = _in_one_file(source, cases)
    else:
        folder = PlanFolder(source)
        found = Starts(folder.hash(), _read_all(folder.matched(cases.compared, notice), cases))
    if lacking := [case.instance for case in cases.distinct if case.key not in found.plans]:
        notice(f"{source} has no start for {len(lacking):,} cases, such as {lacking[0]}; those are solved from nothing")
    return found


def checked(plan: Plan, instance: Instance, name: str) -> Plan:
    """Return the plan if it keeps every rule. `name` is what an error calls it."""
    evaluation = evaluate(instance, plan)
    if not evaluation.feasible:
        raise InputError(f"{name} cannot be a start, as it breaks {evaluation._faults_in_short()}")
    return plan


def _in_one_file(file: Path, cases: Cases) -> Starts:
    if len({case.instance for case in cases.compared}) > 1:
        raise InputError(f"--start is the file {file}, but there are several instances; give a folder of plans")
    digest = hashlib.sha256(read_bytes(file)).hexdigest()[:16]
    return Starts(digest, _read_all({case.key: file for case in cases.compared}, cases))


def _read_all(files: dict[CaseKey, Path], cases: Cases) -> dict[CaseKey, Plan]:
    found = {}
    for key, file in files.items():
        instance = cases.instances[key].get()
        name = f"{file}, for {key.problem} {key.variant}".strip() + ","
        found[key] = checked(plans.read(file, instance).plan, instance, name)
    return found


def _in_a_run_folder(folder: Path, cases: Cases) -> Starts:
    """Of the best plans that the folder has for an instance, under any rules, take the best that keeps ours."""
    candidates = _best_plans(folder)
    found = {}
    for case in cases.compared:
        instance = cases.instances[case.key].get()
        known = [plan_json.from_document(each) for each in candidates.get(case.data_hash, [])]
        objectives = {plan: evaluate(instance, plan).objective for plan in known}
        feasible = {plan: objective for plan, objective in objectives.items() if objective is not None}
        if feasible:
            found[case.key] = min(feasible, key=feasible.__getitem__)
    if not found:
        raise InputError(f"the run folder {folder} has no plan that is feasible for any case of this run")
    return Starts(hashlib.sha256(json_line(sorted(candidates.items())).encode()).hexdigest()[:16], found)


def _best_plans(folder: Path) -> dict[str, list[dict[str, Any]]]:
    """The best plan of each case in a run folder, by the hash of the instance's data."""
    record = manifest.read(folder)
    best: dict[CaseKey, tuple[float, dict[str, Any]]] = {}
    for key, outcome in journal.read(folder):
        if outcome.status not in SOLVED or outcome.objective is None or outcome.plan is None:
            continue
        if key.case not in best or outcome.objective < best[key.case][0]:
            best[key.case] = outcome.objective, outcome.plan
    found = defaultdict(list)
    for case in record.cases:
        if case.key in best:
            found[case.data_hash].append(best[case.key][1])
    return found
