"""Which runs are made together, for the solvers that take batches."""

from collections.abc import Callable, Mapping, Sequence

from harness.run_folder.keys import CaseKey, RunKey
from harness.run_folder.limits import Limits
from harness.run_folder.manifest import Case


def batches(
    keys: Sequence[RunKey],
    cases: Mapping[CaseKey, Case],
    sizes: Mapping[str, int],
    limits_of: Callable[[RunKey], Limits],
) -> list[tuple[RunKey, ...]]:
    """Group the runs, by each solver's size of batch. Each batch comes where its first run would have.

    The runs of a batch have one solver, one seed and equal limits. Their instances have the same size and rules, so
    that a solver can stack their arrays.
    """
    found: list[list[RunKey]] = []
    filling: dict[tuple[object, ...], list[RunKey]] = {}
    for key in keys:
        case = cases[key.case]
        kind = key.solver, key.seed, case.customers, case.rules, limits_of(key)
        if kind not in filling or len(filling[kind]) == sizes[key.solver]:
            filling[kind] = []
            found.append(filling[kind])
        filling[kind].append(key)
    return [tuple(batch) for batch in found]
