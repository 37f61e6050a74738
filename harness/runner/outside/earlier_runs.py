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
from harness.run_folder.imported_runs import Guest
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case, Manifest, stand_ins
from harness.run_folder.reader import Folder
from harness.run_folder.resuming import rule_difference
from harness.run_folder.solver_records import Code
from harness.runner.cases import Cases
from harness.runner.system import machine


def guests(folder: Folder, cases: Cases, asked: Manifest, seeds: range, notice: Callable[[str], None]) -> list[Guest]:
    """Take each of the folder's runs that has one of our cases, our limits and one of our seeds."""
    theirs = folder.manifest
    limits = asked.limits
    ours_for = _shared_cases(folder.path, theirs, cases.cases, limits)
    source = path_text(folder.path)
    found = {
        label: Guest(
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
    if not any(guest.runs for guest in found.values()):
        raise InputError(
            f"{folder.path} has no run with these seeds on these cases; its seeds are {theirs.seeds_in_words()}"
        )
    for guest in found.values():
        _referee_again(folder.path, guest, cases)
        for text in _remarks(guest, source, len(cases.distinct) * len(seeds)):
            notice(text)
    if (factor := theirs.limits.time_factor) != limits.time_factor:
        notice(f"the runs from {source} were made with --time-factor {factor:g}")
    return [guest for guest in found.values() if guest.runs]


def named_apart(guest: Guest, records: Sequence[Manifest]) -> Guest:
    """Keep a guest's label, unless one of these manifests has it for other code. Then add the name of its folder."""
    folder = Path(guest.identity.taken_from).expanduser()
    for label in (
        guest.label,
        f"{guest.label}@{folder.resolve().name}",
        f"{guest.label}@{path_text(folder.resolve())}",
    ):
        if all(_is_free(label, guest, record) for record in records):
            runs = {key._replace(solver=label): outcome for key, outcome in guest.runs.items()}
            logs = {key._replace(solver=label): source for key, source in guest.logs.items()}
            return replace(guest, label=label, runs=runs, logs=logs)
    raise InputError(f"{guest.label} in {folder} has changed twice since it was first taken in; give another --out")


def _is_free(label: str, guest: Guest, record: Manifest) -> bool:
    """Whether a label is not in use, or stands for this very solver."""
    if (holder := record.identities.get(label)) is None:
        return True
    code = record.code.get(label)
    if code is None or not holder.is_like(guest.identity) or holder.start != guest.identity.start:
        return False
    if not guest.code.hash:
        return not code.hash and holder.taken_from == guest.identity.taken_from
    return guest.code.change_to(code) is None


def _shared_cases(folder: Path, theirs: Manifest, ours: list[Case], limits: Limits) -> dict[CaseKey, list[CaseKey]]:
    """For each case that they have run, ours that have the same instance, rules and limits."""
    run_as = stand_ins(theirs.cases)
    by_name: dict[tuple[str, bool], list[Case]] = defaultdict(list)
    for case in theirs.cases:
        by_name[case.instance, case.key.is_baseline].append(case)
    shared: dict[CaseKey, list[CaseKey]] = defaultdict(list)
    obstacles = []
    distinct = set(stand_ins(ours).values())
    for case in (each for each in ours if each.key in distinct):
        namesakes = sorted(by_name[case.instance, case.key.is_baseline], key=lambda each: each.problem != case.problem)
        differences = [_difference(other, theirs.limits, case, limits) for other in namesakes]
        if "" in differences:
            shared[run_as[namesakes[differences.index("")].key]].append(case.key)
        obstacles += differences
    if all(key.is_baseline for key in shared):
        cause = obstacles[0] if obstacles else "none of these instances"
        raise InputError(f"{folder} has no run that can be compared with this one, as it has {cause}")
    return shared


def _difference(theirs: Case, their_limits: Limits, ours: Case, our_limits: Limits) -> str:
    """Why two cases of one name cannot share their runs. It is empty if they can."""
    if theirs.data_hash != ours.data_hash:
        return f"other data for {ours.instance}"
    if theirs.rules != ours.rules and not (ours.essence and ours.essence == theirs.essence):
        return f"other rules: {rule_difference(theirs.rules, ours.rules)}"
    return (
        their_limits.for_case(theirs.customers).difference(our_limits.for_case(ours.customers), but_for_the_factor=True)
        or ""
    )


def _referee_again(folder: Path, guest: Guest, cases: Cases) -> None:
    """Their folder may have had no copy of the instance to referee them on."""
    for key, outcome in guest.runs.items():
        if outcome.objective is None:
            continue
        objective = evaluate(cases.instances[key.case].get(), plan_json.from_document(outcome.plan)).objective
        if objective is None or not math.isclose(objective, outcome.objective, rel_tol=EXACT):
            verdict = "refuses it" if objective is None else f"gives it {objective:.9g}"
            claim = f"{key.solver}'s plan for {key.instance} has the objective {outcome.objective:.9g}"
            raise InputError(f"in {folder}, {claim}, but the referee {verdict}")


def _remarks(guest: Guest, source: str, runs_asked: int) -> list[str]:
    found = []
    taken = sum(not key.case.is_baseline for key in guest.runs)
    if taken < runs_asked:
        found.append(f"{guest.label}: {source} has only {taken:,} of these {runs_asked:,} runs")
    machines = {(outcome.host, outcome.cpu) for outcome in guest.runs.values()}
    if others := sorted(machines - {("", ""), (machine.host_name(), machine.cpu_name())}):
        names = ", ".join(f"{host} ({cpu})" for host, cpu in others[:3])
        found.append(f"{guest.label}: its runs from {source} were made on another machine: {names}")
    return found
