"""Which runs are made together, for the solvers that take batches."""

from collections.abc import Mapping, Sequence

from harness.run_folder.keys import RunKey
from harness.run_folder.manifest import Manifest


def batches(keys: Sequence[RunKey], record: Manifest, sizes: Mapping[str, int]) -> list[tuple[RunKey, ...]]:
    """Group the runs, by each solver's size of batch. Each batch comes where its first run would have.

    The runs of a batch have one solver and one seed, and their instances have the same size and rules. So their
    limits are equal too, and a solver can stack their arrays.
    """
    cases = {case.key: case for case in record.cases}
    found: list[list[RunKey]] = []
    filling: dict[tuple[object, ...], list[RunKey]] = {}
    for key in keys:
        case = cases[key.case]
        kind = key.solver, key.seed, case.customers, case.rules
        if kind not in filling or len(filling[kind]) == sizes[key.solver]:
            filling[kind] = []
            found.append(filling[kind])
        filling[kind].append(key)
    return [tuple(batch) for batch in found]
