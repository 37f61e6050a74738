"""`harness report`."""

from typing import Annotated

from typer import Option

from harness.cli import terminal
from harness.cli.options import References, RunFolder

_FORMATS = ("html", "latex", "markdown")


def report(
    folder: RunFolder,
    format: Annotated[
        str,
        Option("--format", metavar="FORMAT", help="html rebuilds the folder; latex and markdown print tables."),
    ] = "html",
    plots: Annotated[bool, Option("--plots/--no-plots", help="Write report.html and plots.")] = True,
    references: References = None,
    at: Annotated[
        str | None,
        Option(metavar="SECONDS", help="Report the runs as they stood then, into the folder DIR/at-SECONDS."),
    ] = None,
) -> None:
    """Rebuild a run folder's CSV files, plans, plots and page, or print its tables for a paper."""
    from harness.model.errors import unknown

    if format not in _FORMATS:
        raise unknown("format", format, _FORMATS)
    from harness.report import findings, layout, origins, results, sensitivity, typeset
    from harness.report.escaping import for_latex, for_markdown
    from harness.report.folder import Report, folder_for, out_of_date, write_report

    if format == "html":
        terminal.summarise(write_report(folder, plots=plots, references=references, at=at))
        folder = folder_for(folder, at)
        advice = f"; open {folder / 'report.html'}" if plots else ""
        terminal.say(f"Rebuilt the files in {folder}{advice}")
        if warning := out_of_date(folder):
            terminal.warn(warning)
        return
    built = Report.of(results.load(folder, references=references, at=at))
    rules = built.results.manifest.rules
    tables = [
        *sensitivity.shown(built.sensitivity, built.results.manifest.varied, rules),
        *layout.by_size(built.summary, built.results.compared, rules),
        *layout.by_instance(built.comparison, built.results.manifest.solvers, rules, built.results.manifest.outside),
    ]
    tables += [layout.pairs(ranking, rules) for ranking in built.rankings if ranking.pairs]
    if format == "latex":
        print(r"% Needs \usepackage{booktabs,longtable}")
    print("\n".join(map(typeset.latex if format == "latex" else typeset.markdown, tables)))
    for origin in origins.of(built.results.manifest.identities.values()):
        escape = for_latex if format == "latex" else for_markdown
        print(f"{escape(origin.in_words())}\n")
    for text in findings.warnings(built.results):
        terminal.warn(text)
