"""`harness fetch`."""

from typing import Annotated

from typer import Argument

from harness.cli import terminal
from harness.cli.options import Data


def fetch(name: Annotated[str, Argument(metavar="SET", help="An instance set, or all.")], data: Data = None) -> None:
    """Download a set's files into the cache, unless they are on this machine already."""
    from harness.sets import catalogue, instance_set, store

    if name == "all":
        groups = [[file] for file in instance_set.checksums()]
    else:
        groups = [entry.files for entry in catalogue.entries(name)]
    if not any(groups):
        terminal.say(f"{name} is generated, and needs no files.")
        return
    folders = dict.fromkeys(store.ensure(groups, data))
    whose = "all sets" if name == "all" else f"{name} ({catalogue.SETS[name].authors})"
    terminal.say(f"The instances of {whose} are in {' and '.join(map(str, folders))}")
