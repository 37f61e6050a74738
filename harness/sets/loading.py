"""From names, paths and patterns to instances under their final rules."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

from harness.formats import detect, instance_notes
from harness.formats.published import amazon, murray_raj
from harness.formats.reading import MOST_INSTANCES, PLAIN, Reading
from harness.formats.text.files import well_formed
from harness.model import InputError, Instance, Rules, fingerprints
from harness.model.errors import unknown
from harness.model.problems import problem_of, problem_rules
from harness.sets import catalogue, generator, shipped, store
from harness.sets.catalogue import SETS, Entry
from harness.sets.families import FILES, family_of

_MULTIDROP = {  # Windras Mara, Rifai and Sopha's 24 minutes end where the recovery starts
    **{"truck_speed": "40/h", "drone_speed": "40/h", "launch_time": 0.5, "recovery_time": 2 / 3},
    **{"endurance": 24 + 2 / 3, "drone_stops": None, "depot_sorties": True},
}


@dataclass(frozen=True)
class Selection:
    """What to run on. Empty `problems` means all of a set's, and empty `only` every name."""

    sets: Sequence[str] = ()
    instances: Sequence[str | Instance] = ()
    problems: Sequence[str] = ()
    only: Sequence[str] = ()
    per_size: int | None = None
    rules: Mapping[str, object] = field(default_factory=dict)
    data: Path | None = None
    encoding: str | None = None
    rounding: str | None = None
    most: int = MOST_INSTANCES  # that there is room for

    def wants(self, name: str) -> bool:
        return not self.only or any(name == each or fnmatchcase(name, each) for each in self.only)


def select(
    selection: Selection, notice: Callable[[str], object] = PLAIN.notice, seen: Callable[[str], object] = lambda _: None
) -> Iterator[tuple[str, str, Instance]]:
    """The set, problem and instance of every selected case, read one at a time. `seen` hears of the others too."""
    names: list[str] = []
    taken: Counter[tuple[str, str, int]] = Counter()

    def wanted(name: str) -> bool:
        names.append(name)
        seen(name)
        return selection.wants(name)

    def room(set_name: str, name: str, customers: int) -> bool:
        kind = set_name, family_of(set_name, name), customers
        taken[kind] += 1
        return selection.per_size is None or taken[kind] <= selection.per_size

    reading = Reading(encoding=selection.encoding, rounding=selection.rounding, rules=selection.rules, notice=notice)
    if not (selection.only or selection.per_size):
        reading = replace(reading, most_instances=selection.most)
    for set_name, instance in _sources(selection, reading, wanted, room):
        own = SETS[set_name].problems if set_name in SETS else (problem_of(instance.rules),)
        problems = dict.fromkeys(selection.problems or own)
        if set_name in SETS and SETS[set_name].mixed:  # its own problems only pick instances
            problems = {each: None for each in problems if each not in own or each == problem_of(instance.rules)}
        for problem in problems:
            yield set_name, problem, under(instance, problem, selection.rules)
    if not names:
        raise InputError(f"found no instance in {', '.join(map(str, selection.instances))}")
    for pattern in selection.only:
        if not any(name == pattern or fnmatchcase(name, pattern) for name in names):
            raise unknown("instance in --only", pattern, names)


def load(source: str | Path, data: Path | None = None, reading: Reading = PLAIN) -> Instance:
    """One instance, by path, by catalogue name, or as PATH::NAME from a file of several."""
    text = str(source)
    path, separator, name = text.rpartition("::")
    if Path(text).exists():
        return detect.read_instance(Path(text), reading)
    if separator and Path(path).exists() and not catalogue.find(text):
        for instance in detect.read_instances(Path(path), name.__eq__, reading):
            return instance
        raise InputError(f"{path} holds no instance named {name!r}")
    if entry := catalogue.find(text):
        return next(read_entries([entry], data, reading))
    examples = {each.stem: each for each in shipped.EXAMPLES.iterdir()}
    if text in examples:
        return detect.read_instance(examples[text], reading)
    if "/" in text or Path(text).suffix[1:].isalpha():
        raise InputError(f"{text}: no such file")
    raise unknown("instance", text, [*catalogue.by_name(), *examples])


def at_hand(set_name: str, name: str, data: Path | None) -> Instance | None:
    """An instance of a set, if it can be had without a download."""
    entry = catalogue.find(name if set_name == FILES else f"{set_name}::{name}")
    if entry is None or store.find(entry.files, data) is None:
        return None
    try:
        return next(read_entries([entry], data))
    except InputError:
        return None


