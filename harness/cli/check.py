"""`harness check`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from harness.cli import terminal
from harness.cli.options import RunFolder

_MOST_SHOWN = 50


def check(
    folder: RunFolder,
    baseline: Annotated[
        Path, Option(metavar="DIR_OR_CSV", help="A run folder, a results.csv, or a file from --update.")
    ],
    tolerance: Annotated[
        float | None,
        Option(metavar="PERCENT", help="How much worse is no regression. [default: 1 timed, 0.000001 counted]"),
    ] = None,
    markdown: Annotated[Path | None, Option(metavar="FILE", help="Write the verdict as Markdown.")] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write the verdict as JUnit XML.")] = None,
    update: Annotated[bool, Option("--update", help="Make this run the baseline, in place of checking it.")] = False,
) -> None:
    """Exit with status 1 if solution quality has fallen since a baseline."""
    from harness.formats.files import write_text
    from harness.model import InputError
    from harness.report import baseline as baselines
    from harness.report import gate, gate_output, results
    from harness.report.conditions import lost_time

    run = results.load(folder)
    if update:
        if len(run.planned) > len(run.rows) or not run.faulty.empty:
            raise InputError(f"{folder} has missing, crashed or invalid runs, so it cannot be a baseline")
        if baseline.is_file():
            baselines.read(baseline)  # so that only a baseline is ever overwritten
        baselines.write(baseline, run.rows)
        if starved := int(lost_time(run.rows).sum()):
            terminal.warn(f"{starved:,} of these runs were starved of CPU, so the baseline is easier than it should be")
        terminal.say(f"{baseline} now holds the {len(run.rows):,} runs of {folder}")
        return
    verdict = gate.check(run.planned, baselines.read(baseline), tolerance)
    terminal.say(gate_output.headline(verdict))
    for each in verdict.regressions[:_MOST_SHOWN]:
        terminal.say(f"  {each.solver} on {each.case}: {each.kind}: {each.detail}")
    if len(verdict.regressions) > _MOST_SHOWN:
        terminal.say(f"  and {len(verdict.regressions) - _MOST_SHOWN} more; --markdown lists them all")
    for remark in verdict.remarks:
        terminal.say(remark)
    for path, write in ((markdown, gate_output.markdown), (junit, gate_output.junit)):
        if path:
            write_text(path, write(verdict))
    raise Exit(int(bool(verdict.regressions)))
