"""`harness compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import terminal


def compare(
    first: Annotated[Path, Argument(metavar="DIR_A", help="A run folder.")],
    second: Annotated[Path, Argument(metavar="DIR_B", help="Another.")],
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write a row for each case and solver.")] = None,
) -> None:
    """Put two runs side by side, and say what differs between them."""
    from harness.formats import outputs
    from harness.markup import csv_text
    from harness.report import compare as comparing
    from harness.report.results import loading

    output = out and outputs.Output(out, outputs.table_with("comparison", ["objective_a", "objective_b"]))
    comparison = comparing.compare(loading.load(first), loading.load(second))
    terminal.say(f"A is {first}, B is {second}.")
    terminal.say(
        "What differs:" if comparison.differences else "Their limits, rules, data, solvers and versions are the same."
    )
    for text in comparison.differences:
        terminal.say(f"  {text}")
    terminal.show(comparison.by_size)
    terminal.say()
    for text in comparison.answers:
        terminal.say(text)
    if output:
        output.write(csv_text.as_csv(comparison.cases))
