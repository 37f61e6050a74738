"""`harness references`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import terminal
from harness.cli.options import Data, Only, Problems

COLUMNS = (
    "set",
    "instance",
    "problem",
    "customers",
    "value",
    "kind",
    "bound",
    "source",
    "tolerance",
    "rules",
    "data_hash",
)


def references(
    name: Annotated[str, Argument(metavar="SET", help="An instance set; see `harness sets`.")],
    problem: Problems = None,
    only: Only = None,
    data: Data = None,
    out: Annotated[Path | None, Option(metavar="FILE.csv", help="Write them to this file.")] = None,
) -> None:
    """List the best value that is known for each case of a set, with its kind, bound and source."""
    import pandas as pd

    from harness.formats import outputs
    from harness.markup import csv_text, grid
    from harness.markup.numbers import NONE
    from harness.runner import cases, settings

    output = out and outputs.Output(out, outputs.table_with("list of references", COLUMNS[:8]))
    chosen = settings.settle({"set": name, "problem": problem, "only": only, "data": data})
    rows = []
    for case in cases.gather(chosen).cases:
        known = case.reference
        row = case.model_dump(include=set(COLUMNS)) | {"kind": "", "source": ""}
        if known:
            row |= vars(known) | {"bound": known.floor}
        rows.append(row)
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype({"value": float, "bound": float, "tolerance": float})
    if output:
        output.write(csv_text.as_csv(table))
        terminal.say(f"{out} has {len(table):,} cases, and a value for {table['value'].count():,} of them")
        return
    shown = table[["instance", "problem", "kind", "source", "customers", "value", "bound"]].replace("", NONE)
    for column in ("value", "bound"):
        shown[column] = [NONE if pd.isna(value) else f"{value:.9g}" for value in table[column]]
    titles = [column.capitalize() for column in shown.columns]
    terminal.show(grid.plain(f"The best values known for {name}", titles, shown.to_numpy().tolist(), 4))
