"""Run folders: reading one, printing its tables, and joining several."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from harness.api.files import warn
from harness.formats.plans import plan_json
from harness.model import Plan

if TYPE_CHECKING:
    import pandas as pd

    from harness.report.results.loading import Results


@dataclass(frozen=True, kw_only=True, eq=False)
class RunFolder:
    """What a run folder holds. docs/reports.md explains the tables' columns.

    Attributes
    ----------
    path
        The folder.
    results, comparison, summary, statistics, sensitivity
        The tables that the CSV files of those names hold.
    traces
        A row for each better plan of each run, with its `time_s` and `objective`. Its `run` is the row of `results`.
    plans
        Each run's best plan, by its row of `results`. A run without a plan is not in it.
    verdicts
        Who wins, for each problem and variant. With one solver and a varied rule, what that sweep shows.
    warnings
        What the tables must be read with.
    """

    path: Path
    results: "pd.DataFrame" = field(repr=False)
    comparison: "pd.DataFrame" = field(repr=False)
    summary: "pd.DataFrame" = field(repr=False)
    statistics: "pd.DataFrame" = field(repr=False)
    sensitivity: "pd.DataFrame" = field(repr=False)
    traces: "pd.DataFrame" = field(repr=False)
    plans: Mapping[int, Plan] = field(repr=False)
    verdicts: tuple[str, ...]
    warnings: tuple[str, ...]


def load_run(
    folder: str | Path,
    *,
    references: str | Path | None = None,
    at: float | str | None = None,
    values: Mapping[str, str | Path] | str | None = None,
) -> RunFolder:
    """Read a run folder, from its manifest and its journal. Nothing is written.

    Parameters
    ----------
    folder
        A run folder of any release.
    references
        Your own best-known values, to measure the gaps against: a CSV file, or a folder of records.
    at
        Give the runs as they stood after so many seconds.
    values
        The values that papers claim, as in `{"Theirs": "table.csv"}`, to rank beside the folder's solvers.

    Returns
    -------
    RunFolder
        Its tables, traces and plans.

    Raises
    ------
    InputError
        If it is no run folder, or is damaged.

    Examples
    --------
    >>> import harness
    >>> _ = harness.run("truck", "gen", only="gen-7-1", problem="fstsp", iterations=10, plots=False, out="first")
    >>> first = harness.load_run("first")
    >>> first.results["status"].tolist(), first.plans[0].dcus
    (['feasible'], 0)
    """
    from harness.report import answers, warning_texts
    from harness.report.contents import Report

    loaded = _loaded(folder, references, at, values)
    report = Report.of(loaded)
    with_plans = [row for row, path in enumerate(loaded.rows["plan"]) if path]
    said = warning_texts.warnings(loaded)
    warn(said)
    return RunFolder(
        path=Path(folder),
        results=loaded.rows,
        comparison=report.comparison,
        summary=report.summary,
        statistics=report.statistics,
        sensitivity=report.sensitivity,
        traces=loaded.traces,
        plans=_Plans({row: loaded.folder.plan_document(loaded.runs[row]) for row in with_plans}),
        verdicts=tuple(" ".join([f"{each.heading}: {each.headline}", *each.details]) for each in answers.of(report)),
        warnings=tuple(said),
    )


def table(
    folder: str | Path,
    columns: str | Sequence[str] = "mean,gap",
    *,
    by: str = "size",
    solvers: str | Sequence[str] = (),
    format: str = "latex",
    caption: str | None = None,
    label: str | None = None,
    references: str | Path | None = None,
    at: float | str | None = None,
    values: Mapping[str, str | Path] | str | None = None,
) -> str:
    """Give a table for a paper, as `harness report --columns` prints it. docs/results.md explains it.

    Parameters
    ----------
    folder
        A run folder.
    columns
        Those of each solver: any of `best`, `mean`, `sd`, `gap`, `time`, `saving` and the measures.
    by
        `size` or `instance`, which each row then stands for.
    solvers
        The labels of those to show, in their order. By default all.
    format
        `latex` or `markdown`.
    caption
        Plain text, in place of the usual sentence.
    label
        By which LaTeX refers to it, such as `tab:results`.
    references
        Your own best-known values, to measure the gaps against: a CSV file, or a folder of records.
    at
        Give the runs as they stood after so many seconds.
    values
        The values that papers claim, as in `{"Theirs": "table.csv"}`, to show beside the folder's solvers.

    Returns
    -------
    str
        A table for each set, problem and variant.

    Raises
    ------
    InputError
        If it is no run folder, or has no such column or solver.

    Examples
    --------
    >>> import harness
    >>> _ = harness.run("truck", "gen", only="gen-7-1", problem="fstsp", iterations=10, plots=False, out="first")
    >>> print(harness.table("first", "dcus", format="markdown", caption="Without drones").splitlines()[0])
    ### Without drones
    """
    from harness.report import for_print, warning_texts
    from harness.report.contents import Report
    from harness.runner.loading.spellings import one_for_each_solver

    shown = for_print.names_in(columns if isinstance(columns, str) else ",".join(columns))
    chosen = one_for_each_solver([solvers]) if isinstance(solvers, str) else solvers
    wishes = for_print.Wishes(format, shown, by, list(dict.fromkeys(chosen)), caption, label)
    loaded = _loaded(folder, references, at, values)
    warn(warning_texts.warnings(loaded))
    return for_print.as_text(Report.of(loaded), wishes)


def _loaded(folder: str | Path, references: str | Path | None, at: float | str | None, values: object) -> "Results":
    from harness.report.results import loading
    from harness.runner.settings import check

    own = Path(references) if references else None
    view = loading.View(own, check({"values": values or []}).values, None if at is None else str(at))
    return loading.load(Path(folder), view)


def merge(folders: Sequence[str | Path], out: str | Path, *, plots: bool = True) -> "pd.DataFrame":
    """Join run folders that were made on different machines, as `harness merge` does, and write the report.

    Parameters
    ----------
    folders
        Two or more. They are left as they are.
    out
        A new folder for all their runs.
    plots
        With False, leave out report.html and the plots.

    Returns
    -------
    pandas.DataFrame
        The rows of results.csv. Its `attrs["folder"]` is the new folder.

    Raises
    ------
    InputError
        If the folders have other limits, rules, data or code, or different results for the same run.

    Examples
    --------
    >>> import harness
    >>> settings = {"only": "gen-7-1", "problem": "fstsp", "iterations": 10, "plots": False}
    >>> _ = harness.run("truck", "gen", seeds="1-2", out="here", **settings)
    >>> _ = harness.run("truck", "gen", seeds="3-4", out="there", **settings)
    >>> harness.merge(["here", "there"], "both", plots=False)["seed"].tolist()
    [1, 2, 3, 4]
    """
    from harness.report import warning_texts
    from harness.report.writing import write_report
    from harness.run_folder import merging

    listed = [folders] if isinstance(folders, str | Path) else folders
    merging.merge([Path(each) for each in listed], Path(out))
    report = write_report(Path(out), plots=plots)
    warn(warning_texts.warnings(report.results))
    report.rows.attrs["folder"] = Path(out)
    return report.rows


class _Plans(Mapping[int, Plan]):
    """Makes a plan only when it is asked for, as a folder may have very many."""

    def __init__(self, documents: dict[int, dict[str, Any]]) -> None:
        self._documents = documents

    def __getitem__(self, row: int) -> Plan:
        return plan_json.from_document(self._documents[row])

    def __iter__(self) -> Iterator[int]:
        return iter(self._documents)

    def __len__(self) -> int:
        return len(self._documents)
