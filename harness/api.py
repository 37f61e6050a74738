"""The typed Python API, reached as `harness.load`, `harness.solve` and so on."""

import logging
import pickle
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from harness.formats import instance_json, plan_json, plans
from harness.formats.files import json_line, write_text
from harness.formats.reading import Reading
from harness.model import InputError, Instance, Plan, Rules
from harness.model.problems import problem_rules
from harness.runner.job import Job
from harness.runner.pool import Pool, needs_of
from harness.runner.settings import LAST_SEED, check, settle
from harness.runner.validation import validated
from harness.sets import loading

if TYPE_CHECKING:
    import pandas as pd

_SLOW_WARM_UP_S = 3.0
_STILL_WARMING = "Warming up %s, off the clock. The first time, compiling can take half a minute."


@dataclass(frozen=True, kw_only=True)
class Result:
    """What one run found. The fields mean what the columns of the same names in results.csv do.

    Attributes
    ----------
    status
        `optimal`, `feasible`, `infeasible`, `no_solution`, `unsupported`, `invalid` or `error`.
    plan
        The best plan that came in time, if there is one.
    objective
        That plan's makespan or cost, as the referee scores it.
    bound
        A lower bound on the optimum, if the solver proved one.
    iterations
        How many the solver made, if it said.
    time_to_best_s
        When the best plan came, in seconds.
    runtime_s
        How long the run took, in seconds.
    flags
        Warnings about the run, such as `starved`. docs/reports.md lists them.
    message
        Why the run has its status, and anything else that is worth knowing.
    metrics
        The solver's own figures, from `run.count`.
    """

    status: str
    plan: Plan | None
    objective: float | None
    bound: float | None
    iterations: int | None
    time_to_best_s: float | None
    runtime_s: float
    flags: tuple[str, ...]
    message: str
    metrics: Mapping[str, float] = field(default_factory=dict, hash=False)


def load(
    source: str | Path,
    problem: str | None = None,
    rules: Mapping[str, object] | None = None,
    *,
    data: str | Path | None = None,
    encoding: str | None = None,
    rounding: str | None = None,
) -> Instance:
    """Read an instance, and put it under the rules that you choose.

    Parameters
    ----------
    source
        A file in any format of docs/formats.md, or the name of an instance in a set, such as `poi-20-1`.
    problem
        A preset of rules: `fstsp`, `tspmd`, `tspd` or `vrpd`. By default the instance keeps its own rules.
    rules
        Single rules, which are applied after the preset.
    data
        A folder with the public sets' files. By default `$HARNESS_DATA`, and then the download cache.
    encoding
        The text encoding of your own files, where it cannot be told from them.
    rounding
        How the distances of a TSPLIB, VRPLIB or Solomon file are rounded. docs/formats.md lists the ways.

    Returns
    -------
    Instance
        Its `notes` say what had to be assumed in reading it.

    Raises
    ------
    InputError
        If the file cannot be read, or a name or a rule is unknown.

    Examples
    --------
    >>> import harness
    >>> instance = harness.load("gen-10-1", "tspmd", {"endurance": 30})
    >>> len(instance.customers), instance.rules.drones
    (9, 5)
    """
    Rules().updated(rules or {})
    if problem:
        problem_rules(problem)
    reading = Reading(encoding=encoding, rounding=rounding, rules=rules or {})
    return loading.under(loading.load(source, Path(data) if data else None, reading), problem, rules or {})


def load_plan(path: str | Path, instance: Instance | None = None) -> Plan:
    """Read a plan in any format of docs/formats.md.

    Parameters
    ----------
    path
        The file.
    instance
        The instance that the plan is for. A tour file needs it, as it uses the numbers in that instance's file.

    Returns
    -------
    Plan
        It has not been checked against any rule. `evaluate` does that.

    Examples
    --------
    >>> import harness
    >>> harness.save(harness.Plan((harness.Route((0, 2, 1, 0)),)), "plan.json")
    >>> harness.load_plan("plan.json").routes[0].stops
    (0, 2, 1, 0)
    """
    return plans.read(Path(path), instance).plan


def save(value: Instance | Plan, path: str | Path) -> None:
    """Write an instance or a plan as JSON, which every later release can read.

    Parameters
    ----------
    value
        The instance or the plan.
    path
        The file. One that is already there is replaced.

    Examples
    --------
    >>> import harness
    >>> harness.save(harness.load("gen-10-1", "tspmd"), "instance.json")
    >>> harness.load("instance.json").rules.drones
    5
    """
    document = plan_json.to_document(value) if isinstance(value, Plan) else instance_json.to_document(value)
    write_text(Path(path), json_line(document))


