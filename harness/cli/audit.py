"""`harness audit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from harness.cli import terminal
from harness.cli.options import (
    Column,
    Data,
    Encoding,
    Instances,
    Measures,
    Only,
    Problems,
    Rounding,
    Rule,
    Sets,
    Unit,
    pairs_of,
    rules_of,
    varied,
)


def audit(
    table: Annotated[
        Path, Argument(metavar="TABLE.csv", help="A paper's values, with columns instance and objective.")
    ],
    set: Sets = None,
    instances: Instances = None,
    problem: Problems = None,
    only: Only = None,
    rule: Rule = None,
    measures: Measures = None,
    plans: Annotated[Path | None, Option(metavar="DIR", help="The paper's plans, a file an instance.")] = None,
    vary: Annotated[
        list[str] | None, Option(metavar="RULE=A,B", help="Also try these values of a rule. Repeatable.")
    ] = None,
    conventions: Annotated[
        bool, Option("--conventions", help="Also try the usual ways to round, measure, hover, launch and return.")
    ] = False,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", min=0, help="For solving the cases that have no proof yet, in all.")
    ] = 60,
    data: Data = None,
    encoding: Encoding = None,
    rounding: Rounding = None,
    unit: Unit = None,
    column: Column = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write the verdict on every value.")] = None,
) -> None:
    """Check a paper's table against proofs and against its own plans, and find the rules that it has used."""
    from harness.audits import auditing, words
    from harness.formats import outputs
    from harness.markup import csv_text
    from harness.runner.settings import settle

    output = out and outputs.Output(out, outputs.table_with("file of verdicts", words.COLUMNS))
    chosen = {"set": set, "instances": instances, "problem": problem, "only": only, "measures": measures}
    reading = {
        "data": data,
        "encoding": encoding,
        "rounding": rounding,
        "unit": pairs_of("unit", unit),
        "column": pairs_of("column", column),
    }
    settings = settle(chosen | reading | {"rules": rules_of(rule), "vary": varied(vary)})
    tell = terminal.progress()
    found = auditing.of(
        table, settings, plans, tries_the_usual=conventions, seconds=time_limit, warn=terminal.warn, tell=tell
    )
    for part in words.in_full(found):
        if isinstance(part, str):
            terminal.say()
            terminal.say(part)
        else:
            terminal.show(part)
    if output:
        output.write(csv_text.as_csv(words.as_table(found)))
        terminal.say(f"The verdicts are in {out}")
    raise Exit(int(found.has_flags))
