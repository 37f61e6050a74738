"""`harness export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import terminal
from harness.cli.options import RunFolder


def export(folder: RunFolder, out: Annotated[Path, Option(metavar="FILE.npz", help="The file to write.")]) -> None:
    """Write the best plan of each case in a run folder as NumPy arrays, to train a learned solver on."""
    from harness.report import training_data

    count, proved = training_data.export(folder, out, terminal.warn)
    terminal.say(f"{out} has {count:,} labels, of which {proved:,} are proved optimal")
