"""Finds a plan for each case, as `--plans` and `--start` take them: in one file, a folder of files, or a run folder."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from harness.formats.plans import plan_files, plan_json
from harness.formats.plans.plan_files import Solution
from harness.formats.text.files import json_line, well_formed
from harness.formats.text.names import Names
from harness.formats.text.source import read_bytes
from harness.model import InputError, Instance, Plan, evaluate
from harness.run_folder import manifest
from harness.run_folder.keys import CaseKey
from harness.run_folder.manifest import Case
from harness.run_folder.reader import Folder

ENDINGS = (".json", ".sol", ".tour", ".outtour", ".txt")


@dataclass(frozen=True)
class PlanFile:
    """A case's plan in a file, or else a run folder's best plans for its instance under any rules."""

    path: Path
    candidates: tuple[Plan, ...] = ()

    def read(self, instance: Instance, fits: Callable[[float], bool] | None = None) -> Solution:
        """Of several plans take the best that is feasible. `plans.read` explains `fits`."""
        if not self.candidates:
            return plan_files.read(self.path, instance, fits)

        def objective_of(plan: Plan) -> float:
            objective = evaluate(instance, plan).objective
            return math.inf if objective is None else objective

        return Solution(min(self.candidates, key=objective_of))


class Found(NamedTuple):
    hash: str  # of all that the source holds, so it does not depend on which cases are run
    plans: dict[CaseKey, PlanFile]


def plans_for(source: Path, cases: Sequence[Case], warn: Callable[[str], None]) -> Found:
    """The plan for `poi-10-1` is `poi-10-1.json`, or for one problem alone `poi-10-1_tspmd.json`."""
    if (source / manifest.NAME).is_file():
        return _in_a_run_folder(Folder(source), cases)
    if source.is_dir():
        return _in_a_folder(source, cases, warn)
    if not source.is_file():
        raise InputError(f"{source} is not a folder; give one with a plan file for each instance")
    if len({case.instance for case in cases}) > 1:
        raise InputError(f"{source} is one file, but there are several instances; give a folder of plans")
    return Found(hashlib.sha256(read_bytes(source)).hexdigest()[:16], {case.key: PlanFile(source) for case in cases})


def _in_a_run_folder(folder: Folder, cases: Sequence[Case]) -> Found:
    best = folder.best_runs()
    by_data = defaultdict(list)
    for case in folder.manifest.cases:
        if case.key in best:
            by_data[case.data_hash].append(folder.plan_document(best[case.key]))
    found = {
        case.key: PlanFile(folder.path, tuple(map(plan_json.from_document, by_data[case.data_hash])))
        for case in cases
        if case.data_hash in by_data
    }
    if not found:
        raise InputError(f"the run folder {folder.path} has no plan that is feasible for any case of this run")
    return Found(hashlib.sha256(json_line(sorted(by_data.items())).encode()).hexdigest()[:16], found)


def _in_a_folder(folder: Path, cases: Sequence[Case], warn: Callable[[str], None]) -> Found:
    files = sorted(each for each in folder.iterdir() if each.is_file() and not each.name.startswith("."))
    by_name = defaultdict(list)
    for file in files:
        is_an_ending = file.suffix.lower() in ENDINGS  # a dot may be part of an instance's name, as in 6.5.1
        by_name[well_formed(file.stem if is_an_ending else file.name)].append(file)
    names = Names(by_name)
    found = {}
    for case in cases:
        alike = names.spelt(f"{case.instance}_{case.problem}") or names.spelt(case.instance)
        own = [file for name in alike for file in by_name[name]]
        if len(own) > 1:
            raise InputError(f"{own[0]} and {own[1].name} are both plans for {case.instance}; remove one")
        if own:
            found[case.key] = PlanFile(own[0])
    if not found:
        example = f"{cases[0].instance}.json"
        raise InputError(f"no file in {folder} is named after an instance of this run, as {example} would be")
    used = {each.path for each in found.values()}
    unused = [file.name for file in files if file not in used]
    if unused:
        warn(f"{len(unused):,} of the files in {folder} are for no case of this run, such as {unused[0]}")
    return Found(_hash_of(files), found)


def _hash_of(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        if file.suffix.lower() in ENDINGS or not file.suffix:
            digest.update(hashlib.sha256(well_formed(file.name).encode() + b"\0" + read_bytes(file)).digest())
    return digest.hexdigest()[:16]
