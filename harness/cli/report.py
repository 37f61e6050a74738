"""`harness report`."""

from typing import Annotated

from typer import Option

from harness.cli import terminal
from harness.cli.options import References, RunFolder, Values, Width

_FORMATS = ("html", "latex", "markdown")


def report(
    folder: RunFolder,
    format: Annotated[
        str,
        Option("--format", metavar="FORMAT", help="html rebuilds the folder; latex and markdown print tables."),
    ] = "html",
    columns: Annotated[
        str | None,
        Option(
            metavar="A,B", help="Print the solvers side by side, with any of best,mean,sd,gap,time,saving or measures."
        ),
    ] = None,
    by: Annotated[str | None, Option(metavar="ROWS", help="Print a row for each size, or for each instance.")] = None,
    solvers: Annotated[list[str] | None, Option(metavar="A,B", help="Print only these, in this order.")] = None,
    caption: Annotated[str | None, Option(metavar="TEXT", help="Of the table that --columns prints.")] = None,
    label: Annotated[str | None, Option(metavar="NAME", help="Of that table in LaTeX, such as tab:results.")] = None,
    plots: Annotated[bool, Option("--plots/--no-plots", help="Write report.html and plots.")] = True,
    width: Width = None,
    target: Annotated[
        float | None, Option(metavar="PERCENT", help="The gap that the time-to-target curves are for. [default: 1]")
    ] = None,
    front: Annotated[
        str | None, Option(metavar="A,B", help="Write and draw the plans that no other beats on both these measures.")
    ] = None,
    references: References = None,
    values: Values = None,
    at: Annotated[
        str | None,
        Option(metavar="SECONDS", help="Report the runs as they stood then, into the folder DIR/at-SECONDS."),
    ] = None,
) -> None:
    """Rebuild a run folder's CSV files, plans, plots and page, or print its tables for a paper."""
    from harness.model.errors import InputError, unknown

    if format not in _FORMATS:
        raise unknown("format", format, _FORMATS)
    if format == "html" and (columns or by or solvers or caption or label):
        flags = "--columns, --by, --solvers, --caption and --label"
        raise InputError(f"{flags} are for printed tables; give --format latex or markdown")
    if (width or target is not None) and (format != "html" or not plots):
        raise InputError("--width and --target are for the figures; leave out --format and --no-plots")
    if front is not None and format != "html":
        raise InputError("--front writes front.csv and its figures; leave out --format")
    from harness.report import for_print, warning_texts
    from harness.report.contents import Report
    from harness.report.results import loading
    from harness.report.writing import write_report
    from harness.runner.loading.spellings import one_for_each_solver
    from harness.runner.settings import check

    view = loading.View(references, check({"values": values or []}).values, at)
    if format == "html":
        terminal.summarise(
            write_report(
                folder,
                view,
                plots=plots,
                width=width,
                target=target,
                front=None if front is None else for_print.names_in(front),
            )
        )
        advice = f"; open {folder / view.subfolder / 'report.html'}" if plots else ""
        terminal.say(f"Rebuilt the files in {folder / view.subfolder}{advice}")
        return
    chosen = list(dict.fromkeys(one_for_each_solver(solvers or [])))
    wishes = for_print.Wishes(format, for_print.names_in(columns or ""), by, chosen, caption, label)
    built = Report.of(loading.load(folder, view))
    print(for_print.as_text(built, wishes))
    for text in warning_texts.warnings(built.results):
        terminal.warn(text)
