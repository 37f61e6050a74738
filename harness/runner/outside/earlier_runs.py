"""`--with RUN_FOLDER`: an earlier run's solvers enter the tables without being run again."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from harness.formats.plans import plan_json
from harness.formats.text.private import path_text
from harness.model import InputError, evaluate
from harness.model.bounds import EXACT
from harness.run_folder.imported_runs import ImportedRuns
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case, Manifest, representatives
from harness.run_folder.reader import Folder
from harness.run_folder.resuming import rule_difference
from harness.run_folder.solver_records import Code
from harness.runner.cases import Cases
from harness.runner.system import machine


def runs_in(
    folder: Folder, cases: Cases, asked: Manifest, seeds: range, warn: Callable[[str], None]
) -> list[ImportedRuns]:
    """Take each of the folder's runs that has one of our cases, our limits and one of our seeds."""
    theirs = folder.manifest
    limits = asked.limits
    ours_for = _shared_cases(folder.path, theirs, cases.cases, limits)
    source = path_text(folder.path)
    found = {
        label: ImportedRuns(
            label,
            theirs.identities[label].model_copy(update={"taken_from": source}),
            theirs.code.get(label, Code(hash="")),  # a folder of format 1 does not say
        )
        for label in theirs.solvers
    }
    for key, run in folder.runs.items():
        if key.solver in found and key.seed in seeds:
            for case in ours_for.get(key.case, []):
                own_key = RunKey(*case, key.solver, key.seed)
                found[key.solver].runs[own_key] = folder.to_take_away(run, asked)
                found[key.solver].logs[own_key] = folder.path, key
    if not any(imported.runs for imported in found.values()):
        raise InputError(
            f"{folder.path} has no run with these seeds on these cases; its seeds are {theirs.seeds_in_words()}"
        )
    for imported in found.values():
        _referee_again(folder.path, imported, cases)
        for text in _warnings_on(imported, source, len(cases.distinct) * len(seeds)):
            warn(text)
    factor = theirs.limits.time_factor
    if factor != limits.time_factor:
        warn(f"the runs from {source} were made with --time-factor {factor:g}")
    return [imported for imported in found.values() if imported.runs]


def named_apart(imported: ImportedRuns, records: Sequence[Manifest]) -> ImportedRuns:
    """Keep their label, unless one of these manifests has it for other code. Then add the name of its folder."""
    folder = Path(imported.identity.taken_from).expanduser()
    for label in (
        imported.label,
        f"{imported.label}@{folder.resolve().name}",
        f"{imported.label}@{path_text(folder.resolve())}",
    ):
        if all(_is_free(label, imported, record) for record in records):
            runs = {key._replace(solver=label): outcome for key, outcome in imported.runs.items()}
            logs = {key._replace(solver=label): source for key, source in imported.logs.items()}
            return replace(imported, label=label, runs=runs, logs=logs)
    raise InputError(f"{imported.label} in {folder} has changed twice since it was first taken in; give another --out")


def _is_free(label: str, imported: ImportedRuns, record: Manifest) -> bool:
    """Whether a label is not in use, or stands for this very solver."""
    holder = record.identities.get(label)
    if holder is None:
        return True
    code = record.code.get(label)
    if code is None or not holder.is_like(imported.identity) or holder.start != imported.identity.start:
        return False
    if not imported.code.hash:
        return not code.hash and holder.taken_from == imported.identity.taken_from
    return imported.code.change_to(code) is None


def _shared_cases(folder: Path, theirs: Manifest, ours: list[Case], limits: Limits) -> dict[CaseKey, list[CaseKey]]:
    """For each case that they have run, ours that have the same instance, rules and limits."""
    run_as = representatives(theirs.cases)
    by_name: dict[tuple[str, bool], list[Case]] = defaultdict(list)
    for case in theirs.cases:
        by_name[case.instance, case.key.is_drone_free].append(case)
    shared: dict[CaseKey, list[CaseKey]] = defaultdict(list)
    obstacles = []
    distinct = set(representatives(ours).values())
    for case in (each for each in ours if each.key in distinct):
        same_name = sorted(
            by_name[case.instance, case.key.is_drone_free], key=lambda each: each.problem != case.problem
        )
        differences = [_difference(other, theirs.limits, case, limits) for other in same_name]
        if "" in differences:
            shared[run_as[same_name[differences.index("")].key]].append(case.key)
        obstacles += differences
    if all(key.is_drone_free for key in shared):
        cause = obstacles[0] if obstacles else "none of these instances"
        raise InputError(f"{folder} has no run that can be compared with this one, as it has {cause}")
    return shared


def _difference(theirs: Case, their_limits: Limits, ours: Case, our_limits: Limits) -> str:
    """Why two cases of one name cannot share their runs. It is empty if they can."""
    if theirs.data_hash != ours.data_hash:
        return f"other data for {ours.instance}"
    if theirs.rules != ours.rules and not (ours.relevant_hash and ours.relevant_hash == theirs.relevant_hash):
        return f"other rules: {rule_difference(theirs.rules, ours.rules)}"
    return (
        their_limits.for_case(theirs.customers).difference(our_limits.for_case(ours.customers), but_for_the_factor=True)
        or ""
    )


def _referee_again(folder: Path, imported: ImportedRuns, cases: Cases) -> None:
    """Their folder may have had no copy of the instance to referee them on."""
    for key, outcome in imported.runs.items():
        if outcome.objective is None:
            continue
        objective = evaluate(cases.instances[key.case].get(), plan_json.from_document(outcome.plan)).objective
        if objective is None or not math.isclose(objective, outcome.objective, rel_tol=EXACT):
            verdict = "refuses it" if objective is None else f"gives it {objective:.9g}"
            claim = f"{key.solver}'s plan for {key.instance} has the objective {outcome.objective:.9g}"
            raise InputError(f"in {folder}, {claim}, but the referee {verdict}")


def _warnings_on(imported: ImportedRuns, source: str, runs_asked: int) -> list[str]:
    found = []
    taken = sum(not key.case.is_drone_free for key in imported.runs)
    if taken < runs_asked:
        found.append(f"{imported.label}: {source} has only {taken:,} of these {runs_asked:,} runs")
    machines = {(outcome.host, outcome.cpu) for outcome in imported.runs.values()}
    others = sorted(machines - {("", ""), (machine.host_name(), machine.cpu_name())})
    if others:
        names = ", ".join(f"{host} ({cpu})" for host, cpu in others[:3])
        found.append(f"{imported.label}: its runs from {source} were made on another machine: {names}")
    return found
