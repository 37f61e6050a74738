"""`harness records update`."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from harness.cli import terminal
from harness.cli.options import Data, RunFolder

app = Typer(help="Keep the table of best-known plans.", rich_markup_mode=None)


@app.command()
def update(
    folder: RunFolder,
    records: Annotated[Path, Option(metavar="DIR", help="The folder of record files.")] = Path("reports/records"),
    data: Data = None,
) -> None:
    """Take each plan of a run that beats the record for its case."""
    from harness.model import InputError
    from harness.report import record_keeping

    if not records.is_dir():
        raise InputError(f"there is no folder {records}; run this in a checkout, or give --records")
    done = record_keeping.update(folder, records, data)
    for new, old in done.taken:
        terminal.say(
            f"{new.instance} ({new.problem}): {new.objective:.9g} by {new.solver}" + (f", was {old:.9g}" if old else "")
        )
    terminal.say(f"{len(done.taken)} records updated in {records}")
    if done.unlike:
        terminal.say(f"{done.unlike} cases were left out, as their data or rules are not the set's own")
