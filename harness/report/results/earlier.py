"""`harness report --at`: the runs as they stood at an earlier time, from their traces."""

import math
from dataclasses import replace

from harness.model import InputError
from harness.run_folder.limits import LONGEST_S, PER_CUSTOMER, Limits
from harness.run_folder.manifest import Manifest
from harness.run_folder.outcome import SOLVED
from harness.run_folder.reader import Run


def shortened(record: Manifest, at: str) -> Manifest:
    """The same manifest with a shorter time limit, which is typed as `--time-limit` is."""
    per_customer = PER_CUSTOMER.fullmatch(at)
    try:
        seconds = float(per_customer[1] if per_customer else at)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= LONGEST_S:
        raise InputError(f"--at is {at!r}; it must be seconds above 0, such as 0.5, or 0.01n for each customer")
    limits = replace(record.limits, time_limit=seconds, per_customer=bool(per_customer))
    for case in record.cases:
        whole = record.limits.for_case(case.customers).time_limit
        if whole is not None and (limits.for_case(case.customers).time_limit or 0.0) > whole:
            raise InputError(f"--at {at} is later than the time limit, which was {whole:g} s for {case.instance}")
    warning = (
        f"These are the results as they stood at {at} s of longer runs. A solver paces itself to its whole limit, "
        "so with this as its limit it may well do better"
    )
    return record.model_copy(update={"limits": limits, "warnings": [warning, *record.warnings]})


def as_it_stood(run: Run, limits: Limits) -> Run:
    """Cut a run short. What is known only of its end is left out, and a run that has failed stays failed."""
    seconds = limits.time_limit or math.inf
    outcome = run.outcome
    if outcome.runtime_s <= seconds:
        return run
    so_far = run.trace[run.trace[:, 0] <= seconds]
    cut = replace(outcome, runtime_s=seconds, cpu_s=outcome.cpu_s * seconds / outcome.runtime_s)
    cut = replace(cut, bound=None, iterations=None, metrics={})
    if len(so_far) < len(run.trace):  # the journal has only the last plan
        cut.drop_plan()
    if len(so_far):
        cut.time_to_best_s, cut.objective = so_far[-1].tolist()
    if outcome.status in (*SOLVED, "infeasible"):
        cut.status = "feasible" if len(so_far) else "no_solution"
    return replace(run, outcome=cut, trace=so_far)
