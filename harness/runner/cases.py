"""From settings to the cases of a campaign, with the loud fall-back from `poi` to `gen`."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from harness.formats import instance_json
from harness.formats.spool import Spool, Spooled
from harness.model import InputError, Instance
from harness.run_folder import variants
from harness.run_folder.keys import CaseKey
from harness.run_folder.manifest import MAX_RUNS, Case, stand_ins
from harness.run_folder.variants import Variant
from harness.runner.settings import Settings
from harness.sets import catalogue, loading, references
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
    names: set[str] = field(default_factory=set)  # of all the instances that there were to choose from
    spool: Spool = field(default_factory=Spool)

    @property
    def compared(self) -> list[Case]:
        """The cases that the solvers run on: all but the drone-free baselines."""
        return [case for case in self.cases if not case.key.is_baseline]

    @property
    def distinct(self) -> list[Case]:
        """Those of the compared cases that are run. Of several that come out the same, that is the first."""
        run = set(stand_ins(self.compared).values())
        return [case for case in self.cases if case.key in run]

    @property
    def left_out(self) -> list[str]:
        """The names of the user's own instances that were not chosen."""
        others = self.names - {case.instance for case in self.cases}
        return sorted(name for name in others if not catalogue.find(name))

    def add(self, case: Case, instance: Instance) -> None:
        """Take in a case, unless it is here already."""
        if case.key not in self.instances:
            self.cases.append(case)
            self.instances[case.key] = self.spool.put(instance)
        elif instance_json.fingerprint(self.instances[case.key].get()) != case.fingerprint:
            raise InputError(f"two different instances are named {instance.name!r}; rename one")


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
        found = _gather(selection, settings)
    except NoNetwork as error:
        if settings.require_data or settings.set != ["poi"] or settings.instances:
            raise
        only = [re.sub("^poi", "gen", each) for each in settings.only]
        found = _gather(replace(selection, sets=["gen"], only=only), settings)
        swap = "The set poi is not available, so the generated set gen ran in its place"
        found.notices.insert(0, f"{swap}. These results cannot be compared with published ones. Cause: {error}")
    found.notices += _without_effect(settings, found.cases)
    if settings.varied_rules:
        _drop_twin_problems(found)
        found.notices += _repeats(found.compared)
    else:
        found.notices += _twins(found.cases)
    _attach_drawings(found)
    return found


def _gather(selection: loading.Selection, settings: Settings) -> Cases:
    """Read the files again for each variant, as a reader may make its matrices by the rules."""
    found = Cases()
    combinations = variants.combinations(settings.varied_rules)
    notes: dict[str, dict[str, None]] = defaultdict(dict)  # for each, the variants in which it came up
    for variant in combinations:
        said: list[str] = []
        for set_name, problem, instance in loading.select(
            replace(selection, rules={**selection.rules, **variant.rules}), said.append, found.names.add
        ):
            _add(found, CaseKey(set_name, instance.name, problem), variant, instance)
            said += instance.notes
        for note in said:
            notes[note][variant.name] = None
        if variant is combinations[0] and (count := len(found.compared) * len(combinations)) > MAX_RUNS:
            raise InputError(f"that is {count:,} cases; the most for one folder is {MAX_RUNS:,} runs")
    if not found.cases:
        raise InputError(f"no instance that was chosen is of the problem {', '.join(selection.problems)}")
    for note, where in notes.items():
        found.notices.append(note if len(where) == len(combinations) else f"with {next(iter(where))}: {note}")
    return found


def _add(found: Cases, key: CaseKey, variant: Variant, instance: Instance) -> None:
    """Add a case. One of a study that varies rules brings its drone-free baseline."""
    case = _case(key._replace(variant=variant.name), instance)
    found.add(case, instance)
    if variant.name:
        name, without_drones = variants.drone_free(instance, variant)
        baseline = _case(key._replace(variant=name), without_drones)
        case.baseline = baseline.baseline = baseline.essence
        if baseline.key not in found.instances:
            found.add(baseline, without_drones)


def _case(key: CaseKey, instance: Instance) -> Case:
    case = Case(
        **key._asdict(),
        customers=len(instance.customers),
        data_hash=instance_json.data_hash(instance),
        rules=instance_json.rules_text(instance.rules),
        essence=variants.essence(instance) if key.variant else "",
    )
    case.reference = references.reference(case.fingerprint)
    case.published = references.published(case.fingerprint)
    return case


def _twins(cases: list[Case]) -> list[str]:
    """A rule that is given for every problem can make two problems one."""
    problems: dict[tuple[str, str, str], list[str]] = {}
    for case in cases:
        problems.setdefault((case.set, case.instance, case.rules), []).append(case.problem)
    alike = dict.fromkeys(" and ".join(names) for names in problems.values() if len(names) > 1)
    return [
        f"{names} have the same rules here, so each such instance runs twice; give one --problem" for names in alike
    ]


def _drop_twin_problems(found: Cases) -> None:
    """With `--vary drones`, fstsp and tspmd are one problem. The first keeps its name, and the other goes."""
    essences: dict[CaseKey, list[str]] = defaultdict(list)  # of an instance and a problem, in each variant
    for case in found.compared:
        essences[case.key._replace(variant="")].append(case.essence)
    first_with: dict[tuple[str, ...], str] = {}
    dropped = {}
    for key, own in essences.items():
        if (first := first_with.setdefault((key.set, key.instance, *own), key.problem)) != key.problem:
            dropped[key] = f"{key.problem} is the same as {first} in every variant, so it is run and shown as {first}"
    found.cases = [case for case in found.cases if case.key._replace(variant="") not in dropped]
    found.notices += dict.fromkeys(dropped.values())


def _repeats(cases: list[Case]) -> list[str]:
    repeats = [(key, first) for key, first in stand_ins(cases).items() if key != first]
    if not repeats:
        return []
    key, first = repeats[0]
    example = f"{key.instance} with {key.variant} is the same as with {first.variant}"
    return [f"Some cases come out the same, and are run once: {example}"]


def _without_effect(settings: Settings, cases: list[Case]) -> list[str]:
    has_optima = settings.references or any(case.reference and case.reference.kind == "optimum" for case in cases)
    of_sets = any(case.set not in (FILES, "gen") for case in cases)
    causes = {
        "--stop-at-optimum": settings.stop_at_optimum and not has_optima and "no case has a proven optimum",
        "--jobs": settings.jobs and settings.scheduler and "the workers' threads decide that",
        "--data": settings.data and not of_sets and "no set's files are read",
    }
    return [f"{flag} has no effect, as {cause}" for flag, cause in causes.items() if cause]


def _attach_drawings(found: Cases) -> None:
    """All cases of a small campaign; otherwise, for each problem, the first of a few sizes from the largest down."""
    drawn = [case for case in found.distinct if case.customers < MAX_DRAWN_NODES]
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
