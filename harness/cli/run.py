"""`harness run`."""

import shlex
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from harness.cli import terminal
from harness.cli.options import (
    Column,
    Data,
    Encoding,
    Instances,
    Iterations,
    Measures,
    MemoryLimit,
    Only,
    Problems,
    References,
    Rounding,
    Rule,
    Sets,
    Unit,
    Values,
    pairs_of,
    rules_of,
    varied,
)

INTERRUPTED = 130


def run(
    solvers: Annotated[
        list[str] | None, Option(metavar="A,B", help="Names, files or programs; options as lkh:k=10.")
    ] = None,
    set: Sets = None,
    instances: Instances = None,
    problem: Problems = None,
    only: Only = None,
    per_size: Annotated[
        int | None, Option(metavar="N", help="Only the first N instances of each family and size.")
    ] = None,
    rule: Rule = None,
    measures: Measures = None,
    vary: Annotated[
        list[str] | None,
        Option(metavar="NAME=A,B", help="Run each value of a rule, or of an option as in Mine.temp. Repeatable."),
    ] = None,
    plans: Annotated[
        list[str] | None, Option(metavar="LABEL=DIR", help="Rank plans made elsewhere, a file an instance. Repeatable.")
    ] = None,
    values: Values = None,
    with_: Annotated[
        list[str] | None, Option("--with", metavar="DIR", help="Compare with an earlier run's solvers. Repeatable.")
    ] = None,
    references: References = None,
    start: Annotated[
        Path | None, Option(metavar="DIR", help="Begin from these plans: a file an instance, or a run folder's best.")
    ] = None,
    time_limit: Annotated[
        str | None,
        Option(
            metavar="SECONDS",
            help="For each run; 0.05n is for each customer, and like:LABEL is what that solver takes. [default: 1]",
        ),
    ] = None,
    time_factor: Annotated[
        float | None, Option(metavar="F", help="Multiply limits and divide reported times, for a slower or faster CPU.")
    ] = None,
    iterations: Iterations = None,
    seeds: Annotated[
        str | None, Option(metavar="N", help="Run seeds 1 to N, or a span such as 11-20. [default: 1]")
    ] = None,
    stop_at_optimum: Annotated[bool | None, Option("--stop-at-optimum", help="End a run at a proven optimum.")] = None,
    memory_limit: MemoryLimit = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Runs at a time. [default: one for each core]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    data: Data = None,
    require_data: Annotated[
        bool | None,
        Option("--require-data/--no-require-data", help="Without a network, stop; or run gen for poi. [default: stop]"),
    ] = None,
    encoding: Encoding = None,
    rounding: Rounding = None,
    unit: Unit = None,
    column: Column = None,
    config: Annotated[
        Path | None, Option(metavar="FILE.toml", help="Settings from a file; flags override them.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="The run folder; give it again to resume. [default: under reports/runs]"),
    ] = None,
    plots: Annotated[
        bool | None, Option("--plots/--no-plots", help="Write report.html and plots. [default: yes]")
    ] = None,
) -> None:
    """Run solvers on instances under equal limits, and write the comparison."""
    given = {name: value for name, value in locals().items() if name not in ("rule", "config")}
    from harness.cli.progress import Bar
    from harness.run_folder import manifest
    from harness.runner.campaigns.campaign import Campaign
    from harness.runner.settings import settle

    given |= {"unit": pairs_of("unit", unit) or None, "column": pairs_of("column", column) or None}
    settings = settle(given | {"rules": rules_of(rule), "vary": varied(vary)}, config)
    campaign = Campaign(settings)
    folder = campaign.folder
    resume = shlex.join(["harness", *sys.argv[1:], *([] if settings.out else ["--out", str(folder)])])
    report = None
    interrupted = False
    try:
        with campaign.open() as journal:
            try:
                with closing(Bar(settings)) as bar:
                    campaign.run(journal, bar)
            except KeyboardInterrupt:
                interrupted = True
                terminal.say("Interrupted. Writing the report of the runs that have finished.")
            from harness.report.writing import write_report

            if (folder / manifest.NAME).exists():
                report = write_report(folder, plots=settings.plots)
    except KeyboardInterrupt:
        interrupted = True
        terminal.say("Interrupted. The finished runs are safe, but the report is not complete.")
    except OSError:
        if (folder / manifest.NAME).exists():
            terminal.warn(f"stopped early; the finished runs are safe. To resume: {resume}")
        raise
    if report:
        terminal.summarise(report)
        files = ["results.csv", "comparison.csv", "summary.csv"]
        if settings.varied_rules:
            files.append("sensitivity.csv")
        if settings.plots:
            files.append("report.html")
        terminal.say(f"Files are in {folder}: {', '.join(files)}")
    if interrupted:
        terminal.say(f"To resume: {resume}")
    raise Exit(INTERRUPTED if interrupted or not report else int(not report.results.faulty.empty))
