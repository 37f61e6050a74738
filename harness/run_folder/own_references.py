"""`--references`: the user's own best-known values, from a CSV file or from a folder of records."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from harness.formats import value_table
from harness.formats.files import well_formed
from harness.formats.instance_json import rules_from_text
from harness.formats.value_table import Line, ValueTable
from harness.model import InputError, Rules
from harness.model.errors import unknown
from harness.model.problems import problem_rules
from harness.model.rules import RULE_NAMES
from harness.run_folder.keys import CaseKey
from harness.run_folder.manifest import Case, Manifest, stand_ins
from harness.sets import catalogue, records
from harness.sets.families import FILES
from harness.sets.references import Reference, margin

_COLUMNS = ("instance", "objective", "problem", "kind", "source", "set", "rules")
_KINDS = {
    **dict.fromkeys(("", "best_known", "bks"), "best_known"),
    **dict.fromkeys(("optimum", "optimal", "opt"), "optimum"),
    "indicative": "indicative",
}


def attach(record: Manifest, path: Path, notice: Callable[[str], None]) -> None:
    """Give each case the value that `path` has for it, in place of any from an earlier `--references`."""
    found = _in_records(path, record.cases) if path.is_dir() else _in_table(path, record, notice)
    if not found:
        notice(f"--references has no effect, as {path} has no value for any of these cases")
    run_as = stand_ins(record.cases)
    for case in record.cases:
        case.own_reference = found.get(run_as[case.key])
        _refuse_if_disproved(case)


def refuse_if_beaten(record: Manifest, plans: Iterable[tuple[CaseKey, float, str]]) -> None:
    """Refuse a value that is called an optimum, if a refereed plan is better. Each comes with whose it is."""
    cases = {case.key: case for case in record.cases}
    for key, objective, whose in plans:
        if key in cases and is_beaten(cases[key].own_reference, objective):
            raise _false_optimum(cases[key], f"{whose} has a plan of {objective:.9g}")


def is_beaten(reference: Reference | None, objective: float) -> bool:
    """Whether a reference is called an optimum, and this objective is below it by more than its printed digits."""
    if reference is None or reference.kind != "optimum":
        return False
    return objective < reference.value - margin(reference.value, reference.tolerance)


def is_impossible(own: Reference, proven: Reference | None) -> bool:
    """Whether the user's value is below what has been proved, even with its printed digits allowed for."""
    if proven is None or not proven.floor:
        return False
    return own.value + own.tolerance < proven.floor - margin(proven.floor, proven.tolerance)


def _refuse_if_disproved(case: Case) -> None:
    own = case.own_reference
    known = case.reference
    if own is None or known is None or own.kind != "optimum":
        return
    if known.kind != "indicative" and is_beaten(own, known.value + known.tolerance):
        raise _false_optimum(case, f"there is a plan of {known.value:.9g} (from {known.source})")
    if is_impossible(own, known):
        raise _false_optimum(case, f"it has been proved that no plan is below {known.floor:.9g}")


def _false_optimum(case: Case, cause: str) -> InputError:
    assert case.own_reference is not None
    claim = f"{case.own_reference.file} calls {case.own_reference.value:.9g} the optimum of {_named(case)}"
    return InputError(f"{claim}, but {cause}; check the rules, or change its kind to best_known")


def _named(case: Case) -> str:
    return f"{case.instance} ({' '.join(filter(None, [case.problem, case.variant]))})"


def _in_records(folder: Path, cases: list[Case]) -> dict[CaseKey, Reference]:
    """A record belongs to the case with the same data and rules, whatever that is called."""
    held = {each.fingerprint: each for name in (*records.SETS, FILES) for each in records.read(folder, name)}
    if not held:
        raise InputError(f"{folder} holds no records; `harness records update RUN --records {folder}` writes them")
    run_as = stand_ins(cases)
    name = well_formed(str(folder))
    found = {}
    for case in cases:
        if (best := held.get(case.fingerprint)) is None:
            continue
        if best.is_optimal:
            tolerance = records.PROVERS.get(str(best.bound_by), 0.0) * best.objective
            reference = Reference(best.objective, "optimum", f"{best.bound_by}, says {name}", tolerance, file=name)
        else:
            reference = Reference(best.objective, "best_known", best.solver, 0.0, file=name)
        found[run_as[case.key]] = reference
    return found


