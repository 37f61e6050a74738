"""`--references`: the user's own best-known values, from a CSV file or from a folder of records."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from harness.formats.text.files import well_formed
from harness.formats.text.private import path_text
from harness.formats.values import claims
from harness.model import InputError
from harness.model.bounds import Bound, Bounds
from harness.run_folder import matching
from harness.run_folder.keys import CaseKey
from harness.run_folder.manifest import Case, Manifest, representatives
from harness.sets import records
from harness.sets.references import Reference


def attach(record: Manifest, path: Path, warn: Callable[[str], None]) -> None:
    """Give each case the value that `path` has for it, in place of any from an earlier `--references`."""
    found = _in_records(path, record.cases) if path.is_dir() else _in_table(path, record, warn)
    if not found:
        warn(f"--references has no effect, as {path} has no value for these instances under these rules")
    run_as = representatives(record.cases)
    for case in record.cases:
        case.own_reference = found.get(run_as[case.key])
        if case.reference:
            _refuse_if_disproved(case, case.reference.bounds)


def refuse_if_beaten(record: Manifest, plans: Iterable[tuple[CaseKey, float, str]]) -> None:
    """Refuse a value that is called an optimum, if a refereed plan is better. Each comes with whose it is."""
    cases = {case.key: case for case in record.cases}
    for key, objective, whose in plans:
        if key in cases:
            _refuse_if_disproved(cases[key], Bounds(Bound(objective, source=whose)))


def is_impossible(own: Reference, known: Bounds) -> bool:
    """Whether a plan's value is below what has been proved, even if it was cut off and not rounded."""
    return own.kind != "indicative" and known.refutes(own.value + 2 * own.tolerance)


def _refuse_if_disproved(case: Case, known: Bounds) -> None:
    own = case.own_reference
    if own is None:
        return
    claim = f"{own.file} calls {own.value:.9g} the {own.kind.replace('_', '-')} value of {case.title}"
    if own.kind == "optimum":
        claim = f"{own.file} calls {own.value:.9g} the optimum of {case.title}"
    if own.kind == "optimum" and known.refutes_bound(own.printed):
        cause = f"{known.upper.source} has a plan of {known.upper.value:.9g}"
        raise InputError(f"{claim}, but {cause}; check the rules, or change its kind to best_known")
    if is_impossible(own, known):
        cause = f"it has been proved that no plan is below {known.lower.value:.9g}"
        raise InputError(f"{claim}, but {cause}; check the rules, or change its kind to indicative")


def _in_records(folder: Path, cases: list[Case]) -> dict[CaseKey, Reference]:
    held = records.by_fingerprint(folder)
    if not held:
        raise InputError(f"{folder} holds no records; `harness records update RUN --records {folder}` writes them")
    run_as = representatives(cases)
    name = path_text(folder)
    found = {}
    for case in cases:
        if case.fingerprint in held:
            found[run_as[case.key]] = replace(Reference.of(held[case.fingerprint].bounds), bound=None, file=name)
    return found


def _in_table(path: Path, record: Manifest, warn: Callable[[str], None]) -> dict[CaseKey, Reference]:
    name = well_formed(path.name)
    found = {}
    for key, (claim, table, line) in matching.values_for(path, record.cases, record.left_out, warn).items():
        source = line.cells.get("source") or name
        found[key] = Reference(claim.value, claims.kind_of(table, line), source, claim.tolerance, file=name)
    return found
