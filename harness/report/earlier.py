"""`harness report --at`: the runs as they stood at an earlier time, from their traces."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from harness.model import InputError
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Manifest
from harness.run_folder.outcome import SOLVED, Outcome
from harness.runner.settings import check

Trace = NDArray[np.float64]  # a row for each better plan: its time and its objective


def shortened(record: Manifest, at: str) -> Manifest:
    """The same manifest with a shorter time limit, which is typed as `--time-limit` is."""
    try:
        asked = check({"time_limit": at}).limits
    except InputError:
        raise InputError(
            f"--at is {at!r}; it must be seconds above 0, such as 0.5, or 0.01n for each customer"
        ) from None
    limits = replace(record.limits, time_limit=asked.time_limit, per_customer=asked.per_customer)
    for case in record.cases:
        whole = case.budget(record.limits).time_limit
        if whole is not None and (case.budget(limits).time_limit or 0.0) > whole:
            raise InputError(f"--at {at} is later than the time limit, which was {whole:g} s for {case.instance}")
    notice = (
        f"These are the results as they stood at {at} s of longer runs. A solver paces itself to its whole limit, "
        "so with this as its limit it may well do better"
    )
    return record.model_copy(update={"limits": limits, "notices": [notice, *record.notices]})


def as_it_stood(outcome: Outcome, trace: Trace, limits: Limits) -> tuple[Outcome, Trace]:
    """Cut a run short. What is known only of its end is left out, and a run that has failed stays failed."""
    seconds = limits.time_limit or 0.0
    if outcome.runtime_s <= seconds:
        return outcome, trace
    so_far = trace[trace[:, 0] <= seconds]
    cut = replace(outcome, runtime_s=seconds, cpu_s=outcome.cpu_s * seconds / outcome.runtime_s)
    cut = replace(cut, bound=None, iterations=None, metrics={})
    if len(so_far) < len(trace):  # the journal has only the last plan
        cut = replace(cut, plan=None, dcus=None, drones_used=None, routes=None, time_to_best_s=None, objective=None)
    if len(so_far):
        cut.time_to_best_s, cut.objective = so_far[-1].tolist()
    if outcome.status in (*SOLVED, "infeasible"):
        cut.status = "feasible" if len(so_far) else "no_solution"
    return cut, so_far
