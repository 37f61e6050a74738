"""`manifest.json`: what a run folder was asked to hold, under which limits, and on what.

People attach this file to public reports. So it has nothing of an instance but its name, its size and its hash.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from harness.formats.text.documents import check_format
from harness.formats.text.files import write_text
from harness.formats.text.private import without_home
from harness.model import InputError, Rules, fingerprints
from harness.model.measure_rules import SOURCE
from harness.run_folder.keys import OLD_MURRAY20, CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.solver_records import Code, Identity, name_and_options
from harness.run_folder.variants import drone_free_limits
from harness.sets.references import Published, Reference

NAME = "manifest.json"
NOTES = "notes.json"
FORMAT = 4
MAX_RUNS = 2_000_000

_SOLVERS_OF_FORMAT_2 = ("alns", "anneal", "exact", "hga", "lkh", "lkh-paper", "lkh-split", "mip", "pyvrp", "truck")


class Case(BaseModel):
    """An instance under one problem's rules."""

    model_config = ConfigDict(populate_by_name=True)

    set: str
    instance: str
    problem: str
    variant: str = ""
    customers: int
    data_hash: str
    rules: str
    reference: Reference | None = None
    own_reference: Reference | None = None  # from `--references`. Gaps are against this, if there is one
    published: list[Published] = []
    is_drawn: bool = False  # whether its plans get pictures in `plots`
    drawing: dict[str, Any] | None = Field(None, exclude=True)  # formats 1 to 3 kept such an instance here
    # Of a variant: a hash of all that can change a result, and the same for the case without drones.
    relevant_hash: str = Field("", alias="essence")
    drone_free_hash: str = Field("", alias="baseline")

    @property
    def key(self) -> CaseKey:
        return CaseKey(self.set, self.instance, self.problem, self.variant)

    @property
    def title(self) -> str:
        """Such as `poi-10-1 (tspmd drones=2)`."""
        return f"{self.instance} ({f'{self.problem} {self.variant}'.strip()})"

    @property
    def fingerprint(self) -> str:
        return fingerprints.fingerprint_of(self.data_hash, self.rules)

    def parsed_rules(self) -> Rules:
        """Its rules, read back from their text."""
        return fingerprints.rules_from_text(self.rules)


def representatives(cases: Iterable[Case]) -> dict[CaseKey, CaseKey]:
    """For each case, the one that is run for it: the first that comes out the same, which is mostly itself."""
    first: dict[object, CaseKey] = {}
    found = {}
    for case in cases:
        key = case.key
        found[key] = first.setdefault((case.set, case.instance, key.is_drone_free, case.relevant_hash or key), key)
    return found


class Block(BaseModel):
    """What one command asked for: these solvers, with seeds `first_seed` to `seeds`, on these indices of `cases`."""

    solvers: list[str]
    seeds: int
    cases: list[int]
    first_seed: int = 1

    @property
    def each_seed(self) -> range:
        return range(self.first_seed, self.seeds + 1)

    def covers(self, other: "Block") -> bool:
        """Whether it asks for every run that the other does."""
        has_the_seeds = self.first_seed <= other.first_seed and other.seeds <= self.seeds
        return has_the_seeds and set(other.solvers) <= set(self.solvers) and set(other.cases) <= set(self.cases)


