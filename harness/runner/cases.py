"""From settings to the cases of a campaign, with the loud fall-back from `poi` to `gen`."""

import math
import re
from dataclasses import dataclass, field, replace

from harness.formats import instance_json
from harness.formats.spool import Spool, Spooled
from harness.model import InputError, Instance
from harness.runner.journal import CaseKey
from harness.runner.manifest import Case
from harness.runner.settings import Settings
from harness.sets import loading, references
from harness.sets.families import FILES
from harness.sets.store import NoNetwork

MAX_DRAWINGS = 6
MAX_DRAWN_NODES = 250


@dataclass
class Cases:
    """The instances wait on disk, so a campaign's memory does not grow with them."""

    cases: list[Case] = field(default_factory=list)
    instances: dict[CaseKey, Spooled[Instance]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def gather(settings: Settings) -> Cases:
    if not settings.set and not settings.instances:
        raise InputError("there is nothing to run on; give --set or --instances")
    selection = loading.Selection(
        settings.set,
        settings.instances,
        settings.problem,
        settings.only,
        settings.per_size,
        settings.rules,
        settings.data,
        settings.encoding,
        settings.rounding,
    )
    try:
        found = _gather(selection)
    except NoNetwork as error:
        if settings.require_data or settings.set != ["poi"] or settings.instances:
            raise
        found = _gather(replace(selection, sets=["gen"], only=[re.sub("^poi", "gen", each) for each in settings.only]))
        swap = "The set poi is not available, so the generated set gen ran in its place"
        found.notices.insert(0, f"{swap}. These results cannot be compared with published ones. Cause: {error}")
    found.notices += _without_effect(settings, found.cases)
    found.notices += _twins(found.cases)
    return found


def _twins(cases: list[Case]) -> list[str]:
    """A rule that is given for every problem can make two problems one."""
    problems: dict[tuple[str, str, str], list[str]] = {}
    for case in cases:
        problems.setdefault((case.set, case.instance, case.rules), []).append(case.problem)
    alike = dict.fromkeys(" and ".join(names) for names in problems.values() if len(names) > 1)
    return [
        f"{names} have the same rules here, so each such instance runs twice; give one --problem" for names in alike
    ]


def _without_effect(settings: Settings, cases: list[Case]) -> list[str]:
    has_optima = any(case.reference and case.reference.kind == "optimum" for case in cases)
    of_sets = any(case.set not in (FILES, "gen") for case in cases)
    causes = {
        "--stop-at-optimum": settings.stop_at_optimum and not has_optima and "no case has a proven optimum",
        "--jobs": settings.jobs and settings.scheduler and "the workers' threads decide that",
        "--data": settings.data and not of_sets and "no set's files are read",
    }
    return [f"{flag} has no effect, as {cause}" for flag, cause in causes.items() if cause]


def _gather(selection: loading.Selection) -> Cases:
    found = Cases()
    spool = Spool()
    notes: dict[str, None] = {}
    for set_name, problem, instance in loading.select(selection, notes.setdefault):
        fingerprint = instance_json.fingerprint(instance)
        case = Case(
            set=set_name,
            instance=instance.name,
            problem=problem,
            customers=len(instance.customers),
            data_hash=instance_json.data_hash(instance),
            rules=instance_json.rules_text(instance.rules),
            reference=references.reference(fingerprint),
            published=references.published(fingerprint),
        )
        if case.key in found.instances:
            if instance_json.fingerprint(found.instances[case.key].get()) == fingerprint:
                continue
            raise InputError(f"two different instances are named {instance.name!r}; rename one")
        found.cases.append(case)
        found.instances[case.key] = spool.put(instance)
        notes |= dict.fromkeys(instance.notes)
    if not found.cases:
        raise InputError(f"no instance that was chosen is of the problem {', '.join(selection.problems)}")
    found.notices = list(notes)
    _attach_drawings(found)
    return found


def _attach_drawings(found: Cases) -> None:
    """All cases of a small campaign; otherwise, for each problem, the first of a few sizes from the largest down."""
    drawn = [case for case in found.cases if case.customers < MAX_DRAWN_NODES]
    if len(drawn) > MAX_DRAWINGS:
        firsts: dict[str, dict[int, Case]] = {}
        for case in drawn:
            firsts.setdefault(case.problem, {}).setdefault(case.customers, case)
        drawn = []
        for by_size in firsts.values():
            sizes = sorted(by_size, reverse=True)
            drawn += [by_size[size] for size in sizes[:: math.ceil(len(sizes) * len(firsts) / MAX_DRAWINGS)]]
    for case in drawn:
        case.drawing = instance_json.to_document(found.instances[case.key].get())
