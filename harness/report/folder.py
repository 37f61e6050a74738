"""Rebuilds everything in a run folder that is derived from its manifest, its journal and its instances."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from harness.formats.files import json_line, write_text
from harness.report import citations, results, sensitivity, statistics, tables, verdicts
from harness.report.figure_options import FigureOptions
from harness.report.results import Results
from harness.report.statistics import Ranking
from harness.run_folder import journal


@dataclass(frozen=True)
class Report:
    results: Results
    comparison: pd.DataFrame
    summary: pd.DataFrame
    rankings: list[Ranking]
    sensitivity: pd.DataFrame

    @property
    def rows(self) -> pd.DataFrame:
        return self.results.rows

    @classmethod
    def of(cls, loaded: Results) -> "Report":
        settings = {solver: code.settings for solver, code in loaded.manifest.code.items()}
        rankings = statistics.rankings(loaded.compared, settings) if len(loaded.rows) else []
        return cls(loaded, tables.comparison(loaded), tables.summary(loaded), rankings, sensitivity.table(loaded))


def write_report(
    run_folder: Path,
    *,
    plots: bool = True,
    references: Path | None = None,
    values: Mapping[str, Path] | None = None,
    at: str | None = None,
    figures: FigureOptions | None = None,
) -> Report:
    """Write the tables, the plans and the page. With `at`, they go to a folder of their own, without the plans."""
    on_plan = None if at else partial(_write_plan, run_folder)
    report = Report.of(results.load(run_folder, on_plan, references=references, values=values, at=at))
    folder = folder_for(run_folder, at)
    tables.write_csv(folder / "results.csv", report.rows)
    tables.write_csv(folder / "comparison.csv", report.comparison)
    tables.write_csv(folder / "summary.csv", report.summary)
    tables.write_csv(folder / "statistics.csv", verdicts.as_table(report.rankings))
    write_text(folder / "citations.bib", "\n".join(each.as_bibtex() for each in citations.of(report.results.manifest)))
    if report.results.manifest.varied:
        tables.write_csv(folder / "sensitivity.csv", report.sensitivity)
    if plots:
        from harness.report import page

        page.write(run_folder, folder, report, figures or FigureOptions())
    return report


def folder_for(run_folder: Path, at: str | None) -> Path:
    """Where the report of a run goes."""
    return run_folder / f"at-{re.sub(r'[ *]', '', at)}" if at else run_folder


def out_of_date(folder: Path) -> str | None:
    """A warning if the page was written before the last run, and has not been written since."""
    page = folder / "report.html"
    runs = folder / journal.NAME
    if page.exists() and runs.exists() and page.stat().st_mtime_ns < runs.stat().st_mtime_ns:
        return f"report.html and plots are out of date; `harness report {folder}` renews them"
    return None


def _write_plan(folder: Path, path: str, plan: dict[str, Any]) -> None:
    """There may be a million, so each is written in place. One that a crash has cut short is mended next time."""
    content = json_line(plan).encode()
    file = folder / path
    try:
        if file.read_bytes() == content:
            return
    except FileNotFoundError:
        if not file.parent.is_dir():
            file.parent.mkdir(parents=True)
    try:
        file.write_bytes(content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(file)) from None  # a failed write names no file
