"""The tables that `harness report --format latex` and `--format markdown` print."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from harness.markup import typeset
from harness.markup.escaping import for_latex, for_markdown, is_beyond_pdflatex
from harness.markup.grid import Table
from harness.model.errors import InputError, unknown
from harness.report import origins
from harness.report.contents import Report
from harness.report.results import references
from harness.report.tables import by_instance, by_pair, by_size, by_variant, published_means, side_by_side

FORMATS = ("latex", "markdown")


@dataclass(frozen=True)
class Wishes:
    """Which tables to print. With `columns`, the solvers side by side, and else every table. No `solvers` means all."""

    format: str
    columns: Sequence[str] = ()
    by: str | None = None
    solvers: Sequence[str] = ()
    caption: str | None = None
    label: str | None = None

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise unknown("format", self.format, FORMATS)
        if self.by not in (None, *side_by_side.BY):
            raise unknown("value of --by", str(self.by), side_by_side.BY)
        if not self.columns and (self.caption is not None or self.label is not None):
            raise InputError("--caption and --label are for a table of your own choice; give --columns too")
        if self.caption is not None and not self.caption.strip():
            raise InputError("the caption is empty; leave it out to get the usual one")
        if self.label is not None and self.format != "latex":
            raise InputError("--label is for LaTeX; give --format latex, or leave it out")
        if self.label is not None and not re.fullmatch(r"[\w:./-]+", self.label, re.ASCII):
            raise InputError(f"the label is {self.label!r}; it may have only letters, digits and : . / - _")


def names_in(typed: str) -> list[str]:
    """The columns or measures in a text with commas, each once."""
    return list(dict.fromkeys(name.strip().lower() for name in typed.split(",") if name.strip()))


def as_text(report: Report, wishes: Wishes) -> str:
    columns = wishes.columns
    record = report.results.manifest
    for solver in wishes.solvers:
        if solver not in record.solvers:
            raise unknown("solver", solver, record.solvers)
    solvers = wishes.solvers or record.solvers
    if columns:
        tables = _with_captions(side_by_side.for_a_paper(report.results, columns, wishes.by or "size", solvers), wishes)
    else:
        tables = _every_table(report, wishes.by, solvers)
    remarks = [references.on_the_proofs(report.results.compared)]
    remarks += [origin.in_words() for origin in origins.of(record.identities[solver] for solver in solvers)]
    remarks = [text for text in remarks if text]
    if wishes.format == "markdown":
        return "\n".join([*map(typeset.markdown, tables), *(f"{for_markdown(text)}\n" for text in remarks)])
    if columns:  # its remarks belong in the paper's own words
        return _with_its_needs([*map(typeset.latex, tables), *(f"% {for_latex(text)}" for text in remarks)])
    return _with_its_needs([*map(typeset.latex, tables), *(f"{for_latex(text)}\n" for text in remarks)])


def _with_captions(tables: list[Table], wishes: Wishes) -> list[Table]:
    """Several tables are told apart: by their names in the caption, and by their numbers in the label."""
    found = []
    for number, table in enumerate(tables, 1):
        caption = " ".join((wishes.caption or "").split())
        label = wishes.label or ""
        if len(tables) > 1:
            caption = caption and f"{caption} ({table.name})"
            label = label and f"{label}-{number}"
        found.append(replace(table, title=caption or table.title, label=label))
    return found


def _with_its_needs(parts: list[str]) -> str:
    text = "\n".join(parts)
    needs = rf"% Needs \usepackage{{{typeset.PACKAGES}}}"
    if is_beyond_pdflatex(text):
        needs += ", and for some of its names XeLaTeX or LuaLaTeX with a font that has their letters"
    return f"{needs}\n{text}"


def _every_table(report: Report, by: str | None, solvers: Sequence[str]) -> list[Table]:
    """A pair's test stays corrected for all the solvers of the run, as leaving some out must not make it clearer."""
    record = report.results.manifest
    tables = []
    if by is None:
        trends = report.sensitivity[report.sensitivity["solver"].isin(solvers)]
        tables += by_variant.tables(trends, record.varied, record.rules)
    if by != "instance":
        summary = report.summary[report.summary["solver"].isin(solvers)]
        tables += by_size.tables(summary, report.results.compared, record.rules)
        tables += published_means.shown(report.results)
    if by != "size":
        tables += by_instance.tables(report.results, report.comparison, solvers)
    if by is None:
        for ranking, matches in zip(report.rankings, report.matches, strict=True):
            pairs = [pair for pair in ranking.pairs if pair.first in solvers and pair.second in solvers]
            if pairs:
                tables.append(by_pair.for_print(replace(ranking, pairs=pairs), record.rules))
            chosen = [match for match in matches if match.solver in solvers and match.other in solvers]
            tables += by_pair.time_to_match(ranking, chosen, record.rules)
    return tables
