"""`harness fetch`."""

from typing import Annotated

from typer import Argument

from harness.cli import terminal
from harness.cli.options import Data


def fetch(name: Annotated[str, Argument(metavar="SET", help="An instance set, or all.")], data: Data = None) -> None:
    """Download a set's files into the cache, unless they are on this machine already."""
    from harness.sets import catalogue, store

    for set_name in catalogue.SETS if name == "all" else [name]:
        entries = catalogue.entries(set_name)
        if not catalogue.SETS[set_name].folder:
            terminal.say(f"{set_name} is generated, and needs no files.")
            continue
        folders = dict.fromkeys(store.ensure([entry.files for entry in entries], data))
        places = " and ".join(map(str, folders))
        terminal.say(f"The {len(entries)} instances of {set_name} ({catalogue.SETS[set_name].authors}) are in {places}")