class Manifest(BaseModel):
    """What was asked of a folder. An alias is a field's name in the file."""

    model_config = ConfigDict(populate_by_name=True)

    format: int = FORMAT
    command: str  # made from the settings, and never from the arguments of the process
    created: str
    limits: Limits
    rules: dict[str, str]
    varied: list[str] = []  # the names of the rules that the variants differ in
    rounding: str | None = None  # `--rounding`, or "" without it. Formats 1 to 3 do not say
    warnings: list[str] = Field(alias="notices")
    notes: list[str] = Field([], exclude=True)  # on the instances. They may name customers, so they are in NOTES
    versions: dict[str, str]
    git_commit: str | None
    cpu: str
    system: str
    identities: dict[str, Identity] = {}  # by label, as `code` is
    code: dict[str, Code] = {}
    left_out: list[str] = []  # the names of the user's own instances that `--only` or `--per-size` passed over
    cases: list[Case]
    blocks: list[Block]

    @property
    def solvers(self) -> list[str]:
        """The labels of those that are compared. One that only runs without drones is not."""
        return list(dict.fromkeys(solver for block in self._compared_blocks() for solver in block.solvers))

    @property
    def claimed(self) -> list[str]:
        """The labels of the tables of values."""
        return [label for label, each in self.identities.items() if each.is_claimed]

    @property
    def own_measures(self) -> set[str]:
        """The names of the user's own, in any case."""
        texts = {case.rules for case in self.cases if SOURCE in case.rules}
        return {name for text in texts for name in fingerprints.rules_from_text(text).own_measures}

    def _compared_blocks(self) -> list[Block]:
        return [
            block for block in self.blocks if not any(self.cases[each].key.is_drone_free for each in block.cases[:1])
        ]

    def counts(self, solver: str, solver_hash: str) -> bool:
        """Whether a run was made by the solver as it is now. The others stay in the journal, and in no report."""
        code = self.code.get(solver)
        return code is None or (solver_hash or code.assumed) == code.hash

    def budget(self, case: Case, solver: str) -> Limits:
        """The limits of a solver's runs on a case. Plans and values that were made elsewhere have none."""
        identity = self.identities[solver]
        if identity.is_outside:
            return Limits(time_limit=None)
        limits = self.limits
        if limits.like and solver != limits.like:
            limits = replace(limits, iterations=None)
        if case.key.is_drone_free and solver != limits.like and (limits.iterations or limits.like):
            limits = drone_free_limits(limits, identity, is_compared=solver in self.solvers)
        return limits.for_case(case.customers)

    def pacer_of(self, case: Case, run: RunKey) -> RunKey | None:
        """The run whose time this one has, under `--time-limit like:LABEL`. For a run of that solver, it is itself."""
        like = self.limits.like and self.budget(case, run.solver).like
        return run._replace(solver=like) if like else None

    def size(self) -> int:
        """How many different runs were asked for."""
        seeds: dict[tuple[str, CaseKey], list[range]] = defaultdict(list)
        run = list(representatives(self.cases).values())
        for block in self.blocks:
            for pair in product(block.solvers, {run[index] for index in block.cases}):
                seeds[pair].append(block.each_seed)
        return sum(len(span) for own in seeds.values() for span in spans(own))

    def seeds_in_words(self, solver: str | None = None) -> str:
        """The seeds that were asked for, of one solver or of any, as in `1-3, 11-20`."""
        blocks = self._compared_blocks()
        asked = spans(block.each_seed for block in blocks if solver is None or solver in block.solvers)
        return ", ".join(f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in asked)

    def planned(self) -> Iterator[RunKey]:
        """Every run that was asked for. One comes twice if two commands asked for it, or two cases are the same."""
        run = list(representatives(self.cases).values())
        for block in self.blocks:
            for index in block.cases:
                for solver in block.solvers:
                    for seed in block.each_seed:
                        yield RunKey(*run[index], solver, seed)


def spans(seeds: Iterable[range]) -> list[range]:
    """The same seeds, in order and each once. Ranges that overlap or touch become one."""
    joined: list[range] = []
    for each in sorted(seeds, key=lambda each: each.start):
        if joined and each.start <= joined[-1].stop:
            joined[-1] = range(joined[-1].start, max(joined[-1].stop, each.stop))
        else:
            joined.append(each)
    return joined


def read(folder: Path) -> Manifest:
    """Read a manifest of any format."""
    path = folder / NAME
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: it has no {NAME}")
    try:
        document = json.loads(path.read_bytes())
        check_format(document, FORMAT)
        record = _migrated(Manifest.model_validate(_without_home(document)))
        path = folder / NOTES
        if path.is_file():
            record.notes = TypeAdapter(list[str]).validate_json(path.read_bytes())
    except ValidationError as errors:
        first = errors.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    return record


def _migrated(record: Manifest) -> Manifest:
    if record.format < 4:
        record.notes = record.warnings
        record.warnings = []
        if not re.match("harness (run|merge) ", record.command):  # it has the arguments of somebody's script
            record.command = "harness.run"
        record.command = re.sub(r" --scheduler[ =]\S+", "", record.command)
        for case in record.cases:
            case.is_drawn = case.drawing is not None
    for case in record.cases:
        if case.set == "murray20" and record.format == 1:
            case.set = OLD_MURRAY20
    for label in record.solvers:
        if record.format < 3:
            record.identities[label] = _identity_in(label)
        elif label not in record.identities:
            raise InputError(f"identities lacks the solver {label}")
    return record


def _identity_in(label: str) -> Identity:
    """Before format 3, a label was the whole spelling."""
    name, options = name_and_options(label)
    return Identity(spelling=label, name=name, options=dict(options), is_built_in=name in _SOLVERS_OF_FORMAT_2)


def _without_home(value: Any) -> Any:
    """Take the home folder out of all texts but those of the cases, which are many and have no paths."""
    if isinstance(value, str):
        return without_home(value)
    if isinstance(value, list):
        return [_without_home(each) for each in value]
    if isinstance(value, dict):
        return {without_home(key): each if key == "cases" else _without_home(each) for key, each in value.items()}
    return value


def write(folder: Path, manifest: Manifest) -> None:
    """Write it with a line for each case, so that the file stays small and can still be read."""
    if manifest.notes:
        write_text(folder / NOTES, json.dumps(_without_home(manifest.notes), indent=1) + "\n")
    head = json.dumps(
        _without_home(manifest.model_dump(mode="json", by_alias=True, exclude={"cases", "blocks"})), indent=1
    )[:-2]
    parts = [
        f',\n "{name}": [\n  '
        + ",\n  ".join(each.model_dump_json(exclude_defaults=True, by_alias=True) for each in items)
        + "\n ]"
        for name, items in (("blocks", manifest.blocks), ("cases", manifest.cases))
    ]
    write_text(folder / NAME, head + "".join(parts) + "\n}\n", sync=True)