def under(instance: Instance, problem: str | None, rules: Mapping[str, object]) -> Instance:
    """Apply a problem's preset, unless the instance is of that problem already, and then single rules."""
    preset = problem_rules(problem) if problem and problem != problem_of(instance.rules) else {}
    changed = replace(instance, rules=instance.rules.updated({**preset, **rules}))
    return instance_notes.noted(changed, instance_notes.without_effect(changed, rules))


def read_entries(entries: Sequence[Entry], data: Path | None, reading: Reading = PLAIN) -> Iterator[Instance]:
    """A set is always read its own way."""
    given = [f"--{name}" for name in ("encoding", "rounding") if getattr(reading, name)]
    folders = store.ensure([entry.files for entry in entries], data)
    for entry, folder in zip(entries, folders, strict=True):
        yield instance_notes.noted(_read_entry(entry, folder), (f"{flag} has no effect on a set" for flag in given))


def _read_entry(entry: Entry, folder: Path) -> Instance:
    reading = Reading(of_a_set=True)
    if entry.set == "gen":
        return generator.generate(entry.customers + 1, int(entry.name.rpartition("-")[2]))
    if entry.set in ("amazon", "bogyrbayeva"):
        return load(f"{folder / entry.path}::{entry.name}", reading=reading)
    if entry.set == "murray-raj":
        _, vehicle, drones = entry.name.split("-")
        return replace(murray_raj.as_published(folder / entry.path, vehicle[1:], int(drones[1:])), name=entry.name)
    instance = detect.read_instance(folder / entry.path, reading)
    if entry.set == "ha-multidrop":
        instance = replace(instance, nodes=[replace(node, drone=True) for node in instance.nodes]).with_rules(
            **_MULTIDROP
        )
    if entry.set == "pdstsp-murray":
        instance = replace(instance, rules=Rules(drones=0, depot_drones=int(entry.name.rpartition("-d")[2])))
    return replace(
        instance,
        name=entry.name,
        nodes=instance.nodes[:7] if entry.name.startswith("poi-7-") else instance.nodes,
        rules=instance.rules.updated({"endurance": entry.endurance} if entry.endurance else {}),
    )


def _sources(
    selection: Selection, reading: Reading, wanted: Callable[[str], bool], room: Callable[[str, str, int], bool]
) -> Iterator[tuple[str, Instance]]:
    def fitting(set_name: str, instances: Iterable[Instance]) -> Iterator[tuple[str, Instance]]:
        return ((set_name, each) for each in instances if room(set_name, each.name, len(each.customers)))

    for set_name in dict.fromkeys(selection.sets):
        if set_name == "amazon" and (routes := _own_amazon_copy(selection.data)):
            yield from fitting(set_name, amazon.read(routes, wanted, replace(reading, of_a_set=True)))
            continue
        named = [entry for entry in map(catalogue.find, selection.only) if entry and entry.set == set_name]
        listed = dict.fromkeys(catalogue.entries(set_name) + named)
        entries = [entry for entry in listed if wanted(entry.name) and room(set_name, entry.name, entry.customers)]
        yield from ((set_name, each) for each in read_entries(entries, selection.data, reading))
    origins: dict[str, tuple[Path, str]] = {}
    given = (each for each in selection.instances if isinstance(each, Instance))
    for number, instance in enumerate(given, 1):
        if wanted(name := instance.name or f"instance-{number}"):
            yield from fitting(FILES, [replace(instance, name=name)])
    for source in dict.fromkeys(each for each in selection.instances if isinstance(each, str)):
        if Path(source).exists():
            yield from fitting(FILES, _named_apart(detect.located(Path(source), wanted, reading), origins))
        elif wanted((instance := load(source, selection.data, reading)).name):
            entry = catalogue.find(source)
            yield from fitting(entry.set if entry else FILES, [instance])


def _named_apart(found: Iterable[tuple[Path, Instance]], origins: dict[str, tuple[Path, str]]) -> Iterator[Instance]:
    """Results are kept by name. `origins` has the file and the fingerprint of each name so far.

    Files that were cut from one instance often keep its name inside them. Each after the first takes its file's.
    """
    for path, instance in found:
        own = fingerprints.fingerprint(instance)
        first, fingerprint = origins.setdefault(instance.name, (path, own))
        if fingerprint != own:
            name = well_formed(path.stem)
            if origins.setdefault(name, (path, own))[1] != own:
                both = f"{first} and {path} are different instances, both named {instance.name!r}"
                raise InputError(f"{both}; rename one")
            note = f"{path.name} has the same name inside as {first.name}, so it is called {name}"
            instance = instance_notes.noted(replace(instance, name=name), [note])
        yield instance


def _own_amazon_copy(data: Path | None) -> Path | None:
    return next(filter(None, (amazon.route_file(each / "amazon") for each in store.user_folders(data))), None)