def _in_table(path: Path, record: Manifest, notice: Callable[[str], None]) -> dict[CaseKey, Reference]:
    table = value_table.read(path, required=("instance", "objective"), numbers=("objective",))
    if idle := [title for title in table.titles if title not in (*_COLUMNS, *RULE_NAMES)]:
        notice(f"{path}: these columns are not used: {', '.join(idle)}")
    by_name: dict[str, list[Case]] = defaultdict(list)
    for each in record.cases:
        if not each.key.is_baseline:
            by_name[each.instance].append(each)
    left_out = set(record.left_out)
    run_as = stand_ins(record.cases)
    found: dict[CaseKey, Reference] = {}
    first_line: dict[CaseKey, int] = {}
    for line in table.lines:
        reference = _reference_in(table, line)
        name = line.cells["instance"]
        if not (name in by_name or name in left_out or catalogue.find(name)):
            raise table.source.error(line.number, str(unknown("instance", name, by_name)))
        if case := case_for(table, line, by_name.get(name, []), run_as):
            key = run_as[case.key]
            if found.setdefault(key, reference).value != reference.value:
                raise table.source.error(line.number, f"line {first_line[key]} has another value for {_named(case)}")
            first_line.setdefault(key, line.number)
    return found


def case_for(table: ValueTable, line: Line, cases: list[Case], run_as: Mapping[CaseKey, CaseKey]) -> Case | None:
    """Of an instance's cases, find the one that a line is for. It is an error if it fits several that differ."""
    try:
        fitting = {run_as[case.key]: case for case in _fitting(cases, line)}
    except InputError as error:
        raise table.source.error(line.number, str(error)) from None
    if len(fitting) > 1:
        raise table.source.error(line.number, _ambiguity(*list(fitting.values())[:2]))
    return next(iter(fitting.values()), None)


def _reference_in(table: ValueTable, line: Line) -> Reference:
    value, tolerance = table.printed(line, "objective")
    if value < 0:
        raise table.source.error(line.number, f"objective is {value:g}; it must be 0 or more")
    typed = line.cells.get("kind", "")
    kind = _KINDS.get(typed.lower().replace(" ", "_").replace("-", "_"))
    if kind is None:
        raise table.source.error(line.number, f"kind is {typed!r}; it must be optimum, best_known or indicative")
    name = well_formed(table.source.path.name)
    return Reference(value, kind, line.cells.get("source") or name, tolerance, file=name)


def _fitting(cases: list[Case], line: Line) -> list[Case]:
    """Of an instance's cases, those with the set, the problem and the rules that the line names."""
    if problem := line.cells.get("problem", "").lower():
        problem_rules(problem)
    set_name = line.cells.get("set")
    typed = {name: line.cells[name] for name in RULE_NAMES if line.cells.get(name) and name != "objective"}
    rules_from_text(words := line.cells.get("rules", ""))
    typed |= dict(word.split("=", 1) for word in words.split())
    wanted = Rules().updated(typed)
    return [
        case
        for case in cases
        if problem in ("", case.problem) and set_name in (None, "", case.set)
        if all(getattr(case.parsed_rules(), name) == getattr(wanted, name) for name in typed)
    ]


def _ambiguity(first: Case, second: Case) -> str:
    if first.set != second.set:
        column = "a column set"
    elif first.problem != second.problem:
        column = "a column problem"
    else:
        column = "a column for each varied rule"
    return f"the value may be for {_named(first)} or for {_named(second)}; add {column}"
