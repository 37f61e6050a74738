"""`harness fetch`."""

from typing import Annotated

from typer import Argument

from harness.cli import terminal
from harness.cli.options import Data


def fetch(name: Annotated[str, Argument(metavar="SET", help="An instance set.")], data: Data = None) -> None:
    """Download a set's files into the cache, unless they are on this machine already."""
    from harness.sets import catalogue, store

    entries = catalogue.entries(name)
    if not catalogue.SETS[name].folder:
        terminal.say(f"{name} is generated, and needs no files.")
        return
    folders = dict.fromkeys(store.ensure([entry.files for entry in entries], data))
    places = " and ".join(map(str, folders))
    terminal.say(f"The {len(entries)} instances of {name} ({catalogue.SETS[name].authors}) are in {places}")
