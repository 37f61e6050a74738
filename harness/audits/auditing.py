"""A whole audit: the cases, their claims and plans, the verdicts, and the conventions that fit."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

from harness.audits import conventions, judging
from harness.audits.conventions import Fit, Ranking
from harness.audits.item import Changes, Item
from harness.audits.judging import Finding
from harness.audits.proving import Prover
from harness.model import InputError, Instance
from harness.run_folder import claimed_values
from harness.run_folder.keys import CaseKey
from harness.run_folder.limits import LONGEST_S
from harness.runner import cases
from harness.runner.cases import Cases
from harness.runner.outside.plan_sources import plans_for
from harness.runner.settings import Settings
from harness.sets.catalogue import FILES

_READ_INTO_MATRICES = (
    "decimals",
    "truck_metric",
)  # the rules that the reader of a user's file may build its matrices by


@dataclass(frozen=True)
class Audit:
    """All that was found. Each list of findings is in the order of the items."""

    items: list[Item]
    as_stated: list[Finding]
    ranking: Ranking | None = None  # if conventions were tried
    under_best_fit: list[Finding] = field(default_factory=list)  # if any of them fits

    @property
    def has_flags(self) -> bool:
        """Whether some claim cannot be right, under the stated rules or under every convention that fits best."""
        return any(finding.is_flagged for finding in (*self.as_stated, *self.under_best_fit))


def of(
    table: Path,
    settings: Settings,
    plans: Path | None,
    *,
    tries_the_usual: bool,
    seconds: float,
    warn: Callable[[str], None],
    tell: Callable[[str], None] = lambda _: None,
) -> Audit:
    """Audit a table. Beside any varied rules, it `tries_the_usual` suspects. `seconds` are for all the solving."""
    if not 0 <= seconds <= LONGEST_S:
        raise InputError(f"the time limit is {seconds}; it must be seconds, from 0 to {LONGEST_S:g}")
    items = items_of(table, settings, plans, warn)
    fits = []
    if tries_the_usual or settings.vary:
        fits = conventions.to_try(items, settings.varied_rules, usual=tries_the_usual, fixed={*settings.rules})
    with closing(Prover(seconds)) as prover:
        return audit(items, fits, prover, tell)


def items_of(table: Path, settings: Settings, plans: Path | None, warn: Callable[[str], None]) -> list[Item]:
    """Match the table's lines, and any plans, to the cases under the stated rules."""
    for name in settings.varied_options:
        raise InputError(f"--vary {name} is a solver's option; an audit varies only rules")

    @cache
    def read_under(changes: tuple[tuple[str, str], ...]) -> Cases:
        return cases.gather(settings.model_copy(update={"rules": {**settings.rules, **dict(changes)}, "vary": {}}))

    def under(key: CaseKey, changes: Changes) -> Instance:
        for_the_reader = tuple(each for each in changes.items() if key.set == FILES and each[0] in _READ_INTO_MATRICES)
        return read_under(for_the_reader).instances[key].get().with_rules(**changes)

    stated = read_under(())
    for text in (*stated.warnings, *stated.notes):
        warn(text)
    claims = claimed_values.matched(table, stated.cases, stated.names, warn)
    claimed = [case for case in stated.cases if case.key in claims]
    files = plans_for(plans, claimed, warn).plans if plans else {}
    items = [Item(case, claims[case.key], partial(under, case.key), files.get(case.key)) for case in claimed]
    for item in items:
        item.scored(item.under({}))  # so that a file which cannot be read is refused before any solving
    return items


def audit(items: list[Item], fits: list[Fit], prover: Prover, tell: Callable[[str], None] = lambda _: None) -> Audit:
    """Judge each claim under the stated rules. With conventions to try, also under those that fit best."""
    if not fits:
        return Audit(items, _findings(items, {}, prover))
    ranking = conventions.ranked(items, fits, prover, tell)
    as_stated = _findings(items, {}, prover, keep=prover.seconds_left / 2 if ranking.best else 0.0)
    return Audit(items, as_stated, ranking, _most_lenient(items, ranking.best, prover))


def _findings(items: list[Item], changes: Changes, prover: Prover, keep: float = 0.0) -> list[Finding]:
    """The smallest cases are solved first."""
    order = sorted(range(len(items)), key=lambda index: items[index].case.customers)
    instances = [items[index].under(changes) for index in order]
    found = {}
    for index, instance, known in zip(order, instances, prover.known(instances, keep=keep), strict=True):
        found[index] = judging.judge(items[index].claim, known, items[index].scored(instance))
    return [found[index] for index in range(len(items))]


def _most_lenient(items: list[Item], best: list[Fit], prover: Prover) -> list[Finding]:
    """Judge under the first of the conventions that fit alike, and what is not simply optimal there, under all."""
    if not best:
        return []
    findings = _findings(items, best[0].changes, prover)
    flagged = [index for index, finding in enumerate(findings) if finding.is_flagged]
    others = [index for index, finding in enumerate(findings) if finding.remark and not finding.is_flagged]
    for indices in (flagged, others):  # in case the time runs out
        chosen = [items[index] for index in indices]
        by_fit = {fit.name: _findings(chosen, fit.changes, prover) for fit in best}
        for number, index in enumerate(indices):
            findings[index] = _under_all({name: found[number] for name, found in by_fit.items()})
    return findings


def _under_all(by_fit: dict[str, Finding]) -> Finding:
    """A claim is flagged only if it is so under every convention. If it is so under some, the remark gives both."""
    strict = [name for name, finding in by_fit.items() if finding.is_flagged]
    lenient = [name for name, finding in by_fit.items() if not finding.is_flagged]
    if not (strict and lenient):
        return next(iter(by_fit.values()))
    finding = by_fit[lenient[0]]
    against = f"under {len(strict)} of the {len(by_fit)} conventions that fit, such as {strict[0]}"
    remark = f"{against}, {by_fit[strict[0]].remark}. But with {lenient[0]}: {finding.remark or finding.verdict}"
    return finding._replace(remark=remark, is_disputed=True)
