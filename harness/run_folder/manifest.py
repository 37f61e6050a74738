"""`manifest.json`: what a run folder was asked to hold, under which limits, and on what."""

import json
import platform
import shlex
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from harness.formats import instance_json
from harness.formats.documents import check_format
from harness.formats.files import well_formed, write_text
from harness.model import InputError, Rules
from harness.run_folder.entrants import Code, Identity
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.runner import registry, system
from harness.runner.registry import SolverSpec
from harness.sets import shipped
from harness.sets.catalogue import COORDINATES, RENAMED
from harness.sets.references import Published, Reference

NAME = "manifest.json"
FORMAT = 3
MAX_RUNS = 2_000_000
BASELINE_ITERATIONS = 1000  # in place of a study's count, which is in the unit of other solvers

_PACKAGES = ("truck-drone-harness", "numpy", "numba", "elkai", "pyomo", "highspy", "ortools", "pyvrp", "scipy")


class Case(BaseModel):
    """An instance under one problem's rules. `drawing` is the instance itself, for those the report draws."""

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
    drawing: dict[str, Any] | None = None
    essence: str = ""  # of a variant: it is equal for those of one instance that come out the same
    baseline: str = ""  # of a variant: the essence of the same case without drones

    @property
    def key(self) -> CaseKey:
        return CaseKey(self.set, self.instance, self.problem, self.variant)

    @property
    def fingerprint(self) -> str:
        return instance_json.fingerprint_of(self.data_hash, self.rules)

    def parsed_rules(self) -> Rules:
        """Its rules, read back from their text."""
        return instance_json.rules_from_text(self.rules)

    def budget(self, limits: Limits) -> Limits:
        """Its limits, in a campaign that has these."""
        if limits.iterations and self.key.is_baseline:
            limits = replace(limits, iterations=BASELINE_ITERATIONS)
        return limits.for_case(self.customers)


def stand_ins(cases: Iterable[Case]) -> dict[CaseKey, CaseKey]:
    """For each case, the one that is run for it: the first that comes out the same, which is mostly itself."""
    first: dict[object, CaseKey] = {}
    found = {}
    for case in cases:
        key = case.key
        found[key] = first.setdefault((case.set, case.instance, key.is_baseline, case.essence or key), key)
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
    format: int = FORMAT
    command: str
    created: str
    limits: Limits
    rules: dict[str, str]
    varied: list[str] = []  # the names of the rules that the variants differ in
    notices: list[str]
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
        """The labels of those that are compared. One that only makes the drone-free baseline is not."""
        return list(dict.fromkeys(solver for block in self._compared_blocks() for solver in block.solvers))

    @property
    def claimed(self) -> list[str]:
        """The labels of the tables of values."""
        return [label for label, each in self.identities.items() if each.is_claimed]

    def _compared_blocks(self) -> list[Block]:
        return [block for block in self.blocks if not any(self.cases[each].key.is_baseline for each in block.cases[:1])]

    def counts(self, solver: str, solver_hash: str) -> bool:
        """Whether a run was made by the solver as it is now. The others stay in the journal, and in no report."""
        code = self.code.get(solver)
        return code is None or (solver_hash or code.assumed) == code.hash

    def budgets(self) -> dict[CaseKey, Limits]:
        """The limits of each case."""
        return {case.key: case.budget(self.limits) for case in self.cases}

    def size(self) -> int:
        """How many different runs were asked for."""
        seeds: dict[tuple[str, CaseKey], list[range]] = defaultdict(list)
        run = list(stand_ins(self.cases).values())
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
        run = list(stand_ins(self.cases).values())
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


def create(
    *,
    limits: Limits,
    rules: dict[str, str],
    varied: list[str],
    notices: list[str],
    left_out: list[str],
    cases: list[Case],
    blocks: list[Block],
    identities: dict[str, Identity],
    code: dict[str, Code],
) -> Manifest:
    return Manifest(
        command=well_formed(shlex.join([Path(sys.argv[0]).name.replace("__main__.py", "harness"), *sys.argv[1:]])),
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        limits=limits,
        rules=rules,
        varied=varied,
        notices=[well_formed(notice) for notice in notices],
        versions={"python": platform.python_version()} | _versions(),
        git_commit=_git_commit(),
        cpu=system.cpu_name(),
        system=f"{platform.system()} {platform.machine()}",
        identities=identities,
        code=code,
        left_out=left_out,
        cases=cases,
        blocks=blocks,
    )


def read(folder: Path) -> Manifest:
    path = folder / NAME
    if not path.is_file():
        raise InputError(f"{folder} is not a run folder: it has no {NAME}")
    try:
        document = json.loads(path.read_bytes())
        check_format(document, FORMAT)
        return _migrated(Manifest.model_validate(document))
    except ValidationError as errors:
        first = errors.errors()[0]
        raise InputError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None


def _migrated(record: Manifest) -> Manifest:
    renamed = [case for case in record.cases if case.set == "murray20" and record.format == 1]
    for case in renamed:
        case.set = COORDINATES
    if renamed:
        record.notices.append(RENAMED)
    for label in record.solvers:
        if record.format < 3:
            record.identities[label] = _identity_in(label)
        elif label not in record.identities:
            raise InputError(f"identities lacks the solver {label}")
    return record


def _identity_in(label: str) -> Identity:
    """Before format 3, a label was the whole spelling."""
    name, options = registry.name_and_options(label)
    return Identity(spelling=label, name=name, options=dict(options), is_built_in=SolverSpec(label, name).is_built_in)


def write(folder: Path, manifest: Manifest) -> None:
    """A line for each case, so that the file stays small and can still be read."""
    head = json.dumps(manifest.model_dump(mode="json", exclude={"cases", "blocks"}), indent=1)[:-2]
    parts = [
        f',\n "{name}": [\n  ' + ",\n  ".join(each.model_dump_json(exclude_defaults=True) for each in items) + "\n ]"
        for name, items in (("blocks", manifest.blocks), ("cases", manifest.cases))
    ]
    write_text(folder / NAME, head + "".join(parts) + "\n}\n", sync=True)


def _versions() -> dict[str, str]:
    found = {}
    for package in _PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            continue
    return found


def _git_commit() -> str | None:
    """The harness's own commit, if it runs from a checkout."""
    if not (shipped.ROOT / ".git").exists():
        return None
    command = [
        "git",
        "-C",
        str(shipped.ROOT),
        "describe",
        "--always",
        "--dirty",
        "--abbrev=40",
        "--exclude=*",
    ]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip() or None
    except OSError:
        return None
