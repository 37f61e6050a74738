"""`harness sets`."""

from typing import Annotated

from typer import Argument

from harness.cli import terminal
from harness.cli.options import Data


def sets(
    name: Annotated[str | None, Argument(metavar="[SET]", help="List the names of this set's instances.")] = None,
    data: Data = None,
) -> None:
    """List the instance sets, and whether their files are on this machine."""
    from harness.markup import grid
    from harness.sets import catalogue, store

    if name:
        print("\n".join(entry.name for entry in catalogue.entries(name)))
        return
    rows = []
    for set_name, described in catalogue.SETS.items():
        entries = catalogue.entries(set_name)
        lacking = sum(store.find(entry.files, data) is None for entry in entries)
        files = f"{lacking} to fetch" if lacking else "here"
        if not described.origins:
            files = "need none"
        sizes = sorted(entry.customers for entry in entries)
        span = " to ".join(map(str, dict.fromkeys((sizes[0], sizes[-1]))))
        rows.append((set_name, ", ".join(described.problems), described.authors, files, len(entries), span))
    terminal.show(grid.plain("Instance sets", ("Set", "Problems", "From", "Files", "Instances", "Customers"), rows, 4))
