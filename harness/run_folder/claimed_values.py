"""`--values Theirs=table.csv`: the values that a paper claims, ranked as a solver without plans."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from harness.formats.text.private import path_text
from harness.formats.text.source import read_bytes
from harness.formats.values.claims import Claim
from harness.model import InputError
from harness.run_folder import matching
from harness.run_folder.imported_runs import ImportedRuns
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.manifest import Case
from harness.run_folder.outcome import CLAIMED, Outcome
from harness.run_folder.reader import Folder, Run
from harness.run_folder.solver_records import Code, Identity


def as_runs(
    label: str,
    path: Path,
    cases: Sequence[Case],
    others: Iterable[str],
    seeds: Sequence[int],
    warn: Callable[[str], None],
) -> ImportedRuns:
    """Each value stands for every seed. `others` are the names of the user's own instances that were not chosen."""
    name = path_text(path)
    identity = Identity(spelling=f"{label}={name}", name=name, is_outside=True, is_claimed=True)
    found = ImportedRuns(label, identity, Code(hash=hashlib.sha256(read_bytes(path)).hexdigest()[:16]))
    for key, claim in matched(path, cases, others, warn).items():
        outcome = Outcome(CLAIMED, claim=claim)
        for seed in seeds:
            found.runs[RunKey(*key, label, seed)] = outcome
    return found


def add_to(folder: Folder, label: str, path: Path) -> None:
    """Make a table one of a folder's solvers, for one report. It takes the place of any table with that label."""
    record = folder.manifest
    if label in record.identities and label not in record.claimed:
        raise InputError(f"{record.identities[label].spelling} and {path} both have the label {label}; change one")
    seeds = {seed for block in record.blocks if block.solvers[0] in record.solvers for seed in block.each_seed}
    table = as_runs(label, path, record.cases, record.left_out, sorted(seeds), record.warnings.append)
    record.blocks = [block for block in record.blocks if block.solvers != [label]] + table.blocks(record.cases)
    record.identities[label] = table.identity
    record.code[label] = table.code
    folder.runs = {key: run for key, run in folder.runs.items() if key.solver != label}
    for key, outcome in table.runs.items():
        folder.runs[key] = Run(key, replace(outcome, solver_hash=table.code.hash, flags=[]))


def matched(
    path: Path, cases: Sequence[Case], others: Iterable[str], warn: Callable[[str], None]
) -> dict[CaseKey, Claim]:
    """The claim for each case that has one. It is an error if none has."""
    found = matching.values_for(path, cases, others, warn)
    if not found:
        raise InputError(f"{path} has no value for any of these cases")
    return {key: match.claim for key, match in found.items()}
