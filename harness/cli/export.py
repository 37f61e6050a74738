"""`harness export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from harness.cli import terminal
from harness.cli.options import RunFolder


def export(folder: RunFolder, out: Annotated[Path, Option(metavar="FILE.npz", help="The file to write.")]) -> None:
    """Write the best plan of each case in a run folder as NumPy arrays, to train a learned solver on."""
    from harness.formats import outputs
    from harness.formats.native import npz
    from harness.report import training_data
    from harness.run_folder.reader import Folder

    npz.check_name(out)
    output = outputs.Output(out, outputs.arrays_of(training_data.KIND))
    count, proved = training_data.export(Folder(folder), output, terminal.warn)
    terminal.say(f"{out} has {count:,} labels, of which {proved:,} are proved optimal")
