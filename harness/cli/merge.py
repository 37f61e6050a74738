"""`harness merge`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from harness.cli import terminal


def merge(
    folders: Annotated[list[Path], Argument(metavar="DIR_A DIR_B…", help="Run folders. They are left as they are.")],
    out: Annotated[Path, Option(metavar="DIR", help="A new folder for all their runs.")],
    plots: Annotated[bool, Option("--plots/--no-plots", help="Write report.html and plots.")] = True,
) -> None:
    """Join run folders that were made on different machines, and write the report of them all."""
    from harness.report.writing import write_report
    from harness.run_folder import merging

    merging.merge(folders, out)
    try:
        report = write_report(out, plots=plots)
    except (KeyboardInterrupt, OSError):
        terminal.note(
            f"The runs are merged, but the report is not whole. To finish: harness report {shlex.quote(str(out))}"
        )
        raise
    terminal.summarise(report)
    terminal.say(f"{out} has the {len(report.rows):,} runs of {len(folders)} folders")
