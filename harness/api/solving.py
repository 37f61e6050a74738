"""One run of one solver."""

import logging
import pickle
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from harness.api.files import Measures, load_plan, load_quietly, own_measures, warn
from harness.formats.plans import plan_json
from harness.model import InputError, Instance, Plan, measure_checks
from harness.protocol import Solver
from harness.run_folder.outcome import FALSE_CLAIMS, Outcome
from harness.runner import debugging, in_memory
from harness.runner.isolation.job import Job, RunParameters, needs_of
from harness.runner.loading.registry import SolverSpec
from harness.runner.outside import starts
from harness.runner.pools import kept_pools
from harness.runner.settings import LAST_SEED, check

AnySolver = str | Path | Solver | type[Solver] | Callable[..., object]

_SLOW_WARM_UP_S = 3.0
_STILL_WARMING = "Warming up %s, off the clock. The first time, our own solvers are compiled too."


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
        That plan's objective, as the referee scores it.
    measures
        All its measures, by their names.
    bound
        A lower bound on the optimum, if the solver proved one.
    iterations
        How many the solver made, if it said.
    time_to_best_s
        When the best plan came, in seconds.
    trace
        The time and the objective of each better plan, in their order.
    runtime_s
        How long the run took, in seconds.
    flags
        Warnings about the run, such as `starved`. docs/running.md lists them.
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
    measures: Mapping[str, float] = field(default_factory=dict, hash=False, repr=False)
    metrics: Mapping[str, float] = field(default_factory=dict, hash=False)
    trace: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    log: str = field(default="", repr=False)


def solve(
    instance: Instance | str | Path,
    solver: AnySolver = "anneal",
    *,
    time_limit: float | str | None = None,
    iterations: int | None = None,
    seed: int = 1,
    memory_limit: str | int | None = None,
    start: Plan | str | Path | None = None,
    measures: Measures = (),
    debug: bool = False,
) -> Result:
    """Run one solver once, under the same clock and referee as a campaign.

    The solver runs in a process of its own. That stays warm, so a further call of the same solver starts at once.

    Parameters
    ----------
    instance
        An instance, or a file or a name for `load`.
    solver
        A solver's name or file, with any options, such as `lkh:k=10`. Or a function `(instance, run)`, a class with
        such a method `solve`, or an object of such a class. It may have been defined in a notebook.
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
    measures
        Your own measures: functions, or files that list some. docs/measures.md explains them.
    debug
        Run it in this process, where its output shows and `breakpoint()` works. No limit is then enforced.

    Returns
    -------
    Result
        A solver that fails does not raise an error. Its result's status says so, and so does a warning.

    Raises
    ------
    InputError
        If the instance, the solver or a limit is wrong, or one of your measures fails.

    Examples
    --------
    >>> import harness
    >>> result = harness.solve("gen-10-1", "truck", iterations=10)
    >>> result.status, result.plan.dcus
    ('feasible', 0)
    """
    if isinstance(instance, Instance):
        loaded = instance.with_measures(own_measures(measures))
        measure_checks.check(loaded)
    else:
        loaded = load_quietly(instance, None, {}, None, measures=measures)
        warn(loaded.notes)
    limits = {"time_limit": time_limit, "iterations": iterations, "memory_limit": memory_limit}
    result = solve_quietly(loaded, solver, limits, seed, start=start, debug=debug)
    if result.status in ("error", "invalid") or set(result.flags) & set(FALSE_CLAIMS):
        warn([f"the run on {loaded.name or 'this instance'} is {result.status}: {result.message}"])
    return result


def solve_quietly(
    loaded: Instance,
    solver: AnySolver,
    asked_limits: Mapping[str, object],
    seed: int,
    *,
    start: Plan | str | Path | None = None,
    debug: bool = False,
) -> Result:
    """As `solve`, but without Python's warnings. This is not public."""
    limits = check(asked_limits).limits
    if limits.like:
        raise InputError("a time limit like another solver's is for a campaign; give seconds here")
    spec = in_memory.spec_of(solver)
    if not 0 <= seed <= LAST_SEED:
        raise InputError(f"the seed is {seed}; it must be from 0 to {LAST_SEED}")
    limits = limits.for_job(len(loaded.customers))
    if isinstance(start, Plan):
        starts.checked(start, loaded, "the plan")
    elif start is not None:
        start = starts.checked(load_plan(start, loaded), loaded, str(start))
    if debug:
        outcome = debugging.run_here(spec, loaded, RunParameters(seed, limits, start))
    else:
        outcome = _in_its_own_process(spec, loaded, RunParameters(seed, limits, start))
    return Result(
        status=outcome.checked().status,
        plan=plan_json.from_document(outcome.plan) if outcome.plan else None,
        objective=outcome.objective,
        bound=outcome.bound,
        iterations=outcome.iterations,
        time_to_best_s=outcome.time_to_best_s,
        runtime_s=outcome.runtime_s,
        flags=tuple(outcome.flags),
        message=outcome.message,
        measures=outcome.every_measure,
        metrics=outcome.metrics,
        trace=tuple(outcome.trace),
        log=outcome.log.as_text(),
    )


def _in_its_own_process(spec: SolverSpec, instance: Instance, parameters: RunParameters) -> Outcome:
    with kept_pools.borrowed(spec) as kept:
        remind = logging.getLogger("harness").warning
        reminder = threading.Timer(_SLOW_WARM_UP_S, remind, [_STILL_WARMING, kept.spec.label])
        reminder.start()
        try:
            kept.pool.warm_up([kept.spec], needs_of(instance))
        finally:
            reminder.cancel()
        return kept.pool.execute(
            Job(kept.spec, pickle.dumps(instance), parameters.seed, parameters.limits, start=parameters.start)
        )
