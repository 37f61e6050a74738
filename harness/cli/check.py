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
    from harness.formats.outputs import Output
    from harness.gate import baseline as baselines
    from harness.gate import checking, verdict_files
    from harness.report.results import loading

    verdicts = []
    if markdown:
        verdicts.append((Output(markdown, verdict_files.MARKDOWN, [baseline, junit]), verdict_files.markdown))
    if junit:
        verdicts.append((Output(junit, verdict_files.JUNIT, [baseline]), verdict_files.junit))
    run = loading.load(folder)
    if update:
        baselines.write(baseline, run)
        terminal.say(f"{baseline} now holds the {len(run.rows):,} runs of {folder}")
        return
    verdict = checking.check(run.planned, baselines.read(baseline), tolerance)
    terminal.say(verdict_files.headline(verdict))
    for each in verdict.regressions[:_MOST_SHOWN]:
        terminal.say(f"  {each.solver} on {each.case}: {each.kind}: {each.detail}")
    if len(verdict.regressions) > _MOST_SHOWN:
        terminal.say(f"  and {len(verdict.regressions) - _MOST_SHOWN} more; --markdown lists them all")
    for remark in verdict.remarks:
        terminal.say(remark)
    for output, as_text in verdicts:
        output.write(as_text(verdict))
    raise Exit(int(bool(verdict.regressions)))
