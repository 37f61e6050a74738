"""The typed Python API, reached as `harness.load`, `harness.solve` and so on."""

import logging
import pickle
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from harness.formats import instance_json, plan_json, plans
from harness.formats.files import json_line, write_text
from harness.formats.reading import Reading
from harness.model import InputError, Instance, Plan, Rules
from harness.model.rules import problem_rules
from harness.runner.job import Job
from harness.runner.pool import Pool, needs_of
from harness.runner.settings import check, settle
from harness.runner.validation import validated
from harness.sets import loading

if TYPE_CHECKING:
    import pandas as pd

_SLOW_WARM_UP_S = 3.0
_STILL_WARMING = "Warming up %s, off the clock. The first time, compiling can take half a minute."


@dataclass(frozen=True, kw_only=True)
class Result:
    """One run. The fields mean what the columns of the same names in results.csv do."""

    status: str
    plan: Plan | None
    objective: float | None
    bound: float | None
    iterations: int | None
    time_to_best_s: float | None
    runtime_s: float
    flags: tuple[str, ...]
    message: str


def load(
    source: str | Path,
    problem: str | None = None,
    rules: Mapping[str, object] | None = None,
    *,
    data: str | Path | None = None,
    encoding: str | None = None,
    rounding: str | None = None,
) -> Instance:
    """Read an instance by path or catalogue name, then apply a problem's preset and single rules."""
    Rules().updated(rules or {})
    if problem:
        problem_rules(problem)
    reading = Reading(encoding=encoding, rounding=rounding, rules=rules or {})
    return loading.under(loading.load(source, Path(data) if data else None, reading), problem, rules or {})


def load_plan(path: str | Path, instance: Instance | None = None) -> Plan:
    """Read a plan in any known format. A tour has the node numbers of its instance's file, so give that too."""
    return plans.read(Path(path), instance).plan


def save(value: Instance | Plan, path: str | Path) -> None:
    """Write an instance or a plan as JSON."""
    document = plan_json.to_document(value) if isinstance(value, Plan) else instance_json.to_document(value)
    write_text(Path(path), json_line(document))


def solve(
    instance: Instance | str | Path,
    solver: str = "anneal",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    memory_limit: str | int | None = None,
) -> Result:
    """Run one solver once, under the same clock and referee as a campaign. The default limit is 1 s."""
    limits = check({"time_limit": time_limit, "iterations": iterations, "memory_limit": memory_limit}).limits
    specs = validated([solver])
    if len(specs) != 1:
        raise InputError(f"found {len(specs)} solvers; give one, or use `run` for several")
    if not 0 <= seed < 2**31:
        raise InputError(f"the seed is {seed}; it must be from 0 to {2**31 - 1}")
    loaded = instance if isinstance(instance, Instance) else load(instance)
    for note in () if loaded is instance else loaded.notes:  # the caller has no other way to see them
        warnings.warn(note, stacklevel=2)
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
    time_limit: float | None = None,
    iterations: int | None = None,
    seeds: int | None = None,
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
    """Run a campaign as `harness run` does. Returns the rows of results.csv, with `attrs["folder"]`."""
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
