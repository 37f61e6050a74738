"""`--values Theirs=table.csv`: the values that a paper claims, ranked as a solver without plans."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from harness.formats import claims
from harness.formats.claims import Claim
from harness.formats.files import well_formed
from harness.formats.text import read_bytes
from harness.formats.value_table import Line, ValueTable
from harness.model import InputError
from harness.model.errors import unknown
from harness.run_folder import own_references
from harness.run_folder.entrants import Code, Identity
from harness.run_folder.guests import Guest
from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.manifest import Case, Manifest, stand_ins
from harness.run_folder.outcome import CLAIMED, Outcome
from harness.sets import catalogue

_SUMMARY = re.compile(r"(?i)(overall |grand )?(means?|averages?|avg|aver|median|totals?|sum|overall|all)\b.*")


def guest(
    label: str,
    path: Path,
    cases: Sequence[Case],
    others: Iterable[str],
    seeds: Sequence[int],
    notice: Callable[[str], None],
) -> Guest:
    """Each value stands for every seed. `others` are the names of the user's own instances that were not chosen."""
    name = well_formed(str(path))
    identity = Identity(spelling=f"{label}={name}", name=name, is_outside=True, is_claimed=True)
    found = Guest(label, identity, Code(hash=hashlib.sha256(read_bytes(path)).hexdigest()[:16]))
    sets = {case.set for case in cases} & catalogue.SETS.keys()
    of_the_sets = [entry.name for set_name in sets for entry in catalogue.entries(set_name)]
    for key, claim in matched(path, cases, {*others, *of_the_sets}, notice).items():
        outcome = Outcome(CLAIMED, claim={name: value for name, value in vars(claim).items() if value is not None})
        for seed in seeds:
            found.runs[RunKey(*key, label, seed)] = outcome
    return found


def add_to(record: Manifest, label: str, path: Path) -> list[tuple[RunKey, Outcome]]:
    """Make a table one of a manifest's solvers, for one report. It takes the place of any table with that label."""
    if label in record.identities and label not in record.claimed:
        raise InputError(f"{record.identities[label].spelling} and {path} both have the label {label}; change one")
    seeds = {seed for block in record.blocks if block.solvers[0] in record.solvers for seed in block.each_seed}
    table = guest(label, path, record.cases, record.left_out, sorted(seeds), record.notices.append)
    record.blocks = [block for block in record.blocks if block.solvers != [label]] + table.blocks(record.cases)
    record.identities[label] = table.identity
    record.code[label] = table.code
    return [(key, replace(outcome, solver_hash=table.code.hash, flags=[])) for key, outcome in table.runs.items()]


def matched(
    path: Path, cases: Sequence[Case], others: Iterable[str], notice: Callable[[str], None]
) -> dict[CaseKey, Claim]:
    """Find the case that each line of a table is for. A line for one of the `others` is passed over."""
    table = claims.read(path, notice)
    by_name: dict[str, list[Case]] = defaultdict(list)
    for each in cases:
        if not each.key.is_baseline:
            by_name[each.instance].append(each)
    named = _named_lines(table, _Names({*by_name, *others}), notice)
    values = claims.claims_in(table, [line for line, _ in named], notice)
    run_as = stand_ins(cases)
    found: dict[CaseKey, Claim] = {}
    first_line: dict[CaseKey, int] = {}
    unused = 0
    for line, name in named:
        if line.number not in values:
            continue
        case = own_references.case_for(table, line, by_name.get(name, []), run_as)
        if case is None:
            unused += 1
        elif found.setdefault(run_as[case.key], values[line.number]) != values[line.number]:
            raise table.source.error(line.number, f"line {first_line[run_as[case.key]]} has another value for {name}")
        else:
            first_line.setdefault(run_as[case.key], line.number)
    if not found:
        raise InputError(f"{path} has no value for any of these cases")
    if unused:
        notice(f"{path}: {unused:,} of its values are for cases that were not chosen, and are not used")
    return found


class _Names:
    """Finds an instance by its name as people type it: in another case, or with the ending of its file."""

    def __init__(self, names: set[str]) -> None:
        self.names = names
        self._by_folded: dict[str, list[str]] = defaultdict(list)
        for name in sorted(names):
            self._by_folded[_folded(name)].append(name)

    def like(self, typed: str) -> list[str]:
        """The names that it may stand for. One that is spelt just so comes before all others."""
        without_ending = re.sub(r"\.[A-Za-z]\w{0,5}$", "", typed)
        for text in (typed, without_ending):
            if text in self.names:
                return [text]
            if alike := self._by_folded.get(_folded(text)):
                return alike
        return []


def _folded(name: str) -> str:
    """Text from a PDF has other dashes than a keyboard."""
    return re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", name)).casefold()


def _named_lines(table: ValueTable, names: _Names, notice: Callable[[str], None]) -> list[tuple[Line, str]]:
    """Each line with the name of its instance. A row of means is no instance."""
    found = []
    summaries = []
    for line in table.lines:
        typed = line.cells["instance"]
        alike = names.like(typed)
        if len(alike) > 1:
            raise table.source.error(line.number, f"{typed!r} may be {alike[0]} or {alike[1]}; spell it as one of them")
        if alike:
            found.append((line, alike[0]))
        elif _SUMMARY.fullmatch(typed) or (not typed and line is table.lines[-1]):
            summaries.append(str(line.number))
        else:
            raise table.source.error(line.number, str(unknown("instance", typed, sorted(names.names))))
    if summaries:
        notice(f"{table.source.path}: line {' and '.join(summaries)} is taken for a row of means, and is not used")
    return found
