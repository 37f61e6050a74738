"""`harness audit`."""

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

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

if TYPE_CHECKING:
    from harness.audits.auditing import Audit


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
    from harness.audits.conventions import to_try
    from harness.audits.proving import Prover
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
    items = auditing.items_of(table, settings, plans, terminal.warn)
    fits = []
    if conventions or settings.vary:
        fits = to_try(items, settings.varied_rules, usual=conventions, fixed={*settings.rules})
    with closing(Prover(time_limit)) as prover:
        found = auditing.audit(items, fits, prover, terminal.progress())
    _show(found)
    if output:
        output.write(csv_text.as_csv(words.as_table(found)))
        terminal.say(f"The verdicts are in {out}")
    raise Exit(int(found.has_flags))


def _show(found: "Audit") -> None:
    from harness.audits import words

    rules = words.stated_rules(found.items)
    table = words.listed(found.items, found.as_stated, f"The values that are not simply optimal under {rules}")
    if table:
        terminal.show(table)
    terminal.say()
    terminal.say(f"Under {rules}. {words.counted(found.as_stated)}")
    if found.ranking is None:
        return
    terminal.show(words.conventions(found.ranking))
    terminal.say()
    terminal.say(words.on_the_fit(found.ranking))
    if found.under_best_fit:
        name = found.ranking.best[0].name
        table = words.listed(found.items, found.under_best_fit, f"The values that are not simply optimal with {name}")
        if table:
            terminal.show(table)
        terminal.say()
        terminal.say(f"Under the best fit. {words.counted(found.under_best_fit)}")
