"""`harness merge`: run folders from several machines become one. They are only read."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from harness.formats.files import well_formed
from harness.model import InputError
from harness.run_folder import journal, kept_instances, logs, manifest, own_references, resuming
from harness.run_folder.keys import RunKey
from harness.run_folder.manifest import MAX_RUNS, Manifest, stand_ins
from harness.run_folder.outcome import FAILED, Outcome


@dataclass(frozen=True)
class _Part:
    """One of the folders."""

    folder: Path
    record: Manifest


class _LastTry(NamedTuple):
    """How a run has ended in one of the folders."""

    folder: Path
    key: RunKey  # in that folder. It may have another there, if two cases come out the same
    status: str
    objective: float | None


def merge(folders: Sequence[Path], out: Path) -> None:
    """Write a manifest, a journal, the instances and the logs. Until they are whole, there is nothing at `out`."""
    if len(folders) < 2:
        raise InputError("give two run folders or more")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} is there already; give --out a new folder")
    parts = [_Part(folder, manifest.read(folder)) for folder in folders]
    record = _joined(parts)
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out.parent, prefix=f".{out.name}.") as scratch:
        partial = Path(scratch, "run")
        manifest.write(partial, record)
        kept_instances.join(folders, partial)
        taken: dict[RunKey, _LastTry] = {}
        with (partial / journal.NAME).open("w", encoding="utf-8") as file:
            for part in parts:
                file.writelines(_new_lines(part, record, taken))
            file.flush()
            os.fsync(file.fileno())
        known = ((key.case, run.objective, key.solver) for key, run in taken.items() if run.objective is not None)
        own_references.refuse_if_beaten(record, known)
        for key, run in taken.items():
            if run.status in FAILED:
                logs.copy(run.folder, run.key, partial, key)
        partial.replace(out)


def _joined(parts: list[_Part]) -> Manifest:
    for index, second in enumerate(parts):
        for first in parts[:index]:
            if difference := _difference(first.record, second.record):
                raise InputError(f"{first.folder} and {second.folder} cannot be merged: the first has {difference}")
    record = parts[0].record
    for part in parts[1:]:
        record = resuming.joined(record, part.record)
    given = {case.key: case.own_reference for part in parts for case in part.record.cases if case.own_reference}
    for case in record.cases:
        case.own_reference = given.get(case.key)
    record.notices = list(dict.fromkeys(map(well_formed, [*record.notices, *_notices(parts)])))
    record.command = " ; ".join(dict.fromkeys(part.record.command for part in parts))
    if (runs := record.size()) > MAX_RUNS:
        raise InputError(f"that is {runs:,} runs; the most for one folder is {MAX_RUNS:,}")
    return record


def _difference(first: Manifest, second: Manifest) -> str | None:
    if found := first.limits.difference(second.limits, but_for_the_factor=True) or resuming.difference(first, second):
        return found
    for label in first.code.keys() & second.code.keys():
        if not first.code[label].is_same_as(second.code[label]):
            return f"other code for {label}; give each version a label of its own"
    given = {case.key: case.own_reference for case in first.cases}
    for case in second.cases:
        theirs = case.own_reference
        if theirs and (ours := given.get(case.key)) and (ours.value, ours.kind) != (theirs.value, theirs.kind):
            return f"other --references for {case.instance}: {ours.value:.9g}, not {theirs.value:.9g}"
    return None


def _notices(parts: list[_Part]) -> Iterator[str]:
    """What differs between the folders, and does not stand in the way."""
    first = parts[0]
    for part in parts[1:]:
        for name, version in part.record.versions.items():
            if (usual := first.record.versions.get(name, version)) != version:
                yield f"the runs from {part.folder} were made with {name} {version}, and the others with {usual}"
    for part in parts:
        if len({each.record.limits.time_factor for each in parts}) > 1:
            yield f"the runs from {part.folder} were made with --time-factor {part.record.limits.time_factor:g}"
        for label in set(part.record.solvers) - part.record.code.keys():
            if sum(label in each.record.solvers for each in parts) > 1:
                yield f"{label}: {part.folder} kept no record of its code, so it is taken to be the same in each folder"


def _runs(part: _Part, record: Manifest) -> Iterator[tuple[RunKey, RunKey, Outcome]]:
    """A folder's runs by its solvers' present code, each with its key there and its key in the merged folder."""
    run_as = stand_ins(record.cases)
    for key, outcome in journal.read(part.folder):
        if key.case not in run_as or key.solver not in part.record.identities:
            run = f"a run of {key.solver} on {key.instance}"
            raise InputError(f"{part.folder}: the journal has {run}, which the manifest lacks")
        if part.record.counts(key.solver, outcome.solver_hash):
            yield key, RunKey(*run_as[key.case], key.solver, key.seed), outcome


def _new_lines(part: _Part, record: Manifest, taken: dict[RunKey, _LastTry]) -> Iterator[str]:
    """The journal's lines for the runs that are not `taken` yet, or have so far ended in an error. They are then."""
    last_tries = {}
    repeated = defaultdict(list)  # the lines of the runs that an earlier folder has too
    for own_key, key, outcome in _runs(part, record):
        last_tries[key] = _LastTry(part.folder, own_key, outcome.status, outcome.objective)
        if code := record.code.get(key.solver):
            outcome.solver_hash = code.hash
        if key in taken:
            repeated[key].append(journal.line_of(key, outcome))
        else:
            yield journal.line_of(key, outcome)
    for key, run in last_tries.items():
        held = taken.setdefault(key, run)
        if held.status == "error" and run.status != "error":
            taken[key] = run
            yield from repeated[key]
        elif _conflict(held, run):
            what = f"{key.solver} on {key.instance} ({key.problem}) with seed {key.seed}"
            results = " and ".join(f"{each.objective:.9g}" if each.objective else each.status for each in (held, run))
            advice = "give each machine its own runs"
            raise InputError(f"{held.folder} and {run.folder} both have {what}, and it gave {results}; {advice}")


def _conflict(first: _LastTry, second: _LastTry) -> bool:
    """Nobody has asked for a run twice if it is a drone-free baseline, or is of two cases that come out the same."""
    if first.key != second.key or first.key.case.is_baseline or second.status == "error":
        return False
    return (first.status, first.objective) != (second.status, second.objective)
