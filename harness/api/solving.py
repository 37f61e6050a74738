"""One run of one solver."""

import logging
import pickle
import threading
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from harness.api.files import load, load_plan
from harness.formats import plan_json
from harness.model import InputError, Instance, Plan
from harness.runner import starts
from harness.runner.job import Job
from harness.runner.pool import Pool, needs_of
from harness.runner.settings import LAST_SEED, check
from harness.runner.validation import validated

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
    log
        What the solver printed, and its traceback, if the run has failed.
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
    log: str = field(default="", repr=False)


def solve(
    instance: Instance | str | Path,
    solver: str = "anneal",
    *,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    seed: int = 1,
    memory_limit: str | int | None = None,
    start: Plan | str | Path | None = None,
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
    start
        A feasible plan for the solver to begin from, or a file with one.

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
    if isinstance(start, Plan):
        starts.checked(start, loaded, "the plan")
    elif start is not None:
        start = starts.checked(load_plan(start, loaded), loaded, str(start))
    with Pool(needs=needs_of(loaded)) as pool:
        reminder = threading.Timer(_SLOW_WARM_UP_S, logging.getLogger("harness").warning, [_STILL_WARMING, solver])
        reminder.start()
        try:
            pool.warm_up(specs)
        finally:
            reminder.cancel()
        outcome = pool.execute(Job(specs[0], pickle.dumps(loaded), seed, limits, start=start))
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
        log=outcome.log.as_text(),
    )
