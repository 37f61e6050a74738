"""Has a solver become worse, or better? And can a paper's table be right?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from harness.api.files import Measures, warn
from harness.model import Instance
from harness.runner.settings import settle

if TYPE_CHECKING:
    import pandas as pd

_OF_THE_AUDIT_ITSELF = ("table", "plans", "conventions", "time_limit")  # its other arguments are a campaign's


@dataclass(frozen=True, kw_only=True, eq=False)
class Check:
    """The gate's verdict. It is true if the gate is passed, so `assert harness.check(…)` is a test.

    Attributes
    ----------
    passed
        Whether quality has held.
    headline
        That in words, with how the runs were compared.
    regressions
        A row for each finding, with its `solver`, `case`, `kind` and `detail`.
    remarks
        How each solver has moved, and whatever the verdict must be read with.
    """

    passed: bool
    headline: str
    regressions: "pd.DataFrame" = field(repr=False)
    remarks: tuple[str, ...]

    def __bool__(self) -> bool:
        return self.passed


def check(folder: str | Path, baseline: str | Path, *, tolerance: float | None = None, update: bool = False) -> Check:
    """Say whether solution quality has fallen since a baseline, as `harness check` does. docs/ci.md has the tests.

    Parameters
    ----------
    folder
        A run folder.
    baseline
        A run folder, a results.csv, or a file that `update` has written.
    tolerance
        By how many per cent a result may be worse. By default 1 under a time limit, and 0.000001 under iterations.
    update
        First make this run the baseline.

    Returns
    -------
    Check
        A regression raises no error.

    Raises
    ------
    InputError
        If the two have other limits, data or rules.

    Examples
    --------
    >>> import harness
    >>> _ = harness.run("truck", "gen", only="gen-7-1", iterations=10, plots=False, out="first")
    >>> harness.check("first", "baseline.csv", update=True).passed
    True
    """
    import pandas as pd

    from harness.gate import baseline as baselines
    from harness.gate import checking, verdict_files
    from harness.report.results import loading

    run = loading.load(Path(folder))
    if update:
        baselines.write(Path(baseline), run)
    verdict = checking.check(run.planned, baselines.read(Path(baseline)), tolerance)
    return Check(
        passed=not verdict.regressions,
        headline=verdict_files.headline(verdict),
        regressions=pd.DataFrame(map(vars, verdict.regressions), columns=["solver", "case", "kind", "detail"]),
        remarks=tuple(verdict.remarks),
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Comparison:
    """Two run folders side by side. The first is called A, and the second B.

    Attributes
    ----------
    differences
        What differs between them, such as limits, rules, code or versions.
    verdicts
        Which is better, for each problem, variant and solver.
    cases
        A row for each case and solver. docs/reports.md explains its columns.
    """

    differences: tuple[str, ...]
    verdicts: tuple[str, ...]
    cases: "pd.DataFrame" = field(repr=False)


def compare(first: str | Path, second: str | Path) -> Comparison:
    """Say whether a change has helped, as `harness compare` does.

    Parameters
    ----------
    first
        A run folder.
    second
        Another.

    Returns
    -------
    Comparison
        What differs, and which is better.

    Raises
    ------
    InputError
        If they have no case and solver in common.
    """
    from harness.report import compare as comparing
    from harness.report.results import loading

    found = comparing.compare(loading.load(Path(first)), loading.load(Path(second)))
    return Comparison(differences=tuple(found.differences), verdicts=tuple(found.answers), cases=found.cases)


@dataclass(frozen=True, kw_only=True, eq=False)
class Audit:
    """What an audit has found. It is true if it is passed.

    Attributes
    ----------
    passed
        Whether no value is impossible, or is contradicted by its plan.
    summary
        The sentences that the command prints.
    verdicts
        A row for each value. docs/audit.md explains its columns.
    conventions
        A row for each `convention` that was tried, best first, with the claims that it has `tested` and `reproduced`.
    """

    passed: bool
    summary: tuple[str, ...]
    verdicts: "pd.DataFrame" = field(repr=False)
    conventions: "pd.DataFrame" = field(repr=False)

    def __bool__(self) -> bool:
        return self.passed


def audit(
    table: str | Path,
    set: str | Sequence[str] | None = None,
    *,
    instances: Instance | str | Path | Sequence[Instance | str | Path] | None = None,
    problem: str | Sequence[str] | None = None,
    only: str | Sequence[str] | None = None,
    rules: Mapping[str, object] | None = None,
    measures: Measures | None = None,
    plans: str | Path | None = None,
    vary: Mapping[str, object] | None = None,
    conventions: bool = False,
    time_limit: float = 60,
    data: str | Path | None = None,
    encoding: str | None = None,
    rounding: str | None = None,
    unit: Mapping[str, str] | None = None,
    column: Mapping[str, str] | None = None,
) -> Audit:
    """Check a paper's table against proofs and against its own plans, as `harness audit` does.

    Parameters
    ----------
    table
        A CSV file with the columns `instance` and `objective`.
    set
        The sets that its instances are from.
    instances
        Or their files, folders or names; or `Instance` objects.
    problem
        Audit only these problems.
    only
        Audit only the instances with these names, in which `*` stands for anything.
    rules
        The rules that the paper states.
    measures
        Your own measures: functions, or files that list some.
    plans
        A folder with the paper's plans, a file for each instance.
    vary
        Values of rules to try as well, as in `{"decimals": ["none", 1]}`.
    conventions
        Also try the usual ways to round, measure, hover, launch and return.
    time_limit
        The seconds for solving all the cases that have no proof yet.
    data
        A folder with the public sets' files.
    encoding
        The text encoding of your own files, where it cannot be told from them.
    rounding
        How the distances of a TSPLIB, VRPLIB or Solomon file are rounded.
    unit
        The unit of a table's column or matrix that has none.
    column
        What a table's column is, by its title.

    Returns
    -------
    Audit
        An impossible value raises no error.

    Raises
    ------
    InputError
        If a setting or a file is wrong.
    """
    given = {name: value for name, value in locals().items() if name not in _OF_THE_AUDIT_ITSELF}
    settings = settle(given)
    import pandas as pd

    from harness.audits import auditing, words

    said: list[str] = []
    folder = None if plans is None else Path(plans)
    found = auditing.of(
        Path(table), settings, folder, tries_the_usual=conventions, seconds=time_limit, warn=said.append
    )
    warn(said)
    fits = [(fit.name, fit.tested, fit.reproduced) for fit in found.ranking.fits] if found.ranking else []
    return Audit(
        passed=not found.has_flags,
        summary=tuple(part for part in words.in_full(found) if isinstance(part, str)),
        verdicts=words.as_table(found),
        conventions=pd.DataFrame(fits, columns=["convention", "tested", "reproduced"]),
    )
