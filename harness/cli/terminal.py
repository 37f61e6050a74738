"""What the commands print."""

import sys
from typing import TYPE_CHECKING

from harness.report.escaping import printable

if TYPE_CHECKING:
    from harness.report.folder import Report
    from harness.report.grid import Table


def say(text: str = "") -> None:
    """To the standard output."""
    print(printable(text), flush=True)


def note(text: str) -> None:
    """To the error output."""
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def show(table: "Table") -> None:
    """Never cut or wrapped to fit, so that no figure is lost."""
    from rich import box
    from rich.console import Console
    from rich.table import Table as RichTable
    from rich.text import Text

    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, (group, name) in enumerate(table.columns):
        shown.add_column(
            Text(printable(f"{group} {name}".strip())),
            justify="left" if index < table.text_columns else "right",
        )
    for row in table.rows:
        shown.add_row(*(Text(printable(cell.text), style="bold" if cell.best else "") for cell in row))
    say()
    say(table.title)
    Console(width=10_000).print(shown)


def summarise(report: "Report") -> None:
    """A report's tables by size or by variant, its verdicts and its warnings."""
    from harness.report import findings, layout, origins, sensitivity, verdicts

    rules = report.results.manifest.rules
    trends = sensitivity.shown(report.sensitivity, report.results.manifest.varied, rules)
    for table in trends or layout.by_size(report.summary, report.results.compared, rules):
        show(table)
    say()
    for ranking in report.rankings:
        say(f"{layout.heading(ranking.problem, rules, ranking.variant)}: {verdicts.answer(ranking)}")
    for origin in origins.of(report.results.manifest.identities.values()):
        say(origin.in_words())
    for text in findings.records(report.results):
        say(text)
    for text in findings.warnings(report.results):
        say(f"Warning: {text}")


def duration(seconds: float) -> str:
    """Roughly, in seconds, minutes or hours."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
