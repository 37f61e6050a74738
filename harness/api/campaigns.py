"""A whole campaign."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from harness.api.files import Measures, warn
from harness.api.solving import AnySolver
from harness.model import Instance
from harness.runner.settings import settle

if TYPE_CHECKING:
    import pandas as pd


def run(
    solvers: AnySolver | Sequence[AnySolver] | Mapping[str, AnySolver] | None = None,
    set: str | Sequence[str] | None = None,
    *,
    instances: Instance | str | Path | Sequence[Instance | str | Path] | None = None,
    problem: str | Sequence[str] | None = None,
    only: str | Sequence[str] | None = None,
    per_size: int | None = None,
    rules: Mapping[str, object] | None = None,
    measures: Measures | None = None,
    vary: Mapping[str, object] | None = None,
    plans: Mapping[str, str | Path] | str | None = None,
    values: Mapping[str, str | Path] | str | None = None,
    with_: str | Path | Sequence[str | Path] | None = None,
    references: str | Path | None = None,
    start: str | Path | None = None,
    time_limit: float | str | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    seeds: int | str | range | None = None,
    stop_at_optimum: bool | None = None,
    memory_limit: str | int | None = None,
    jobs: int | None = None,
    scheduler: object = None,
    data: str | Path | None = None,
    require_data: bool | None = None,
    out: str | Path | None = None,
    plots: bool | None = None,
    config: str | Path | None = None,
    encoding: str | None = None,
    rounding: str | None = None,
    unit: Mapping[str, str] | None = None,
    column: Mapping[str, str] | None = None,
) -> "pd.DataFrame":
    """Run a campaign as `harness run` does, and write its report. docs/running.md explains each setting.

    Wherever several values may be given, they are a list, or one text with commas.

    Parameters
    ----------
    solvers
        Their names or files, with any options; or functions, classes and objects, as `solve` takes them. To choose
        their labels, give a mapping such as `{"Mine": my_function, "Rival": "alns"}`.
    set
        The sets of instances to run on.
    instances
        Files, folders or instances' names to run on; or `Instance` objects. One without a name is called by its place
        among those, as in `instance-1`.
    problem
        Run only these problems.
    only
        Run only the instances with these names, in which `*` stands for anything.
    per_size
        Run only the first so many instances of each family and size.
    rules
        Single rules, for every case.
    measures
        Your own measures: functions, or files that list some. docs/measures.md explains them.
    vary
        Values to try in every combination, as in `{"drones": [1, 2, 3], "Mine.temp": [0.01, 0.1]}`. A key is a rule,
        or a solver's label and one of its options.
    plans
        Plans made elsewhere, as in `{"Colleague": "their-plans"}`. Each folder has a file for each instance.
    values
        The values that papers claim, as in `{"Theirs": "table.csv"}`. They are ranked like a solver's, as claims.
    with_
        Earlier run folders. Their runs on the same cases, limits and seeds are compared without being made again.
    references
        Your own best-known values, to measure the gaps against: a CSV file, or a folder of records.
    start
        The plans that solvers begin from: a folder with a file for each instance, or an earlier run folder.
    time_limit
        The seconds for each run, or `0.05n` for so many a customer. The default is 1, unless `iterations` is given.
        With `like:LABEL` that solver runs to its own end, and the others get the time that it took.
    time_factor
        How much slower this machine is than the one that the limits are meant for. Limits are multiplied by it, and
        reported times are divided by it.
    iterations
        A count in place of the clock, which makes the runs repeatable.
    seeds
        Run each case with the seeds from 1 to this. For others, give text such as `11-20`, or a range.
    stop_at_optimum
        End a run when it reaches a proven optimum.
    memory_limit
        The most memory for each run: in bytes, or as text such as `8G`.
    jobs
        The runs at a time. By default there is one for each physical core.
    scheduler
        A Dask cluster or client, which may be secured, or the address of its scheduler.
    require_data
        With False, run the generated set `gen` in place of `poi` if there is no network.
    out
        The run folder. If it holds a campaign already, that is resumed.
    plots
        With False, leave out report.html and the plots.
    config
        An experiment file with any of these settings. Those that are given here win.
    data
        A folder with the public sets' files. By default `$HARNESS_DATA`, and then the download cache.
    encoding
        The text encoding of your own files, where it cannot be told from them.
    rounding
        How the distances of a TSPLIB, VRPLIB or Solomon file are rounded. docs/formats.md lists the ways.
    unit
        The unit of a table's column or matrix that has none, as in `{"service": "s"}`.
    column
        What a table's column is, by its title, as in `{"Time at stop": "service", "Paid": "note"}`.

    Returns
    -------
    pandas.DataFrame
        The rows of results.csv. Its `attrs["folder"]` is the run folder. What the terminal would warn of, such as
        a run that has failed, is issued as a warning.

    Raises
    ------
    InputError
        If a setting is wrong. No run has then started.

    Examples
    --------
    >>> import harness
    >>> rows = harness.run("truck", "gen", only="gen-7-1", iterations=10, plots=False, out="first")
    >>> rows["problem"].tolist()
    ['fstsp', 'tspmd']
    """
    given = {name: value for name, value in locals().items() if name != "config"}
    from harness.report import warning_texts
    from harness.report.writing import write_report
    from harness.runner import in_memory
    from harness.runner.campaigns.campaign import Campaign, Observer

    said = []

    class Warnings(Observer):
        def warn(self, text: str) -> None:
            said.append(text)
            warnings.warn(text, stacklevel=4)

    if solvers is not None:
        given["solvers"] = in_memory.listed(solvers)
    settings = settle(given, Path(config) if config else None)
    campaign = Campaign(settings)
    with campaign.open() as journal:
        campaign.run(journal, Warnings())
        report = write_report(campaign.folder, plots=settings.plots)
    warn(text for text in warning_texts.warnings(report.results) if text not in said)
    report.rows.attrs["folder"] = campaign.folder
    return report.rows