def solve(
    instance: Instance | str | Path,
    solver: str = "anneal",
    *,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    seed: int = 1,
    memory_limit: str | int | None = None,
) -> Result:
    """Run one solver once, under the same clock and referee as a campaign.

    Parameters
    ----------
    instance
        An instance, or a file or a name for `load`.
    solver
        A solver's name or file, with any options, such as `lkh:k=10`.
    time_limit
        In seconds, or as `0.05n` for so many a customer. The default is 1, unless `iterations` is given.
    iterations
        A count in place of the clock, which makes the run repeatable.
    seed
        For the solver's random numbers.
    memory_limit
        The most memory that the run may take: in bytes, or as text such as `8G`.

    Returns
    -------
    Result
        A solver that fails does not raise an error. Its result's status says so.

    Raises
    ------
    InputError
        If the instance, the solver or a limit is wrong.

    Examples
    --------
    >>> import harness
    >>> result = harness.solve("gen-10-1", "truck", iterations=10)
    >>> result.status, result.plan.dcus
    ('feasible', 0)
    """
    limits = check({"time_limit": time_limit, "iterations": iterations, "memory_limit": memory_limit}).limits
    specs = validated([solver])
    if len(specs) != 1:
        raise InputError(f"found {len(specs)} solvers; give one, or use `run` for several")
    if not 0 <= seed <= LAST_SEED:
        raise InputError(f"the seed is {seed}; it must be from 0 to {LAST_SEED}")
    loaded = instance if isinstance(instance, Instance) else load(instance)
    for note in () if loaded is instance else loaded.notes:  # the caller has no other way to see them
        warnings.warn(note, stacklevel=2)
    limits = limits.for_job(len(loaded.customers))
    with Pool(needs=needs_of(loaded)) as pool:
        reminder = threading.Timer(_SLOW_WARM_UP_S, logging.getLogger("harness").warning, [_STILL_WARMING, solver])
        reminder.start()
        try:
            pool.warm_up(specs)
        finally:
            reminder.cancel()
        outcome = pool.execute(Job(specs[0], pickle.dumps(loaded), seed, limits))
    return Result(
        status=outcome.status,
        plan=plan_json.from_document(outcome.plan) if outcome.plan else None,
        objective=outcome.objective,
        bound=outcome.bound,
        iterations=outcome.iterations,
        time_to_best_s=outcome.time_to_best_s,
        runtime_s=outcome.runtime_s,
        flags=tuple(outcome.flags),
        message=outcome.message,
        metrics=outcome.metrics,
    )


def run(
    solvers: str | Sequence[str] | None = None,
    set: str | Sequence[str] | None = None,
    *,
    instances: str | Path | Sequence[str | Path] | None = None,
    problem: str | Sequence[str] | None = None,
    only: str | Sequence[str] | None = None,
    per_size: int | None = None,
    rules: Mapping[str, object] | None = None,
    time_limit: float | str | None = None,
    time_factor: float | None = None,
    iterations: int | None = None,
    seeds: int | str | range | None = None,
    stop_at_optimum: bool | None = None,
    memory_limit: str | int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    data: str | Path | None = None,
    require_data: bool | None = None,
    out: str | Path | None = None,
    plots: bool | None = None,
    config: str | Path | None = None,
    encoding: str | None = None,
    rounding: str | None = None,
) -> "pd.DataFrame":
    """Run a campaign as `harness run` does, and write its report. docs/running.md explains each setting.

    Wherever several values may be given, they are a list, or one text with commas.

    Parameters
    ----------
    solvers
        Their names or files, with any options.
    set
        The sets of instances to run on.
    instances
        Files, folders or instances' names to run on.
    problem
        Run only these problems.
    only
        Run only the instances with these names, in which `*` stands for anything.
    per_size
        Run only the first so many instances of each family and size.
    rules
        Single rules, for every case.
    time_limit
        The seconds for each run, or `0.05n` for so many a customer. The default is 1, unless `iterations` is given.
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
        The address of a Dask scheduler, to run on a cluster.
    require_data
        Never fall back to the generated set when a public one cannot be downloaded.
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

    Returns
    -------
    pandas.DataFrame
        The rows of results.csv. Its `attrs["folder"]` is the run folder.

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
    from harness.report.folder import out_of_date, write_report
    from harness.runner.campaign import Campaign, Observer

    class Warnings(Observer):
        def notice(self, text: str) -> None:
            warnings.warn(text, stacklevel=4)

    settings = settle(given, Path(config) if config else None)
    campaign = Campaign(settings)
    with campaign.open() as journal:
        campaign.run(journal, Warnings())
        rows = write_report(campaign.folder, plots=settings.plots).rows
    if warning := out_of_date(campaign.folder):
        warnings.warn(warning, stacklevel=2)
    rows.attrs["folder"] = campaign.folder
    return rows
