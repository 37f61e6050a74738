"""An audit as tables and sentences."""

import math
from collections import Counter
from collections.abc import Iterator

import pandas as pd

from harness.audits.auditing import Audit
from harness.audits.conventions import Fit, Ranking
from harness.audits.item import Item
from harness.audits.judging import VERDICTS, Finding
from harness.markup import grid
from harness.report.results.columns import gap
from harness.report.tables.headings import problem_name
from harness.run_folder.variants import values_in

_OF_THE_CLAIM = ("set", "instance", "problem", "rules", "claim", "verdict", "above_by", "above_pct")
_OF_THE_EVIDENCE = ("best_known", "best_source", "bound", "proof", "plan", "plan_objective", "remark")
COLUMNS = _OF_THE_CLAIM + _OF_THE_EVIDENCE
BEST_FIT_COLUMNS = ("best_fit", "best_fit_verdict", "best_fit_plan", "best_fit_remark")
MOST_LISTED = 40  # claims in the terminal
MOST_CONVENTIONS = 12


def in_full(audit: Audit) -> Iterator[grid.Table | str]:
    """The tables and the sentences, in the order in which they are read."""
    rules = stated_rules(audit.items)
    yield from listed(audit.items, audit.as_stated, f"The values that are not simply optimal under {rules}")
    yield f"Under {rules}. {counted(audit.as_stated)}"
    if audit.ranking is None:
        return
    yield conventions(audit.ranking)
    yield on_the_fit(audit.ranking)
    if audit.under_best_fit:
        title = f"The values that are not simply optimal with {audit.ranking.best[0].name}"
        yield from listed(audit.items, audit.under_best_fit, title)
        yield f"Under the best fit. {counted(audit.under_best_fit)}"


def as_table(audit: Audit) -> pd.DataFrame:
    """A row for each claim."""
    table = pd.DataFrame(map(_row, audit.items, audit.as_stated), columns=list(COLUMNS))
    if audit.ranking and audit.under_best_fit:
        name = audit.ranking.best[0].name
        rows = [(name, finding.verdict, finding.plan, finding.remark) for finding in audit.under_best_fit]
        table = table.join(pd.DataFrame(rows, columns=list(BEST_FIT_COLUMNS)))
    return table


def _row(item: Item, finding: Finding) -> tuple[object, ...]:
    case = item.case
    known = finding.known
    value = item.claim.value
    best = known.upper.value if known.has_a_plan else math.nan
    above = (value - best, float(gap(value, best))) if finding.verdict == "above" else (math.nan, math.nan)
    bound = math.nan
    if known.has_a_proof:
        bound = best if known.is_optimum else max(known.lower.least, 0.0)
    of_the_case = case.set, case.instance, case.problem, case.rules
    of_the_bounds = best, known.upper.source, bound, known.lower.source
    return (
        *of_the_case,
        value,
        finding.verdict,
        *above,
        *of_the_bounds,
        finding.plan,
        finding.plan_objective,
        finding.remark,
    )


def listed(items: list[Item], findings: list[Finding], title: str) -> Iterator[grid.Table]:
    """A table of the claims that are not simply optimal, if there are any. The flagged ones come first."""
    pairs = [(item, finding) for item, finding in zip(items, findings, strict=True) if finding.remark]
    pairs.sort(key=lambda pair: (not pair[1].is_flagged, not pair[1].is_disputed))
    if len(pairs) > MOST_LISTED:
        title += f". These are {MOST_LISTED} of {len(pairs):,}; --out writes all"
    rows = [
        (item.case.instance, item.case.problem, f"{item.claim.value:.12g}", finding.verdict, finding.remark)
        for item, finding in pairs[:MOST_LISTED]
    ]
    if rows:
        yield grid.plain(title, ("Instance", "Problem", "Claim", "Verdict", "Remark"), rows, 5)


def counted(findings: list[Finding]) -> str:
    """How many claims have each verdict, and what became of their plans."""
    verdicts = Counter(finding.verdict for finding in findings)
    parts = [f"{verdicts[each]:,} {each}" for each in VERDICTS if verdicts[each]]
    sentence = f"Of {len(findings):,} values: {', '.join(parts)}."
    plans = Counter(finding.plan for finding in findings if finding.plan)
    if plans:
        parts = [f"{count:,} {name}" for name, count in plans.most_common()]
        sentence += f" Of {plans.total():,} plans: {', '.join(parts)}."
    disputed = sum(finding.is_disputed for finding in findings)
    if disputed:
        sentence += f" We could not reproduce {disputed:,} more under some of the conventions that fit."
    return sentence


def stated_rules(items: list[Item]) -> str:
    """Name the rules that the verdicts hold under."""
    texts = list(dict.fromkeys(item.case.rules for item in items))
    if len(texts) > 1:
        return "each case's stated rules"
    return f"the stated rules ({problem_name('plain FSTSP', None, texts[0])})"


def conventions(ranking: Ranking) -> grid.Table:
    """The best of the conventions, with a column for each rule."""
    how = "by scoring the plans" if ranking.is_by_plans else "by solving the smallest cases"
    title = f"Conventions, by how many claims they reproduce {how}"
    if len(ranking.fits) > MOST_CONVENTIONS:
        title += f". These are the first {MOST_CONVENTIONS} of {len(ranking.fits):,}"
    rules = list(values_in(ranking.fits[0].name))
    rows = [
        (*values_in(fit.name).values(), f"{fit.reproduced} of {fit.tested}" if fit.tested else "not tested")
        for fit in ranking.fits[:MOST_CONVENTIONS]
    ]
    return grid.plain(title, (*rules, "Reproduces"), rows, len(rules))


def on_the_fit(ranking: Ranking) -> str:
    """Which convention fits; or that several do, or none."""
    first = ranking.fits[0]
    if not first.tested:
        advice = "Give plans, or a longer --time-limit."
        return f"No convention could be tested, as no case was solved under all of them. {advice}"
    count = f"{first.reproduced:,} of the {first.tested:,} claims that were tested"
    if not ranking.best:
        sentence = f"No convention fits: the best reproduces {count}."
        if not ranking.is_by_plans:
            sentence += " Without plans, only values that are optimal can be reproduced."
    elif len(ranking.best) == 1:
        sentence = f"One convention fits best, and reproduces {count}: {first.name or 'the stated rules'}."
    else:
        sentence = (
            f"{len(ranking.best):,} conventions fit alike, and each reproduces {count}. {_in_common(ranking.best)}"
        )
    untested = sum(not fit.tested for fit in ranking.fits)
    if untested:
        sentence += f" {untested:,} conventions were not tested, as none of our provers takes their rules."
    return sentence


def _in_common(fits: list[Fit]) -> str:
    values = [values_in(fit.name) for fit in fits]
    shared = [f"{rule}={value}" for rule, value in values[0].items() if all(each[rule] == value for each in values)]
    open_rules = [rule for rule, value in values[0].items() if any(each[rule] != value for each in values)]
    sentence = f"These claims do not settle {', '.join(open_rules)}."
    if shared:
        return f"All have {' '.join(shared)}. {sentence}"
    return sentence
