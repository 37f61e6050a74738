"""Rebuilds everything in a run folder that is derived from its manifest, its journal and its instances."""

import re
from collections.abc import Sequence
from pathlib import Path

from harness.formats.text.files import json_line, without_links, write_text
from harness.markup import csv_text
from harness.model import InputError
from harness.report import citations
from harness.report.contents import Report
from harness.report.figures.figure_options import FigureOptions
from harness.report.results import front as fronts
from harness.report.results import loading
from harness.report.results.loading import View
from harness.run_folder import journal
from harness.run_folder.reader import Folder

_FIGURE = re.compile(
    r"(gap-boxes|ranks|profile|gap-over-time|time-to-target|sensitivity|front|routes|timeline)_.*\.(png|pdf)"
)


def write_report(
    run_folder: Path,
    view: View | None = None,
    *,
    plots: bool = True,
    width: str | None = None,
    target: float | None = None,
    front: Sequence[str] | None = None,
) -> Report:
    """Write the plans, the tables and the page. Those of another `view` go beside the folder's own."""
    view = view or View()
    figures = FigureOptions.kept_in(run_folder / view.subfolder, run_folder).changed(width, target)
    report = Report.of(loading.load(run_folder, view))
    _refuse_to_empty_the_results(report)
    trade_off = None if front is None else fronts.of(report.results, front)
    folder = without_links(run_folder, view.subfolder) if view.subfolder else run_folder
    _write_plans(report.results.folder)
    files = {
        "results.csv": report.rows,
        "comparison.csv": report.comparison,
        "summary.csv": report.summary,
        "statistics.csv": report.statistics,
    }
    if report.results.manifest.varied:
        files["sensitivity.csv"] = report.sensitivity
    if trade_off:
        files["front.csv"] = trade_off.table
    texts = {name: csv_text.as_csv(table) for name, table in files.items()}
    if not _holds(folder / "results.csv", texts["results.csv"].encode(errors="replace")):
        _remove_the_page(folder)
    for name, text in texts.items():
        write_text(folder / name, text)
    write_text(folder / "citations.bib", "\n".join(each.as_bibtex() for each in citations.of(report.results.manifest)))
    if plots:
        from harness.report import page

        figures.keep_in(folder)
        page.write(folder, report, figures, trade_off)
    return report


def _refuse_to_empty_the_results(report: Report) -> None:
    """If the journal has lost its lines, results.csv is the last copy of them."""
    folder = report.results.folder
    path = folder.path / "results.csv"
    if not folder.end and path.is_file() and path.read_bytes().count(b"\n") > 1:
        raise InputError(f"{folder.path / journal.NAME} is empty, but {path.name} has runs; put the journal back")


def _remove_the_page(folder: Path) -> None:
    """It shows other results than the tables are about to, and so does any front."""
    (folder / "front.csv").unlink(missing_ok=True)
    (folder / "report.html").unlink(missing_ok=True)
    plots = folder / "plots"
    if plots.is_symlink():
        return
    for file in plots.glob("*"):
        if _FIGURE.fullmatch(file.name):
            file.unlink()


def _write_plans(folder: Folder) -> None:
    """There may be a million, so each is written in place. One that a crash has cut short is mended next time."""
    without_a_plan = [key for key, run in folder.runs.items() if not run.has_a_plan]
    for key in (*folder.outdated, *folder.unpaced, *without_a_plan):
        without_links(folder.path, loading.plan_path(key)).unlink(missing_ok=True)
    for key, run in folder.runs.items():
        if not run.has_a_plan:
            continue
        file = without_links(folder.path, loading.plan_path(key))
        content = json_line(folder.plan_document(run)).encode()
        if _holds(file, content):
            continue
        file.parent.mkdir(parents=True, exist_ok=True)
        file.unlink(missing_ok=True)  # it may be a hard link
        try:
            file.write_bytes(content)
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(file)) from None  # a failed write names no file


def _holds(file: Path, content: bytes) -> bool:
    return file.is_file() and file.read_bytes() == content
