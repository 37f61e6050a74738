"""What the commands print."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from harness.markup.escaping import printable

if TYPE_CHECKING:
    from harness.markup.grid import Table
    from harness.report.contents import Report

_BETWEEN = "  "  # two columns


def say(text: str = "") -> None:
    """To the standard output."""
    print(printable(text), flush=True)


def note(text: str) -> None:
    """To the error output."""
    print(printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def progress(every_s: float = 3.0) -> Callable[[str], None]:
    """A function that notes how far some work has got, but no more often than this."""
    next_word = time.monotonic() + every_s

    def tell(text: str) -> None:
        nonlocal next_word
        if time.monotonic() >= next_word:
            next_word = time.monotonic() + every_s
            note(text)

    return tell


def show(table: "Table") -> None:
    """Never cut or wrapped to fit, so that no figure is lost."""
    from rich.cells import cell_len
    from rich.console import Console
    from rich.text import Text

    from harness.markup.grid import Cell

    rows = [[Cell(name) for _, name in table.columns], *table.all_rows]
    widths = [max(cell_len(printable(row[index].shown)) for row in rows) for index in range(len(table.columns))]
    heads = []
    end = 0
    for group, span in table.groups:
        end += span
        room = sum(widths[end - span : end]) + len(_BETWEEN) * (span - 1)
        spare = room - cell_len(printable(group))
        widths[end - span] -= min(spare, 0)  # a long name widens its first column
        heads.append(
            f" {printable(group)} ".center(len(group) + spare, "─") if group and spare > 1 else group + " " * spare
        )

    def line(row: list[Cell]) -> Text:
        cells = [Text(printable(cell.shown), style="bold" if cell.best else "") for cell in row]
        for index, cell in enumerate(cells):
            cell.align("left" if index < table.text_columns else "right", widths[index])
        return Text(_BETWEEN).join(cells)

    rule = Text("─" * (sum(widths) + len(_BETWEEN) * (len(widths) - 1)))
    lines = [line(rows[0]), rule, *map(line, table.rows)]
    if any(group for group, _ in table.columns):
        lines.insert(0, Text(printable(_BETWEEN.join(heads))))
    if table.closing:
        lines += [rule, line(table.closing)]
    say()
    say(table.title)
    Console(soft_wrap=True).print(Text("\n").join(lines))


def summarise(report: "Report") -> None:
    """A report's tables by size or by variant, its verdicts and its warnings."""
    from harness.report import answers, origins, warning_texts
    from harness.report.results import references
    from harness.report.tables import side_by_side

    results = report.results
    for table in side_by_side.at_a_glance(results):
        show(table)
    for answer in answers.of(report):
        say()
        say(f"{answer.heading}: {answer.headline}")
        for text in answer.details:
            say(f"  {text}")
    say()
    proofs = references.on_the_proofs(results.compared)
    if proofs:
        say(proofs)
    for origin in origins.of(results.manifest.identities.values()):
        say(origin.in_words())
    for text in warning_texts.records(results):
        say(text)
    for text in warning_texts.warnings(results):
        say(f"Warning: {text}")


def duration(seconds: float) -> str:
    """Roughly, in seconds, minutes or hours."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 5400:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h"
